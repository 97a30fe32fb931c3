//! The stops of a tour and its alternatives, as tables.

use super::table::{Cell, Table};
use crate::numerics::vector::norm;
use crate::solve::alternative::Alternative;
use crate::trajectory::stops::StopReport;

const HEADER: [&str; 10] = [
    "stop",
    "body",
    "kind",
    "date (TDB)",
    "stay (days)",
    "mass (kg)",
    "excess (km/s)",
    "turn (degrees)",
    "altitude (km)",
    "miss (km)",
];

/// With only the columns that some stop has a value in.
pub fn stop_table(stops: &[StopReport]) -> Table {
    let has_radii = stops.iter().all(|stop| stop.altitude_km.is_some() == stop.periapsis_km.is_some());
    let row = |(index, stop): (usize, &StopReport)| {
        vec![
            Cell::Count(index + 1),
            stop.body.as_ref().map_or(Cell::Empty, Cell::text),
            Cell::text(stop.kind.replace('-', " ")),
            Cell::text(stop.arrival_epoch.split('T').next().unwrap_or_default()),
            Cell::number(Some(stop.departure_days - stop.arrival_days).filter(|&days| days > 0.0), 5),
            Cell::number(stop.arrival_mass_kg, 7),
            Cell::number((stop.kind != "rendezvous").then(|| norm(&stop.excess_in_km_s)), 5),
            Cell::number(stop.turn_deg, 4),
            Cell::number(if has_radii { stop.altitude_km } else { stop.periapsis_km }, 5),
            Cell::number(stop.miss.position_km, 2),
        ]
    };
    let header = HEADER.map(|name| if name == "altitude (km)" && !has_radii { "periapsis (km)" } else { name });
    Table::new(&header, stops.iter().enumerate().map(row)).without_empty_columns()
}

pub fn alternative_table(alternatives: &[Alternative]) -> Table {
    let row = |tour: &Alternative| {
        let visit = |(index, body): (usize, &Option<String>)| {
            let date = tour.dates.get(index).and_then(|date| date.split('T').next());
            Vec::from_iter(body.as_deref().into_iter().chain(date)).join(" ")
        };
        let visits = Vec::from_iter(tour.bodies.iter().enumerate().map(visit).filter(|visit| !visit.is_empty()));
        let figures = [Cell::number(tour.final_mass_kg, 5), Cell::Fixed(tour.time_of_flight_days, 1)];
        [Cell::Count(tour.number)].into_iter().chain(figures).chain([Cell::text(visits.join(", "))]).collect()
    };
    Table::new(&["tour", "final mass (kg)", "days", "bodies and dates (TDB)"], alternatives.iter().map(row))
}
