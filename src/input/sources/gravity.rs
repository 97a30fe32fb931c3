//! Puts into a document the coefficients of the file that `central_body.gravity` names.

use super::icgem;
use crate::error::Error;
use crate::input::centre::read_centre;
use crate::input::file::document::Document;
use crate::input::file::section::Section;
use crate::input::file::text::read_file;
use crate::input::gravity::{extent, turning_body};
use crate::input::times::Times;
use crate::mission::limits::MAX_CATALOGUE_BYTES;
use serde_json::{Value, json};
use std::path::Path;

const GRAVITY: &str = "central_body.gravity";

/// Gives `gravity` the coefficients of its file, unless it has them. Paths count from `folder`.
pub fn resolve_gravity(document: &mut Document, folder: &Path) -> Result<(), Error> {
    let table = document.root().table("central_body");
    let gravity = table.table("gravity");
    let Some(path) = gravity.text("file").filter(|_| !gravity.has("coefficients")).map(|file| folder.join(file)) else {
        return Ok(());
    };
    let epoch = Times::read(&document.root())?.origin_for(&table, "gravity")?;
    let (body, extent) = (turning_body(&table, &read_centre(&table, Some(epoch))?)?, extent(&gravity)?);
    let field = read_file(&path, MAX_CATALOGUE_BYTES).and_then(|text| icgem::read(&text, body, extent, epoch));
    let (radius_km, terms) = field.map_err(|error| error.at(path.display().to_string()))?;
    let rows = terms.iter().map(|term| json!([[term.degree as f64, term.order as f64], term.coefficients].concat()));
    document.insert(GRAVITY, "radius_km", json!(radius_km));
    document.insert(GRAVITY, "coefficients", rows.collect());
    Ok(())
}

/// Takes the coefficients from a changed document if they were read from another file, or to a lower degree or order.
pub fn forget_gravity(document: &mut Document, before: &Section) {
    let [old, new] = [before, &document.root()].map(|root| root.table("central_body").table("gravity"));
    let keeps = |key| old.value(key) == new.value(key);
    let suffices = matches!((extent(&old), extent(&new)), (Ok(old), Ok(new)) if old[0] >= new[0] && old[1] >= new[1]);
    if old.has("file") && keeps("coefficients") && !(keeps("file") && suffices) {
        ["radius_km", "coefficients"].iter().for_each(|key| document.insert(GRAVITY, key, Value::Null));
    }
}
