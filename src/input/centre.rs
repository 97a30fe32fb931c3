//! Reads `[central_body]`.

use super::file::document::Section;
use crate::astro::bodies::{self, SUN};
use crate::astro::frame::Reference;
use crate::astro::orientation;
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;

/// `origin` is the epoch of the first departure, if the problem has dates.
pub fn read_centre(table: &Section, origin: Option<f64>) -> Result<Centre, Error> {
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
    let name = known.map(|body| body.name).or(name).map(str::to_owned);
    let known = known.or(is_solar.then_some(&SUN));
    let mut centre = Centre { name, known, gm_km3_s2, radius_km, j2, frame: Reference::Equatorial };
    centre.frame = read_frame(table, &centre, origin)?;
    if j2 != 0.0 && centre.frame == Reference::Ecliptic && centre.is("earth") {
        return Err(table.invalid("j2", "acts about the frame's z axis, so the frame must be \"equatorial\""));
    }
    Ok(centre)
}

fn read_frame(table: &Section, centre: &Centre, origin: Option<f64>) -> Result<Reference, Error> {
    let own = centre.known.map(|body| Reference::BodyEquator(orientation::equator(body, origin.unwrap_or(0.0))));
    match (table.text("frame"), own) {
        (Some("ecliptic"), _) => Ok(Reference::Ecliptic),
        (Some("equatorial"), _) => Ok(Reference::Equatorial),
        (Some(_), own) => {
            own.ok_or_else(|| table.invalid("frame", "needs a body whose pole is built in, by its `name`"))
        }
        (None, _) if centre.is(SUN.name) => Ok(Reference::Ecliptic),
        // J2 acts about the frame's third axis, so the numbers of such a problem refer to the body's equator.
        (None, Some(own)) if centre.j2 != 0.0 && !centre.is("earth") => Ok(own),
        (None, _) => Ok(Reference::Equatorial),
    }
}
