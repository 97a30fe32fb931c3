//! The directional nonlinearity index, which scales the trust region by segment and state (Tafazzol 3.28 to 3.35).
//!
//! For state e it is the change of the state transition matrix per unit of that state, over the matrix itself, both
//! in the entrywise 1-norm. The change comes from the second-order state transition tensor, or from sampling.

use super::trust_region::Index;
use crate::formulation::Formulation;
use crate::numerics::compact::Compact;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Diverged;
use crate::numerics::packed::{Packable, Packed, Pair, Quad, widest};
use crate::numerics::real::Real;
use crate::scvx::mesh::discretize::{Fidelity, Segment, flow};
use crate::scvx::mesh::hold::Hold;
use crate::scvx::mesh::iterate::{Iterate, LOG_MASS, Node};
use crate::scvx::mesh::trace::{Piece, each_segment};
use nalgebra::Matrix6;

/// An index only scales a radius, so it needs few digits.
const TOLERANCE: f64 = 1e-5;
/// A difference of two matrices needs more of them.
const SAMPLE_TOLERANCE: f64 = 1e-8;
/// The size of the sampled perturbations, in the states' own sizes.
const PERTURBATION: f64 = 0.01;

/// The state transition matrix of a segment, and its derivative by each first state (3.30).
pub fn tensor(formulation: &Formulation, from: &Node, to: &Node, tolerance: f64) -> Result<Tensor, Diverged> {
    widest(SecondOrder { formulation, nodes: [from, to], tolerance })
}

type Tensor = (Matrix6<f64>, [Matrix6<f64>; 6]);

struct SecondOrder<'a> {
    formulation: &'a Formulation<'a>,
    nodes: [&'a Node; 2],
    tolerance: f64,
}

impl Packable for SecondOrder<'_> {
    type Output = Result<Tensor, Diverged>;

    fn run<Q: Quad>(self) -> Self::Output {
        let Self { formulation, nodes: [from, to], tolerance } = self;
        let start: [Compact<Jet<Packed<Pair<Q>>, 6>>; 7] = std::array::from_fn(|i| match i {
            LOG_MASS => Real::constant(from.state[i]),
            _ => Compact(Jet::variable(Packed::variable(from.state[i], i), i)),
        });
        let end = flow(formulation, start, &Hold::between(from, to), &Piece::WHOLE, Fidelity::exact(tolerance))?;
        let slice = |state: usize| Matrix6::from_fn(|row, column| end[row].0.slope[state].slope(column));
        Ok((Matrix6::from_fn(|row, column| end[row].0.value.slope(column)), std::array::from_fn(slice)))
    }
}

/// The state transition matrix of the segment between two nodes.
fn transition(formulation: &Formulation, nodes: [Node; 2]) -> Result<Matrix6<f64>, Diverged> {
    let segment = Segment::between(formulation, &nodes, Fidelity::exact(SAMPLE_TOLERANCE))?;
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
    let (nominal, mut indices) = (transition(formulation, [*from, *to])?, [0.0f64; 6]);
    for (state, index) in indices.iter_mut().enumerate() {
        for sign in [-1.0, 1.0] {
            let mut perturbed = *from;
            perturbed.state[state] += sign * PERTURBATION * sizes[state];
            let change =
                transition(formulation, [perturbed, *to]).map_or(f64::INFINITY, |matrix| norm(&(matrix - nominal)));
            *index = index.max(change / norm(&nominal) / PERTURBATION);
        }
    }
    Ok(indices)
}

/// The index of each segment and state; or of none, if a segment cannot be integrated.
pub fn indices(formulation: &Formulation, iterate: &Iterate, index: Index, sizes: &[f64; 6]) -> Vec<[f64; 6]> {
    let nodes = &iterate.nodes;
    each_segment(iterate, &|at| directional_index(formulation, &nodes[at], &nodes[at + 1], index, sizes))
        .unwrap_or_default()
}
