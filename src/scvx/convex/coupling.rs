//! What joins the legs of a tour in one cone program: the links between their parameters, and the mass that each
//! hands on to the next.
//!
//! The links are linearized, or kept as cones where they are convex. After a step they are made to hold exactly, and
//! the little by which that moves the ends shows as defects, like any other error of the linear model.

use super::subproblem::Variables;
use crate::formulation::Formulation;
use crate::formulation::legs::Legs;
use crate::formulation::link::Link;
use crate::mission::calendar::{end_of, start_of};
use crate::mission::stop::Assist;
use crate::mission::tour::Launch;
use crate::numerics::cone_program::ConeProgram;
use crate::numerics::dual::Jet;
use crate::numerics::real::part;
use crate::numerics::vector::dot;
use crate::scvx::leg::Leg;
use crate::scvx::mesh::iterate::{Iterate, LOG_MASS};

/// The parameters of a tour whose legs have these iterates.
pub fn parameters_of<'i>(iterates: impl Iterator<Item = &'i Iterate> + Clone) -> Vec<f64> {
    let mass = iterates.clone().take(1).map(|first| first.nodes[0].state[LOG_MASS].exp());
    iterates.flat_map(|iterate| iterate.boundary.parameters.iter().copied()).chain(mass).collect()
}

/// The time that is spent at the stops.
pub fn stays(tour: &Legs, parameters: &[f64]) -> f64 {
    let times = tour.times(parameters, tour.missions.len());
    (0..tour.tour.stops.len()).map(|stop| times[start_of(stop + 1)] - times[end_of(stop)]).sum()
}

/// The mass with which a leg ends, over that with which the next one starts.
fn handed_share(before: &Leg, after: &Leg) -> f64 {
    (before.iterate().last().state[LOG_MASS] - after.iterate().nodes[0].state[LOG_MASS]).exp()
}

/// A program to which the links are being added.
struct Rows<'a> {
    program: &'a mut ConeProgram,
    now: Vec<f64>,
    /// For each parameter, the variable of its change and the unit of that.
    variables: Vec<(usize, f64)>,
}

/// Joins the legs, whose own subproblems have these variables.
pub fn add(program: &mut ConeProgram, tour: &Legs, legs: &[Leg], variables: &[Variables]) {
    let (now, scaling) = (parameters_of(legs.iter().map(Leg::iterate)), &legs[0].scaling);
    let own = variables.iter().enumerate().flat_map(|(leg, own)| (own.parameters..).take(tour.range(leg).len()));
    let mass = (variables[0].log_masses[0], now[tour.mass()] * scaling.states[LOG_MASS]);
    let mut rows = Rows { program, variables: own.map(|variable| (variable, 1.0)).chain([mass]).collect(), now };
    tour.links.iter().for_each(|link| rows.add(link));
    for (stop, (legs, own)) in legs.windows(2).zip(variables.windows(2)).enumerate() {
        rows.program
            .equal([(own[1].log_masses[0], 1.0), (own[0].log_masses[1], -handed_share(&legs[0], &legs[1]))], 0.0);
        for (variable, factor) in rows.changes(tour.time_between([end_of(stop), start_of(stop + 1)]).0) {
            rows.program.add_cost(variable, scaling.per_time * factor);
        }
    }
}

impl Rows<'_> {
    fn changes(&self, terms: impl IntoIterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        terms.into_iter().map(|(index, factor)| (self.variables[index].0, factor * self.variables[index].1)).collect()
    }

    fn add(&mut self, link: &Link) {
        match *link {
            Link::Turn { incoming, outgoing, assist } => self.add_turn(incoming, outgoing, &assist),
            Link::Lift { mass, excess: Some(excess), ref launch } if self.lift_slope(excess, launch) < 0.0 => {
                self.add_lift(mass, excess, launch, -link.value(&self.now));
            }
            _ => {
                let (terms, room) = (self.changes(link.gradient(&self.now)), -link.value(&self.now));
                if link.is_equality() {
                    self.program.equal(terms, 0.0);
                } else {
                    self.program.at_most(terms, room.max(0.0));
                }
            }
        }
    }

    /// The change of velocity lies in a ball, whose radius is linearized.
    fn add_turn(&mut self, incoming: usize, outgoing: usize, assist: &Assist) {
        let most = assist.chord(assist.min_radius, &Jet::<f64, 3>::three_variables(&part(&self.now, incoming), 0));
        let slopes = (incoming..).zip(most.slope).filter(|slope| slope.1.is_finite());
        let change = |i: usize| {
            (self.changes([(outgoing + i, 1.0), (incoming + i, -1.0)]), self.now[outgoing + i] - self.now[incoming + i])
        };
        let sums: Vec<_> = [(self.changes(slopes), most.value)].into_iter().chain((0..3).map(change)).collect();
        self.program.cone(sums);
    }

    /// The derivative of a launcher's capacity by C3.
    fn lift_slope(&self, excess: usize, launch: &Launch) -> f64 {
        let velocity = part(&self.now, excess);
        launch.capacity(Jet::<f64, 1>::variable(dot(&velocity, &velocity), 0)).slope[0]
    }

    /// With the capacity linear in C3, the mass that is spared bounds the square of the excess speed: |v|^2 <= s is
    /// the cone |(2 v, s - 1)| <= s + 1.
    fn add_lift(&mut self, mass: usize, excess: usize, launch: &Launch, room: f64) {
        let (slope, velocity) = (self.lift_slope(excess, launch), part(&self.now, excess));
        let square = dot(&velocity, &velocity) - room.max(0.0) / slope;
        let bound = |offset: f64| (self.changes([(mass, slope.recip())]), square + offset);
        let doubled = |i: usize| (self.changes([(excess + i, 2.0)]), 2.0 * velocity[i]);
        let sums: Vec<_> = [bound(1.0), bound(-1.0)].into_iter().chain((0..3).map(doubled)).collect();
        self.program.cone(sums);
    }
}

/// Makes iterates that have each taken their own step keep the links, and hand on their mass.
pub fn restore(tour: &Legs, whole: &Formulation, iterates: &mut [Iterate]) {
    let mut parameters = parameters_of(iterates.iter());
    tour.restore(&mut parameters, iterates.len());
    let mut mass = parameters[tour.mass()];
    for (index, iterate) in iterates.iter_mut().enumerate() {
        let formulation = tour.formulation(index, whole);
        let boundary = formulation.place(parameters[tour.range(index)].to_vec(), iterate.boundary.longitudes);
        *iterate = iterate.moved_to(&formulation, boundary);
        iterate.nodes[0].state[LOG_MASS] = mass.ln();
        mass = iterate.last().state[LOG_MASS].exp() + tour.mass_change(index);
    }
}
