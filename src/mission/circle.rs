//! A circular orbit about one of two primaries, in their plane, on which the phase is free.

use crate::numerics::real::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    /// The primary's place on the first axis, and its share of the mass.
    pub centre: f64,
    pub mass: f64,
    pub radius: f64,
    pub is_retrograde: bool,
}

impl Circle {
    /// The speed that the primary alone holds on the circle.
    pub fn speed(&self) -> f64 {
        (self.mass / self.radius).sqrt()
    }

    /// The state in the rotating frame at an angle from the first axis.
    pub fn state<T: Real>(&self, phase: T) -> [T; 6] {
        let ((sin, cos), zero) = (phase.sin_cos(), T::constant(0.0));
        let speed = if self.is_retrograde { -self.speed() } else { self.speed() } - self.radius;
        [cos * self.radius + self.centre, sin * self.radius, zero, sin * -speed, cos * speed, zero]
    }

    pub fn phase_of(&self, state: &[f64; 6]) -> f64 {
        state[1].atan2(state[0] - self.centre)
    }
}
