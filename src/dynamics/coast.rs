//! Unpowered motion from a Cartesian state under steady forces, forward or backward.

use super::forces::Forces;
use crate::numerics::integrator::{Accuracy, Integrator, Interpolant};

/// Enough for a guess or a picture. A coast that needs more steps is falling into a body.
const ACCURACY: Accuracy = Accuracy { tolerance: 1e-12, max_steps: 50_000 };
const FIRST_STEP: f64 = 0.01;

/// A coast that stays at its last state beyond where it could be integrated, as at a collision.
pub struct Coast {
    start: [f64; 6],
    steps: Vec<Interpolant<6>>,
}

impl Coast {
    /// Backward if the duration is negative.
    pub fn new(forces: &Forces, start: [f64; 6], duration: f64) -> Self {
        let rate = |_, state: &[f64; 6]| forces.steady_rates(state, &[0.0; 3]).map(|rate| rate * duration.signum());
        let (mut integrator, mut steps) = (Integrator::new(0.0, start, FIRST_STEP, ACCURACY), Vec::new());
        while integrator.at < duration.abs() && integrator.step(&rate, duration.abs()).is_ok() {
            steps.push(integrator.interpolant(&rate));
        }
        Self { start, steps }
    }

    /// The state so long after the start, or before it.
    pub fn at(&self, elapsed: f64) -> [f64; 6] {
        let step = self.steps.get(self.steps.partition_point(|step| step.end < elapsed)).or(self.steps.last());
        step.map_or(self.start, |step| step.state(elapsed.clamp(step.start, step.end)))
    }
}
