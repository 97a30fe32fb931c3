//! The equations of motion, written once over any scalar, in canonical units.
//!
//! Every coordinate set is control-affine, x' = A(x) + B(x) a, and a [`Chart`] gives that sum. Whatever else a
//! method needs (B itself, Jacobians, costate equations) is taken from it by automatic differentiation.

pub mod array;
mod cartesian;
mod chart;
pub mod coast;
mod coordinates;
pub mod engine;
mod equinoctial;
pub mod forces;

mod momentum;
pub mod origin;
pub mod periodic;
pub mod rotating;
pub mod short_periodic;
mod spherical;
pub mod steering;
#[cfg(test)]
mod tests;
pub mod thrusters;

pub use cartesian::Cartesian;
pub use chart::{ANGLE, Chart};
pub use coordinates::{Coordinates, pull_back};
pub use equinoctial::Equinoctial;
pub use forces::Forces;

pub use momentum::MomentumEccentricity;
pub use rotating::Rotating;
pub use spherical::Spherical;
