//! A CCSDS orbit ephemeris message.

use super::ccsds::Message;
use super::ephemeris::{DEGREE, Segment, segments};
use super::source::ExportOptions;
use crate::astro::time::Scale;
use crate::error::{Error, excerpt};
use crate::solve::solution::Solution;

/// A reader that places the planet by another ephemeris sees a jump where the centre changes.
const PLANET_REMARK: &str = "COMMENT The centre moves about the Sun by JPL's approximate elements\n";

impl Solution {
    pub(super) fn to_oem(&self, options: &ExportOptions) -> Result<String, Error> {
        let (version, message) = (version(options)?, Message::new(self, options, "OEM", Scale::Tdb)?);
        let block = |Segment { activity, planet, dates: [start, stop], lines }| {
            let remark = if planet.is_some() { PLANET_REMARK } else { "" };
            format!(
                "\nMETA_START\nCOMMENT {activity}\n{remark}{}START_TIME = {start}\nSTOP_TIME = {stop}\n\
                 INTERPOLATION = LAGRANGE\nINTERPOLATION_DEGREE = {DEGREE}\nMETA_STOP\n\n{lines}",
                message.metadata(planet)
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
