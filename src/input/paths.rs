//! Where the built-in bodies are, over all the time in which forces act.

use super::calendar::places;
use super::end::{carried_epoch, entries};
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::times::Times;
use crate::astro::DAY_S;
use crate::astro::bodies::Body;
use crate::astro::ephemeris::Ephemeris;
use crate::astro::solar_system::Relative;
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::track::Track;
use crate::mission::units::Units;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::vector::{norm, split};
use std::sync::Arc;

/// A piece of a third body's path is at most a radian of its orbit, and at most this long, which follows the Moon's
/// pull on the Earth.
const MAX_PIECE_S: f64 = 4.0 * DAY_S;

/// The epochs from which ends are carried, at which the third bodies must be known too.
pub fn carried_epochs(root: &Section) -> Vec<f64> {
    places(root).filter_map(|(stop, side)| carried_epoch(&root.at_stop(stop).table(END_TABLES[side]))).collect()
}

/// The first time at which gravity acts on the spacecraft or on an end.
pub fn earliest_time(root: &Section, origin: f64, units: Units) -> f64 {
    (carried_epochs(root).into_iter().fold(origin, f64::min) - origin) / units.time_s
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
    let start = earliest_time(root, origin, units) - length;
    Ok(Piecewise::new(move |time| split(&track.at(time)).0, start, length))
}
