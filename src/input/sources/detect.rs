//! Tells the kind of a file from its content, and has it read.

use super::ccsds::message::Message;
use super::ccsds::{oem, opm};
use super::record::Record;
use super::{horizons, mpc, sbdb};
use crate::astro::time;
use crate::error::Error;
use crate::input::file::syntax::{is_json, parse_json};
use serde_json::Value;

/// A mark of a file's kind is looked for in so many of its first lines.
const HEADER_LINES: usize = 1000;

/// The object that is `wanted`, or the only one.
pub fn read(text: &str, wanted: Option<&str>) -> Result<Record, Error> {
    let record = if is_json(text) { read_json(&parse_json(text)?, wanted) } else { read_text(text, wanted) }?;
    let is_sound = record
        .entries
        .iter()
        .all(|(epoch, state)| state.iter().all(|x| x.is_finite()) && epoch.abs() < 80.0 * time::CENTURY_S);
    if is_sound { Ok(record) } else { Err(Error::new("the file gives a state or a date that is out of range")) }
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

fn read_text(text: &str, wanted: Option<&str>) -> Result<Record, Error> {
    let head = text.lines().take(HEADER_LINES).collect::<Vec<_>>().join("\n").to_uppercase();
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
        Err(error.help("give a Horizons table, an SBDB export, MPC orbit lines, or a CCSDS OPM or OEM"))
    })
}
