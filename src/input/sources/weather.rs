//! Puts into a document the space weather of its flight, from the file that `central_body.atmosphere` names.

use super::celestrak::WeatherFile;
use crate::astro::space_weather::day_of;
use crate::astro::time::Scale;
use crate::error::Error;
use crate::input::centre::read_centre;
use crate::input::drag::{check_indices, check_model, confine_to_weather, weather_epochs};
use crate::input::file::document::Document;
use crate::input::file::section::Section;
use crate::input::file::text::read_file;
use crate::input::times::Times;
use crate::mission::end::ARRIVAL;
use crate::mission::limits::MAX_WEATHER_BYTES;
use serde_json::{Value, json};
use std::path::Path;

const ATMOSPHERE: &str = "central_body.atmosphere";

fn air<'a>(root: &Section<'a>) -> Section<'a> {
    root.table("central_body").table("atmosphere")
}

pub fn has_weather_file(root: &Section) -> bool {
    air(root).has("space_weather")
}

/// The first and the last epoch of the flight. The last is infinite where its time has no bound.
fn flight(times: &Times) -> Option<[f64; 2]> {
    times.origin.map(|origin| [times.schedule.departure[0], times.schedule.span(ARRIVAL)[1]].map(|time| origin + time))
}

/// Gives `atmosphere` the indices of its file, unless it has them. Paths count from `folder`.
pub fn resolve_weather(document: &mut Document, folder: &Path) -> Result<(), Error> {
    let root = document.root();
    if !has_weather_file(&root) || air(&root).has("indices") {
        return Ok(());
    }
    let (body, times) = (root.table("central_body"), Times::read(&root)?);
    check_model(&body, &read_centre(&body, times.origin)?)?;
    times.origin_for(&air(&root), "space_weather")?;
    cover(document, folder, flight(&times).unwrap_or_default())
}

/// Gives `atmosphere` the indices of its file between two epochs, which take in its flight. Where the last is
/// infinite, they run as far as the file has every day.
pub fn cover(document: &mut Document, folder: &Path, epochs: [f64; 2]) -> Result<(), Error> {
    let (root, air) = (document.root(), air(&document.root()));
    let (path, mut times) = (folder.join(air.text("space_weather").unwrap_or_default()), Times::read(&root)?);
    let within = |error: Error| error.at(path.display().to_string());
    let file = read_file(&path, MAX_WEATHER_BYTES).and_then(|text| WeatherFile::read(&text)).map_err(within)?;
    confine_to_weather(&root, &mut times, file.days())?;
    let [earliest, latest] = file.days();
    let day = |epoch: f64| if epoch.is_finite() { day_of(Scale::Utc.reading(epoch)) } else { latest };
    let [first, last] = epochs.map(|epoch| day(epoch).clamp(earliest + 1.0, latest));
    let mut rows = Vec::new();
    for day in (first as i64 - 1..=last as i64).map(|day| day as f64) {
        match file.row(day, air.number("ap")).and_then(|row| check_indices(&row).map(|()| row)) {
            Ok(row) => rows.push(row),
            Err(_) if epochs[1].is_infinite() && day > first => break,
            Err(error) => return Err(within(error)),
        }
    }
    document.insert(ATMOSPHERE, "indices", json!(rows));
    Ok(())
}

/// Takes the indices from a changed document if they were read from another file, or do not cover its flight.
pub fn forget_weather(document: &mut Document, before: &Section) {
    let (old, new) = (air(before), air(&document.root()));
    let keeps = |key| old.value(key) == new.value(key);
    if !(old.has("space_weather") && keeps("indices")) {
        return;
    }
    let flights = [before, &document.root()].map(|root| flight(&Times::read(root).ok()?));
    let is_covered = match (flights, &old.rows::<4>("indices")[..]) {
        ([Some(old), Some(new)], [first, .., last]) => {
            let [from, to] = weather_epochs([first[0], last[0]]);
            old == new || (from..to).contains(&new[0]) && (new[1] <= to || new[1] == old[1])
        }
        _ => false,
    };
    if !(keeps("space_weather") && keeps("ap") && is_covered) {
        document.insert(ATMOSPHERE, "indices", Value::Null);
    }
}
