//! Reads `[[stops]]`: the bodies, and what happens at each.

use super::calendar::{SLACK_S, read_calendar};
use super::end::EndReader;
use super::file::section::Section;
use super::launcher::{Launcher, read_declination};
use super::times::Times;
use crate::astro::bodies;
use crate::astro::kepler::orbit_size;
use crate::error::{Error, excerpt};
use crate::mission::calendar::{ORIGIN, end_of, start_of};
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE};
use crate::mission::stop::{Assist, Stop, Visit};
use crate::mission::tour::Tour;
use crate::mission::track::Track;
use crate::mission::{ANY_ORBIT, Mission, Objective};
use crate::numerics::vector::{norm, split};
use std::f64::consts::TAU;

/// The keys that only a gravity assist takes, and those that name a body.
const ASSIST_KEYS: [&str; 4] = ["gm_km3_s2", "min_radius", "min_altitude", "distant_assist"];
const BODY_KEYS: [&str; 5] = ["body", "file", "ephemeris", "sgp4", "keplerian"];
/// Unless its dates say otherwise, a leg takes at least this share of a revolution, so that it stays a leg. Between
/// two passes of one body it takes the second share: any sooner, they would be one pass that turns twice as far.
const LEAST_LEG: f64 = 1e-3;
const LEAST_RETURN: f64 = 0.25;

/// The tour of a mission that has been read but for that, if it has stops or a launcher.
pub fn read_tour(root: &Section, mission: &Mission, launcher: Option<&Launcher>) -> Result<Option<Tour>, Error> {
    let Some((calendar, _)) = read_calendar(root)? else { return Ok(None) };
    let (transfer, units) = (root.table("transfer"), &mission.units);
    let [shortest, longest] = calendar.range(start_of(0), calendar.arrival());
    if mission.objective == Objective::MinTime && longest - shortest < SLACK_S {
        return Err(root.invalid("objective", "asks for the minimum time, but the dates fix it").help("give a range"));
    }
    if transfer.has("revolutions") {
        return Err(transfer.invalid(
            "revolutions",
            "cannot be given with stops, a launcher or a limit on the declination, where the search chooses them for each leg",
        ));
    }
    if transfer.has("coasts") && mission.schedule.has_window() {
        let error = transfer.invalid("coasts", "counts from the departure, which in a tour must then be one date");
        return Err(error.help("give `coast_epochs` instead"));
    }
    let stops = (0..root.tables("stops").len()).map(|index| read_stop(&root.at_stop(Some(index)), mission));
    let mut tour = Tour {
        stops: stops.collect::<Result<_, _>>()?,
        calendar: calendar.scaled(units.time_s),
        launch: launcher.map(|launcher| launcher.canonical(units)),
        declination: read_declination(root, mission)?,
    };
    let mut mass = 1.0;
    for (table, stop) in root.tables("stops").iter().zip(&tour.stops) {
        mass += stop.mass_change;
        if mass <= 0.0 {
            return Err(table.invalid("mass_change", "drops more than the spacecraft can have by then"));
        }
    }
    (0..=tour.stops.len()).try_for_each(|leg| keep_apart(root, mission, &mut tour, leg))?;
    Ok(Some(tour))
}

fn read_stop(root: &Section, mission: &Mission) -> Result<Stop, Error> {
    let (table, units) = (root.table("arrival"), mission.units);
    let no_body = || {
        let help = "give `body`, `file`, or `keplerian` with all six elements and their `epoch`";
        table.error("needs a body to stop at").help(help)
    };
    if !BODY_KEYS.iter().any(|stem| table.has(stem)) {
        return Err(no_body());
    }
    let (times, forces) = (&mut Times::read(root)?, &mission.forces);
    let end = EndReader { root, centre: &mission.centre, times, units, forces }.read(ARRIVAL)?;
    let BoundaryCondition::Body(track) = end.condition else { return Err(no_body()) };
    let visit = if table.get("gravity_assist") == Some(true) {
        if table.get("flyby") == Some(true) {
            return Err(table.invalid("flyby", "cannot be given with `gravity_assist`").help("keep one of them"));
        }
        Visit::GravityAssist(read_assist(&table, mission, &track)?)
    } else if let Some(stem) = ASSIST_KEYS.into_iter().find(|stem| table.has(stem)) {
        return Err(table.invalid(stem, "has no effect without `gravity_assist = true`"));
    } else if end.excess_speed > 0.0 {
        Visit::Flyby
    } else {
        Visit::Rendezvous
    };
    if visit != Visit::Rendezvous && table.has("stay") {
        return Err(table.invalid("stay", "is for a rendezvous: a flyby or a gravity assist takes no time"));
    }
    let excess_speed = match visit {
        Visit::GravityAssist(_) if !table.has("max_excess_speed") => f64::INFINITY,
        Visit::GravityAssist(_) if end.excess_speed == 0.0 => {
            return Err(table.invalid("max_excess_speed", "must be above zero for a gravity assist"));
        }
        _ => end.excess_speed,
    };
    let mass_change = table.number("mass_change").unwrap_or(0.0) / units.mass_kg;
    let coasts = ["coast_before", "coast_after"].map(|stem| table.number(stem).unwrap_or(0.0) / units.time_s);
    Ok(Stop {
        name: table.text("body").map(|name| excerpt(name).to_string()),
        track,
        visit,
        excess_speed,
        mass_change,
        coasts,
    })
}

fn read_assist(table: &Section, mission: &Mission, track: &Track) -> Result<Assist, Error> {
    let (known, length_km) = (table.text("body").and_then(bodies::named), mission.units.length_km);
    let gm_km3_s2 = table.number("gm_km3_s2").or(known.map(|body| body.gm_km3_s2));
    let (gm_km3_s2, radius_km) =
        (gm_km3_s2.ok_or_else(|| table.missing("gm_km3_s2"))?, known.map(|body| body.radius_km));
    let least_km = match (table.one_of(&["min_radius", "min_altitude"])?, radius_km) {
        (Some("min_radius"), _) | (None, None) => table.required("min_radius")?,
        (_, Some(radius_km)) => radius_km + table.number("min_altitude").unwrap_or(0.0),
        (Some(stem), None) => {
            return Err(table.invalid(stem, "needs a body whose radius is known").help("give `min_radius_km`"));
        }
    };
    if let Some(radius_km) = radius_km.filter(|&radius_km| least_km < radius_km) {
        let error = table.invalid("min_radius", &format!("is inside the body, whose radius is {radius_km} km"));
        return Err(error.help("it counts from the centre; `min_altitude_km` counts from the surface"));
    }
    let gm = gm_km3_s2 / mission.centre.gm_km3_s2;
    let (min_radius, is_distant) = (least_km / length_km, table.get("distant_assist") == Some(true));
    // Laplace's radius of the sphere of influence.
    let sphere = Some(gm.powf(0.4) * orbit_size(&track.at(0.0))).filter(|&sphere| sphere > min_radius && !is_distant);
    Ok(Assist {
        gm,
        min_radius,
        max_radius: sphere.unwrap_or(f64::INFINITY),
        radius: radius_km.map(|km| km / length_km),
    })
}

/// Gives a leg the least time that it needs to be one, as far as its dates allow.
fn keep_apart(root: &Section, mission: &Mission, tour: &mut Tour, leg: usize) -> Result<(), Error> {
    let (events, time) = ([start_of(leg), end_of(leg)], tour.calendar.range(ORIGIN, start_of(leg))[0]);
    let stops = [leg.checked_sub(1), Some(leg)].map(|stop| tour.stops.get(stop?));
    let states = [DEPARTURE, ARRIVAL].map(|side| {
        stops[side].map_or_else(|| mission.ends[side].resting(&ANY_ORBIT, time), |stop| stop.track.at(time))
    });
    let is_return = |stop: &Stop| {
        matches!(stop.visit, Visit::GravityAssist(_)) && states.iter().all(|state| stop.is_at(state, time))
    };
    let share = if stops.into_iter().flatten().any(is_return) { LEAST_RETURN } else { LEAST_LEG };
    let [from, to] = states.map(|state| split(&state).0);
    let (least, [shortest, longest]) =
        (share * TAU * norm(&from).min(norm(&to)).powf(1.5), tour.calendar.range(events[0], events[1]));
    if longest <= 0.0 {
        let table = root.tables("stops").into_iter().nth(leg).unwrap_or_else(|| root.table("arrival"));
        return Err(table.error("is left no time for its leg by the dates"));
    }
    if shortest <= 0.0 {
        // A share of what is left, so that the later legs have some too.
        let least = least.min(longest / (tour.stops.len() + 1) as f64);
        let _ = tour.calendar.confine(events, [least, f64::INFINITY], 0.0);
    }
    Ok(())
}
