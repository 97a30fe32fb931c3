//! Reads `orbit` in an end: an orbit about a planet, in a problem about the Sun.

use super::centre::spins_backward;
use super::elements::ElementReader;
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::times::Times;
use crate::astro::bodies::{self, EARTH, SUN};
use crate::astro::frame::{Frame, Reference};
use crate::astro::orientation;
use crate::dynamics::forces::{AnyForce, Forces, ThirdBodies, ThirdBody};
use crate::dynamics::origin::{Motion, Origin};
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::mission::constraint::MinimumRadius;
use crate::mission::end::{BoundaryCondition, End};
use crate::mission::orbit::Size;
use crate::mission::spiral::{PIECE_ANGLE, edge};
use crate::mission::track::Track;
use crate::mission::units::Units;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::vector::{norm, split};
use std::sync::Arc;

/// Whether an end is such an orbit.
pub fn has_planet_orbit(root: &Section) -> bool {
    END_TABLES.iter().any(|end| root.table(end).has("orbit"))
}

/// Refuses what cannot go with such an end.
pub fn check_beside_orbit(root: &Section, end: &Section) -> Result<(), Error> {
    if root.stop().is_some() || !root.tables("stops").is_empty() || root.has("assists") {
        return Err(end.invalid("orbit", "cannot be used in a tour with stops or assists"));
    }
    let (centre, spacecraft) = (root.table("central_body"), root.table("spacecraft"));
    if !end.has("body") || end.has("file") || end.has("ephemeris") || centre.has("kernel") {
        return Err(end.invalid("orbit", "needs `body`: one of the built-in planets, with no `file` or kernel"));
    }
    ["flyby", "max_excess_speed", "max_declination"]
        .into_iter()
        .try_for_each(|stem| end.one_of(&["orbit", stem]).map(drop))?;
    let [first, last] = END_TABLES.map(|end| root.table(end).text("body").and_then(bodies::named));
    if first.is_some() && first == last {
        return Err(end
            .invalid("orbit", "is about the body of the other end")
            .help("for a transfer about one planet, make that the central body"));
    }
    let transfer = root.table("transfer");
    if transfer.number("min_radius").is_some_and(|radius_km| radius_km > 0.0 && radius_km < SUN.radius_km) {
        let error = transfer.invalid("min_radius", "counts from the Sun, and lies inside it");
        return Err(error.help("leave it out: the surface of a planet that an end orbits is a minimum radius already"));
    }
    let others = [
        (root, "burns"),
        (&spacecraft, "solar_area_m2"),
        (&centre, "j2"),
        (&centre, "j3"),
        (&centre, "j4"),
        (&centre, "gravity"),
        (&centre, "atmosphere"),
    ];
    let launcher = (end.path() == END_TABLES[0]).then_some((root, "launcher"));
    match others.into_iter().chain(launcher).find(|(table, stem)| table.has(stem)) {
        Some((table, stem)) => Err(table.invalid(stem, &format!("cannot be used with `{}.orbit`", end.path()))),
        None => Ok(()),
    }
}

/// The orbit about the planet that moves along a track. Its elements osculate, and refer to the planet's equator.
pub fn read_planet_orbit(end: &Section, sun: &Centre, times: &Times, track: Track) -> Result<BoundaryCondition, Error> {
    let table = end.table("orbit");
    let body = end.text("body").and_then(bodies::named).ok_or_else(|| end.missing("body"))?;
    if let Some(stem) = ["epoch", "sun_synchronous", "ltan"].into_iter().find(|stem| table.has(stem)) {
        return Err(
            table.invalid(stem, "has no meaning here: the planet is a point mass, about which no orbit precesses")
        );
    }
    let frame = if *body == EARTH {
        Reference::Equatorial
    } else {
        Reference::BodyEquator(orientation::equator(body, track.origin))
    };
    let axes = Frame(frame.axes().0.map(|axis| sun.frame.axes().vector_from_parent(&axis)));
    let (distance, units, gm) = (norm(&split(&track.at(0.0)).0), track.units, body.gm_km3_s2 / sun.gm_km3_s2);
    let piece = PIECE_ANGLE * distance.powf(1.5);
    let path = Arc::new(Piecewise::new(move |time| split(&track.at(time)).0, -piece, piece));
    let origin = Origin { name: body.name, length: gm.cbrt(), motion: Motion::Planet { path, axes } };
    let units = Units { length_km: units.length_km * origin.length, ..units };
    let centre =
        &Centre { known: Some(body), gm_km3_s2: body.gm_km3_s2, radius_km: Some(body.radius_km), frame, ..sun.clone() };
    let clock_sense = if spins_backward(centre) { -1.0 } else { 1.0 };
    let reader = ElementReader { table: table.clone(), centre, times, units, mean: None, clock_sense };
    let orbit = reader.orbit()?;
    if orbit.highest_periapsis().is_none() || matches!(orbit.size, Size::Escape(_)) || orbit.eccentricity >= Some(1.0) {
        return Err(table
            .error("must be an ellipse of a given size")
            .help("give `altitude_km` or `a_km`, and `e` below 1"));
    }
    let help = "the Sun takes so wide an orbit apart: leave `orbit` out, to meet the planet without its gravity";
    reader.check_apsides(&orbit, edge(&origin, 1.0, distance) * units.length_km, help)?;
    Ok(BoundaryCondition::Around { origin, orbit })
}

/// Adds the gravity and the surface of each planet that an end orbits.
pub fn add_planets(ends: &[End; 2], units: &Units, forces: &mut Forces, minimum_radii: &mut Vec<MinimumRadius>) {
    for origin in ends.iter().filter_map(End::planet) {
        let Motion::Planet { path, .. } = &origin.motion else { continue };
        let body = ThirdBody { gm: origin.length.powi(3), path: path.clone() };
        match forces
            .0
            .iter_mut()
            .find_map(|force| if let AnyForce::ThirdBodies(own) = force { Some(own) } else { None })
        {
            Some(others) => others.bodies.push(body),
            None => forces.0.push(AnyForce::ThirdBodies(ThirdBodies::new(vec![body]))),
        }
        let radius = bodies::named(origin.name).map_or(0.0, |body| body.radius_km) / units.length_km;
        minimum_radii.push(MinimumRadius { centre: [0.0; 3], radius, planet: Some(origin.clone()) });
    }
}
