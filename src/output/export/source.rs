//! What all exports start from: their options, and a trajectory that has just been verified.

use crate::astro::dates;
use crate::astro::time::Scale;
use crate::error::Error;
use crate::solve::solution::Solution;
use crate::trajectory::path::{Path, Sample, Stretch};
use crate::trajectory::verdict::Burn;

const MAX_ROWS: f64 = 2e6;
/// An arc shorter than this has too few distinct microseconds, and goes with its neighbour.
pub const LEAST_ARC_S: f64 = 1e-3;

/// How to export a trajectory.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The time between rows. By default it follows the orbit in an OEM, an OCM and the plan of a mission in phases,
    /// and the longest burn in any other plan.
    pub step_s: Option<f64>,
    /// The date of departure, for a problem that has no dates.
    pub epoch: Option<String>,
    /// The version of an OEM: "2.0" by default, or "1.0".
    pub oem_version: Option<String>,
    /// The time scale of a CCSDS message: "UTC", "TAI", "TT", "TDB" or "GPS". An OEM is in TDB by default, and the
    /// others in UTC.
    pub time_scale: Option<String>,
}

/// A trajectory that has just been verified, and what an export needs of it.
pub struct Source<'a> {
    pub path: Path,
    pub stretches: Vec<Stretch>,
    pub burns: Vec<Burn>,
    pub epoch: Option<f64>,
    pub options: &'a ExportOptions,
}

impl<'a> Source<'a> {
    pub fn new(solution: &Solution, options: &'a ExportOptions) -> Result<Self, Error> {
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
                given.as_ref().map(|date| dates::parse(date, Scale::Utc)).transpose()?.or(own.map(|epochs| epochs[0]))
            }
        };
        Ok(Self { stretches: path.stretches(), path, burns, epoch, options })
    }

    /// The stretch that a time lies in.
    pub fn stretch_at(&self, time_s: f64) -> &Stretch {
        self.stretches.iter().rfind(|stretch| stretch.span_s[0] <= time_s).unwrap_or(&self.stretches[0])
    }

    pub fn at(&self, time_s: f64) -> Sample {
        self.path.nearest(time_s)
    }
}
