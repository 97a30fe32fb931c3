//! The state transition matrix of a shot, integrated over the steps that its values chose.
//!
//! At each event the matrix jumps. A change of the start delays the event, and for that long the old rates act in
//! place of the new. Whatever jumps at the event itself is differentiated there.

use super::events::{Edge, jump, shadow_surface};
use super::hamiltonian::{COSTATES, Point, field, primer, switching};
use super::propagate::{Event, Propagator, Shot, Step};
use super::throttle::Throttle;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::quick_step;
use crate::numerics::packed::{Packable, Packed, Pair, Quad, widest};
use crate::numerics::real::{Real, part, values};
use nalgebra::{SMatrix, SVector};
use std::ops::Range;

/// A change of a point, and then of the dates of departure and arrival, or of their prices.
pub type Change = SVector<f64, 16>;
pub type Transition = SMatrix<f64, 16, 16>;
pub const DATES: usize = 14;
const LANES: usize = 8;

/// The derivatives of the end and the prices by the start and the dates, in so many substeps to a step. With
/// `costates_only`, no other column is filled.
pub fn transition(propagator: &Propagator, shot: &Shot, substeps: usize, costates_only: bool) -> Transition {
    let mut matrix = Transition::zeros();
    for &first in if costates_only { &[COSTATES][..] } else { &[0, LANES] } {
        matrix.fixed_columns_mut::<LANES>(first).copy_from(&widest(Columns { propagator, shot, substeps, first }));
    }
    matrix
}

/// The rates at the start and at the end of a shot.
pub fn end_rates(propagator: &Propagator, shot: &Shot) -> [Change; 2] {
    let (first, last) = (shot.first(), shot.last());
    [(first.throttle, first.span[0], &first.start), (last.throttle, last.span[1], &shot.end)].map(
        |(throttle, at, point)| {
            let rates = field(propagator.formulation, throttle, at, point);
            Change::from_fn(|row, _| rates.get(row).copied().unwrap_or(0.0))
        },
    )
}

struct Columns<'a> {
    propagator: &'a Propagator<'a>,
    shot: &'a Shot,
    substeps: usize,
    first: usize,
}

impl Packable for Columns<'_> {
    type Output = SMatrix<f64, 16, LANES>;

    fn run<Q: Quad>(self) -> Self::Output {
        let Self { propagator, shot, substeps, first } = self;
        if const { Q::IS_USUAL } {
            let end =
                carry(propagator, shot, substeps, |index| Packed::<Pair<Q>>::variable(0.0, index.wrapping_sub(first)));
            return SMatrix::from_fn(|row, lane| end[row].slope(lane));
        }
        // Column by column is slower, but for the few processors that need it, it spares a third of the build.
        let column = |lane| {
            carry(propagator, shot, substeps, |index| {
                Jet::<f64, 1>::variable(0.0, 0) * f64::from(index == first + lane)
            })
        };
        SMatrix::from(std::array::from_fn(|lane| column(lane).map(|end| end.slope[0])))
    }
}

/// The end and the prices of a shot, with the derivatives that `seed` gives to the start and the dates.
fn carry<T: Real>(propagator: &Propagator, shot: &Shot, substeps: usize, seed: impl Fn(usize) -> T) -> [T; 16] {
    let mut carried = Carried {
        point: std::array::from_fn(&seed),
        dates: [DATES, DATES + 1].map(&seed),
        prices: [T::constant(0.0); 2],
    };
    let mut before = Throttle::Off;
    for step in &shot.steps {
        // The values are those of the shot, which are the more exact. Only the costates jump at an event.
        let restore = |point: &mut Point<T>, rows: Range<usize>| {
            rows.for_each(|i| point[i] = point[i] - point[i].value() + step.start[i])
        };
        if let Some(event) = step.event {
            restore(&mut carried.point, 0..COSTATES);
            carried.cross(propagator, event, before, step);
        }
        restore(&mut carried.point, 0..DATES);
        let smooth = &propagator.formulation.on(step.face);
        let rate = |at, point: &Point<_>| field(smooth, step.throttle, at, point);
        let size = (step.span[1] - step.span[0]) / substeps as f64;
        for substep in 0..substeps {
            carried.point = quick_step(&rate, step.span[0] + size * substep as f64, &carried.point, size);
        }
        before = step.throttle;
    }
    std::array::from_fn(|row| carried.point.get(row).copied().unwrap_or_else(|| carried.prices[row - DATES]))
}

struct Carried<T> {
    point: Point<T>,
    dates: [T; 2],
    prices: [T; 2],
}

impl<T: Real> Carried<T> {
    fn cross(&mut self, propagator: &Propagator, event: Event, before: Throttle, step: &Step) {
        let (formulation, at, here) = (propagator.formulation, step.span[0], values(&self.point));
        if event == Event::Edge(Edge::Shadow, Throttle::Off) && propagator.thrust_term(Throttle::Off, at, &here) == 0.0
        {
            return;
        }
        let left = formulation.on(if let Event::Face(face) = event { face } else { None });
        let (old, new) =
            (field(&left, before, at, &here), field(&formulation.on(step.face), step.throttle, at, &step.start));
        let (fixed, pace) = (T::constant(at), formulation.independent.swap(1.0, &part(&old, 0)).0);
        let shadow = matches!(event, Event::Edge(Edge::Shadow, _)).then(|| shadow_surface(formulation, at, &here));
        let shadow = shadow.flatten().map(|surface| surface.expansion(formulation, at, &here));
        let (level, rate) = match (event, &shadow) {
            (_, Some(shadow)) => (shadow.at(formulation, fixed, &self.point).level, shadow.centre.rate * pace),
            (Event::Face(face), _) => {
                let numbers: [f64; 15] = std::array::from_fn(|i| step.start.get(i).copied().unwrap_or(at));
                let place = |own: &[f64; 15]| (own[14], part(own, 0), primer(formulation, own[14], &part(own, 0)));
                let Some(slopes) = formulation.jump_slopes([face, step.face], &numbers, place) else { return };
                (0..14).fold((T::constant(0.0), slopes[14]), |sum, i| {
                    (sum.0 + self.point[i] * slopes[i], sum.1 + old[i] * slopes[i])
                })
            }
            (Event::Edge(Edge::Coast(edge), _), _) => {
                let time = formulation.independent.swap(fixed, &part(&self.point, 0)).0;
                (edge.side.map_or(time, |side| time - self.dates[side]), pace)
            }
            _ => {
                let bias_rate =
                    propagator.switch_terms.map_or(0.0, |terms| terms.bias(Jet::<f64, 1>::variable(at, 0)).slope[0]);
                (
                    switching(formulation, fixed, &self.point),
                    propagator.switching_and_rate(at, &here, &old).1 + bias_rate,
                )
            }
        };
        let delay = (level - level.value()) * -rate.recip();
        (0..14).for_each(|i| self.point[i] = self.point[i] + delay * old[i]);
        match (event, shadow) {
            (Event::Edge(_, lit), Some(shadow)) => {
                let local = shadow.at(formulation, delay + at, &self.point);
                jump(
                    formulation,
                    propagator.thrust_term(lit, delay + at, &self.point),
                    propagator.grazing,
                    &local,
                    delay + at,
                    &mut self.point,
                );
            }
            (Event::Edge(Edge::Coast(edge), lit), _) if let Some(side) = edge.side => {
                self.prices[side] = self.prices[side] + propagator.price(edge, lit, delay + at, &self.point);
            }
            (Event::Switch, _) => propagator.switch(step.throttle, delay + at, &mut self.point),
            _ => {}
        }
        (0..14).for_each(|i| self.point[i] = self.point[i] - delay * new[i]);
    }
}
