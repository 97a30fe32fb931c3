//! Limits on the states: the minimum radii, and the dry mass.

use super::iterate::{Iterate, LOG_MASS, Node, State};
use super::scaling::Scaling;
use crate::formulation::Formulation;
use crate::mission::{MinimumRadius, Objective};
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants, part};
use crate::numerics::vector::{norm, sub};

/// A node is watched once it is within this many radii of a minimum radius.
const WATCHED_RADII: f64 = 1.25;
/// Within this many radii every node is; further out, only the lowest few among their neighbours on each side.
const TOUCHING_RADII: f64 = 1.002;
const LOWEST: usize = 3;
const NEIGHBOURS: usize = 2;
/// The share of a limit that is kept free, so that rounding does not break it.
pub const HEADROOM: f64 = 3e-7;

/// A limit, linearized at a node: `excess + gradient . dx <= 0`, in units of order one.
#[derive(Clone, Debug)]
pub struct Limit {
    pub node: usize,
    pub excess: f64,
    pub gradient: State,
}

/// The distance of a state from the centre of a minimum radius.
pub fn distance<T: Real>(formulation: &Formulation, sphere: &MinimumRadius, at: T, state: &[T; 6]) -> T {
    if sphere.centre == [0.0; 3] {
        return formulation.coordinates.radius(&formulation.independent.swap(at, state).1);
    }
    norm(&sub(&part(&formulation.cartesian(at, state).1, 0), &constants(&sphere.centre)))
}

/// The limits that are broken or near.
pub fn near_limits(formulation: &Formulation, iterate: &Iterate, scaling: &Scaling) -> Vec<Limit> {
    let (mission, last) = (formulation.mission, iterate.nodes.len() - 1);
    let mut limits = Vec::new();
    for sphere in &mission.minimum_radii {
        let radii = |node: &Node| (distance(formulation, sphere, node.at, &node.orbit()) - node.dip) / sphere.radius;
        let heights: Vec<_> = iterate.nodes.iter().map(radii).collect();
        // Away from the minimum radius only the nodes around each lowest point need a row.
        let is_low = |index: usize| {
            let around = &heights[index.saturating_sub(NEIGHBOURS)..=(index + NEIGHBOURS).min(last)];
            around.iter().filter(|&&height| height < heights[index]).count() < LOWEST
        };
        for index in (1..last)
            .filter(|&index| heights[index] < TOUCHING_RADII || heights[index] < WATCHED_RADII && is_low(index))
        {
            let node = &iterate.nodes[index];
            let slope =
                distance(formulation, sphere, Jet::lift(node.at), &Jet::<f64, 6>::six_variables(&node.orbit())).slope;
            let gradient =
                State::from_fn(
                    |row, _| if row == LOG_MASS { 0.0 } else { -slope[row] / sphere.radius / scaling.reach },
                );
            limits.push(Limit { node: index, excess: (1.0 + HEADROOM - heights[index]) / scaling.reach, gradient });
        }
    }
    // The minimum fuel is sought anyway in the other case, and is then compared with the dry mass.
    if mission.objective == Objective::MinTime && mission.dry_mass > 0.0 {
        let (unit, mut gradient) = (scaling.states[LOG_MASS], State::zeros());
        gradient[LOG_MASS] = -1.0 / unit;
        let excess = (mission.dry_mass.ln() + HEADROOM - iterate.last().state[LOG_MASS]) / unit;
        limits.push(Limit { node: last, excess, gradient });
    }
    limits
}

/// The sum of what the limits are broken by.
pub fn violation(limits: &[Limit]) -> f64 {
    limits.iter().map(|limit| limit.excess.max(0.0)).sum()
}
