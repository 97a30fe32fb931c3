//! What every first iterate needs: how many nodes it has, a control that the engine allows, and exact ends.

use super::iterate::{Iterate, LOG_MASS, Node};
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::limits::MAX_NODES;
use crate::numerics::vector::norm;

/// The nodes for each of the first revolutions, and for each later one. With far fewer the duals no longer start the
/// shooter; over many revolutions the errors of a coarse mesh average out.
const FIRST_REVOLUTIONS: f64 = 30.0;
const FIRST_REVOLUTIONS_NODES: f64 = 14.0;
const LATER_REVOLUTIONS_NODES: f64 = 8.0;
/// Enough to show the two or three burns of a transfer of under one revolution.
const LEAST_NODES: f64 = 20.0;

/// Where to put the nodes.
#[derive(Clone, Copy, Debug)]
pub enum Spacing {
    /// So many, evenly in the independent variable.
    Even(usize),
    /// As many as the revolutions call for, and more of them where the orbit is slow.
    Natural,
}

impl Spacing {
    pub fn nodes(self, revolutions: f64) -> usize {
        match self {
            Self::Even(nodes) => nodes,
            Self::Natural => ((FIRST_REVOLUTIONS_NODES * revolutions.min(FIRST_REVOLUTIONS)
                + LATER_REVOLUTIONS_NODES * (revolutions - FIRST_REVOLUTIONS).max(0.0))
            .max(LEAST_NODES) as usize
                + 1)
            .min(MAX_NODES),
        }
    }
}

/// The node with as much of this control as the engine allows.
pub fn powered(formulation: &Formulation, mut node: Node, push: &[f64; 3]) -> Node {
    node.control = [push[0], push[1], push[2], norm(push)].into();
    node.clip(formulation);
    node
}

/// The iterate of these nodes, with its ends made exact.
pub fn pinned(formulation: &Formulation, boundary: &BoundaryParameters, mut nodes: Vec<Node>) -> Iterate {
    nodes[0].state[LOG_MASS] = 0.0;
    Iterate { nodes, boundary: boundary.clone() }.moved_to(formulation, boundary.clone())
}
