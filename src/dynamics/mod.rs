//! The equations of motion, written once over any scalar, in canonical units.
//!
//! Every coordinate set is control-affine, x' = A(x) + B(x) a, and a [`Chart`] gives that sum. Whatever else a
//! method needs (B itself, Jacobians, costate equations) is taken from it by automatic differentiation.

mod cartesian;
pub mod coast;
pub mod engine;
mod equinoctial;
mod gravity;
mod heading;
mod momentum;
pub mod rotating;
mod spherical;
#[cfg(test)]
mod tests;

pub use cartesian::Cartesian;
pub use equinoctial::Equinoctial;
pub use gravity::Gravity;
pub use heading::Heading;
pub use momentum::MomentumEccentricity;
pub use rotating::Rotating;
pub use spherical::Spherical;

use crate::numerics::dual::Jet;
use crate::numerics::real::Real;
use crate::numerics::vector::add;
use serde::{Deserialize, Serialize};

/// Where a set that has a fast angle keeps it.
pub const ANGLE: usize = 5;

/// Where the spacecraft is, with directions written in a chart's control axes.
pub struct Place<T> {
    pub radius: T,
    pub outward: [T; 3],
    /// The third axis of the frame.
    pub pole: [T; 3],
}

/// Six coordinates of a state, and the axes in which they take an acceleration.
pub trait Chart {
    /// Whether a solve uses this chart unless told otherwise, so that it is worth long, fully inlined code.
    const IS_HOT: bool = false;
    /// The rates under a unit point mass at the origin and one more acceleration.
    fn rates<T: Real>(x: &[T; 6], acceleration: &[T; 3]) -> [T; 6];
    fn place<T: Real>(x: &[T; 6]) -> Place<T>;
    fn to_cartesian<T: Real>(x: &[T; 6]) -> [T; 6];
    fn from_cartesian<T: Real>(state: &[T; 6]) -> [T; 6];
    /// The control axes at a Cartesian state.
    fn control_axes(state: &[f64; 6]) -> [[f64; 3]; 3];

    /// The rates under all of gravity and the engine's acceleration.
    #[inline(always)]
    fn powered_rates<T: Real>(gravity: &Gravity, x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        let total =
            if gravity.is_point_mass() { *acceleration } else { add(acceleration, &Self::disturbance(gravity, x)) };
        Self::rates(x, &total)
    }

    /// The acceleration by which gravity departs from that of the point mass.
    #[inline(always)]
    fn disturbance<T: Real>(gravity: &Gravity, x: &[T; 6]) -> [T; 3] {
        gravity.flattening(&Self::place(x))
    }
}

/// The coordinate sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coordinates {
    Equinoctial,
    Cartesian,
    Spherical,
    HE,
    Rotating,
    Heading,
}

/// Evaluates an expression with a type name bound to the chart of a coordinate set.
macro_rules! with_chart {
    ($coordinates:expr, $chart:ident => $body:expr) => {{
        use $crate::dynamics as sets;
        match $coordinates {
            sets::Coordinates::Equinoctial => {
                type $chart = sets::Equinoctial;
                $body
            }
            sets::Coordinates::Cartesian => {
                type $chart = sets::Cartesian;
                $body
            }
            sets::Coordinates::Spherical => {
                type $chart = sets::Spherical;
                $body
            }
            sets::Coordinates::Rotating => {
                type $chart = sets::Rotating;
                $body
            }
            sets::Coordinates::Heading => {
                type $chart = sets::Heading;
                $body
            }
            sets::Coordinates::HE => {
                type $chart = sets::MomentumEccentricity;
                $body
            }
        }
    }};
}
pub(crate) use with_chart;

impl Coordinates {
    pub fn has_angle(self) -> bool {
        !matches!(self, Self::Cartesian | Self::Rotating | Self::Heading)
    }

    pub fn cartesian_of<T: Real>(self, x: &[T; 6]) -> [T; 6] {
        with_chart!(self, C => C::to_cartesian(x))
    }

    pub fn of_cartesian<T: Real>(self, state: &[T; 6]) -> [T; 6] {
        with_chart!(self, C => C::from_cartesian(state))
    }

    pub fn radius<T: Real>(self, x: &[T; 6]) -> T {
        with_chart!(self, C => C::place(x).radius)
    }

    pub fn control_axes(self, state: &[f64; 6]) -> [[f64; 3]; 3] {
        with_chart!(self, C => C::control_axes(state))
    }

    pub fn rates<T: Real>(self, gravity: &Gravity, x: &[T; 6], acceleration: &[T; 3]) -> [T; 6] {
        with_chart!(self, C => C::powered_rates(gravity, x, acceleration))
    }

    /// The costates of this set that match Cartesian `costates` at the coordinates `x` (Ayyanathan 6.9).
    pub fn costates_of_cartesian(self, x: &[f64; 6], costates: &[f64; 6]) -> [f64; 6] {
        pull_back(&self.cartesian_of(&Jet::six_variables(x)), costates)
    }

    /// The Cartesian costates that match this set's `costates` at a Cartesian `state`.
    pub fn cartesian_costates(self, state: &[f64; 6], costates: &[f64; 6]) -> [f64; 6] {
        pull_back(&self.of_cartesian(&Jet::six_variables(state)), costates)
    }
}

/// A covector taken back through a map: the transposed Jacobian times `costates`.
fn pull_back(image: &[Jet<f64, 6>; 6], costates: &[f64; 6]) -> [f64; 6] {
    std::array::from_fn(|column| (0..6).map(|row| image[row].slope[column] * costates[row]).sum())
}
