//! The trajectories of a tour's legs as one.

use super::control::{Arc, Drive, Stopover, Trajectory};

/// A gap between two legs that is below this share of the time flown is rounding, and no stay.
const NO_STAY: f64 = 1e-12;

impl Trajectory {
    /// The trajectory that flies these legs in turn, of which there is at least one, from a mass if a launcher sets it.
    pub fn joined(legs: Vec<Self>, launch_mass_kg: Option<f64>) -> Self {
        let mut whole = Self { arcs: Vec::new(), launch_mass_kg, ..legs[0].clone() };
        for (index, leg) in legs.into_iter().enumerate() {
            let (arrival_s, start_s) = (whole.duration_s(), leg.delay_s - whole.delay_s);
            if start_s - arrival_s > NO_STAY * (start_s + whole.delay_s.abs()) {
                whole.arcs.push(Arc { drive: Drive::Coast, time_s: vec![arrival_s, start_s], vectors: Vec::new() });
            }
            let departure_s = whole.duration_s();
            whole.stops.extend((index > 0).then_some(Stopover {
                arrival_s,
                departure_s,
                velocity_km_s: leg.velocity_km_s,
            }));
            for mut arc in leg.arcs {
                arc.time_s.iter_mut().for_each(|time| *time += departure_s);
                arc.time_s[0] = whole.duration_s();
                // So late, the times of a very brief arc may no longer be distinct.
                if arc.time_s.is_sorted_by(|a, b| a < b) {
                    whole.arcs.push(arc);
                }
            }
        }
        whole
    }
}
