//! Reads the forces about a central body: its zonal harmonics, third bodies, and drag.

use super::calendar::places;
use super::end::{carried_epoch, entries};
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::times::Times;
use crate::astro::DAY_S;
use crate::astro::atmosphere::Atmosphere;
use crate::astro::bodies::{self, BODIES, Body, EARTH};
use crate::astro::ephemeris::Ephemeris;
use crate::astro::mean_elements::Zonals;
use crate::astro::solar_system::Relative;
use crate::dynamics::forces::{AnyForce, Drag, Forces, HigherZonals, J2, ThirdBodies, ThirdBody};
use crate::error::{Error, excerpt};
use crate::mission::centre::Centre;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::track::Track;
use crate::mission::units::Units;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::vector::{norm, split};
use std::sync::Arc;

/// The usual value for a satellite in free molecular flow.
pub const DRAG_COEFFICIENT: f64 = 2.2;
/// A piece of a third body's path is at most a radian of its orbit, and at most this long, which follows the Moon's
/// pull on the Earth.
const MAX_PIECE_S: f64 = 4.0 * DAY_S;

pub fn read_forces(root: &Section, centre: &Centre, times: &mut Times, units: Units) -> Result<Forces, Error> {
    let Zonals([second, third, fourth]) = centre.canonical_zonals(&units).unwrap_or(Zonals([0.0; 3]));
    let others = read_third_bodies(root, centre, times, units)?;
    let forces = [
        (second != 0.0).then_some(AnyForce::J2(J2 { strength: second })),
        (third != 0.0 || fourth != 0.0).then_some(AnyForce::HigherZonals(HigherZonals { strengths: [third, fourth] })),
        (!others.is_empty()).then_some(AnyForce::ThirdBodies(ThirdBodies(others))),
        read_drag(root, centre, &units)?.map(AnyForce::Drag),
    ];
    Ok(Forces(forces.into_iter().flatten().collect()))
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

/// The epochs from which ends are carried, at which the third bodies must be known too.
pub fn carried_epochs(root: &Section) -> Vec<f64> {
    places(root).filter_map(|(stop, side)| carried_epoch(&root.at_stop(stop).table(END_TABLES[side]))).collect()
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

/// The position of a built-in body about the centre, over the mission's time.
pub fn path_of(
    root: &Section,
    centre: &Centre,
    times: &mut Times,
    units: Units,
    body: &'static Body,
) -> Result<Piecewise, Error> {
    let table = root.table("central_body");
    let (origin, tables) = (times.origin_for(&table, "third_bodies")?, table.table("ephemerides"));
    let (ephemeris, valid) = if tables.has(body.name) {
        let entries = entries(&tables, body.name)?;
        let valid = [entries[0].0, entries[entries.len() - 1].0];
        (Ephemeris::Table(entries, centre.gm_km3_s2), Some(valid))
    } else {
        let unknown = || table.invalid("third_bodies", "needs a built-in central body, or a kernel that holds it");
        let motion = Relative { body, centre: centre.known.ok_or_else(unknown)?, frame: centre.frame };
        (Ephemeris::Model(Arc::new(motion)), None)
    };
    [DEPARTURE, ARRIVAL].into_iter().try_for_each(|side| match valid {
        Some(valid) => times.confine(&root.table(END_TABLES[side]), side, valid, "the table of a third body"),
        None => times.confine_to_planets(&root.table(END_TABLES[side]), side),
    })?;
    let track = Track { ephemeris: ephemeris.into(), origin, units };
    let (position, velocity) = split(&track.at(0.0));
    let length = (norm(&position) / norm(&velocity)).min(MAX_PIECE_S / units.time_s);
    let start = (carried_epochs(root).into_iter().fold(origin, f64::min) - origin) / units.time_s - length;
    Ok(Piecewise::new(move |time| split(&track.at(time)).0, start, length))
}

fn read_drag(root: &Section, centre: &Centre, units: &Units) -> Result<Option<Drag>, Error> {
    let (body, spacecraft) = (root.table("central_body"), root.table("spacecraft"));
    if !centre.has_atmosphere {
        return refuse_drag(&spacecraft).map(|()| None);
    }
    let air = body.table("atmosphere");
    let atmosphere = match body.text("atmosphere") {
        Some(_) if centre.is(EARTH.name) => Atmosphere::standard(),
        Some(_) => {
            let error = body.invalid("atmosphere", "is the standard one, which is the Earth's");
            return Err(error.help("give { density_kg_m3, altitude_km, scale_height_km }"));
        }
        None => Atmosphere::exponential(
            air.required("density_kg_m3")?,
            air.required("altitude")?,
            air.required("scale_height")?,
        ),
    };
    let area_m2 =
        spacecraft.required("drag_area_m2")? * spacecraft.number("drag_coefficient").unwrap_or(DRAG_COEFFICIENT);
    Ok(Some(Drag {
        atmosphere,
        length_km: units.length_km,
        radius_km: centre.radius_km.unwrap_or(0.0),
        strength: 0.5 * area_m2 / units.mass_kg * 1e3 * units.length_km,
        spin: centre.known.map_or(0.0, |body| body.spin_deg_day.to_radians() / DAY_S * units.time_s),
    }))
}

/// Refuses the keys of drag, in a problem that has no air.
pub fn refuse_drag(spacecraft: &Section) -> Result<(), Error> {
    let given = ["drag_area_m2", "drag_coefficient"].into_iter().find(|stem| spacecraft.has(stem));
    given.map_or(Ok(()), |stem| Err(spacecraft.invalid(stem, "has no effect without `central_body.atmosphere`")))
}
