//! Proximal terms on the states at the fixed nodes.
//!
//! Between two primaries the cost has long valleys in which the path itself can slide, and Newton's method finds no
//! root near a reference that lies in one. A cost on the square of each node's move gives one. It makes the costates
//! jump there, by its slope, and is gone when nothing moves any more.

use crate::indirect::equations::hamiltonian::COSTATES;
use crate::indirect::equations::node::ShootingNode;
use crate::indirect::equations::shooting::Shooting;
use nalgebra::DVector;

/// The weight of each, for a unit of that of the switches' proximal terms.
const PER_SWITCH: f64 = 100.0;

impl Shooting<'_> {
    /// For each jump of a costate: the index of the state's unknown, that of the costate's equation, and the slope.
    pub fn state_terms(&self) -> Vec<(usize, usize, f64)> {
        let Some(terms) = self.switch_terms.as_ref().filter(|_| self.state_centres.is_some()) else {
            return Vec::new();
        };
        let fixed = self.indexed_nodes().filter(|(node, _)| matches!(node, ShootingNode::Fixed(_)));
        let states = fixed.flat_map(|(_, range)| range.take(6));
        states.map(|state| (state, state + COSTATES, -PER_SWITCH * terms.weight)).collect()
    }

    /// What these terms add to those equations.
    pub fn state_slopes(&self, x: &DVector<f64>) -> Vec<(usize, f64)> {
        let Some(centres) = &self.state_centres else { return Vec::new() };
        self.state_terms()
            .into_iter()
            .map(|(column, row, slope)| (row, slope * (x[column] - centres[column])))
            .collect()
    }
}
