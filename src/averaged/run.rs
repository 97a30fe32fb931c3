//! Solves the averaged transfer: first at whatever count comes out, and then at chosen ones.

use super::guess::{corrections, initial_guess, trough};
use super::iterate::{Iterate, Phasing, SEGMENTS, State, mean_end};
use super::line::first_iterate;
use super::model::Model;
use super::rates::{LOG_MASS, SIZE, slow_of};
use super::subproblem::Scaling;
use super::transcription::Transcription;
use crate::dynamics::ANGLE;
use crate::dynamics::short_periodic::with_true_longitude;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::Objective;
use crate::mission::constraint::Treatment;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::largest;
use crate::scvx::algorithm::{Algorithm, BINDING, Goal, Steps};
use crate::scvx::region::trust_region::Proximal;
use crate::trajectory::initial_guess::InitialGuess;
use crate::watch::{Estimate, Part, Watch};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// Averaging itself is off by more than this, but the duals must be good enough to start the shooter.
const GOAL: Goal = Goal { tolerance: 1e-4, max_iterations: 30, incumbent: f64::INFINITY };
/// The times that a run goes on from a saddle, and the share of the tolerance at which it takes the first step.
const SADDLE_STEPS: usize = 8;
const SADDLE_SHARE: f64 = 0.1;
/// The problem is nearly linear, so the first steps need hardly be held back.
const FIRST_STEP_WEIGHT: f64 = 0.03;
/// Beside any other objective propellant keeps this much weight, so that the relaxation stays tight.
const RESIDUAL_FUEL_WEIGHT: f64 = 1e-4;
/// Ends that are nearly the same orbit still need units.
const LEAST_DELTA_V: f64 = 1e-5;
/// On a singular arc the primer varies by less than this share of itself round an orbit.
const SINGULAR_VARIATION: f64 = 0.05;

/// The averaged problem, solved.
pub struct Averaged<'a> {
    problem: Transcription<'a>,
    merit: f64,
    pub is_feasible: bool,
    /// The same transfer with its fixed phase met, once that has been solved.
    pub in_phase: Option<Box<Self>>,
}

impl<'a> Averaged<'a> {
    /// Solves from a line with about this flight time, unless an end is no closed orbit.
    pub fn solve(formulation: &Formulation<'a>, watch: &'a Watch, duration: f64) -> Option<Self> {
        let (mission, (iterate, delta_v)) = (formulation.mission, first_iterate(formulation, duration));
        let (duration, sweep) = (iterate.duration(formulation), iterate.sweep());
        // Making up a radian of phase takes about this much.
        let phasing = if mission.free_side().is_some() { 0.0 } else { sweep.recip() };
        let delta_v = delta_v.max(phasing).min(mission.engine.rating * duration).clamp(LEAST_DELTA_V, 1.0);
        let mut states = State::repeat(delta_v);
        (states[ANGLE], states[LOG_MASS]) = (delta_v * sweep, delta_v / mission.engine.exhaust_speed);
        let (fuel, per_time) = match mission.objective {
            Objective::MinFuel => (1.0, 0.0),
            Objective::MinTime => (RESIDUAL_FUEL_WEIGHT, duration.recip()),
            Objective::Formula => (RESIDUAL_FUEL_WEIGHT, 0.0),
        };
        let scaling = Scaling { delta_v, states, per_log_mass: -fuel / states[LOG_MASS], per_time };
        let (model, costates) = (Model::new(formulation, iterate)?, vec![State::zeros(); SEGMENTS + 1]);
        Self::converge(Transcription { formulation: *formulation, watch, scaling, model, costates, price: 0.0 })
    }

    fn converge(mut problem: Transcription<'a>) -> Option<Self> {
        let mut algorithm = Algorithm::new(Arc::new(Proximal { first_weight: FIRST_STEP_WEIGHT }), Steps::LineSearch);
        let watch = problem.watch;
        let mut run =
            |algorithm: &mut Algorithm, goal| watch.timed(Part::Averaged, || algorithm.run(&mut problem, goal));
        run(&mut algorithm, GOAL);
        // A circular spiral can be a saddle, from which the first steps towards an eccentric one gain next to nothing.
        for _ in 0..SADDLE_STEPS {
            if !algorithm.convergence.is_leaving_a_saddle() {
                break;
            }
            run(&mut algorithm, Goal { max_iterations: 1, tolerance: SADDLE_SHARE * GOAL.tolerance, ..GOAL });
            run(&mut algorithm, GOAL);
        }
        let (merit, is_feasible) = (algorithm.convergence.merit, algorithm.convergence.is_feasible());
        merit.is_finite().then_some(Self { problem, merit, is_feasible, in_phase: None })
    }

    /// The same transfer with the corrections that this solution shows, and a free phase in the deepest trough of its
    /// short-period variation.
    pub fn corrected(&self) -> Option<Self> {
        let (formulation, old) = (&self.problem.formulation, self.iterate());
        let iterate = Iterate { corrections: corrections(&self.problem), ..old.clone() };
        let Some(side) = formulation.mission.free_side() else { return self.resume(iterate) };
        let sweeps = if formulation.disturbance(&old.boundary, side) > formulation.mission.engine.rating {
            // The ends have had that short-period variation in them all along. It is too large for the duals to rank
            // its two troughs.
            vec![old.boundary.sweep(), old.boundary.sweep() + PI]
        } else {
            let (offset, longitudes) = (trough(&self.problem, side), self.true_longitudes());
            vec![match side {
                ARRIVAL => longitudes[ARRIVAL] + offset - old.boundary.longitudes[DEPARTURE],
                _ => old.boundary.longitudes[ARRIVAL] - longitudes[DEPARTURE] - offset,
            }]
        };
        let solved = |sweep| {
            self.resume(Iterate { boundary: formulation.swept(old.boundary.clone(), side, sweep)?, ..iterate.clone() })
        };
        sweeps.into_iter().filter_map(solved).min_by(|a, b| a.merit.total_cmp(&b.merit))
    }

    /// The same transfer between these ends, whose longitudes give the count. A free phase is held there or let move.
    pub fn with_count(&self, boundary: BoundaryParameters, is_held: bool) -> Option<Self> {
        let (formulation, old) = (&self.problem.formulation, self.iterate());
        let phasing = if is_held && formulation.mission.free_side().is_some() { Phasing::Held } else { Phasing::Tied };
        self.resume(Iterate { boundary, phasing, ..old.clone() })
    }

    fn resume(&self, mut iterate: Iterate) -> Option<Self> {
        let (formulation, old) = (&self.problem.formulation, self.iterate());
        let shift =
            mean_end(formulation, DEPARTURE, &iterate.boundary.parameters, iterate.boundary.longitudes[DEPARTURE])
                [ANGLE]
                - old.nodes[0][ANGLE];
        iterate.nodes.iter_mut().for_each(|node| node[ANGLE] += shift);
        let (model, costates) = (Model::new(formulation, iterate.pinned(formulation))?, self.problem.costates.clone());
        Self::converge(Transcription { model, costates, ..self.problem })
    }

    pub(super) fn formulation(&self) -> &Formulation<'a> {
        &self.problem.formulation
    }

    fn iterate(&self) -> &Iterate {
        &self.problem.model.iterate
    }

    /// The ends as they were solved for, and the true longitude that the mean motion sweeps between them.
    pub fn ends(&self) -> (BoundaryParameters, f64) {
        let [first, last] = self.true_longitudes();
        (self.iterate().boundary.clone(), last - first)
    }

    fn true_longitudes(&self) -> [f64; 2] {
        [0, SEGMENTS].map(|node| with_true_longitude(&slow_of(&self.iterate().nodes[node].into()))[ANGLE])
    }

    /// The canonical delta-v, flight time or goal's cost, with the price of any virtual control.
    pub fn objective(&self) -> f64 {
        match self.problem.formulation.mission.objective {
            Objective::MinFuel => self.merit * self.problem.scaling.delta_v,
            Objective::MinTime => self.iterate().duration(&self.problem.formulation),
            Objective::Formula => self.merit,
        }
    }

    /// Whether a relation that the shooter does not know has a price.
    pub fn is_constrained(&self) -> bool {
        self.problem.price > BINDING
    }

    /// Whether the primer is all but the same all round each orbit, so that a burn is as good at one place as at another.
    pub fn is_singular(&self) -> bool {
        self.problem.model.segments.iter().zip(&self.problem.costates[1..]).all(|(segment, costate)| {
            let lit = segment.inputs.iter().filter(|input| input[(LOG_MASS, SIZE)] < 0.0);
            let primers = lit.map(|input| input.tr_mul(costate).xyz().norm() / -input[(LOG_MASS, SIZE)]);
            primers.clone().fold(f64::INFINITY, f64::min) > (1.0 - SINGULAR_VARIATION) * largest(primers)
        })
    }

    pub fn revolutions(&self) -> f64 {
        self.iterate().sweep() / TAU
    }

    /// The greatest ratio of the thrust to gravity, which must be small for averaging to hold.
    pub fn thrust_to_gravity(&self) -> f64 {
        let engine = &self.problem.formulation.mission.engine;
        let ratio = |node: &State| {
            let apoapsis = node[0].powi(-2) / (1.0 - node[1].hypot(node[2]));
            engine.rating * engine.thrust_bound(apoapsis, node[LOG_MASS]) * apoapsis * apoapsis
        };
        self.iterate().nodes.iter().map(ratio).fold(0.0, f64::max)
    }

    pub fn estimate(&self) -> Estimate {
        let (formulation, iterate) = (&self.problem.formulation, self.in_phase.as_deref().unwrap_or(self).iterate());
        let (units, engine) = (&formulation.mission.units, &formulation.mission.engine);
        Estimate {
            delta_v_km_s: -engine.exhaust_speed * iterate.nodes[SEGMENTS][LOG_MASS] * units.speed_km_s(),
            time_of_flight_days: units.days(iterate.duration(formulation)),
            revolutions: iterate.sweep() / TAU,
            leaves_out_phase: self.has_fixed_phase() && iterate.phasing == Phasing::Free
                || formulation.mission.has(Treatment::Phased),
        }
    }

    /// The osculating trajectory between these ends, with its costates.
    pub fn as_guess(&self, boundary: &BoundaryParameters) -> InitialGuess {
        self.problem.watch.timed(Part::Averaged, || initial_guess(&self.problem, boundary))
    }
}
