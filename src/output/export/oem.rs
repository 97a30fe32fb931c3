//! A CCSDS orbit ephemeris message.

use super::ccsds::Message;
use super::ephemeris::{DEGREE, Segment, segments};
use super::source::ExportOptions;
use crate::astro::time::Scale;
use crate::error::{Error, excerpt};
use crate::solve::solution::Solution;

impl Solution {
    pub(super) fn to_oem(&self, options: &ExportOptions) -> Result<String, Error> {
        let (version, message) = (version(options)?, Message::new(self, options, "OEM", Scale::Tdb)?);
        let block = |Segment { activity, dates: [start, stop], lines }| {
            format!(
                "\nMETA_START\nCOMMENT {activity}\n{}START_TIME = {start}\nSTOP_TIME = {stop}\n\
                 INTERPOLATION = LAGRANGE\nINTERPOLATION_DEGREE = {DEGREE}\nMETA_STOP\n\n{lines}",
                message.metadata()
            )
        };
        Ok(message.header(version) + &segments(&message).into_iter().map(block).collect::<String>())
    }
}

fn version(options: &ExportOptions) -> Result<&'static str, Error> {
    match options.oem_version.as_deref().map(str::trim) {
        None | Some("2" | "2.0") => Ok("2.0"),
        Some("1" | "1.0") => Ok("1.0"),
        Some(other) => Err(Error::new(format!("the version of an OEM is 1.0 or 2.0, not `{}`", excerpt(other)))),
    }
}
