//! The search over a tour's dates and each leg's revolutions: a beam, one event after the other.
//!
//! Each event has a grid of dates. Of the partial tours that reach one date, only the few best that differ go on, so
//! the work grows with the number of legs and not with the product of their choices.

use super::estimate::{Estimate, Excess, Task};
use crate::astro::frame::Frame;
use crate::astro::kepler::Elements;
use crate::formulation::legs::Legs;
use crate::mission::calendar::{ORIGIN, end_of, start_of};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::stop::{Assist, Visit};
use crate::mission::{ANY_ORBIT, Mission, Objective};
use crate::numerics::vector::{dot, norm, scale, split, unit};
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
/// so many bands. A band is this wide, in canonical units.
const BANDS: usize = 3;
const BAND: f64 = 0.05;
/// The most partial tours that go on from all dates together.
const BEAM: usize = 80;
/// Tours are of one family, which one run of SCvx covers, if each date is within so many steps and each leg's sweep
/// within this angle.
const FAMILY_STEPS: f64 = 2.5;
const FAMILY_ANGLE: f64 = 0.25 * TAU;
/// The shares of its greatest excess speed at which a launcher is tried.
const LAUNCH_SHARES: [f64; 4] = [0.1, 0.3, 0.6, 1.0];
/// The places at which an end with a free phase is tried.
const PHASES: usize = 6;
/// From this load on, thrust can no longer be put where it works best; and the price of the square of the rest.
const EASY_LOAD: f64 = 0.7;
const LOAD_PRICE: f64 = 3.0;
/// The most revolution counts that are tried on each side of the likeliest, while the cost falls.
const MAX_COUNTS: usize = 12;
/// In the minimum time, a unit of strain weighs as much as so many times the longest flight.
const STRAIN_WEIGHT: f64 = 10.0;

/// One leg of a tour as the search sees it.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub parameters: Vec<f64>,
    pub estimate: Estimate,
    pub masses: [f64; 2],
}

/// A tour as far as it has been laid out. Its figures are estimates.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Of the origin and of each event so far.
    times: Vec<f64>,
    pub legs: Vec<Sketch>,
    /// The mass that the next leg starts with.
    mass: f64,
    /// The price, in log-mass, of loads that the engine may not bear.
    strain: f64,
}

impl Plan {
    fn cost(&self) -> f64 {
        self.strain - self.mass.ln()
    }

    pub fn revolutions(&self) -> f64 {
        self.legs.iter().map(|leg| leg.estimate.sweep).sum::<f64>() / TAU
    }

    /// The band of the excess speed with which it reached its last stop.
    fn band(&self) -> Option<usize> {
        Some((norm(&self.legs.last()?.estimate.excess[ARRIVAL]) / BAND) as usize)
    }

    fn until(&self, time: f64) -> Self {
        Self { times: [&self.times[..], &[time]].concat(), ..self.clone() }
    }
}

pub struct Search<'a> {
    legs: &'a Legs,
    frame: Frame,
    /// The first date and the step of each event's grid.
    grids: Vec<[f64; 2]>,
}

/// The period of an orbit, or of the circle through the state if it is open.
fn period(state: &[f64; 6]) -> f64 {
    let Elements { semi_latus, eccentricity, .. } = Elements::of(state);
    let size =
        if eccentricity < 1.0 { semi_latus / (1.0 - eccentricity * eccentricity) } else { norm(&split(state).0) };
    TAU * size.powf(1.5)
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
            frame,
            grids: [[0.0, 1.0]].into_iter().chain((1..=legs.tour.calendar.arrival()).map(grid)).collect(),
        }
    }

    /// The best tours that differ, best first; or the leg for which no estimate could be made.
    pub fn leaders(&self, count: usize, watch: &Watch) -> Result<Vec<Plan>, usize> {
        let mut plans = vec![Plan { times: vec![0.0], legs: Vec::new(), mass: 1.0, strain: 0.0 }];
        for leg in 0..self.legs.missions.len() {
            let leaving = plans.iter().flat_map(|plan| self.dates(plan).into_iter().map(|time| plan.until(time)));
            let leaving = self.thinned(leaving.collect());
            let onward = |plan: &Plan| {
                let dates = if watch.proceed("search", 0.0, leg) { self.dates(plan) } else { Vec::new() };
                dates.into_iter().flat_map(|time| self.arrivals(&plan.until(time), leg)).collect::<Vec<_>>()
            };
            plans = self.thinned(leaving.par_iter().flat_map_iter(onward).collect());
            if plans.is_empty() {
                return Err(leg);
            }
        }
        plans.sort_by(|a, b| self.score(a).total_cmp(&self.score(b)));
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
        let [from, to] = [((least - first) / step - 1e-6).ceil(), ((most - first) / step + 1e-6).floor()];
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
        kept.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.cost().total_cmp(&b.1.cost())));
        kept.into_iter().map(|own| own.1).take(BEAM).collect()
    }

    fn best_of_date(&self, mut plans: Vec<Plan>, count: usize) -> Vec<Plan> {
        plans.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        let mut best: Vec<Plan> = Vec::new();
        for plan in plans.iter().filter(|plan| self.is_assist(plan.legs.len().wrapping_sub(1))) {
            if best.len() < BANDS && best.iter().all(|other| other.band() != plan.band()) {
                best.push(plan.clone());
            }
        }
        self.filled(best, plans, count)
    }

    fn is_assist(&self, stop: usize) -> bool {
        self.legs.tour.stops.get(stop).is_some_and(|stop| matches!(stop.visit, Visit::GravityAssist(_)))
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

    /// The ways to fly the leg whose two dates end a plan.
    fn arrivals(&self, plan: &Plan, leg: usize) -> Vec<Plan> {
        let (mission, times) = (&self.legs.missions[leg], [plan.times[start_of(leg)], plan.times[end_of(leg)]]);
        let mut plans = Vec::new();
        for resting in resting_parameters(mission, times) {
            let states = [DEPARTURE, ARRIVAL].map(|side| self.frame.state_from_parent(&mission.end(side, &resting).0));
            for (leaving, mass) in self.departures(plan, leg, &states[DEPARTURE]) {
                let excess = [leaving, Excess::UpTo(mission.ends[ARRIVAL].excess_speed)];
                let task = Task { engine: &mission.engine, mass, states, excess, duration: times[1] - times[0] };
                plans.extend(
                    counts(&task).into_iter().filter_map(|estimate| self.extended(plan, &task, &resting, estimate)),
                );
            }
        }
        plans
    }

    /// The excess velocities and the masses with which a leg can start from a state.
    fn departures(&self, plan: &Plan, leg: usize, state: &[f64; 6]) -> Vec<(Excess, f64)> {
        let tour = &self.legs.tour;
        let Some(incoming) = plan.legs.last().map(|before| before.estimate.excess[ARRIVAL]) else {
            return self.launches(state);
        };
        let leaving = match tour.stops[leg - 1].visit {
            Visit::GravityAssist(assist) => Excess::Turned(incoming, assist),
            Visit::Rendezvous | Visit::Flyby => Excess::Given(incoming),
        };
        vec![(leaving, plan.mass)]
    }

    /// The same for the first leg.
    fn launches(&self, state: &[f64; 6]) -> Vec<(Excess, f64)> {
        let (launch, first) = (&self.legs.tour.launch, &self.legs.missions[0]);
        let most = first.ends[DEPARTURE].excess_speed;
        let shares = if launch.is_some() && most > 0.0 { &LAUNCH_SHARES[..] } else { &[1.0] };
        let mut ways = Vec::new();
        for speed in shares.iter().map(|share| share * most) {
            let mass = launch.as_ref().map_or(1.0, |launch| launch.most(speed * speed));
            ways.push((Excess::UpTo(speed), mass));
            // A leg that leads back to its own body is cheapest with no speed at all, which leaves an assist nothing.
            if self.is_assist(0)
                && speed > 0.0
                && self.legs.tour.stops[0].is_at(&first.ends[DEPARTURE].resting(&ANY_ORBIT, 0.0), 0.0)
            {
                let ahead = unit(&split(state).1);
                ways.extend(
                    [speed, -speed].map(|speed| (Excess::Turned(scale(&ahead, speed), Assist::ANY_TURN), mass)),
                );
            }
        }
        ways.retain(|way| way.1 > 0.0);
        ways
    }

    fn extended(&self, plan: &Plan, task: &Task, resting: &[f64], estimate: Estimate) -> Option<Plan> {
        let (leg, tour, mut parameters) = (plan.legs.len(), &self.legs.tour, resting.to_vec());
        for side in [DEPARTURE, ARRIVAL] {
            if let Some(first) = self.legs.excess(leg, side).map(|first| first - self.legs.range(leg).start) {
                parameters[first..first + 3].copy_from_slice(&self.frame.vector_to_parent(&estimate.excess[side]));
            }
        }
        let square = dot(&estimate.excess[DEPARTURE], &estimate.excess[DEPARTURE]);
        let first = tour.launch.as_ref().filter(|_| leg == 0).map_or(task.mass, |launch| launch.most(square));
        let spent = estimate.delta_v / task.engine.exhaust_speed;
        let masses = [first, first * (-spent).exp()];
        let mass = masses[1] + tour.stops.get(leg).map_or(0.0, |stop| stop.mass_change);
        let strain = plan.strain + spent * overload(&estimate, spent);
        let legs = plan.legs.iter().cloned().chain([Sketch { parameters, estimate, masses }]).collect();
        (mass > 0.0).then(|| Plan { times: plan.times.clone(), legs, mass, strain })
    }
}

/// The share by which a leg's delta-v counts for more, for its load at the mean mass.
fn overload(estimate: &Estimate, spent: f64) -> f64 {
    LOAD_PRICE * (estimate.load / (1.0 + 0.5 * spent.min(1.0)) - EASY_LOAD).max(0.0).powi(2)
}

/// The parameters of a leg at these times with no excess velocity, for each phase that is to be tried.
fn resting_parameters(mission: &Mission, times: [f64; 2]) -> Vec<Vec<f64>> {
    let mut first = mission.schedule.parameters_like(times);
    for side in [DEPARTURE, ARRIVAL] {
        let other = mission.ends[1 - side].resting(&ANY_ORBIT, times[1 - side]);
        first.extend(mission.ends[side].resting_parameters(&other, times[side]));
    }
    let mut all = vec![first];
    for side in [DEPARTURE, ARRIVAL].into_iter().filter(|&side| mission.ends[side].has_free_phase()) {
        let turned = |(mut parameters, step): (Vec<f64>, usize)| {
            parameters[mission.parameters_of(side).end - 1] += TAU * step as f64 / PHASES as f64;
            parameters
        };
        all = all.iter().flat_map(|own| (0..PHASES).map(move |step| (own.clone(), step))).map(turned).collect();
    }
    all
}

/// The estimates for the two best revolution counts, walking each way from the likeliest while the cost falls.
fn counts(task: &Task) -> Vec<Estimate> {
    let (least, periods) = (task.least_sweep(), task.states.each_ref().map(period));
    let likeliest = (task.duration / (periods[0] * periods[1]).sqrt() - least / TAU).round().max(0.0) as i64;
    let cost = |estimate: &Estimate| estimate.delta_v * (1.0 + overload(estimate, 0.0));
    let at = |count: i64| task.estimate(least + TAU * count as f64).filter(|_| count >= 0);
    let mut found = Vec::from_iter(at(likeliest));
    for direction in [-1, 1] {
        for count in (1..=MAX_COUNTS as i64).map(|step| likeliest + direction * step).take_while(|&count| count >= 0) {
            let best = found.iter().map(cost).fold(f64::INFINITY, f64::min);
            let Some(estimate) = at(count) else { break };
            found.push(estimate);
            if cost(&estimate) >= best {
                break;
            }
        }
    }
    found.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    found.truncate(2);
    found
}
