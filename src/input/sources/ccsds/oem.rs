//! The orbit ephemeris message: segments of states, which are joined into one table.

use super::message::{BARE, Message};
use super::metadata::Metadata;
use crate::astro::dates;
use crate::astro::ephemeris::Entry;
use crate::astro::frame::Reference;
use crate::error::{Error, excerpt};
use crate::input::sources::fields::choose;
use crate::input::sources::record::Record;
use std::collections::BTreeMap;

/// Where segments meet, the last state of the earlier is kept this long before the first of the later, so that an
/// impulse between them is not spread over a whole step.
const JOINT_S: f64 = 1e-3;

pub fn read(message: &Message, wanted: Option<&str>) -> Result<Record, Error> {
    let mut objects = BTreeMap::<_, Vec<_>>::new();
    for segment in message.parts(|pair| pair.0 == BARE && pair.1.eq_ignore_ascii_case("META_START")) {
        objects.entry(segment.names()).or_default().push(segment);
    }
    let (mut centre, mut segments, mut doubt) = (None, Vec::new(), None);
    for segment in choose(objects, wanted)? {
        let metadata = Metadata::read(&segment)?;
        segments.push(rows(&segment, &metadata)?);
        doubt = doubt.or(metadata.doubt());
        if let Some(other) = centre.replace(metadata.centre.clone()).filter(|other| *other != metadata.centre) {
            let [first, second] = [&other, &metadata.centre].map(|name| excerpt(name));
            let error = Error::new(format!("the OEM changes its centre from \"{first}\" to \"{second}\""));
            return Err(error.help("keep the segments about the problem's central body"));
        }
    }
    segments.sort_by(|a, b| a[0].0.total_cmp(&b[0].0));
    let record =
        Record::new(centre.unwrap_or_default(), Reference::Equatorial, segments.into_iter().fold(Vec::new(), joined));
    Ok(Record { notes: Vec::from_iter(doubt), ..record })
}

/// A table with a segment that starts no earlier. Where they overlap, the segment counts.
fn joined(mut table: Vec<Entry>, segment: Vec<Entry>) -> Vec<Entry> {
    let (start, end) = (segment[0].0, segment[segment.len() - 1].0);
    let beyond = table.split_off(table.partition_point(|entry| entry.0 <= end));
    let covered = table.split_off(table.partition_point(|entry| entry.0 < start - JOINT_S));
    if let Some(&(epoch, mut state)) = covered.first().filter(|entry| entry.0 < start + JOINT_S) {
        (0..3).for_each(|i| state[i] += state[i + 3] * (start - JOINT_S - epoch));
        table.push((start - JOINT_S, state));
    }
    table.extend(segment.into_iter().chain(beyond));
    table
}

/// The usable states of a segment, of which there is at least one.
fn rows(segment: &Message, metadata: &Metadata) -> Result<Vec<Entry>, Error> {
    let bound =
        |key: &str, usual: f64| segment.optional(key)?.map_or(Ok(usual), |text| dates::parse(text, metadata.scale));
    let usable = bound("USEABLE_START_TIME", f64::NEG_INFINITY)?..=bound("USEABLE_STOP_TIME", f64::INFINITY)?;
    let lines = segment.all(BARE).take_while(|line| !line.eq_ignore_ascii_case("COVARIANCE_START"));
    let row = |line: &str| {
        // Accelerations may follow the state.
        let fields: Vec<_> = line.split_whitespace().collect();
        if ![7, 10].contains(&fields.len()) {
            return Err(Error::new(format!(
                "the OEM's row \"{}\" is not a date and six or nine numbers",
                excerpt(line)
            )));
        }
        let (epoch, mut state) = (dates::parse(fields[0], metadata.scale)?, [0.0; 6]);
        for (i, key) in ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"].into_iter().enumerate() {
            state[i] = segment.in_unit(key, fields[i + 1], if i < 3 { "km" } else { "km/s" })?;
        }
        Ok((epoch, metadata.equatorial(epoch, &state)))
    };
    let is_mark = |line: &str| ["META_START", "META_STOP"].iter().any(|mark| line.eq_ignore_ascii_case(mark));
    let mut rows = lines.filter(|line| !is_mark(line)).map(row).collect::<Result<Vec<_>, _>>()?;
    rows.retain(|entry| usable.contains(&entry.0));
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.dedup_by_key(|entry| entry.0);
    match rows[..] {
        [] => Err(Error::new("a segment of the OEM has no state within its usable times")),
        // One state would be carried to any date, which the message does not vouch for.
        [_] if segment.get("START_TIME")? != segment.get("STOP_TIME")? => {
            Err(Error::new("a segment of the OEM has only one usable state between its START_TIME and STOP_TIME"))
        }
        _ => Ok(rows),
    }
}
