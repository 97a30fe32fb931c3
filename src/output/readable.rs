//! The tables of validations and benchmarks as people read them. CSV and JSON keep the keys and the plain numbers.

use super::table::{Cell, Table};
use crate::study::trust_region::UNCHANGED;

/// The heading of each column whose key does not say it in words.
const HEADINGS: &[(&str, &str)] = &[
    ("independent_variable", "over"),
    ("converged_over_longitude", "over longitude"),
    ("converged_over_time", "over time"),
    ("converged_three_body", "three-body"),
    ("quick", "within 2x"),
    ("at_best", "at the best"),
    ("gap", "gap to the optimum"),
    ("max_gap", "largest gap"),
    ("max_iterations", "most iterations"),
    ("discretization_s", "discretizing (s)"),
    ("clarabel_s", "Clarabel (s)"),
    ("jacobian", "Jacobian"),
    ("indirect_days", "shooter (days)"),
    ("scvx_days", "SCvx (days)"),
    ("indirect_final_mass_kg", "shooter's final mass (kg)"),
    ("scvx_final_mass_kg", "SCvx's final mass (kg)"),
    ("indirect_time_of_flight_days", "shooter's flight time (days)"),
    ("scvx_time_of_flight_days", "SCvx's flight time (days)"),
    ("max_thrust_angle_deg", "largest thrust angle (degrees)"),
];
const UNITS: [(&str, &str); 3] = [("_kg", "kg"), ("_days", "days"), ("_deg", "degrees")];
/// The columns that hold shares, besides those that begin with `converged`; and those that hold medians of counts.
const SHARES: [&str; 5] = ["accurate", "quick", "at_best", "clipped", "binding"];
const COUNTS: [&str; 3] = ["iterations", "rejected", "max_iterations"];

/// A key in words.
pub fn heading(key: &str) -> String {
    if let Some((_, words)) = HEADINGS.iter().find(|(known, _)| *known == key) {
        return (*words).into();
    }
    let with_unit = UNITS.iter().find_map(|(suffix, unit)| Some(format!("{} ({unit})", key.strip_suffix(suffix)?)));
    with_unit.unwrap_or(key.into()).replace('_', " ")
}

/// The table with headings in words, whole counts and percentages, less the columns that say nothing, best rank first.
pub fn readable(mut table: Table) -> Table {
    for key in table.header.clone() {
        let Some(column) = table.header.iter().position(|own| *own == key) else { continue };
        if table.rows.iter().all(|row| row[column] == Cell::text(UNCHANGED)) {
            table = table.without(&key);
            continue;
        }
        for cell in table.rows.iter_mut().map(|row| &mut row[column]) {
            *cell = match *cell {
                Cell::Number(share, _) if key.starts_with("converged") || SHARES.contains(&&*key) => Cell::Share(share),
                Cell::Number(count, _) if COUNTS.contains(&&*key) => Cell::Count(count.round() as usize),
                _ => continue,
            };
        }
        if key == "rank" {
            table.rows.sort_by_key(|row| if let Cell::Count(rank) = row[column] { rank } else { usize::MAX });
        }
        table.header[column] = heading(&key);
    }
    table
}
