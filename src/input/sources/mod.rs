//! The files that bodies come from. Each is read once, and the states that the problem needs are put into its
//! document, so that a result flies again without them.

pub mod fields;
mod horizons;
mod mpc;
mod opm;
mod sbdb;
mod spk;

use super::centre::read_centre;
use crate::astro::bodies::SUN;
use crate::astro::ephemeris::Entry;
use crate::astro::frame::Reference;
use crate::astro::kepler::{Elements, true_from_mean};
use crate::astro::time::{self, Scale};
use crate::astro::{AU_KM, planets};
use crate::error::{Error, excerpt};
use crate::input::file::document::{Document, Section};
use crate::input::file::keys::END_TABLES;
use crate::input::file::text::read_file;
use crate::input::times::Times;
use crate::mission::centre::Centre;
use crate::mission::limits::MAX_CATALOGUE_BYTES;
use serde_json::{Value, json};
use std::path::Path;

/// The name by which records speak of the solar system's barycentre.
const BARYCENTRE: &str = "solar system barycenter";

/// One object as a file gives it.
#[derive(Debug)]
struct Record {
    /// In lower case.
    centre: String,
    frame: Reference,
    entries: Vec<Entry>,
    /// Whether its epoch is when it can leave, as for a spacecraft.
    is_ready: bool,
}

/// Where a body is on its heliocentric orbit.
enum Phase {
    /// The semi-major axis in au, and the mean anomaly in degrees at an epoch.
    Mean { semi_major: f64, anomaly: f64, epoch: f64 },
    /// The distance of perihelion in au, and the epoch of passing it.
    Perihelion { distance: f64, epoch: f64 },
}

impl Record {
    /// From ecliptic elements about the Sun: inclination, node and argument of perihelion in degrees.
    fn heliocentric(eccentricity: f64, angles: [f64; 3], phase: Phase) -> Result<Self, Error> {
        let (distance, true_anomaly, epoch) = match phase {
            Phase::Mean { semi_major, anomaly, epoch } => {
                (semi_major * (1.0 - eccentricity), true_from_mean(anomaly.to_radians(), eccentricity), epoch)
            }
            Phase::Perihelion { distance, epoch } => (distance, 0.0, epoch),
        };
        if !(eccentricity >= 0.0
            && distance > 0.0
            && (0.0..=180.0).contains(&angles[0])
            && angles.iter().all(|angle| angle.abs() <= 360.0))
        {
            return Err(Error::new(format!(
                "the elements describe no orbit: e is {eccentricity}, the perihelion {distance} au, the angles {angles:?}"
            )));
        }
        let [inclination, node, periapsis] = angles.map(f64::to_radians);
        let elements = Elements {
            semi_latus: distance * AU_KM * (1.0 + eccentricity),
            eccentricity,
            inclination,
            node,
            periapsis,
            true_anomaly,
        };
        Ok(Self {
            centre: SUN.name.into(),
            frame: Reference::Ecliptic,
            entries: vec![(epoch, elements.state_about(SUN.gm_km3_s2))],
            is_ready: false,
        })
    }

    /// Reads a file of any kind that is known, told apart by its content.
    fn parse(text: &str, wanted: Option<&str>) -> Result<Self, Error> {
        // The Horizons API wraps its text in JSON.
        let json: Option<Value> = text
            .trim_start()
            .starts_with('{')
            .then(|| serde_json::from_str(text))
            .transpose()
            .map_err(|cause| Error::new(format!("invalid JSON: {cause}")))?;
        let text = json.as_ref().and_then(|json| json["result"].as_str()).unwrap_or(text);
        let has = |mark: &str| text.lines().take(1000).any(|line| line.to_uppercase().contains(mark));
        let record = match &json {
            _ if has("$$SOE") => horizons::read(text, wanted),
            Some(json) => sbdb::read_json(json, wanted),
            None if has("CCSDS_OPM_VERS") => opm::read(text, wanted),
            // A header is surer than the places of decimal marks, which some row of a long table may match by chance.
None => sbdb::read_table(text, wanted).or_else(|| mpc::read(text, wanted)).unwrap_or_else(|| {
                let error = Error::new("the file is of no kind that is known, or holds no orbit");
                Err(error.help("give a Horizons table, an SBDB export, MPC orbit lines or a CCSDS OPM in KVN; name an SPK kernel as `central_body.kernel`"))
            }),
        }?;
        let is_sound = record
            .entries
            .iter()
            .all(|(epoch, state)| state.iter().all(|x| x.is_finite()) && epoch.abs() < 80.0 * time::CENTURY_S);
        if is_sound { Ok(record) } else { Err(Error::new("the file gives a state or a date that is out of range")) }
    }

    /// The entries about the problem's centre and in its frame.
    fn entries_for(&self, centre: &Centre) -> Result<Vec<Entry>, Error> {
        let is_barycentric = self.centre == BARYCENTRE && centre.is(SUN.name);
        if !is_barycentric && !centre.label().eq_ignore_ascii_case(&self.centre) {
            let error = Error::new(format!(
                "the file's states are about the centre \"{}\", and the problem's is {}",
                excerpt(&self.centre),
                centre.label()
            ));
            return Err(error.help("ask for the file again with the problem's central body as its centre"));
        }
        let convert = |&(epoch, state): &Entry| {
            let mut state = self.frame.convert(&state, centre.frame);
            if is_barycentric {
                if !(planets::VALID[0]..=planets::VALID[1]).contains(&epoch) {
                    return Err(Error::new("barycentric states are moved to the Sun only from 1800 to 2050")
                        .help("ask for the file with the Sun as its centre"));
                }
                let offset = Reference::Ecliptic.convert(&planets::barycentre(epoch), centre.frame);
                (0..6).for_each(|i| state[i] += offset[i]);
            }
            Ok((epoch, state))
        };
        self.entries.iter().map(convert).collect()
    }
}

/// Whether an end takes its states from a file or a kernel.
fn is_external(root: &Section, end: &Section) -> bool {
    end.has("file") || end.has("body") && root.table("central_body").has("kernel")
}

/// Takes from a changed document the states that `resolve` gave the one `before`, so that their files are read again.
/// A single state holds for any date, so it stays while the same object is wanted in the same frame.
pub fn forget_outdated(document: &mut Document, before: &Document) {
    let (old, new) = (before.to_json(), document.to_json());
    let has_dates = END_TABLES.iter().any(|stem| document.root().table(stem).has("epoch"));
    for stem in END_TABLES.into_iter().filter(|stem| is_external(&before.root(), &before.root().table(stem))) {
        let is_same = |key: &str| old[stem][key] == new[stem][key];
        let is_single = old[stem]["ephemeris"].as_array().is_some_and(|rows| rows.len() == 1);
        let holds =
            is_single && has_dates && is_same("file") && is_same("body") && old["central_body"] == new["central_body"];
        if is_same("ephemeris") && !holds {
            document.insert(stem, "ephemeris", Value::Null);
        }
    }
}

/// Gives each end that names a file or a kernel its `ephemeris`, unless it has one. Paths count from `folder`.
pub fn resolve(document: &mut Document, folder: &Path) -> Result<(), Error> {
    for (side, stem) in END_TABLES.into_iter().enumerate() {
        let (root, end) = (document.root(), document.root().table(stem));
        if !is_external(&root, &end) || root.has("three_body") || end.has("ephemeris") {
            continue;
        }
        let centre = read_centre(&root.table("central_body"))?;
        let entries = match end.text("file") {
            Some(file) => {
                let path = folder.join(file);
                let record =
                    read_file(&path, MAX_CATALOGUE_BYTES).and_then(|text| Record::parse(&text, end.text("body")));
                let read = record.and_then(|record| Ok((record.entries_for(&centre)?, record.is_ready)));
                let (entries, is_ready) = read.map_err(|error| error.at(path.display().to_string()))?;
                if is_ready && side == 0 && !END_TABLES.iter().any(|stem| root.table(stem).has("epoch")) {
                    document.insert(stem, "epoch", json!(time::format(entries[0].0, Scale::Tdb, 6)));
                }
                needed(entries, &document.root(), side)?
            }
            None => spk::sample(&root, side, &centre, folder)?,
        };
        document.insert(
            stem,
            "ephemeris",
            entries.iter().map(|(epoch, state)| json!([&[*epoch][..], state].concat())).collect(),
        );
    }
    Ok(())
}

/// The entries around the dates that an end can have. A table must cover them; a single state is carried to them.
fn needed(mut entries: Vec<Entry>, root: &Section, side: usize) -> Result<Vec<Entry>, Error> {
    let (end, mut times) = (root.table(END_TABLES[side]), Times::read(root)?);
    let origin = times.origin_for(&end, "file")?;
    if let [(first, _), .., (last, _)] = entries[..] {
        let help =
            "ask for a table that covers the dates; a table of one row is carried to any date as a two-body orbit";
        times.confine(&end, side, [first, last], "the file's table").map_err(|error| error.help(help))?;
        let [from, to] = times.schedule.span(side).map(|time| entries.partition_point(|entry| entry.0 < origin + time));
        entries.truncate((to + 1).max(2));
        entries.drain(..from.saturating_sub(1).min(entries.len() - 2));
    }
    Ok(entries)
}
