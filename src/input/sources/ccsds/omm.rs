//! The orbit mean-elements message for SGP4: in KVN or XML, or in the JSON and CSV of CelesTrak and Space-Track.

use super::message::{BARE, Message};
use crate::astro::dates;
use crate::astro::satellite::ElementSet;
use crate::astro::time::Scale;
use crate::error::{Error, excerpt};
use crate::input::sources::element_sets::{Chosen, latest};
use crate::input::sources::fields::{column_name, delimited, json_text};
use crate::input::sources::identity::Identity;
use crate::input::sources::tle_columns::EXTENDED_TYPE;
use serde_json::Value;

const KIND: &str = "OMM";
/// What these keys must be, where they are given.
const METADATA: [(&str, &[&str]); 3] =
    [("CENTER_NAME", &["EARTH"]), ("REF_FRAME", &["TEME"]), ("MEAN_ELEMENT_THEORY", &["SGP4", "SGP/SGP4"])];

pub fn read_text(text: &str, wanted: Option<&str>) -> Result<Chosen, Error> {
    let opens = |pair: &(String, String)| pair.0 == "CCSDS_OMM_VERS" || pair.0 == BARE && pair.1 == "META_START";
    let mut messages = Message::parse(text, KIND)?.parts(opens);
    messages.retain(|message| message.all("EPOCH").chain(message.all("OBJECT_NAME")).next().is_some());
    pick(messages, wanted)
}

/// Reads one object or a list of them, unless they have no mean motion.
pub fn read_json(json: &Value, wanted: Option<&str>) -> Option<Result<Chosen, Error>> {
    let objects = json.as_array().map_or(std::slice::from_ref(json), Vec::as_slice).iter().filter_map(Value::as_object);
    objects.clone().next()?.keys().find(|key| column_name(key) == "mean_motion")?;
    Some(pick(
        objects.map(|object| of_fields(object.iter().map(|(key, value)| (key.as_str(), json_text(value))))),
        wanted,
    ))
}

/// Reads a table, unless the text has no header with the mean motion.
pub fn read_table(text: &str, wanted: Option<&str>) -> Option<Result<Chosen, Error>> {
    let (header, rows) = delimited(text, &["mean_motion"])?;
    let message = |row: csv::StringRecord| {
        // What a row has beyond its header is kept under no key, and refused if that row is the one.
        of_fields(header.iter().chain(std::iter::repeat(BARE)).zip(row.iter().map(str::to_owned)))
    };
    Some(pick(rows.map(message), wanted))
}

fn of_fields<'a>(fields: impl Iterator<Item = (&'a str, String)>) -> Message {
    let pairs = fields.map(|(key, value)| (column_name(key).to_uppercase(), value.trim_matches([' ', '"']).to_owned()));
    Message { kind: KIND, pairs: pairs.filter(|pair| !pair.1.is_empty()).collect() }
}

fn pick(messages: impl IntoIterator<Item = Message>, wanted: Option<&str>) -> Result<Chosen, Error> {
    let named = |message: Message| {
        let [number, name, designator] =
            ["NORAD_CAT_ID", "OBJECT_NAME", "OBJECT_ID"].map(|key| message.all(key).next());
        (Identity::new(number, name, designator), message)
    };
    latest(messages.into_iter().map(named), wanted, |message| element_set(&message))
}

fn element_set(message: &Message) -> Result<ElementSet, Error> {
    if let Some(stray) =
        message.all(BARE).find(|line| !line.starts_with("META_") && message.all("CCSDS_OMM_VERS").next().is_none())
    {
        let error = Error::new(format!("the satellite's row has a field \"{}\" under no column", excerpt(stray)));
        return Err(error.help("with decimal commas, separate the columns by semicolons"));
    }
    for (key, allowed) in METADATA {
        if let Some(value) =
            message.optional(key)?.filter(|value| !allowed.iter().any(|word| word.eq_ignore_ascii_case(value)))
        {
            return Err(Error::new(format!("the OMM has {key} = {}, and only {} is read", excerpt(value), allowed[0])));
        }
    }
    if message.optional("EPHEMERIS_TYPE")? == Some(EXTENDED_TYPE) {
        return Err(Error::new("the OMM is for SGP4-XP, and only those for SGP4 are read"));
    }
    let scale = if message.optional("TIME_SYSTEM")?.is_some() { message.scale()? } else { Scale::Utc };
    let [inclination, node, perigee, anomaly] =
        ["INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"].map(|key| message.quantity(key, "deg"));
    Ok(ElementSet {
        epoch: dates::parse(message.get("EPOCH")?, scale)?,
        mean_motion_rev_day: message.quantity("MEAN_MOTION", "rev/day")?,
        eccentricity: message.quantity("ECCENTRICITY", "")?,
        angles: [inclination?, node?, perigee?, anomaly?].map(f64::to_radians),
        drag_term: message.quantity("BSTAR", "1/ER")?,
    })
}
