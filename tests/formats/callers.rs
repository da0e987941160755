//! What a program that calls the library relies on: sources, errors, pools and cancelling.

use std::error::Error as _;
use std::io::{self, Read};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;

use ddgp::batch::{Batch, Output, RunError, Wording};
use ddgp::{Family, Format, Instance, Method, Reader, Recipe, Status, count, count_many};
use rayon::prelude::*;

use crate::{gzip, read, write};

fn assorted(instances: u64) -> Vec<Instance> {
    let recipe = |index: u64| {
        let mut recipe = Recipe::new(
            [Family::Glued, Family::Clique][index as usize % 2],
            2 + index as usize % 3,
            0,
        );
        recipe.n = if index.is_multiple_of(100) { 140..=300 } else { 4..=30 };
        recipe
    };
    (0..instances).map(|index| recipe(index).instance(index).unwrap()).collect()
}

/// Gives a few bytes at a time, and then may fail. It is neither `Send` nor `'static`.
struct Trickle<'a>(std::rc::Rc<usize>, &'a [u8], Option<io::ErrorKind>);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(*self.0);
        match (self.1.read(&mut out[..len])?, self.2) {
            (0, Some(kind)) => Err(kind.into()),
            (read, _) => Ok(read),
        }
    }
}

#[test]
fn every_source_gives_the_counts_of_one_at_a_time() {
    let instances = assorted(5000);
    let templates = Vec::from_iter(instances.iter().map(|instance| instance.template().clone()));
    let expected = Vec::from_iter(templates.iter().map(count));
    assert_eq!(count_many(&templates), expected);
    let (mut batch, mut found) = (Batch::default(), Vec::new());
    batch.push_bytes("binary", write(&instances, Format::Binary));
    batch.push_reader("json", io::Cursor::new(write(&instances, Format::JsonLines)));
    let recipe = Recipe::new(Family::Glued, 3, 20);
    batch.push_recipe(recipe.clone(), 3000);
    let summary = batch.count_each(Method::Structured, |row| {
        found.push(row.result.unwrap().bounds.count().unwrap());
        Continue(())
    });
    let generated = (0..3000).map(|index| count(recipe.instance(index).unwrap().template()));
    assert!(found.into_iter().eq(expected.repeat(2).into_iter().chain(generated)));
    assert_eq!(summary.unwrap().instances(), 13_000);
}

#[test]
fn a_reader_gives_the_same_however_its_bytes_arrive() {
    let lines = String::from_utf8(write(&assorted(30)[1..], Format::JsonLines)).unwrap();
    let array =
        format!("\u{feff}[\r\n{}]", lines.replace("}\n", "},\r\n").replace(",\"n", ",\r\n\"n"));
    let broken = format!("# {lines}\r\n{{\"k\":\r\n{lines}");
    for bytes in [
        gzip(&lines),
        lines.into(),
        array.into(),
        broken.into(),
        write(&assorted(9), Format::Binary),
        b"Bw\r\nC~\r\n?!\n".into(),
    ] {
        let shown = |result: Result<Instance, ddgp::Error>| {
            result.map_err(|error| (error.status(), error.position().line))
        };
        let whole = Vec::from_iter(read(&bytes).into_iter().map(shown));
        for step in [1, 7, 5000] {
            let mut reader =
                Reader::from_reader(Trickle(step.into(), &bytes, None), &Default::default())
                    .unwrap();
            let mut instance = Instance::default();
            let refilled = std::iter::from_fn(|| {
                reader
                    .read_into(&mut instance)
                    .map(|is_read| is_read.then(|| instance.clone()))
                    .transpose()
            });
            assert_eq!(Vec::from_iter(refilled.map(shown)), whole);
        }
    }
}

#[test]
fn an_error_has_its_position_and_its_source() {
    let error = read("{\"k\":1,\"n\":1}\n{\"k\":1,\"n\":x}").remove(1).unwrap_err();
    let at = error.position();
    assert_eq!(
        (at.input.as_deref(), at.instance, at.line, at.column),
        (Some("bytes"), Some(2), Some(2), Some(12))
    );
    assert!(error.source().is_some());

    let failing = Trickle(99.into(), b"{\"k\":1,\"n\":1}\n", Some(io::ErrorKind::TimedOut));
    let error =
        Reader::from_reader(failing, &Default::default()).unwrap().nth(1).unwrap().unwrap_err();
    assert_eq!(error.position().byte, Some(14));
    assert_eq!(
        error.source().unwrap().downcast_ref::<io::Error>().unwrap().kind(),
        io::ErrorKind::TimedOut
    );
}

#[test]
fn only_the_command_line_is_told_of_flags() {
    let mut batch = Batch::default();
    batch.push_bytes("intervals", "1 2 1 2\n1 3 1 2\n2 3 1 2\n");
    batch.push_bytes("no order", "1 2 1\n2 3 1\n3 4 1\n");
    for (wording, flags) in [(Wording::Words, 0), (Wording::Flags, 2)] {
        let mut csv = Vec::new();
        batch.run.wording = wording;
        assert_eq!(
            batch.count(&Default::default(), Output::stream(&mut csv)).unwrap().failures(),
            2
        );
        assert_eq!(
            String::from_utf8(csv).unwrap().lines().filter(|row| row.contains(" --")).count(),
            flags
        );
    }
}

#[test]
fn an_endless_run_stops_when_cancelled() {
    let (mut batch, mut rows) = (Batch::default(), 0);
    batch.push_recipe(Recipe::new(Family::Tree, 3, 20), 1 << 60);
    assert!(matches!(batch.count_each(Method::Sweep, |_| Break(())), Err(RunError::Cancelled)));
    let stopped = batch.count_each(Method::Sweep, |row| {
        rows += usize::from(row.status() == Status::Ok);
        batch.run.cancel.cancel();
        Continue(())
    });
    assert!(matches!(stopped, Err(RunError::Cancelled)) && rows > 0);
}

#[test]
fn runs_share_the_pool_that_they_are_called_in() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .thread_name(|_| "callers".into())
        .build()
        .unwrap();
    let (mut batch, names) = (Batch::default(), Mutex::new(Vec::new()));
    // Large enough to fork, so that a waiting thread picks up the other runs' workers.
    batch.push_recipe(Recipe::new(Family::Glued, 3, 9000), 20);
    let run = |_| {
        let note_thread = |_: ddgp::batch::CountRow| {
            names.lock().unwrap().push(std::thread::current().name().map(String::from));
            Continue(())
        };
        batch.count_each(Method::Structured, note_thread).unwrap().instances()
    };
    assert_eq!(pool.install(|| (0..6).into_par_iter().map(run).sum::<u64>()), 120);
    assert!(names.into_inner().unwrap().iter().all(|name| name.as_deref() == Some("callers")));
}

#[test]
fn a_callers_closures_may_use_rayon() {
    let forked_sum = |len: usize| {
        let pause = |_: &usize| std::thread::sleep(std::time::Duration::from_micros(20));
        (0..len).into_par_iter().inspect(pause).sum::<usize>()
    };
    let (done, ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        for round in 0..40 {
            let mut batch = Batch::default();
            batch.push_recipe(Recipe::new(Family::Tree, 3, 8), 400);
            batch.run.threads = 4;
            let mut total = 0;
            let mut run = || {
                let visit = |_: ddgp::batch::Id, sum: Result<usize, _>| {
                    total += sum.unwrap() + forked_sum(round % 3);
                    Continue(())
                };
                batch.map(|instance| Ok(forked_sum(instance.n())), visit).unwrap();
            };
            // In a pool of its own, and in the caller's.
            match round % 2 {
                0 => run(),
                _ => rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(run),
            }
            assert_eq!(total, 400 * (28 + forked_sum(round % 3)));
        }
        done.send(()).unwrap();
    });
    ended
        .recv_timeout(std::time::Duration::from_secs(600))
        .expect("the workers wait for each other");
}
