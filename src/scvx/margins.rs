//! Makes the limits that are imposed at the nodes hold between them too.
//!
//! The held acceleration is a chord of the curved limit T/m, the true mass is a little above the relaxed one, and an
//! orbit dips between nodes. Each is measured along the path and taken off the nodes on both sides.

use super::discretize::Trace;
use super::iterate::{Iterate, LOG_MASS, SIZE};
use super::limits::distance;
use crate::formulation::Formulation;
use crate::numerics::root::{minimum, sampled_peak};

/// The points of a segment through which the peak of the throttle is fitted. It has one hump at most.
const SAMPLES: usize = 8;
/// No segment dips to a minimum radius from nodes that are this many radii away.
const DIP_RADII: f64 = 1.5;
/// The golden sections that find a dip. Its depth is then good to 1e-9, the square of what is left of the segment.
const DIP_SECTIONS: usize = 22;
/// A control below this share of the largest is the interior-point method's way of saying zero.
const IDLE: f64 = 1e-4;

/// Switches the engine off for good at the nodes where it idles.
pub fn pin_coasts(iterate: &mut Iterate) {
    let idle = IDLE * iterate.nodes.iter().map(|node| node.control[SIZE]).fold(0.0, f64::max);
    for node in iterate.nodes.iter_mut().filter(|node| node.control.xyz().norm() < idle) {
        node.allowance = 0.0;
        node.control.fill(0.0);
    }
}

/// Sets each node's allowance and dip from the path as traced, with this share of the limit to spare.
pub fn tighten(formulation: &Formulation, iterate: &mut Iterate, traces: &[Trace], headroom: f64) {
    let mut overshoots = vec![0.0f64; iterate.nodes.len()];
    let mut true_log_mass = iterate.nodes[0].state[LOG_MASS];
    for (index, trace) in traces.iter().enumerate() {
        let (from, to) = (&iterate.nodes[index], &iterate.nodes[index + 1]);
        let (ceilings, offset) =
            ([from.ceiling(formulation), to.ceiling(formulation)], true_log_mass - from.state[LOG_MASS]);
        let overshoot = sampled_peak(&std::array::from_fn::<_, { SAMPLES + 1 }, _>(|sample| {
            let fraction = sample as f64 / SAMPLES as f64;
            let mut node = trace.node(fraction);
            node.state[LOG_MASS] += offset;
            let relaxed = (1.0 - fraction) * from.control.xyz().norm() + fraction * to.control.xyz().norm();
            let straightness = if relaxed > 0.0 { node.control.xyz().norm() / relaxed } else { 1.0 };
            (ceilings[0] + fraction * (ceilings[1] - ceilings[0])) * straightness / node.ceiling(formulation)
        }));
        true_log_mass = trace.node(1.0).state[LOG_MASS] + offset;
        overshoots[index..index + 2].iter_mut().for_each(|worst| *worst = worst.max(overshoot));
    }
    for (node, overshoot) in iterate.nodes.iter_mut().zip(overshoots).filter(|(node, _)| node.allowance > 0.0) {
        node.allowance = (1.0 - headroom) / overshoot;
        node.clip(formulation);
    }
    measure_dips(formulation, iterate, traces);
}

fn measure_dips(formulation: &Formulation, iterate: &mut Iterate, traces: &[Trace]) {
    iterate.nodes.iter_mut().for_each(|node| node.dip = 0.0);
    for sphere in &formulation.mission.minimum_radii {
        for (index, trace) in traces.iter().enumerate() {
            let height = |fraction: f64| {
                let node = trace.node(fraction);
                distance(formulation, sphere, node.at, &node.orbit())
            };
            let lower = height(0.0).min(height(1.0));
            if lower < DIP_RADII * sphere.radius {
                let dip = lower - minimum(height, 0.0, 1.0, DIP_SECTIONS).1;
                iterate.nodes[index..index + 2].iter_mut().for_each(|node| node.dip = node.dip.max(dip));
            }
        }
    }
}
