//! The orbit ephemeris message: segments of states, each with the times at which it is usable.

use super::message::{BARE, Message};
use super::metadata::Metadata;
use crate::astro::dates;
use crate::astro::frame::Reference;
use crate::error::{Error, excerpt};
use crate::input::sources::fields::choose;
use crate::input::sources::record::Record;
use crate::input::sources::segments::Segment;
use crate::numerics::order::Sort;
use std::collections::BTreeMap;

pub fn read(message: &Message, wanted: Option<&str>) -> Result<Record, Error> {
    let mut objects = BTreeMap::<_, Vec<_>>::new();
    for segment in message.parts(|pair| pair.0 == BARE && pair.1.eq_ignore_ascii_case("META_START")) {
        objects.entry(segment.names()).or_default().push(segment);
    }
    let (mut centre, mut segments, mut doubt) = (None, Vec::new(), None);
    for segment in choose(objects, wanted)? {
        let metadata = Metadata::read(&segment)?;
        segments.push(read_segment(&segment, &metadata)?);
        doubt = doubt.or(metadata.doubt());
        if let Some(other) = centre.replace(metadata.centre.clone()).filter(|other| *other != metadata.centre) {
            let [first, second] = [&other, &metadata.centre].map(|name| excerpt(name));
            let error = Error::new(format!("the OEM changes its centre from \"{first}\" to \"{second}\""));
            return Err(error.help("keep the segments about the problem's central body"));
        }
    }
    let (centre, notes) = (centre.unwrap_or_default(), Vec::from_iter(doubt));
    Ok(Record { centre, frame: Reference::Equatorial, segments, is_ready: false, notes })
}

fn read_segment(segment: &Message, metadata: &Metadata) -> Result<Segment, Error> {
    let bound =
        |key: &str, usual: f64| segment.optional(key)?.map_or(Ok(usual), |text| dates::parse(text, metadata.scale));
    let stated = [bound("USEABLE_START_TIME", f64::NEG_INFINITY)?, bound("USEABLE_STOP_TIME", f64::INFINITY)?];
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
    rows.order_by(|a, b| a.0.total_cmp(&b.0));
    rows.dedup_by_key(|entry| entry.0);
    let usable = match rows[..] {
        [] => return Err(Error::new("a segment of the OEM has no state")),
        // One state would be carried to any date, which the message does not vouch for.
        [_] if segment.get("START_TIME")? != segment.get("STOP_TIME")? => {
            return Err(Error::new("a segment of the OEM has only one state between its START_TIME and STOP_TIME"));
        }
        _ => [stated[0].max(rows[0].0), stated[1].min(rows[rows.len() - 1].0)],
    };
    if usable[0] > usable[1] {
        return Err(Error::new("the usable times of a segment of the OEM are out of order, or outside its states"));
    }
    Ok(Segment { rows, usable })
}
