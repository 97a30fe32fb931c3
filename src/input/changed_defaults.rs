//! The keys whose default is no longer that of the first release.

use super::centre::read_centre;
use super::end::carried_epoch;
use super::file::document::Document;
use super::file::keys::END_TABLES;
use crate::astro::frame::Reference;
use serde_json::json;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Release {
    First,
    This,
}

/// Gives each such key the default of a release, where it is left out and matters.
pub fn write_out(document: &mut Document, release: Release) {
    let table = document.root().table("central_body");
    let Ok(centre) = read_centre(&table, None) else { return };
    let has_more_gravity = centre.zonals != [0.0; 3] || table.has("third_bodies");
    if !table.has("frame") && matches!(centre.frame, Reference::BodyEquator(_)) {
        let frame = if release == Release::First { "equatorial" } else { "body-equator" };
        document.insert("central_body", "frame", json!(frame));
    }
    for stem in END_TABLES {
        let end = document.root().table(stem);
        if has_more_gravity && carried_epoch(&end).is_some() && !end.has("two_body") {
            document.insert(stem, "two_body", json!(release == Release::First));
        }
    }
}
