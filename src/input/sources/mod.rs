//! The files that bodies come from. Each is read once, and the states that the problem needs are put into its
//! document, so that a result flies again without them.

mod ccsds;
mod celestrak;
pub mod detach;
mod detect;
mod element_sets;
pub mod fields;
mod gravity;
mod horizons;
mod icgem;
mod identity;
mod mpc;
pub mod outdated;
mod record;
pub mod resolve;
mod sbdb;
mod segments;
mod spk;
mod throttle;
mod tle;
mod tle_columns;
mod weather;
