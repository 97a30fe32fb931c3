//! What other tools read: three kinds of CCSDS orbit data message, and a thrust plan.

mod ccsds;
mod ephemeris;
mod force_model;
mod manoeuvre;
mod ocm;
mod oem;
mod opm;
mod source;
mod thrust_plan;

pub use source::ExportOptions;

use crate::error::{Error, excerpt};
use crate::solve::solution::Solution;

/// The kinds of export.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A CCSDS OEM in KVN: in EME2000, with a segment for each burn and each coast about each centre.
    Oem,
    /// A thrust plan as CSV: for each burn a row at its start, at each step, and at its end.
    Csv,
    /// A CCSDS OCM in KVN: the ephemeris, the spacecraft, the thrust of every burn, and the forces.
    Ocm,
    /// A CCSDS OPM in KVN: the state at departure, and a manoeuvre for each burn, which must hold its direction.
    Opm,
}

impl std::str::FromStr for ExportFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.trim().to_lowercase().as_str() {
            "oem" => Ok(Self::Oem),
            "ocm" => Ok(Self::Ocm),
            "opm" => Ok(Self::Opm),
            "csv" => Ok(Self::Csv),
            _ => {
                Err(Error::new(format!("unknown format `{}`", excerpt(name)))
                    .suggest(name, &["oem", "ocm", "opm", "csv"]))
            }
        }
    }
}

impl Solution {
    /// Verifies the trajectory, and gives it as text for another tool.
    pub fn export(&self, format: ExportFormat, options: &ExportOptions) -> Result<String, Error> {
        if options.oem_version.is_some() && format != ExportFormat::Oem {
            return Err(Error::new("a version is for an OEM alone"));
        }
        match format {
            ExportFormat::Ocm | ExportFormat::Opm if self.problem.mission.orbits_a_planet() => {
                let why = "an OCM or an OPM has the forces and the local axes of one centre, and an end is an `orbit` about a planet";
                Err(Error::new(why).help("use --format oem for the states, and --format csv for the thrust"))
            }
            ExportFormat::Oem => self.to_oem(options),
            ExportFormat::Ocm => self.to_ocm(options),
            ExportFormat::Opm => self.to_opm(options),
            ExportFormat::Csv => self.to_thrust_plan(options),
        }
    }

    /// Writes the export into a folder, as `trajectory.oem`, `plan.ocm`, `plan.opm` or `thrust-plan.csv`.
    pub fn save_export(
        &self,
        format: ExportFormat,
        options: &ExportOptions,
        folder: impl AsRef<std::path::Path>,
    ) -> Result<(), Error> {
        let name = match format {
            ExportFormat::Oem => "trajectory.oem",
            ExportFormat::Ocm => "plan.ocm",
            ExportFormat::Opm => "plan.opm",
            ExportFormat::Csv => "thrust-plan.csv",
        };
        super::files::write_all(folder.as_ref(), &[(name.into(), self.export(format, options)?)])
    }
}
