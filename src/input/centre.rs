//! Reads `[central_body]`.

use super::file::section::Section;
use super::gravity::read_gravity;
use crate::astro::bodies::{self, SUN};
use crate::astro::frame::Reference;
use crate::astro::orientation;
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;

const ZONALS: [&str; 3] = ["j2", "j3", "j4"];
/// A body with no known name is the Sun if its gravitational parameter is within this share of the Sun's.
const LIKE_THE_SUN: f64 = 1e-3;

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
    let radius_km = table.number("radius").or(known.map(|body| body.radius_km));
    let is_solar = known.map_or((gm_km3_s2 / SUN.gm_km3_s2 - 1.0).abs() < LIKE_THE_SUN, |body| body.name == SUN.name);
    let name = known.map(|body| body.name).or(name).map(str::to_owned);
    let known = known.or(is_solar.then_some(&SUN));
    let (zonals, has_field, has_atmosphere) = ([0.0; 3], table.has("gravity"), table.has("atmosphere"));
    let mut centre =
        Centre { name, known, gm_km3_s2, radius_km, zonals, has_field, has_atmosphere, frame: Reference::Equatorial };
    for (degree, (stem, own)) in ZONALS.into_iter().zip(own_zonals(&centre)).enumerate() {
        table.one_of(&["gravity", stem])?;
        centre.zonals[degree] = match table.get(stem) {
            Some(true) => own.ok_or_else(|| {
                table.invalid(stem, &format!("is not built in for {}", centre.label())).help("give the number")
            })?,
            Some(false) => 0.0,
            None => table.number(stem).unwrap_or(0.0),
        };
    }
    if let Some((gravity, radius_km)) = read_gravity(table, &centre)?.zip(radius_km) {
        centre.zonals = gravity.zonals(radius_km);
    }
    if centre.has_axis() && radius_km.is_none() {
        return Err(table.missing("radius"));
    }
    centre.frame = read_frame(table, &centre, origin)?;
    check_axis(table, &centre)?;
    Ok(centre)
}

/// The built-in J2, J3 and J4 of a centre, referred to the radius that the problem gives it.
pub fn own_zonals(centre: &Centre) -> [Option<f64>; 3] {
    [0, 1, 2].map(|i| {
        let body = centre.known?;
        Some(body.zonals.get(i)? * (body.radius_km / centre.radius_km?).powi(i as i32 + 2))
    })
}

/// Whether the centre turns clockwise about its north pole, so that its local time falls with the right ascension.
pub fn spins_backward(centre: &Centre) -> bool {
    centre.known.is_some_and(|body| body.spin_deg_day < 0.0)
}

/// Refuses a frame whose third axis is not the body's, where a force needs it to be. A J2 that is given as a number,
/// with nothing else that knows the sky, may be meant so.
fn check_axis(table: &Section, centre: &Centre) -> Result<(), Error> {
    if !centre.has_axis() || centre.known.is_none() || centre.has_polar_frame() {
        return Ok(());
    }
    let is_plain = table.get::<f64>("j2").is_some()
        && !["j3", "j4", "atmosphere", "third_bodies"].iter().any(|stem| table.has(stem));
    if is_plain && !centre.is("earth") {
        return Ok(());
    }
    let stem = ZONALS.into_iter().chain(["gravity"]).find(|stem| table.has(stem)).unwrap_or("atmosphere");
    let frame = if centre.is("earth") { "equatorial" } else { "body-equator" };
    Err(table.invalid(stem, &format!("acts about the frame's z axis, so the frame must be \"{frame}\"")))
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
        (None, Some(own)) if centre.has_axis() && !centre.is("earth") => Ok(own),
        (None, _) => Ok(Reference::Equatorial),
    }
}
