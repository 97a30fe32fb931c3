//! The pressure of sunlight on a sphere: `lit share * reflectivity * pressure * A / m`, away from the Sun.
//!
//! The Sun's place and the lit share enter by value. Their derivatives are far below those of gravity, and that of the
//! share would have the integrator creep through each penumbra.

use super::force::Situation;
use crate::astro::eclipse::{angle_to_edge, lit_share};
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::real::{Real, constants, values};
use crate::numerics::vector::{cross, dot, norm, scale, split, sub};
use std::sync::Arc;

/// An edge of the penumbra that is further than this angle is foreseen only roughly, so a step goes this share of the way.
const NEAR_EDGE: f64 = 0.03;
const APPROACH: f64 = 0.97;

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

    /// The angle and the time up to the next edge of the penumbra, unless an integrator of this tolerance may overlook it.
    pub(super) fn smooth_stretch(&self, at: &Situation<f64>, tolerance: f64) -> Option<[f64; 2]> {
        let (sun, (position, velocity)) = (at.frame.vector_from_parent(&self.sun.as_ref()?.at(at.time)), split(at.x));
        let radii = self.shadow.filter(|_| self.strength > tolerance * dot(&sun, &sun))?;
        let angle = angle_to_edge(&position, &velocity, &sun, radii)?;
        let angle = if angle > NEAR_EDGE { APPROACH * angle } else { angle };
        Some([angle, angle * dot(&position, &position) / norm(&cross(&position, &velocity))])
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
