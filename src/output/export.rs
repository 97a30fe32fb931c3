//! What other tools read: a CCSDS orbit ephemeris message, and a thrust plan.

use super::table::{Cell, Table};
use crate::astro::DAY_S;
use crate::astro::frame::Reference;
use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt, printable};
use crate::numerics::vector::{join, norm, unit};
use crate::solve::solution::Solution;
use crate::trajectory::path::{Path, Sample};
use crate::trajectory::verdict::Burn;

const MAX_ROWS: f64 = 2e6;
/// The usual step of an ephemeris, in radians of orbit. Interpolation of this degree is then good to about 1e-9.
const STEP_ANGLE: f64 = 0.04;
const DEGREE: usize = 7;
/// An arc shorter than this has too few distinct microseconds, and goes with its neighbour.
const LEAST_ARC_S: f64 = 1e-3;
/// The usual steps of a thrust plan in its longest burn.
const PLAN_STEPS: f64 = 50.0;

/// How to export a trajectory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The time between rows. By default it follows the orbit in an ephemeris, and the longest burn in a plan.
    pub step_s: Option<f64>,
    /// The date of departure, for a problem that has no dates.
    pub epoch: Option<String>,
}

/// A trajectory that has just been verified, and what an export needs of it.
struct Source<'a> {
    path: Path,
    burns: Vec<Burn>,
    epoch: Option<f64>,
    options: &'a ExportOptions,
}

impl<'a> Source<'a> {
    fn new(solution: &Solution, options: &'a ExportOptions) -> Result<Self, Error> {
        let (path, burns) = (solution.path()?, solution.verified()?.burns);
        if let Some(step_s) =
            options.step_s.filter(|&step_s| !(step_s >= LEAST_ARC_S && path.duration_s() / step_s <= MAX_ROWS))
        {
            return Err(Error::new(format!(
                "a step of {step_s} s is below {LEAST_ARC_S} s, or gives more than {MAX_ROWS} rows"
            )));
        }
        let epoch = match (solution.epochs(), &options.epoch) {
            (Some(_), Some(_)) => {
                return Err(Error::new("the problem has dates of its own, so the export takes no epoch"));
            }
            (own, given) => {
                given.as_ref().map(|date| time::parse(date, Scale::Utc)).transpose()?.or(own.map(|epochs| epochs[0]))
            }
        };
        Ok(Self { path, burns, epoch, options })
    }

    fn at(&self, time_s: f64) -> Sample {
        self.path.nearest(time_s)
    }

    /// The times of one segment of an ephemeris: enough to interpolate, and with no tiny last step.
    fn segment_times(&self, start: f64, end: f64) -> Vec<f64> {
        let (mut times, mut now) = (vec![start], start);
        while now < end {
            let sample = self.at(now);
            let natural = STEP_ANGLE * norm(&sample.position_km) / norm(&sample.velocity_km_s);
            let step = self.options.step_s.unwrap_or(natural.max(LEAST_ARC_S)).min((end - start) / (DEGREE + 1) as f64);
            now = if end - now <= 1.001 * step { end } else { now + step.min(0.5 * (end - now)) };
            times.push(now);
        }
        times
    }
}

/// Text for a keyword's value, which the standard limits to one line of ASCII.
fn ascii(text: &str) -> String {
    let plain: String =
        printable(text).chars().take(200).map(|c| if c.is_ascii() && c != '=' { c } else { '?' }).collect();
    if plain.trim().is_empty() { "UNKNOWN".into() } else { plain.trim().into() }
}

/// The kinds of export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A CCSDS OEM in KVN: in EME2000 and TDB, with a segment for each burn and each coast.
    Oem,
    /// A thrust plan as CSV: for each burn a row at its start, at each step, and at its end.
    Csv,
}

impl std::str::FromStr for ExportFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.trim().to_lowercase().as_str() {
            "oem" => Ok(Self::Oem),
            "csv" => Ok(Self::Csv),
            _ => Err(Error::new(format!("unknown format `{}`", excerpt(name))).suggest(name, &["oem", "csv"])),
        }
    }
}

impl Solution {
    /// Verifies the trajectory, and gives it as text for another tool.
    pub fn export(&self, format: ExportFormat, options: &ExportOptions) -> Result<String, Error> {
        if format == ExportFormat::Oem { self.to_oem(options) } else { self.to_thrust_plan(options) }
    }

    /// Writes the export into a folder, as `trajectory.oem` or `thrust-plan.csv`.
    pub fn save_export(
        &self,
        format: ExportFormat,
        options: &ExportOptions,
        folder: impl AsRef<std::path::Path>,
    ) -> Result<(), Error> {
        let name = if format == ExportFormat::Oem { "trajectory.oem" } else { "thrust-plan.csv" };
        super::files::write_all(folder.as_ref(), &[(name.into(), self.export(format, options)?)])
    }

    fn to_oem(&self, options: &ExportOptions) -> Result<String, Error> {
        let (source, centre) = (Source::new(self, options)?, &self.problem.mission.centre);
        if self.problem.mission.is_three_body() {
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
            + time::from_modified_julian_date(40_587.0);
        let mut text =
            format!("CCSDS_OEM_VERS = 2.0\nCREATION_DATE = {}\nORIGINATOR = ionarc\n", time::calendar(now, 0));
        let duration_s = source.path.duration_s();
        let switches = source.burns.iter().flat_map(|burn| [burn.start_days, burn.end_days]).map(|days| days * DAY_S);
        let mut edges: Vec<_> = [0.0]
            .into_iter()
            .chain(switches.filter(|&time_s| time_s < duration_s - LEAST_ARC_S))
            .chain([duration_s])
            .collect();
        edges.dedup_by(|later, earlier| *later - *earlier < LEAST_ARC_S);
        for pair in edges.windows(2) {
            let date = |time_s: f64| time::calendar(epoch + time_s, 6);
            text += &format!(
                "\nMETA_START\nCOMMENT {}\nOBJECT_NAME = {}\nOBJECT_ID = UNKNOWN\nCENTER_NAME = {}\nREF_FRAME = EME2000\nTIME_SYSTEM = TDB\n\
                 START_TIME = {}\nSTOP_TIME = {}\nINTERPOLATION = LAGRANGE\nINTERPOLATION_DEGREE = {DEGREE}\nMETA_STOP\n\n",
                if source.at(pair[0].midpoint(pair[1])).throttle > 0.0 { "Burn" } else { "Coast" },
                ascii(self.problem.name()),
                ascii(centre_name).to_uppercase(),
                date(pair[0]),
                date(pair[1]),
            );
            for sample in source.segment_times(pair[0], pair[1]).into_iter().map(|time_s| source.at(time_s)) {
                let state =
                    centre.frame.convert(&join(&sample.position_km, &sample.velocity_km_s), Reference::Equatorial);
                text +=
                    &format!("{} {}\n", date(sample.time_s), state.map(|number| format!("{number:.15e}")).join(" "));
            }
        }
        Ok(text)
    }

    fn to_thrust_plan(&self, options: &ExportOptions) -> Result<String, Error> {
        let source = Source::new(self, options)?;
        let longest_s = source.burns.iter().map(|burn| (burn.end_days - burn.start_days) * DAY_S).fold(0.0, f64::max);
        let step_s = options.step_s.unwrap_or(longest_s / PLAN_STEPS);
        let rows = source.burns.iter().enumerate().flat_map(|(index, burn)| {
            let ([start, end], source) = ([burn.start_days, burn.end_days].map(|days| days * DAY_S), &source);
            let steps = (1..((end - start) / step_s - 1e-6).ceil() as usize)
                .map(move |step| ("steer", start + step as f64 * step_s));
            [("on", start)].into_iter().chain(steps).chain([("off", end)]).map(move |(event, time_s)| {
                // Just inside the burn the thrust has a direction, even where it ramps from nothing.
                let inside = source.at(time_s.max(start + 1e-7 * (end - start)).min(end - 1e-7 * (end - start)));
                let date = source
                    .epoch
                    .map_or(Cell::Empty, |epoch| Cell::text(time::calendar(Scale::Utc.reading(epoch + time_s), 3)));
                let angles = inside.steering_deg().unwrap_or([f64::NAN; 2]);
                let numbers = [
                    &[time_s, norm(&inside.thrust_n)][..],
                    &unit(&inside.thrust_n),
                    &angles,
                    &[source.at(time_s).mass_kg],
                ]
                .concat();
                let cells = [Cell::Count(index + 1), Cell::text(event), date]
                    .into_iter()
                    .chain(numbers.into_iter().map(|number| Cell::number(number, 17)));
                cells.chain([Cell::text(self.problem.mission.frame_name())]).collect()
            })
        });
        let header = [
            "burn",
            "event",
            "date_utc",
            "time_s",
            "thrust_n",
            "direction_x",
            "direction_y",
            "direction_z",
            "in_plane_deg",
            "out_of_plane_deg",
            "mass_kg",
            "frame",
        ];
        Ok(Table::new(&header, rows).to_csv())
    }
}
