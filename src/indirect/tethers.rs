//! Springs on the states at the fixed joints.
//!
//! Between two primaries the cost has long valleys in which the path itself can slide, and Newton's method finds no
//! root near a reference that lies in one. A cost on the square of each joint's move gives one. It makes the costates
//! jump there, by its slope, and is gone when nothing moves any more.

use super::hamiltonian::{COSTATES, field};
use super::joint::Joint;
use super::propagate::Shot;
use super::shooting::Shooting;
use crate::dynamics::ANGLE;
use crate::formulation::IndependentVariable;
use nalgebra::DVector;
use std::ops::Range;

/// The stiffness of each, for a unit of that of the switches' springs.
const PER_SWITCH: f64 = 100.0;

impl Shooting<'_> {
    /// For each jump of a costate: the index of the state's unknown, that of the costate's equation, and the slope.
    pub fn tethers(&self, shots: &[Shot]) -> Vec<(usize, usize, f64)> {
        let Some(springs) = self.switch_springs.as_ref().filter(|_| self.tether_rests.is_some()) else {
            return Vec::new();
        };
        let (formulation, mut entries) = (self.conditions.formulation, Vec::new());
        let fixed = self.indexed_joints().zip(shots).filter(|((joint, _), _)| matches!(joint, Joint::Fixed(_)));
        for ((_, Range { start, .. }), shot) in fixed {
            let is_over_longitude = formulation.independent == IndependentVariable::Longitude;
            let rates =
                is_over_longitude.then(|| field(formulation, shot.last().throttle, shot.last().span[1], &shot.end));
            for i in 0..6 {
                let jump = -PER_SWITCH * springs.stiffness * self.sizes[0] / self.sizes[i];
                let entry = |of: usize, jump: f64| (start + i, start + COSTATES + of, jump / self.sizes[COSTATES + of]);
                // Over the longitude the last state is the time, whose costate is minus the Hamiltonian. That of the
                // longitude makes up the difference.
                entries.extend((i != ANGLE || !is_over_longitude).then(|| entry(i, jump)));
                entries.extend(rates.map(|rates| entry(ANGLE, -jump * rates[i])));
            }
        }
        entries
    }

    /// What the tethers add to those equations.
    pub fn tether_pulls(&self, x: &DVector<f64>, shots: &[Shot]) -> Vec<(usize, f64)> {
        let Some(rests) = &self.tether_rests else { return Vec::new() };
        self.tethers(shots).into_iter().map(|(column, row, slope)| (row, slope * (x[column] - rests[column]))).collect()
    }
}
