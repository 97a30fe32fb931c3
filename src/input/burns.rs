//! Reads `[burns]`.

use super::file::section::Section;
use crate::error::Error;
use crate::mission::Mission;
use crate::mission::burn_rules::BurnRules;

/// Burns are at least this far apart, or two would be one.
const LEAST_GAP_S: f64 = 1.0;

pub fn read_burn_rules(root: &Section, mission: &Mission) -> Result<Option<BurnRules>, Error> {
    if !root.has("burns") {
        return Ok(None);
    }
    let table = root.table("burns");
    let time = |stem: &str, absent: f64| table.number(stem).map_or(absent, |seconds| seconds / mission.units.time_s);
    let rules = BurnRules {
        min_length: time("min_length", 0.0),
        max_length: time("max_length", f64::INFINITY),
        min_gap: time("min_gap", 0.0).max(LEAST_GAP_S / mission.units.time_s),
        max_count: table.get("max_count").unwrap_or(usize::MAX),
        hold: table.get("hold"),
    };
    if rules.min_length > rules.max_length {
        return Err(table.invalid("min_length", &format!("is above `{}`", table.name("max_length"))));
    }
    if mission.tour.is_some() {
        return Err(root.invalid("burns", "cannot be used with stops, assists or a launcher"));
    }
    if rules.hold.is_some() && !mission.model.has_elements() {
        return Err(table.invalid("hold", "cannot be used between two primaries"));
    }
    Ok(Some(rules))
}
