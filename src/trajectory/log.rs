//! The burns of a flight, and how near it comes to each limit, within its steps too.

use super::control::Drive;
use super::flight::Step;
use super::state::{Flown, MASS};
use crate::formula::compiled::{inputs, instant};
use crate::mission::Mission;
use crate::mission::constraint::{Constraint, Span};
use crate::mission::end::ARRIVAL;
use crate::numerics::dual::Jet;
use crate::numerics::polynomial::GAUSS;
use crate::numerics::real::{Real, constants, largest, part};
use crate::numerics::root::{first_crossing, minimum, sampled_peak};
use crate::numerics::vector::norm;
use serde::{Deserialize, Serialize};

/// A stretch in which the engine is on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Burn {
    /// The start, in days since departure.
    pub start_days: f64,
    /// The end, in days since departure.
    pub end_days: f64,
    /// The velocity change that it gives.
    pub delta_v_km_s: f64,
}

/// The intervals into which a step is cut to find the peak of the throttle.
const THROTTLE_SAMPLES: usize = 8;
/// The steps of the search for a minimum: few where it only sizes a fault, and more where it decides on one.
const TRESPASS_SEARCH: usize = 8;
const MARGIN_SEARCH: usize = 24;
/// A step whose ends have more margin than this is too short to break a constraint.
const NEAR_MARGIN: f64 = 1.0;

/// What is watched along the way.
pub struct Log<'a> {
    mission: &'a Mission,
    pub burns: Vec<Burn>,
    was_burning: bool,
    pub peak_throttle: f64,
    /// The least margin of each of the mission's constraints that is not the user's.
    pub margins: Vec<(Constraint<'a>, f64)>,
    /// The times of departure and arrival.
    ends: [f64; 2],
    /// How far a burn reaches into the shadow or a forced coast.
    pub trespass: f64,
}

impl<'a> Log<'a> {
    pub fn new(mission: &'a Mission, ends: [f64; 2]) -> Self {
        let margins =
            mission.constraints().skip(mission.relations.len()).map(|constraint| (constraint, f64::INFINITY)).collect();
        Self { mission, burns: Vec::new(), was_burning: false, peak_throttle: 0.0, margins, ends, trespass: 0.0 }
    }

    pub fn note(&mut self, step: &Step) {
        self.note_burn(step);
        self.peak_throttle = largest([self.peak_throttle, self.throttle(step)]);
        for (constraint, least) in &mut self.margins {
            *least = match constraint.span() == Span::End(ARRIVAL) {
                true => margin(constraint, self.ends[0] + step.after.0, &step.after.1),
                false => least.min(least_margin(constraint, step)),
            };
        }
        if step.steering.drive != Drive::Coast && !self.mission.forced_coasts.is_empty() {
            let inside = (step.inside)();
            let margin = |time: f64| {
                self.mission.forced_coasts.margin(self.ends[0] + time, &part(&inside.state(time), 0), self.ends)
            };
            if let Some(entry) = first_crossing(margin, inside.start, inside.end)
                .or((margin(inside.start) < 0.0).then_some(inside.start))
            {
                self.trespass =
                    largest([self.trespass, minimum(margin, entry, inside.end, TRESPASS_SEARCH).1, f64::EPSILON]);
            }
        }
    }

    fn note_burn(&mut self, step: &Step) {
        let has_power = |flown: &Flown| self.mission.engine.has_power(norm(&part(flown, 0)));
        let is_burning = step.steering.drive != Drive::Coast && (has_power(&step.before.1) || has_power(&step.after.1));
        let [start_days, end_days] = [step.before.0, step.after.0].map(|time| self.mission.units.days(time));
        if is_burning && !self.was_burning {
            self.burns.push(Burn { start_days, end_days, delta_v_km_s: 0.0 });
        }
        if let Some(burn) = self.burns.last_mut().filter(|_| is_burning) {
            burn.end_days = end_days;
            burn.delta_v_km_s += step_delta_v_km_s(self.mission, step);
        }
        self.was_burning = is_burning;
    }

    fn throttle(&self, step: &Step) -> f64 {
        match step.steering.drive {
            Drive::Coast => 0.0,
            Drive::FullThrust => 1.0,
            Drive::Acceleration => {
                let inside = (step.inside)();
                sampled_peak(&std::array::from_fn::<_, { THROTTLE_SAMPLES + 1 }, _>(|i| {
                    let time = inside.start + (inside.end - inside.start) * i as f64 / THROTTLE_SAMPLES as f64;
                    let flown = inside.state(time);
                    let limit = self.mission.engine.thrust(norm(&part(&flown, 0)), flown[MASS]);
                    norm(&step.steering.thrust(self.mission, time, &flown)) / limit
                }))
            }
        }
    }
}

fn margin<T: Real>(constraint: &Constraint, time: T, flown: &[T; 8]) -> T {
    let now = instant(time, &part(flown, 0), flown[MASS]);
    constraint.margin(&inputs(&now, &now, &constants(&[0.0; 3])))
}

fn least_margin(constraint: &Constraint, step: &Step) -> f64 {
    let [before, after] = [(step.before, step.rates[0]), (step.after, step.rates[1])].map(|((time, flown), rates)| {
        let moving: [_; 8] = std::array::from_fn(|i| Jet::<f64, 1>::variable(0.0, 0) * rates[i] + flown[i]);
        margin(constraint, Jet::variable(step.steering.delay + time, 0), &moving)
    });
    let least = before.value.min(after.value);
    if !(before.slope[0] < 0.0 && after.slope[0] > 0.0 && least < NEAR_MARGIN) {
        return least;
    }
    let inside = (step.inside)();

    least.min(
        minimum(
            |time| margin(constraint, step.steering.delay + time, &inside.state(time)),
            inside.start,
            inside.end,
            MARGIN_SEARCH,
        )
        .1,
    )
}

/// By the rocket equation, or where the exhaust speed varies by Gauss's rule on the acceleration.
fn step_delta_v_km_s(mission: &Mission, step: &Step) -> f64 {
    if !mission.engine.exhaust_speed_varies() {
        return delta_v_km_s(mission, step.before.1[MASS], step.after.1[MASS]);
    }
    let (inside, span) = ((step.inside)(), step.after.0 - step.before.0);
    let term = |(place, weight): (f64, f64)| {
        let (time, flown) = (step.before.0 + place * span, inside.state(step.before.0 + place * span));
        weight * norm(&step.steering.thrust(mission, time, &flown)) / flown[MASS]
    };
    GAUSS.into_iter().map(term).sum::<f64>() * span * mission.units.speed_km_s()
}

pub fn delta_v_km_s(mission: &Mission, mass_before: f64, mass_after: f64) -> f64 {
    mission.engine.exhaust_speed * mission.units.speed_km_s() * (mass_before / mass_after).ln()
}
