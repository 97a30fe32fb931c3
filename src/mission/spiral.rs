//! The spirals of a mission: where an end lies so deep in a body's well that revolutions about it lead in or out.
//!
//! Osculating elements about that body change slowly there, so a spiral is a phase of its own, with the other bodies as
//! perturbations. Their tidal pull grows as the cube of the distance, and where it counts, the phase ends.

use super::Mission;
use super::end::{BoundaryCondition, End};
use super::model::CentralBody;
use super::units::Units;
use crate::astro::kepler::Elements;
use crate::dynamics::Forces;
use crate::dynamics::engine::Engine;
use crate::dynamics::forces::{AnyForce, Stated, ThirdBodies, ThirdBody};
use crate::dynamics::origin::Origin;
use crate::dynamics::rotating::primaries;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::real::part;
use crate::numerics::root::bracketed_root;
use crate::numerics::vector::norm;
use std::f64::consts::PI;
use std::sync::Arc;

/// The tidal pull at the edge of a spiral's phase, as a share of the body's own.
const TIDE: f64 = 0.05;
/// An end that full thrust leaves in fewer revolutions needs no phase of its own.
const LEAST_REVOLUTIONS: f64 = 1.0;
/// The radians of the primaries' motion in a piece of the other's path, over which its series is exact.
const PIECE_ANGLE: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Spiral {
    /// With inertial axes.
    pub origin: Origin,
    /// The distance at which the phase ends, in the origin's unit.
    pub edge: f64,
    /// About how many it takes at full thrust.
    pub revolutions: f64,
    pub is_retrograde: bool,
    others: ThirdBodies,
}

impl Spiral {
    /// That of an end, if it has one.
    pub fn of(mission: &Mission, side: usize) -> Option<Self> {
        let mass_ratio = mission.forces.mass_ratio().filter(|_| mission.burn_rules.is_none())?;
        if matches!(mission.ends[side].condition, BoundaryCondition::Anywhere) {
            return None;
        }
        let state = mission.typical_states()[side];
        (0..2).find_map(|index| {
            let (origin, (place, mass)) =
                (Origin::primary(mass_ratio, index).inertial(), primaries(mass_ratio)[1 - index]);
            let (own, gm) = (origin.of_problem(&state, 0.0), mass / origin.length.powi(3));
            // On the line between the two, cleared of its fractions.
            let excess = |r: f64| mass * r.powi(3) * (2.0 - r) - TIDE * origin.length.powi(3) * (1.0 - r).powi(2);
            let edge = bracketed_root(excess, (0.0, excess(0.0)), (1.0, excess(1.0))) / origin.length;
            let seen = origin.clone();
            let path = move |time| part(&seen.of_problem(&[place, 0.0, 0.0, 0.0, 0.0, 0.0], time), 0);
            let other = || ThirdBody { gm, path: Arc::new(Piecewise::new(path, 0.0, PIECE_ANGLE)) };
            let revolutions = revolutions(&own, edge, mission.engine.rating / origin.length)?;
            let is_retrograde = own[0] * own[4] < own[1] * own[3];
            Some(Self { origin, edge, revolutions, is_retrograde, others: ThirdBodies(vec![other()]) })
        })
    }

    /// Whether a state of the problem lies beyond the edge.
    pub fn is_beyond(&self, state: &[f64; 6], time: f64) -> bool {
        norm(&part(&self.origin.of_problem(state, time), 0)) > self.edge
    }

    /// An end of the problem, as the phase sees it.
    pub fn seen(&self, end: &End) -> End {
        let condition = BoundaryCondition::Seen { origin: self.origin.clone(), end: Box::new(end.clone()) };
        End { condition, excess_speed: 0.0 }
    }

    /// A part of the mission whose ends are already in the origin's terms, with all else put in those.
    pub fn phase(&self, mut leg: Mission) -> Mission {
        let (Engine { rating, exhaust_speed, .. }, length) = (&mut leg.engine, self.origin.length);
        (*rating, *exhaust_speed) = (*rating / length, *exhaust_speed / length);
        leg.pointing.iter_mut().for_each(|pointing| pointing.local = None);
        let stated = leg.forces.0.iter().filter_map(|force| match force {
            AnyForce::Stated(own) => {
                Some(AnyForce::Stated(Stated { origin: Some(self.origin.clone()), ..own.clone() }))
            }
            _ => None,
        });
        Mission {
            units: Units { length_km: leg.units.length_km * length, ..leg.units },
            model: Arc::new(CentralBody { has_axis: true, is_phase: true }),
            forces: Forces(stated.chain([AnyForce::ThirdBodies(self.others.clone())]).collect()),
            about: Some(self.origin.clone()),
            ..leg
        }
    }
}

/// Those of a tangential spiral from a state to a circle at the edge, unless they are few or the orbit reaches that.
fn revolutions(state: &[f64; 6], edge: f64, acceleration: f64) -> Option<f64> {
    let Elements { semi_latus, eccentricity, .. } = Elements::of(state);
    let semi_major = semi_latus / (1.0 - eccentricity * eccentricity);
    let revolutions = (semi_major.powi(-2) - edge.powi(-2)) / (8.0 * PI * acceleration);
    (semi_latus < (1.0 - eccentricity) * edge && revolutions > LEAST_REVOLUTIONS).then_some(revolutions)
}
