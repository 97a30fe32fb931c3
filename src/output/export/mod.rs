//! What other tools read: a CCSDS orbit ephemeris message, and a thrust plan.

mod ccsds;
mod ephemeris;
mod oem;
mod source;
mod thrust_plan;

pub use source::ExportOptions;

use crate::error::{Error, excerpt};
use crate::solve::solution::Solution;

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
