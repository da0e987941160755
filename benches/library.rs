//! The public calls: `cargo bench --features internals --bench library`.

use std::io;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use ddgp::batch::{Batch, CountOptions, Output, RunOptions, SolveRequest, generate};
use ddgp::{Counter, Family, Format, Method, Recipe};

const FAMILIES: [Family; 5] =
    [Family::Chain, Family::Tree, Family::Clique, Family::Glued, Family::Backbone];

fn one_thread() -> RunOptions {
    let mut options = RunOptions::default();
    options.threads = 1;
    options
}

fn backbone(n: usize) -> Recipe {
    let mut recipe = Recipe::new(Family::Backbone, 3, n);
    recipe.distances = true;
    recipe
}

fn methods(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("count");
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [(family, 1000), (family, 100_000)]) {
        let instance = Recipe::new(family, 3, n).instance(0).unwrap();
        for method in [Method::Structured, Method::Sweep, Method::Sparse, Method::Dense] {
            let mut counter = Counter::new(method);
            if (method != Method::Sparse || n <= 1000) && counter.count(instance.template()).is_ok()
            {
                let id = BenchmarkId::new(format!("{method}/{family}"), n);
                group.bench_function(id, |b| b.iter(|| counter.count(instance.template())));
            }
        }
    }
}

/// From a file to CSV.
fn formats(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let mut group = criterion.benchmark_group("file");
    let small = Recipe::new(Family::Clique, 3, 32);
    for (name, recipe, count) in
        [("a.ddgp", &small, 100_000), ("a.jsonl", &small, 10_000), ("a.nmr", &backbone(9000), 1)]
    {
        let path = folder.path().join(name);
        generate(
            recipe,
            count,
            Format::from_path(name).unwrap(),
            &one_thread(),
            Output::file(path),
        )
        .unwrap();
    }
    let mut request = SolveRequest::default();
    request.coordinates = Some(folder.path().join("a.pdb"));
    Batch::new([folder.path().join("a.nmr")])
        .solve(&request, Output::stream(&mut io::sink()))
        .unwrap();
    for name in ["a.ddgp", "a.jsonl", "a.nmr", "a.pdb"] {
        let mut batch = Batch::new([folder.path().join(name)]);
        batch.run = one_thread();
        group.throughput(Throughput::Bytes(batch.inputs[0].metadata().unwrap().len()));
        group.bench_function(name, |b| {
            b.iter(|| {
                batch.count(&CountOptions::default(), Output::stream(&mut io::sink())).unwrap()
            })
        });
    }
}

/// The same instances from memory and from a binary file, on one thread.
fn slices(criterion: &mut Criterion) {
    let recipe = Recipe::new(Family::Clique, 3, 32);
    let count = 200_000;
    let templates =
        Vec::from_iter((0..count).map(|index| recipe.instance(index).unwrap().into_template()));
    let file = tempfile::NamedTempFile::new().unwrap();
    generate(&recipe, count, Format::Binary, &one_thread(), Output::file(file.path())).unwrap();
    let batch = Batch::new([file.path()]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut group = criterion.benchmark_group("many");
    group.throughput(Throughput::Elements(count));
    group.bench_function("slice", |b| b.iter(|| pool.install(|| ddgp::count_many(&templates))));
    group.bench_function("file", |b| {
        b.iter(|| {
            pool.install(|| {
                batch.count(&CountOptions::default(), Output::stream(&mut io::sink())).unwrap()
            })
        })
    });
}

fn generator(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("generate");
    group.throughput(Throughput::Elements(10_000));
    for family in FAMILIES {
        let recipe = Recipe::new(family, 3, 32);
        group.bench_function(family.to_string(), |b| {
            b.iter(|| {
                generate(
                    &recipe,
                    10_000,
                    Format::Binary,
                    &one_thread(),
                    Output::stream(&mut io::sink()),
                )
                .unwrap()
            });
        });
    }
}

fn geometry(criterion: &mut Criterion) {
    let protein = backbone(3000).instance(0).unwrap();
    let small = Recipe::new(Family::Glued, 3, 14).instance(0).unwrap();
    let realizations = ddgp::solve(&protein, &Default::default()).unwrap();
    criterion.bench_function("solve/3000", |b| {
        b.iter(|| ddgp::solve(&protein, &Default::default()).unwrap())
    });
    criterion.bench_function("reflect/3000", |b| b.iter(|| realizations.get(1)));
    criterion.bench_function("verify/14", |b| {
        b.iter(|| ddgp::verify(&small, &Default::default()).unwrap())
    });
}

criterion_group!(benches, methods, formats, slices, generator, geometry);
criterion_main!(benches);
