//! A sample of a flight as the inputs of a formula.

use crate::formula::compiled::{Inputs, inputs, instant};
use crate::mission::Mission;
use crate::numerics::vector::{join, scale};
use crate::trajectory::path::Sample;

/// `first` is the departure, which lies `delay_s` after the mission's time zero.
pub fn inputs_of(mission: &Mission, delay_s: f64, first: &Sample, sample: &Sample) -> Inputs<f64> {
    let units = &mission.units;
    let now = |own: &Sample| {
        let state = units.canonical(&join(&own.position_km, &own.velocity_km_s));
        instant((delay_s + own.time_s) / units.time_s, &state, own.mass_kg / units.mass_kg)
    };
    inputs(&now(sample), &now(first), &scale(&sample.thrust_n, (mission.engine.rating * units.force_n()).recip()))
}
