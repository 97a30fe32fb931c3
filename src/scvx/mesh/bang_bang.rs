//! The order of the burns and the mesh of their directions: how they are first found, and revised by the duals.

use super::adjoint::{Adjoint, Sample};
use super::iterate::{Iterate, Node};
use super::trace::Trace;
use crate::dynamics::steering::Face;
use crate::formulation::Formulation;
use crate::mission::Objective;
use crate::numerics::order::Sort;
use crate::numerics::real::largest;
use crate::numerics::vector::norm;
use crate::trajectory::burns::{Setting, switches};

/// A node with more throttle than this keeps its direction when the form changes.
const BURNING: f64 = 0.1;
/// An arc has collapsed if it is shorter than this share of the mean burn and S is against it, or shorter than its
/// square.
const COLLAPSED: f64 = 3e-3;
/// A burn of less canonical delta-v than this is rounding, though all the others be as small.
const NO_IMPULSE: f64 = 1e-12;
/// A peak of S asks for an arc of its own if it is so many times as high as S at the switches on both sides. A lower
/// one is reached by moving those.
const APART: f64 = 5.0;
/// The most parts into which one pass cuts a segment.
const MAX_PARTS: f64 = 4.0;

/// Points a node along the primer. A run under burn rules starts without one, so its nodes weigh the same.
pub fn steer(formulation: &Formulation, node: &mut Node, adjoint: &Adjoint) {
    let primer = adjoint.at(node.at).primer;
    node.point_along(&primer);
    node.weight = if formulation.mission.burn_rules.is_some() { 1.0 } else { norm(&primer).max(f64::EPSILON) };
}

fn face_of(formulation: &Formulation, node: &Node) -> Option<Face> {
    formulation.best_face(node.at, &node.orbit(), &node.control.xyz().into())
}

/// Points along the primer each node that is held by other bounds than the primer would be. Beyond a bound a node has no
/// effect across it, so no step would bring it back. Says whether there were any.
pub fn release(formulation: &Formulation, iterate: &mut Iterate, adjoint: &Adjoint) -> bool {
    let mut is_changed = false;
    for node in &mut iterate.nodes {
        let mut best = *node;
        steer(formulation, &mut best, adjoint);
        let faces = face_of(formulation, node).zip(face_of(formulation, &best));
        if faces.is_some_and(|(own, best)| !own.is_free() && !own.is_like(&best)) {
            (*node, is_changed) = (best, true);
        }
    }
    is_changed
}

/// The burns at full thrust that give the impulses of a first-order hold, which is known at these points.
pub fn from_hold(formulation: &Formulation, held: &Iterate, points: &[Node], adjoint: &Adjoint) -> Iterate {
    let (mission, span) = (formulation.mission, [held.nodes[0].at, held.last().at]);
    let setting = |node: &Node| Setting {
        at: node.at,
        throttle: (node.control.xyz().norm() / node.thrust_bound(formulation)).min(1.0),
        is_lit: adjoint.at(node.at).is_lit,
        radian: node.radian(formulation),
    };
    let (settings, mut nodes) = (Vec::from_iter(points.iter().map(setting)), held.nodes.clone());
    for (node, old) in nodes.iter_mut().zip(&held.nodes) {
        steer(formulation, node, adjoint);
        if setting(old).throttle > BURNING && face_of(formulation, node).is_none_or(|face| face.is_free()) {
            node.point_along(&old.control.xyz().into());
        }
    }
    let is_always_on = mission.objective == Objective::MinTime
        && mission.dry_mass == 0.0
        && mission.tour.is_none()
        && !formulation.may_idle();
    let places = if is_always_on { span.to_vec() } else { switches(&settings, false) };
    let switches = Some(places.into_iter().map(|at| at.clamp(span[0], span[1])).collect());
    Iterate { nodes, switches, is_steered: !mission.pointing.is_empty(), ..held.clone() }
}

/// Takes out the burns and the coasts that have shrunk to nothing. Under burn rules a coast stays, however short.
pub fn prune(formulation: &Formulation, iterate: &mut Iterate, adjoint: &Adjoint) {
    let Some(old) = &iterate.switches else { return };
    let mean_burn = old.chunks(2).map(|burn| burn[1] - burn[0]).sum::<f64>() / (old.len() / 2) as f64;
    let segment = (iterate.last().at - iterate.nodes[0].at) / iterate.nodes.len() as f64;
    if let Some(rules) = formulation.mission.burn_rules {
        let shortest = if rules.min_length > 0.0 { 0.0 } else { mean_burn.min(segment) * COLLAPSED.powi(2) };
        let is_kept = Vec::from_iter(old.chunks(2).map(|burn| burn[1] - burn[0] > shortest));
        return iterate.retain_burns(|burn| is_kept[burn]);
    }
    let (edges, mut kept) = ([&[iterate.nodes[0].at], &old[..], &[iterate.last().at]].concat(), Vec::new());
    for (index, arc) in edges.windows(2).enumerate() {
        let (is_on, middle) = (index % 2 == 1, adjoint.at(arc[0].midpoint(arc[1])));
        let is_unwanted = wrong_sign(&middle, is_on) > COLLAPSED.powi(2) * norm(&middle.primer);
        let shortest = mean_burn.min(segment) * COLLAPSED * if is_unwanted { 1.0 } else { COLLAPSED };
        let shortest = shortest.max(f64::from(is_on) * NO_IMPULSE / formulation.mission.engine.rating);
        if is_on == (arc[1] - arc[0] > shortest) && arc[0] < arc[1] {
            if kept.pop_if(|end| *end == arc[0]).is_none() {
                kept.push(arc[0]);
            }
            kept.push(arc[1]);
        }
    }
    iterate.switches = Some(kept);
}

fn wrong_sign(sample: &Sample, is_on: bool) -> f64 {
    if is_on { -sample.switching } else { sample.switching }
}

/// Adds an arc of no length, from which one can grow, at each peak of S that has the wrong sign by more than this share
/// of the primer. Says whether it added any.
pub fn seed(iterate: &mut Iterate, adjoint: &Adjoint, least: f64) -> bool {
    let (samples, Some(switches), mut seeds) = (&adjoint.samples, &iterate.switches, Vec::new()) else { return false };
    let unbalanced = |at: f64| {
        let next = switches.partition_point(|&switch| switch <= at);
        let sides =
            [next.wrapping_sub(1), next].into_iter().filter_map(|side| switches.get(side)).map(|&at| adjoint.at(at));
        let is_free = |side: &Sample| side.is_lit && samples[0].at < side.at && side.at < samples[samples.len() - 1].at;
        largest(sides.filter(is_free).map(|side| side.switching))
    };
    for (index, here) in samples.iter().enumerate().filter(|(_, sample)| sample.is_lit) {
        let sides = [index.wrapping_sub(1), index + 1].map(|side| samples.get(side).filter(|sample| sample.is_lit));
        let Some(inner) = sides[0].or(sides[1]) else { continue };
        // At an end of the flight or of the light, the seed lies just inside.
        let is_on = iterate
            .is_on(here.at + if sides[0].and(sides[1]).is_some() { 0.0 } else { COLLAPSED * (inner.at - here.at) });
        let point = |sample: &Sample| (sample.at - here.at, wrong_sign(sample, is_on) - wrong_sign(here, is_on));
        let (offset, rise) = match sides.map(|side| side.map(point)) {
            [Some(before), Some(after)] if before.1.max(after.1) < 0.0 => vertex(before, after),
            [Some(side), None] | [None, Some(side)] if side.1 < 0.0 => (COLLAPSED * side.0, 0.0),
            _ => continue,
        };
        let least = (least * norm(&here.primer)).max(APART * unbalanced(here.at));
        if wrong_sign(here, is_on) + rise > least && iterate.is_on(here.at + offset) == is_on {
            seeds.push(here.at + offset);
        }
    }
    let mut switches = [&switches[..], &seeds, &seeds].concat();
    switches.order_by(f64::total_cmp);
    iterate.switches = Some(switches);
    !seeds.is_empty()
}

/// The top of the parabola through the origin and a lower point on each side.
fn vertex(before: (f64, f64), after: (f64, f64)) -> (f64, f64) {
    let curvature = (after.1 / after.0 - before.1 / before.0) / (after.0 - before.0);
    let place = 0.5 * (after.0 - after.1 / after.0 / curvature);
    (place, -curvature * place * place)
}

/// Into how many parts to cut each segment, for the losses to add up to `target` with the fewest nodes.
pub fn parts(losses: &[f64], target: f64) -> Vec<usize> {
    // A segment cut into m parts keeps 1/m^4 of its loss, which makes the best m go as the loss's fifth root.
    let roots = Vec::from_iter(losses.iter().map(|loss| loss.max(0.0).powf(0.2)));
    let factor = (roots.iter().sum::<f64>() / target).powf(0.25);
    roots.iter().map(|root| (root * factor).round().clamp(1.0, MAX_PARTS) as usize).collect()
}

/// The same trajectory on a finer mesh.
pub fn split(formulation: &Formulation, iterate: &Iterate, traces: &[Trace], parts: &[usize]) -> Iterate {
    let mut nodes = vec![iterate.nodes[0]];
    for ((next, trace), &parts) in iterate.nodes[1..].iter().zip(traces).zip(parts) {
        for mut node in (1..parts).map(|part| trace.bent_to(next, part as f64 / parts as f64)) {
            if iterate.switches.is_some() {
                node.weight = node.control.xyz().norm().max(f64::EPSILON);
                node.point_along(&node.control.xyz().into());
            } else {
                node.clip(formulation);
            }
            nodes.push(Node { watched: nodes[nodes.len() - 1].watched, ..node });
        }
        nodes.push(*next);
    }
    Iterate { nodes, ..iterate.clone() }
}
