//! Mesh refinement, led by how much each segment loses against the minimum principle.
//!
//! With the subproblem's costates, the Hamiltonian of the held control exceeds its least value wherever the hold
//! ramps through a switch, cuts the corner of a turning thrust, or misses a short burn. The integral of that excess
//! estimates the cost that a finer mesh would win.

use super::discretize::{Trace, rates};
use super::iterate::{Iterate, Node, SIZE, State};
use crate::formulation::Formulation;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants, part};
use crate::numerics::vector::{dot, norm};

/// The share of the final mass that a mesh may lose, up to so many revolutions.
pub const TOLERANCE: f64 = 2e-5;
const TOLERANCE_REVOLUTIONS: f64 = 12.0;
/// The points in each segment at which the excess is taken. Fewer miss a short burn.
const SAMPLES: usize = 4;
/// The most parts into which one pass cuts a segment. The switches move as the mesh improves.
const MAX_PARTS: f64 = 4.0;

/// The share of the final mass that a mesh may lose. It grows with the revolutions, to bound the nodes.
pub fn usual_tolerance(revolutions: f64) -> f64 {
    TOLERANCE * (revolutions / TOLERANCE_REVOLUTIONS).max(1.0)
}

/// The derivatives of the Hamiltonian by the four controls, per unit of the independent variable.
pub fn control_prices(formulation: &Formulation, node: &Node, costate: &State) -> [f64; 4] {
    let control = std::array::from_fn(|i| Jet::<f64, 4>::variable(node.control[i], i));
    let rates =
        rates(formulation, Real::constant(node.at), &constants(&node.state.into()), &control, Real::constant(1.0));
    std::array::from_fn(|i| (0..7).map(|row| costate[row] * rates[row].slope[i]).sum())
}

/// The cost that each segment loses.
pub fn losses(formulation: &Formulation, iterate: &Iterate, traces: &[Trace], costates: &[State]) -> Vec<f64> {
    let loss = |(index, trace): (usize, &Trace)| {
        let (from, to) = (&iterate.nodes[index], &iterate.nodes[index + 1]);
        if from.allowance == 0.0 && to.allowance == 0.0 {
            return 0.0;
        }
        let excess = |sample: usize| {
            let fraction = (sample as f64 + 0.5) / SAMPLES as f64;
            let node = trace.node(fraction);
            let prices = control_prices(formulation, &node, &costates[index].lerp(&costates[index + 1], fraction));
            let (steering, thrust) = (part(&prices, 0), part(node.control.as_slice(), 0));
            let best = (prices[SIZE] - norm(&steering)).min(0.0) * node.ceiling(formulation);
            (dot(&steering, &thrust) + prices[SIZE] * norm(&thrust) - best).abs()
        };
        (0..SAMPLES).map(excess).sum::<f64>() * (to.at - from.at) / SAMPLES as f64
    };
    traces.iter().enumerate().map(loss).collect()
}

/// Into how many parts to cut each segment, for the losses to add up to `target` with the fewest nodes.
pub fn parts(losses: &[f64], target: f64) -> Vec<usize> {
    // A segment cut into m parts keeps 1/m^2 of its loss, which makes the best m go as the loss's cube root.
    let factor = (losses.iter().map(|loss| loss.cbrt()).sum::<f64>() / target).sqrt();
    losses.iter().map(|loss| (loss.cbrt() * factor).round().clamp(1.0, MAX_PARTS) as usize).collect()
}

/// The same trajectory on a finer mesh.
pub fn split(formulation: &Formulation, iterate: &Iterate, traces: &[Trace], parts: &[usize]) -> Iterate {
    let mut nodes = Vec::with_capacity(parts.iter().sum::<usize>() + 1);
    for ((pair, trace), &parts) in iterate.nodes.windows(2).zip(traces).zip(parts) {
        nodes.push(pair[0]);
        nodes.extend((1..parts).map(|part| {
            let mut node = trace.bent_to(&pair[1], part as f64 / parts as f64);
            node.is_dark = pair[0].is_dark;
            node.allowance = pair[0].allowance.max(pair[1].allowance);
            node.clip(formulation);
            node
        }));
    }
    nodes.push(*iterate.last());
    Iterate { nodes, boundary: iterate.boundary.clone() }
}
