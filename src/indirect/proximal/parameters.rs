//! Proximal terms on the boundary parameters.
//!
//! The cost can be flat in a date, or wavy in a phase, and its slope then has no isolated root, or has one on every
//! crest. So the cost gets a weight times the square of each parameter's distance from a centre, which gives one root
//! close by. Moving the centres along and lowering the weights then goes downhill, to a minimum.

use crate::dynamics::ANGLE;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::Objective;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::Jet;
use crate::numerics::vector::split;

/// The first weight of each kind of parameter, against its natural curvature. A smooth throttle favours a longer
/// flight, so dates are all but held. A phase starts in its trough, and must give way where the flight time is
/// all but tied to the count. An excess velocity needs
/// one only where it is not used in full.
const DATE_WEIGHT: f64 = 100.0;
const PHASE_WEIGHT: f64 = 0.3;
const ELEMENT_WEIGHT: f64 = 0.1;
const EXCESS_WEIGHT: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct ProximalTerm {
    pub centre: f64,
    /// The size that the curvature of the cost along this parameter usually has.
    pub natural: f64,
    /// As a multiple of that.
    pub weight: f64,
}

impl ProximalTerm {
    /// Leaves the true condition, unscaled.
    pub const NONE: Self = Self { centre: 0.0, natural: 1.0, weight: 0.0 };

    /// The slope of the cost that it balances, against the natural curvature.
    pub fn slope(&self, parameter: f64) -> f64 {
        self.weight * (self.centre - parameter)
    }
}

/// Proximal terms centred on these parameters, for a transfer of about this delta-v.
pub fn first_terms(formulation: &Formulation, boundary: &BoundaryParameters, delta_v: f64) -> Vec<ProximalTerm> {
    let mission = formulation.mission;
    let (dates, rating) = (mission.parameters_of(DEPARTURE).start, mission.engine.rating.min(1.0));
    let mut kinds = vec![(rating, DATE_WEIGHT); dates];
    if mission.objective == Objective::MinTime {
        // The condition on the flight time is what gives the costates their size.
        kinds.iter_mut().rev().enumerate().for_each(|(back, kind)| kind.1 = PHASE_WEIGHT * f64::from(back > 0));
    }
    for side in [DEPARTURE, ARRIVAL] {
        let (end, range) = (&mission.ends[side], mission.parameters_of(side));
        let phase_curvature = phase_curvature(formulation, boundary, side);
        kinds.extend(range.clone().map(|index| match index {
            _ if end.excess_speed > 0.0 && index < range.start + 3 => (1.0, EXCESS_WEIGHT),
            _ if end.has_free_phase() && index + 1 == range.end => (phase_curvature, PHASE_WEIGHT),
            _ => {
                let [slow, along] = leverage(formulation, boundary, side, index);
                // The node of a nearly equatorial orbit is a second phase, and must not undo the proximal term of the
                // first.
                let as_phase = phase_curvature * along * along * PHASE_WEIGHT / ELEMENT_WEIGHT;
                (rating + slow * slow / delta_v + as_phase, ELEMENT_WEIGHT)
            }
        }));
    }
    let term = |(&centre, (natural, weight))| ProximalTerm { centre, natural, weight };
    boundary.parameters.iter().zip(kinds).map(term).collect()
}

/// The delta-v that the engine and the other forces give in a radian of an end's orbit. Mean elements follow the
/// short-period terms of those forces, and so do not feel it.
fn phase_curvature(formulation: &Formulation, boundary: &BoundaryParameters, side: usize) -> f64 {
    let (mission, position) = (formulation.mission, split(&formulation.mission.end(side, &boundary.parameters).0).0);
    let disturbance = if mission.ends[side].is_mean() { 0.0 } else { formulation.disturbance(boundary, side) };
    ((mission.engine.rating + disturbance) / mission.model.orbital_rate(&position)).min(1.0)
}

/// How much a parameter changes the slow elements of its end, and its longitude. A change across the transfer's own
/// adds in squares.
fn leverage(formulation: &Formulation, boundary: &BoundaryParameters, side: usize, index: usize) -> [f64; 2] {
    let mut parameters = Vec::from_iter(boundary.parameters.iter().map(|&x| Jet::<f64, 1>::lift(x)));
    parameters[index].slope[0] = 1.0;
    if !formulation.mission.model.has_elements() {
        let state = formulation.mission.end(side, &parameters).0;
        return [state.iter().fold(0.0, |size, x| x.slope[0].hypot(size)), 0.0];
    }
    let x = formulation.in_elements().timed_end(side, &parameters, boundary.longitudes[side]).1;
    // As a delta-v: shares of the orbit's size and shape, times its speed.
    let semi_latus = x[0].value;
    let slow = x[1..ANGLE].iter().fold(x[0].slope[0] / semi_latus, |size, x| size.hypot(x.slope[0]));
    [slow / semi_latus.sqrt(), x[ANGLE].slope[0]]
}
