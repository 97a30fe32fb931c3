//! The mission's constraints on a mesh. Each is held where its margin is least within a segment.
//!
//! Along a boundary arc that place moves freely, so the start and the middle of the segment are held too.

use super::discretize::{Fidelity, Segment};
use super::iterate::{Iterate, LOG_MASS, Node, State};
use super::scaling::Scaling;
use super::trace::Trace;
use crate::formulation::Formulation;
use crate::mission::constraint::Constraint;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Diverged;
use crate::numerics::real::{Real, part};
use crate::numerics::root::minimum;

/// The lowest point of a pass gets a row once its margin is below this share of the delta-v scale: under a first-order
/// hold, and for the short steps of the bang-bang form.
const WATCHED: [f64; 2] = [0.4, 0.03];
/// Below this share of that, the path may be on a boundary arc.
const TOUCHING: f64 = 0.02;
/// A segment within this share of the delta-v scale of a bound lies on it.
const ON_BOUND: f64 = 3e-3;
/// A throttle this near to off or to full is taken to be there.
const PART_THROTTLE: f64 = 0.005;
/// A few short burns do for a boundary arc that gives less than this share of the impulse.
const BOUNDARY_ARC_SHARE: f64 = 0.02;
/// The golden sections that find a lowest point. Its margin is then good to 1e-9 of the dip.
const SECTIONS: usize = 22;
/// The share of a limit that is kept free, so that rounding does not break it.
pub const HEADROOM: f64 = 3e-7;

/// A constraint on one segment, or at the last node.
#[derive(Clone, Debug)]
pub struct Limit {
    /// The node at which the segment starts.
    pub node: usize,
    pub points: Vec<LimitPoint>,
}

/// A constraint, linearized at a point: `excess + by_state . dx + by_place ds <= 0`, in units of order one.
#[derive(Clone, Debug)]
pub struct LimitPoint {
    pub excess: f64,
    pub by_state: State,
    pub by_place: f64,
    /// The share of the segment that lies before the point, and the linearization of that part.
    pub fraction: f64,
    pub part: Segment,
}

impl Limit {
    pub fn excess(&self) -> f64 {
        self.points.iter().map(|point| point.excess).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether a first-order hold keeps the whole segment on the bound, at part throttle.
    pub fn is_boundary_arc(&self, formulation: &Formulation, iterate: &Iterate) -> bool {
        let is_partial = |node: &Node| (PART_THROTTLE..1.0 - PART_THROTTLE).contains(&node.throttle(formulation));
        let is_on_bound = self.points.len() > 1 && self.points.iter().all(|point| point.excess > -ON_BOUND);
        is_on_bound && iterate.switches.is_none() && iterate.nodes[self.node..][..2].iter().all(is_partial)
    }
}

fn margin<T: Real>(formulation: &Formulation, constraint: &Constraint, at: T, state: &[T; 7]) -> T {
    constraint.margin(&formulation.position(at, &part(state, 0)).1, state[LOG_MASS].exp())
}

/// The constraints that are broken or near.
pub fn near_limits(
    formulation: &Formulation,
    iterate: &Iterate,
    scaling: &Scaling,
    fidelity: Fidelity,
) -> Result<Vec<Limit>, Diverged> {
    let (nodes, last, mut limits) = (&iterate.nodes, iterate.nodes.len() - 1, Vec::new());
    let watched = WATCHED[usize::from(iterate.switches.is_some())] * scaling.delta_v;
    for constraint in formulation.mission.imposed_constraints() {
        let value = |node: &Node| margin(formulation, &constraint, node.at, &node.state.into());
        let point = |segment: usize, fraction: f64, node: &Node, room: f64| {
            let state = std::array::from_fn(|i| Jet::<f64, 8>::variable(node.state[i], i));
            let slopes = margin(formulation, &constraint, Jet::variable(node.at, 7), &state).slope;
            let [by_state @ .., by_place] = slopes.map(|slope| -slope / scaling.delta_v);
            let part = Segment::up_to(formulation, iterate, segment, fraction, fidelity)?;
            Ok(LimitPoint { excess: -room / scaling.delta_v, by_state: by_state.into(), by_place, fraction, part })
        };
        if constraint.is_terminal() {
            limits.push(Limit {
                node: last,
                points: vec![point(last, 0.0, &nodes[last], value(&nodes[last]) - HEADROOM)?],
            });
            continue;
        }
        let margins = Vec::from_iter(nodes.iter().map(value));
        for segment in 0..last {
            // Between nodes a path dips by less than it rises to those on both sides of the lower one.
            let lower = segment + usize::from(margins[segment + 1] < margins[segment]);
            let rises = [lower.saturating_sub(1), (lower + 1).min(last)].map(|node| margins[node] - margins[lower]);
            let is_pass = rises[0].min(rises[1]) >= 0.0 && margins[lower] - rises[0].max(rises[1]) < watched;
            let is_touching = nodes[segment].is_watched || margins[lower] < TOUCHING * watched;
            if !(is_pass || is_touching) {
                continue;
            }
            let trace = Trace::new(formulation, iterate, segment, fidelity.tolerance)?;
            // An end may lie on the bound itself.
            let inside = |place: f64| place.min(last as f64 - place).min(1.0);
            let room = |fraction: f64| value(&trace.node(fraction)) - HEADROOM * inside(segment as f64 + fraction);
            let (lowest, least) = minimum(room, 0.0, 1.0, SECTIONS);
            let is_dip = least < room(0.0).min(room(1.0)).min(watched);
            let fractions = [(0.0, is_touching && segment > 0), (0.5, is_touching), (lowest, is_dip)];
            let held =
                fractions.into_iter().filter(|own| own.1).map(|(at, _)| point(segment, at, &trace.node(at), room(at)));
            let points = held.collect::<Result<Vec<_>, _>>()?;
            limits.extend((!points.is_empty()).then_some(Limit { node: segment, points }));
        }
    }
    Ok(limits)
}

/// The sum of what the limits are broken by.
pub fn violation(limits: &[Limit]) -> f64 {
    limits.iter().map(|limit| limit.excess().max(0.0)).sum()
}

/// Whether much of the impulse is given on boundary arcs, which no order of burns at full thrust can follow.
pub fn has_boundary_arc(formulation: &Formulation, iterate: &Iterate, limits: &[Limit]) -> bool {
    let arcs = limits.iter().filter(|limit| limit.is_boundary_arc(formulation, iterate));
    let impulse: f64 = arcs.map(|limit| iterate.nodes[limit.node].throttle(formulation)).sum();
    impulse > BOUNDARY_ARC_SHARE * iterate.nodes.iter().map(|node| node.throttle(formulation)).sum::<f64>()
}
