//! Reads the forces about a central body: its harmonics, third bodies, drag and sunlight.

use super::calendar::places;
use super::drag::{read_drag, read_weather_drag};
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::gravity::read_gravity;
use super::paths::{earliest_time, path_of};
use super::times::Times;
use crate::astro::AU_KM;
use crate::astro::bodies::{self, BODIES, Body, SUN};
use crate::astro::body_fixed::BodyFixed;
use crate::astro::harmonics::Harmonics;
use crate::astro::mean_elements::Zonals;
use crate::dynamics::forces::{AnyForce, Field, Forces, Linearized, Part, Sunlight, ThirdBodies, ThirdBody};
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;
use crate::mission::units::Units;
use std::sync::Arc;

/// The usual value for a satellite with solar arrays.
pub const REFLECTIVITY: f64 = 1.3;
/// At 1 au, for a solar constant of 1367 W/m^2.
const SOLAR_PRESSURE_N_M2: f64 = 4.56e-6;

pub fn read_forces(root: &Section, centre: &Centre, times: &mut Times, units: Units) -> Result<Forces, Error> {
    let zonals = centre.canonical_zonals(&units).unwrap_or(Zonals([0.0; 3]));
    let field = read_field(root, centre, times, units, zonals)?;
    let mut forces = if field.is_some() { Forces::default() } else { Forces::of_zonals(zonals) };
    let bodies = read_third_bodies(root, centre, times, units)?;
    let bodies = (!bodies.is_empty()).then(|| ThirdBodies::new(bodies));
    let mut parts = Vec::from_iter(field.map(Part::Field));
    let drag = read_drag(root, centre, units)?;
    parts.extend(read_weather_drag(root, centre, times, units)?.map(Part::WeatherDrag));
    parts.extend(read_sunlight(root, centre, times, units)?.map(Part::Sunlight));
    match parts.is_empty() {
        true => forces.0.extend(bodies.map(AnyForce::ThirdBodies)),
        false => {
            parts.extend(bodies.map(Part::ThirdBodies));
            forces.0.push(AnyForce::Linearized(Linearized(parts)));
        }
    }
    forces.0.extend(drag.map(AnyForce::Drag));
    Ok(forces)
}

fn read_field(
    root: &Section,
    centre: &Centre,
    times: &Times,
    units: Units,
    zonals: Zonals,
) -> Result<Option<Field>, Error> {
    let table = root.table("central_body");
    let Some(gravity) = read_gravity(&table, centre)? else { return Ok(None) };
    let origin = times.origin_for(&table, "gravity")?;
    Ok(Some(Field {
        harmonics: Arc::new(Harmonics::new(&gravity.terms)),
        radius: gravity.radius_km / units.length_km,
        body: BodyFixed::new(gravity.body, centre.frame, origin, units.time_s, earliest_time(root, origin, units)),
        zonals,
    }))
}

/// The bodies that `third_bodies` names.
pub fn third_bodies(root: &Section, centre: &Centre) -> Result<Vec<&'static Body>, Error> {
    let (table, mut found) = (root.table("central_body"), Vec::new());
    for name in table.texts("third_bodies") {
        let invalid = |why: &str| table.invalid("third_bodies", &format!("names \"{}\", {why}", excerpt(name)));
        let body = bodies::named(name)
            .ok_or_else(|| invalid("which is not built in").suggest(name, &BODIES.map(|body| body.name)))?;
        let is_visited = |(stop, side): (Option<usize>, usize)| {
            let end = root.at_stop(stop).table(END_TABLES[side]);
            !end.has("file") && end.text("body").and_then(bodies::named) == Some(body)
        };
        if centre.is(body.name) || found.contains(&body) {
            return Err(invalid("whose gravity the problem has already"));
        }
        if places(root).any(is_visited) {
            return Err(invalid("at whose centre the transfer starts, stops or ends"));
        }
        found.push(body);
    }
    Ok(found)
}

fn read_third_bodies(
    root: &Section,
    centre: &Centre,
    times: &mut Times,
    units: Units,
) -> Result<Vec<ThirdBody>, Error> {
    let read = |body: &'static Body| {
        Ok(ThirdBody {
            gm: body.gm_km3_s2 / centre.gm_km3_s2,
            path: Arc::new(path_of(root, centre, times, units, body)?),
        })
    };
    third_bodies(root, centre)?.into_iter().map(read).collect()
}

fn read_sunlight(root: &Section, centre: &Centre, times: &mut Times, units: Units) -> Result<Option<Sunlight>, Error> {
    const STEM: &str = "solar_area_m2";
    let spacecraft = root.table("spacecraft");
    let Some(area_m2) = spacecraft.number(STEM) else {
        return match spacecraft.has("reflectivity") {
            true => Err(spacecraft.invalid("reflectivity", "has no effect without `solar_area_m2`")),
            false => Ok(None),
        };
    };
    let force_n = SOLAR_PRESSURE_N_M2 * area_m2 * spacecraft.number("reflectivity").unwrap_or(REFLECTIVITY);
    let strength = force_n / units.force_n() * (AU_KM / units.length_km).powi(2);
    if centre.is(SUN.name) {
        return Ok(Some(Sunlight { strength, sun: None, shadow: None }));
    }
    if centre.known.is_none() {
        return Err(spacecraft.invalid(STEM, "needs a built-in central body, by its `name`, to place the Sun"));
    }
    times.origin_for(&spacecraft, STEM)?;
    Ok(Some(Sunlight {
        strength,
        sun: Some(Arc::new(path_of(root, centre, times, units, &SUN)?)),
        shadow: centre.radius_km.map(|radius_km| [radius_km, SUN.radius_km].map(|km| km / units.length_km)),
    }))
}

/// Refuses the keys of sunlight between two primaries.
pub fn refuse_sunlight(spacecraft: &Section) -> Result<(), Error> {
    let given = ["solar_area_m2", "reflectivity"].into_iter().find(|stem| spacecraft.has(stem));
    given.map_or(Ok(()), |stem| Err(spacecraft.invalid(stem, "has no effect in [three_body], which has no Sun")))
}
