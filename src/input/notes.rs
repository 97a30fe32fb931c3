//! What a user should know of a problem that can be solved as it stands: where its bodies are known poorly, and where
//! it may not say what was meant.

use super::file::document::Section;
use super::file::keys::END_TABLES;
use crate::astro::ephemeris::{Entry, Ephemeris, interpolation_error};
use crate::astro::frame::Reference;
use crate::astro::time::{self, CENTURY_S};
use crate::astro::{DAY_S, orientation};
use crate::error::{Error, roughly};
use crate::mission::Mission;
use crate::mission::end::BoundaryCondition;
use crate::numerics::real::exceeds;
use crate::numerics::vector::{angle_between, norm, split};

/// Shares of a body's distance. An error of interpolation is noted at ten times the miss that is allowed, and is
/// gross at ten times that of the built-in planets, where it is tens of metres a second.
const NOTED_ERROR: f64 = 1e-5;
const GROSS_ERROR: f64 = 1e-3;
/// A single state is old after so long: about the Sun the planets' pull has then moved it by some 10,000 km, and about
/// a planet what the model leaves out has moved it by kilometres.
const OLD_ABOUT_SUN_S: f64 = 0.02 * CENTURY_S;
const OLD_ABOUT_PLANET_S: f64 = 7.0 * DAY_S;

/// The notes of a problem, or the error of a table that is too sparse to use.
pub fn read_notes(root: &Section, mission: &Mission) -> Result<Vec<String>, Error> {
    let mut notes = Vec::from_iter(other_equator(root, mission));
    for (side, stem) in END_TABLES.into_iter().enumerate() {
        let table = root.table(stem);
        let mut own: Vec<_> = table.texts("source_notes").into_iter().map(str::to_owned).collect();
        if let BoundaryCondition::Body(track) = &mission.ends[side].condition {
            let epochs = mission.schedule.span(side).map(|time| track.origin + time * mission.units.time_s);
            own.extend(match &*track.ephemeris {
                Ephemeris::Table(entries, _) if entries.len() == 1 => old_state(mission, entries[0].0, epochs),
                Ephemeris::Table(entries, gm_km3_s2) => sparse_rows(&table, entries, *gm_km3_s2, epochs)?,
                Ephemeris::Planet(..) => None,
            });
        }
        notes.extend(own.iter().map(|note| format!("[{stem}] {note}")));
    }
    Ok(notes)
}

/// Elements about another body than the Earth are mostly meant against that body's equator.
fn other_equator(root: &Section, mission: &Mission) -> Option<String> {
    let centre = &mission.centre;
    let body = centre.known.filter(|_| centre.is_planet_or_moon() && !centre.has_polar_frame())?;
    let pole = orientation::equator(body, mission.origin.unwrap_or(0.0)).0[2];
    let tilt_deg = angle_between(&pole, &centre.frame.axes().0[2]).to_degrees();
    let has_elements = |end: Section| end.table("keplerian").has("i") || end.has("equinoctial");
    let subject = if centre.j2 != 0.0 {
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
    let age_s = (epoch - epoch.max(epochs[0]).min(epochs[1])).abs();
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
fn sparse_rows(table: &Section, entries: &[Entry], gm_km3_s2: f64, epochs: [f64; 2]) -> Result<Option<String>, Error> {
    let errors = entries.windows(2).filter(|pair| pair[0].0 < epochs[1] && epochs[0] < pair[1].0).map(|pair| {
        let error_km = interpolation_error(&pair[0], &pair[1], gm_km3_s2, epochs);
        (error_km / norm(&split(&pair[0].1).0), error_km, [pair[0].0, pair[1].0])
    });
    let Some((share, error_km, [from, to])) = errors.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())) else {
        return Ok(None);
    };
    let (days, error) = ((to - from) / DAY_S, roughly(error_km));
    let gap = if days < 2.0 { format!("{:.0} minutes", days * 1440.0) } else { format!("{days:.0} days") };
    let fault = format!(
        "a gap of {gap} between its rows of {} and {}, in which the body may be {error} km off",
        time::day(from),
        time::day(to)
    );
    if exceeds(share, GROSS_ERROR) {
        return Err(table.error(&format!("has a table with {fault}")).help("ask for the table with a shorter step"));
    }
    Ok((share > NOTED_ERROR).then(|| format!("Its table has {fault}. A shorter step would mend that.")))
}
