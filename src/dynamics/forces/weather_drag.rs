//! Drag in the Earth's air as the Sun heats it, which turns about the true pole.
//!
//! The density is found in plain numbers. A scalar with derivatives gets its slope in the altitude, which is about a
//! hundred times that in any other direction.

use super::drag::Drag;
use super::force::Situation;
use crate::astro::body_fixed::BodyFixed;
use crate::astro::frame::Frame;
use crate::astro::thermosphere::{Site, Thermosphere};
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::real::{Real, constants, values};
use crate::numerics::vector::{along, cross, dot, norm, resolve, scale, split, sub};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct WeatherDrag {
    pub air: Arc<Thermosphere>,
    pub body: BodyFixed,
    /// The Sun's position in the problem's frame.
    pub sun: Arc<Piecewise>,
    /// The reading of UTC at time zero, and the canonical time.
    pub first_reading: f64,
    pub time_s: f64,
    /// The same drag in the mean air of the flight, which stands for this in a mean over a revolution.
    pub mean: Drag,
}

impl WeatherDrag {
    /// The acceleration at a Cartesian state.
    pub(super) fn pull<S: Real>(&self, at: &Situation<S>) -> [S; 3] {
        let ((position, velocity), now, length_km) = (split(at.x), at.time.value(), self.mean.length_km);
        let (Frame(fixed), place) = (self.body.axes(now), values(&position));
        let (axes, sun) = (fixed.map(|axis| at.frame.vector_from_parent(&axis)), resolve(&fixed, &self.sun.at(now)));
        let site = Site::new(self.first_reading + now * self.time_s, &scale(&resolve(&axes, &place), length_km), &sun);
        let density = if const { size_of::<S>() == size_of::<f64>() } {
            S::constant(self.air.density_kg_m3(&site))
        } else {
            let ([density, slope], zenith) = (self.air.with_slope(&site), along(&axes, &site.zenith()));
            dot(&sub(&position, &constants(&place)), &constants(&zenith)) * (slope * length_km) + density
        };
        let wind = sub(&cross(&constants(&scale(&axes[2], self.body.spin)), &position), &velocity);
        scale(&wind, density * norm(&wind) / at.mass * self.mean.strength)
    }
}
