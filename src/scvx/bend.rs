//! Steps that follow a spiral about a primary.
//!
//! In the rotating frame's coordinates, a step along a tight orbit leaves it by the square of the angle, and such
//! defects soon outweigh the thrust. So the part of a step that is a turn about the primary is taken as a turn. To
//! first order the step is the same, which leaves the subproblem as it is.

use super::iterate::{Control, Node, State};
use crate::dynamics::rotating::primaries;
use crate::numerics::real::part;
use crate::numerics::vector::{norm, turned};

/// The node after a change of its state and of its control.
pub fn bent(mass_ratio: f64, node: &Node, state: &State, control: &Control) -> (State, Control) {
    let offset = |place: f64| [node.state[0] - place, node.state[1], node.state[2]];
    let [larger, smaller] = primaries(mass_ratio).map(|(place, mass)| (place, mass / norm(&offset(place)).powi(3)));
    let centre = if smaller.1 > larger.1 { smaller.0 } else { larger.0 };
    let [x, y, z] = offset(centre);
    let angle = (x * state[1] - y * state[0]) / (x * x + y * y + z * z);
    let moved = |[x, y, z]: [f64; 3], change: &[f64]| {
        turned(&[x + change[0] + angle * y, y + change[1] - angle * x, z + change[2]], angle)
    };
    let (mut next, mut steered) = (node.state + state, node.control + control);
    next.as_mut_slice()[..3].copy_from_slice(&moved([x, y, z], state.as_slice()));
    next[0] += centre;
    next.as_mut_slice()[3..6].copy_from_slice(&moved(part(node.state.as_slice(), 3), &state.as_slice()[3..]));
    steered.as_mut_slice()[..3].copy_from_slice(&moved(part(node.control.as_slice(), 0), control.as_slice()));
    (next, steered)
}
