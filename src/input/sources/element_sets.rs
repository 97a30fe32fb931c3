//! The choice of one satellite's elements from a list of TLEs or OMMs.

use super::fields::choose;
use crate::astro::satellite::{ElementSet, MEAN_MOTIONS_REV_DAY};
use crate::astro::time;
use crate::error::Error;
use std::collections::HashMap;
use std::f64::consts::PI;

pub struct Chosen {
    pub set: ElementSet,
    pub notes: Vec<String>,
}

/// The latest elements of the satellite that is `wanted`. Each item has its names, of which the last is the catalogue
/// number, and is read only if it is that satellite's.
pub fn latest<T>(
    items: impl IntoIterator<Item = (Vec<String>, T)>,
    wanted: Option<&str>,
    read: impl Fn(T) -> Result<ElementSet, Error>,
) -> Result<Chosen, Error> {
    let (mut satellites, mut places) = (Vec::<(Vec<String>, Vec<T>)>::new(), HashMap::new());
    for (names, item) in items {
        let place = *places.entry(names.last().cloned()).or_insert(satellites.len());
        match satellites.get_mut(place) {
            Some(satellite) => satellite.1.push(item),
            None => satellites.push((names, vec![item])),
        }
    }
    let mut sets = choose(satellites, wanted)?.into_iter().map(read).collect::<Result<Vec<_>, _>>()?;
    sets.sort_by(|a, b| b.epoch.total_cmp(&a.epoch));
    sets.dedup_by_key(|set| set.epoch);
    let (set, count) = (sets[0], sets.len());
    if !((0.0..1.0).contains(&set.eccentricity)
        && (0.0..=PI).contains(&set.angles[0])
        && (MEAN_MOTIONS_REV_DAY[0]..=MEAN_MOTIONS_REV_DAY[1]).contains(&set.mean_motion_rev_day))
    {
        return Err(Error::new("the elements describe no orbit about the Earth"));
    }
    let note = format!(
        "The file holds {count} sets of elements for it, and the latest, of {}, is used.",
        time::day(set.epoch)
    );
    Ok(Chosen { set, notes: Vec::from_iter((count > 1).then_some(note)) })
}

/// The names of a satellite, with its catalogue number last, as it is written and without its zeros.
pub fn names<'a>(others: impl IntoIterator<Item = &'a str>, number: &'a str) -> Vec<String> {
    let names = others.into_iter().chain([number, number.trim_start_matches('0')]);
    names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}
