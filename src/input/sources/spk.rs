//! States from an SPK kernel, read with anise.

use crate::astro::DAY_S;
use crate::astro::bodies::{self, BODIES};
use crate::astro::ephemeris::Entry;
use crate::astro::frame::Reference;
use crate::astro::time::CENTURY_S;
use crate::error::{Error, excerpt};
use crate::input::file::document::Section;
use crate::input::file::keys::END_TABLES;
use crate::input::times::Times;
use crate::mission::centre::Centre;
use crate::numerics::vector::{norm, split};
use anise::naif::daf::NAIFSummaryRecord;
use anise::prelude::{Almanac, Epoch, Frame, SPK};
use std::path::Path;

/// The step between samples: at most this angle of the body's orbit, and at most two days, which follows the Moon's
/// pull on the Earth to about a kilometre.
const STEP_ANGLE: f64 = 0.05;
const MAX_STEP_S: f64 = 2.0 * DAY_S;
const MAX_SAMPLES: usize = 20_000;
/// A flight time with no upper limit is sampled over so long.
const OPEN_SPAN_S: f64 = 0.2 * CENTURY_S;
/// NAIF's code of the equatorial frame of J2000.
const J2000: i32 = 1;

/// The states of an end's body at the dates that the end can have.
pub fn sample(root: &Section, side: usize, centre: &Centre, folder: &Path) -> Result<Vec<Entry>, Error> {
    let (end, body_table, mut times) = (root.table(END_TABLES[side]), root.table("central_body"), Times::read(root)?);
    let (origin, path) = (times.origin_for(&end, "body")?, folder.join(body_table.text("kernel").unwrap_or_default()));
    let failure =
        |cause: &dyn std::fmt::Display| Error::new(format!("cannot use the SPK kernel {}: {cause}", path.display()));
    std::fs::File::open(&path).map_err(|cause| Error::io("read the SPK kernel", &path, &cause))?;
    let kernel = SPK::load(&path.to_string_lossy()).map_err(|cause| failure(&cause))?;
    if let Some(segment) = kernel
        .data_summaries(None)
        .map_err(|cause| failure(&cause))?
        .iter()
        .find(|segment| !segment.is_empty() && segment.frame_id != J2000)
    {
        return Err(failure(&format!(
            "it holds states in frame {}, and only frame 1 (J2000) is read",
            segment.frame_id
        )));
    }
    let almanac = Almanac::from_spk(kernel);
    let find = |table: &Section, stem: &str, name: &str| {
        // A planetary kernel has only the barycentre of an outer planet's system.
        let codes = bodies::named(name)
            .map(|body| vec![body.naif, if body.naif % 100 == 99 { body.naif / 100 } else { body.naif }]);
        let unknown = || {
            table
                .invalid(stem, &format!("is \"{}\", neither a known body nor a NAIF number", excerpt(name)))
                .suggest(name, &BODIES.map(|body| body.name))
        };
        let codes = codes.or(name.trim().parse().ok().map(|code| vec![code])).ok_or_else(unknown)?;
        let found =
            codes.into_iter().find_map(|code| Some((Frame::from_ephem_j2000(code), almanac.spk_domain(code).ok()?)));
        found.ok_or_else(|| table.invalid(stem, &format!("is \"{}\", which the kernel does not hold", excerpt(name))))
    };
    let ((target, domain), (observer, _)) =
        (find(&end, "body", end.text("body").unwrap_or_default())?, find(&body_table, "name", centre.label())?);
    let last = if times.schedule.span(side)[1].is_finite() {
        f64::INFINITY
    } else {
        origin + times.schedule.departure[1] + OPEN_SPAN_S
    };
    times.confine(&end, side, [domain.0.to_et_seconds(), domain.1.to_et_seconds().min(last)], "the kernel")?;
    let entry = |epoch: f64| {
        let state = almanac
            .translate_geometric(target, observer, Epoch::from_et_seconds(epoch))
            .map_err(|cause| failure(&cause))?;
        let (position, velocity) = (state.radius_km, state.velocity_km_s);
        Ok((
            epoch,
            Reference::Equatorial
                .convert(&[position.x, position.y, position.z, velocity.x, velocity.y, velocity.z], centre.frame),
        ))
    };
    let [first, last] = times.schedule.span(side).map(|time| origin + time);
    let (position, velocity) = split(&entry(first)?.1);
    if norm(&position) == 0.0 {
        return Err(end.invalid("body", "is the central body itself"));
    }
    let steps = ((last - first) / (STEP_ANGLE * norm(&position) / norm(&velocity)).min(MAX_STEP_S)).ceil() as usize;
    if steps > MAX_SAMPLES {
        return Err(end.error(&format!(
            "has a range of dates that needs {steps} states from the kernel, above the limit of {MAX_SAMPLES}"
        )));
    }
    (0..=steps).map(|step| entry(first + (last - first) * step as f64 / steps.max(1) as f64)).collect()
}
