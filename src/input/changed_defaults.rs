//! The keys and dates that no longer mean what they did in an earlier release.

use super::calendar::places;
use super::centre::{read_centre, spins_backward};
use super::end::carried_epoch;
use super::file::document::Document;
use super::file::keys::END_TABLES;
use super::file::section::Section;
use super::launcher::BUILT_IN_DECLINATION_DEG;
use crate::astro::dates;
use crate::astro::frame::Reference;
use crate::astro::time::{self, Scale};
use serde_json::json;

/// The decimals of the seconds in a date that is written out.
const DATE_DECIMALS: usize = 9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Release {
    /// Whichever one did not yet write the key out.
    Earlier,
    This,
}

/// Gives each such key the default of a release, where it is left out and matters, and each such date its meaning there.
pub fn write_out(document: &mut Document, release: Release) {
    document.change_dates(|date| leap_second_in_tai(date, release));
    let is_unstated = |stop: &Section| stop.get("gravity_assist") == Some(true) && !stop.has("distant_assist");
    let assists = Vec::from_iter(
        document.root().tables("stops").into_iter().filter(is_unstated).map(|stop| stop.path().to_owned()),
    );
    assists.iter().for_each(|stop| document.insert(stop, "distant_assist", json!(release == Release::Earlier)));
    if document.root().table("launcher").has("name") && !document.root().table("departure").has("max_declination") {
        let degrees = if release == Release::Earlier { 90.0 } else { BUILT_IN_DECLINATION_DEG };
        document.insert("departure", "max_declination_deg", json!(degrees));
    }
    let table = document.root().table("central_body");
    let Ok(centre) = read_centre(&table, None) else { return };
    let has_more_gravity = centre.zonals != [0.0; 3] || table.has("third_bodies");
    let root = document.root();
    let has_local_time =
        places(&root).any(|(stop, side)| root.at_stop(stop).table(END_TABLES[side]).table("keplerian").has("ltan"));
    let lacks_clock = has_local_time && spins_backward(&centre) && !table.has("prograde_local_time");
    if !table.has("frame") && matches!(centre.frame, Reference::BodyEquator(_)) {
        let frame = if release == Release::Earlier { "equatorial" } else { "body-equator" };
        document.insert("central_body", "frame", json!(frame));
    }
    if lacks_clock {
        document.insert("central_body", "prograde_local_time", json!(release == Release::Earlier));
    }
    for stem in END_TABLES {
        let end = document.root().table(stem);
        if has_more_gravity && carried_epoch(&end).is_some() && !end.has("two_body") {
            document.insert(stem, "two_body", json!(release == Release::Earlier));
        }
    }
}

/// A date within a leap second, as every release reads it alike. The first took it for the second after.
fn leap_second_in_tai(date: &str, release: Release) -> Option<String> {
    let (reading, scale) = dates::parse_reading(date).ok().filter(|_| dates::is_sixtieth_second(date))?;
    let epoch = match release {
        Release::Earlier => scale.unwrap_or(Scale::Utc).epoch(reading),
        Release::This => dates::parse(date, Scale::Utc).ok()?,
    };
    Some(time::format(epoch, Scale::Tai, DATE_DECIMALS))
}
