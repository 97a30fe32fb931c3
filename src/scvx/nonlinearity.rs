//! The directional nonlinearity index, which scales the trust region by segment and state (Tafazzol 3.28 to 3.35).
//!
//! For state e it is the change of the state transition matrix per unit of that state, over the matrix itself, both
//! in the entrywise 1-norm. The change comes from the second-order state transition tensor, or from sampling.

use super::discretize::{Hold, each_segment, flow};
use super::iterate::{Iterate, LOG_MASS, Node};
use crate::formulation::Formulation;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Diverged;
use crate::numerics::packed::{Packed, Pair, Portable};
use crate::numerics::real::Real;
use nalgebra::Matrix6;

/// An index only scales a radius, so it needs few digits.
const TOLERANCE: f64 = 1e-5;
/// The size of the sampled perturbations, in the states' own sizes.
const PERTURBATION: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Index {
    Tensor,
    Sampled,
}

/// The state transition matrix of a segment, and its derivative by each first state (3.30).
pub fn tensor(
    formulation: &Formulation,
    from: &Node,
    to: &Node,
    tolerance: f64,
) -> Result<(Matrix6<f64>, [Matrix6<f64>; 6]), Diverged> {
    type First = Packed<Pair<Portable>>;
    type Second = Jet<First, 1>;
    let (hold, first) = (Hold::between(from, to), [0, 1, 2, 3, 4, 5].map(|i| First::variable(from.state[i], i)));
    let (mut transition, mut slices) = (Matrix6::zeros(), [Matrix6::zeros(); 6]);
    for (direction, slice) in slices.iter_mut().enumerate() {
        let mut start =
            std::array::from_fn(|i| Second::lift(if i == LOG_MASS { First::constant(0.0) } else { first[i] }));
        start[direction] = Second::variable(first[direction], 0);
        let end = flow(formulation, start, &hold, tolerance)?;
        transition = Matrix6::from_fn(|row, column| end[row].value.slope(column));
        *slice = Matrix6::from_fn(|row, column| end[row].slope[0].slope(column));
    }
    Ok((transition, slices))
}

fn transition(formulation: &Formulation, from: &Node, to: &Node) -> Result<Matrix6<f64>, Diverged> {
    let segment = super::discretize::Segment::new(formulation, from, to, 1e-3 * TOLERANCE)?;
    Ok(segment.transition.fixed_view::<6, 6>(0, 0).into())
}

/// The index of each state on one segment, with the states measured in `sizes`.
pub fn directional_index(
    formulation: &Formulation,
    from: &Node,
    to: &Node,
    index: Index,
    sizes: &[f64; 6],
) -> Result<[f64; 6], Diverged> {
    let norm =
        |matrix: &Matrix6<f64>| matrix.map_with_location(|row, column, x| (x * sizes[column] / sizes[row]).abs()).sum();
    if index == Index::Tensor {
        let (transition, slices) = tensor(formulation, from, to, TOLERANCE)?;
        return Ok(std::array::from_fn(|state| norm(&slices[state]) * sizes[state] / norm(&transition)));
    }
    let (nominal, mut indices) = (transition(formulation, from, to)?, [0.0f64; 6]);
    for (state, index) in indices.iter_mut().enumerate() {
        for sign in [-1.0, 1.0] {
            let mut perturbed = *from;
            perturbed.state[state] += sign * PERTURBATION * sizes[state];
            let change =
                transition(formulation, &perturbed, to).map_or(f64::INFINITY, |matrix| norm(&(matrix - nominal)));
            *index = index.max(change / norm(&nominal) / PERTURBATION);
        }
    }
    Ok(indices)
}

/// The factor s / v on the radius of each state at the start of each segment, clipped (3.35).
pub fn radius_factors(
    formulation: &Formulation,
    iterate: &Iterate,
    index: Index,
    sizes: &[f64; 6],
    scale: f64,
    [least, most]: [f64; 2],
) -> Result<Vec<[f64; 6]>, Diverged> {
    each_segment(iterate, |from, to| {
        Ok(directional_index(formulation, from, to, index, sizes)?.map(|index| (scale / index).clamp(least, most)))
    })
}
