//! The steps of a solve, whole solves, the growth with the node count, and the crates that we do not use.

use criterion::{BenchmarkId, Criterion, Throughput};
use ionarc::internal::kernels;
use ionarc::{Problem, Settings};
use ivp::ivp::FirstOrderSystem;
use ivp::methods::DOP853;
use ivp::solout::{ControlFlag, SolOut};
use num_dual::{DualNum, DualSVec64};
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

/// The two-body state and its transition matrix by `ivp` and `num-dual`: each state is followed by its six slopes.
struct TwoBody;

impl FirstOrderSystem for TwoBody {
    fn derivative(&self, _: f64, flat: &[f64], rates: &mut [f64]) {
        let x: [DualSVec64<6>; 6] = std::array::from_fn(|i| {
            DualSVec64::new(
                flat[7 * i],
                num_dual::Derivative::some(nalgebra::Vector6::from_column_slice(&flat[7 * i + 1..7 * i + 7])),
            )
        });
        let square = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
        let pull = -(square * square.sqrt()).recip();
        for (rate, slot) in [x[3], x[4], x[5], x[0] * pull, x[1] * pull, x[2] * pull].iter().zip(rates.chunks_mut(7)) {
            slot[0] = rate.re;
            slot[1..].copy_from_slice(rate.eps.0.unwrap_or_default().as_slice());
        }
    }
}

struct LastEntry(f64);

impl SolOut for LastEntry {
    fn solout(
        &mut self,
        _: f64,
        _: &mut f64,
        flat: &mut [f64],
        _: Option<&ivp::dense::StepInterpolant>,
    ) -> ControlFlag {
        self.0 = flat[1];
        ControlFlag::Continue
    }
}

fn alternatives(criterion: &mut Criterion) {
    let (state, duration, tolerance) = ([1.0, 0.0, 0.0, 0.0, 1.1, 0.2], 30.0, 1e-10);
    let theirs = || {
        let start: Vec<_> =
            (0..42).map(|i| if i % 7 == 0 { state[i / 7] } else { f64::from(i % 7 == i / 7 + 1) }).collect();
        let (method, mut last) = (DOP853::builder().dense_output(false).build(), LastEntry(0.0));
        method
            .solve(&TwoBody, 0.0, &start, duration, tolerance.into(), tolerance.into(), Some(&mut last))
            .map_or(f64::NAN, |_| last.0)
    };
    let ours = || kernels::two_body_transition(state, duration, tolerance);
    assert!((ours() / theirs() - 1.0).abs() < 1e-6);
    criterion.bench_function("transition/ours", |bencher| bencher.iter(ours));
    criterion.bench_function("transition/ivp-and-num-dual", |bencher| bencher.iter(theirs));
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
