//! A tour as far as the search has laid it out. Its figures are estimates, in canonical units.

use super::order::Order;
use super::rough_leg::RoughLeg;
use crate::mission::Objective;
use crate::mission::calendar::end_of;
use crate::mission::end::ARRIVAL;
use crate::numerics::real::part;
use crate::numerics::vector::{norm, sub};
use std::sync::Arc;

/// Plans are of one family, which one local optimization covers, if their dates and sweeps are within this angle of
/// orbit and their excess velocities within this speed. On a long spiral the angle is a share of the second number.
const FAMILY_ANGLE: [f64; 2] = [0.3, 30.0];
const FAMILY_SPEED: f64 = 0.05;
/// It starts low, since a leg at the engine's limit looks far worse after its first steps than it is.
const FIRST_OVERLOAD_PRICE: f64 = 30.0;

#[derive(Clone)]
pub struct Plan {
    /// The index of its order of bodies, and the parameters of that tour. Those of later legs mean nothing yet.
    pub order: usize,
    pub parameters: Vec<f64>,
    pub legs: Vec<Arc<RoughLeg>>,
    /// The cell of the grid that its last date is kept in, while it stands for that.
    pub cell: Option<i64>,
    /// The excess speed that it keeps there at least, though less would be cheaper so far.
    pub least_speed: f64,
    /// The delta-v, or the time at the engine's acceleration, with the legs' penalties.
    pub cost: f64,
    /// How dear it is to ask more of the engine than it can give.
    pub overload_price: f64,
    /// The proximal weight, the last step in the sizes of the parameters, and the multiplier of each link in that.
    pub weight: f64,
    pub last_step: Vec<f64>,
    pub multipliers: Vec<f64>,
}

impl Plan {
    /// Before the departure.
    pub fn origin() -> Self {
        let (parameters, last_step, multipliers) = (vec![1.0], Vec::new(), Vec::new());
        Self {
            order: 0,
            parameters,
            legs: Vec::new(),
            cell: None,
            least_speed: 0.0,
            cost: 0.0,
            overload_price: FIRST_OVERLOAD_PRICE,
            weight: 1.0,
            last_step,
            multipliers,
        }
    }

    /// The same legs in an order that begins alike, with room for its parameters.
    pub fn continued(&self, index: usize, order: &Order) -> Self {
        let mut parameters = self.parameters.clone();
        let mass = parameters.pop();
        parameters.resize(order.legs.mass(), 0.0);
        parameters.extend(mass);
        Self { order: index, parameters, legs: self.legs.clone(), ..Self::origin() }
    }

    /// These legs, ending as that of a whole tour whose order begins alike does, and then the later ones of that tour.
    pub fn spliced(&self, whole: &Self, order: &Order) -> Self {
        let (mut plan, last, legs) = (self.continued(whole.order, order), self.legs.len() - 1, order.legs);
        let delay = whole.times(order)[end_of(last)] - plan.times(order)[end_of(last)];
        legs.duration(last).into_iter().for_each(|index| plan.parameters[index] += delay);
        let rest = legs.range(last).start + legs.ends[last][ARRIVAL].start..legs.mass();
        plan.parameters[rest.clone()].copy_from_slice(&whole.parameters[rest]);
        plan.legs.extend_from_slice(&whole.legs[last + 1..]);
        order.restore(&mut plan.parameters, whole.legs.len());
        plan
    }

    pub fn sweep(&self) -> f64 {
        self.legs.iter().map(|leg| leg.sweep()).sum()
    }

    /// How far its last step went, as a share of the most.
    pub fn unrest(&self) -> f64 {
        self.last_step.iter().fold(0.0, |most, x| most.max(x.abs()))
    }

    /// The times of the origin and of each of its events.
    pub fn times(&self, order: &Order) -> Vec<f64> {
        order.legs.times(&self.parameters, self.legs.len())
    }

    /// The excess velocity with which it reaches its last stop, if it has one.
    pub fn excess(&self, order: &Order) -> Option<[f64; 3]> {
        Some(part(&self.parameters, order.legs.excess(self.legs.len().checked_sub(1)?, ARRIVAL)?))
    }

    /// The mass with which each leg starts and ends.
    pub fn masses(&self, order: &Order) -> impl Iterator<Item = [f64; 2]> {
        let (stops, task) = (&order.legs.tour.stops, &order.tasks[0]);
        self.legs.iter().enumerate().scan(self.parameters[order.legs.mass()], move |mass, (leg, own)| {
            let masses = [*mass, *mass * (-own.spent / (task.price() * task.mission.engine.exhaust_speed)).exp()];
            *mass = masses[1] + stops.get(leg).map_or(0.0, |stop| stop.mass_change);
            Some(masses)
        })
    }

    /// With the cost of its legs as they are, unless they leave no mass.
    pub fn priced(self, order: &Order) -> Option<Self> {
        let (mission, stops) = (order.tasks[0].mission, &order.legs.tour.stops[..self.legs.len() - 1]);
        let objective = if mission.objective == Objective::MinTime {
            let times = self.times(order);
            mission.engine.rating * (times[times.len() - 1] - times[1])
                + self.legs.iter().map(|leg| leg.spent).sum::<f64>()
        } else {
            let unspent = 1.0 + stops.iter().map(|stop| stop.mass_change).sum::<f64>();
            mission.engine.exhaust_speed * (unspent / self.masses(order).last()?[1]).ln()
        };
        let cost = objective + self.legs.iter().map(|leg| leg.penalty).sum::<f64>();
        cost.is_finite().then_some(Self { cost, ..self })
    }

    /// Whether it is of one family with another that has as many legs.
    pub fn is_like(&self, other: &Self, order: &Order) -> bool {
        let is_near = |leg: usize| {
            let (sweep, task, [angle, longest]) = (self.legs[leg].sweep(), &order.tasks[leg], FAMILY_ANGLE);
            let parameters = [self, other].map(|plan| &plan.parameters[order.legs.range(leg)]);
            let [times, others] = parameters.map(|own| task.mission.schedule.times(own));
            let gap = |first: usize| norm(&sub(&part(parameters[0], first), &part(parameters[1], first)));
            let is_near_end = |side: usize| {
                (times[side] - others[side]).abs() < angle * (times[1] - times[0]) / sweep.clamp(1.0, longest)
                    && (task.mission.ends[side].excess_speed == 0.0 || gap(task.ends[side].start) < FAMILY_SPEED)
            };
            (sweep - other.legs[leg].sweep()).abs() < angle && (0..2).all(is_near_end)
        };
        self.order == other.order && (0..self.legs.len()).all(is_near)
    }
}
