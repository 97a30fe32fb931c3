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
    /// For each tethered state: the index of its unknown, that of its costate's equation, and the slope of that by it.
    pub fn tethers(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let springs = self.switch_springs.as_ref().filter(|_| self.tether_rests.is_some());
        let fixed = self.indexed_joints().filter(|(joint, _)| matches!(joint, Joint::Fixed(_)));
        let states = fixed.flat_map(|(_, range)| (0..6).map(move |i| (range.start, i)));
        states.map_while(move |(start, i)| {
            let slope = -PER_SWITCH * springs?.stiffness * self.sizes[0] / (self.sizes[i] * self.sizes[COSTATES + i]);
            Some((start + i, start + COSTATES + i, slope))
        })
    }

    /// What the tethers add to each of those equations.
    pub fn tether_pulls(&self, x: &DVector<f64>) -> impl Iterator<Item = (usize, f64)> {
        self.tethers()
            .map_while(|(column, row, slope)| Some((row, slope * (x[column] - self.tether_rests.as_ref()?[column]))))
    }
}
