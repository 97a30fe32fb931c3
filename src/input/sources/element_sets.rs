//! The choice of one satellite's elements from a list of TLEs or OMMs.

use super::fields::choose;
use super::identity::Identity;
use crate::astro::satellite::{ElementSet, MEAN_MOTIONS_REV_DAY};
use crate::astro::{DAY_S, time};
use crate::error::{Error, excerpt};
use crate::numerics::order::Sort;
use std::collections::HashMap;
use std::f64::consts::PI;

/// Two sets may be of one satellite if their inclinations differ by less than this, and as much again for each day
/// between them. Only a chemical burn turns a plane faster.
const LIKELY_TILT_DEG: f64 = 1.0;

pub struct Chosen {
    pub set: ElementSet,
    pub notes: Vec<String>,
}

type Identified = (Identity, ElementSet);

/// The latest elements of the satellite that is `wanted`. An item is read only if it is that satellite's.
pub fn latest<T>(
    items: impl IntoIterator<Item = (Identity, T)>,
    wanted: Option<&str>,
    read: impl Fn(T) -> Result<ElementSet, Error>,
) -> Result<Chosen, Error> {
    let identified = |(identity, item)| Ok((identity, read(item)?));
    let mut sets: Vec<Identified> =
        choose(satellites(items), wanted)?.into_iter().map(identified).collect::<Result<_, Error>>()?;
    sets.order_by(|a, b| b.1.epoch.total_cmp(&a.1.epoch));
    sets.windows(2).try_for_each(|pair| check_is_one_satellite(&pair[0], &pair[1]))?;
    let is_renamed =
        sets.iter().any(|(identity, _)| differ(&identity.name, &sets[0].0.name).unwrap_or(identity.name.is_some()));
    sets.dedup_by_key(|(_, set)| set.epoch);
    let ((identity, set), count) = (&sets[0], sets.len());
    if !((0.0..1.0).contains(&set.eccentricity)
        && (0.0..=PI).contains(&set.angles[0])
        && (MEAN_MOTIONS_REV_DAY[0]..=MEAN_MOTIONS_REV_DAY[1]).contains(&set.mean_motion_rev_day))
    {
        return Err(Error::new("the elements describe no orbit about the Earth"));
    }
    let day = time::day(set.epoch);
    let notes = [
        (count > 1)
            .then(|| format!("The file holds {count} sets of elements for it, and the latest, of {day}, is used.")),
        is_renamed
            .then(|| format!("Its number has several names, and the set of {} is used.", excerpt(&identity.label()))),
    ];
    Ok(Chosen { set: *set, notes: notes.into_iter().flatten().collect() })
}

/// The items of each satellite, with every name that it has had.
fn satellites<T>(
    items: impl IntoIterator<Item = (Identity, T)>,
) -> impl Iterator<Item = (Vec<String>, Vec<(Identity, T)>)> {
    let (mut groups, mut places) = (Vec::<Vec<(Identity, T)>>::new(), HashMap::new());
    for item in items {
        let place = *places.entry(item.0.key()).or_insert(groups.len());
        match groups.get_mut(place) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
        .into_iter()
        .map(|group| (group.chunk_by(|a, b| a.0 == b.0).flat_map(|run| run[0].0.names()).collect(), group))
}

/// Whether two names differ in more than their case, if both are given.
fn differ(one: &Option<String>, other: &Option<String>) -> Option<bool> {
    Some(one.as_ref()?.to_uppercase() != other.as_ref()?.to_uppercase())
}

/// Refuses two sets that are filed together, where no name vouches for that and they contradict each other.
fn check_is_one_satellite((one, later): &Identified, (other, earlier): &Identified) -> Result<(), Error> {
    let days = (later.epoch - earlier.epoch) / DAY_S;
    let fault = if !differ(&one.name, &other.name).unwrap_or(!one.has_own_number()) {
        return Ok(());
    } else if differ(&one.designator, &other.designator) == Some(true) {
        "have two international designators"
    } else if (later.angles[0] - earlier.angles[0]).abs().to_degrees() > LIKELY_TILT_DEG * (1.0 + days) {
        "lie in different planes"
    } else if days == 0.0 && later.angles != earlier.angles {
        "give two places at one epoch"
    } else {
        return Ok(());
    };
    let [one, other] = [one, other].map(|identity| excerpt(&identity.label()));
    Err(Error::new(format!("the sets of \"{other}\" and \"{one}\" are filed as one satellite, but {fault}"))
        .help("give each satellite its own number, or keep only the sets of one in the file"))
}
