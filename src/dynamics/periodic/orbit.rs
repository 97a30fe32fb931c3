//! A periodic orbit as a function of its phase: an angle that grows evenly in time, by 2 pi in a period.

use super::taylor::{Step, steps};
use crate::dynamics::rotating::{jacobi_constant, primaries};
use crate::numerics::polynomial::power_series;
use crate::numerics::real::{Real, largest};
use crate::numerics::root::{bracketed_root, minimum};
use crate::numerics::vector::{norm, split, sub};
use std::f64::consts::TAU;

/// Golden-section passes that narrow two steps to rounding, and that do so for the least value alone.
const PLACE_PASSES: usize = 72;
const VALUE_PASSES: usize = 36;
/// The gap that may be left at the seam, which is well below what a flight may miss an end by.
pub const SEAM_GAP: f64 = 1e-9;
/// Crossings whose distances differ by less than this share are mirror images, and the first of them counts.
const EQUALLY_FAR: f64 = 1e-9;

/// Its states are barycentric.
#[derive(Clone, Debug)]
pub struct PeriodicOrbit {
    pub period: f64,
    mass_ratio: f64,
    /// In the order of time, over one period from `first`.
    steps: Vec<Step<f64>>,
    first: f64,
    /// The time of phase zero.
    origin: f64,
}

impl PeriodicOrbit {
    /// The coast from a state for `seam`, and back from it for the rest of the period. Errors then grow for only a part of it.
    pub(super) fn through(mass_ratio: f64, state: [f64; 6], period: f64, seam: f64) -> Option<Self> {
        let first = seam - period;
        let mut all = Vec::from_iter(steps(mass_ratio, state, first));
        all.reverse();
        all.extend(steps(mass_ratio, state, seam));
        all.iter_mut().for_each(|step| step.terms[0][0] += 1.0 - mass_ratio);
        let [back, forth] = [all.first()?.at(first), all.last()?.at(seam)];
        (largest((0..6).map(|i| forth[i] - back[i])) < SEAM_GAP).then_some(Self {
            period,
            mass_ratio,
            steps: all,
            first,
            origin: 0.0,
        })
    }

    /// Counts the phase from the crossing of y = 0 that is farthest from the smaller primary, if there is a crossing.
    pub(super) fn phased_from_far_crossing(self) -> Self {
        let side = |phase: f64| self.state(phase)[1];
        let probes = Vec::from_iter(self.phases(1).into_iter().chain([TAU]).map(|phase| (phase, side(phase))));
        let crossings = probes.windows(2).filter(|pair| pair[0].1 * pair[1].1 <= 0.0);
        let crossings =
            crossings.map(|pair| if pair[0].1 == 0.0 { pair[0].0 } else { bracketed_root(side, pair[0], pair[1]) });
        let distance = |phase: f64| self.distance(&self.state(phase), 1);
        let far =
            crossings.reduce(|far, next| if distance(next) > distance(far) * (1.0 + EQUALLY_FAR) { next } else { far });
        Self { origin: self.origin + far.unwrap_or(0.0) * self.period / TAU, ..self }
    }

    /// The state at any phase.
    pub fn state<T: Real>(&self, phase: T) -> [T; 6] {
        let time = phase * (self.period / TAU) + self.origin;
        let time = time - ((time.value() - self.first) / self.period).floor() * self.period;
        let step = self.step_at(time.value());
        step.terms.each_ref().map(|series| power_series(series, time - step.start))
    }

    fn step_at(&self, time: f64) -> &Step<f64> {
        &self.steps[self.steps.partition_point(|step| step.start.max(step.end) < time).min(self.steps.len() - 1)]
    }

    /// Rising phases from zero, so many to each step, which puts them closest where the orbit turns fastest.
    pub fn phases(&self, per_step: usize) -> Vec<f64> {
        let times = self.steps.iter().flat_map(|step| {
            let (from, size) = (step.start.min(step.end), (step.end - step.start).abs());
            (0..per_step).map(move |index| from + size * index as f64 / per_step as f64)
        });
        let phases = times.map(|time| ((time - self.origin) * TAU / self.period).rem_euclid(TAU));
        let mut phases = Vec::from_iter(phases.chain([0.0]));
        phases.sort_by(f64::total_cmp);
        phases.dedup_by(|later, earlier| *later - *earlier < EQUALLY_FAR);
        phases
    }

    /// The phase at which a function of the state is least, and its value there.
    fn least(&self, function: &dyn Fn(&[f64; 6]) -> f64, passes: usize) -> (f64, f64) {
        let along = |phase: f64| function(&self.state(phase));
        let mut probes = Vec::from_iter(self.phases(2).into_iter().map(|phase| (phase, along(phase))));
        let (first, last) = (probes[0], probes[probes.len() - 1]);
        probes.insert(0, (last.0 - TAU, last.1));
        probes.push((first.0 + TAU, first.1));
        let dips = probes.windows(3).filter(|three| three[1].1 < three[0].1 && three[1].1 <= three[2].1);
        let refined = dips.map(|three| minimum(along, three[0].0, three[2].0, passes));
        refined.fold(first, |best, dip| if dip.1 < best.1 { dip } else { best })
    }

    /// The phase, from zero to 2 pi, of the state that is nearest to this one in position and velocity together.
    pub fn phase_of(&self, state: &[f64; 6]) -> f64 {
        self.least(&|own| (0..6).map(|i| (own[i] - state[i]).powi(2)).sum(), PLACE_PASSES).0.rem_euclid(TAU)
    }

    fn distance(&self, state: &[f64; 6], primary: usize) -> f64 {
        norm(&sub(&split(state).0, &[primaries(self.mass_ratio)[primary].0, 0.0, 0.0]))
    }

    /// The least distance from the larger primary (0) or the smaller (1).
    pub fn periapsis(&self, primary: usize) -> f64 {
        self.least(&|state| self.distance(state, primary), VALUE_PASSES).1
    }

    /// The greatest distance from the primaries' plane, or for an orbit in that plane from their line.
    pub fn amplitude(&self) -> f64 {
        let [y, z] = [1, 2].map(|axis| move || -self.least(&|state| -state[axis].abs(), VALUE_PASSES).1);
        if self.steps[0].terms[2].iter().all(|&term| term == 0.0) { y() } else { z() }
    }

    pub fn jacobi_constant(&self) -> f64 {
        jacobi_constant(self.mass_ratio, &self.state(0.0))
    }

    /// The greatest difference in any coordinate between the state at phase zero and another.
    pub(super) fn extent(&self) -> f64 {
        let (start, states) = (self.state(0.0), self.phases(1).into_iter().map(|phase| self.state(phase)));
        largest(states.flat_map(|state| (0..6).map(move |i| state[i] - start[i])))
    }
}
