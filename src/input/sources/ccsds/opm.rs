//! The orbit parameter message: one state.

use super::message::Message;
use super::metadata::Metadata;
use crate::astro::dates;
use crate::astro::frame::Reference;
use crate::astro::time::Scale;
use crate::error::{Error, excerpt};
use crate::input::sources::fields::choose;
use crate::input::sources::record::Record;

pub fn read(message: &Message, wanted: Option<&str>) -> Result<Record, Error> {
    choose([(message.names(), ())], wanted)?;
    let metadata = Metadata::read(message)?;
    let epoch = dates::parse(message.get("EPOCH")?, metadata.scale)?;
    for manoeuvre in message.parts(|pair| pair.0 == "MAN_EPOCH_IGNITION") {
        check_is_over(&manoeuvre, metadata.scale, epoch)?;
    }
    let [x, y, z] = ["X", "Y", "Z"].map(|key| message.quantity(key, "km"));
    let [u, v, w] = ["X_DOT", "Y_DOT", "Z_DOT"].map(|key| message.quantity(key, "km/s"));
    let entry = (epoch, metadata.equatorial(epoch, &[x?, y?, z?, u?, v?, w?]));
    let notes = Vec::from_iter(metadata.doubt());
    Ok(Record { is_ready: true, notes, ..Record::new(metadata.centre, Reference::Equatorial, vec![entry]) })
}

/// Refuses a manoeuvre that the state does not yet show in full.
fn check_is_over(manoeuvre: &Message, scale: Scale, epoch: f64) -> Result<(), Error> {
    let date = manoeuvre.get("MAN_EPOCH_IGNITION")?;
    let ignition = dates::parse(date, scale)?;
    let fault = if ignition >= epoch {
        format!("plans a manoeuvre at {}, which would be ignored", excerpt(date))
    } else if ignition + manoeuvre.quantity("MAN_DURATION", "s")? > epoch {
        format!("has a manoeuvre from {} that is under way at its epoch, and its rest would be ignored", excerpt(date))
    } else {
        return Ok(());
    };
    Err(Error::new(format!("the OPM {fault}")).help("give the state after it, or remove it"))
}
