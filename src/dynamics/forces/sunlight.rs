//! The pressure of sunlight on a sphere: `lit share * reflectivity * pressure * A / m`, away from the Sun.
//!
//! The Sun's place and the lit share enter by value. Their derivatives are far below those of gravity, and that of the
//! share would have the integrator creep through each penumbra.

use super::force::Situation;
use crate::astro::eclipse::lit_share;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::real::{Real, constants, values};
use crate::numerics::vector::{dot, scale, split, sub};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Sunlight {
    /// The acceleration at unit distance from the Sun and unit mass.
    pub strength: f64,
    /// The Sun's position in the problem's frame, unless it is the centre.
    pub sun: Option<Arc<Piecewise>>,
    /// The radii of the central body and of the Sun, if there is a shadow.
    pub shadow: Option<[f64; 2]>,
}

impl Sunlight {
    pub fn unshadowed(&self) -> Self {
        Self { shadow: None, ..self.clone() }
    }

    /// The acceleration at a Cartesian state.
    pub(super) fn pull<S: Real>(&self, at: &Situation<S>) -> [S; 3] {
        let sun = self.sun.as_ref().map_or([0.0; 3], |path| at.frame.vector_from_parent(&path.at(at.time.value())));
        let position = split(at.x).0;
        let share = self.shadow.map_or(1.0, |radii| lit_share(&values(&position), &sun, radii));
        let away = sub(&position, &constants(&sun));
        let square = dot(&away, &away);
        scale(&away, (square * square.sqrt() * at.mass).recip() * (share * self.strength))
    }
}
