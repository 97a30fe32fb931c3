//! The straight line between the equinoctial elements of the two ends, and the rough figures that it gives.

use super::{BoundaryParameters, Formulation};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::vector::blend;
use std::f64::consts::TAU;

/// Between open or very eccentric ends the line is bent so that p/r stays above this, or above its value at an end.
const LEAST_CLOSENESS: f64 = 0.1;

/// The most that the line is bent to take the flight time.
const MAX_DELAY: f64 = 3.0;
const MAX_BULGE: f64 = 0.5;
/// The share of that with which the secants start, and the delay that is none.
const FIRST_BEND: f64 = 0.3;
const NO_DELAY: f64 = 1e-6;
/// The cells in each revolution over which the time is summed, and as many again for a short arc.
const CELLS: usize = 12;
/// An orbit counts as having no less of 1 - e^2 than this.
const LEAST_ROUNDNESS: f64 = 0.02;
/// The delta-v over the speed for a unit of eccentricity, and for a share of the flight time to be made up.
const PER_ECCENTRICITY: f64 = 0.65;
const PER_LAG: f64 = 0.67;

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub ends: [[f64; 6]; 2],
    pub times: [f64; 2],
    /// Above zero the elements change late, below zero early.
    delay: f64,
    /// The logarithm of the factor on p halfway.
    bulge: f64,
}

/// p/r.
pub fn closeness([_, f, g, _, _, longitude]: &[f64; 6]) -> f64 {
    1.0 + f * longitude.cos() + g * longitude.sin()
}

pub fn time_per_radian(elements: &[f64; 6]) -> f64 {
    elements[0] * elements[0].sqrt() / closeness(elements).powi(2)
}

impl Line {
    pub fn new(formulation: &Formulation, boundary: &BoundaryParameters) -> Self {
        let ends = [DEPARTURE, ARRIVAL]
            .map(|side| formulation.in_elements().timed_end(side, &boundary.parameters, boundary.longitudes[side]));
        Self::between(ends.map(|end| end.1), ends.map(|end| end.0))
    }

    pub fn between(ends: [[f64; 6]; 2], times: [f64; 2]) -> Self {
        Self { ends, times, delay: 0.0, bulge: 0.0 }
    }

    /// The line bent so that coasting along it takes about the flight time: first by changing the orbit earlier or
    /// later, within reason, and then by swelling or shrinking it on the way.
    pub fn timed(mut self) -> Self {
        let lag = |line: &Self| (line.duration() / (line.times[1] - line.times[0])).ln();
        let fit = |line: Self, most: f64, set: fn(&mut Self, f64)| {
            let bent = |amount: f64| {
                let mut bent = line;
                set(&mut bent, amount);
                bent
            };
            let mut tried = [(0.0, lag(&line)), (FIRST_BEND * most, lag(&bent(FIRST_BEND * most)))];
            for _ in 0..2 {
                let next = tried[1].0 - tried[1].1 * (tried[1].0 - tried[0].0) / (tried[1].1 - tried[0].1);
                if next.is_finite() && next.clamp(-most, most) != tried[1].0 {
                    tried = [tried[1], (next.clamp(-most, most), lag(&bent(next.clamp(-most, most))))];
                }
            }
            bent(tried[1].0)
        };
        let periods = self.periods();
        // With like periods at both ends, timing the change gains nothing.
        self = fit(self, MAX_DELAY * (periods[1] / periods[0]).ln().abs().min(1.0), |line, delay| line.delay = delay);
        fit(self, MAX_BULGE, |line, bulge| line.bulge = bulge)
    }

    /// The elements at a fraction of the angle swept.
    pub fn at(&self, fraction: f64) -> [f64; 6] {
        let done =
            if self.delay.abs() < NO_DELAY { fraction } else { (self.delay * fraction).exp_m1() / self.delay.exp_m1() };
        let mut elements = blend(&self.ends[0], &self.ends[1], done);
        elements[0] *= (4.0 * self.bulge * fraction * (1.0 - fraction)).exp();
        elements[5] = self.ends[0][5] + fraction * (self.ends[1][5] - self.ends[0][5]);
        let eccentricity = elements[1].hypot(elements[2]);
        if eccentricity > 1.0 - LEAST_CLOSENESS {
            let closed = self.ends.map(|end| 1.0 - end[1].hypot(end[2])).into_iter().filter(|&least| least > 0.0);
            let least = closed.chain(self.ends.iter().map(closeness)).fold(LEAST_CLOSENESS, f64::min);
            let now = closeness(&elements);
            if now < least {
                (1..3).for_each(|i| elements[i] *= (1.0 - least) / (1.0 - now));
            }
        }
        elements
    }

    /// The radius over the semi-minor axis, whose mean over a revolution is one.
    pub fn relative_radius(elements: &[f64; 6]) -> f64 {
        (1.0 - elements[1].powi(2) - elements[2].powi(2)).max(LEAST_CLOSENESS).sqrt() / closeness(elements)
    }

    /// The time that coasting along the line takes.
    pub fn duration(&self) -> f64 {
        let sweep = self.ends[1][5] - self.ends[0][5];
        let cells = (CELLS as f64 * sweep / TAU) as usize + CELLS;
        (0..cells).map(|cell| time_per_radian(&self.at((cell as f64 + 0.5) / cells as f64))).sum::<f64>() * sweep
            / cells as f64
    }

    /// The orbital periods at the two ends.
    pub fn periods(&self) -> [f64; 2] {
        self.ends.map(|end| Self { ends: [end; 2], ..*self }.mean_period())
    }

    /// The mean orbital period along the line. Open orbits count as very eccentric ones.
    pub fn mean_period(&self) -> f64 {
        const POINTS: usize = 16;
        let period = |index: usize| {
            let [p, f, g, ..] = blend(&self.ends[0], &self.ends[1], (index as f64 + 0.5) / POINTS as f64);
            TAU * (p / (1.0 - f * f - g * g).max(LEAST_ROUNDNESS)).powf(1.5)
        };
        (0..POINTS).map(period).sum::<f64>() / POINTS as f64
    }

    /// The rough delta-v of changing the orbit's size, shape and plane, after Edelbaum.
    pub fn orbit_change(&self) -> f64 {
        self.change_between(self.ends.map(|end| end[0].sqrt().recip()))
    }

    /// The same by the mean speeds, which is nearer to the truth where the other is safely above it.
    pub fn likely_orbit_change(&self) -> f64 {
        self.change_between(self.periods().map(|period| (TAU / period).cbrt()))
    }

    fn change_between(&self, speeds: [f64; 2]) -> f64 {
        let [first, last] = self.ends;
        let change = |i: usize| (last[i] - first[i]).hypot(last[i + 1] - first[i + 1]);
        let turn = (PER_ECCENTRICITY * change(1)).hypot(std::f64::consts::PI * change(3));
        (speeds[1] - speeds[0]).hypot(turn * (speeds[0] * speeds[1]).sqrt())
    }

    /// The rough delta-v of the transfer: the change of orbit, and of period to make up for the phase.
    pub fn delta_v(&self) -> f64 {
        let lag = (self.duration() / (self.times[1] - self.times[0])).ln();
        self.orbit_change().hypot(PER_LAG * lag)
    }
}
