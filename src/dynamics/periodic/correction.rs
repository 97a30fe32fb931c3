//! Differential correction: Newton's method on the state from which a coast is to repeat itself.
//!
//! An orbit that crosses y = 0 twice at right angles is its own mirror image, and so is periodic. It starts from
//! (x, 0, z, 0, v, 0), and its x' and z' must vanish at the next crossing. Any other orbit must reach the same state
//! forward and backward in time. The Jacobi constant makes one of those six equations follow from the others.

use super::orbit::{PeriodicOrbit, SEAM_GAP};
use super::taylor::{Step, propagate, steps};
use crate::numerics::dual::Jet;
use crate::numerics::polynomial::power_series;
use crate::numerics::real::{Real, exceeds, largest, values};
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::{norm, sub};
use std::f64::consts::TAU;

/// Newton's method squares the error, so one more change of this relative size leaves only rounding.
const LAST_CHANGE: f64 = 1e-9;
/// From a predicted member it takes three or four. More mean that it is heading for another family.
const SYMMETRIC_ITERATIONS: usize = 7;
const GENERAL_ITERATIONS: usize = 30;
/// The first of those change only the period, whose error would otherwise be taken for one of the state.
const PERIOD_ITERATIONS: usize = 2;
/// No member of a family takes as long to come back to y = 0.
const LONGEST_HALF_PERIOD: f64 = 2.0 * TAU;
/// The places along a guess that are tried for its seam.
const SEAMS: usize = 32;
/// A change of the period counts so much less than one of the state, which is thus kept where it can be.
const PERIOD_FREEDOM: f64 = 1e3;
/// The share of its extent and of its period by which a guess may change, and still be the orbit that was meant.
const MOST_CHANGE: f64 = 0.05;
/// On its way the period may stray so many times as far, and still come back.
const OVERSHOOT: f64 = 4.0;

fn product<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (0..N).map(|i| a[i] * b[i]).sum()
}

/// The least solution of `rank` of these equations, which are chosen as the most independent (Gram-Schmidt).
fn least_solution<const N: usize>(mut rows: Vec<([f64; N], f64)>, rank: usize) -> [f64; N] {
    let mut solution = [0.0; N];
    for _ in 0..rank {
        rows.sort_by(|a, b| product(&a.0, &a.0).total_cmp(&product(&b.0, &b.0)));
        let Some((pivot, right)) = rows.pop() else { break };
        let square = product(&pivot, &pivot);
        (0..N).for_each(|i| solution[i] += pivot[i] * right / square);
        for (row, own) in &mut rows {
            let share = product(row, &pivot) / square;
            (0..N).for_each(|i| row[i] -= share * pivot[i]);
            *own -= share * right;
        }
    }
    solution
}

/// An orbit that is its own mirror image.
#[derive(Clone, Copy)]
pub struct Symmetric {
    /// Its x, z and y' on the plane y = 0.
    pub start: [f64; 3],
    pub half_period: f64,
    /// The position of the next crossing.
    pub opposite: [f64; 3],
    /// The gradients of x' and z' at the next crossing, by the start.
    pub gradients: [[f64; 3]; 2],
}

fn on_plane<T: Real>([x, z, v]: [T; 3]) -> [T; 6] {
    let zero = T::constant(0.0);
    [x, zero, z, zero, v, zero]
}

/// The time of the next crossing of y = 0, and the state there, each with its gradient.
fn next_crossing(mass_ratio: f64, start: &[f64; 3]) -> Option<(Jet<f64, 3>, [Jet<f64, 3>; 6])> {
    let side = |step: &Step<Jet<f64, 3>>| {
        let (series, from) = (values(&step.terms[1]), step.start);
        move |time: f64| power_series(&series, time - from) * start[2].signum()
    };
    let mut coast = steps(mass_ratio, on_plane(Jet::three_variables(start, 0)), LONGEST_HALF_PERIOD);
    let step = coast.find(|step| side(step)(step.end) < 0.0).filter(|step| step.start > 0.0)?;
    let [before, after] = [step.start, step.end].map(|time| (time, side(&step)(time)));
    let time = Jet::lift(bracketed_root(side(&step), before, after));
    let state = step.at(time);
    let time = time - state[1] * state[4].value.recip();
    Some((time, step.at(time)))
}

impl Symmetric {
    /// The orbit whose start lies in the plane through `guess` with this normal. A guess with z = 0 stays planar.
    pub fn correct(mass_ratio: f64, guess: [f64; 3], normal: [f64; 3]) -> Option<Self> {
        let mut start = guess;
        for _ in 0..SYMMETRIC_ITERATIONS {
            let (time, [x, y, z, along, _, across]) = next_crossing(mass_ratio, &start)?;
            let vertical = if guess[1] == 0.0 { ([0.0, 1.0, 0.0], 0.0) } else { (across.slope, across.value) };
            let change = least_solution(vec![(along.slope, along.value), vertical, (normal, 0.0)], 3);
            start = sub(&start, &change);
            if change[0].hypot(change[1]) < LAST_CHANGE * start[0].hypot(start[1])
                && norm(&change) < LAST_CHANGE * norm(&start)
            {
                let half_period = time.value - product(&time.slope, &change);
                return Some(Self {
                    start,
                    half_period,
                    opposite: values(&[x, y, z]),
                    gradients: [along.slope, across.slope],
                });
            }
        }
        None
    }

    pub fn orbit(&self, mass_ratio: f64) -> Option<PeriodicOrbit> {
        PeriodicOrbit::through(mass_ratio, on_plane(self.start), 2.0 * self.half_period, self.half_period)
    }
}

/// How far apart the coasts forward for the share `seam` of the period, and backward for the rest, end.
fn gap<T: Real>(mass_ratio: f64, state: [T; 6], period: f64, seam: f64) -> Option<[T; 6]> {
    let [forward, backward] = [seam, seam - 1.0].map(|share| propagate(mass_ratio, state, share * period));
    forward.zip(backward).map(|(forward, backward)| std::array::from_fn(|i| forward[i] - backward[i]))
}

/// The periodic orbit that is nearest to a barycentric state and has about this period, if one is near.
pub fn close(mass_ratio: f64, mut guess: [f64; 6], guessed_period: f64) -> Option<PeriodicOrbit> {
    guess[0] -= 1.0 - mass_ratio;
    // Where the two coasts agree best, neither a close pass nor the instability has magnified the error of the guess.
    let seams = (0..SEAMS).map(|index| (index as f64 + 0.5) / SEAMS as f64);
    let gaps = seams.map_while(|seam| Some((seam, largest(gap(mass_ratio, guess, guessed_period, seam)?))));
    let (seam, _) = gaps.min_by(|a, b| a.1.total_cmp(&b.1))?;
    let (mut state, mut period) = (guess, guessed_period);
    for iteration in 0..GENERAL_ITERATIONS {
        let gaps = gap(mass_ratio, Jet::<f64, 6>::six_variables(&state), period, seam)?;
        let end = propagate(mass_ratio, state, seam * period)?;
        let rates = steps(mass_ratio, end, period).next()?.terms.map(|series| series[1] * PERIOD_FREEDOM);
        if iteration < PERIOD_ITERATIONS {
            period -= PERIOD_FREEDOM * product(&rates, &values(&gaps)) / product(&rates, &rates);
            continue;
        }
        // It is the distance from the guess that is least, and not the step, or the steps would drift along the family.
        let moved: [f64; 7] = std::array::from_fn(|j| if j < 6 { state[j] - guess[j] } else { 0.0 });
        let row = |i: usize| {
            let row = std::array::from_fn(|j| *gaps[i].slope.get(j).unwrap_or(&rates[i]));
            (row, gaps[i].value - product(&row, &moved))
        };
        let back = least_solution((0..6).map(row).collect(), 5);
        let change: [f64; 7] = std::array::from_fn(|j| moved[j] + back[j]);
        (0..6).for_each(|i| state[i] -= change[i]);
        period -= change[6] * PERIOD_FREEDOM;
        let stretch = (period / guessed_period - 1.0).abs();
        if exceeds(stretch, OVERSHOOT * MOST_CHANGE) {
            return None;
        }
        if largest(change) < LAST_CHANGE * largest(state) {
            let orbit = PeriodicOrbit::through(mass_ratio, state, period, seam * period)?;
            let is_near = stretch < MOST_CHANGE && SEAM_GAP + largest(moved) < MOST_CHANGE * orbit.extent();
            return is_near.then(|| orbit.phased_from_far_crossing());
        }
    }
    None
}
