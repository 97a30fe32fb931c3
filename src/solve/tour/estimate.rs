//! What a leg costs, roughly and in microseconds: the thrust of least energy in a linear model.
//!
//! Along the line between the equinoctial elements of the two ends, a push at each longitude changes the five slow
//! elements and the time of arrival by a matrix G. The change r that the leg needs is then made at least energy by
//!
//! ```text
//! throttle = G^T W^-1 r,    W = the integral of a G G^T dt,    a = the engine's acceleration
//! ```
//!
//! An excess velocity that is free enters as one more push at its end, and the line is drawn again from it. A leg that
//! needs no thrust thus comes out as Lambert's arc.

use crate::astro::frame::unwrap_near;
use crate::dynamics::engine::Engine;
use crate::dynamics::{ANGLE, Chart, Coordinates, Equinoctial};
use crate::formulation::line::{closeness, time_per_radian};
use crate::mission::stop::Assist;
use crate::numerics::dual::{Bits, Dual};
use crate::numerics::real::part;
use crate::numerics::vector::{blend, join};
use nalgebra::{Matrix3, Matrix6, Matrix6x3, Vector3, Vector6};
use std::f64::consts::TAU;

/// The points of the quadrature: so many, so many more for each revolution, and at most. Beyond that they sample the
/// orbit over several revolutions.
const POINTS: [f64; 3] = [6.0, 8.0, 150.0];
/// The line is drawn again until the excess velocities change by less than this share of the circular speed.
const SETTLED: f64 = 3e-3;
const MAX_LINES: usize = 8;
/// They change by no more than this share at once, beyond which the line says little.
const MAX_CHANGE: f64 = 0.2;
/// The weight of a push that costs nothing, against that of the engine over the whole leg.
const FREE_WEIGHT: f64 = 300.0;
/// The substitutions that settle the weight of a limited push, and the gradient steps that settle a turn.
const WEIGHT_PASSES: usize = 6;
const TURN_PASSES: usize = 8;
/// A line on which p/r falls below this has left every orbit.
const LEAST_CLOSENESS: f64 = 0.02;

/// The excess velocities that an end of a leg may have.
#[derive(Clone, Copy, Debug)]
pub enum Excess {
    Given([f64; 3]),
    /// Any up to a speed, which may be infinite.
    UpTo(f64),
    /// Those into which an assist can turn this one.
    Turned([f64; 3], Assist),
}

impl Excess {
    fn speed(&self) -> f64 {
        match *self {
            Self::Given(_) => 0.0,
            Self::UpTo(speed) => speed,
            Self::Turned(incoming, _) => Vector3::from(incoming).norm(),
        }
    }

    fn first(&self) -> Vector3<f64> {
        match *self {
            Self::Given(velocity) | Self::Turned(velocity, _) => velocity.into(),
            Self::UpTo(_) => Vector3::zeros(),
        }
    }

    fn nearest(&self, wanted: &Vector3<f64>) -> Vector3<f64> {
        match self {
            Self::Given(velocity) => (*velocity).into(),
            Self::UpTo(speed) => wanted * (speed / wanted.norm()).min(1.0),
            Self::Turned(incoming, assist) => assist.nearest(incoming, &(*wanted).into()).into(),
        }
    }
}

/// A leg between two states, in the working frame.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub engine: &'a Engine,
    pub mass: f64,
    /// With no excess velocity.
    pub states: [[f64; 6]; 2],
    pub excess: [Excess; 2],
    pub duration: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub excess: [[f64; 3]; 2],
    /// The true longitude swept.
    pub sweep: f64,
    pub delta_v: f64,
    /// A lower bound, in the linear model, on the share of the engine's limit that the leg needs.
    pub load: f64,
}

/// The linear model along one line.
struct Linear {
    /// G at each point, with the delta-v that the engine can give there.
    pushes: Vec<(Matrix6x3<f64>, f64)>,
    gramian: Matrix6<f64>,
    /// What each excess velocity does for the leg, and the change that is left to make with those of the line.
    ends: [Matrix6x3<f64>; 2],
    needed: Vector6<f64>,
    sweep: f64,
}

/// The change of ln p, f, g, h, k and the time of arrival for a push, where `lateness` is that of the time by the
/// others.
fn push_matrix(elements: &[f64; 6], lateness: &[f64; 3]) -> Matrix6x3<f64> {
    let [a, b, c, d, e, f] = elements.map(Dual::<f64, 3, Bits>::lift);
    let rates = Equinoctial::rates(&[a, b, c, d, e, f], &Dual::three_variables(&[0.0; 3], 0));
    let mut matrix = Matrix6x3::from_fn(|row, axis| rates[row].slope[axis]);
    for axis in 0..3 {
        matrix[(0, axis)] /= elements[0];
        let by_orbit = (0..3).map(|row| lateness[row] * matrix[(row, axis)]).sum::<f64>();
        matrix[(ANGLE, axis)] = by_orbit - matrix[(ANGLE, axis)] * time_per_radian(elements);
    }
    matrix
}

impl Task<'_> {
    /// The angle from the first state to the second, less than a revolution.
    pub fn least_sweep(&self) -> f64 {
        let [first, last] = self.states.map(|state| Coordinates::Equinoctial.of_cartesian(&state)[ANGLE]);
        (last - first).rem_euclid(TAU)
    }

    fn linearize(&self, excess: &[Vector3<f64>; 2], sweep: f64) -> Option<Linear> {
        let states = [0, 1].map(|side| {
            let velocity = Vector3::from(part::<_, 3>(&self.states[side], 3)) + excess[side];
            join(&part(&self.states[side], 0), &velocity.into())
        });
        let [first, mut last] = states.map(|state| Coordinates::Equinoctial.of_cartesian(&state));
        last[ANGLE] = unwrap_near(last[ANGLE], first[ANGLE] + sweep);
        let sweep = Some(last[ANGLE] - first[ANGLE]).filter(|&sweep| sweep > 0.0)?;
        let count = (POINTS[0] + POINTS[1] * sweep / TAU).min(POINTS[2]) as usize;
        let change: [f64; 5] =
            std::array::from_fn(|i| if i == 0 { (last[0] / first[0]).ln() } else { last[i] - first[i] });
        let (mut pushes, mut lateness, mut coasting, mut on_line) = (Vec::with_capacity(count), [0.0; 3], 0.0, 0.0);
        for point in (0..count).rev() {
            let fraction = (point as f64 + 0.5) / count as f64;
            let mut elements = blend(&first, &last, fraction);
            elements[0] = first[0] * (change[0] * fraction).exp();
            let ((sin, cos), nearness) = (elements[ANGLE].sin_cos(), closeness(&elements));
            if nearness < LEAST_CLOSENESS {
                return None;
            }
            let time = time_per_radian(&elements) * sweep / count as f64;
            let slopes = [1.5, -2.0 * cos / nearness, -2.0 * sin / nearness].map(|slope| slope * time);
            let matrix = push_matrix(&elements, &[0, 1, 2].map(|i| lateness[i] + 0.5 * slopes[i]));
            pushes.push((matrix, self.engine.thrust(elements[0] / nearness, self.mass) / self.mass * time));
            (0..3).for_each(|i| lateness[i] += slopes[i]);
            // The time of a coast on the first orbit, to first order about the line.
            coasting += time - (0..3).map(|i| slopes[i] * change[i] * fraction).sum::<f64>();
            on_line += time;
        }
        pushes.iter_mut().for_each(|push| push.1 *= self.duration / on_line);
        let gramian: Matrix6<f64> = pushes.iter().map(|(matrix, weight)| matrix * matrix.transpose() * *weight).sum();
        let axes = states.map(|state| Matrix3::from(Coordinates::Equinoctial.control_axes(&state)).transpose());
        let ends = [push_matrix(&first, &lateness) * axes[0], -push_matrix(&last, &[0.0; 3]) * axes[1]];
        let needed = Vector6::from_fn(|row, _| if row == ANGLE { self.duration - coasting } else { change[row] });
        Some(Linear { pushes, gramian, ends, needed, sweep })
    }

    /// The estimate of the leg that sweeps about this angle, unless no line can be drawn.
    pub fn estimate(&self, sweep: f64) -> Option<Estimate> {
        let mut excess = self.excess.map(|excess| excess.first());
        let speeds = self.states.map(|state| Vector3::from(part::<_, 3>(&state, 0)).norm().sqrt().recip());
        let mut linear = self.linearize(&excess, sweep)?;
        for _ in (0..MAX_LINES).filter(|_| self.excess.iter().any(|excess| excess.speed() > 0.0)) {
            let best = linear.best_excess(&self.excess, &excess)?;
            let change = (0..2).map(|side| (best[side] - excess[side]).norm() / speeds[side]).fold(0.0, f64::max);
            let share = (MAX_CHANGE / change).min(1.0);
            let next = [0, 1].map(|side| self.excess[side].nearest(&excess[side].lerp(&best[side], share)));
            if change < SETTLED {
                linear.needed -=
                    (0..2).map(|side| linear.ends[side] * (next[side] - excess[side])).sum::<Vector6<f64>>();
                excess = next;
                break;
            }
            (linear, excess) = (self.linearize(&next, sweep)?, next);
        }
        let costates = linear.gramian.cholesky()?.solve(&linear.needed);
        let delta_v: f64 = linear.pushes.iter().map(|(matrix, weight)| matrix.tr_mul(&costates).norm() * weight).sum();
        let load = if delta_v > 0.0 { costates.dot(&linear.needed) / delta_v } else { 0.0 };
        delta_v.is_finite().then(|| Estimate { excess: excess.map(Into::into), sweep: linear.sweep, delta_v, load })
    }
}

impl Linear {
    /// The allowed excess velocities that leave the engine least to do. `now` are those of the line.
    fn best_excess(&self, allowed: &[Excess; 2], now: &[Vector3<f64>; 2]) -> Option<[Vector3<f64>; 2]> {
        let free = FREE_WEIGHT * self.pushes.iter().map(|push| push.1).sum::<f64>();
        let squares = self.ends.map(|matrix| matrix * matrix.transpose());
        // What is needed with no excess velocity at the ends that are still to be chosen.
        let part_of =
            |side: usize| if allowed[side].speed() > 0.0 { self.ends[side] * now[side] } else { Vector6::zeros() };
        let (mut needed, mut best) = (self.needed + part_of(0) + part_of(1), *now);
        let mut weights = allowed.map(|excess| if excess.speed() > 0.0 { free } else { 0.0 });
        for side in (0..2).filter(|&side| allowed[side].speed() > 0.0) {
            for _ in 0..WEIGHT_PASSES {
                let gramian = self.gramian + squares[0] * weights[0] + squares[1] * weights[1];
                let (factors, mut is_settled) = (gramian.cholesky()?, true);
                let costates = factors.solve(&needed);
                for end in (side..2).filter(|&end| allowed[end].speed() > 0.0) {
                    let primer = self.ends[end].tr_mul(&costates);
                    best[end] = primer * weights[end];
                    // Newton's step on one over the speed, which is nearly linear in one over the weight.
                    let direction = self.ends[end] * primer.normalize();
                    let slope = weights[end] * (1.0 - weights[end] * direction.dot(&factors.solve(&direction)));
                    let inverse = weights[end].recip() + (best[end].norm() / allowed[end].speed() - 1.0) / slope;
                    let weight = inverse.max(free.recip()).recip();
                    is_settled &= weight == weights[end];
                    weights[end] = weight;
                }
                if is_settled {
                    break;
                }
            }
            weights[side] = 0.0;
            best[side] = match allowed[side] {
                Excess::Turned(..) => {
                    self.best_turn(&allowed[side], self.gramian + squares[1] * weights[1], &needed, best[side])?
                }
                _ => allowed[side].nearest(&best[side]),
            };
            needed -= self.ends[side] * best[side];
        }
        Some(best)
    }

    /// Projected gradient steps on the energy, over the velocities that an assist allows at the departure.
    fn best_turn(
        &self,
        allowed: &Excess,
        gramian: Matrix6<f64>,
        needed: &Vector6<f64>,
        wanted: Vector3<f64>,
    ) -> Option<Vector3<f64>> {
        let solved = gramian.cholesky()?.solve(&self.ends[0]);
        let (curvature, pull) = (self.ends[0].tr_mul(&solved), solved.tr_mul(needed));
        let step = |velocity: Vector3<f64>, _| {
            allowed.nearest(&(velocity + (pull - curvature * velocity) / curvature.trace()))
        };
        Some((0..TURN_PASSES).fold(allowed.nearest(&wanted), step))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::kepler::coast;
    use crate::problem::Problem;
    use approx::assert_abs_diff_eq;

    const CIRCLE: [f64; 6] = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

    #[test]
    fn a_leg_with_free_ends_is_lamberts_arc() {
        let (engine, launched) =
            (Problem::open("earth-mars", &[]).unwrap().mission.engine, [1.0, 0.0, 0.0, 0.03, 1.1, 0.02]);
        let reached = coast(&launched, 1.0, 3.0);
        let target = join(&part(&reached, 0), &[reached[3] - 0.05, reached[4] - 0.1, 0.0]);
        let excess = [Excess::UpTo(0.2), Excess::UpTo(f64::INFINITY)];
        let task = Task { engine: &engine, mass: 1.0, states: [CIRCLE, target], excess, duration: 3.0 };
        let estimate = task.estimate(task.least_sweep()).unwrap();
        assert_abs_diff_eq!(&estimate.excess[0][..], &[0.03, 0.1, 0.02][..], epsilon = 3e-3);
        assert!(estimate.delta_v < 2e-3, "{estimate:?}");
    }

    #[test]
    fn a_slow_spiral_costs_the_difference_of_the_circular_speeds() {
        let engine = Problem::open("earth-mars", &[]).unwrap().mission.engine;
        let target = [1.21, 0.0, 0.0, 0.0, 1.0 / 1.1, 0.0];
        let (excess, duration) = ([Excess::Given([0.0; 3]); 2], 5.0 * TAU * 1.1f64.powf(1.5));
        let task = Task { engine: &engine, mass: 1.0, states: [CIRCLE, target], excess, duration };
        assert_abs_diff_eq!(task.estimate(5.0 * TAU).unwrap().delta_v, 1.0 - 1.0 / 1.1, epsilon = 2e-3);
    }
}
