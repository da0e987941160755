//! Each kernel of the counter on its own: `cargo bench --features internals,m4ri --bench kernels`.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use ddgp::{Counter, Family, Method, Recipe, Template, internals};

fn template(family: Family, n: usize, index: u64) -> Template {
    Recipe::new(family, 3, n).instance(index).unwrap().template().clone()
}

/// Where the two lines cross is the largest n that takes the lanes.
fn lanes_against_scalar(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("small");
    group.throughput(Throughput::Elements(256));
    for n in [8, 32, 64, 96, 128] {
        let templates: Vec<_> = (0..256).map(|index| template(Family::Clique, n, index)).collect();
        for method in [Method::Structured, Method::Sweep] {
            let mut lanes = internals::lanes(&templates, method == Method::Structured);
            group.bench_function(BenchmarkId::new(format!("lanes/{method}"), n), |b| {
                b.iter(&mut lanes)
            });
            let mut checks: Vec<_> = templates.iter().cloned().map(internals::validate).collect();
            let mut counter = Counter::new(method);
            group.bench_function(BenchmarkId::new(format!("scalar/{method}"), n), |b| {
                b.iter(|| {
                    let valid = templates
                        .iter()
                        .zip(&mut checks)
                        .filter_map(|(template, check)| check().then_some(template));
                    valid.map(|template| counter.count(template).unwrap().log2_count).sum::<usize>()
                });
            });
        }
    }
}

fn closure(criterion: &mut Criterion) {
    let mut tile = internals::tile(&template(Family::Clique, 100_000, 0));
    criterion.bench_function("tile/100000", |b| b.iter(&mut tile));
}

/// Where `words` and `m4ri` cross is the size at which M4RI takes over.
fn elimination(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("rank");
    for side in [64, 128, 192, 256, 384, 512, 1024, 4096] {
        let mut sparse = internals::sparse_rank(side);
        group.bench_function(BenchmarkId::new("sparse", side), |b| b.iter(&mut sparse));
        for (route, mut rank) in internals::dense_ranks(side) {
            group.bench_function(BenchmarkId::new(route, side), |b| b.iter(&mut rank));
        }
    }
}

criterion_group!(benches, lanes_against_scalar, closure, elimination);
criterion_main!(benches);
