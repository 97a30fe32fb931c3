//! What other tools read: a CCSDS orbit ephemeris message, and a thrust plan.

mod oem;
mod thrust_plan;

use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt};
use crate::solve::solution::Solution;
use crate::trajectory::path::{Path, Sample};
use crate::trajectory::verdict::Burn;

const MAX_ROWS: f64 = 2e6;
/// An arc shorter than this has too few distinct microseconds, and goes with its neighbour.
const LEAST_ARC_S: f64 = 1e-3;

/// How to export a trajectory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The time between rows. By default it follows the orbit in an ephemeris, and the longest burn in a plan.
    pub step_s: Option<f64>,
    /// The date of departure, for a problem that has no dates.
    pub epoch: Option<String>,
    /// The version of an OEM: "2.0" by default, or "1.0".
    pub oem_version: Option<String>,
    /// The time scale of an OEM: "TDB" by default, or "UTC", "TAI", "TT" or "GPS".
    pub time_scale: Option<String>,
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
}

/// The kinds of export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A CCSDS OEM in KVN: in EME2000, with a segment for each burn and each coast.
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
}
