//! Fits the mesh to the shadow and the forced coasts.
//!
//! Each edge of a forced coast gets two nodes at the same point, one lit and one dark, so that the engine stops at once.
//! The edges are found on the current path, and found again as the path moves.

use super::discretize::Trace;
use super::iterate::{Iterate, Node};
use crate::formulation::Formulation;
use crate::numerics::real::part;
use crate::numerics::root::first_crossing;
use rayon::prelude::*;

/// The engine stops at this margin, so that small later steps do not carry a burn into the forced coast.
pub const GUARD: f64 = 2e-4;
/// A node within this share of a segment of an edge gives way to it.
const CROWDED: f64 = 0.1;
/// The most edges in one segment. More are the flicker of a path that grazes the shadow.
const MAX_EDGES: usize = 16;
/// A control above this share of the rating at an edge is a burn, and not Clarabel's rounding.
const BURNING: f64 = 1e-2;

fn margin(formulation: &Formulation, iterate: &Iterate, node: &Node) -> f64 {
    let (time, state) = formulation.cartesian(node.at, &node.orbit());
    let ends = [iterate.nodes[0].time(formulation), iterate.last().time(formulation)];
    formulation.mission.forced_coasts.margin(time, &formulation.frame.vector_to_parent(&part(&state, 0)), ends) - GUARD
}

/// How far the worst node is on the wrong side of its edge, or off it, as a margin.
pub fn misfit(formulation: &Formulation, iterate: &Iterate) -> f64 {
    let wrong = |node: &Node| match margin(formulation, iterate, node) {
        margin if node.is_edge => margin.abs(),
        margin if node.is_dark => margin,
        margin => -margin,
    };
    if formulation.mission.forced_coasts.is_empty() { 0.0 } else { iterate.nodes.iter().map(wrong).fold(0.0, f64::max) }
}

/// Whether some burn runs right up to a forced coast, which therefore shapes the answer.
pub fn is_active(iterate: &Iterate) -> bool {
    iterate.nodes.iter().any(|node| node.is_edge && node.control.xyz().norm() > BURNING)
}

/// The same trajectory on a mesh whose edges are those of its own path.
pub fn fit(formulation: &Formulation, iterate: &Iterate, traces: &[Trace]) -> Iterate {
    let old = &iterate.nodes;
    let is_dark: Vec<_> = old.iter().map(|node| margin(formulation, iterate, node) < 0.0).collect();
    // The fractions of each segment at which the light changes. The path is bent to meet the next node, so that the
    // changes agree with the nodes on both sides whatever the defects.
    let point = |index: usize, fraction: f64| traces[index].bent_to(&old[index + 1], fraction);
    let edges_of = |index: usize| {
        let mut edges: Vec<f64> = Vec::new();
        while edges.len() < MAX_EDGES && old[index].at < old[index + 1].at {
            let sign = if is_dark[index] == edges.len().is_multiple_of(2) { -1.0 } else { 1.0 };
            let Some(edge) = first_crossing(
                |at| sign * margin(formulation, iterate, &point(index, at)),
                edges.last().copied().unwrap_or(0.0),
                1.0,
            ) else {
                break;
            };
            edges.push(edge);
        }
        edges
    };
    let edges: Vec<_> = (0..traces.len()).into_par_iter().map(edges_of).collect();
    let mut nodes = Vec::with_capacity(old.len());
    for (index, node) in old.iter().enumerate() {
        let is_crowded = index > 0 && index < traces.len() && {
            edges[index - 1].last().is_some_and(|edge| *edge > 1.0 - CROWDED)
                || edges[index].first().is_some_and(|edge| *edge < CROWDED)
        };
        // An old edge stays as a plain node if the new one is far, lest the segment around it grow long.
        let is_twin = index > 0 && old[index - 1].at == node.at;
        let has_twin_near_edge = old.get(index + 1).is_some_and(|next| next.at == node.at)
            && edges.get(index + 1).and_then(|edges| edges.first()).is_some_and(|edge| *edge < CROWDED);
        if !(is_crowded || is_twin || has_twin_near_edge) {
            nodes.push(lit_or_dark(*node, is_dark[index], false, &old[index..]));
        }
        for (count, &fraction) in edges.get(index).into_iter().flatten().enumerate() {
            let was_dark = is_dark[index] == count.is_multiple_of(2);
            // The lit node takes over the control of the old edge nearby, if there was one.
            let near = &old[index.saturating_sub(1)..(index + 3).min(old.len())];
            nodes.extend([was_dark, !was_dark].map(|is_dark| lit_or_dark(point(index, fraction), is_dark, true, near)));
        }
    }
    Iterate { nodes, boundary: iterate.boundary.clone() }
}

fn lit_or_dark(mut node: Node, is_dark: bool, is_edge: bool, near: &[Node]) -> Node {
    let donor = near
        .iter()
        .take(4)
        .filter(|old| old.is_edge && !old.is_dark)
        .min_by(|a, b| (a.at - node.at).abs().total_cmp(&(b.at - node.at).abs()));
    if is_dark {
        (node.control, node.allowance) = (Default::default(), 0.0);
    } else if let Some(donor) = donor.filter(|_| is_edge || node.is_dark) {
        (node.control, node.allowance) = (donor.control, donor.allowance);
    } else if node.is_dark {
        node.allowance = 1.0;
    }
    Node { is_dark, is_edge, ..node }
}
