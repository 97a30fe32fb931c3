//! Makes the thrust bound of a first-order hold, which is imposed at the nodes, hold between them too.
//!
//! The held acceleration is a chord of the curved bound T/m, and the true mass is a little above the relaxed one. What
//! both add to the throttle is measured along the path, and taken off the nodes on both sides.

use super::allowed::Allowed;
use super::iterate::{Iterate, LOG_MASS, Node, SIZE};
use super::limit_point::departure;
use super::trace::Trace;
use crate::formulation::Formulation;
use crate::mission::constraint::Treatment;
use crate::numerics::root::{minimum, sampled_peak};

/// The points of a segment through which the peak of the throttle is fitted. It has one hump at most.
const SAMPLES: usize = 8;
/// The golden sections that find by how much the margin of a user's relation on the thrust sags within a segment.
const SECTIONS: usize = 16;
/// A control below this share of the largest is the interior-point method's way of saying zero.
const IDLE: f64 = 1e-4;

/// Switches the engine off for good at the nodes where it idles.
pub fn pin_coasts(iterate: &mut Iterate) {
    let idle = IDLE * iterate.nodes.iter().map(|node| node.control[SIZE]).fold(0.0, f64::max);
    for node in iterate.nodes.iter_mut().filter(|node| node.control.xyz().norm() < idle) {
        node.bound_share = 0.0;
        node.control.fill(0.0);
    }
}

/// Sets each node's share of the bound from the path as traced, with this share of it to spare.
pub fn back_off(formulation: &Formulation, iterate: &mut Iterate, traces: &[Trace], headroom: f64) {
    let mut overshoots = vec![0.0f64; iterate.nodes.len()];
    let (mut true_log_mass, first) = (iterate.nodes[0].state[LOG_MASS], departure(formulation, iterate));
    let mut sags = vec![0.0f64; iterate.nodes.len()];
    for (index, trace) in traces.iter().enumerate() {
        let (from, to) = (&iterate.nodes[index], &iterate.nodes[index + 1]);
        let (bounds, offset) =
            ([from, to].map(|node| node.thrust_bound(formulation)), true_log_mass - from.state[LOG_MASS]);
        let overshoot = sampled_peak(&std::array::from_fn::<_, { SAMPLES + 1 }, _>(|sample| {
            let fraction = sample as f64 / SAMPLES as f64;
            let mut node = trace.node(fraction);
            node.state[LOG_MASS] += offset;
            let relaxed = (1.0 - fraction) * from.control.xyz().norm() + fraction * to.control.xyz().norm();
            let straightness = if relaxed > 0.0 { node.control.xyz().norm() / relaxed } else { 1.0 };
            (bounds[0] + fraction * (bounds[1] - bounds[0])) * straightness / node.thrust_bound(formulation)
        }));
        if formulation.mission.has(Treatment::Throttle) {
            let margin = |mut node: Node, offset: f64| {
                node.state[LOG_MASS] += offset;
                let node = node.steered(formulation);
                Allowed { formulation, node, times: [from, to].map(|end| end.time(formulation)), first: &first }
                    .margin(&node.control.xyz())
            };
            let flown = |fraction: f64| margin(trace.node(fraction), offset);
            let least = minimum(flown, 0.0, 1.0, SECTIONS).1.min(flown(0.0)).min(flown(1.0));
            let sag = margin(*from, 0.0).min(margin(*to, 0.0)) - least;
            sags[index..index + 2].iter_mut().for_each(|worst| *worst = worst.max(sag));
        }
        true_log_mass = trace.node(1.0).state[LOG_MASS] + offset;
        overshoots[index..index + 2].iter_mut().for_each(|worst| *worst = worst.max(overshoot));
    }
    for (node, (overshoot, sag)) in
        iterate.nodes.iter_mut().zip(overshoots.into_iter().zip(sags)).filter(|(node, _)| node.bound_share > 0.0)
    {
        (node.bound_share, node.headroom) = ((1.0 - headroom) / overshoot, sag + headroom);
        node.clip(formulation);
    }
}
