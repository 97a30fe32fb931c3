//! An end of the transfer: the set of states that it allows, in the problem's frame and canonical units.

use super::bounds::Bounds;
use super::circle::Circle;
use super::orbit::Orbit;
use super::track::Track;
use crate::astro::kepler::{conic_state, nodal_axes};
use crate::dynamics::origin::Origin;
use crate::dynamics::periodic::PeriodicOrbit;
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{norm, split};
use std::sync::Arc;

pub const DEPARTURE: usize = 0;
pub const ARRIVAL: usize = 1;
/// The eccentricity and the inclination that stand for none, and so give the apse and the node a place.
pub const NEAR_CIRCLE: f64 = 0.02;
/// A size that lies well within the reach of any body, in that body's own unit.
const USUAL_SIZE: f64 = 0.15;

/// What the spacecraft must be at.
#[derive(Clone, Debug)]
pub enum BoundaryCondition {
    State([f64; 6]),
    Orbit(Orbit),
    Body(Track),
    Circle(Circle),
    /// Anywhere on a periodic orbit between two primaries. The parameter is the phase, as an angle.
    Periodic(Arc<PeriodicOrbit>),
    /// An orbit about another body than the centre, in the units and the axes of that origin.
    Around {
        origin: Origin,
        orbit: Orbit,
    },
    /// An end of the problem, in the terms of a phase that has an origin of its own.
    Seen {
        origin: Origin,
        end: Box<End>,
    },
    /// Any state between two primaries, whose six numbers are the parameters.
    Anywhere,
}

#[derive(Clone, Debug)]
pub struct End {
    pub condition: BoundaryCondition,
    /// The greatest speed against the boundary condition: zero for a rendezvous, infinite for a flyby. Any other than zero puts
    /// the three components of that velocity first among the end's parameters.
    pub excess_speed: f64,
}

impl End {
    pub fn bounds(&self) -> Vec<Bounds> {
        let mut bounds = match self.excess_speed {
            0.0 => vec![],
            f64::INFINITY => vec![Bounds::UNBOUNDED; 3],
            radius => vec![Bounds::Ball { dimensions: 3, radius }],
        };
        match &self.condition {
            BoundaryCondition::Orbit(orbit) | BoundaryCondition::Around { orbit, .. } => bounds.extend(orbit.bounds()),
            BoundaryCondition::Seen { end, .. } => bounds.extend(end.bounds()),
            BoundaryCondition::Circle(_) | BoundaryCondition::Periodic(_) => bounds.push(Bounds::UNBOUNDED),
            BoundaryCondition::Anywhere => bounds.extend([Bounds::UNBOUNDED; 6]),
            BoundaryCondition::State(_) | BoundaryCondition::Body(_) => {}
        }
        bounds
    }

    /// Whether the place along the orbit is free. It is then the end's last parameter.
    pub fn has_free_phase(&self) -> bool {
        matches!(self.condition, BoundaryCondition::Circle(_) | BoundaryCondition::Periodic(_))
            || matches!(&self.condition, BoundaryCondition::Seen { end, .. } if end.has_free_phase())
            || matches!(&self.condition, BoundaryCondition::Orbit(orbit) | BoundaryCondition::Around { orbit, .. } if orbit.true_anomaly.is_none())
    }

    /// Whether it is any state about one body.
    pub fn is_anywhere(&self) -> bool {
        matches!(&self.condition, BoundaryCondition::Orbit(orbit) if orbit.is_wholly_free())
    }

    pub fn circle(&self) -> Option<Circle> {
        if let BoundaryCondition::Circle(circle) = self.condition { Some(circle) } else { None }
    }

    /// The place on the first axis of the primary that it orbits, if it is given about one.
    pub fn primary(&self) -> Option<f64> {
        match &self.condition {
            BoundaryCondition::Around { origin, .. } => origin.place(),
            _ => self.circle().map(|circle| circle.centre),
        }
    }

    /// The planet that it orbits, in a problem about the Sun.
    pub fn planet(&self) -> Option<&Origin> {
        if let BoundaryCondition::Around { origin, .. } = &self.condition {
            Some(origin).filter(|own| own.is_planet())
        } else {
            None
        }
    }

    /// For an orbit about another body, the parameters that take what is free from a near circle with this inclination to
    /// the problem's plane, this node and this periapsis.
    pub fn parameters_near_circle(&self, [inclination, node, apse]: [f64; 3]) -> Option<Vec<f64>> {
        let (origin, orbit) = match &self.condition {
            BoundaryCondition::Around { origin, orbit } => (origin, orbit),
            BoundaryCondition::Seen { end, .. } => return end.parameters_near_circle([inclination, node, apse]),
            _ => return None,
        };
        let plane = nodal_axes(inclination.max(NEAR_CIRCLE), node).map(|axis| origin.direction_of_problem(&axis, 0.0));
        let shape = [NEAR_CIRCLE * apse.cos(), NEAR_CIRCLE * apse.sin()];
        Some(orbit.parameters_like(&conic_state(orbit.semi_latus().unwrap_or(USUAL_SIZE), shape, &plane, 0.0), 0.0))
    }

    /// The distance and the speed of which a miss of this state is a share, if they are those about another body.
    pub fn sizes_about_body(&self, state: &[f64; 6], time: f64) -> Option<[f64; 2]> {
        let BoundaryCondition::Around { origin, .. } = &self.condition else { return None };
        Some(<[_; 2]>::from(split(&origin.of_problem(state, time))).map(|own| norm(&own) * origin.length))
    }

    pub fn moves(&self) -> bool {
        matches!(self.condition, BoundaryCondition::Body(_))
    }

    /// Whether it is an orbit in mean elements.
    pub fn is_mean(&self) -> bool {
        matches!(&self.condition, BoundaryCondition::Orbit(orbit) if orbit.mean.is_some())
    }

    /// Whether it is a body whose velocity must be met too, so that a coast from it or to it stays beside it.
    pub fn is_rendezvous(&self) -> bool {
        self.moves() && self.excess_speed == 0.0
    }

    fn excess_parameters(&self) -> usize {
        if self.excess_speed > 0.0 { 3 } else { 0 }
    }

    /// The state that the parameters pick at a time.
    pub fn state<T: Real>(&self, parameters: &[T], time: T) -> [T; 6] {
        let (excess, rest) = parameters.split_at(self.excess_parameters());
        let mut rest = rest.iter().copied();
        let mut next = || rest.next().unwrap_or(T::constant(f64::NAN));
        let mut state = match &self.condition {
            BoundaryCondition::State(state) => constants(state),
            BoundaryCondition::Orbit(orbit) => orbit.state(&mut next, time),
            BoundaryCondition::Periodic(orbit) => orbit.state(next()),
            BoundaryCondition::Circle(circle) => circle.state(next()),
            BoundaryCondition::Seen { origin, end } => origin.of_problem(&end.state(parameters, time), time),
            BoundaryCondition::Around { origin, orbit } => origin.to_problem(&orbit.state(&mut next, time), time),
            BoundaryCondition::Anywhere => std::array::from_fn(|_| next()),
            BoundaryCondition::Body(track) => track.state(time),
        };
        state[3..].iter_mut().zip(excess).for_each(|(velocity, &excess)| *velocity = *velocity + excess);
        state
    }

    /// The parameters of the state with no excess speed that shares the boundary condition's free elements with `state`.
    pub fn resting_parameters(&self, state: &[f64; 6], time: f64) -> Vec<f64> {
        let mut parameters = vec![0.0; self.excess_parameters()];
        match &self.condition {
            BoundaryCondition::Orbit(orbit) => parameters.extend(orbit.parameters_like(state, time)),
            BoundaryCondition::Periodic(orbit) => parameters.push(orbit.phase_of(state)),
            BoundaryCondition::Circle(circle) => parameters.push(circle.phase_of(state)),
            BoundaryCondition::Around { origin, orbit } => {
                parameters.extend(orbit.parameters_like(&origin.of_problem(state, time), time))
            }
            BoundaryCondition::Seen { origin, end } => {
                parameters.extend(end.resting_parameters(&origin.to_problem(state, time), time))
            }
            BoundaryCondition::Anywhere => parameters.extend(state),
            BoundaryCondition::State(_) | BoundaryCondition::Body(_) => {}
        }
        parameters
    }

    /// The parameters of the allowed state that shares all that is free with `state`.
    pub fn parameters_like(&self, state: &[f64; 6], time: f64) -> Vec<f64> {
        let mut parameters = self.resting_parameters(state, time);
        let resting = self.state(&parameters, time);
        (0..self.excess_parameters()).for_each(|i| parameters[i] = state[3 + i] - resting[3 + i]);
        Bounds::project(&self.bounds(), &mut parameters);
        parameters
    }

    /// The state with no excess speed that is most like `state`.
    pub fn resting(&self, state: &[f64; 6], time: f64) -> [f64; 6] {
        self.state(&self.resting_parameters(state, time), time)
    }

    /// The allowed state against which the miss of `state` is measured.
    pub fn nearest(&self, state: &[f64; 6], time: f64) -> [f64; 6] {
        self.state(&self.parameters_like(state, time), time)
    }
}
