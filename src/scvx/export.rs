//! What an iterate becomes outside SCvx: a trajectory to fly, or an initial guess with costates for the shooter.

use super::discretize::{Trace, rates};
use super::iterate::{Iterate, LOG_MASS, State};
use super::scaling::Scaling;
use crate::dynamics::ANGLE;
use crate::formulation::{Formulation, IndependentVariable};
use crate::mission::Objective;
use crate::numerics::real::part;
use crate::numerics::vector::{along, scale};
use crate::trajectory::control::{Drive, Trajectory};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::trajectory::recorder::Recorder;

pub fn trajectory(formulation: &Formulation, iterate: &Iterate, traces: &[Trace]) -> Trajectory {
    let mut recorder = Recorder::new(formulation, &iterate.boundary);
    for (pair, trace) in iterate.nodes.windows(2).zip(traces) {
        if pair[0].at == pair[1].at {
            continue;
        }
        if pair.iter().all(|node| node.control.xyz().norm() == 0.0) {
            recorder.coast(pair[1].time(formulation));
            continue;
        }
        recorder.burn(Drive::Acceleration, [0.0, 1.0], |fraction| {
            let node = trace.node(fraction);
            let (time, x) = formulation.independent.swap(node.at, &node.orbit());
            (time, x, scale(&part(node.control.as_slice(), 0), formulation.mission.engine.rating))
        });
    }
    recorder.finish(iterate.last().time(formulation))
}

/// The duals of the subproblem are the costates, once turned from its cost to the objective and from z to the mass.
pub fn as_guess(
    formulation: &Formulation,
    iterate: &Iterate,
    costates: &[State],
    scaling: &Scaling,
    final_mass: f64,
) -> InitialGuess {
    let mission = formulation.mission;
    let (unit, spent_mass) = match mission.objective {
        Objective::MinFuel => (-final_mass / scaling.per_log_mass, 1.0),
        Objective::MinTime => (1.0 / scaling.per_time, 0.0),
    };
    let mut longitude = iterate.boundary.longitudes[0];
    let waypoints = iterate.nodes.iter().zip(costates).map(|(node, costate)| {
        let ((time, state), mass) = (formulation.cartesian(node.at, &node.orbit()), node.state[LOG_MASS].exp());
        let mut own: [f64; 6] = part(costate.as_slice(), 0);
        if formulation.independent == IndependentVariable::Longitude {
            // The costate of the independent variable is minus the Hamiltonian.
            own[ANGLE] =
                -costate.dot(&State::from(rates(formulation, node.at, &node.state.into(), &node.control.into(), 1.0)));
            longitude = node.at;
        } else {
            longitude = formulation.longitude_after(&state, longitude);
        }
        let [a, b, c, d, e, f] = formulation.coordinates.cartesian_costates(&state, &own.map(|x| x * unit));
        let push = scale(&part(node.control.as_slice(), 0), mission.engine.rating);
        let acceleration = along(&formulation.coordinates.control_axes(&state), &push);
        let costates = [a, b, c, d, e, f, spent_mass + costate[LOG_MASS] * unit / mass];
        Waypoint { time, longitude, state, mass, acceleration, costates }
    });
    InitialGuess { waypoints: waypoints.collect(), boundary: iterate.boundary.clone() }
}
