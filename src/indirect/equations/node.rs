//! The points at which one arc of multiple shooting meets the next.
//!
//! The unknowns of a node are the whole point with which the later arc starts, and then its own. Its equations are
//! continuity, and then one for each of its own unknowns.

use super::hamiltonian::{COSTATES, Point, switching};
use super::surface::Surface;
use super::throttle::Law;
use crate::dynamics::ANGLE;
use crate::formulation::Formulation;
use crate::indirect::proximal::switches::{SwitchTerms, proximal_jump};
use crate::numerics::real::{Real, values};

/// Where a node's own unknowns lie among all of its unknowns.
pub const PLACE: usize = 14;
pub const MULTIPLIER: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShootingNode {
    /// At this value of the independent variable.
    Fixed(f64),
    /// Where the path touches the minimum radius of this index. Its place is unknown, and so is the multiplier of the
    /// jump in the costates. The path is on the sphere there, and along it.
    Contact(usize),
    /// Where the engine is turned on or off. Its place is unknown, and S balances the proximal term of this index
    /// there.
    Switch { turns_on: bool, index: usize },
}

impl ShootingNode {
    pub fn unknowns(self) -> usize {
        match self {
            Self::Fixed(_) => PLACE,
            Self::Switch { .. } => PLACE + 1,
            Self::Contact(_) => MULTIPLIER + 1,
        }
    }

    pub fn law_after(self, before: Law) -> Law {
        if let Self::Switch { turns_on, .. } = self { Law::Held(turns_on) } else { before }
    }

    /// The independent variable and the point, from unknowns that are measured in `sizes`.
    pub fn locate<T: Real>(self, unknowns: &[T], sizes: &Point<f64>) -> (T, Point<T>) {
        let at = if let Self::Fixed(at) = self { T::constant(at) } else { unknowns[PLACE] };
        (at, std::array::from_fn(|i| unknowns[i] * sizes[i]))
    }

    /// The residuals, for the end of the earlier arc.
    pub fn residuals<T: Real>(
        self,
        formulation: &Formulation,
        terms: Option<&SwitchTerms>,
        unknowns: &[T],
        sizes: &Point<f64>,
        end: &Point<f64>,
    ) -> Vec<T> {
        let (at, point) = self.locate(unknowns, sizes);
        let mut residuals: Vec<_> = (0..14).map(|i| (-point[i] + end[i]) * sizes[i].recip()).collect();
        if let Self::Contact(index) = self {
            let sphere = Surface::Sphere(index);
            let local = sphere.expansion(formulation, at.value(), &values(&point)).at(formulation, at, &point);
            for i in COSTATES..COSTATES + 6 {
                residuals[i] = residuals[i] + unknowns[MULTIPLIER] * local.gradient[i - COSTATES] * sizes[i].recip();
            }
            residuals.extend([local.rate, local.level]);
        }
        if let (Self::Switch { turns_on, index }, Some(terms)) = (self, terms) {
            let bias = terms.bias_of(index, at);
            let jump = proximal_jump(formulation, turns_on, bias, at, &point);
            residuals[COSTATES + ANGLE] = residuals[COSTATES + ANGLE] + jump * sizes[COSTATES + ANGLE].recip();
            residuals.push(switching(formulation, at, &point) + bias);
        }
        residuals
    }
}
