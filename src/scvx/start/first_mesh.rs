//! What every first iterate needs: how many nodes it has, a control that the engine allows, and exact ends.

use crate::formulation::options::{MeshDensity, ScvxOptions};
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::limits::MAX_NODES;
use crate::numerics::cumulative::Cumulative;
use crate::numerics::vector::norm;
use crate::scvx::mesh::iterate::{Iterate, LOG_MASS, Node};
use crate::scvx::mesh::trace::trace;
use crate::scvx::region::nonlinearity::indices;
use crate::scvx::region::trust_region::Index;

/// The nodes for each of the first revolutions, and for each later one. With far fewer the duals no longer start the
/// shooter; over many revolutions the errors of a coarse mesh average out.
const FIRST_REVOLUTIONS: f64 = 30.0;
const FIRST_REVOLUTIONS_NODES: f64 = 14.0;
const LATER_REVOLUTIONS_NODES: f64 = 8.0;
/// Enough to show the two or three burns of a transfer of under one revolution.
const LEAST_NODES: f64 = 20.0;

/// The integrator's tolerance for moving the nodes of a guess, whose defects are far larger.
const ACCURACY: f64 = 1e-6;

/// Where to put the nodes.
#[derive(Clone, Copy, Debug)]
pub enum Spacing {
    /// So many, evenly in the independent variable.
    Even(usize),
    /// As many as the revolutions call for, and more of them where the orbit is slow.
    Natural,
    /// The same with every other one left out.
    Coarse,
}

impl Spacing {
    pub fn nodes(self, revolutions: f64) -> usize {
        match self {
            Self::Even(nodes) => nodes,
            Self::Coarse => Self::Natural.nodes(revolutions).div_ceil(2),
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
    Iterate { nodes, switches: None, boundary: boundary.clone(), directions: Vec::new(), is_steered: false }
        .moved_to(formulation, boundary.clone())
}

/// The guess with the mass and the density of nodes that the options ask for. The index is taken in `sizes`.
pub fn as_asked(formulation: &Formulation, mut guess: Iterate, options: &ScvxOptions, sizes: &[f64; 6]) -> Iterate {
    if let Some(ratio) = options.guess_mass_ratio {
        let (first, last) = (guess.nodes[0], *guess.last());
        for node in &mut guess.nodes {
            node.state[LOG_MASS] = first.state[LOG_MASS] + ratio.ln() * (node.at - first.at) / (last.at - first.at);
        }
    }
    match options.mesh {
        MeshDensity::Geometry => guess,
        MeshDensity::Index => spread_by_index(formulation, &guess, sizes).unwrap_or(guess),
    }
}

/// The same path on as many nodes, placed so that each segment has the same nonlinearity index (Tafazzol 3.33).
fn spread_by_index(formulation: &Formulation, guess: &Iterate, sizes: &[f64; 6]) -> Option<Iterate> {
    let weights: Vec<f64> =
        indices(formulation, guess, Index::Tensor, sizes).iter().map(|row| row.iter().sum()).collect();
    let traces = trace(formulation, guess, ACCURACY).ok()?;
    if weights.is_empty() || !weights.iter().all(|weight| weight.is_normal()) {
        return None;
    }
    let node = |place: f64| {
        let segment = (place as usize).min(traces.len() - 1);
        let mut node = traces[segment].bent_to(&guess.nodes[segment + 1], place - segment as f64);
        node.clip(formulation);
        node
    };
    let mut nodes: Vec<_> = Cumulative::of(weights).even_places(guess.nodes.len()).map(node).collect();
    (nodes[0], nodes[traces.len()]) = (guess.nodes[0], *guess.last());
    Some(Iterate { nodes, switches: None, boundary: guess.boundary.clone(), directions: Vec::new(), is_steered: false })
}
