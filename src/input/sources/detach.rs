//! A document that serves many changes of itself without its files, for a sweep whose points run on other machines.

use super::detect::{self, Source};
use super::resolve::{demands, is_external, rows};
use super::segments::Stretch;
use super::spk::sample::Sampler;
use super::weather::{cover, has_weather_file};
use crate::astro::ephemeris::Entry;
use crate::input::calendar::places;
use crate::input::file::document::Document;
use crate::input::file::keys::END_TABLES;
use crate::input::file::section::Section;
use crate::input::file::text::read_file;
use crate::input::forces::third_bodies;
use crate::input::paths::carried_epochs;
use crate::mission::centre::Centre;
use crate::mission::limits::MAX_CATALOGUE_BYTES;
use serde_json::{Value, json};
use std::path::Path;

/// The dates that an end can have: the first, the last, and the last departure, from which an open range counts.
#[derive(Clone, Copy)]
struct Reach([f64; 3]);

impl Reach {
    fn join(self, other: Self) -> Self {
        Self([self.0[0].min(other.0[0]), self.0[1].max(other.0[1]), self.0[2].max(other.0[2])])
    }
}

/// The centre, and the reach of each end and each stop.
fn reaches(root: &Section) -> Option<(Centre, Vec<Reach>)> {
    let reach = |(stop, side): (Option<usize>, usize)| {
        let spans = demands(&root.at_stop(stop))?.1;
        Some(Reach([spans[side][0], spans[side][1], spans[0][1]]))
    };
    Some((demands(root)?.0, places(root).map(reach).collect::<Option<_>>()?))
}

/// The keys that say where the states come from.
fn sources(root: &Section) -> Value {
    let end = |(stop, side): (Option<usize>, usize)| {
        let end = root.at_stop(stop).table(END_TABLES[side]);
        json!([end.value("file"), end.value("body")])
    };
    json!([places(root).map(end).collect::<Vec<_>>(), carried_epochs(root)])
}

/// The document with tables that cover the dates of all its `changes`, and no longer naming where they came from.
///
/// There is none where it needs no file anyway, or where no one table can serve: where the changes pick other bodies or
/// another frame, or reach over a gap or over more states than are allowed. Each change then reads the files itself.
pub fn detach(
    document: &Document,
    folder: &Path,
    changes: impl Iterator<Item = Vec<(String, String)>>,
) -> Option<Document> {
    let (root, body_table) = (document.root(), document.root().table("central_body"));
    let ends: Vec<_> = places(&root).map(|(stop, side)| root.at_stop(stop).table(END_TABLES[side])).collect();
    let is_tabulated =
        |end: &Section| is_external(&root, end) && end.rows::<7>("ephemeris").len() > usize::from(end.has("file"));
    if !body_table.has("kernel") && !ends.iter().any(is_tabulated) && !has_weather_file(&root) {
        return None;
    }
    let (mut detached, (centre, mut hull)) = (document.clone(), reaches(&root)?);
    ends.iter().filter(|end| is_tabulated(end)).for_each(|end| detached.insert(end.path(), "ephemeris", Value::Null));
    detached.insert("central_body", "ephemerides", Value::Null);
    let (bare, own_sources) = (detached.to_json(), sources(&detached.root()));
    for change in changes {
        let overrides: Vec<_> = change.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
        // A change that cannot be posed needs no states.
        let Ok(changed) = Document::from_json(&bare, "", &overrides) else { continue };
        let Some((own_centre, own)) = reaches(&changed.root()) else { continue };
        if (own_centre.frame, own_centre.label()) != (centre.frame, centre.label())
            || sources(&changed.root()) != own_sources
        {
            return None;
        }
        hull.iter_mut().zip(own).for_each(|(hull, own)| *hull = hull.join(own));
    }
    let sampler = Sampler::open(body_table.clone(), &centre, folder).ok()?;
    for (end, reach) in ends.iter().zip(&hull).filter(|(end, _)| is_tabulated(end)) {
        let entries = match end.text("file") {
            Some(file) => from_file(&folder.join(file), end, &centre, *reach)?,
            None => from_kernel(&sampler, end, end.text("body")?, *reach, false)?,
        };
        // A single row would be carried to any date.
        (entries.len() > 1 || reach.0[0] == reach.0[1] && !entries.is_empty()).then_some(())?;
        [("ephemeris", rows(&entries)), ("file", Value::Null), ("body", Value::Null)]
            .into_iter()
            .for_each(|(key, value)| detached.insert(end.path(), key, value));
    }
    let carried = carried_epochs(&root).into_iter().map(|epoch| Reach([epoch; 3]));
    let (flight, mut tables) = (hull.into_iter().chain(carried).reduce(Reach::join)?, json!({}));
    if has_weather_file(&root) {
        cover(&mut detached, folder, [flight.0[0], flight.0[1]]).ok()?;
    }
    for body in
        third_bodies(&root, &centre).ok()?.into_iter().filter(|body| body_table.table("ephemerides").has(body.name))
    {
        tables[body.name] = match body_table.has("kernel") {
            true => rows(&from_kernel(&sampler, &body_table, body.name, flight, true)?),
            false => body_table.table("ephemerides").value(body.name)?.clone(),
        };
    }
    detached.insert("central_body", "ephemerides", if body_table.has("ephemerides") { tables } else { Value::Null });
    detached.insert("central_body", "kernel", Value::Null);
    Some(detached)
}

fn from_file(
    path: &Path,
    end: &Section,
    centre: &Centre,
    Reach([first, last, departure]): Reach,
) -> Option<Vec<Entry>> {
    let Source::States(record) = detect::read(&read_file(path, MAX_CATALOGUE_BYTES).ok()?, end.text("body")).ok()?
    else {
        return None;
    };
    let stretch = Stretch::at(&record.segments, first);
    stretch.check(end, [first, if last.is_finite() { last } else { departure }]).ok()?;
    stretch.sparse_cut(end, [first, last], centre.gm_km3_s2).ok()?.is_none().then_some(())?;
    let entries = stretch.around([first, last], centre.gm_km3_s2);
    Some(entries.iter().filter_map(|entry| record.convert(entry, centre).ok()).collect())
}

fn from_kernel(
    sampler: &Sampler,
    table: &Section,
    name: &str,
    Reach([first, last, departure]): Reach,
    is_third_body: bool,
) -> Option<Vec<Entry>> {
    let tie = sampler.tie(table, if is_third_body { "third_bodies" } else { "body" }, name).ok()?;
    let span = [first, if last.is_finite() { last } else { tie.open_end(departure).ok()? }];
    tie.entries(table, if is_third_body { tie.widened(span).ok()? } else { span }).ok()
}
