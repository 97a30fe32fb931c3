//! What an iterate becomes outside SCvx: a trajectory to fly, or an initial guess with costates for the shooter;
//! and the way back from such a guess.

use super::mesh::hold::{Point, Thrust, rates};
use super::mesh::iterate::{Iterate, LOG_MASS, Node, State};
use super::mesh::scaling::Scaling;
use super::mesh::trace::Trace;
use super::start::first_mesh::powered;
use crate::dynamics::ANGLE;
use crate::formulation::{Formulation, IndependentVariable};
use crate::mission::Objective;
use crate::numerics::order::Sort;
use crate::numerics::real::part;
use crate::numerics::vector::{along, resolve, scale};
use crate::trajectory::control::{Drive, Trajectory};
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::trajectory::recorder::Recorder;

pub fn trajectory(formulation: &Formulation, iterate: &Iterate, traces: &[Trace]) -> Trajectory {
    let mut recorder = Recorder::new(formulation, &iterate.boundary);
    for (pair, trace) in iterate.nodes.windows(2).zip(traces) {
        for piece in trace.pieces.iter().filter(|piece| piece.span[0] < piece.span[1]) {
            let (drive, size) = match piece.thrust() {
                Thrust::Full if let Some((_, direction)) = piece.held => {
                    recorder.hold(trace.bent_to(&pair[1], piece.span[1]).time(formulation), direction);
                    continue;
                }
                Thrust::Full => (Drive::FullThrust, pair[0].weight.max(pair[1].weight).recip()),
                Thrust::Held if pair.iter().any(|node| node.control.xyz().norm() > 0.0) => {
                    (Drive::Acceleration, formulation.mission.engine.rating)
                }
                _ => {
                    recorder.coast(trace.bent_to(&pair[1], piece.span[1]).time(formulation));
                    continue;
                }
            };
            recorder.burn(drive, piece.span, |fraction| {
                let node = trace.bent_to(&pair[1], fraction);
                let node = piece.face.map_or(node, |face| node.steered(&formulation.on(Some(face))));
                let (time, x) = formulation.independent.swap(node.at, &node.orbit());
                // A bound on the direction must hold where the held vector is short, too.
                let size = if piece.face.is_some() && drive == Drive::FullThrust {
                    node.control.xyz().norm().recip()
                } else {
                    size
                };
                (time, x, scale(&part(node.control.as_slice(), 0), size))
            });
        }
    }
    recorder.finish(iterate.last().time(formulation))
}

/// The nodes with their accelerations and costates, and a point on each side of every switch.
pub fn points(formulation: &Formulation, iterate: &Iterate, costates: &[State]) -> Vec<(Node, State)> {
    let mut points = Vec::from_iter(iterate.nodes.iter().copied().zip(costates.iter().copied()));
    let Some(switches) = &iterate.switches else { return points };
    let (first, last) = (iterate.nodes[0].at, iterate.last().at);
    points.iter_mut().for_each(|(node, _)| node.control *= f64::from(iterate.is_on(node.at.min(last.next_down()))));
    for (index, &at) in switches.iter().enumerate().filter(|(_, at)| first < **at && **at < last) {
        let (segment, fraction) = iterate.locate(at);
        let (from, to) = (&iterate.nodes[segment], &iterate.nodes[segment + 1]);
        let (mut on, off) = [Node::at(at, from.state.lerp(&to.state, fraction)); 2].into();
        on.point_along(&(from.control * from.weight).lerp(&(to.control * to.weight), fraction).xyz().into());
        let sides = if index % 2 == 0 { [off, on] } else { [on, off] };
        points.extend(sides.map(|node| (node, costates[segment].lerp(&costates[segment + 1], fraction))));
    }
    points.order_by(|a, b| a.0.at.total_cmp(&b.0.at));
    points
        .iter_mut()
        .for_each(|(node, _)| node.control = node.steered(formulation).control * node.thrust_bound(formulation));
    points
}

/// The objective for each unit of the subproblem's cost, and what it spends for each unit of mass besides.
pub fn costate_units(objective: Objective, scaling: &Scaling, final_mass: f64) -> (f64, f64) {
    match objective {
        Objective::MinFuel => (-final_mass / scaling.per_log_mass, 1.0),
        Objective::MinTime | Objective::Formula => (scaling.cost_unit, 0.0),
    }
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
    let (unit, spent_mass) = costate_units(mission.objective, scaling, final_mass);
    let mut longitude = iterate.boundary.longitudes[0];
    let waypoints = points(formulation, iterate, costates).into_iter().map(|(node, costate)| {
        let ((time, state), mass) = (formulation.cartesian(node.at, &node.orbit()), node.state[LOG_MASS].exp());
        let mut own: [f64; 6] = part(costate.as_slice(), 0);
        if formulation.independent == IndependentVariable::Longitude {
            // The costate of the independent variable is minus the Hamiltonian.
            let point = Point { at: node.at, state: &node.state.into(), length: 1.0 };
            own[ANGLE] = -costate.dot(&State::from(rates(formulation, &point, Thrust::Held, &node.control.into())));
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

/// The waypoints of a guess as nodes with their accelerations.
pub fn points_of(formulation: &Formulation, initial: &InitialGuess) -> Vec<Node> {
    let node = |point: &Waypoint| {
        let (at, state) =
            formulation.independent.swap(point.time, &formulation.coordinates_of(&point.state, point.longitude));
        let push = resolve(&formulation.coordinates.control_axes(&point.state), &point.acceleration);
        powered(
            formulation,
            Node::new(at, &state, point.mass.ln()),
            &scale(&push, formulation.mission.engine.rating.recip()),
        )
    };
    initial.waypoints.iter().map(node).collect()
}

/// The costates of a waypoint as a subproblem's. That of the time, which does not steer, is left at zero.
pub fn costate_of(formulation: &Formulation, point: &Waypoint, scaling: &Scaling, final_mass: f64) -> State {
    let (unit, spent_mass) = costate_units(formulation.mission.objective, scaling, final_mass);
    let x = formulation.coordinates_of(&point.state, point.longitude);
    let own = formulation.coordinates.costates_of_cartesian(&x, &part(&point.costates, 0));
    let [a, b, c, d, e, f] = formulation.independent.swap(0.0, &own).1;
    State::from([a, b, c, d, e, f, (point.costates[LOG_MASS] - spent_mass) * point.mass]) / unit
}
