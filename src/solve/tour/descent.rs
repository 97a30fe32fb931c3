//! The local optimization of a plan.
//!
//! Each step is that of Gauss and Newton on the parameters of the legs, within the tour's linearized links and with a
//! proximal term. It takes microseconds for a leg, so that a thousand plans are optimized for one run of SCvx.

use super::order::Order;
use super::plan::Plan;
use super::rough_leg::Linear;
use crate::dynamics::engine::Limited;
use crate::formulation::link::Link;
use crate::mission::Objective;
use crate::mission::calendar::{ORIGIN, end_of, start_of};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::least_norm::LeastNorm;
use crate::numerics::real::part;
use crate::numerics::vector::{cross, norm, sub, unit};

/// The most that one step changes: a date in radians of its body's orbit, an excess velocity as a share of the circular
/// speed, and a free element.
const DATE_STEP: f64 = 0.5;
const SPEED_STEP: f64 = 0.12;
const ELEMENT_STEP: f64 = 0.3;
/// The same for the share of the mass at launch.
const MASS_STEP: f64 = 0.2;
/// Against a date, a radian counts as no more than this share of the leg's time; and at rest as no less than the first.
const RADIAN_SHARES: [f64; 2] = [0.1, 0.5];
/// The weights of a leg's impulses count this share of the mean delta-v of a leg besides.
const SMOOTHING: f64 = 0.1;
/// A speed or a delta-v counts as no less than this.
const LEAST_SPEED: f64 = 1e-3;
/// The factors by which one step changes the proximal weight, its least value, and the factor after a step that failed.
const WEIGHT_CHANGE: [f64; 2] = [0.5, 3.0];
const LEAST_WEIGHT: f64 = 0.03;
const FAILED_WEIGHT: f64 = 10.0;
/// A plan has converged once a step changes its cost by less than the first share, and goes less than the second.
const CONVERGED: [f64; 2] = [1e-3, 0.1];
/// A plan keeps this share of its cell away from each edge, which rounding would carry it over.
const CELL_MARGIN: f64 = 1e-4;

/// Optimizes the legs from `first` on, for at most so many steps. It gives up once the cost after a step is above
/// that step's `ceiling`.
pub fn descend(
    order: &Order,
    mut plan: Plan,
    first: usize,
    steps: usize,
    ceiling: impl Fn(usize) -> f64,
) -> Option<Plan> {
    let mut before: Option<Plan> = None;
    for step in 0..steps {
        let Some(next) = stepped(order, &plan, first) else {
            plan = before.take().filter(|before| !before.last_step.is_empty())?;
            plan.weight *= FAILED_WEIGHT;
            continue;
        };
        let has_converged =
            (plan.cost - next.cost).abs() < CONVERGED[0] * (next.cost + LEAST_SPEED) && next.unrest() < CONVERGED[1];
        before = Some(std::mem::replace(&mut plan, next));
        if plan.cost > ceiling(step) {
            return None;
        } else if has_converged && step > 0 {
            break;
        }
    }
    Some(plan)
}

fn stepped(order: &Order, plan: &Plan, first: usize) -> Option<Plan> {
    let (count, now, legs) = (plan.legs.len(), &plan.parameters, order.legs);
    let delta_v = plan.legs.iter().map(|leg| leg.spent).sum::<f64>() / (order.tasks[0].price() * count as f64);
    let linearize = |(leg, [mass, _]): (usize, [f64; 2])| {
        plan.legs[leg].linearize(
            &order.tasks[leg],
            &now[legs.range(leg)],
            mass,
            SMOOTHING * (delta_v + LEAST_SPEED),
            plan.overload_price,
        )
    };
    let linears = plan.masses(order).enumerate().skip(first).map(linearize).collect::<Option<Vec<_>>>()?;

    let mut subproblem = Subproblem::new(order, plan, first);
    (first..count).zip(&linears).for_each(|(leg, linear)| subproblem.add_leg(leg, linear));
    subproblem.add_cell();
    let Subproblem { program, sizes, weights, gradient, rows, .. } = subproblem;
    let (step, duals) = program.solve(&Vec::from_iter(weights.iter().map(|weight| weight.recip())), &gradient)?;

    let fraction = step.iter().zip(&sizes).fold(1.0, |most: f64, (x, size)| most.max(x.abs() / size)).recip();
    let mut parameters = Vec::from_iter(now.iter().zip(&step).map(|(now, x)| now + fraction * x));
    order.restore(&mut parameters, count);
    let change = Vec::from_iter(parameters.iter().zip(now).map(|(next, now)| next - now));
    let is_thrust_limited = order.tasks[0].mission.engine.limited != Limited::Acceleration;
    let lighter = if is_thrust_limited { now[legs.mass()] / parameters[legs.mass()] } else { 1.0 };
    let advanced = |(leg, linear): (usize, &Linear)| {
        let stretch = legs.duration(leg).map_or(1.0, |index| parameters[index] / now[index]);
        plan.legs[leg].advanced(linear, &change[legs.range(leg)], stretch, lighter).into()
    };
    let legs = plan.legs[..first].iter().cloned().chain((first..count).zip(&linears).map(advanced)).collect();

    // Under a weight w and a true curvature c, each step is 1 - c/w times the last.
    let last_step = Vec::from_iter(change.iter().zip(&sizes).map(|(x, size)| x / size));
    let product = |other: &[f64]| plan.last_step.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
    let repeated = product(&last_step) / product(&plan.last_step).max(f64::EPSILON);
    let weight = (plan.weight * (1.0 - repeated).clamp(WEIGHT_CHANGE[0], WEIGHT_CHANGE[1])).max(LEAST_WEIGHT);
    let mut multipliers = vec![0.0; order.links.len()];
    rows.into_iter().for_each(|(link, row)| multipliers[link] = duals[row]);
    Plan { parameters, legs, weight, last_step, multipliers, ..*plan }.priced(order)
}

/// The quadratic program of a step, as it is put together.
struct Subproblem<'a> {
    order: &'a Order<'a>,
    plan: &'a Plan,
    program: LeastNorm,
    /// For each parameter: the most that it may change, its weight, and the slope of the cost. An infinite weight holds it.
    sizes: Vec<f64>,
    weights: Vec<f64>,
    gradient: Vec<f64>,
    /// The index of each link that it has, with its row.
    rows: Vec<(usize, usize)>,
}

impl<'a> Subproblem<'a> {
    /// With the part of the cost that belongs to no leg: the flight time, or the mass that a launcher lifts.
    fn new(order: &'a Order, plan: &'a Plan, first: usize) -> Self {
        let [mut sizes, mut weights, mut gradient] =
            [f64::INFINITY, f64::INFINITY, 0.0].map(|each| vec![each; plan.parameters.len()]);
        let (mission, index) = (order.tasks[0].mission, order.legs.mass());
        if mission.objective == Objective::MinTime {
            let flight_time = order.legs.time_between([start_of(0), end_of(plan.legs.len() - 1)]).0;
            flight_time.into_iter().for_each(|(index, slope)| gradient[index] = mission.engine.rating * slope);
        } else if first == 0 && order.legs.tour.launch.is_some() {
            gradient[index] = -mission.engine.exhaust_speed / plan.parameters[index];
            (sizes[index], weights[index]) =
                (MASS_STEP * plan.parameters[index], -gradient[index] / plan.parameters[index]);
        }
        Self { order, plan, program: LeastNorm::default(), sizes, weights, gradient, rows: Vec::new() }
    }

    fn add_leg(&mut self, leg: usize, linear: &Linear) {
        let (order, plan) = (self.order, self.plan);
        let (range, price) = (order.legs.range(leg), plan.weight * plan.legs[leg].greatest_primer().max(1.0));
        for (index, [size, curvature]) in range.clone().zip(scales(order, plan, leg, linear)) {
            (self.sizes[index], self.weights[index]) = (size, price * curvature);
        }
        order.legs.duration(leg).into_iter().for_each(|index| self.gradient[index] += linear.saturated_rate);
        // A launch below the launcher's capacity gives the engine more to work with.
        let (mass, times) =
            (order.legs.mass(), order.tasks[leg].mission.schedule.times(&plan.parameters[range.clone()]));
        let is_lifted =
            self.weights[mass].is_finite() && order.tasks[leg].mission.engine.limited != Limited::Acceleration;
        let by_mass = is_lifted.then(|| -linear.saturated / plan.parameters[mass]);
        self.gradient[mass] -=
            f64::from(is_lifted) * linear.saturated_rate * (times[1] - times[0]) / plan.parameters[mass];
        let [first, end] = [leg, leg + 1].map(|leg| order.links.partition_point(|link| link.0 < leg));
        (first..end).for_each(|index| self.add_link(index));
        for row in 0..6 {
            let gramian = std::array::from_fn(|back| if back <= row { linear.gramian[(row, row - back)] } else { 0.0 });
            self.program.equal(
                range
                    .clone()
                    .zip(linear.columns.iter().map(|column| column[row]))
                    .chain(by_mass.map(|own| (mass, own[row]))),
                linear.needed[row],
                gramian,
            );
        }
    }

    /// Adds a linearized link, and the curvature that its last multiplier gives it.
    fn add_link(&mut self, index: usize) {
        let (link, now, multiplier) =
            (&self.order.links[index].1, &self.plan.parameters, self.plan.multipliers.get(index));
        let (price, value) = (multiplier.map_or(0.0, |own| own.abs()), link.value(now));
        let mut bend = |first: usize, curvature: f64| {
            self.weights[first..first + 3].iter_mut().for_each(|weight| *weight += price * curvature)
        };
        match *link {
            Link::Ball { first, .. } | Link::Speed { outgoing: first, .. } => {
                bend(first, (norm(&part(now, first)) + LEAST_SPEED).recip())
            }
            Link::Lift { excess: Some(first), ref launch, .. } => {
                bend(first, 2.0 * launch.capacity.get(1).unwrap_or(&0.0).abs())
            }
            Link::Turn { incoming, outgoing, .. } if price > 0.0 => {
                // The plane of the turn swings round the incoming velocity.
                let [before, after] = [incoming, outgoing].map(|first| part(now, first));
                let normal = unit(&cross(&before, &after));
                let terms = (0..3).flat_map(|i| [(incoming + i, -normal[i]), (outgoing + i, normal[i])]);
                let give = norm(&sub(&after, &before)) / price;
                self.program.equal(terms.filter(|term| term.1.is_finite()), 0.0, [give, 0.0, 0.0, 0.0, 0.0, 0.0]);
            }
            _ => {}
        }
        let terms = link.gradient(now).into_iter().map(|(index, slope)| (index, -slope));
        let row = match link.is_equality() {
            true => self.program.equal(terms, 0.0, [0.0; 6]),
            false => self.program.at_least(
                terms,
                value.min(0.0),
                multiplier.map_or(value > -f64::EPSILON.sqrt(), |&own| own > 0.0),
            ),
        };
        self.rows.push((index, row));
    }

    /// Keeps a partial tour in its cell of dates, and at its least speed.
    fn add_cell(&mut self) {
        let (Some(cell), event) = (self.plan.cell, end_of(self.plan.legs.len() - 1)) else { return };
        let ((terms, constant), [least, most]) =
            (self.order.legs.time_between([ORIGIN, event]), self.order.span(event, cell));
        let time = constant + terms.iter().map(|&(index, factor)| factor * self.plan.parameters[index]).sum::<f64>();
        for (sign, room) in [(1.0, time - least), (-1.0, most - time)] {
            let (terms, margin) =
                (terms.iter().map(|&(index, factor)| (index, sign * factor)), CELL_MARGIN * (most - least));
            self.program.at_least(terms, (margin - room).min(0.0), room < 2.0 * margin);
        }
        if let Some(first) =
            self.order.legs.excess(self.plan.legs.len() - 1, ARRIVAL).filter(|_| self.plan.least_speed > 0.0)
        {
            let excess = part(&self.plan.parameters, first);
            let lack = self.plan.least_speed - norm(&excess);
            self.program.at_least((first..).zip(unit(&excess)), lack, lack > -LEAST_SPEED);
        }
    }
}

/// For each parameter of a leg, the most that one step changes it, and the curvature that linearizing it drops.
fn scales(order: &Order, plan: &Plan, leg: usize, linear: &Linear) -> impl Iterator<Item = [f64; 2]> {
    let (task, own) = (&order.tasks[leg], &plan.parameters[order.legs.range(leg)]);
    let ([start, end], spent) = (task.mission.schedule.times(own), plan.legs[leg].spent / task.price() + LEAST_SPEED);
    let [leaving, reaching] = [DEPARTURE, ARRIVAL].map(|side| {
        let (radius, [least, most]) = (linear.radius(side), RADIAN_SHARES.map(|share| share * (end - start)));
        let (speed, radian, each) = match task.mission.ends[side].excess_speed > 0.0 {
            true => (
                norm(&part(own, task.ends[side].start)),
                radius * radius.sqrt(),
                [SPEED_STEP / radius.sqrt(), radius.sqrt()],
            ),
            false => (0.0, (radius * radius.sqrt()).max(least), [ELEMENT_STEP, spent]),
        };
        (
            [DATE_STEP * radian.min(most), (speed + spent) / radian.min(most).powi(2)],
            std::iter::repeat_n(each, task.ends[side].len()),
        )
    });
    let dates = [leaving.0, reaching.0].into_iter().skip(1 - task.dates(DEPARTURE)).take(task.dates(ARRIVAL));
    dates.chain(leaving.1).chain(reaching.1)
}
