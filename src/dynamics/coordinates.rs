//! The choice among the coordinate sets, and the mapping of costates between them.

use super::chart::Chart;
use super::forces::{Forces, Situation, observed};
use crate::formula::compiled::{Formula, Instant};
use crate::numerics::dual::Jet;
use crate::numerics::real::Real;
use serde::{Deserialize, Serialize};

/// The coordinate sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coordinates {
    Equinoctial,
    Cartesian,
    Spherical,
    HE,
    Rotating,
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
            sets::Coordinates::HE => {
                type $chart = sets::MomentumEccentricity;
                $body
            }
        }
    }};
}

impl Coordinates {
    pub fn has_angle(self) -> bool {
        !matches!(self, Self::Cartesian | Self::Rotating)
    }

    /// Whether its control axes are the radial, transverse and normal ones.
    pub fn has_orbit_axes(self) -> bool {
        matches!(self, Self::Equinoctial | Self::HE)
    }

    pub fn cartesian_of<T: Real>(self, x: &[T; 6]) -> [T; 6] {
        with_chart!(self, C => C::to_cartesian(x))
    }

    pub fn of_cartesian<T: Real>(self, state: &[T; 6]) -> [T; 6] {
        with_chart!(self, C => C::from_cartesian(state))
    }

    /// The instant that a formula reads, and the control axes.
    pub fn observed<T: Real>(self, at: &Situation<T>, formula: &Formula) -> (Instant<T>, [[T; 3]; 3]) {
        with_chart!(self, C => observed::<C, T>(at, formula))
    }

    pub fn radius<T: Real>(self, x: &[T; 6]) -> T {
        with_chart!(self, C => C::place(x).radius)
    }

    pub fn control_axes<T: Real>(self, state: &[T; 6]) -> [[T; 3]; 3] {
        with_chart!(self, C => C::control_axes(state))
    }

    pub fn rates<T: Real>(self, forces: &Forces, at: &Situation<T>, thrust: &[T; 3]) -> [T; 6] {
        with_chart!(self, C => forces.rates::<C, T>(at, thrust))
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
pub fn pull_back(image: &[Jet<f64, 6>; 6], costates: &[f64; 6]) -> [f64; 6] {
    std::array::from_fn(|column| (0..6).map(|row| image[row].slope[column] * costates[row]).sum())
}
