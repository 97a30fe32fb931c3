//! A leg as the search models it: impulses at fixed shares of the angle swept, with conics between them.
//!
//! This is the model of Sims and Flanagan in equinoctial elements, so it is exact for a leg that only coasts. About a
//! reference path, the impulses u and the change x of the leg's parameters must meet six equations, for the five slow
//! elements and the time. Each impulse is linear in its primer `G^T costates`, which leaves a Gramian W:
//!
//! ```text
//! sum of G u + J x = r,    so that    W costates + J x = r
//! ```

use super::impulses::{Impulse, Response};
use super::task::{Coast, Orbit, Task};
use crate::dynamics::{ANGLE, Chart, Equinoctial};
use crate::formulation::line::{closeness, time_per_radian};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::{Bits, Dual};
use nalgebra::{Cholesky, Const, Matrix5, Matrix5x3, Matrix6, Matrix6x3, Matrix6x5, Vector3, Vector6};
use std::f64::consts::TAU;

/// The impulses: so many, so many more for each revolution, and at most.
const IMPULSES: [f64; 3] = [6.0, 8.0, 96.0];
/// Beyond that they are whole revolutions and this share of one apart, which spreads them evenly round the orbit.
const GOLDEN_SHARE: f64 = 0.382;
/// The substitutions that space them evenly in the eccentric anomaly, in which p/r counts as no less than the second.
const SPACING_PASSES: usize = 3;
const LEAST_CLOSENESS: f64 = 0.03;
/// The widths of the impulses next to an end, against the others: a burn is often right at it.
const TAPER: [f64; 2] = [0.15, 0.5];
/// The delta-v of a leg's first weights.
const FIRST_DELTA_V: f64 = 0.05;
/// No element of the path changes by more than this in one step.
const MAX_CHANGE: f64 = 0.3;
/// What the square of that change is expected to cost, since the linear model leaves it out.
const CHANGE_PRICE: f64 = 0.3;

#[derive(Clone)]
pub struct RoughLeg {
    pub is_retrograde: bool,
    pub longitudes: [f64; 2],
    /// The orbit before each impulse, and after the last.
    orbits: Vec<Orbit>,
    impulses: Vec<Impulse>,
    /// What the cost counts of its delta-v, and the price of what it asks beyond the engine, the minimum radius and
    /// the reach of its linear model.
    pub spent: f64,
    pub penalty: f64,
}

/// A coast and the impulse after it, about the reference.
struct Stage {
    transition: Option<Box<Matrix5<f64>>>,
    /// What the impulse does to the orbit and to the six equations, and the change that the reference has there.
    gauss: Matrix5x3<f64>,
    push: Matrix6x3<f64>,
    jump: Orbit,
}

/// The model about a reference.
pub struct Linear {
    stages: Vec<Stage>,
    responses: Vec<Response>,
    pub gramian: Matrix6<f64>,
    factors: Cholesky<f64, Const<6>>,
    pub needed: Vector6<f64>,
    /// For each parameter its column of J.
    pub columns: Vec<Vector6<f64>>,
    /// The elements of the ends, and their derivatives by each parameter.
    ends: [Vector6<f64>; 2],
    slopes: Vec<[Vector6<f64>; 2]>,
    /// The sum of the shares by which the impulses lie below the minimum radius.
    depth: f64,
    /// What the impulses at the engine's limit do to the six equations, and what they spend in a unit of the leg's time.
    pub saturated: Vector6<f64>,
    pub saturated_rate: f64,
}

/// With p in place of its logarithm.
fn plain(elements: Vector6<f64>) -> [f64; 6] {
    std::array::from_fn(|i| if i == 0 { elements[0].exp() } else { elements[i] })
}

impl RoughLeg {
    /// The leg that sweeps about an angle along the conic of a state. It passes from and to the orbits of its ends over the
    /// share `ramp` of its impulses, so that with all of them it is the line between those.
    pub fn along(
        task: &Task,
        parameters: &[f64],
        sweep: f64,
        is_retrograde: bool,
        state: &[f64; 6],
        ramp: f64,
    ) -> Self {
        let first = task.elements(&task.state(DEPARTURE, parameters), is_retrograde, 0.0);
        let last = task.elements(&task.state(ARRIVAL, parameters), is_retrograde, first[ANGLE] + sweep);
        let ([least, per_revolution, most], revolutions) = (IMPULSES, sweep / TAU);
        let resolved = Some(least + per_revolution * revolutions).filter(|&count| count <= most);
        let count =
            resolved.unwrap_or(revolutions / ((revolutions / most - GOLDEN_SHARE).ceil() + GOLDEN_SHARE)).round();
        let conic = task.elements(state, is_retrograde, first[ANGLE]);
        let at = |done: f64| {
            let [leaving, reaching] =
                [done, 1.0 - done].map(|away| (1.0 - away / ramp.clamp(count.recip(), 1.0)).max(0.0));
            conic + (first - conic) * leaving + (last - conic) * reaching
        };
        let mut impulses = vec![
            Impulse { width: count.recip(), size: FIRST_DELTA_V / count, primer: Vector3::zeros() };
            count as usize
        ];
        for _ in (0..SPACING_PASSES).filter(|_| resolved.is_some()) {
            let mut done = 0.0;
            for (index, impulse) in impulses.iter_mut().enumerate() {
                let mut elements = at((index as f64 + 0.5) / count);
                elements[ANGLE] = first[ANGLE] + (done + 0.5 * impulse.width) * (last[ANGLE] - first[ANGLE]);
                done += impulse.width;
                let taper = TAPER.get(index.min(count as usize - 1 - index)).unwrap_or(&1.0);
                impulse.width = (taper * impulse.width * closeness(&elements.into()).max(LEAST_CLOSENESS)).sqrt();
            }
            let sum: f64 = impulses.iter().map(|impulse| impulse.width).sum();
            impulses.iter_mut().for_each(|impulse| impulse.width /= sum);
        }
        let orbits = (0..=impulses.len()).map(|index| at(index as f64 / count).remove_row(ANGLE)).collect();
        Self { is_retrograde, longitudes: [first[ANGLE], last[ANGLE]], orbits, impulses, spent: 0.0, penalty: 0.0 }
    }

    pub fn sweep(&self) -> f64 {
        self.longitudes[ARRIVAL] - self.longitudes[DEPARTURE]
    }

    /// The greatest price of a unit of delta-v.
    pub fn greatest_primer(&self) -> f64 {
        self.impulses.iter().map(|impulse| impulse.primer.norm_squared()).fold(0.0, f64::max).sqrt()
    }

    /// The equinoctial elements between the impulses, from end to end.
    pub fn path(&self) -> impl Iterator<Item = [f64; 6]> {
        let widths = [0.0].into_iter().chain(self.impulses.iter().map(|impulse| impulse.width));
        self.orbits.iter().zip(widths).scan(self.longitudes[DEPARTURE], |longitude, (orbit, width)| {
            *longitude += width * self.sweep();
            Some(plain(orbit.push(*longitude)))
        })
    }

    /// The model about the leg, which starts with a mass. `smoothing` is the delta-v that its weights count besides.
    pub fn linearize(
        &self,
        task: &Task,
        parameters: &[f64],
        mass: f64,
        smoothing: f64,
        overload_price: f64,
    ) -> Option<Linear> {
        let (count, mut slopes) = (self.impulses.len(), vec![[Vector6::zeros(); 2]; parameters.len()]);
        let ends =
            [0, 1].map(|side| task.end(side, parameters, self.is_retrograde, self.longitudes[side], &mut slopes));
        let sweep = Some(ends[ARRIVAL][ANGLE] - ends[DEPARTURE][ANGLE]).filter(|&sweep| sweep > 0.0)?;
        let width = |index: usize| self.impulses.get(index).map_or(0.0, |impulse| sweep * impulse.width);
        let times = task.mission.schedule.times(parameters);
        let (mut after, mut until, duration) =
            (ends[ARRIVAL].remove_row(ANGLE), ends[ARRIVAL][ANGLE], times[1] - times[0]);
        // Going backwards, `to_end` is what a change of the orbit does to the six equations.
        let (mut to_end, mut needed) = (Matrix6x5::identity(), Vector6::zeros());
        let mut coasting = 0.0;
        let (mut stages, mut places, mut drifts) =
            (Vec::with_capacity(count), vec![[0.0; 2]; count], [Orbit::zeros(); 2]);
        for index in (0..=count).rev() {
            let (orbit, from) = match index {
                0 => (ends[DEPARTURE].remove_row(ANGLE), ends[DEPARTURE][ANGLE]),
                _ => (self.orbits[index], until - width(index).midpoint(width(index - 1))),
            };
            let Coast { orbit: coasted, time, slopes, transition } = task.coast(&orbit, from, until - from)?;
            (needed, coasting) = (needed + to_end * (after - coasted), coasting + time);
            drifts[usize::from(index == count)] = (coasted - orbit) / (until - from);
            let before = transition.as_ref().map_or(to_end, |transition| to_end * **transition);
            if index < count {
                let (gauss, twist, [radius, pace]) = gauss_matrix(plain(coasted.lerp(&after, 0.5).push(until)))?;
                let mut push = to_end * gauss;
                push[(ANGLE, 2)] -= twist * pace;
                stages.push(Stage { transition, gauss, push, jump: after - coasted });
                places[index] = [radius, pace * width(index)];
            }
            (to_end, after, until) = (before, orbit, from);
            (0..5).for_each(|i| to_end[(ANGLE, i)] += slopes[i]);
        }
        stages.reverse();
        // The time is nearer to linear in its logarithm, which shows how far a path is from being quick enough.
        needed[ANGLE] += coasting * (duration / coasting).ln();

        let supplies = task.supplies(&self.impulses, &places, times, mass, overload_price);
        let least_share = smoothing / supplies.iter().map(|supply| supply.capacity).sum::<f64>();
        let responses = Vec::from_iter(
            self.impulses.iter().zip(supplies).map(|(own, supply)| Response::new(own, supply, least_share)),
        );
        let (mut gramian, mut saturated, mut saturated_rate) = (Matrix6::zeros(), Vector6::zeros(), 0.0);
        for (stage, response) in stages.iter().zip(&responses) {
            response.add_to(&mut gramian, &stage.push);
            saturated += stage.push * (response.direction * response.offset);
            saturated_rate += response.offset * response.supply.price / duration;
        }

        let paces = ends.map(|end| time_per_radian(&plain(end)));
        let column = |(index, own): (usize, &[Vector6<f64>; 2])| {
            let [leaving, reaching] = [0, 1].map(|side| own[side].remove_row(ANGLE) - drifts[side] * own[side][ANGLE]);
            let longer = f64::from((task.dates(DEPARTURE)..task.dates(ARRIVAL)).contains(&index));
            let later = paces[ARRIVAL] * own[ARRIVAL][ANGLE] - paces[DEPARTURE] * own[DEPARTURE][ANGLE] - longer;
            to_end * leaving + (-reaching).push(later) + saturated * (longer / duration)
        };
        let below = |place: &[f64; 2]| {
            task.mission.minimum_radii.iter().map(|sphere| (1.0 - place[0] / sphere.radius).max(0.0)).sum::<f64>()
        };
        let (columns, depth) = (slopes.iter().enumerate().map(column).collect(), places.iter().map(below).sum());
        let (factors, needed) = (gramian.cholesky()?, needed - saturated);
        Some(Linear {
            stages,
            responses,
            gramian,
            factors,
            needed,
            columns,
            ends,
            slopes,
            depth,
            saturated,
            saturated_rate,
        })
    }

    /// The leg that meets the equations of its model after a change of its parameters, which stretches its time, and
    /// once the spacecraft is so many times lighter.
    pub fn advanced(&self, linear: &Linear, change: &[f64], stretch: f64, lighter: f64) -> Self {
        let needed = linear.needed - linear.saturated * (lighter - 1.0);
        let left = linear.columns.iter().zip(change).fold(needed, |left, (column, x)| left - column * *x);
        let moved = [0, 1]
            .map(|side| linear.slopes.iter().zip(change).map(|(slopes, x)| slopes[side] * *x).sum::<Vector6<f64>>());
        let longitudes = [0, 1].map(|side| linear.ends[side][ANGLE] + moved[side][ANGLE]);
        let mut next = Self { longitudes, spent: 0.0, penalty: linear.depth, ..self.clone() };
        let (costates, mut shift) = (linear.factors.solve(&left), moved[DEPARTURE].remove_row(ANGLE));
        let mut change: f64 = 0.0;
        next.orbits[0] = linear.ends[DEPARTURE].remove_row(ANGLE) + shift;
        for (index, (stage, response)) in linear.stages.iter().zip(&linear.responses).enumerate() {
            let primer = stage.push.tr_mul(&costates);
            let (impulse, overload) = response.to(&primer, stretch + lighter - 1.0);
            shift = stage.transition.as_ref().map_or(shift, |transition| **transition * shift) + stage.gauss * impulse
                - stage.jump;
            next.orbits[index + 1] += shift * (MAX_CHANGE / shift.amax()).min(1.0);
            next.impulses[index] = Impulse { size: impulse.norm(), primer, ..self.impulses[index] };
            next.spent += response.supply.price * impulse.norm();
            next.penalty += overload;
            change = change.max(shift.amax());
        }
        next.penalty += CHANGE_PRICE * change * change;
        next
    }
}

impl Linear {
    /// The distance of an end from the centre.
    pub fn radius(&self, side: usize) -> f64 {
        self.ends[side][0].exp() / closeness(&self.ends[side].into())
    }
}

/// What an impulse does to the orbit, what its normal part does to the longitude, and the radius with the time per
/// radian; unless the elements lie beyond an asymptote.
fn gauss_matrix(elements: [f64; 6]) -> Option<(Matrix5x3<f64>, f64, [f64; 2])> {
    let rates = Equinoctial::rates(&elements.map(Dual::<f64, 3, Bits>::lift), &Dual::three_variables(&[0.0; 3], 0));
    let gauss = Matrix5x3::from_fn(|row, axis| rates[row].slope[axis] / if row == 0 { elements[0] } else { 1.0 });
    // A transverse push changes ln p by twice the radius over the angular momentum.
    let radius = 0.5 * gauss[(0, 1)] * elements[0].sqrt();
    (radius > 0.0).then(|| (gauss, rates[ANGLE].slope[2], [radius, rates[ANGLE].value.recip()]))
}
