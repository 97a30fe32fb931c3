//! The osculating and the mean elements of a flight's samples.

use super::table::{Cell, Table};
use crate::astro::kepler::Elements;
use crate::mission::Mission;
use crate::numerics::vector::join;
use crate::trajectory::path::Sample;

pub fn has_mean_elements(mission: &Mission) -> bool {
    mission.centre.canonical_zonals(&mission.units).is_some()
}

fn state(mission: &Mission, sample: &Sample) -> [f64; 6] {
    mission.units.canonical(&join(&sample.position_km, &sample.velocity_km_s))
}

pub fn osculating(mission: &Mission, sample: &Sample) -> Elements {
    Elements::of(&state(mission, sample))
}

/// Unless the body has no zonal harmonics, or the orbit is open.
pub fn mean(mission: &Mission, sample: &Sample) -> Option<Elements> {
    Some(Elements::of(&mission.centre.canonical_zonals(&mission.units)?.mean(&state(mission, sample))?))
}

/// Both kinds of elements at the departure and at the arrival, as flown.
pub fn element_table(mission: &Mission, ends: [&Sample; 2]) -> Table {
    let (length_km, radius_km) = (mission.units.length_km, mission.centre.radius_km.unwrap_or(0.0));
    let row = |label: String, Elements { semi_latus, eccentricity: e, inclination, node, .. }: Elements| {
        let semi_major_km = semi_latus * length_km / (1.0 - e * e);
        // Rounded first, so that a node just short of zero does not read as 360 degrees.
        let node_deg = ((1e3 * node.to_degrees()).round() / 1e3).rem_euclid(360.0) + 0.0;
        vec![
            Cell::text(label),
            Cell::Fixed(semi_major_km, 3),
            Cell::Fixed(semi_major_km - radius_km, 3),
            Cell::Fixed(e, 6),
            Cell::Fixed(inclination.to_degrees(), 3),
            Cell::Fixed(node_deg, 3),
        ]
    };
    let rows = ["departure", "arrival"].into_iter().zip(ends).flat_map(|(end, sample)| {
        let kinds = [("mean", mean(mission, sample)), ("osculating", Some(osculating(mission, sample)))];
        kinds.into_iter().filter_map(move |(kind, elements)| Some(row(format!("{end}, {kind}"), elements?)))
    });
    Table::new(&["elements", "a (km)", "altitude (km)", "e", "i (deg)", "raan (deg)"], rows)
}
