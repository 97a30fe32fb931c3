//! The central body and the frame, as the problem states them.

use super::file::document::Section;
use crate::astro::bodies::{self, Body, SUN};
use crate::astro::frame::Reference;
use crate::error::{Error, excerpt};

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
    pub fn read(table: &Section) -> Result<Self, Error> {
        let name = table.text("name");
        let known = name.and_then(bodies::named);
        let gm_km3_s2 = match (table.number("gm_km3_s2").or(known.map(|body| body.gm_km3_s2)), name) {
            (Some(gm_km3_s2), _) => gm_km3_s2,
            (None, Some(name)) => {
                let error = table.invalid(
                    "name",
                    &format!("is \"{}\", an unknown body, and no `gm_km3_s2` is given", excerpt(name)),
                );
                return Err(error.suggest(name, &bodies::BODIES.map(|body| body.name)));
            }
            (None, None) => return Err(table.error("needs `name` or `gm_km3_s2`")),
        };
        let (radius_km, j2) =
            (table.number("radius").or(known.map(|body| body.radius_km)), table.number("j2").unwrap_or(0.0));
        if j2 != 0.0 && radius_km.is_none() {
            return Err(table.missing("radius"));
        }
        let is_solar = known.map_or((gm_km3_s2 / SUN.gm_km3_s2 - 1.0).abs() < 1e-3, |body| body.name == SUN.name);
        let frame = table.get("frame").unwrap_or(if is_solar { Reference::Ecliptic } else { Reference::Equatorial });
        if j2 != 0.0 && frame == Reference::Ecliptic && known.is_some_and(|body| body.name == "earth") {
            return Err(table.invalid("j2", "acts about the frame's z axis, so the frame must be \"equatorial\""));
        }
        Ok(Self {
            name: known.map(|body| body.name).or(name).map(str::to_owned),
            known: known.or(is_solar.then_some(&SUN)),
            gm_km3_s2,
            radius_km,
            j2,
            frame,
        })
    }

    pub fn is(&self, name: &str) -> bool {
        self.known.is_some_and(|body| body.name == name)
    }

    /// The name, for messages.
    pub fn label(&self) -> &str {
        self.known.map(|body| body.name).or(self.name.as_deref()).unwrap_or("a body with no name")
    }
}
