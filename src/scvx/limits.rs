//! The mission's constraints on a mesh. Each is held where its margin is least within a segment.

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
/// Below this share of that, every segment and every node gets one.
const TOUCHING: f64 = 0.02;
/// The golden sections that find a lowest point. Its margin is then good to 1e-9 of the dip.
const SECTIONS: usize = 22;
/// The share of a limit that is kept free, so that rounding does not break it.
pub const HEADROOM: f64 = 3e-7;

/// A constraint, linearized at a point: `excess + gradient . dx <= 0`, in units of order one.
#[derive(Clone, Debug)]
pub struct Limit {
    /// The nodes on both sides, each with its share in dx.
    pub nodes: [(usize, f64); 2],
    pub excess: f64,
    pub gradient: State,
}

fn margin<T: Real>(formulation: &Formulation, constraint: &Constraint, at: T, state: &[T; 7]) -> T {
    constraint.margin(&formulation.position(at, &part(state, 0)).1, state[LOG_MASS].exp())
}

/// The constraints that are broken or near.
pub fn near_limits(
    formulation: &Formulation,
    iterate: &Iterate,
    scaling: &Scaling,
    tolerance: f64,
) -> Result<Vec<Limit>, Diverged> {
    let (nodes, last, mut limits) = (&iterate.nodes, iterate.nodes.len() - 1, Vec::new());
    let watched = WATCHED[usize::from(iterate.switches.is_some())] * scaling.delta_v;
    for constraint in formulation.mission.imposed_constraints() {
        let value = |node: &Node| margin(formulation, &constraint, node.at, &node.state.into());
        let mut add = |segment: usize, fraction: f64, node: &Node, room: f64| {
            let state = std::array::from_fn(|i| Jet::<f64, 7>::variable(node.state[i], i));
            let gradient = -State::from(margin(formulation, &constraint, Jet::lift(node.at), &state).slope);
            let nodes = [(segment, 1.0 - fraction), (segment + 1, fraction)];
            limits.push(Limit { nodes, excess: -room / scaling.delta_v, gradient: gradient / scaling.delta_v });
        };
        if constraint.is_terminal() {
            add(last - 1, 1.0, &nodes[last], value(&nodes[last]) - HEADROOM);
            continue;
        }
        let margins = Vec::from_iter(nodes.iter().map(value));
        for segment in 0..last {
            // Between nodes a path dips by less than it rises to those on both sides of the lower one.
            let lower = segment + usize::from(margins[segment + 1] < margins[segment]);
            let rises = [lower.saturating_sub(1), (lower + 1).min(last)].map(|node| margins[node] - margins[lower]);
            let is_pass = rises[0].min(rises[1]) >= 0.0 && margins[lower] - rises[0].max(rises[1]) < watched;
            if segment > 0 && margins[segment] < TOUCHING * watched {
                add(segment, 0.0, &nodes[segment], margins[segment] - HEADROOM);
            }
            if is_pass || margins[lower] < TOUCHING * watched {
                let trace = Trace::new(formulation, iterate, segment, tolerance)?;
                let point = |fraction: f64| trace.bent_to(&nodes[segment + 1], fraction);
                // An end may lie on the bound itself.
                let inside = |place: f64| place.min(last as f64 - place).min(1.0);
                let room = |fraction: f64| value(&point(fraction)) - HEADROOM * inside(segment as f64 + fraction);
                let (fraction, least) = minimum(room, 0.0, 1.0, SECTIONS);
                if least < watched * if least < room(0.0).min(room(1.0)) { 1.0 } else { TOUCHING } {
                    add(segment, fraction, &point(fraction), least);
                }
            }
        }
    }
    Ok(limits)
}

/// The sum of what the limits are broken by.
pub fn violation(limits: &[Limit]) -> f64 {
    limits.iter().map(|limit| limit.excess.max(0.0)).sum()
}
