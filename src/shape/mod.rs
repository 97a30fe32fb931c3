//! Finite Fourier series shapes (Taheri 2014).
//!
//! The cylindrical coordinates are series in time that meet both ends by construction, and the thrust is whatever
//! that motion needs. So a shape always arrives; what it can fail is the engine's limit.

mod arc;
mod collocation;
mod curve;
mod cylinder;
mod first_fit;
mod on_off;
mod optimize;
mod series;
pub mod three_phase;

pub use curve::{Phase, Shape, ShapeReport, is_planar};
