//! Reads `[central_body]`.

use super::file::document::Section;
use crate::astro::bodies::{self, SUN};
use crate::astro::frame::Reference;
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;

pub fn read_centre(table: &Section) -> Result<Centre, Error> {
    let name = table.text("name");
    let known = name.and_then(bodies::named);
    let gm_km3_s2 = match (table.number("gm_km3_s2").or(known.map(|body| body.gm_km3_s2)), name) {
        (Some(gm_km3_s2), _) => gm_km3_s2,
        (None, Some(name)) => {
            let error = table
                .invalid("name", &format!("is \"{}\", an unknown body, and no `gm_km3_s2` is given", excerpt(name)));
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
    Ok(Centre {
        name: known.map(|body| body.name).or(name).map(str::to_owned),
        known: known.or(is_solar.then_some(&SUN)),
        gm_km3_s2,
        radius_km,
        j2,
        frame,
    })
}
