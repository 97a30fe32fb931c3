//! A partial tour, and the ways to add a leg to it between two dates: each phase, launch and revolution count.

use super::estimate::{Estimate, Excess, Task};
use crate::astro::frame::Frame;
use crate::astro::kepler::Elements;
use crate::formulation::legs::Legs;
use crate::mission::calendar::{end_of, start_of};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::stop::{Assist, Visit};
use crate::mission::{ANY_ORBIT, Mission};
use crate::numerics::order::Sort;
use crate::numerics::vector::{dot, norm, scale, split, unit};
use std::f64::consts::TAU;

/// The shares of its greatest excess speed at which a launcher is tried.
const LAUNCH_SHARES: [f64; 4] = [0.1, 0.3, 0.6, 1.0];
/// The places at which an end with a free phase is tried.
const PHASES: usize = 6;
/// From this load on, thrust can no longer be put where it works best; and the price of the square of the rest.
const EASY_LOAD: f64 = 0.7;
const LOAD_PRICE: f64 = 3.0;
/// The most revolution counts that are tried on each side of the likeliest, while the cost falls.
const MAX_COUNTS: usize = 12;
/// The width of a band of excess speeds, in canonical units.
const BAND: f64 = 0.05;

/// One leg of a tour as the search sees it.
#[derive(Clone, Debug)]
pub struct RoughLeg {
    pub parameters: Vec<f64>,
    pub estimate: Estimate,
    pub masses: [f64; 2],
}

/// A tour as far as it has been laid out. Its figures are estimates.
#[derive(Clone, Debug)]
pub struct Plan {
    /// Of the origin and of each event so far.
    pub times: Vec<f64>,
    pub legs: Vec<RoughLeg>,
    /// The mass that the next leg starts with.
    mass: f64,
    /// The price, in log-mass, of loads that the engine may not bear.
    pub strain: f64,
}

impl Plan {
    /// Before the departure.
    pub fn origin() -> Self {
        Self { times: vec![0.0], legs: Vec::new(), mass: 1.0, strain: 0.0 }
    }

    pub fn cost(&self) -> f64 {
        self.strain - self.mass.ln()
    }

    pub fn revolutions(&self) -> f64 {
        self.legs.iter().map(|leg| leg.estimate.sweep).sum::<f64>() / TAU
    }

    /// The band of the excess speed with which it reached its last stop.
    pub fn band(&self) -> Option<usize> {
        Some((norm(&self.legs.last()?.estimate.excess[ARRIVAL]) / BAND) as usize)
    }

    pub fn until(&self, time: f64) -> Self {
        Self { times: [&self.times[..], &[time]].concat(), ..self.clone() }
    }
}

/// The period of an orbit, or of the circle through the state if it is open.
pub fn period(state: &[f64; 6]) -> f64 {
    let Elements { semi_latus, eccentricity, .. } = Elements::of(state);
    let size =
        if eccentricity < 1.0 { semi_latus / (1.0 - eccentricity * eccentricity) } else { norm(&split(state).0) };
    TAU * size.powf(1.5)
}

pub struct Planner<'a> {
    pub legs: &'a Legs,
    pub frame: Frame,
}

impl Planner<'_> {
    pub fn is_assist(&self, stop: usize) -> bool {
        self.legs.tour.stops.get(stop).is_some_and(|stop| matches!(stop.visit, Visit::GravityAssist(_)))
    }

    /// The ways to fly the leg whose two dates end a plan.
    pub fn arrivals(&self, plan: &Plan, leg: usize) -> Vec<Plan> {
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
        let legs = plan.legs.iter().cloned().chain([RoughLeg { parameters, estimate, masses }]).collect();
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
    found.order_by(|a, b| cost(a).total_cmp(&cost(b)));
    found.truncate(2);
    found
}
