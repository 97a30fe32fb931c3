//! The trajectories of a tour's legs, or of a mission's phases, as one.

use super::control::{Arc, Drive, Phase, Stopover, Trajectory};

/// A gap between two legs that is below this share of the time flown is rounding, and no stay.
const NO_STAY: f64 = 1e-12;

impl Trajectory {
    /// The trajectory that flies these legs in turn, of which there is at least one, from a mass if a launcher sets it.
    pub fn joined(legs: Vec<Self>, launch_mass_kg: Option<f64>) -> Self {
        let axes = legs.iter().find(|leg| leg.phases.is_empty()).unwrap_or(&legs[0]).axes;
        let has_stops = legs.iter().all(|leg| leg.phases.is_empty());
        let mut whole = Self { axes, arcs: Vec::new(), launch_mass_kg, phases: Vec::new(), ..legs[0].clone() };
        for (index, leg) in legs.into_iter().enumerate() {
            let (arrival_s, start_s) = (whole.duration_s(), leg.delay_s - whole.delay_s);
            if start_s - arrival_s > NO_STAY * (start_s + whole.delay_s.abs()) {
                whole.arcs.push(Arc { drive: Drive::Coast, time_s: vec![arrival_s, start_s], vectors: Vec::new() });
            }
            let departure_s = whole.duration_s();
            whole.stops.extend((index > 0 && has_stops).then_some(Stopover {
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
            let span_s = [departure_s, whole.duration_s()];
            whole.phases.extend(leg.phases.into_iter().map(|phase| Phase { span_s, ..phase }));
        }
        whole
    }
}
