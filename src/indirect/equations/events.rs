//! The edges of eclipses and forced coasts along a shot: where they lie, and what jumps at them.
//!
//! At an edge g = 0 the thrust term of the Hamiltonian, T gain(S), comes or goes at once. The costates make up for it:
//!
//! ```text
//! lambda+ = lambda- + nu dg/dx,    H+ = H- - nu dg/dt,    nu = T gain(S) / |g'|
//! ```
//!
//! An edge at a given time has no gradient, so only H jumps. That jump is the price of the date that it counts from.

use super::hamiltonian::{COSTATES, Point, moving, switching, thrust_limit};
use super::surface::{Local, Surface};
use super::throttle::Throttle;
use crate::formulation::Formulation;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Interpolant;
use crate::numerics::order::Sort;
use crate::numerics::real::{Real, part};
use crate::numerics::root::{bracketed_root, first_crossing, may_cross};
use crate::numerics::vector::{cross, dot, norm, split};

/// A forced coast is kept this much longer at each edge, so that rounding puts no burn into it.
const COAST_GUARD: f64 = 1e-9;
/// The band before the shadow in which an arrival is on its edge, over the square of the grazing steepness. That is
/// about as deep as a grazing pass goes.
const ARRIVAL_BAND: f64 = 0.25;

/// An edge of a forced coast.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoastEdge {
    time: f64,
    pub is_entry: bool,
    /// The end with whose date it moves.
    pub side: Option<usize>,
    /// Whether the coast reaches all the way to that end.
    pub adjoins_end: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Shadow,
    Coast(CoastEdge),
}

/// Follows whether the engine may be on.
pub struct EventDetector<'a> {
    formulation: &'a Formulation<'a>,
    /// The edges still to come, last first.
    ahead: Vec<CoastEdge>,
    open_coasts: usize,
    is_shadowed: bool,
    /// The shadow's level and its rate at the end of the last step.
    known: Option<(f64, f64)>,
}

/// The independent variable, the point and its rates.
pub type Moving<'a> = (f64, &'a Point<f64>, &'a Point<f64>);

impl<'a> EventDetector<'a> {
    /// `ends` are the times of departure and arrival.
    pub fn new(formulation: &'a Formulation<'a>, ends: [f64; 2], at: f64, point: &Point<f64>) -> Self {
        let now = formulation.independent.swap(at, &part(point, 0)).0;
        let (mut ahead, mut open_coasts) = (Vec::new(), 0);
        for &(anchor, [from, to]) in &formulation.mission.forced_coasts.coasts {
            let [entry, exit] = [from - COAST_GUARD, to + COAST_GUARD].map(|since| anchor.time(ends) + since);
            let (side, adjoins_end) = (anchor.side(), (to - from).is_infinite());
            let edges =
                [(entry, true), (exit, false)].map(|(time, is_entry)| CoastEdge { time, is_entry, side, adjoins_end });
            ahead.extend(edges.into_iter().filter(|edge| edge.time > now));
            open_coasts += usize::from(entry <= now && now < exit);
        }
        ahead.order_by(|a, b| b.time.total_cmp(&a.time));
        let is_shadowed = shadow_level(formulation, at, point).is_some_and(|level| level < 0.0);
        Self { formulation, ahead, open_coasts, is_shadowed, known: None }
    }

    pub fn is_clear(&self) -> bool {
        !self.is_shadowed && self.open_coasts == 0
    }

    /// The first edge within a step.
    pub fn first_edge<'s>(
        &mut self,
        [from, to]: [Moving; 2],
        inside: &impl Fn() -> &'s Interpolant<14>,
    ) -> Option<(f64, Edge)> {
        let formulation = self.formulation;
        let time = |at: f64, point: &Point<f64>| formulation.independent.swap(at, &part(point, 0)).0;
        let coast = self.ahead.last().filter(|edge| edge.time <= time(to.0, to.1)).map(|&edge| {
            let lateness = |at: f64| time(at, &inside().state(at)) - edge.time;
            let [first, last] = [from.0, to.0].map(|at| (at, lateness(at)));
            (if first.1 < 0.0 { bracketed_root(lateness, first, last) } else { first.0 }, Edge::Coast(edge))
        });
        let shadow = self.shadow_edge([from, to], inside).map(|at| (at, Edge::Shadow));
        coast.into_iter().chain(shadow).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn shadow_edge<'s>(&mut self, [from, to]: [Moving; 2], inside: &impl Fn() -> &'s Interpolant<14>) -> Option<f64> {
        let formulation = self.formulation;
        formulation.mission.forced_coasts.shadow.as_ref()?;
        let level_and_rate = |(at, point, rates): Moving| {
            shadow_level(formulation, Jet::variable(at, 0), &moving(point, rates))
                .map(|level| (level.value, level.slope[0]))
        };
        let ends = [self.known.or_else(|| level_and_rate(from))?, *self.known.insert(level_and_rate(to)?)];
        let sign = if self.is_shadowed { -1.0 } else { 1.0 };
        let level = |at: f64| sign * shadow_level(formulation, at, &inside().state(at)).unwrap_or_default();
        may_cross(ends.map(|(level, rate)| (sign * level, sign * rate)), to.0 - from.0)
            .then(|| first_crossing(level, from.0, to.0))?
    }

    /// Takes note that a step was cut short, at an edge or at a switch.
    pub fn stop_at(&mut self, edge: Option<Edge>) {
        self.known = None;
        match edge {
            Some(Edge::Shadow) => self.is_shadowed = !self.is_shadowed,
            Some(Edge::Coast(edge)) => {
                self.open_coasts = if edge.is_entry { self.open_coasts + 1 } else { self.open_coasts - 1 };
                self.ahead.pop();
            }
            None => {}
        }
    }
}

/// The edge of the shadow near a point, if the problem has eclipses.
pub fn shadow_surface(formulation: &Formulation, at: f64, point: &[f64]) -> Option<Surface> {
    let shadow = formulation.mission.forced_coasts.shadow.as_ref()?;
    Some(Surface::Shadow(shadow.cone(formulation.independent.swap(at, &part(point, 0)).0)))
}

fn shadow_level<T: Real>(formulation: &Formulation, at: T, point: &Point<T>) -> Option<T> {
    let (state, shadow) = (part(point, 0), formulation.mission.forced_coasts.shadow.as_ref()?);
    let (time, x) = formulation.independent.swap(at, &state);
    Some(Surface::Shadow(shadow.cone(time.value())).level(formulation, time, &x))
}

/// The angle by which a path moves into the shadow, for each radian of its orbit.
pub fn steepness<T: Real>(formulation: &Formulation, at: T, point: &Point<T>, rate: T) -> T {
    let state = formulation.cartesian(at, &part(point, 0)).1;
    let (position, velocity) = split(&state);
    let turning = norm(&cross(&position, &velocity)) / dot(&position, &position);
    rate * rate.value().signum() / turning
}

/// Makes the costates jump at an edge of the shadow, on whose lit side T gain(S) is `term`.
///
/// As a pass becomes a graze, nu grows without bound and then drops to nothing, which leaves no root for Newton's
/// method. In truth such a pass touches the shadow, with any multiplier that is not negative. So where the path is
/// less steep than `grazing`, nu goes smoothly to zero with the depth, and takes on that multiplier.
pub fn jump<T: Real>(formulation: &Formulation, term: T, grazing: f64, local: &Local<T>, at: T, point: &mut Point<T>) {
    let share = steepness(formulation, at, point, local.rate) * grazing.recip();
    let fade =
        if share.value() < 1.0 { share * share * share * (share * share * -1.5 + 2.5) } else { T::constant(1.0) };
    let multiplier = term * fade / local.rate * local.rate.value().signum();
    (0..6).for_each(|i| point[COSTATES + i] = point[COSTATES + i] + multiplier * local.gradient[i]);
}

/// The share of the thrust term that counts at an arrival just before the shadow, with the rest of the jump made.
///
/// To arrive later would be to wait in the dark, so the best phase is often on the edge itself. The arrival is then
/// held by it, with a multiplier anywhere between none and that of a crossing. It takes them on within a narrow band.
pub fn arrive_at_edge<T: Real>(
    formulation: &Formulation,
    lit: Throttle,
    grazing: f64,
    at: T,
    point: &mut Point<T>,
) -> T {
    let (here, band) = (point.map(Real::value), ARRIVAL_BAND * grazing * grazing);
    let is_near = |surface: &Surface| {
        let local = surface.at(formulation, at.value(), &here);
        local.level < band && local.rate < 0.0
    };
    let Some(surface) = shadow_surface(formulation, at.value(), &here).filter(is_near) else { return T::constant(1.0) };
    let local = surface.expansion(formulation, at.value(), &here).at(formulation, at, point);
    let (share, term) = (
        local.level * band.recip(),
        thrust_limit(formulation, at, point) * lit.gain(switching(formulation, at, point)),
    );
    jump(formulation, term * (-share + 1.0), grazing, &local, at, point);
    share
}
