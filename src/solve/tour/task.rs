//! What does not change of a rough leg: its ends as elements, its coasts, and what its engine offers.

use super::impulses::{Impulse, Supply};
use crate::astro::conic_arc::arc_time;
use crate::astro::frame::{Frame, unwrap_near};
use crate::astro::mean_elements::Zonals;
use crate::dynamics::{ANGLE, Chart, Equinoctial};
use crate::mission::end::DEPARTURE;
use crate::mission::forced_coasts::Anchor;
use crate::mission::{Mission, Objective};
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, part};
use nalgebra::{Matrix5, Vector5, Vector6};
use std::ops::Range;

/// In the minimum time an impulse keeps this share of its price.
const TIMED_PRICE: f64 = 0.05;
/// The share of its thrust that the engine keeps in a forced coast, so that the Gramian has an inverse.
const COAST_TRACE: f64 = 1e-6;
/// The step of the differences by the parameters.
const DIFFERENCE: f64 = 1e-6;
/// A leg that would leave less of its mass is out of reach, and a lighter craft would only seem to make it.
const LEAST_MASS_SHARE: f64 = 0.3;

/// ln p, f, g, h and k. Under J2 they are mean ones.
pub type Orbit = Vector5<f64>;

pub struct Task<'a> {
    pub mission: &'a Mission,
    pub frame: Frame,
    /// Where the parameters of each end lie among those of the leg.
    pub ends: [Range<usize>; 2],
    pub zonals: Option<Zonals>,
}

/// A coast through an angle of longitude.
pub struct Coast {
    pub orbit: Orbit,
    pub time: f64,
    /// The derivatives of the time and of that orbit by the first one. Without J2 the second is the unit matrix.
    pub slopes: Orbit,
    pub transition: Option<Box<Matrix5<f64>>>,
}

/// The mean elements after an angle of longitude under J2, and the factor on its time, to first order.
fn precessed<T: Real>([size, f, g, h, k, _]: [T; 6], j2: f64, angle: f64) -> [T; 6] {
    let (rate, cos) = ((size * -2.0).exp() * (1.5 * j2), (h * h + k * k + 1.0).recip() * 2.0 - 1.0);
    let (apse, roundness) = (cos * cos * 2.5 - cos - 0.5, (-(f * f + g * g) + 1.0).sqrt());
    let turned = |x: T, y: T, (sin, cos): (T, T)| (x * cos - y * sin, x * sin + y * cos);
    let ((f, g), (h, k)) =
        (turned(f, g, (rate * apse * angle).sin_cos()), turned(h, k, (rate * cos * -angle).sin_cos()));
    [size, f, g, h, k, (rate * (roundness * (cos * cos * 1.5 - 0.5) + apse) + 1.0).recip()]
}

impl Task<'_> {
    /// The orbit of a state of the problem's frame, and then its longitude near a given one.
    pub fn elements(&self, state: &[f64; 6], is_retrograde: bool, longitude: f64) -> Vector6<f64> {
        let state = self.zonals.and_then(|zonals| zonals.mean(state)).unwrap_or(*state);
        let frame = if is_retrograde { self.frame.upside_down() } else { self.frame };
        let [p, f, g, h, k, own] = Equinoctial::from_cartesian(&frame.state_from_parent(&state));
        Vector6::new(p.ln(), f, g, h, k, unwrap_near(own, longitude))
    }

    pub fn state(&self, side: usize, parameters: &[f64]) -> [f64; 6] {
        self.mission.ends[side]
            .state(&parameters[self.ends[side].clone()], self.mission.schedule.times(parameters)[side])
    }

    /// The number of the first parameters that move the date of an end: that of the departure, and the leg's time.
    pub fn dates(&self, side: usize) -> usize {
        if side == DEPARTURE { usize::from(self.mission.schedule.has_window()) } else { self.ends[DEPARTURE].start }
    }

    /// The elements of an end. Their derivatives by each parameter go into that side of `slopes`.
    pub fn end(
        &self,
        side: usize,
        parameters: &[f64],
        is_retrograde: bool,
        longitude: f64,
        slopes: &mut [[Vector6<f64>; 2]],
    ) -> Vector6<f64> {
        let (state, own, end) = (self.state(side, parameters), &self.ends[side], &self.mission.ends[side]);
        let elements = self.elements(&state, is_retrograde, longitude);
        let slope = |moved: [f64; 6]| (self.elements(&moved, is_retrograde, elements[ANGLE]) - elements) / DIFFERENCE;
        if self.dates(side) > 0 {
            let by_date =
                slope(end.state(&parameters[own.clone()], self.mission.schedule.times(parameters)[side] + DIFFERENCE));
            slopes[..self.dates(side)].iter_mut().for_each(|slopes| slopes[side] = by_date);
        }
        for index in own.clone() {
            let mut moved = state;
            if end.excess_speed > 0.0 {
                moved[3 + index - own.start] += DIFFERENCE;
            } else {
                let mut parameters = parameters.to_vec();
                parameters[index] += DIFFERENCE;
                moved = self.state(side, &parameters);
            }
            slopes[index][side] = slope(moved);
        }
        elements
    }

    /// There is none across an asymptote.
    pub fn coast(&self, orbit: &Orbit, from: f64, angle: f64) -> Option<Coast> {
        let time =
            arc_time([1, 2].map(|i| Jet::<f64, 2>::variable(orbit[i], i - 1)), from, angle)? * (1.5 * orbit[0]).exp();
        let slopes = Orbit::new(1.5 * time.value, time.slope[0], time.slope[1], 0.0, 0.0);
        let Some(Zonals([j2, ..])) = self.zonals else {
            return Some(Coast { orbit: *orbit, time: time.value, slopes, transition: None });
        };
        let after = precessed(Jet::<f64, 6>::six_variables(&orbit.push(0.0).into()), j2, angle);
        Some(Coast {
            orbit: Orbit::from_fn(|row, _| after[row].value),
            time: time.value * after[5].value,
            slopes: slopes * after[5].value + Orbit::from(part(&after[5].slope, 0)) * time.value,
            transition: Some(Matrix5::from_fn(|row, column| after[row].slope[column]).into()),
        })
    }

    /// What the cost counts of a unit of delta-v at the rated exhaust speed.
    pub fn price(&self) -> f64 {
        if self.mission.objective == Objective::MinTime { TIMED_PRICE } else { 1.0 }
    }

    /// What the engine offers each impulse. `places` are their radii, and the weights by which they share the leg's time.
    pub fn supplies(
        &self,
        impulses: &[Impulse],
        places: &[[f64; 2]],
        times: [f64; 2],
        first_mass: f64,
        overload_price: f64,
    ) -> Vec<Supply> {
        let Mission { engine, forced_coasts, .. } = self.mission;
        let stretch = (times[1] - times[0]) / places.iter().map(|place| place[1]).sum::<f64>();
        let (mut time, mut mass) = (times[0], first_mass);
        let supply = |(&[radius, weight], impulse): (&[f64; 2], &Impulse)| {
            let (span, flow) = (stretch * weight, engine.flow_factor(radius));
            let overlap = |&(anchor, [from, to]): &(Anchor, [f64; 2])| {
                let since = time - anchor.time(times);
                (to.min(since + span) - from.max(since)).max(0.0)
            };
            let powered = (span - forced_coasts.coasts.iter().map(overlap).sum::<f64>()).max(0.0);
            let capacity = (engine.thrust(radius, mass) * powered + COAST_TRACE * engine.rating * span) / mass;
            mass = (mass / (1.0 + flow * impulse.size.min(capacity) / engine.exhaust_speed))
                .max(LEAST_MASS_SHARE * first_mass);
            time += span;
            Supply { capacity, price: flow * self.price(), overload_price }
        };
        places.iter().zip(impulses).map(supply).collect()
    }
}
