//! The circular restricted three-body problem, in its rotating frame.

use super::interface::{Model, Route, Tolerances};
use crate::astro::frame::Frame;
use crate::dynamics::Coordinates;
use crate::dynamics::rotating::{leading_place, orbital_rates};

/// Errors grow exponentially, so all are held near rounding.
const TOLERANCES: Tolerances = Tolerances { shooting: 1e-13, restoration: 1e-12, control: 2e-11 };
/// An arc is then short against the time in which the libration points' unstable modes grow.
const ARCS_PER_REVOLUTION: f64 = 16.0;
/// A usual delta-v between libration orbits.
const PASSAGE_DELTA_V: f64 = 0.3;

#[derive(Debug)]
pub struct TwoPrimaries {
    pub mass_ratio: f64,
}

impl Model for TwoPrimaries {
    fn route(&self) -> Route {
        Route::Passage
    }

    fn frame_name(&self) -> Option<&'static str> {
        Some("rotating")
    }

    fn working_frame(&self, _: &[[f64; 6]; 2]) -> Frame {
        Frame::PARENT
    }

    fn coordinates(&self) -> [Coordinates; 2] {
        [Coordinates::Rotating; 2]
    }

    fn is_unstable(&self) -> bool {
        true
    }

    fn tolerances(&self, _: f64) -> Tolerances {
        TOLERANCES
    }

    fn shooting_arcs(&self, revolutions: f64) -> usize {
        (ARCS_PER_REVOLUTION * revolutions) as usize
    }

    fn typical_delta_v(&self) -> Option<f64> {
        Some(PASSAGE_DELTA_V)
    }

    fn orbital_rate(&self, position: &[f64; 3]) -> f64 {
        orbital_rates(self.mass_ratio, position).iter().sum()
    }

    fn orbit_centre(&self, position: &[f64; 3]) -> f64 {
        leading_place(self.mass_ratio, orbital_rates(self.mass_ratio, position))
    }

    /// A target can be at rest in this frame, so it is the primaries' relative speed.
    fn miss_speed(&self, _: f64) -> f64 {
        1.0
    }
}
