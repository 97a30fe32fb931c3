//! The trajectory that every method returns, and flying it again.

pub mod control;
pub mod flight;
mod log;
pub mod path;
pub mod recorder;
pub mod sketch;
pub mod verdict;
