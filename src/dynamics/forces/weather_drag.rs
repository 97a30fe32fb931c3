//! Drag in the Earth's air as the Sun heats it, which turns about the true pole.
//!
//! The density is found in plain numbers. A scalar with derivatives gets its slope in the altitude, which is about a
//! hundred times that in any other direction.

use super::drag::Drag;
use super::force::{Force, Situation};
use crate::astro::body_fixed::BodyFixed;
use crate::astro::frame::Frame;
use crate::astro::thermosphere::{Site, Thermosphere};
use crate::dynamics::chart::Chart;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::real::{Real, constants, values};
use crate::numerics::vector::{along, cross, norm, resolve, scale, sub};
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

/// The air at a place, with vectors in a chart's frame.
struct Air {
    density: f64,
    gradient: [f64; 3],
    spin: [f64; 3],
}

impl WeatherDrag {
    #[inline(never)]
    fn air(&self, time: f64, frame: &Frame, position: &[f64; 3], has_gradient: bool) -> Air {
        let (Frame(fixed), length_km) = (self.body.axes(time), self.mean.length_km);
        let (axes, sun) = (fixed.map(|axis| frame.vector_from_parent(&axis)), resolve(&fixed, &self.sun.at(time)));
        let site =
            Site::new(self.first_reading + time * self.time_s, &scale(&resolve(&axes, position), length_km), &sun);
        let spin = scale(&axes[2], self.body.spin);
        if !has_gradient {
            return Air { density: self.air.density_kg_m3(&site), gradient: [0.0; 3], spin };
        }
        let [density, slope] = self.air.with_slope(&site);
        Air { density, gradient: scale(&along(&axes, &site.zenith()), slope * length_km), spin }
    }
}

impl Force for WeatherDrag {
    const IS_RARE: bool = true;

    fn is_steady(&self) -> bool {
        false
    }

    fn depends_on_mass(&self) -> bool {
        true
    }

    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let (position, axes) = C::pose(at.x);
        let place = values(&position);
        let air = self.air(at.time.value(), at.frame, &place, size_of::<T>() > size_of::<f64>());
        let density = (0..3).fold(T::constant(air.density), |sum, i| sum + (position[i] - place[i]) * air.gradient[i]);
        let wind = sub(&resolve(&axes, &cross(&constants(&air.spin), &position)), &C::velocity(at.x));
        scale(&wind, density * norm(&wind) / at.mass * self.mean.strength)
    }
}
