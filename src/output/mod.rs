//! Results as text, pictures and files.

mod burns;
mod constraints;
mod elements;
mod end_orbits;
pub mod export;
mod files;
mod guess_file;
mod instants;
mod iterations;
mod json;
mod orbit_plane;
mod phases;
mod plot;
mod quantities;
mod readable;
mod report;
mod result_file;
mod scene;
mod station;
mod stops;
mod stored;
mod study;
mod summary;
mod table;
mod trajectory_csv;
mod view;

pub use stored::{Stored, write_report};
