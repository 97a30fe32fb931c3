//! The curvature that linearization drops, learnt from the last steps.
//!
//! One step weight cannot serve both the walls of a valley and its floor. So each step is kept with the change of the
//! Lagrangian's gradient over it, and the subproblem's squares get a BFGS update from those.

use crate::formulation::Formulation;
use crate::numerics::quasi_newton::Secant;
use crate::scvx::mesh::iterate::{Control, Iterate, LOG_MASS, State, Step};
use crate::scvx::mesh::model::Model;
use nalgebra::{DVector, Vector3};

/// The numbers of a node: its state, and then its control. In bang-bang form that is a vector across its direction.
pub const NODE: usize = 11;

/// Where the parameters and the switches of an iterate follow its nodes, in one vector of them all.
pub fn offsets(iterate: &Iterate) -> [usize; 3] {
    let parameters = NODE * iterate.nodes.len();
    let switches = parameters + iterate.boundary.parameters.len();
    [parameters, switches, switches + iterate.switches.as_ref().map_or(0, Vec::len) + 2 * iterate.directions.len()]
}

/// The secant of a step that led from one model to another, at these prices of the defects.
pub fn secant(formulation: &Formulation, [old, new]: [&Model; 2], step: &Step, multipliers: &[State]) -> Secant {
    let [_, switches, size] = offsets(&old.iterate);
    let node = |index: usize| {
        let control = in_axes(&old.iterate, index, step.controls[index]);
        step.states[index].data.0[0].into_iter().chain(control.data.0[0])
    };
    let all = (0..step.states.len()).flat_map(node).chain(step.parameters.iter().chain(&step.switches).copied());
    let [before, after] = [old, new].map(|model| gradient(formulation, model, multipliers));
    let mut change = &after - &before;
    // A switch that goes into the dark loses its effect at once, which is no curvature.
    (switches..size).filter(|&index| before[index] == 0.0 || after[index] == 0.0).for_each(|index| change[index] = 0.0);

    Secant { step: DVector::from_iterator(size, all), change }
}

/// The gradient of the defects, each at its price.
pub fn gradient(formulation: &Formulation, model: &Model, prices: &[State]) -> DVector<f64> {
    let [parameters, switches, size] = offsets(&model.iterate);
    let mut gradient = DVector::zeros(size);
    for (index, (segment, price)) in
        model.segments.iter().zip(prices).enumerate().filter(|own| *own.1.1 != State::zeros())
    {
        for (side, by_state) in [segment.transition.tr_mul(price), -price].into_iter().enumerate() {
            let by_control = in_axes(&model.iterate, index + side, segment.convolution[side].tr_mul(price));
            let own = gradient.as_mut_slice()[NODE * (index + side)..].iter_mut();
            own.zip(by_state.iter().chain(&by_control)).for_each(|(sum, slope)| *sum += slope);
        }
        for parameter in 0..model.ends.len() {
            gradient[parameters + parameter] += price.dot(&model.mesh_slope(formulation, index, segment, parameter));
        }
        segment.switches.iter().for_each(|switch| gradient[switches + switch.index] += price.dot(&switch.effect));
    }
    // But for the mass, the state at an end follows from the parameters.
    for (side, node) in [0, model.segments.len()].into_iter().enumerate() {
        let by_state =
            State::from_fn(
                |row, _| if row == LOG_MASS { 0.0 } else { std::mem::take(&mut gradient[NODE * node + row]) },
            );
        model
            .ends
            .iter()
            .enumerate()
            .for_each(|(index, ends)| gradient[parameters + index] += by_state.dot(&ends[side].state));
    }
    gradient
}

/// A change of a node's control variables, or a gradient by them, in axes that stay as the node turns.
fn in_axes(iterate: &Iterate, node: usize, own: Control) -> Control {
    if iterate.switches.is_none() {
        return own;
    }
    let [across, along] = iterate.nodes[node].tangents().map(Vector3::from);
    (across * own[0] + along * own[1]).push(0.0)
}

/// Takes secants over to an iterate that has been revised, if it has the same nodes. A switch that is new has no part in them.
pub fn carry_over(secants: &mut Vec<Secant>, old: &Iterate, new: &Iterate) {
    let (Some(from), Some(to)) = (&old.switches, &new.switches) else { return secants.clear() };
    if old.nodes.len() != new.nodes.len() || !new.directions.is_empty() {
        return secants.clear();
    }
    let [_, switches, size] = offsets(new);
    let source = |index: usize| match index.checked_sub(switches) {
        Some(switch) => from.binary_search_by(|own| own.total_cmp(&to[switch])).ok().map(|own| switches + own),
        None => Some(index),
    };
    for vector in secants.iter_mut().flat_map(|own| [&mut own.step, &mut own.change]) {
        *vector = DVector::from_fn(size, |index, _| source(index).map_or(0.0, |index| vector[index]));
    }
}
