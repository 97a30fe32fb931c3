//! A flown trajectory kept whole, to be read at any time or as a table.

use super::control::{Drive, Trajectory};
use super::flight::{Steering, fly};
use super::state::MASS;
use crate::astro::frame::orbit_axes;
use crate::dynamics::origin::Origin;
use crate::error::Error;
use crate::mission::Mission;
use crate::numerics::integrator::Interpolant;
use crate::numerics::real::{largest, part};
use crate::numerics::vector::{angle_between, blend, join, norm, resolve, scale, split, sub};
use std::ops::Range;

/// The most that the position or the velocity turns from one row to the next, in radians.
const ROW_ANGLE: f64 = 0.06;
/// The error of interpolating the thrust linearly between rows, as a share of the thrust there.
const ROW_THRUST_ERROR: f64 = 3e-4;
const MAX_HALVINGS: usize = 10;
/// The thrust jumps between two steps if it changes by more than both these shares: of the rating, and of itself.
const JUMP_OF_RATING: f64 = 1e-9;
const JUMP_OF_THRUST: f64 = 1e-6;
/// The share by which a change of units may put the time of arrival beyond the flight.
const END_ROUNDING: f64 = 1e-12;

/// The spacecraft at one time, in the problem's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The time since departure.
    pub time_s: f64,
    /// The position.
    pub position_km: [f64; 3],
    /// The velocity.
    pub velocity_km_s: [f64; 3],
    /// The mass.
    pub mass_kg: f64,
    /// The thrust.
    pub thrust_n: [f64; 3],
    /// The thrust as a share of the engine's limit there.
    pub throttle: f64,
    /// The position and the velocity against the body about which it moves.
    pub(crate) orbit: [f64; 6],
}

impl Sample {
    pub(crate) const COLUMNS: [&str; 11] = [
        "time_s",
        "x_km",
        "y_km",
        "z_km",
        "vx_km_s",
        "vy_km_s",
        "vz_km_s",
        "mass_kg",
        "thrust_x_n",
        "thrust_y_n",
        "thrust_z_n",
    ];

    /// The angles of the thrust, unless the engine is off: in the orbit's plane from the transverse direction towards
    /// the radial one, and out of it towards the angular momentum. Between two primaries, the orbit is that about
    /// the one which would be circled faster, and in a spiral about a planet it is that about the planet.
    pub fn steering_deg(&self) -> Option<[f64; 2]> {
        let [radial, transverse, normal] = resolve(&orbit_axes(&self.orbit), &self.thrust_n);
        (self.throttle > 0.0)
            .then(|| [radial.atan2(transverse), normal.atan2(radial.hypot(transverse))].map(f64::to_degrees))
    }

    pub(crate) fn state(&self) -> [f64; 6] {
        join(&self.position_km, &self.velocity_km_s)
    }

    /// The time, position, velocity, mass and thrust, as in a row of `trajectory.csv`.
    pub fn columns(&self) -> [f64; 11] {
        part(&[&[self.time_s][..], &self.position_km, &self.velocity_km_s, &[self.mass_kg], &self.thrust_n].concat(), 0)
    }
}

/// A part of a flight that has one centre.
pub struct Stretch {
    /// The body of a phase, if it is not the problem's centre.
    pub origin: Option<Origin>,
    pub span_s: [f64; 2],
    steps: Range<usize>,
}

/// The states and the thrust of a trajectory as it was flown.
#[derive(Clone, Debug)]
pub struct Path {
    mission: Mission,
    arcs: Vec<Steering>,
    /// Each step of the flight, with the index of its arc.
    steps: Vec<(usize, Interpolant<8>)>,
    /// The times at which it reaches or leaves a stop, where its state may jump.
    pub(crate) stops_s: Vec<f64>,
}

impl Path {
    pub(crate) fn fly(mission: &Mission, trajectory: &Trajectory) -> Result<Self, Error> {
        trajectory.check_form()?;
        let (mut arcs, mut steps) = (Vec::new(), Vec::new());
        let flown = fly(mission, trajectory, |step| {
            arcs.extend(step.opens_arc.then(|| step.steering.clone()));
            steps.push((arcs.len() - 1, (step.inside)()));
        });
        if flown.is_err() || steps.is_empty() {
            return Err(Error::new("the trajectory cannot be flown to its end"));
        }
        let stops_s = trajectory.stops.iter().flat_map(|stop| [stop.arrival_s, stop.departure_s]).collect();
        Ok(Self { mission: mission.clone(), arcs, steps, stops_s })
    }

    /// The flight, divided wherever its centre changes.
    pub(crate) fn stretches(&self) -> Vec<Stretch> {
        let name = |arc: usize| self.arcs[arc].origin.as_ref().map(|origin| origin.name);
        let stretch = |done: &mut usize, own: &[(usize, Interpolant<8>)]| {
            let (steps, span) = (*done..*done + own.len(), [own[0].1.start, own[own.len() - 1].1.end]);
            *done = steps.end;
            let span_s = span.map(|time| time * self.mission.units.time_s);
            Some(Stretch { origin: self.arcs[own[0].0].origin.clone(), span_s, steps })
        };
        self.steps.chunk_by(|a, b| name(a.0) == name(b.0)).scan(0, stretch).collect()
    }

    /// A time since departure on the mission's clock.
    pub(crate) fn mission_time(&self, time_s: f64) -> f64 {
        self.arcs[0].delay + time_s / self.mission.units.time_s
    }

    /// The state of a sample against the centre of a stretch, in the problem's axes.
    pub(crate) fn state_about(&self, stretch: &Stretch, sample: &Sample) -> [f64; 6] {
        let (state, Some(origin)) = (sample.state(), &stretch.origin) else { return sample.state() };
        let body = self.mission.units.physical(&origin.state(self.mission_time(sample.time_s)));
        std::array::from_fn(|i| state[i] - body[i])
    }

    fn is_at_stop(&self, time: f64) -> bool {
        self.stops_s.iter().any(|seconds| seconds / self.mission.units.time_s == time)
    }

    /// Like [`Self::nearest`], but at a switch or a stop, what holds just before it.
    pub(crate) fn reaching(&self, time_s: f64) -> Sample {
        let time = time_s / self.mission.units.time_s;
        let index = self.steps.partition_point(|step| step.1.end < time).min(self.steps.len() - 1);
        Sample { time_s, ..self.sample(index, time) }
    }

    /// The time from departure to arrival.
    pub fn duration_s(&self) -> f64 {
        self.steps[self.steps.len() - 1].1.end * self.mission.units.time_s
    }

    /// The spacecraft at a time since departure, or `None` outside the flight. At a switch or a stop, what holds after it.
    pub fn at(&self, time_s: f64) -> Option<Sample> {
        (0.0..=self.duration_s() * (1.0 + END_ROUNDING)).contains(&time_s).then(|| self.nearest(time_s))
    }

    /// Like [`Self::at`], for a time that only rounding can put outside the flight.
    pub(crate) fn nearest(&self, time_s: f64) -> Sample {
        let time = time_s / self.mission.units.time_s;
        Sample {
            time_s,
            ..self.sample(self.steps.partition_point(|step| step.1.end <= time).min(self.steps.len() - 1), time)
        }
    }

    /// Samples dense enough to interpolate the thrust linearly. A switch or a stop is two samples with the same time.
    pub fn samples(&self) -> Vec<Sample> {
        self.rows(0..self.steps.len())
    }

    pub(crate) fn samples_in(&self, stretch: &Stretch) -> Vec<Sample> {
        self.rows(stretch.steps.clone())
    }

    fn rows(&self, steps: Range<usize>) -> Vec<Sample> {
        let mut rows: Vec<Sample> = Vec::new();
        let jump = JUMP_OF_RATING * self.mission.engine.rating * self.mission.units.force_n();
        for (index, (arc, step)) in steps.clone().zip(&self.steps[steps]) {
            let first = self.sample(index, step.start);
            let switches = |last: &Sample| {
                let drives = [*arc, self.steps[index - 1].0].map(|arc| self.arcs[arc].drive == Drive::Coast);
                drives[0] != drives[1]
                    || self.is_at_stop(step.start)
                    || norm(&sub(&last.thrust_n, &first.thrust_n)) > jump.max(JUMP_OF_THRUST * norm(&first.thrust_n))
            };
            if rows.last().is_none_or(switches) {
                rows.push(first);
            }
            let last = self.sample(index, step.end);
            let allowed = ROW_THRUST_ERROR * largest([norm(&first.thrust_n), norm(&last.thrust_n), jump]);
            self.fill(&mut rows, index, [first, last], allowed, MAX_HALVINGS);
        }
        rows
    }

    /// Adds the rows after `first`, up to and with `last`.
    fn fill(&self, rows: &mut Vec<Sample>, index: usize, [first, last]: [Sample; 2], allowed: f64, halvings: usize) {
        let middle = self.sample(index, 0.5 * (first.time_s + last.time_s) / self.mission.units.time_s);
        let is_phase = self.arcs[self.steps[index].0].origin.is_some();
        let [from, to] =
            [first, last].map(|own| if is_phase { split(&own.orbit) } else { (own.position_km, own.velocity_km_s) });
        let turn = angle_between(&from.0, &to.0).max(angle_between(&from.1, &to.1));
        let error = norm(&sub(&middle.thrust_n, &blend(&first.thrust_n, &last.thrust_n, 0.5)));
        if halvings > 0 && (turn > ROW_ANGLE || error > allowed) {
            self.fill(rows, index, [first, middle], allowed, halvings - 1);
            self.fill(rows, index, [middle, last], allowed, halvings - 1);
        } else {
            rows.push(last);
        }
    }

    fn sample(&self, index: usize, time: f64) -> Sample {
        let ((arc, step), units) = (&self.steps[index], &self.mission.units);
        let flown = step.state(time);
        let (position_km, velocity_km_s) = split(&units.physical(&part(&flown, 0)));
        let thrust = self.arcs[*arc].thrust(&self.mission, time, &flown);
        let (thrust_n, throttle) = (
            scale(&thrust, units.force_n()),
            norm(&thrust) / self.mission.engine.thrust(norm(&part(&flown, 0)), flown[MASS]),
        );
        let centre = match &self.arcs[*arc].origin {
            Some(origin) => origin.state(self.arcs[*arc].delay + time),
            None => [self.mission.model.orbit_centre(&part(&flown, 0)), 0.0, 0.0, 0.0, 0.0, 0.0],
        };
        Sample {
            orbit: units.physical(&std::array::from_fn(|i| flown[i] - centre[i])),
            time_s: time * units.time_s,
            position_km,
            velocity_km_s,
            mass_kg: flown[MASS] * units.mass_kg,
            thrust_n,
            throttle,
        }
    }
}
