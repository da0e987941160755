//! The readers and writers, through the library.

mod arrays;
mod binary;
mod callers;
mod edges;
mod folders;
mod graph6;
mod headers;
mod json;
mod limits;
mod lists;
mod long_lists;
mod market;
mod names;
mod node_link;
mod refused;
mod structures;
mod text;

use std::io::Read;

use ddgp::{Error, Format, Instance, ReadOptions, Reader, Status, Writer};

fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Vec<Result<Instance, Error>> {
    Reader::from_bytes(bytes.as_ref(), options).unwrap().collect()
}

fn read(bytes: impl AsRef<[u8]>) -> Vec<Result<Instance, Error>> {
    read_with(bytes, &ReadOptions::default())
}

/// Each type of stream compiles the whole reader again, so those that can be are boxed.
fn piped(stream: impl Read + Send + 'static, options: &ReadOptions) -> Reader {
    Reader::from_reader(Box::new(stream) as _, options).unwrap()
}

fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

#[track_caller]
fn only(mut results: Vec<Result<Instance, Error>>) -> Instance {
    assert_eq!(results.len(), 1, "{results:?}");
    results.remove(0).unwrap()
}

#[track_caller]
fn assert_fails(results: &[Result<Instance, Error>], status: Status, words: &str) {
    let [Err(error)] = results else { panic!("expected one error with {words:?}: {results:?}") };
    assert!(error.status() == status && error.to_string().contains(words), "{error:?}");
}

fn write(instances: &[Instance], format: Format) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), format);
    instances.iter().for_each(|instance| writer.write(instance).unwrap());
    writer.finish().unwrap()
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(bytes.as_ref(), flate2::Compression::fast());
    std::io::copy(&mut encoder, &mut packed).unwrap();
    packed
}

/// The edges by their labels, the lower one first.
fn labelled_edges(instance: &Instance) -> std::collections::BTreeSet<[i64; 2]> {
    let ends = instance.template().edges().map(|edge| edge.map(|vertex| instance.label(vertex)));
    ends.map(|[a, b]| [a.min(b), a.max(b)]).collect()
}

/// Seeded random numbers.
struct Draws(u64);

impl Draws {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) % bound
    }
}
