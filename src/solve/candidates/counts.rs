//! The candidates of a problem, its revolution counts: each sweeps a fixed angle more than the one below.
//!
//! Between fixed ends a count is a whole revolution. With a free phase it is half a revolution, because the cost then
//! oscillates once or twice in each revolution and every trough is a local optimum.

use crate::dynamics::Coordinates;
use crate::formulation::line::Line;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::{Mission, Objective};
use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

/// A sweep below this is no transfer: the ends are in line, and the first count is a whole revolution.
const LEAST_SWEEP: f64 = 1e-9;
/// The least sweep at which a free phase starts.
const LEAST_FREE_SWEEP: f64 = 0.3;
/// The minimum time is expected to take at least this share of a period.
const SHORTEST_FLIGHT: f64 = 0.1;

pub struct Counts<'a> {
    formulation: Formulation<'a>,
    /// The boundary parameters of count zero, before any free phase is turned.
    foot: BoundaryParameters,
    first_sweep: f64,
    spacing: f64,
    /// Whether its parameters come from a solution, so that its flight time is better than a line's.
    is_fitted: bool,
    /// The end whose phase is turned to give a sweep.
    free_side: Option<usize>,
    /// The count whose natural flight time is nearest to the one expected.
    pub likeliest: usize,
    pub indices: RangeInclusive<usize>,
}

impl<'a> Counts<'a> {
    /// The counts for a departure and an arrival near these times.
    pub fn new(formulation: &Formulation<'a>, times: [f64; 2]) -> Self {
        Self::from_foot(formulation, formulation.place(formulation.mission.first_parameters(times), [0.0; 2]), None)
    }

    fn from_foot(formulation: &Formulation<'a>, mut foot: BoundaryParameters, sweep: Option<f64>) -> Self {
        let mission = formulation.mission;
        if !mission.model.has_elements() {
            return Self {
                formulation: *formulation,
                first_sweep: foot.sweep(),
                foot,
                spacing: TAU,
                is_fitted: false,
                free_side: None,
                likeliest: 0,
                indices: 0..=0,
            };
        }
        let angle = (foot.sweep() + LEAST_SWEEP).rem_euclid(TAU) - LEAST_SWEEP;
        foot.longitudes[ARRIVAL] = foot.longitudes[DEPARTURE] + angle;
        let line = Line::new(formulation, &foot);
        let duration = line.times[1] - line.times[0];
        let expected = sweep.unwrap_or(TAU * duration / line.mean_period()).min(2.0 * TAU * MAX_REVOLUTIONS as f64);
        let free_side = mission.free_side();
        let (spacing, first_sweep) = match free_side {
            Some(_) => (PI, LEAST_FREE_SWEEP + (expected - LEAST_FREE_SWEEP).max(0.0) % PI),
            None => (TAU, angle),
        };
        let index_of = |sweep: f64| ((sweep - first_sweep - 2.0 * LEAST_SWEEP) / spacing).ceil() as usize;
        let lowest = usize::from(first_sweep < LEAST_SWEEP);
        let indices = match mission.revolutions {
            Some(count) if free_side.is_none() => count..=count,
            Some(count) => index_of(TAU * count as f64)..=index_of(TAU * (count + 1) as f64) - 1,
            None => lowest..=index_of(TAU * (MAX_REVOLUTIONS + 1) as f64) - 1,
        };
        let mut counts = Self {
            formulation: *formulation,
            foot,
            first_sweep,
            spacing,
            is_fitted: false,
            free_side,
            likeliest: 0,
            indices,
        };
        counts.likeliest = counts.index_near(expected / TAU);
        // With no orbit to reach and a given time, the count is whatever the flight makes it.
        if mission.ends[ARRIVAL].is_anywhere() && mission.objective == Objective::MinFuel && mission.schedule.is_fixed()
        {
            counts.indices = counts.likeliest..=counts.likeliest;
        }
        counts
    }

    /// The counts for the earliest departure and the expected flight time.
    pub fn usual(formulation: &Formulation<'a>) -> Self {
        Self::new(formulation, [0.0, Self::expected_duration(formulation)])
    }

    /// The counts around that of some boundary parameters, with all else as those have it.
    pub fn like(formulation: &Formulation<'a>, boundary: &BoundaryParameters) -> Self {
        Self { is_fitted: true, ..Self::from_foot(formulation, boundary.clone(), Some(boundary.sweep())) }
    }

    /// The value of `transfer.revolutions` that admits a trajectory which was flown with so many revolutions.
    pub fn whole_revolutions(mission: &Mission, revolutions: f64) -> usize {
        let counts = Counts::usual(&Formulation::new(mission, Coordinates::Equinoctial, IndependentVariable::Time));
        if counts.free_side.is_some() { revolutions as usize } else { counts.index_near(revolutions) }
    }

    /// The flight time to start from: the longest allowed, or for the minimum time that of burning all the way.
    pub fn expected_duration(formulation: &Formulation) -> f64 {
        let mission = formulation.mission;
        let [least, most] = mission.schedule.durations(mission.schedule.departure[0]);
        if mission.objective != Objective::MinTime {
            return most;
        }
        if !mission.model.has_elements() {
            return PI.max(least).min(most);
        }
        let line = Line::new(formulation, &formulation.place(mission.first_parameters([0.0; 2]), [0.0; 2]));
        mission
            .engine
            .burn_time(line.likely_orbit_change())
            .max(SHORTEST_FLIGHT * line.mean_period())
            .max(least)
            .min(most)
    }

    pub fn revolutions(&self, index: usize) -> f64 {
        (self.first_sweep + self.spacing * index as f64) / TAU
    }

    /// The count nearest to a number of revolutions.
    pub fn index_near(&self, revolutions: f64) -> usize {
        (((TAU * revolutions - self.first_sweep) / self.spacing).round() as usize)
            .clamp(*self.indices.start(), *self.indices.end())
    }

    /// The boundary parameters of a count, unless its phase does not exist on an open orbit.
    pub fn boundary(&self, index: usize) -> Option<BoundaryParameters> {
        let (mut boundary, schedule) = (self.swept(index)?, &self.formulation.mission.schedule);
        if !schedule.is_fixed()
            && !self.is_fitted
            && self.formulation.mission.model.has_elements()
            && !self.formulation.mission.ends.iter().any(|end| end.moves())
        {
            let line = Line::new(&self.formulation, &boundary);
            let natural = schedule.parameters_like([line.times[0], line.times[0] + line.duration()]);
            boundary.parameters[..natural.len()].copy_from_slice(&natural);
        }
        Some(boundary)
    }

    fn swept(&self, index: usize) -> Option<BoundaryParameters> {
        let (sweep, mut boundary) = (TAU * self.revolutions(index), self.foot.clone());
        let Some(side) = self.free_side else {
            boundary.longitudes[ARRIVAL] = boundary.longitudes[DEPARTURE] + sweep;
            return (sweep > LEAST_SWEEP).then_some(boundary);
        };
        self.formulation.swept(boundary, side, sweep)
    }
}
