//! Reads an end's `sgp4` table, which a TLE or an OMM fills.

use super::file::section::Section;
use super::times::Times;
use crate::astro::DAY_S;
use crate::astro::bodies::EARTH;
use crate::astro::ephemeris::Motion;
use crate::astro::satellite::{ElementSet, Satellite};
use crate::astro::time::{self, Scale};
use crate::error::Error;
use crate::mission::centre::Centre;
use crate::numerics::vector::{norm, split};
use serde_json::{Value, json};

const ANGLES: [&str; 4] = ["i", "raan", "argp", "mean_anomaly"];
/// A flight time with no upper limit ends after a year at the latest, when a prediction has long lost its worth.
const OPEN_SPAN_S: f64 = 365.25 * DAY_S;
/// The dates at which the satellite must still be in orbit, from its epoch to the last of the end. After a decay
/// SGP4's series can turn round and give an orbit again, so the last alone would not do.
const CHECKS: usize = 100;

/// The table of an element set.
pub fn to_table(set: &ElementSet) -> Value {
    let mut table = json!({
        "epoch": time::format(set.epoch, Scale::Utc, 6),
        "mean_motion_rev_day": set.mean_motion_rev_day,
        "e": set.eccentricity,
        "bstar": set.drag_term,
    });
    for (stem, angle) in ANGLES.iter().zip(set.angles) {
        table[format!("{stem}_rad")] = json!(angle);
    }
    table
}

pub fn read_satellite(end: &Section, side: usize, centre: &Centre, times: &mut Times) -> Result<Satellite, Error> {
    if !centre.is(EARTH.name) {
        return Err(end.error(&format!("is a satellite of the Earth, and the problem's centre is {}", centre.label())));
    }
    let table = end.table("sgp4");
    let [inclination, node, perigee, anomaly] = ANGLES.map(|stem| table.required(stem));
    let set = ElementSet {
        epoch: table.epochs("epoch").ok_or_else(|| table.missing("epoch"))?[0],
        mean_motion_rev_day: table.required("mean_motion_rev_day")?,
        eccentricity: table.required("e")?,
        angles: [inclination?, node?, perigee?, anomaly?],
        drag_term: table.required("bstar")?,
    };
    let satellite = Satellite::new(&set, centre.frame).ok_or_else(|| end.error("has elements that SGP4 refuses"))?;
    let origin = times.origin_for(end, "sgp4")?;
    let [first, last] = times.schedule.span(side).map(|time| origin + time);
    let has_decayed = |epoch: &f64| !norm(&split(&satellite.state(*epoch)).0).ge(&EARTH.radius_km);
    let decay = |to: f64| {
        (0..=CHECKS).map(|check| set.epoch + (to - set.epoch) * check as f64 / CHECKS as f64).find(has_decayed)
    };
    if last.is_infinite() {
        let end_of_span = first + OPEN_SPAN_S;
        let usable = decay(end_of_span).map_or(end_of_span, |epoch| epoch - (end_of_span - set.epoch) / CHECKS as f64);
        times.confine(end, side, [first.min(set.epoch), usable], "the life that SGP4 gives the satellite")?;
    }
    match times.schedule.span(side).into_iter().find_map(|time| decay(origin + time)) {
        Some(epoch) => {
            let [date, own] = time::told_apart([epoch, set.epoch]);
            Err(end
                .error(&format!("has no orbit by SGP4 on {date}, from its elements of {own}"))
                .help("the satellite may have decayed by then; give elements of a nearer epoch"))
        }
        None => Ok(satellite),
    }
}
