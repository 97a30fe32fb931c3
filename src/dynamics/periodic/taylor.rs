//! A coast between two primaries by Taylor's method, which is exact to rounding and leaves the path as polynomials.
//!
//! From the smaller primary, with p = m / r^3 for each primary and g = p1 + p2,
//!
//! ```text
//! x'' = x + 1 - mu + 2 y' - g x - p1,    y'' = y - 2 x' - g y,    z'' = -g z.
//! ```
//!
//! The coefficients of a product are a convolution, and those of p = m s^(-3/2) follow from 2 s p' = -3 p s'.

use crate::numerics::real::{Real, values};
use crate::numerics::vector::{dot, norm, split};

/// A step is this share of the radius of convergence, so that the first term left out is below rounding.
const ORDER: usize = 20;
const STEP_SHARE: f64 = 0.15;
/// Near a libration point the terms all but vanish, and say nothing of how fast a neighbouring path leaves.
const LONGEST_STEP: f64 = 0.5;
/// Some fifty close passes. A coast that needs more is falling into a primary.
const MAX_STEPS: usize = 4000;

/// The state in rising powers of the time since `start`, good until `end`.
#[derive(Clone, Debug)]
pub struct Step<T> {
    pub start: f64,
    pub end: f64,
    pub terms: [[T; ORDER + 1]; 6],
}

impl<T: Real> Step<T> {
    /// The longest step towards the time `goal`, forward or backward.
    fn new(mass_ratio: f64, start: f64, state: &[T; 6], goal: f64) -> Self {
        let zero = T::constant(0.0);
        let mut terms = state.map(|value| std::array::from_fn(|k| if k == 0 { value } else { zero }));
        let (mut squares, mut pulls, mut total) = ([[zero; ORDER]; 2], [[zero; ORDER]; 2], [zero; ORDER]);
        let from_larger = [state[0] + 1.0, state[1], state[2]];
        for k in 0..ORDER {
            let product = |a: &[T], b: &[T]| (0..=k).fold(zero, |sum, j| sum + a[j] * b[k - j]);
            squares[1][k] = terms[..3].iter().fold(zero, |sum, axis| sum + product(axis, axis));
            squares[0][k] = if k == 0 { dot(&from_larger, &from_larger) } else { squares[1][k] + terms[0][k] * 2.0 };
            for ((pull, square), mass) in pulls.iter_mut().zip(&squares).zip([1.0 - mass_ratio, mass_ratio]) {
                let term = |j: usize| square[k - j] * pull[j] * (0.5 * j as f64 / k as f64 - 1.5);
                let sum = if k == 0 { square[0].sqrt().recip() * mass } else { (0..k).map(term).fold(zero, T::add) };
                pull[k] = sum / square[0];
            }
            total[k] = pulls[0][k] + pulls[1][k];
            let [x, y, _, u, v, w] = terms.each_ref().map(|series| series[k]);
            let gravity = [0, 1, 2].map(|axis| product(&total, &terms[axis]));
            let offset = if k == 0 { 1.0 - mass_ratio } else { 0.0 };
            let rates =
                [u, v, w, x + v * 2.0 - gravity[0] - (pulls[0][k] - offset), y - u * 2.0 - gravity[1], -gravity[2]];
            (0..6).for_each(|i| terms[i][k + 1] = rates[i] * (1.0 / (k + 1) as f64));
        }
        let distance = norm(&values(&from_larger)).min(norm(&split(&values(state)).0));
        let radius = |k: usize| (distance / norm(&[0, 1, 2].map(|i| terms[i][k].value()))).powf(1.0 / k as f64);
        let size = (STEP_SHARE * radius(ORDER - 1).min(radius(ORDER))).min(LONGEST_STEP);
        Self { start, end: goal.clamp(start - size, start + size), terms }
    }

    pub fn at(&self, time: T) -> [T; 6] {
        let elapsed = time - self.start;
        self.terms
            .each_ref()
            .map(|series| series.iter().rev().fold(T::constant(0.0), |sum, &term| sum * elapsed + term))
    }
}

/// The steps from a state at time zero up to the time `goal`. They stop short of it at a collision.
pub fn steps<T: Real>(mass_ratio: f64, state: [T; 6], goal: f64) -> impl Iterator<Item = Step<T>> {
    let (mut time, mut state) = (0.0, state);
    let next = move || {
        let step = (time != goal).then(|| Step::new(mass_ratio, time, &state, goal))?;
        (time, state) = (step.end, step.at(T::constant(step.end)));
        (step.end != step.start && state.iter().all(|x| x.value().is_finite())).then_some(step)
    };
    std::iter::from_fn(next).take(MAX_STEPS)
}

/// The state at the time `goal`.
pub fn propagate<T: Real>(mass_ratio: f64, state: [T; 6], goal: f64) -> Option<[T; 6]> {
    let last = steps(mass_ratio, state, goal).last()?;
    (last.end == goal).then(|| last.at(T::constant(goal)))
}
