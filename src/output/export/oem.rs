//! A CCSDS orbit ephemeris message.

use super::source::{ExportOptions, LEAST_ARC_S, Source};
use crate::astro::DAY_S;
use crate::astro::frame::Reference;
use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt, printable};
use crate::numerics::order::Sort;
use crate::numerics::vector::{join, norm};
use crate::solve::solution::Solution;

/// The usual step of an ephemeris, in radians of orbit. Interpolation of this degree is then good to about 1e-9.
const STEP_ANGLE: f64 = 0.04;
const DEGREE: usize = 7;
/// A last step may be so much longer than the others, rather than leave a sliver after it.
const LAST_STEP_STRETCH: f64 = 1.001;
const UNIX_EPOCH_MJD: f64 = 40_587.0;
/// A line of KVN has at most 254 characters, with its keyword.
const MAX_VALUE_CHARACTERS: usize = 200;

impl Solution {
    pub(super) fn to_oem(&self, options: &ExportOptions) -> Result<String, Error> {
        let (version, scale) = (version(options)?, scale(options)?);
        let (source, centre) = (Source::new(self, options)?, &self.problem.mission.centre);
        if !self.problem.mission.model.has_elements() {
            return Err(Error::new("the rotating frame of a three-body problem has no place in an OEM")
                .help("use `trajectory.csv`, or --format csv"));
        }
        let epoch = source.epoch.ok_or_else(|| {
            Error::new("an OEM needs dates, and the problem has none")
                .help("give the date of departure, such as --epoch 2030-01-01")
        })?;
        let centre_name = centre.name.as_deref().or(centre.known.map(|body| body.name));
        let centre_name = centre_name.ok_or_else(|| {
            Error::new("an OEM names its centre, and the problem does not").help("give `central_body.name`")
        })?;
        let now = std::time::UNIX_EPOCH.elapsed().map_or(0.0, |since| since.as_secs_f64())
            + time::from_modified_julian_date(UNIX_EPOCH_MJD);
        let mut text =
            format!("CCSDS_OEM_VERS = {version}\nCREATION_DATE = {}\nORIGINATOR = ionarc\n", time::calendar(now, 0));
        for pair in source.segment_edges().windows(2) {
            let date = |time_s: f64| time::calendar(scale.reading(epoch + time_s), 6);
            text += &format!(
                "\nMETA_START\nCOMMENT {}\nOBJECT_NAME = {}\nOBJECT_ID = UNKNOWN\nCENTER_NAME = {}\nREF_FRAME = EME2000\nTIME_SYSTEM = {}\n\
                 START_TIME = {}\nSTOP_TIME = {}\nINTERPOLATION = LAGRANGE\nINTERPOLATION_DEGREE = {DEGREE}\nMETA_STOP\n\n",
                if source.at(pair[0].midpoint(pair[1])).throttle > 0.0 { "Burn" } else { "Coast" },
                ascii(self.problem.name()),
                ascii(centre_name).to_uppercase(),
                scale.name(),
                date(pair[0]),
                date(pair[1]),
            );
            let within = |time_s: f64| if time_s < pair[1] { source.at(time_s) } else { source.path.reaching(time_s) };
            for sample in source.segment_times(pair[0], pair[1]).into_iter().map(within) {
                let state =
                    centre.frame.convert(&join(&sample.position_km, &sample.velocity_km_s), Reference::Equatorial);
                text +=
                    &format!("{} {}\n", date(sample.time_s), state.map(|number| format!("{number:.15e}")).join(" "));
            }
        }
        Ok(text)
    }
}

fn version(options: &ExportOptions) -> Result<&'static str, Error> {
    match options.oem_version.as_deref().map(str::trim) {
        None | Some("2" | "2.0") => Ok("2.0"),
        Some("1" | "1.0") => Ok("1.0"),
        Some(other) => Err(Error::new(format!("the version of an OEM is 1.0 or 2.0, not `{}`", excerpt(other)))),
    }
}

fn scale(options: &ExportOptions) -> Result<Scale, Error> {
    let name = options.time_scale.as_deref().map_or(Scale::Tdb.name(), str::trim);
    Scale::named(name)
        .ok_or_else(|| Error::new(format!("the time scale is UTC, TAI, TT, TDB or GPS, not `{}`", excerpt(name))))
}

impl Source<'_> {
    /// The times at which a segment starts or ends: both ends of the flight, the switches and the stops.
    fn segment_edges(&self) -> Vec<f64> {
        let duration_s = self.path.duration_s();
        let switches = self.burns.iter().flat_map(|burn| [burn.start_days, burn.end_days]).map(|days| days * DAY_S);
        let mut edges: Vec<_> = [0.0]
            .into_iter()
            .chain(switches.filter(|&time_s| time_s < duration_s - LEAST_ARC_S))
            .chain([duration_s])
            .collect();
        // The state jumps at a stop, so an edge that is merged with one must lie exactly on it.
        let stops_s = &self.path.stops_s;
        edges.retain(|edge| stops_s.iter().all(|stop| (edge - stop).abs() >= LEAST_ARC_S));
        edges.extend(stops_s);
        edges.order_by(f64::total_cmp);
        edges.dedup_by(|later, earlier| *later - *earlier < LEAST_ARC_S);
        edges
    }

    /// The times of one segment of an ephemeris: enough to interpolate, and with no tiny last step.
    fn segment_times(&self, start: f64, end: f64) -> Vec<f64> {
        let (mut times, mut now) = (vec![start], start);
        while now < end {
            let sample = self.at(now);
            let natural = STEP_ANGLE * norm(&sample.position_km) / norm(&sample.velocity_km_s);
            let step = self.options.step_s.unwrap_or(natural.max(LEAST_ARC_S)).min((end - start) / (DEGREE + 1) as f64);
            now = if end - now <= LAST_STEP_STRETCH * step { end } else { now + step.min(0.5 * (end - now)) };
            times.push(now);
        }
        times
    }
}

/// Text for a keyword's value, which the standard limits to one line of ASCII.
fn ascii(text: &str) -> String {
    let plain: String = printable(text)
        .chars()
        .take(MAX_VALUE_CHARACTERS)
        .map(|c| if c.is_ascii() && c != '=' { c } else { '?' })
        .collect();
    if plain.trim().is_empty() { "UNKNOWN".into() } else { plain.trim().into() }
}
