//! The candidates of a problem, as the rungs of a ladder: each sweeps a fixed angle more than the one below.
//!
//! Between fixed ends a rung is a whole turn. With a free phase it is half a turn, because the cost then ripples
//! once or twice in each turn and every trough is a local optimum.

use crate::dynamics::Coordinates;
use crate::formulation::line::Line;
use crate::formulation::{Clock, Course, Placement};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::{Mission, Objective};
use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

/// A sweep below this is no transfer: the ends are in line, and the first rung is a whole turn.
const LEAST_SWEEP: f64 = 1e-9;
/// The least sweep at which a free phase starts.
const LEAST_FREE_SWEEP: f64 = 0.3;

pub struct Ladder<'a> {
    course: Course<'a>,
    /// The placement of rung zero, before any free phase is turned.
    foot: Placement,
    first_sweep: f64,
    spacing: f64,
    /// The end whose phase is turned to give a sweep.
    free_side: Option<usize>,
    /// The rung whose natural flight time is nearest to the one expected.
    pub likeliest: usize,
    pub rungs: RangeInclusive<usize>,
}

impl<'a> Ladder<'a> {
    /// The ladder for a departure and an arrival near these times.
    pub fn new(course: &Course<'a>, times: [f64; 2]) -> Self {
        let mission = course.mission;
        let mut foot = course.place(mission.first_parameters(times), [0.0; 2]);
        if mission.is_three_body() {
            return Self {
                course: *course,
                first_sweep: foot.sweep(),
                foot,
                spacing: TAU,
                free_side: None,
                likeliest: 0,
                rungs: 0..=0,
            };
        }
        let angle = (foot.sweep() + LEAST_SWEEP).rem_euclid(TAU) - LEAST_SWEEP;
        foot.longitudes[ARRIVAL] = foot.longitudes[DEPARTURE] + angle;
        let line = Line::new(course, &foot);
        let duration = line.times[1] - line.times[0];
        let expected = (TAU * duration / line.mean_period()).min(2.0 * TAU * MAX_REVOLUTIONS as f64);
        let free_side = [ARRIVAL, DEPARTURE].into_iter().find(|&side| mission.ends[side].has_free_phase());
        let (spacing, first_sweep) = match free_side {
            Some(_) => (PI, LEAST_FREE_SWEEP + (expected - LEAST_FREE_SWEEP).max(0.0) % PI),
            None => (TAU, angle),
        };
        let rung_of = |sweep: f64| ((sweep - first_sweep - 2.0 * LEAST_SWEEP) / spacing).ceil() as usize;
        let lowest = usize::from(first_sweep < LEAST_SWEEP);
        let rungs = match mission.revolutions {
            Some(count) if free_side.is_none() => count..=count,
            Some(count) => rung_of(TAU * count as f64)..=rung_of(TAU * (count + 1) as f64) - 1,
            None => lowest..=rung_of(TAU * (MAX_REVOLUTIONS + 1) as f64) - 1,
        };
        let mut ladder = Self { course: *course, foot, first_sweep, spacing, free_side, likeliest: 0, rungs };
        let nearest = ladder.rung_near(expected / TAU);
        // Within a few turns it matters where on the orbit the spacecraft is slow.
        let mismatch = |rung: &usize| {
            ladder
                .swept(*rung)
                .map_or(f64::INFINITY, |placement| (Line::new(course, &placement).duration() / duration).ln().abs())
        };
        let near = (nearest.saturating_sub(1)..=nearest + 1).filter(|rung| ladder.rungs.contains(rung) && nearest < 20);
        ladder.likeliest = near.min_by(|a, b| mismatch(a).total_cmp(&mismatch(b))).unwrap_or(nearest);
        ladder
    }

    /// The ladder for the earliest departure and the expected flight time.
    pub fn usual(course: &Course<'a>) -> Self {
        Self::new(course, [0.0, Self::expected_duration(course)])
    }

    /// The value of `transfer.revolutions` that admits a trajectory which was flown with so many turns.
    pub fn whole_turns(mission: &Mission, turns: f64) -> usize {
        let ladder = Ladder::usual(&Course::new(mission, Coordinates::Equinoctial, Clock::Time));
        if ladder.free_side.is_some() { turns as usize } else { ladder.rung_near(turns) }
    }

    /// The flight time to start from: the longest allowed, or for the least time that of burning all the way.
    pub fn expected_duration(course: &Course) -> f64 {
        let mission = course.mission;
        let [least, most] = mission.schedule.durations(mission.schedule.departure[0]);
        if mission.objective == Objective::MinFuel {
            return most;
        }
        if mission.is_three_body() {
            return PI.max(least).min(most);
        }
        let line = Line::new(course, &course.place(mission.first_parameters([0.0; 2]), [0.0; 2]));
        mission.engine.burn_time(line.likely_orbit_change()).max(0.1 * line.mean_period()).max(least).min(most)
    }

    pub fn turns(&self, rung: usize) -> f64 {
        (self.first_sweep + self.spacing * rung as f64) / TAU
    }

    /// The rung nearest to a number of turns.
    pub fn rung_near(&self, turns: f64) -> usize {
        (((TAU * turns - self.first_sweep) / self.spacing).round() as usize)
            .clamp(*self.rungs.start(), *self.rungs.end())
    }

    /// The placement of a rung, unless its phase does not exist on an open orbit.
    pub fn placement(&self, rung: usize) -> Option<Placement> {
        let (mut placement, schedule) = (self.swept(rung)?, &self.course.mission.schedule);
        if !schedule.is_fixed()
            && !self.course.mission.is_three_body()
            && !self.course.mission.ends.iter().any(|end| end.moves())
        {
            let line = Line::new(&self.course, &placement);
            let natural = schedule.parameters_like([line.times[0], line.times[0] + line.duration()]);
            placement.parameters[..natural.len()].copy_from_slice(&natural);
        }
        Some(placement)
    }

    fn swept(&self, rung: usize) -> Option<Placement> {
        let (sweep, mut placement) = (TAU * self.turns(rung), self.foot.clone());
        let Some(side) = self.free_side else {
            placement.longitudes[ARRIVAL] = placement.longitudes[DEPARTURE] + sweep;
            return (sweep > LEAST_SWEEP).then_some(placement);
        };
        let wanted = placement.longitudes[1 - side] + if side == ARRIVAL { sweep } else { -sweep };
        let phase = self.course.mission.parameters_of(side).end - 1;
        // The longitude is the phase plus a constant of the plane.
        placement.parameters[phase] += (wanted - placement.longitudes[side]).rem_euclid(TAU);
        placement.longitudes[side] = wanted;
        let placement = self.course.place(placement.parameters, placement.longitudes);
        ((placement.longitudes[side] - wanted).abs() < 1e-6).then_some(placement)
    }
}
