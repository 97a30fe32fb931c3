//! The pressure of sunlight on a sphere: `lit share * reflectivity * pressure * A / m`, away from the Sun.
//!
//! The Sun's place and the lit share enter by value. Their derivatives are far below those of gravity, and that of the
//! share would have the integrator creep through each penumbra.

use super::force::{Force, Situation};
use crate::astro::eclipse::lit_share;
use crate::astro::frame::Frame;
use crate::dynamics::chart::Chart;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::real::{Real, values};
use crate::numerics::vector::{dot, resolve, scale};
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

    /// The Sun's position within `frame`, and the share of its light that reaches a position.
    #[inline(never)]
    fn light(&self, time: f64, frame: &Frame, position: &[f64; 3]) -> ([f64; 3], f64) {
        let sun = self.sun.as_ref().map_or([0.0; 3], |path| frame.vector_from_parent(&path.at(time)));
        (sun, self.shadow.map_or(1.0, |radii| lit_share(position, &sun, radii)))
    }
}

impl Force for Sunlight {
    const IS_RARE: bool = true;

    fn is_steady(&self) -> bool {
        self.sun.is_none()
    }

    fn depends_on_mass(&self) -> bool {
        true
    }

    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let (position, axes) = C::pose(at.x);
        let (sun, share) = self.light(at.time.value(), at.frame, &values(&position));
        let away = [0, 1, 2].map(|i| position[i] - sun[i]);
        let square = dot(&away, &away);
        scale(&resolve(&axes, &away), (square * square.sqrt() * at.mass).recip() * (share * self.strength))
    }
}
