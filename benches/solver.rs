//! The steps of a solve, whole solves, the growth with the node count, and the crates that we do not use.

mod crates;

use criterion::{BenchmarkId, Criterion, Throughput};
use ionarc::internal::kernels;
use ionarc::{Problem, Settings};
use std::time::Duration;

const PROBLEMS: [(&str, &str); 4] =
    [("earth-mars", "0"), ("earth-dionysus", "5"), ("earth-67p", "2"), ("gto-geo", "8")];

fn open(name: &str, changes: &[(&str, &str)]) -> Problem {
    Problem::open(name, changes).expect("a bundled problem")
}

fn steps(criterion: &mut Criterion) {
    kernels::visit_kernels(&open("earth-dionysus", &[("transfer.revolutions", "5")]), &mut |name, work| {
        criterion.bench_function(&format!("step/{name}"), |bencher| bencher.iter(work));
    });
}

fn solves(criterion: &mut Criterion) {
    for (name, turns) in PROBLEMS {
        for (label, turns) in [("given", turns), ("searched", "")] {
            let problem = open(name, &[("transfer.revolutions", turns)]);
            criterion.bench_function(&format!("solve/{name}/{label}"), |bencher| {
                bencher.iter(|| ionarc::solve(&problem, &Settings::default()))
            });
        }
    }
}

fn growth(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("growth");
    for nodes in [1000, 3000, 10_000] {
        group.throughput(Throughput::Elements(nodes));
        kernels::visit_kernels(
            &open("earth-dionysus", &[("transfer.revolutions", "5"), ("scvx.nodes", &nodes.to_string())]),
            &mut |name, work| {
                if ["discretization", "assembly", "socp"].contains(&name) {
                    group.bench_function(BenchmarkId::new(name, nodes), |bencher| bencher.iter(work));
                }
            },
        );
    }
}

fn alternatives(criterion: &mut Criterion) {
    crates::compare(criterion, &open("earth-dionysus", &[("transfer.revolutions", "5")]));
}

fn main() {
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.configure_from_args();
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("the first pool");
    [steps, solves, growth, alternatives].iter().for_each(|group| group(&mut criterion));
    criterion.final_summary();
}
