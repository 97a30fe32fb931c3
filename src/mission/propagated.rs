//! A body that coasts under the mission's gravity, from one state to any time before or after it.

use super::limits::MAX_CARRIED_REVOLUTIONS;
use super::units::Units;
use crate::astro::ephemeris::Motion;
use crate::astro::frame::Frame;
use crate::astro::kepler::coast;
use crate::dynamics::forces::{Forces, Situation};
use crate::numerics::integrator::{Accuracy, Integrator};
use std::sync::Mutex;

/// As tight as the flight, since an error in the period grows along the track.
const TOLERANCE: f64 = 1e-14;
const FIRST_STEP: f64 = 0.05;
/// A low orbit takes about 60 steps in a revolution, and an eccentric one a few times that.
const MAX_STEPS: usize = 200 * MAX_CARRIED_REVOLUTIONS;
/// One step in so many is kept, and the others are taken again when they are asked for.
const STEPS_PER_CHECKPOINT: usize = 4;
/// The steps between two checkpoints cannot grow to this many times the first of them.
const FARTHEST_STEP: f64 = 1e3;

/// The time since the first state, the state then, and the step that came next.
type Checkpoint = (f64, [f64; 6], f64);

#[derive(Debug)]
pub struct Propagated {
    gravity: Forces,
    units: Units,
    /// The epoch of the first state, and that time on the mission's clock.
    epoch: f64,
    start: f64,
    /// Forward and backward. They grow as they are needed, by steps that do not depend on what was asked.
    checkpoints: [Mutex<Vec<Checkpoint>>; 2],
}

impl Propagated {
    /// `state` is canonical, and `origin` is the epoch of the mission's time zero.
    pub fn new(gravity: Forces, units: Units, origin: f64, epoch: f64, state: [f64; 6]) -> Self {
        let checkpoints = [(); 2].map(|()| Mutex::new(vec![(0.0, state, FIRST_STEP)]));
        Self { gravity, units, epoch, start: (epoch - origin) / units.time_s, checkpoints }
    }

    /// Goes on from a checkpoint for so many steps, or to `end`. A fall into the centre stops it early.
    fn advance(&self, sense: f64, (elapsed, state, step): Checkpoint, steps: usize, end: f64) -> Checkpoint {
        let rate = |elapsed: f64, x: &[f64; 6]| {
            let at = Situation { time: self.start + sense * elapsed, x, mass: 1.0, frame: &Frame::PARENT };
            self.gravity.cartesian_rates(&at, &[0.0; 3]).map(|rate| rate * sense)
        };
        let mut integrator =
            Integrator::new(elapsed, state, step, Accuracy { tolerance: TOLERANCE, max_steps: MAX_STEPS });
        for _ in 0..steps {
            if integrator.at >= end || integrator.step(&rate, end).is_err() {
                break;
            }
        }
        (integrator.at, integrator.state, integrator.step_size)
    }

    /// The last checkpoint before a time.
    fn checkpoint(&self, sense: f64, elapsed: f64) -> Checkpoint {
        let mut known =
            self.checkpoints[usize::from(sense < 0.0)].lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        while let Some(&last) =
            known.last().filter(|last| last.0 < elapsed && known.len() * STEPS_PER_CHECKPOINT < MAX_STEPS)
        {
            let next = self.advance(sense, last, STEPS_PER_CHECKPOINT, last.0 + FARTHEST_STEP * last.2);
            if next.0 <= last.0 {
                break;
            }
            known.push(next);
        }
        known[known.partition_point(|checkpoint| checkpoint.0 <= elapsed).saturating_sub(1)]
    }
}

impl Motion for Propagated {
    fn state(&self, epoch: f64) -> [f64; 6] {
        let (sense, elapsed) = (1f64.copysign(epoch - self.epoch), (epoch - self.epoch).abs() / self.units.time_s);
        if !elapsed.is_finite() {
            return [f64::NAN; 6];
        }
        let (reached, state, _) =
            self.advance(sense, self.checkpoint(sense, elapsed), 2 * STEPS_PER_CHECKPOINT, elapsed);
        // Nothing is left, unless a method has strayed beyond the limit of steps.
        self.units.physical(&coast(&state, 1.0, sense * (elapsed - reached)))
    }
}
