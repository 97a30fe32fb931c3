//! The central body and the frame, as the problem states them.

use super::units::Units;
use crate::astro::bodies::Body;
use crate::astro::frame::Reference;
use crate::astro::mean_elements::Zonals;

#[derive(Clone, Debug, PartialEq)]
pub struct Centre {
    pub name: Option<String>,
    pub known: Option<&'static Body>,
    pub gm_km3_s2: f64,
    pub radius_km: Option<f64>,
    /// J2, J3 and J4, about the frame's third axis.
    pub zonals: [f64; 3],
    /// Whether it has a gravity field that turns with it, of which those are a part.
    pub has_field: bool,
    pub has_atmosphere: bool,
    pub frame: Reference,
}

impl Centre {
    pub fn is(&self, name: &str) -> bool {
        self.known.is_some_and(|body| body.name == name)
    }

    /// Whether a force takes the frame's third axis for the body's.
    pub fn has_axis(&self) -> bool {
        self.zonals != [0.0; 3] || self.has_field || self.has_atmosphere
    }

    /// The zonal harmonics in canonical units, if there are any.
    pub fn canonical_zonals(&self, units: &Units) -> Option<Zonals> {
        let radius = self.radius_km.filter(|_| self.zonals != [0.0; 3])? / units.length_km;
        Some(Zonals([0, 1, 2].map(|i| self.zonals[i] * radius.powi(i as i32 + 2))))
    }

    pub fn is_planet_or_moon(&self) -> bool {
        self.known.is_some() && !self.is("sun")
    }

    /// Whether the frame's third axis is known to be the body's pole.
    pub fn has_polar_frame(&self) -> bool {
        matches!(self.frame, Reference::BodyEquator(_)) || self.frame == Reference::Equatorial && self.is("earth")
    }

    /// The name, for messages.
    pub fn label(&self) -> &str {
        self.known.map(|body| body.name).or(self.name.as_deref()).unwrap_or("a body with no name")
    }
}
