//! What a change of a document undoes of the states that were read into it.

use super::gravity::forget_gravity;
use super::resolve::{RESOLVED_KEYS, demands, is_external};
use super::weather::forget_weather;
use crate::input::calendar::places;
use crate::input::file::document::Document;
use crate::input::file::keys::END_TABLES;
use crate::input::file::section::Section;
use crate::input::paths::carried_epochs;
use serde_json::Value;

/// Takes from a changed document what `resolve` gave the one `before` and no longer holds, so that it is read again.
/// What the change itself has set is kept.
pub fn forget_outdated(document: &mut Document, before: &Document) {
    let (old, stops) = (before.root(), document.root().tables("stops").len());
    for (stop, side) in places(&old).filter(|place| place.0.is_none_or(|stop| stop < stops)) {
        let old = old.at_stop(stop);
        if is_end_outdated(&old, &document.root().at_stop(stop), side) {
            let end = old.table(END_TABLES[side]);
            RESOLVED_KEYS.iter().for_each(|key| document.insert(end.path(), key, Value::Null));
        }
    }
    if is_throttle_table_outdated(&old, &document.root()) {
        document.insert("engine", "rows", Value::Null);
    }
    if are_third_bodies_outdated(&old, &document.root()) {
        ["ephemerides", "source_notes"].iter().for_each(|key| document.insert("central_body", key, Value::Null));
    }
    forget_gravity(document, &old);
    forget_weather(document, &old);
}

fn is_same(old: &Section, new: &Section, table: &str, key: &str) -> bool {
    old.table(table).value(key) == new.table(table).value(key)
}

/// States hold for the same object in the same frame: a file's single state at any date, and others at the same dates.
fn is_end_outdated(old: &Section, new: &Section, side: usize) -> bool {
    let (end, keeps) = (old.table(END_TABLES[side]), |key| is_same(old, new, END_TABLES[side], key));
    if !(is_external(old, &end) && keeps("ephemeris") && keeps("sgp4")) {
        return false;
    }
    let is_single = end.has("sgp4") || end.has("file") && end.rows::<7>("ephemeris").len() == 1;
    let keeps_source = keeps("file") && keeps("body") && is_same(old, new, "central_body", "kernel");
    let keeps_demands = demands(old)
        .zip(demands(new))
        .is_some_and(|(old, new)| old.0 == new.0 && (is_single || old.1[side] == new.1[side]));
    !(keeps_source && keeps_demands)
}

fn is_throttle_table_outdated(old: &Section, new: &Section) -> bool {
    !is_same(old, new, "engine", "table") && is_same(old, new, "engine", "rows")
}

fn are_third_bodies_outdated(old: &Section, new: &Section) -> bool {
    let keeps = |key| is_same(old, new, "central_body", key);
    let keeps_source = keeps("kernel") && keeps("third_bodies");
    let keeps_demands = demands(old).zip(demands(new)).is_some_and(|(old, new)| old == new)
        && carried_epochs(old) == carried_epochs(new);
    old.table("central_body").has("kernel") && keeps("ephemerides") && !(keeps_source && keeps_demands)
}
