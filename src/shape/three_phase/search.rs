//! The outer search (5.6.2): where each leg starts, how long it lasts, and how long the arc between them takes.
//!
//! The source optimizes three series for each trial. Here a trial is priced by the gap between two coasts, one from
//! each leg, and the legs come from a table over their phase. That takes microseconds.

use super::leg::{Drive, Leg, Point};
use crate::dynamics::rotating::primaries;
use crate::mission::{Mission, Objective};
use crate::numerics::integrator::{Accuracy, Integrator};
use crate::numerics::real::part;
use crate::numerics::vector::{norm, split, sub};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The legs in a table. A cubic between them is good to about 1e-5.
const PHASES: usize = 40;
/// The times that the intermediate arc may take, unless the flight time leaves no other: 1 to 11 days for the Moon.
const ARC_TIMES: [f64; 2] = [0.25, 2.5];
/// The price of delta-v on the arc against that on a spiral. The estimate is rough, so a coast is preferred.
const ARC_PRICE: f64 = 1.5;
/// The share of the engine's limit that the estimate may take, and the price of breaking that or another bound.
const ARC_THROTTLE: f64 = 0.7;
const PENALTY: f64 = 10.0;
/// The arc may come this much nearer to a primary than its ends are. One series cannot follow a closer pass.
const NEAREST: f64 = 0.8;
/// A coast only prices a design, and one that needs more steps passes too near a primary.
const COAST_ACCURACY: Accuracy = Accuracy { tolerance: 1e-6, max_steps: 200 };
const FIRST_STEP: f64 = 0.05;

/// One choice of the outer variables.
#[derive(Clone, Copy, Debug)]
pub struct Design {
    pub phases: [f64; 2],
    /// Of the two legs.
    pub durations: [f64; 2],
    pub arc_duration: f64,
}

/// The endings of one leg, from phases all around its orbit.
struct Table {
    legs: Vec<Leg>,
    span: [f64; 2],
}

impl Table {
    fn new(mission: &Mission, side: usize, drive: Drive) -> Self {
        let count = if mission.ends[side].has_free_phase() { PHASES } else { 1 };
        let ending = |index: usize| Leg::ending(mission, side, drive, TAU * index as f64 / count as f64);
        let legs: Vec<_> = (0..count).into_par_iter().map(ending).collect();
        let widen = |[first, last]: [f64; 2], [start, end]: [f64; 2]| [first.min(start), last.max(end)];
        Self { span: legs.iter().map(Leg::span).fold([f64::NAN; 2], widen), legs }
    }

    fn at(&self, phase: f64, elapsed: f64) -> Option<Point> {
        let (count, mut point) = (self.legs.len(), [0.0; 7]);
        let place = (phase / TAU).rem_euclid(1.0) * count as f64;
        for node in 0..4 {
            let factor = |other: usize| (place.fract() + 1.0 - other as f64) / (node as f64 - other as f64);
            let weight: f64 = (0..4).filter(|&other| other != node).map(factor).product();
            let known = self.legs[(place as usize + node + count - 1) % count].at(elapsed)?;
            (0..7).for_each(|i| point[i] += weight * known[i]);
        }
        Some(point)
    }
}

pub struct Search<'a> {
    mission: &'a Mission,
    drives: [Drive; 2],
    tables: [Table; 2],
}

impl<'a> Search<'a> {
    pub fn new(mission: &'a Mission, drives: [Drive; 2]) -> Self {
        Self { mission, drives, tables: [0, 1].map(|side| Table::new(mission, side, drives[side])) }
    }

    /// The design for a point of the unit cube. Its phases count from `origins`, so that searches with different
    /// ones are cut at different places.
    pub fn design(&self, x: &[f64; 5], origins: [f64; 2]) -> Design {
        let within = |[least, most]: [f64; 2], share: f64| least + share * (most - least);
        let durations = [0, 1].map(|side| within(self.tables[side].span, x[2 + side]));
        let [least, most] = self.flight_times().map(|whole| whole - durations[0] - durations[1]);
        let arc_duration = within(ARC_TIMES.map(|usual| usual.max(least).min(most)), x[4]);
        Design { phases: [0, 1].map(|side| origins[side] + TAU * x[side]), durations, arc_duration }
    }

    fn flight_times(&self) -> [f64; 2] {
        self.mission.schedule.durations(self.mission.schedule.departure[0])
    }

    /// The delta-v or the time of a design, with penalties. Infinite if it cannot be flown.
    pub fn cost(&self, design: &Design) -> f64 {
        self.price(design).filter(|cost| cost.is_finite()).unwrap_or(f64::INFINITY)
    }

    fn price(&self, design: &Design) -> Option<f64> {
        let [leaving, reaching] = [0, 1].map(|side| self.tables[side].at(design.phases[side], design.durations[side]));
        let (ends, time) = ([leaving?, reaching?], Some(design.arc_duration).filter(|&time| time > 0.0)?);
        let bounds = self.distances(&ends[0]).into_iter().zip(self.distances(&ends[1]));
        let bounds: Vec<_> = bounds.map(|(first, last)| NEAREST * first.min(last)).collect();
        let [forward, backward] =
            [0, 1].map(|side| self.coast(&ends[side], self.drives[side].sense * 0.5 * time, &bounds));
        let ((forward, intrusion), (backward, other_intrusion)) = (forward?, backward?);
        let (position, velocity) = split(&std::array::from_fn(|i| backward[i] - forward[i]));
        // In free space, the thrust of least energy that closes the gap is linear in time.
        let (steady, swing) = (norm(&velocity), 6.0 * norm(&position) / time);
        let (arc, engine) = ((steady * steady + swing * swing / 3.0).sqrt(), &self.mission.engine);
        let excess = (steady + swing - ARC_THROTTLE * engine.rating * time).max(0.0);
        let extra = ARC_PRICE * arc + PENALTY * (excess + intrusion + other_intrusion);
        Some(match self.mission.objective {
            Objective::MinFuel | Objective::Formula => {
                self.drives[0].delta_v(&ends[0]) + self.drives[1].delta_v(&ends[1]) + extra
            }
            Objective::MinTime => design.durations[0] + design.durations[1] + time + extra / engine.rating,
        })
    }

    fn distances(&self, state: &[f64]) -> [f64; 2] {
        let primaries = primaries(self.mission.forces.mass_ratio().unwrap_or(0.0));
        primaries.map(|(place, _)| norm(&sub(&part(state, 0), &[place, 0.0, 0.0])))
    }

    /// The end of a coast, and the greatest share by which it came nearer to a primary than `bounds`.
    fn coast(&self, from: &Point, duration: f64, bounds: &[f64]) -> Option<([f64; 6], f64)> {
        let forces = &self.mission.forces;
        let rate = |_, state: &[f64; 6]| forces.steady_rates(state, &[0.0; 3]).map(|rate| rate * duration);
        let mut integrator = Integrator::new(0.0, part(from, 0), FIRST_STEP, COAST_ACCURACY);
        let mut intrusion: f64 = 0.0;
        while integrator.at < 1.0 {
            integrator.step(&rate, 1.0).ok()?;
            for (distance, bound) in self.distances(&integrator.state).into_iter().zip(bounds) {
                intrusion = intrusion.max(1.0 - distance / bound);
            }
        }
        Some((integrator.state, intrusion))
    }
}
