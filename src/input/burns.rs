//! Reads `[burns]`.

use super::file::section::Section;
use crate::error::Error;
use crate::mission::Mission;
use crate::mission::burn_rules::BurnRules;

pub fn read_burn_rules(root: &Section, mission: &Mission) -> Result<Option<BurnRules>, Error> {
    if !root.has("burns") {
        return Ok(None);
    }
    let table = root.table("burns");
    let time = |stem: &str, absent: f64| table.number(stem).map_or(absent, |seconds| seconds / mission.units.time_s);
    let rules = BurnRules {
        min_length: time("min_length", 0.0),
        max_length: time("max_length", f64::INFINITY),
        min_gap: time("min_gap", 0.0),
        max_count: table.get("max_count").unwrap_or(usize::MAX),
        hold: table.get("hold"),
    };
    if rules.min_length > rules.max_length {
        return Err(table.invalid("min_length", &format!("is above `{}`", table.name("max_length"))));
    }
    Ok(Some(rules))
}
