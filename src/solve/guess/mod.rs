//! The sources of initial guesses, a file for each.

mod dates;
mod miniature;
mod multi_start;
mod passages;
pub mod revolutions;
pub mod source;
mod spirals;

/// In the order in which they are tried.
pub const SOURCES: &[&dyn source::Source] =
    &[&revolutions::Revolutions, &dates::Dates, &passages::Passages, &spirals::Spirals];
