//! Where SCvx starts on a tour: from a plan of the search, or from a trajectory that is given.

use super::order::Order;
use super::plan::Plan;
use crate::dynamics::{ANGLE, Coordinates};
use crate::formulation::BoundaryParameters;
use crate::scvx::mesh::iterate::LOG_MASS;
use crate::scvx::start::guess::from_guess;
use crate::scvx::{Goal, Scvx};
use crate::solve::direct::Direct;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};

/// The tolerance at which runs are compared. Dates and assists make long valleys, so it is finer than for one leg.
const TOLERANCE: f64 = 3e-4;
const MAX_ITERATIONS: usize = 30;

pub struct Start {
    /// The index of its order of bodies, and the legs that go round the other way.
    pub order: usize,
    pub retrograde: Vec<usize>,
    /// Each in the frame of its leg.
    pub legs: Vec<InitialGuess>,
}

impl Start {
    pub fn of_plan(plan: &Plan, order: &Order) -> Self {
        let guess = |(leg, [first, last]): (usize, [f64; 2])| {
            let rough = &plan.legs[leg];
            let waypoint = |elements: [f64; 6]| Waypoint {
                longitude: elements[ANGLE],
                state: Coordinates::Equinoctial.cartesian_of(&elements),
                mass: first + (last - first) * (elements[ANGLE] - rough.longitudes[0]) / rough.sweep(),
                ..Waypoint::default()
            };
            let boundary = BoundaryParameters {
                parameters: plan.parameters[order.legs.range(leg)].to_vec(),
                longitudes: rough.longitudes,
            };
            InitialGuess { boundary, waypoints: rough.path().map(waypoint).collect() }
        };
        let retrograde = (0..plan.legs.len()).filter(|&leg| plan.legs[leg].is_retrograde).collect();
        Self { order: plan.order, retrograde, legs: plan.masses(order).enumerate().map(guess).collect() }
    }

    /// A rough run of SCvx, on the problem that has this order and these retrograde legs.
    pub fn run<'a>(&self, direct: &Direct<'a>) -> Option<Scvx<'a>> {
        let legs = direct.problem.legs.as_ref()?;
        let iterate = |(leg, initial): (usize, &InitialGuess)| {
            let formulation = legs.formulation(leg, &direct.setup.formulation);
            let boundary = formulation.place(initial.boundary.parameters.clone(), initial.boundary.longitudes);
            let mut iterate = from_guess(&formulation, &boundary, direct.spacing(), initial);
            iterate.nodes[0].state[LOG_MASS] = initial.waypoints[0].mass.ln();
            iterate
        };
        let mut run = Scvx::on_tour(direct.setup, legs, self.legs.iter().enumerate().map(iterate).collect()).ok()?;
        let tolerance = direct.setup.options.tolerance.unwrap_or(TOLERANCE);
        run.converge(Goal { tolerance, max_iterations: MAX_ITERATIONS, incumbent: f64::INFINITY });
        Some(run)
    }
}
