//! A body that is not the problem's centre, and the states that are taken about it.
//!
//! Such a state has a unit of length of its own, in which the body's gravitational parameter is one. The unit of time
//! stays the problem's, so that all phases of a mission share one clock.

use super::rotating::primaries;
use crate::astro::frame::Frame;
use crate::numerics::chebyshev::Piecewise;

use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{add, join, scale, split, sub, turned};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Origin {
    /// What stored results call it.
    pub name: &'static str,
    /// Its unit of length, in the problem's.
    pub length: f64,
    pub motion: Motion,
}

#[derive(Clone, Debug)]
pub enum Motion {
    /// At a place on the first axis of the rotating frame, with that frame's axes: at time zero, or at each instant.
    Primary { place: f64, is_inertial: bool },
    /// Along a path about the centre, with fixed axes.
    Planet { path: Arc<Piecewise>, axes: Frame },
}

impl Origin {
    /// The larger primary or the smaller, with the axes of each instant.
    pub fn primary(mass_ratio: f64, index: usize) -> Self {
        let (place, mass) = primaries(mass_ratio)[index];
        Self {
            name: ["larger", "smaller"][index],
            length: mass.cbrt(),
            motion: Motion::Primary { place, is_inertial: false },
        }
    }

    /// The same body with axes that do not turn.
    pub fn inertial(&self) -> Self {
        let Motion::Primary { place, .. } = self.motion else { return self.clone() };
        Self { motion: Motion::Primary { place, is_inertial: true }, ..self.clone() }
    }

    /// Its place on the first axis, if it is a primary.
    pub fn place(&self) -> Option<f64> {
        if let Motion::Primary { place, .. } = self.motion { Some(place) } else { None }
    }

    pub fn is_planet(&self) -> bool {
        self.place().is_none()
    }

    /// Its own state in the problem's frame. A planet's is a series of second order in the time.
    #[inline(never)]
    pub fn state<T: Real>(&self, time: T) -> [T; 6] {
        match &self.motion {
            Motion::Primary { place, .. } => constants(&[*place, 0.0, 0.0, 0.0, 0.0, 0.0]),
            Motion::Planet { path, .. } => {
                let (rates, delay) = (path.derivatives::<4>(time.value()), time - time.value());
                let series = |order: usize, i: usize| {
                    delay * (delay * (0.5 * rates[order + 2][i]) + rates[order + 1][i]) + rates[order][i]
                };
                std::array::from_fn(|i| series(i / 3, i % 3))
            }
        }
    }

    /// A direction in the problem's axes.
    pub fn direction_to_problem<T: Real>(&self, vector: &[T; 3], time: T) -> [T; 3] {
        match &self.motion {
            Motion::Primary { is_inertial: true, .. } => turned(vector, -time),
            Motion::Primary { .. } => *vector,
            Motion::Planet { axes, .. } => axes.vector_to_parent(vector),
        }
    }

    pub fn direction_of_problem<T: Real>(&self, vector: &[T; 3], time: T) -> [T; 3] {
        match &self.motion {
            Motion::Primary { .. } => self.direction_to_problem(vector, -time),
            Motion::Planet { axes, .. } => axes.vector_from_parent(vector),
        }
    }

    /// An offset from the body or an acceleration, in the problem's axes and unit.
    pub fn vector_to_problem<T: Real>(&self, vector: &[T; 3], time: T) -> [T; 3] {
        scale(&self.direction_to_problem(vector, time), T::constant(self.length))
    }

    pub fn vector_of_problem<T: Real>(&self, vector: &[T; 3], time: T) -> [T; 3] {
        scale(&self.direction_of_problem(vector, time), T::constant(self.length.recip()))
    }

    /// The velocity that the turning of the problem's frame gives to an offset.
    fn carried<T: Real>(&self, &[x, y, _]: &[T; 3]) -> [T; 3] {
        if self.is_planet() { constants(&[0.0; 3]) } else { [-y, x, T::constant(0.0)] }
    }

    /// The problem's state for an inertial one about the body.
    #[inline(never)]
    pub fn to_problem<T: Real>(&self, state: &[T; 6], time: T) -> [T; 6] {
        let [offset, motion] = <[_; 2]>::from(split(state)).map(|own| self.vector_to_problem(&own, time));
        let (position, velocity) = split(&self.state(time));
        join(&add(&position, &offset), &add(&velocity, &sub(&motion, &self.carried(&offset))))
    }

    #[inline(never)]
    pub fn of_problem<T: Real>(&self, state: &[T; 6], time: T) -> [T; 6] {
        let ((position, velocity), own) = (split(state), split(&self.state(time)));
        let offset = sub(&position, &own.0);
        let motion = add(&sub(&velocity, &own.1), &self.carried(&offset));
        join(&self.vector_of_problem(&offset, time), &self.vector_of_problem(&motion, time))
    }
}
