//! How near a flight comes to each of the user's constraints, within its steps too.

use super::control::Drive;
use super::flight::Step;
use super::state::{Flown, MASS};
use crate::error::to_digits;
use crate::formula::compiled::{Inputs, Instant, THRUST, TIME, inputs, instant};
use crate::mission::Mission;
use crate::mission::constraint::{Relation, Span, Statement, Treatment};
use crate::numerics::order::Sort;
use crate::numerics::real::part;
use crate::numerics::root::minimum;
use crate::numerics::vector::{norm, scale};
use serde::{Deserialize, Serialize};

/// Where so small a change would mend more than this share of its scale, its value says nothing, and is no margin. The way
/// to a target that has been reached is like that.
const UNDEFINED: f64 = 1e-3;
/// A relation is active within this share of its scale. One on the thrust is held only at some points, and sags between them.
const ACTIVE: f64 = 1e-5;
const ACTIVE_ON_THRUST: f64 = 1e-3;
/// The intervals into which a step is cut, and the golden sections of the search about the least of their ends.
const SAMPLES: usize = 4;
const SECTIONS: usize = 16;

/// One of the problem's constraints, as it was flown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConstraintReport {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// Its formula.
    pub formula: String,
    /// The least by which it holds, in the unit of its sides. There is none if it applied nowhere.
    pub margin: Option<f64>,
    /// The stretches along which it is at a bound, in days since departure.
    pub active_days: Vec<[f64; 2]>,
    /// The change of the objective for a unit of slack: of the propellant in kg, the minimum time in days, or the value
    /// of `maximize` or `minimize`. It comes from the duals, so a flight alone has none.
    pub price: Option<f64>,
}

/// What has been seen of one relation.
#[derive(Default)]
struct Seen {
    /// The scaled margin within which it is active.
    band: f64,
    /// The greatest scaled excess, and where it is. One that is not finite stays.
    worst: Option<(f64, Inputs<f64>)>,
    /// The same among the places where it is broken by more than is allowed there.
    broken: Option<(f64, Inputs<f64>)>,
    active: Vec<[f64; 2]>,
    was_active: bool,
}

impl Seen {
    fn note(&mut self, relation: &Relation, excess: f64, inputs: &Inputs<f64>) {
        let is_worse = |known: Option<(f64, _)>| {
            known.is_none_or(|(most, _)| most.is_finite() && (excess > most || !excess.is_finite()))
        };
        if is_worse(self.broken) && (excess > 0.0 || !excess.is_finite()) && !relation.tolerates(inputs) {
            self.broken = Some((excess, *inputs));
        } else if excess > UNDEFINED && relation.tolerates(inputs) {
            return;
        }
        if is_worse(self.worst) {
            self.worst = Some((excess, *inputs));
        }
        match self.active.last_mut() {
            _ if excess < -self.band => {}
            Some(last) if self.was_active => last[1] = inputs[TIME],
            _ => self.active.push([inputs[TIME]; 2]),
        }
        self.was_active = excess >= -self.band;
    }
}

pub struct Margins<'a> {
    mission: &'a Mission,
    first: Instant<f64>,
    seen: Vec<Seen>,
}

impl<'a> Margins<'a> {
    pub fn new(mission: &'a Mission, first: Instant<f64>) -> Self {
        let sags = |relation: &Relation| matches!(relation.treatment, Treatment::Throttle | Treatment::Direction);
        let seen = |relation| Seen { band: if sags(relation) { ACTIVE_ON_THRUST } else { ACTIVE }, ..Seen::default() };
        Self { mission, first, seen: mission.relations.iter().map(seen).collect() }
    }

    /// Those of a formula at a time since departure.
    pub fn inputs(&self, time: f64, flown: &Flown, thrust: &[f64; 3]) -> Inputs<f64> {
        let now = instant(self.first[TIME] + time, &part(flown, 0), flown[MASS]);
        inputs(&now, &self.first, &scale(thrust, self.mission.engine.rating.recip()))
    }

    /// Takes note of the state at an end or a stop.
    pub fn note_place(&mut self, place: Span, time: f64, flown: &Flown) {
        let inputs = self.inputs(time, flown, &[0.0; 3]);
        for (relation, seen) in self.mission.relations.iter().zip(&mut self.seen).filter(|own| own.0.span == place) {
            seen.note(relation, relation.formula.at::<f64, 1>(&inputs)[0], &inputs);
        }
    }

    pub fn note(&mut self, step: &Step) {
        let (mission, inside) = (self.mission, std::cell::LazyCell::new(step.inside));
        for (index, relation) in mission.relations.iter().enumerate() {
            let Some([from, to]) = relation.span.window(0.0) else { continue };
            let at = |time: f64| {
                let flown = inside.state(time);
                let inputs = self.inputs(time, &flown, &step.steering.thrust(mission, time, &flown));
                let is_off = relation.formula.reads(THRUST) && norm(&part(&inputs, THRUST.start)) == 0.0;
                (if is_off { f64::MIN } else { relation.formula.at::<f64, 1>(&inputs)[0] }, inputs)
            };
            let (from, to) = (from.max(step.before.0), to.min(step.after.0));
            if from > to || step.is_stay || relation.formula.reads(THRUST) && step.steering.drive == Drive::Coast {
                self.seen[index].was_active = false;
                continue;
            }
            let time = |sample: usize| from + (to - from) * sample.min(SAMPLES) as f64 / SAMPLES as f64;
            let mut points = Vec::from_iter((0..=SAMPLES).map(|sample| at(time(sample))));
            let top = (0..=SAMPLES).max_by(|&a, &b| points[a].0.total_cmp(&points[b].0)).unwrap_or(0);
            let swing = points.iter().map(|point| points[top].0 - point.0).fold(0.0, f64::max);
            if points[top].0 + swing
                > self.seen[index].worst.map_or(f64::MIN, |worst| worst.0.min(-self.seen[index].band))
            {
                let peak = minimum(|time| -at(time).0, time(top.saturating_sub(1)), time(top + 1), SECTIONS).0;
                points.insert(top + usize::from(peak > time(top)), at(peak));
            }
            points.iter().for_each(|(excess, inputs)| self.seen[index].note(relation, *excess, inputs));
        }
    }

    fn day(&self, time: f64) -> f64 {
        self.mission.units.days(time - self.first[TIME])
    }

    pub fn reports(&self) -> Vec<ConstraintReport> {
        let report = |(index, statement): (usize, &Statement)| {
            let own = self.mission.relations.iter().zip(&self.seen).filter(|own| own.0.statement == index);
            let mut stretches =
                Vec::from_iter(own.clone().flat_map(|own| &own.1.active).map(|span| span.map(|time| self.day(time))));
            stretches.order_by(|a, b| a[0].total_cmp(&b[0]));
            stretches.dedup_by(|next, last| {
                last[1] = if next[0] <= last[1] { last[1].max(next[1]) } else { last[1] };
                next[0] <= last[1]
            });
            let margins = own.filter_map(|(relation, seen)| {
                seen.worst.filter(|own| own.0 != f64::MIN).map(|own| 0.0 - own.0 * relation.scale)
            });
            let margin = margins.reduce(f64::min).filter(|margin| margin.is_finite());
            ConstraintReport {
                name: statement.name.clone(),
                formula: statement.text.clone(),
                margin,
                active_days: stretches,
                price: None,
            }
        };
        self.mission.statements.iter().enumerate().map(report).collect()
    }

    /// The first fault of each constraint.
    pub fn faults(&self) -> Vec<String> {
        let fault = |(relation, (excess, inputs)): (&Relation, (f64, Inputs<f64>))| {
            let (label, day) =
                (self.mission.statements[relation.statement].label(), to_digits(self.day(inputs[TIME]), 4));
            if !excess.is_finite() {
                return (relation.statement, format!("the constraint {label} has no finite value on day {day}"));
            }
            let [_, lesser, greater] = relation.formula.at(&inputs);
            (
                relation.statement,
                format!("it breaks the constraint {label} by {} on day {day}", to_digits(lesser - greater, 4)),
            )
        };
        let broken =
            self.mission.relations.iter().zip(&self.seen).filter_map(|(relation, seen)| Some((relation, seen.broken?)));
        let mut faults = Vec::from_iter(broken.map(fault));
        faults.dedup_by_key(|fault| fault.0);
        faults.into_iter().map(|fault| fault.1).collect()
    }
}
