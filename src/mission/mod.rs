//! The validated problem in canonical units, as every method sees it.
//!
//! Whatever the ends leave free is one vector of parameters: the schedule's, then the departure's, then the arrival's.

pub mod bounds;
pub mod burn_rules;
pub mod calendar;
pub mod centre;
pub mod circle;
pub mod constraint;
pub mod drag_excess;
pub mod end;
pub mod forced_coasts;
pub mod goal;
pub mod limits;
pub mod model;
pub mod named_orbit;
pub mod orbit;
pub mod pointing;
pub mod propagated;
pub mod schedule;
pub mod spiral;
pub mod station;
pub mod stop;
pub mod tour;
pub mod track;
pub mod units;

use crate::astro::frame::Frame;
use crate::dynamics::Forces;
use crate::dynamics::coast::Coast;
use crate::dynamics::engine::Engine;
use crate::dynamics::origin::Origin;
use crate::formula::compiled::{Inputs, inputs, instant};
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{cross, join, norm, scale, split, unit};
use bounds::Bounds;
use centre::Centre;
use constraint::{Constraint, MinimumRadius, Relation, Statement, Treatment};
use end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use forced_coasts::ForcedCoasts;
use model::Model;
use schedule::Schedule;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;
use units::Units;

/// A state from which free elements are taken when there is nothing better.
pub const ANY_ORBIT: [f64; 6] = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Objective {
    MinFuel,
    MinTime,
    /// That of [`Mission::goal`].
    #[serde(skip_deserializing)]
    Formula,
}

#[derive(Clone, Debug)]
pub struct Mission {
    pub units: Units,
    pub centre: Centre,
    pub model: Arc<dyn Model>,
    pub forces: Forces,
    pub engine: Engine,
    pub objective: Objective,
    pub ends: [End; 2],
    /// The periodic orbits on which the whole problem's ends lie, with a free phase or a given one.
    pub named_orbits: [Option<named_orbit::NamedOrbit>; 2],
    pub schedule: Schedule,
    /// The epoch of time zero, if the problem has dates.
    pub origin: Option<f64>,
    pub forced_coasts: ForcedCoasts,
    pub minimum_radii: Vec<MinimumRadius>,
    pub dry_mass: f64,
    pub burn_rules: Option<burn_rules::BurnRules>,
    /// The user's constraints, the inequalities that they amount to, and the cones of those that point the thrust.
    pub statements: Vec<Statement>,
    pub relations: Vec<Relation>,
    pub pointing: Vec<pointing::Pointing>,
    pub goal: Option<goal::Goal>,
    /// What the first guess adds to the arrival's parameters, to meet the constraints there and to pursue the goal.
    pub aim: Vec<f64>,
    pub revolutions: Option<usize>,
    /// The most time for the spiral at each end that orbits a planet, if that is stated.
    pub longest_spirals: [Option<f64>; 2],
    /// With stops or a launcher, the ends and the schedule above are those of the whole tour.
    pub tour: Option<Arc<tour::Tour>>,
    /// The body of a phase that has its own. Its formulas and its minimum radii still read the problem's states.
    pub about: Option<Origin>,
}

impl Mission {
    pub fn frame_name(&self) -> &'static str {
        self.model.frame_name().unwrap_or(self.centre.frame.name())
    }

    /// The axes in which each burn keeps its direction, if it must.
    pub fn held_in(&self) -> Option<burn_rules::HeldIn> {
        self.burn_rules?.hold
    }

    /// The unit of length in the problem's, which only a phase about a body of its own does not share.
    pub fn length_unit(&self) -> f64 {
        self.about.as_ref().map_or(1.0, |origin| origin.length)
    }

    pub fn problem_units(&self) -> Units {
        Units { length_km: self.units.length_km / self.length_unit(), ..self.units }
    }

    pub fn state_to_problem<T: Real>(&self, state: &[T; 6], time: T) -> [T; 6] {
        self.about.as_ref().map_or(*state, |origin| origin.to_problem(state, time))
    }

    /// The body that a stored phase names.
    pub fn origin_named(&self, name: &str) -> Option<Origin> {
        let primaries =
            self.forces.mass_ratio().into_iter().flat_map(|ratio| [0, 1].map(|index| Origin::primary(ratio, index)));
        primaries.chain(self.ends.iter().filter_map(End::planet).cloned()).find(|origin| origin.name == name)
    }

    pub fn orbits_a_planet(&self) -> bool {
        self.ends.iter().any(|end| end.planet().is_some())
    }

    pub fn spirals(&self) -> [Option<spiral::Spiral>; 2] {
        [DEPARTURE, ARRIVAL].map(|side| spiral::Spiral::of(self, side))
    }

    pub fn has_spirals(&self) -> bool {
        self.spirals().iter().any(Option::is_some)
    }

    pub fn stops(&self) -> &[stop::Stop] {
        self.tour.as_ref().map_or(&[], |tour| &tour.stops)
    }

    /// The user's come first, in the order of [`Self::relations`].
    pub fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> {
        let dry_mass = (self.dry_mass > 0.0).then_some(Constraint::DryMass(self.dry_mass));
        let spheres = self.minimum_radii.iter().map(Constraint::MinimumRadius);
        self.relations.iter().map(Constraint::Stated).chain(spheres).chain(dry_mass)
    }

    /// Those that a method must linearize, with their indices. The minimum fuel leaves the most mass anyway, so its flight
    /// alone checks that.
    pub fn imposed_constraints(&self) -> impl Iterator<Item = (usize, Constraint<'_>)> {
        self.constraints().enumerate().filter(|(_, own)| match own {
            Constraint::DryMass(_) => self.objective != Objective::MinFuel,
            Constraint::Stated(relation) => relation.treatment != Treatment::Pointing,
            Constraint::MinimumRadius(_) => true,
        })
    }

    pub fn has(&self, treatment: Treatment) -> bool {
        self.relations.iter().any(|relation| relation.treatment == treatment)
    }

    /// The inputs of a formula at an end, where the spacecraft has the second of these masses.
    pub fn end_inputs<T: Real>(&self, side: usize, parameters: &[T], masses: [T; 2]) -> Inputs<T> {
        let [first, now] = [(DEPARTURE, masses[0]), (side, masses[1])].map(|(side, mass)| {
            let (state, time) = self.end(side, parameters);
            instant(time, &self.state_to_problem(&state, time), mass)
        });
        inputs(&now, &first, &constants(&[0.0; 3]))
    }

    /// The arrival's parameters for a first guess that would otherwise end in a state.
    pub fn aimed_from(&self, state: &[f64; 6], time: f64) -> Vec<f64> {
        let mut parameters = self.ends[ARRIVAL].resting_parameters(state, time);
        if !self.aim.is_empty() {
            parameters.iter_mut().zip(&self.aim).for_each(|(own, change)| *own += change);
            Bounds::project(&self.ends[ARRIVAL].bounds(), &mut parameters);
        }
        parameters
    }

    /// A canonical objective as a delta-v in km/s, or as days. A goal's cost has no unit.
    pub fn in_user_units(&self, objective: f64) -> f64 {
        match self.objective {
            Objective::MinFuel => objective * self.units.speed_km_s(),
            Objective::MinTime => self.units.days(objective),
            Objective::Formula => objective,
        }
    }

    /// Such an objective as results give it, which for a goal is the value of its formula.
    pub fn as_stated(&self, objective: f64) -> f64 {
        self.goal.as_ref().map_or(objective, |goal| goal.gain.value(objective))
    }

    /// The final mass from which the cost is measured.
    pub fn unspent_mass(&self) -> f64 {
        self.tour.as_ref().map_or(1.0, |tour| tour.unspent_mass())
    }

    /// The end whose phase is free, if one is; the arrival if both are.
    pub fn free_side(&self) -> Option<usize> {
        [ARRIVAL, DEPARTURE].into_iter().find(|&side| self.ends[side].has_free_phase())
    }

    pub fn bounds(&self) -> Vec<Bounds> {
        [self.schedule.bounds(), self.ends[DEPARTURE].bounds(), self.ends[ARRIVAL].bounds()].concat()
    }

    /// Where the parameters of an end lie. The schedule's come before the departure's.
    pub fn parameters_of(&self, side: usize) -> Range<usize> {
        let count = |bounds: Vec<Bounds>| bounds.iter().map(Bounds::dimensions).sum::<usize>();
        let first = if side == DEPARTURE { count(self.schedule.bounds()) } else { self.parameters_of(DEPARTURE).end };
        first..first + count(self.ends[side].bounds())
    }

    /// The Cartesian state and the time of an end.
    pub fn end<T: Real>(&self, side: usize, parameters: &[T]) -> ([T; 6], T) {
        let time = self.schedule.times(parameters)[side];
        (self.ends[side].state(&parameters[self.parameters_of(side)], time), time)
    }

    /// Parameters for the allowed times nearest to `times`, with which each end resembles the other where it can.
    pub fn first_parameters(&self, times: [f64; 2]) -> Vec<f64> {
        let schedule = self.schedule.parameters_like(times);
        let times = self.schedule.times(&schedule);
        let [departure, arrival] = &self.ends;
        let leaving = departure.parameters_near_circle([0.0; 3]).unwrap_or_else(|| {
            departure.resting_parameters(&arrival.resting(&departure.resting(&ANY_ORBIT, times[0]), times[1]), times[0])
        });
        let start = departure.state(&leaving, times[0]);
        let mut reaching = match arrival.condition {
            BoundaryCondition::Anywhere => {
                Coast::new(&self.forces, start, times[1] - times[0]).at(times[1] - times[0]).to_vec()
            }
            _ => arrival.parameters_near_circle([0.0; 3]).unwrap_or_else(|| self.aimed_from(&start, times[1])),
        };
        if arrival.excess_speed.is_infinite() {
            // A flyby starts as the far end of a Hohmann ellipse, in the plane and the sense of the departure.
            let ((from, heading), to) = (split(&start), split(&arrival.state(&reaching, times[1])).0);
            let speed = (2.0 * norm(&from) / norm(&to) / (norm(&from) + norm(&to))).sqrt();
            reaching = arrival
                .parameters_like(&join(&to, &scale(&unit(&cross(&cross(&from, &heading), &to)), speed)), times[1]);
        }
        [schedule, leaving, reaching].concat()
    }

    /// Parameters for the allowed times nearest to `times`, with which each end is nearest to its state.
    pub fn parameters_like(&self, times: [f64; 2], states: [&[f64; 6]; 2]) -> Vec<f64> {
        let schedule = self.schedule.parameters_like(times);
        let times = self.schedule.times(&schedule);
        let [leaving, reaching] =
            [DEPARTURE, ARRIVAL].map(|side| self.ends[side].parameters_like(states[side], times[side]));
        [schedule, leaving, reaching].concat()
    }

    /// The Cartesian states of both ends, for telling what kind of transfer this is.
    pub fn typical_states(&self) -> [[f64; 6]; 2] {
        let parameters = self.first_parameters([0.0; 2]);
        [DEPARTURE, ARRIVAL].map(|side| self.end(side, &parameters).0)
    }

    /// The frame that the methods work in.
    pub fn working_frame(&self) -> Frame {
        self.model.working_frame(&self.typical_states())
    }
}
