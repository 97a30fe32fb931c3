//! A body that is not the problem's centre, and the states that are taken about it.
//!
//! Such a state has a unit of length of its own, in which the body's gravitational parameter is one. The unit of time
//! stays the problem's, so that all phases of a mission share one clock.

use super::rotating::primaries;
use crate::numerics::real::Real;
use crate::numerics::vector::{join, scale, split, turned};

#[derive(Clone, Debug)]
pub struct Origin {
    /// What stored results call it.
    pub name: &'static str,
    /// Its unit of length, in the problem's.
    pub length: f64,
    /// Its place on the first axis of the rotating frame.
    pub place: f64,
    /// Whether its axes are those of the rotating frame at time zero, rather than at each instant.
    is_inertial: bool,
}

impl Origin {
    /// The larger primary or the smaller, with the axes of each instant.
    pub fn primary(mass_ratio: f64, index: usize) -> Self {
        let (place, mass) = primaries(mass_ratio)[index];
        Self { name: ["larger", "smaller"][index], length: mass.cbrt(), place, is_inertial: false }
    }

    /// The same body with axes that do not turn.
    pub fn inertial(&self) -> Self {
        Self { is_inertial: true, ..self.clone() }
    }

    /// A direction in the problem's axes.
    pub fn direction_to_problem<T: Real>(&self, vector: &[T; 3], time: T) -> [T; 3] {
        if self.is_inertial { turned(vector, -time) } else { *vector }
    }

    pub fn direction_of_problem<T: Real>(&self, vector: &[T; 3], time: T) -> [T; 3] {
        self.direction_to_problem(vector, -time)
    }

    /// A position or an acceleration of the problem.
    pub fn vector_of_problem<T: Real>(&self, vector: &[T; 3], time: T) -> [T; 3] {
        scale(&self.direction_of_problem(vector, time), T::constant(self.length.recip()))
    }

    /// The problem's state for an inertial one about the body.
    #[inline(never)]
    pub fn to_problem<T: Real>(&self, state: &[T; 6], time: T) -> [T; 6] {
        let (position, velocity) = split(state);
        let [[x, y, z], [u, v, w]] =
            [position, velocity].map(|own| scale(&self.direction_to_problem(&own, time), T::constant(self.length)));
        [x + self.place, y, z, u + y, v - x, w]
    }

    #[inline(never)]
    pub fn of_problem<T: Real>(&self, &[x, y, z, u, v, w]: &[T; 6], time: T) -> [T; 6] {
        let [position, velocity] =
            [[x - self.place, y, z], [u - y, v + (x - self.place), w]].map(|own| self.vector_of_problem(&own, time));
        join(&position, &velocity)
    }
}
