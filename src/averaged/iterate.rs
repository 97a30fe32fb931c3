//! The averaged trajectory that the loop improves.

use super::corrections::Corrections;
use super::rates::{Controls, LOG_MASS, Mean, SIZE, mean_of_slow};
use crate::dynamics::ANGLE;
use crate::dynamics::forces::Situation;
use crate::dynamics::short_periodic::mean_of;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::bounds::Bounds;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::Real;
use nalgebra::SVector;

/// With fewer the shadow's seasons are not followed; more change the estimate by under a thousandth.
pub const SEGMENTS: usize = 24;

pub type State = SVector<f64, 7>;

/// What the mean longitude at arrival must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phasing {
    /// Anything: the count is whatever comes out.
    Free,
    /// That of the end, whose phase may move if it is free.
    Tied,
    /// That of the end, with its phase held.
    Held,
}

#[derive(Clone, Debug)]
pub struct Iterate {
    /// Evenly spaced in time.
    pub nodes: Vec<State>,
    pub controls: Vec<Controls>,
    pub boundary: BoundaryParameters,
    pub phasing: Phasing,
    pub corrections: Corrections,
}

/// A change to every node and parameter, and the new controls times the new flight time over the old.
pub struct Step {
    pub states: Vec<State>,
    pub impulses: Vec<Controls>,
    pub parameters: Vec<f64>,
    /// What those do to the longitudes of the ends, which can move by whole revolutions.
    pub longitudes: [f64; 2],
}

/// The mean states of an end, with no mass spent.
pub fn mean_end<T: Real>(formulation: &Formulation, side: usize, parameters: &[T], longitude: f64) -> Mean<T> {
    let (time, x) = formulation.in_elements().timed_end(side, parameters, longitude);
    let at = Situation { time, x: &x, mass: T::constant(1.0), frame: &formulation.frame };
    mean_of_slow(&mean_of(&formulation.mission.forces, &at), T::constant(0.0))
}

impl Iterate {
    /// The mean states of an end at some parameters near its own, without the short-period variation that the thrust
    /// gives.
    pub fn end<T: Real>(&self, formulation: &Formulation, side: usize, parameters: &[T]) -> Mean<T> {
        let mut end = mean_end(formulation, side, parameters, self.boundary.longitudes[side]);
        let short_period = self.corrections.short_periods[side].at(end[ANGLE]);
        (0..ANGLE).for_each(|row| end[row] = end[row] - short_period[row]);
        end
    }

    pub fn times(&self, formulation: &Formulation) -> [f64; 2] {
        formulation.mission.schedule.times(&self.boundary.parameters)
    }

    pub fn duration(&self, formulation: &Formulation) -> f64 {
        let [departure, arrival] = self.times(formulation);
        arrival - departure
    }

    /// The mean longitude that is swept.
    pub fn sweep(&self) -> f64 {
        self.nodes[SEGMENTS][ANGLE] - self.nodes[0][ANGLE]
    }

    /// The rows of the last node that the arrival fixes.
    pub fn fixed_rows(&self) -> usize {
        if self.phasing == Phasing::Free { ANGLE } else { LOG_MASS }
    }

    /// Makes the first and the last node those of the ends.
    pub fn pinned(mut self, formulation: &Formulation) -> Self {
        for (side, node, rows) in [(DEPARTURE, 0, 7), (ARRIVAL, SEGMENTS, self.fixed_rows())] {
            let end = self.end(formulation, side, &self.boundary.parameters);
            self.nodes[node].as_mut_slice()[..rows].copy_from_slice(&end[..rows]);
        }
        self
    }

    /// The iterate after `fraction` of a step.
    pub fn advanced(&self, formulation: &Formulation, step: &Step, fraction: f64) -> Self {
        let mut parameters: Vec<_> =
            self.boundary.parameters.iter().zip(&step.parameters).map(|(x, dx)| x + fraction * dx).collect();
        Bounds::project(&formulation.mission.bounds(), &mut parameters);
        let mut next = Self {
            nodes: self.nodes.iter().zip(&step.states).map(|(node, change)| node + change * fraction).collect(),
            boundary: formulation.place(
                parameters,
                [0, 1].map(|side| self.boundary.longitudes[side] + fraction * step.longitudes[side]),
            ),
            ..self.clone()
        };
        let shortening = self.duration(formulation) / next.duration(formulation);
        for (control, impulse) in next.controls.iter_mut().flatten().zip(step.impulses.iter().flatten()) {
            *control = std::array::from_fn(|i| (control[i] + fraction * (impulse[i] - control[i])) * shortening);
            control[SIZE] = control[SIZE].max(0.0);
        }
        next.pinned(formulation)
    }
}
