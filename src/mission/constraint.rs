//! The constraints on the state. Each is one function over any scalar, which the subproblems, the merit and the flight
//! all take.

use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{norm, sub};

/// A sphere that the trajectory must stay out of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MinimumRadius {
    pub centre: [f64; 3],
    pub radius: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constraint {
    MinimumRadius(MinimumRadius),
    DryMass(f64),
}

impl Constraint {
    /// The share of its bound that is left, which is negative where it is broken. The position is in the problem's frame.
    pub fn margin<T: Real>(&self, position: &[T; 3], mass: T) -> T {
        match self {
            Self::MinimumRadius(sphere) => {
                norm(&sub(position, &constants(&sphere.centre))) * sphere.radius.recip() - 1.0
            }
            Self::DryMass(least) => mass * least.recip() - 1.0,
        }
    }

    /// Whether it holds at arrival only, and not all the way.
    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::DryMass(_))
    }
}
