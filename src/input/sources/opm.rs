//! The CCSDS Orbit Parameter Message, in key-value notation.

use super::Record;
use super::fields::{choose, number};
use crate::astro::DAY_S;
use crate::astro::frame::{Frame, Reference};
use crate::astro::time::{self, Scale};
use crate::error::{Error, excerpt};

struct Message(Vec<(String, String)>);

impl Message {
    fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |pair| pair.0 == key).map(|pair| pair.1.as_str())
    }

    fn get(&self, key: &str) -> Result<&str, Error> {
        match self.all(key).collect::<Vec<_>>()[..] {
            [value] => Ok(value),
            [] => Err(Error::new(format!("the OPM has no {key}"))),
            _ => Err(Error::new(format!("the OPM gives {key} more than once"))),
        }
    }

    /// A number in the one unit that the standard allows it.
    fn quantity(&self, key: &str, unit: &str) -> Result<f64, Error> {
        let text = self.get(key)?;
        let (value, stated) =
            text.split_once('[').map_or((text, unit), |(value, stated)| (value, stated.trim_end_matches(']').trim()));
        if stated.eq_ignore_ascii_case(unit) {
            number(value, key)
        } else {
            Err(Error::new(format!("the OPM gives {key} in {}, not in {unit}", excerpt(stated))))
        }
    }
}

pub fn read(text: &str, wanted: Option<&str>) -> Result<Record, Error> {
    let pairs = text
        .lines()
        .filter_map(|line| line.split_once('='))
        .map(|(key, value)| (key.trim().to_uppercase(), value.trim().to_owned()));
    let message = Message(pairs.collect());
    choose([(message.all("OBJECT_NAME").chain(message.all("OBJECT_ID")).map(str::to_owned).collect(), ())], wanted)?;
    let system = message.get("TIME_SYSTEM")?;
    let scale = Scale::named(system).ok_or_else(|| {
        Error::new(format!("the OPM's time system {} is not one of UTC, TAI, TT, TDB and GPS", excerpt(system)))
    })?;
    let epoch = time::parse(message.get("EPOCH")?, scale)?;
    for ignition in message.all("MAN_EPOCH_IGNITION") {
        if time::parse(ignition, scale)? >= epoch {
            return Err(Error::new(format!(
                "the OPM plans a manoeuvre at {}, which would be ignored",
                excerpt(ignition)
            ))
            .help("give the state after it, or remove it"));
        }
    }
    let [x, y, z] = ["X", "Y", "Z"].map(|key| message.quantity(key, "km"));
    let [u, v, w] = ["X_DOT", "Y_DOT", "Z_DOT"].map(|key| message.quantity(key, "km/s"));
    let frame_days = message.all("REF_FRAME_EPOCH").next().map_or(Ok(epoch), |text| time::parse(text, scale))? / DAY_S;
    let (frame, of_date) = match message.get("REF_FRAME")?.to_uppercase().as_str() {
        "EME2000" | "J2000" | "ICRF" | "GCRF" => (Reference::Equatorial, Frame::PARENT),
        "ECLIPJ2000" => (Reference::Ecliptic, Frame::PARENT),
        "TOD" => (Reference::Equatorial, Frame(sofars::pnp::pnm80(time::J2000_JD, frame_days))),
        "MOD" => (Reference::Equatorial, Frame(sofars::pnp::pmat76(time::J2000_JD, frame_days))),
        other => {
            let kind = if other.starts_with("ITRF") {
                "turns with the Earth, and needs its measured orientation"
            } else {
                "is not known"
            };
            return Err(Error::new(format!("the OPM's frame {} {kind}", excerpt(other)))
                .help("give the state in EME2000, GCRF, ICRF, TOD or MOD"));
        }
    };
    let centre = message.get("CENTER_NAME")?.to_lowercase().replace('_', " ");
    Ok(Record {
        centre,
        frame,
        entries: vec![(epoch, of_date.state_to_parent(&[x?, y?, z?, u?, v?, w?]))],
        is_ready: true,
    })
}
