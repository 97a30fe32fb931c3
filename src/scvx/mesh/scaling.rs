//! The sizes against which states, parameters and the cost are measured, so that each is of order one.

use super::along_track::{AlongTrack, stretch};
use super::iterate::{Iterate, LOG_MASS, State};

use crate::dynamics::ANGLE;
use crate::formulation::line::Line;
use crate::formulation::options::ScvxOptions;
use crate::formulation::{Formulation, IndependentVariable};
use crate::mission::Objective;
use crate::mission::end::ARRIVAL;
use nalgebra::SMatrix;

/// Beside any other objective propellant keeps this much weight, so that the relaxation stays tight.
const RESIDUAL_FUEL_WEIGHT: f64 = 1e-4;
/// A transfer between ends that are the same is still given this much delta_v, to divide by.
const LEAST_DELTA_V: f64 = 1e-6;
/// The guess for a box may need no thrust, where keeping it for some days takes about this much.
const LEAST_STATION_DELTA_V: f64 = 1e-5;
/// The guess of a tour may need no thrust at all, and still move its dates and its assists by about this much.
const LEAST_TOUR_DELTA_V: f64 = 1e-2;
/// The energy of a spiral counts against that of no wider an orbit than this, in its own unit, which is near its edge.
const WIDEST_ORBIT: f64 = 0.3;

/// The variables of the subproblem at one state.
#[derive(Clone, Copy, Debug)]
pub struct Basis {
    /// The change of state for each, and the inverse of that.
    pub columns: SMatrix<f64, 7, 7>,
    pub inverse: SMatrix<f64, 7, 7>,
}

#[derive(Clone, Debug)]
pub struct Scaling {
    /// The natural size of each of the six states: one, or the flight time.
    pub sizes: [f64; 6],
    /// The rough delta-v of the transfer, at most one. The states change by about this share of their sizes.
    pub delta_v: f64,
    /// The unit of each state in the subproblem.
    pub states: State,
    /// The change of each parameter that is as nonlinear as that of a state by its size.
    pub parameters: Vec<f64>,
    /// The cost per unit of the final z, and per unit of flight time.
    pub per_log_mass: f64,
    pub per_time: f64,
    /// The objective itself (delta-v, flight time or a goal's cost) per unit of cost.
    pub cost_unit: f64,
    /// Whether the first mass is a variable, as in every leg of a tour; and whether the final one counts in the cost.
    pub has_free_mass: bool,
    pub is_last_leg: bool,
}

impl Scaling {
    pub fn new(formulation: &Formulation, iterate: &Iterate, options: &ScvxOptions) -> Self {
        let mission = formulation.mission;
        let delta_v =
            mission.model.typical_delta_v().unwrap_or_else(|| Line::new(formulation, &iterate.boundary).delta_v());
        let duration = iterate.duration(formulation);
        // The line to an arrival that is free only shows how the orbit drifts.
        let spent = -mission.engine.exhaust_speed * iterate.last().state[LOG_MASS];
        let delta_v =
            if mission.ends[ARRIVAL].is_anywhere() { delta_v.min(spent).max(LEAST_STATION_DELTA_V) } else { delta_v };
        // For any other objective than the fuel the engine does all that it can, however near the two orbits are.
        let most = mission.engine.rating * duration;
        let delta_v =
            if mission.objective == Objective::MinFuel { delta_v.min(most) } else { most }.clamp(LEAST_DELTA_V, 1.0);
        Self::with_delta_v(formulation, iterate, options, delta_v, duration)
    }

    /// Those of a tour's legs, which share the unit of the cost and the reach of the whole tour.
    pub fn of_legs(legs: &[(Formulation, Iterate)], options: &ScvxOptions) -> Vec<Self> {
        let delta_v =
            legs.iter().map(|(formulation, iterate)| Self::new(formulation, iterate, options).delta_v).sum::<f64>();
        let flight_time = legs.iter().map(|(formulation, iterate)| iterate.duration(formulation)).sum();
        let scaling = |(index, (formulation, iterate)): (usize, &(Formulation, Iterate))| Self {
            has_free_mass: true,
            is_last_leg: index + 1 == legs.len(),
            ..Self::with_delta_v(formulation, iterate, options, delta_v.clamp(LEAST_TOUR_DELTA_V, 1.0), flight_time)
        };
        legs.iter().enumerate().map(scaling).collect()
    }

    fn with_delta_v(
        formulation: &Formulation,
        iterate: &Iterate,
        options: &ScvxOptions,
        delta_v: f64,
        flight_time: f64,
    ) -> Self {
        let (mission, duration) = (formulation.mission, iterate.duration(formulation));
        let mut sizes = [1.0; 6];
        // Over a long flight a small change of orbit gives a large one of phase.
        match formulation.independent {
            IndependentVariable::Longitude => sizes[ANGLE] = duration,
            IndependentVariable::Time if formulation.coordinates.has_angle() => {
                sizes[ANGLE] = iterate.boundary.sweep().max(1.0)
            }
            IndependentVariable::Time => {}
        }
        if let Some(units) = options.thesis_units.filter(|_| formulation.independent == IndependentVariable::Time) {
            sizes = [units.length, 1.0, 1.0, 1.0, 1.0, 1.0];
        }
        let log_mass = delta_v / (mission.engine.exhaust_speed * mission.length_unit());
        let states = State::from_fn(|row, _| if row == LOG_MASS { log_mass } else { sizes[row] * delta_v });
        let (per_log_mass, per_time, cost_unit) = match mission.objective {
            Objective::MinFuel => (-1.0 / log_mass, 0.0, delta_v),
            Objective::MinTime => (-RESIDUAL_FUEL_WEIGHT / log_mass, 1.0 / flight_time, flight_time),
            Objective::Formula => (-RESIDUAL_FUEL_WEIGHT / log_mass, 0.0, 1.0),
        };
        Self {
            sizes,
            delta_v,
            states,
            parameters: parameter_sizes(formulation, iterate, duration),
            per_log_mass,
            per_time,
            cost_unit,
            has_free_mass: false,
            is_last_leg: true,
        }
    }

    /// The cost per unit of this leg's own final z.
    pub fn per_final_log_mass(&self) -> f64 {
        if self.is_last_leg { self.per_log_mass } else { 0.0 }
    }

    pub fn basis(&self, formulation: &Formulation, state: &State) -> Basis {
        let [columns, inverse] = [self.states, self.states.map(f64::recip)].map(|units| SMatrix::from_diagonal(&units));
        let along_track = || AlongTrack::of(formulation.mission, state).map(|own| own.basis());
        match formulation.mission.about.as_ref().map(|_| spiral_basis(state)).or_else(along_track) {
            Some([own, back]) => Basis { columns: own * columns, inverse: inverse * back },
            None => Basis { columns, inverse },
        }
    }
}

/// The orbit of a spiral grows many times over, so its size is measured against itself. So is its energy, of which a small
/// change of a high eccentricity is a large share, and on which the time and the tide depend.
fn spiral_basis(state: &State) -> [SMatrix<f64, 7, 7>; 2] {
    let (semi_latus, roundness) = (state[0], 1.0 - state[1] * state[1] - state[2] * state[2]);
    let by_shape = 2.0 / roundness.abs().max(semi_latus / WIDEST_ORBIT);
    let [stretched, shrunk] =
        stretch(&State::from([0.0, by_shape * state[1], by_shape * state[2], 0.0, 0.0, 0.0, 0.0]));
    let [size, inverse] = [semi_latus, semi_latus.recip()]
        .map(|own| SMatrix::from_diagonal(&State::from_fn(|row, _| if row == 0 { own } else { 1.0 })));
    [size * shrunk, stretched * inverse]
}

fn parameter_sizes(formulation: &Formulation, iterate: &Iterate, duration: f64) -> Vec<f64> {
    let mission = formulation.mission;
    let mut sizes = vec![1.0; iterate.boundary.parameters.len()];
    sizes[..mission.parameters_of(0).start].fill(duration);
    for side in (0..2).filter(|&side| mission.ends[side].has_free_phase()) {
        // The phase of an end bears on about one revolution among them all.
        sizes[mission.parameters_of(side).end - 1] = iterate.boundary.sweep().max(1.0).sqrt();
    }
    sizes
}
