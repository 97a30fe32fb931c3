//! Puts into a document what its files and kernels say of its bodies, its forces and its engine.

use super::detect::{self, Source};
use super::gravity::resolve_gravity;
use super::record::Record;
use super::segments::Stretch;
use super::spk::sample::Sampler;
use super::throttle;
use super::weather::resolve_weather;
use crate::astro::ephemeris::Entry;
use crate::astro::planets::Planet;
use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt};
use crate::input::calendar::places;
use crate::input::centre::read_centre;
use crate::input::file::document::Document;
use crate::input::file::keys::END_TABLES;
use crate::input::file::section::Section;
use crate::input::file::text::read_file;
use crate::input::forces::third_bodies;
use crate::input::paths::carried_epochs;
use crate::input::satellite;
use crate::input::times::Times;
use crate::mission::centre::Centre;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::limits::{MAX_CATALOGUE_BYTES, MAX_PROBLEM_BYTES};
use serde_json::{Value, json};
use std::path::Path;

/// The keys that an end is given from its file or kernel.
pub const RESOLVED_KEYS: [&str; 3] = ["ephemeris", "sgp4", "source_notes"];

/// The values of those keys; null where there is none.
type Resolved = [Value; 3];

/// Whether an end takes its states from a file or a kernel.
pub fn is_external(root: &Section, end: &Section) -> bool {
    end.has("file") || end.has("body") && root.table("central_body").has("kernel")
}

/// Whether its source has been read. A planet that the kernel lacks is left with only the note that says so.
fn is_resolved(end: &Section) -> bool {
    end.has("ephemeris") || end.has("sgp4") || !end.has("file") && end.has("source_notes")
}

fn has_dates(root: &Section) -> bool {
    places(root).any(|(stop, side)| root.at_stop(stop).table(END_TABLES[side]).has("epoch"))
}

/// The origin of the problem's clock, and its centre.
fn setting(root: &Section) -> Result<(Times, Centre), Error> {
    let times = Times::read(root)?;
    Ok((times, read_centre(&root.table("central_body"), times.origin)?))
}

/// The centre, and the first and the last epoch that each end can have.
pub fn demands(root: &Section) -> Option<(Centre, [[f64; 2]; 2])> {
    let (times, centre) = setting(root).ok()?;
    let origin = times.origin?;
    Some((centre, [0, 1].map(|side| times.schedule.span(side).map(|time| origin + time))))
}

/// Gives each end that names a file or a kernel its states, unless it has them. Paths count from `folder`.
pub fn resolve(document: &mut Document, folder: &Path) -> Result<(), Error> {
    for (stop, side) in places(&document.root()) {
        let root = document.root().at_stop(stop);
        let end = root.table(END_TABLES[side]);
        let stem = &end.path().to_owned();
        if !is_external(&root, &end) || root.has("three_body") || is_resolved(&end) {
            continue;
        }
        let resolved = match end.text("file").map(|file| folder.join(file)) {
            Some(path) => {
                let within = |error: Error| error.at(path.display().to_string());
                let text = read_file(&path, MAX_CATALOGUE_BYTES).map_err(within)?;
                let source = detect::read(&text, end.text("body")).map_err(within)?;
                if let Some(epoch) = source.ready_epoch().filter(|_| side == DEPARTURE && !has_dates(&root)) {
                    document.insert(stem, "epoch", json!(time::format(epoch, Scale::Tdb, 6)));
                }
                match source {
                    Source::States(record) => {
                        from_record(&record, &document.root().at_stop(stop), side).map_err(within)?
                    }
                    Source::Satellite(chosen) => [Value::Null, satellite::to_table(&chosen.set), listed(&chosen.notes)],
                }
            }
            None => from_kernel(&root, side, folder)?,
        };
        RESOLVED_KEYS.iter().zip(resolved).for_each(|(key, value)| document.insert(stem, key, value));
    }
    resolve_gravity(document, folder)?;
    resolve_weather(document, folder)?;
    let engine = document.root().table("engine");
    if let Some(path) = engine.text("table").filter(|_| !engine.has("rows")).map(|file| folder.join(file)) {
        let rows = read_file(&path, MAX_PROBLEM_BYTES).and_then(|text| throttle::read(&text));
        document.insert("engine", "rows", json!(rows.map_err(|error| error.at(path.display().to_string()))?));
    }
    let table = document.root().table("central_body");
    if table.has("kernel") && table.has("third_bodies") && !table.has("ephemerides") {
        let (ephemerides, notes) = third_body_tables(&document.root(), folder)?;
        document.insert("central_body", "ephemerides", ephemerides);
        document.insert("central_body", "source_notes", listed(&notes));
    }
    Ok(())
}

pub fn rows(entries: &[Entry]) -> Value {
    entries.iter().map(|(epoch, state)| json!([&[*epoch][..], state].concat())).collect()
}

fn listed(notes: &[String]) -> Value {
    if notes.is_empty() { Value::Null } else { json!(notes) }
}

fn resolved(entries: &[Entry], notes: &[String]) -> Resolved {
    [if entries.is_empty() { Value::Null } else { rows(entries) }, Value::Null, listed(notes)]
}

/// Zonal harmonics act about the frame's third axis, which is the body's only in the right frame. Numbers that the
/// user gives may be meant so, but those of a file are not.
fn check_axis(root: &Section, centre: &Centre) -> Result<(), Error> {
    if centre.has_axis() && centre.is_planet_or_moon() && !centre.has_polar_frame() {
        let complaint = format!("has its z axis off the pole of {}, about which J2 acts", centre.label());
        return Err(root.table("central_body").invalid("frame", &complaint).help("use \"body-equator\""));
    }
    Ok(())
}

/// The entries around the dates that an end can have. A table must cover them; a single state is carried to them.
fn from_record(record: &Record, root: &Section, side: usize) -> Result<Resolved, Error> {
    let (end, (mut times, centre)) = (root.table(END_TABLES[side]), setting(root)?);
    record.check_centre(&centre)?;
    check_axis(root, &centre)?;
    let origin = times.origin_for(&end, "file")?;
    let [first, last] = times.schedule.span(side).map(|time| origin + time);
    let (stretch, is_open) = (Stretch::at(&record.segments, first), last.is_infinite());
    let (gap, mut notes) = (stretch.gap.filter(|_| is_open), record.notes.clone());
    stretch.check(&end, [first, if is_open { first } else { last }])?;
    if record.segments.len() > 1 || record.segments[0].rows.len() > 1 {
        let help = "ask for a table that covers the dates; a table of one row is carried to any date";
        let valid = [stretch.whole[0], gap.map_or(stretch.whole[1], |gap| gap[0])];
        times.confine(&end, side, valid, "the file's table").map_err(|error| error.help(help))?;
    }
    let epochs = times.schedule.span(side).map(|time| origin + time);
    notes.extend(stretch.sparse_cut(&end, epochs, centre.gm_km3_s2)?);
    notes
        .extend(gap.map(time::told_apart).map(|[from, to]| {
            format!("Its file has a gap from {from} to {to}, and only dates before that are tried.")
        }));
    let needed = stretch.around(epochs, centre.gm_km3_s2);
    if !needed.iter().flat_map(|entry| entry.1).all(f64::is_finite) {
        return Err(end.error("has a file whose states describe no orbit"));
    }
    let converted = needed.iter().map(|entry| record.convert(entry, &centre)).enumerate();
    // An open range of flight times ends with the last row that can be used.
    let usable = converted.take_while(|(index, entry)| entry.is_ok() || !is_open || *index < 2);
    Ok(resolved(&usable.map(|row| row.1).collect::<Result<Vec<_>, _>>()?, &notes))
}

/// The states of an end's body at the dates that the end can have.
fn from_kernel(root: &Section, side: usize, folder: &Path) -> Result<Resolved, Error> {
    let (end, (mut times, centre)) = (root.table(END_TABLES[side]), setting(root)?);
    let (origin, name) = (times.origin_for(&end, "body")?, end.text("body").unwrap_or_default());
    check_axis(root, &centre)?;
    let sampler = Sampler::open(root.table("central_body"), &centre, folder)?;
    if !sampler.holds(name) && centre.is("sun") && Planet::named(name).is_some() {
        let note = format!("The kernel lacks {}, which comes from the built-in table of the planets.", excerpt(name));
        return Ok(resolved(&[], &[note]));
    }
    let tie = sampler.tie(&end, "body", name)?;
    tie.confine(&mut times, &end, side)?;
    Ok(resolved(&tie.entries(&end, times.schedule.span(side).map(|time| origin + time))?, &tie.notes))
}

/// The states of each third body that the kernel holds, over the whole flight, and the notes on them.
fn third_body_tables(root: &Section, folder: &Path) -> Result<(Value, Vec<String>), Error> {
    let (table, (times, centre)) = (root.table("central_body"), setting(root)?);
    let (origin, sampler) = (times.origin_for(&table, "third_bodies")?, Sampler::open(table.clone(), &centre, folder)?);
    let (mut tables, mut notes) = (json!({}), Vec::new());
    for body in third_bodies(root, &centre)? {
        if !sampler.holds(body.name) && centre.known.is_some() {
            notes.push(format!("The kernel lacks {}, which comes from the built-in model.", body.name));
            continue;
        }
        let (tie, mut times) = (sampler.tie(&table, "third_bodies", body.name)?, times);
        for side in [DEPARTURE, ARRIVAL] {
            tie.confine(&mut times, &root.table(END_TABLES[side]), side)?;
        }
        let flight = [origin + times.schedule.departure[0], origin + times.schedule.span(ARRIVAL)[1]];
        let hull = |span: [f64; 2], epoch: f64| [span[0].min(epoch), span[1].max(epoch)];
        let span = carried_epochs(root).into_iter().fold(flight, hull);
        if let Some(epoch) = carried_epochs(root).into_iter().find(|epoch| !(tie.span[0]..=tie.span[1]).contains(epoch))
        {
            let complaint = format!(
                "must be known on {}, from which an end is carried, and the kernel does not reach there",
                time::day(epoch)
            );
            return Err(table.invalid("third_bodies", &complaint));
        }
        tables[body.name] = rows(&tie.entries(&table, tie.widened(span)?)?);
        notes.extend(tie.notes);
    }
    notes.dedup();
    Ok((tables, notes))
}
