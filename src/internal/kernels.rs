//! The inner steps of a solve, one by one, for `benches/`.

use crate::dynamics::{Cartesian, Chart};
use crate::numerics::integrator::{Accuracy, Integrator};
use crate::numerics::packed::{Packable, Packed, Pair, Quad, widest};
use crate::numerics::real::{Real, constants};
use crate::solve::counts::Counts;
use crate::solve::direct::Direct;
use crate::{Problem, Settings};
use std::hint::black_box;

/// Is given the name of a step, and a closure that does it once.
pub type Visitor<'a> = &'a mut dyn FnMut(&str, &dyn Fn());

/// Shows each step to `visit`, set up at the problem's converged first mesh.
pub fn visit_kernels(problem: &Problem, visit: Visitor) {
    let settings = Settings::default();
    let watch = settings.watch();
    let direct = Direct::new(problem, &settings, &watch);
    let counts = Counts::usual(&direct.setup.formulation);
    if let Some(run) = counts
        .boundary(counts.likeliest)
        .and_then(|boundary| direct.explore(direct.first_guess(&boundary), f64::INFINITY))
    {
        run.visit_kernels(visit);
        direct.shooter.visit_kernels(&run.as_guess(), visit);
    }
}

struct TwoBody([f64; 6], f64, f64);

impl Packable for TwoBody {
    type Output = f64;

    fn run<Q: Quad>(self) -> f64 {
        let start = std::array::from_fn(|i| Packed::<Pair<Q>>::variable(self.0[i], i));
        let mut integrator = Integrator::new(0.0, start, 0.1, Accuracy { tolerance: self.2, max_steps: 100_000 });
        let rate = |_, x: &[_; 6]| {
            Packed::<Pair<Q>>::vectorized(
                #[inline(always)]
                || Cartesian::rates(x, &constants(&[0.0; 3])),
            )
        };
        black_box(integrator.run(&rate, self.1)).map_or(f64::NAN, |()| integrator.state[0].slope(0))
    }
}

/// The first entry of a two-body state transition matrix, to compare our integrator and dual numbers with others.
pub fn two_body_transition(state: [f64; 6], duration: f64, tolerance: f64) -> f64 {
    widest(TwoBody(state, duration, tolerance))
}
