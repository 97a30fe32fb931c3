//! Springs on the states at the fixed joints.
//!
//! Between two primaries the cost has long valleys in which the path itself can slide, and Newton's method finds no
//! root near a reference that lies in one. A cost on the square of each joint's move gives one. It makes the costates
//! jump there, by its slope, and is gone when nothing moves any more.

use super::hamiltonian::COSTATES;
use super::joint::Joint;
use super::shooting::Shooting;
use nalgebra::DVector;

/// The stiffness of each, for a unit of that of the switches' springs.
const PER_SWITCH: f64 = 100.0;

impl Shooting<'_> {
    /// For each jump of a costate: the index of the state's unknown, that of the costate's equation, and the slope.
    pub fn tethers(&self) -> Vec<(usize, usize, f64)> {
        let Some(springs) = self.switch_springs.as_ref().filter(|_| self.tether_rests.is_some()) else {
            return Vec::new();
        };
        let fixed = self.indexed_joints().filter(|(joint, _)| matches!(joint, Joint::Fixed(_)));
        let states = fixed.flat_map(|(_, range)| range.take(6));
        states.map(|state| (state, state + COSTATES, -PER_SWITCH * springs.stiffness)).collect()
    }

    /// What the tethers add to those equations.
    pub fn tether_pulls(&self, x: &DVector<f64>) -> Vec<(usize, f64)> {
        let Some(rests) = &self.tether_rests else { return Vec::new() };
        self.tethers().into_iter().map(|(column, row, slope)| (row, slope * (x[column] - rests[column]))).collect()
    }
}
