//! A shape between two primaries (Taheri 2014, chapter 5): an escape spiral, an intermediate arc and a capture spiral.
//!
//! The arc is a Fourier series in cylindrical coordinates of the rotating frame, which joins the ends of the spirals.

mod assembly;
mod estimate;
mod leg;
mod search;

pub use assembly::find;
pub use estimate::applies;
