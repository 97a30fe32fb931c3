//! Whether the engine can hold an end's orbit against drag.

use super::Mission;
use crate::astro::frame::Frame;
use crate::astro::kepler::Elements;
use crate::dynamics::Cartesian;
use crate::dynamics::forces::AnyForce;
use crate::dynamics::forces::Situation;
use crate::numerics::vector::{norm, split};
use std::f64::consts::TAU;

/// Enough to find the dense air at the periapsis of a transfer orbit.
const POINTS: usize = 360;

/// The mean of the drag on an ellipse over time, as a share of the greatest thrust, at the departure's mass.
fn drag_share(mission: &Mission, state: &[f64; 6]) -> f64 {
    let (elements, mut drag, mut thrust) = (Elements::of(state), 0.0, 0.0);
    let forces = mission.forces.averaged();
    for point in (0..POINTS).filter(|_| elements.eccentricity < 1.0) {
        let x = Elements { true_anomaly: TAU * point as f64 / POINTS as f64, ..elements }.state();
        let (at, radius) = (Situation { time: 0.0, x: &x, mass: 1.0, frame: &Frame::PARENT }, norm(&split(&x).0));
        for force in forces.0.iter().filter(|force| matches!(force, AnyForce::Drag(_))) {
            drag += radius * radius * norm(&force.acceleration::<Cartesian, f64>(&at));
        }
        thrust += radius * radius * mission.engine.thrust(radius, 1.0);
    }
    drag / thrust
}

/// A clause that says so, if drag beats the engine at an end.
pub fn drag_excess(mission: &Mission) -> Option<String> {
    let states = mission.forces.depend_on_mass().then(|| mission.typical_states())?;
    let shares = ["departure", "arrival"].into_iter().zip(states.map(|state| drag_share(mission, &state)));
    let (end, share) = shares.into_iter().find(|pair| pair.1 > 1.0)?;
    Some(format!("drag beats the engine on the {end}'s orbit, where its mean is {share:.2} times the greatest thrust"))
}
