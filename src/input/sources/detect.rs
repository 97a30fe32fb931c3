//! Tells the kind of a file from its content, and has it read.

use super::ccsds::message::Message;
use super::ccsds::{oem, omm, opm};
use super::element_sets::Chosen;
use super::record::Record;
use super::{horizons, mpc, sbdb, tle};
use crate::astro::time;
use crate::error::Error;
use crate::input::file::syntax::{is_json, parse_json};
use serde_json::Value;

/// A mark of a file's kind is looked for in so many of its first lines.
const HEADER_LINES: usize = 1000;

pub enum Source {
    States(Record),
    Satellite(Chosen),
}

impl Source {
    /// When it can leave, if it is a spacecraft.
    pub fn ready_epoch(&self) -> Option<f64> {
        match self {
            Self::States(record) => record.is_ready.then(|| record.first_entry().0),
            Self::Satellite(chosen) => Some(chosen.set.epoch),
        }
    }
}

/// The object that is `wanted`, or the only one.
pub fn read(text: &str, wanted: Option<&str>) -> Result<Source, Error> {
    if is_json(text) {
        let json = parse_json(text)?;
        return match omm::read_json(&json, wanted) {
            Some(chosen) => chosen.map(Source::Satellite),
            None => read_json(&json, wanted).and_then(sound),
        };
    }
    let head = text.lines().take(HEADER_LINES).collect::<Vec<_>>().join("\n");
    let marks = head.to_uppercase();
    let satellite = omm::read_table(text, wanted)
        .or_else(|| marks.contains("CCSDS_OMM_VERS").then(|| omm::read_text(text, wanted)))
        .or_else(|| tle::is_list(&head).then(|| tle::read(text, wanted)));
    match satellite {
        Some(chosen) => chosen.map(Source::Satellite),
        None => read_text(text, &marks, wanted).and_then(sound),
    }
}

fn sound(record: Record) -> Result<Source, Error> {
    let is_sound = record
        .segments
        .iter()
        .flat_map(|segment| &segment.rows)
        .all(|(epoch, state)| state.iter().all(|x| x.is_finite()) && epoch.abs() < time::FARTHEST_EPOCH_S);
    if is_sound {
        Ok(Source::States(record))
    } else {
        Err(Error::new("the file gives a state or a date that is out of range"))
    }
}

fn read_json(json: &Value, wanted: Option<&str>) -> Result<Record, Error> {
    // The Horizons API wraps its text in JSON.
    match json["error"].as_str().or(json["result"].as_str()) {
        _ if json["spk"].is_string() => Err(Error::new("the file is a reply from Horizons that wraps an SPK kernel")
            .help("decode its `spk` from base64, and name that file as `central_body.kernel`")),
        Some(text) => horizons::read(text, wanted),
        None => sbdb::read_json(json, wanted),
    }
}

/// `head` is the start of the text, in upper case.
fn read_text(text: &str, head: &str, wanted: Option<&str>) -> Result<Record, Error> {
    if head.contains("$$SOE") {
        return horizons::read(text, wanted);
    }
    if head.contains("CCSDS_OPM_VERS") {
        return opm::read(&Message::parse(text, "OPM")?, wanted);
    }
    if head.contains("CCSDS_OEM_VERS") {
        return oem::read(&Message::parse(text, "OEM")?, wanted);
    }
    // A header is surer than the places of decimal marks, which some row of a long table may match by chance.
    sbdb::read_table(text, wanted).or_else(|| mpc::read(text, wanted)).unwrap_or_else(|| {
        if horizons::MARKS.iter().any(|mark| head.contains(mark)) {
            return horizons::read(text, wanted);
        }
        if head.contains("KERNELS_TO_LOAD") {
            return Err(Error::new("the file is a meta-kernel").help("list its .bsp files as `central_body.kernel`"));
        }
        let error = Error::new("the file is of no kind that is known, or holds no orbit");
        Err(error.help(
            "give a Horizons table, an SBDB export, MPC orbit lines, both lines of a TLE, or a CCSDS OPM, OEM or OMM",
        ))
    })
}
