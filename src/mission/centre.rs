//! The central body and the frame, as the problem states them.

use crate::astro::bodies::Body;
use crate::astro::frame::Reference;

#[derive(Clone, Debug, PartialEq)]
pub struct Centre {
    pub name: Option<String>,
    pub known: Option<&'static Body>,
    pub gm_km3_s2: f64,
    pub radius_km: Option<f64>,
    pub j2: f64,
    pub frame: Reference,
}

impl Centre {
    pub fn is(&self, name: &str) -> bool {
        self.known.is_some_and(|body| body.name == name)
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
