//! The errors that every kind of formula can have.

use crate::error::Error;
use crate::formula::compiled::Formula;
use crate::formula::tokens::Fault;
use crate::input::file::section::Section;
use crate::input::planet_orbit::has_planet_orbit;

/// The error of a fault in the formula that a key holds.
pub fn located(table: &Section, stem: &str, Fault { column, error }: Fault) -> Error {
    table.within(stem, &format!(" at column {column}"), error.marking(table.text(stem).unwrap_or_default(), column))
}

pub fn has_stops(root: &Section) -> bool {
    !root.tables("stops").is_empty() || root.has("assists") || has_planet_orbit(root)
}

/// Refuses a formula that ties the later legs of a tour to a departure that is free.
pub fn check_departure(
    root: &Section,
    table: &Section,
    stem: &str,
    formula: &Formula,
    is_at_departure: bool,
) -> Result<(), Error> {
    if formula.reads_departure() && has_stops(root) && !is_at_departure {
        return Err(table
            .invalid(
                stem,
                "uses `days` or `first` of a departure that is free, which a tour or an `orbit` cannot follow",
            )
            .help(FIX_DEPARTURE));
    }
    Ok(())
}

pub const FIX_DEPARTURE: &str = "give the departure one date, or put the number in [parameters]";
