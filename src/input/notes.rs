//! What a user should know of a problem that can be solved as it stands: where its bodies are known poorly, and where
//! it may not say what was meant.

use super::calendar::{places, schedule_to};
use super::end::carried_epoch;
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::formulas::parameters::unused;
use super::launcher::BUILT_IN_DECLINATION_DEG;
use crate::astro::ephemeris::{Entry, Ephemeris, interpolation_error};
use crate::astro::frame::Reference;
use crate::astro::kepler::Elements;
use crate::astro::time::{self, CENTURY_S};
use crate::astro::{DAY_S, orientation};
use crate::error::{Error, excerpt, roughly};
use crate::mission::Mission;
use crate::mission::drag_excess::drag_excess;
use crate::mission::end::BoundaryCondition;
use crate::numerics::real::exceeds;
use crate::numerics::vector::{angle_between, cross, norm, split};

/// Shares of a body's distance. An error of interpolation is noted at ten times the miss that is allowed, and is
/// gross at ten times that of the built-in planets, where it is tens of metres a second.
const NOTED_ERROR: f64 = 1e-5;
const GROSS_ERROR: f64 = 1e-3;
/// A single state is old after so long: about the Sun the planets' pull has then moved it by some 10,000 km, and about
/// a planet what the model leaves out has moved it by kilometres.
const OLD_ABOUT_SUN_S: f64 = 0.02 * CENTURY_S;
const OLD_ABOUT_PLANET_S: f64 = 7.0 * DAY_S;
/// The share of a rough delta-v above which J2's swing of osculating elements is noted.
const NOTED_SWING: f64 = 0.02;
/// A tilt of the equator that costs about a metre a second in a low orbit.
const NOTED_TILT_DEG: f64 = 0.01;

/// The notes of a problem, or the error of a table that is too sparse to use.
pub fn read_notes(root: &Section, mission: &Mission) -> Result<Vec<String>, Error> {
    let mut notes: Vec<_> = root.table("central_body").texts("source_notes").into_iter().map(str::to_owned).collect();
    notes.extend(
        [other_equator(root, mission), osculating(root, mission), of_satellites(root, mission), steep_launch(root)]
            .into_iter()
            .flatten(),
    );
    notes.extend(unused(root).iter().map(|name| format!("No formula names the parameter `{}`.", excerpt(name))));
    notes.extend(drag_excess(mission).map(|excess| format!("The orbit cannot be held: {excess}.")));
    for (stop, side) in places(root) {
        let (table, origin) = (root.at_stop(stop).table(END_TABLES[side]), mission.origin.unwrap_or(0.0));
        let (schedule, track) = match (stop.zip(mission.tour.as_ref()), &mission.ends[side].condition) {
            (Some((stop, tour)), _) => (schedule_to(&tour.calendar, Some(stop)), Some(&tour.stops[stop].track)),
            (None, BoundaryCondition::Body(track)) => (mission.schedule, Some(track)),
            (None, _) => (mission.schedule, None),
        };
        let epochs = schedule.span(side).map(|time| origin + time * mission.units.time_s);
        let mut own: Vec<_> = table.texts("source_notes").into_iter().map(str::to_owned).collect();
        own.extend(carried_epoch(&table).and_then(|epoch| old_state(mission, epoch, epochs)));
        own.extend(table.table("sgp4").epochs("epoch").and_then(|[epoch, _]| old_element_set(epoch, epochs)));
        if let Some(track) = track
            && let Ephemeris::Table(entries, gm_km3_s2) = &*track.ephemeris
        {
            own.extend(sparse_rows(&table, entries, *gm_km3_s2, epochs)?);
        }
        notes.extend(own.iter().map(|note| format!("[{}] {note}", table.path())));
    }
    Ok(notes)
}

fn steep_launch(root: &Section) -> Option<String> {
    let is_steep = root.table("departure").number("max_declination")? > BUILT_IN_DECLINATION_DEG.to_radians().next_up();
    (is_steep && root.table("launcher").has("name")).then(|| {
        format!("The launcher's curve holds to a declination of {BUILT_IN_DECLINATION_DEG} degrees. Beyond that it lifts less.")
    })
}

/// A note where J2 swings osculating elements by enough to show in the cost of the transfer.
fn osculating(root: &Section, mission: &Mission) -> Option<String> {
    let strength = mission.centre.canonical_zonals(&mission.units)?.0[0].abs();
    let states = mission.typical_states();
    let orbits = states.map(|state| Elements::of(&state));
    let [first, last] = orbits.map(|orbit| orbit.semi_latus.sqrt().recip());
    let normals = states.map(|state| cross(&split(&state).0, &split(&state).1));
    // The node is left out, since J2 may turn it for nothing.
    let turn = (orbits[1].inclination - orbits[0].inclination).abs().min(angle_between(&normals[0], &normals[1]));
    let delta_v =
        (last - first).abs() + first.min(last) * (turn + 0.5 * (orbits[1].eccentricity - orbits[0].eccentricity).abs());
    let is_osculating = |end: Section| (end.has("keplerian") || end.has("equinoctial")) && !end.has("mean");
    let swings = (0..2).filter(|&side| is_osculating(root.table(END_TABLES[side])));
    let swing = swings.map(|side| strength / orbits[side].semi_latus.powf(2.5)).reduce(f64::max)?;
    (swing > NOTED_SWING * delta_v).then(|| {
        format!(
            "The elements are osculating ones, which J2 swings by about {} m/s in each revolution. Give an end `mean = true` \
             if they are an operator's mean ones, or `mean = false` if they are not.",
            roughly(1e3 * swing * mission.units.speed_km_s())
        )
    })
}

/// A note where the problem does not treat a satellite's orbit as SGP4 does.
fn of_satellites(root: &Section, mission: &Mission) -> Option<String> {
    let (ends, centre) = (END_TABLES.map(|stem| root.table(stem)), &mission.centre);
    ends.iter().find(|end| end.has("sgp4"))?;
    if centre.zonals[0] == 0.0 {
        return Some("SGP4's orbit precesses under J2, which the problem lacks. Set `central_body.j2 = true`.".into());
    }
    let pole = orientation::equator(centre.known?, mission.origin?).0[2];
    let tilt_deg = angle_between(&pole, &centre.frame.axes().0[2]).to_degrees();
    (!root.table("central_body").has("frame") && tilt_deg > NOTED_TILT_DEG).then(|| {
        format!(
            "A TLE refers to the equator of its date, and J2 and the elements here to that of J2000, {tilt_deg:.2} degrees \
             away. For the equator of the departure, set `central_body.frame = \"body-equator\"`."
        )
    })
}

/// The time from an epoch to the nearest of an end's `epochs`.
fn age_s(epoch: f64, epochs: [f64; 2]) -> f64 {
    (epoch - epoch.max(epochs[0]).min(epochs[1])).abs()
}

fn old_element_set(epoch: f64, epochs: [f64; 2]) -> Option<String> {
    let age_s = age_s(epoch, epochs);
    (age_s > OLD_ABOUT_PLANET_S).then(|| {
        let (day, days) = (time::day(epoch), age_s / DAY_S);
        format!("Its elements of {day} are {days:.0} days from the date. SGP4's error grows by kilometres a day.")
    })
}

/// Elements about another body than the Earth are mostly meant against that body's equator.
fn other_equator(root: &Section, mission: &Mission) -> Option<String> {
    let centre = &mission.centre;
    let body = centre.known.filter(|_| centre.is_planet_or_moon() && !centre.has_polar_frame())?;
    let pole = orientation::equator(body, mission.origin.unwrap_or(0.0)).0[2];
    let tilt_deg = angle_between(&pole, &centre.frame.axes().0[2]).to_degrees();
    let has_elements = |end: Section| end.table("keplerian").has("i") || end.has("equinoctial");
    let subject = if centre.has_axis() {
        "J2 acts about the frame's z axis"
    } else if centre.frame == Reference::Equatorial
        && !root.table("central_body").has("frame")
        && END_TABLES.iter().any(|stem| has_elements(root.table(stem)))
    {
        "Inclinations count from the Earth's pole of J2000"
    } else {
        return None;
    };
    Some(format!(
        "{subject}, which is {tilt_deg:.0} degrees from the pole of {}. For that body's own equator, set \
         `central_body.frame = \"body-equator\"`.",
        body.name
    ))
}

/// A note if a state of this epoch is carried far to the nearest of an end's `epochs`.
fn old_state(mission: &Mission, epoch: f64, epochs: [f64; 2]) -> Option<String> {
    let (is_solar, day) = (mission.centre.is("sun"), time::day(epoch));
    let age_s = age_s(epoch, epochs);
    if is_solar {
        let years = 100.0 * age_s / CENTURY_S;
        (age_s > OLD_ABOUT_SUN_S).then(|| {
            format!(
                "Its orbit of {day} is carried {years:.0} years under the problem's gravity alone. Elements of a nearer \
                 epoch, a Horizons table or a kernel would place it better."
            )
        })
    } else {
        // A target coasts through the flight itself as the spacecraft does.
        let days = (epoch - mission.origin?).abs().min(age_s) / DAY_S;
        (days * DAY_S > OLD_ABOUT_PLANET_S)
            .then(|| format!("Its state of {day} is carried {days:.0} days under the problem's gravity alone."))
    }
}

/// A note, or an error, if a table's rows are too far apart for the `epochs` that its end can have.
pub fn sparse_rows(
    table: &Section,
    entries: &[Entry],
    gm_km3_s2: f64,
    epochs: [f64; 2],
) -> Result<Option<String>, Error> {
    let errors = entries.windows(2).filter(|pair| pair[0].0 < epochs[1] && epochs[0] < pair[1].0).map(|pair| {
        let error_km = interpolation_error(&pair[0], &pair[1], gm_km3_s2, epochs);
        (error_km / norm(&split(&pair[0].1).0), error_km, [pair[0].0, pair[1].0])
    });
    let Some((share, error_km, [from, to])) = errors.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())) else {
        return Ok(None);
    };
    let (days, error) = ((to - from) / DAY_S, roughly(error_km));
    let gap = if days < 2.0 { format!("{:.0} minutes", days * 1440.0) } else { format!("{days:.0} days") };
    let [from, to] = time::told_apart([from, to]);
    let fault = format!("a gap of {gap} between its rows of {from} and {to}, in which the body may be {error} km off");
    if exceeds(share, GROSS_ERROR) {
        return Err(table.error(&format!("has a table with {fault}")).help("ask for the table with a shorter step"));
    }
    Ok((share > NOTED_ERROR).then(|| format!("Its table has {fault}. A shorter step would mend that.")))
}
