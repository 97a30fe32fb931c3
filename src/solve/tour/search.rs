//! The search over a tour's dates and each leg's revolutions: a beam, one event after the other.
//!
//! Each event has a grid of dates. Of the partial tours that reach one date, only the few best that differ go on, so
//! the work grows with the number of legs and not with the product of their choices.

use super::plan::{Plan, Planner, period};
use crate::astro::frame::Frame;
use crate::formulation::legs::Legs;
use crate::mission::calendar::{ORIGIN, start_of};
use crate::mission::{ANY_ORBIT, Objective};
use crate::numerics::order::Sort;
use crate::watch::Watch;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// The steps of a grid in the period of its body: as many as the cost has features, and as many as it can use.
const STEPS_PER_PERIOD: [f64; 2] = [8.0, 60.0];
/// Within those, the steps over the event's range; and the most, whatever the period.
const STEPS: [f64; 2] = [40.0, 100.0];
/// The partial tours that go on from one date, and from all dates together at least.
const PER_DATE: usize = 2;
const LEAST_BEAM: usize = 12;
/// A faster pass may cost more and give more, so before an assist the best of each band of excess speeds goes on, from
/// so many bands.
const BANDS: usize = 3;
/// The most partial tours that go on from all dates together.
const BEAM: usize = 80;
/// Tours are of one family, which one run of SCvx covers, if each date is within so many steps and each leg's sweep
/// within this angle.
const FAMILY_STEPS: f64 = 2.5;
const FAMILY_ANGLE: f64 = 0.25 * TAU;
/// In the minimum time, a unit of strain weighs as much as so many times the longest flight.
const STRAIN_WEIGHT: f64 = 10.0;
/// A date within this share of a step of the grid is on it.
const ON_GRID: f64 = 1e-6;

pub struct Search<'a> {
    legs: &'a Legs,
    planner: Planner<'a>,
    /// The first date and the step of each event's grid.
    grids: Vec<[f64; 2]>,
}

impl<'a> Search<'a> {
    pub fn new(legs: &'a Legs, frame: Frame) -> Self {
        let grid = |event: usize| {
            let ([first, last], mission) = (legs.tour.calendar.range(ORIGIN, event), &legs.missions[(event - 1) / 2]);
            let period = period(&mission.ends[(event - 1) % 2].resting(&ANY_ORBIT, first));
            let [least, most] = STEPS_PER_PERIOD.map(|steps| steps * (last - first) / period);
            let steps = STEPS[0].max(least).min(most).min(STEPS[1]).ceil().max(1.0);
            [first, ((last - first) / steps).max(f64::EPSILON * (1.0 + last.abs()) * STEPS[1])]
        };
        Self {
            legs,
            planner: Planner { legs, frame },
            grids: [[0.0, 1.0]].into_iter().chain((1..=legs.tour.calendar.arrival()).map(grid)).collect(),
        }
    }

    /// The best tours that differ, best first; or the leg for which no estimate could be made.
    pub fn best_plans(&self, count: usize, watch: &Watch) -> Result<Vec<Plan>, usize> {
        let mut plans = vec![Plan::origin()];
        for leg in 0..self.legs.missions.len() {
            let leaving = plans.iter().flat_map(|plan| self.dates(plan).into_iter().map(|time| plan.until(time)));
            let leaving = self.thinned(leaving.collect());
            let onward = |plan: &Plan| {
                let dates = if watch.proceed("search", 0.0, leg) { self.dates(plan) } else { Vec::new() };
                dates.into_iter().flat_map(|time| self.planner.arrivals(&plan.until(time), leg)).collect::<Vec<_>>()
            };
            plans = self.thinned(leaving.par_iter().flat_map_iter(onward).collect());
            if plans.is_empty() {
                return Err(leg);
            }
        }
        plans.order_by(|a, b| self.score(a).total_cmp(&self.score(b)));
        Ok(self.filled(Vec::new(), plans, count))
    }

    /// What a whole tour is ranked by. It is zero for one that costs nothing.
    pub fn score(&self, plan: &Plan) -> f64 {
        let calendar = &self.legs.tour.calendar;
        match self.legs.missions[0].objective {
            Objective::MinFuel => plan.cost() + self.legs.tour.unspent_mass().ln(),
            Objective::MinTime => {
                let duration = plan.times[calendar.arrival()] - plan.times[start_of(0)];
                duration / calendar.range(start_of(0), calendar.arrival())[1] + STRAIN_WEIGHT * plan.strain
            }
        }
    }

    /// The dates of the grid that a plan's next event can have; or the middle of its range, if that holds none.
    fn dates(&self, plan: &Plan) -> Vec<f64> {
        let ([least, most], [first, step]) =
            (self.legs.tour.calendar.next_range(&plan.times), self.grids[plan.times.len()]);
        let [from, to] = [((least - first) / step - ON_GRID).ceil(), ((most - first) / step + ON_GRID).floor()];
        if from >= to {
            return vec![least.midpoint(most)];
        }
        (from as usize..=to as usize).map(|index| (first + index as f64 * step).max(least).min(most)).collect()
    }

    /// The best few plans that differ for each date of the last event.
    fn thinned(&self, plans: Vec<Plan>) -> Vec<Plan> {
        let mut by_date = BTreeMap::<i64, Vec<Plan>>::new();
        for plan in plans {
            let (event, time) = (plan.times.len() - 1, plan.times[plan.times.len() - 1]);
            by_date
                .entry(((time - self.grids[event][0]) / self.grids[event][1]).round() as i64)
                .or_default()
                .push(plan);
        }
        let (count, mut cheapest) = (PER_DATE.max(LEAST_BEAM / by_date.len().max(1)), f64::INFINITY);
        let mut kept = Vec::new();
        for plan in by_date.into_values().flat_map(|plans| self.best_of_date(plans, count)) {
            // Time is worth something to the later legs, so the beam first keeps those that no earlier plan beats.
            let is_beaten = plan.cost() >= cheapest;
            cheapest = cheapest.min(plan.cost());
            kept.push((is_beaten, plan));
        }
        kept.order_by(|a, b| a.0.cmp(&b.0).then(a.1.cost().total_cmp(&b.1.cost())));
        kept.into_iter().map(|own| own.1).take(BEAM).collect()
    }

    fn best_of_date(&self, mut plans: Vec<Plan>, count: usize) -> Vec<Plan> {
        plans.order_by(|a, b| a.cost().total_cmp(&b.cost()));
        let mut best: Vec<Plan> = Vec::new();
        for plan in plans.iter().filter(|plan| self.planner.is_assist(plan.legs.len().wrapping_sub(1))) {
            if best.len() < BANDS && best.iter().all(|other| other.band() != plan.band()) {
                best.push(plan.clone());
            }
        }
        self.filled(best, plans, count)
    }

    /// Adds the first plan of each new family to those kept, until there are so many.
    fn filled(&self, mut kept: Vec<Plan>, plans: Vec<Plan>, count: usize) -> Vec<Plan> {
        let are_alike = |a: &Plan, b: &Plan| {
            let mut dates = a.times.iter().zip(&b.times).zip(&self.grids);
            let mut sweeps = a.legs.iter().zip(&b.legs).map(|(a, b)| a.estimate.sweep - b.estimate.sweep);
            dates.all(|((a, b), grid)| (a - b).abs() <= FAMILY_STEPS * grid[1])
                && sweeps.all(|gap| gap.abs() < FAMILY_ANGLE)
        };
        for plan in plans {
            if kept.len() < count && !kept.iter().any(|other| are_alike(other, &plan)) {
                kept.push(plan);
            }
        }
        kept
    }
}
