//! Successive convexification (Tafazzol, chapter 3): linearize, solve a cone program, judge the step, and repeat.

pub mod blend;
pub mod discretize;
mod export;
mod finish;
mod forced_coasts;
pub mod guess;
pub mod iterate;
mod kernels;
mod limits;
mod margins;
mod mesh;
mod model;
pub mod nonlinearity;
mod penalty;
mod polar;
pub mod record;
mod scaling;
mod stiffness;
mod subproblem;
#[cfg(test)]
mod tests;
pub mod trust_region;
mod variant;

use crate::formulation::options::ScvxOptions;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::Objective;
use crate::numerics::cone_program::Unsolved;
use crate::numerics::integrator::Diverged;
use crate::trajectory::initial_guess::InitialGuess;
use crate::watch::Watch;
use iterate::{Iterate, LOG_MASS, SIZE, State};
use model::Model;
use penalty::Merit;
use record::{Effort, Iteration, ScvxReport, timed};
use scaling::Scaling;
use std::sync::Arc;
use stiffness::Stiffness;
use subproblem::{Proposal, Subproblem, Terms};
use trust_region::{Region, Trial, TrustRegionRule};
use variant::Strategy;

/// The shares of a step that the condensed variant tries before it solves again. A trial costs far less than a subproblem.
const FRACTIONS: [f64; 4] = [1.0, 0.5, 0.2, 0.05];
/// A scaled virtual control above this is real, and not the interior-point method's rounding.
const VIRTUAL_CONTROL_FLOOR: f64 = 1e-4;
const HOPELESS_VIRTUAL_CONTROL: f64 = 0.05;
/// A ratio this far from one shows curvature.
const CURVED: f64 = 0.4;
/// So many rejections in a row end the loop.
const MAX_REJECTIONS: usize = 25;
/// A subproblem that Clarabel gives up on has cost as much as so many, and counts as so many rejections.
const FAILURE_COST: usize = 5;

/// What every run on one problem shares.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub formulation: Formulation<'a>,
    pub options: &'a ScvxOptions,
    pub own_rule: Option<&'a Arc<dyn TrustRegionRule>>,
    pub watch: &'a Watch,
}

/// When to stop iterating.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The predicted gain, as a share of the cost, that counts as none.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// An objective that another candidate has reached. A run that cannot match it gives up.
    pub rival: f64,
}

impl Goal {
    /// This tolerance, with no rival and as many iterations as the options allow.
    pub fn within(tolerance: f64) -> Self {
        Self { tolerance, max_iterations: usize::MAX, rival: f64::INFINITY }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Converged,
    /// Converged, but to a trajectory that still needs virtual control.
    Infeasible,
    Outclassed,
    /// Out of iterations or time, or no step is accepted any more.
    Unfinished,
}

/// SCvx at work on one candidate. It can be stopped, looked at, and taken further.
pub struct Scvx<'a> {
    setup: Setup<'a>,
    strategy: Strategy,
    scaling: Scaling,
    model: Model,
    region: Region,
    stiffness: Stiffness,
    /// From the last subproblem.
    costates: Vec<State>,
    virtual_control: f64,
    limit_price: f64,
    /// The gain that the last subproblem predicted, and the estimate of what is left after its step.
    last_gain: f64,
    predicted_gain: f64,
    /// How far the last telling ratio was from one.
    model_error: f64,
    /// The merit that the last subproblem promised.
    merit: f64,
    mesh: usize,
    /// The nodes of all subproblems so far.
    work: usize,
    history: Vec<Iteration>,
    pub effort: Effort,
}

impl<'a> Scvx<'a> {
    pub fn new(setup: Setup<'a>, guess: Iterate) -> Result<Self, Diverged> {
        let (formulation, mut effort) = (&setup.formulation, Effort::default());
        let scaling = Scaling::new(formulation, &guess, setup.options);
        let model = timed(&mut effort.discretization, || Model::new(formulation, guess, &scaling, 1e-5))?;
        let strategy = Strategy::new(setup.options, setup.own_rule, formulation.mission.model.is_unstable());
        // On a long spiral the cost of the last turns is all that a free phase changes, and it ripples strongly.
        let ripple = if strategy.penalty.is_condensed() {
            (model.iterate.boundary.revolutions() / 10.0 - 0.5).clamp(0.0, 3.0)
        } else {
            0.0
        };
        let mut scvx = Self {
            stiffness: Stiffness::new(model.ends.len(), ripple),
            limit_price: 0.0,
            region: strategy.rule.first(),
            costates: vec![State::zeros(); model.iterate.nodes.len()],
            virtual_control: f64::INFINITY,
            last_gain: f64::INFINITY,
            predicted_gain: f64::INFINITY,
            model_error: 0.0,
            merit: f64::INFINITY,
            mesh: 0,
            work: 0,
            history: Vec::new(),
            setup,
            strategy,
            scaling,
            model,
            effort,
        };
        scvx.follow_forced_coasts(0.0, 1e-5)?;
        Ok(scvx)
    }

    /// Algorithm 1.
    pub fn converge(&mut self, goal: Goal) -> Outcome {
        let mut rejections = 0;
        for iteration in 0..goal.max_iterations.min(self.setup.options.max_iterations) {
            if rejections >= MAX_REJECTIONS
                || !self.setup.watch.proceed("scvx", self.boundary().revolutions(), self.history.len())
            {
                break;
            }
            if iteration > 0 && self.mesh > 0 && self.is_late() {
                break;
            }
            if self.follow_forced_coasts(goal.tolerance.sqrt(), 1e-9).is_err() {
                break;
            }
            let before = self.merit;
            let precision = self.solver_tolerance(goal.tolerance);
            let Ok(proposal) = self.propose(precision) else {
                self.region =
                    self.strategy.rule.next(self.region, &Trial { predicted: 1.0, actual: f64::NEG_INFINITY });
                rejections += FAILURE_COST;
                continue;
            };
            let is_accepted = self.take_step(proposal, goal.tolerance, precision);
            rejections = if is_accepted { 0 } else { rejections + 1 };
            if self.has_converged(goal.tolerance) {
                return if self.is_feasible() { Outcome::Converged } else { Outcome::Infeasible };
            }
            if iteration > 0 && is_accepted && self.is_outclassed(before, goal.rival) {
                return Outcome::Outclassed;
            }
        }
        Outcome::Unfinished
    }

    /// Early subproblems are solved loosely: only to a share of the gain that is still to be had.
    fn solver_tolerance(&self, goal: f64) -> f64 {
        let gain = (self.predicted_gain * 0.1).max(goal * self.merit.abs().min(1.0));
        (0.1 * gain).clamp(1e-8, if self.strategy.penalty.is_condensed() { 1e-3 } else { 1e-7 })
    }

    fn propose(&mut self, tolerance: f64) -> Result<Proposal, Unsolved> {
        let Setup { formulation, options, watch, .. } = &self.setup;
        let factors = timed(&mut self.effort.discretization, || {
            let (iterate, sizes) = (&self.model.iterate, &self.scaling.sizes);
            let factors = |index| {
                nonlinearity::radius_factors(
                    formulation,
                    iterate,
                    index,
                    sizes,
                    options.index_scale,
                    options.index_clip,
                )
            };
            self.strategy.index.and_then(|index| factors(index).ok()).unwrap_or_default()
        });
        let terms = Terms {
            penalty: &self.strategy.penalty,
            region: self.region,
            radius: options.radius,
            radius_factors: &factors,
            stiffness: &self.stiffness.weights,
        };
        let subproblem = Subproblem::new(formulation, &self.model, &self.scaling, &terms);
        let proposal = timed(&mut self.effort.clarabel, || subproblem.solve(tolerance, watch.seconds_left()));
        self.work += self.model.iterate.nodes.len() * if proposal.is_ok() { 1 } else { FAILURE_COST };
        proposal
    }

    /// Flies the step, keeps as much of it as the rule accepts, and adapts the region. Says whether any was kept.
    fn take_step(&mut self, proposal: Proposal, tolerance: f64, precision: f64) -> bool {
        let (formulation, Strategy { rule, penalty, .. }) = (&self.setup.formulation, &self.strategy);
        let merit = Merit::new(formulation, &self.scaling, penalty, &self.model, &proposal);
        let accuracy = (1e-2 * tolerance * self.scaling.reach).clamp(1e-11, 1e-6);
        let negligible = (tolerance * merit.promised.abs()).max(precision);
        let (mut whole, mut kept) = (None, None);
        for &fraction in &FRACTIONS[..if penalty.is_condensed() { FRACTIONS.len() } else { 1 }] {
            let iterate = self.model.iterate.advanced(formulation, &proposal.step, fraction);
            let model =
                timed(&mut self.effort.discretization, || Model::new(formulation, iterate, &self.scaling, accuracy))
                    .ok();
            let trial = merit.trial(model.as_ref(), fraction);
            whole.get_or_insert(trial);
            let is_noise = trial.predicted < negligible && trial.actual > trial.predicted.min(0.0) * 1.5 - negligible;
            if let Some(model) = model.filter(|_| trial.actual.is_finite() && (is_noise || rule.accepts(&trial))) {
                kept = Some((model, fraction));
                break;
            }
        }
        let trial = whole.unwrap_or(Trial { predicted: 0.0, actual: f64::NEG_INFINITY });
        // A heavy step weight makes any predicted gain small, near the optimum or not.
        let gain = trial.predicted.abs() * self.region.step_weight.clamp(1.0, 30.0);
        self.model_error =
            if trial.predicted > 3.0 * precision { (trial.ratio() - 1.0).abs() } else { self.model_error };
        // A step that the model foretold well leaves only a small share of its gain for the next one.
        let share = if penalty.is_condensed() && !self.history.is_empty() {
            (3.0 * self.model_error).max(gain / self.last_gain).clamp(0.03, 1.0)
        } else {
            1.0
        };
        (self.last_gain, self.predicted_gain) = (gain, (share * gain).max(precision));
        (self.merit, self.virtual_control) = (merit.promised, merit.virtual_control());
        let step_taken = kept.as_ref().map_or(0.0, |kept| kept.1);
        let is_telling = trial.predicted > precision || step_taken < 1.0;
        let next_region = if is_telling { rule.next(self.region, &trial) } else { self.region };
        let cost = merit.of(kept.as_ref().map_or(&self.model, |kept| &kept.0));
        if let Some((model, _)) = kept {
            self.strategy.penalty.accept(formulation, &model, &self.scaling, trial.actual);
            self.model = model;
        }
        if self.strategy.penalty.is_condensed() {
            self.stiffness.learn(&proposal.step.parameters, &self.scaling.parameters);
        }
        (self.costates, self.limit_price) = (proposal.costates, proposal.limit_price);
        self.record(cost, (trial.predicted > 0.0).then(|| trial.ratio()), step_taken);
        self.region = next_region;
        step_taken > 0.0
    }

    fn has_converged(&self, tolerance: f64) -> bool {
        // SCvx* leaves defects on purpose until its multipliers have settled.
        let is_settling = matches!(self.strategy.penalty, penalty::Penalty::Augmented { weight, .. } if weight < 1e7)
            && !self.is_feasible();
        let unit = self
            .setup
            .options
            .thesis_units
            .map_or(self.merit.abs().max(1e-3), |units| units.speed / self.scaling.reach);
        self.predicted_gain <= tolerance * unit && !is_settling
    }

    /// Whether the objective stays above the rival's even if it goes on falling several times as far as it just moved.
    fn is_outclassed(&self, merit_before: f64, rival: f64) -> bool {
        let movement = self.last_gain.max((self.merit - merit_before).abs());
        let is_stuck = self.is_hopeless() && self.merit > 0.6 * merit_before;
        (self.merit - if is_stuck { 0.7 * self.merit } else { 3.0 * movement }) * self.scaling.cost_unit() > rival
    }

    fn record(&mut self, cost: f64, ratio: Option<f64>, step_taken: f64) {
        let mission = self.setup.formulation.mission;
        let unit =
            if mission.objective == Objective::MinTime { mission.units.days(1.0) } else { mission.units.speed_km_s() };
        self.history.push(Iteration {
            mesh: self.mesh,
            nodes: self.model.iterate.nodes.len(),
            cost: cost * self.scaling.cost_unit() * unit,
            final_mass_kg: self.final_mass() * mission.units.mass_kg,
            defect: self.model.largest_defect(&self.scaling),
            virtual_control: self.virtual_control * self.scaling.reach,
            ratio: ratio.filter(|ratio| ratio.is_finite()),
            radius: Some(self.region.radius).filter(|radius| radius.is_finite()),
            step_weight: self.region.step_weight,
            step_taken,
        });
    }

    /// The objective that a fine enough mesh would give, by the estimate of what this one loses.
    pub fn extrapolated_objective(&self) -> f64 {
        let (formulation, iterate) = (&self.setup.formulation, &self.model.iterate);
        let losses = discretize::trace(formulation, iterate, 1e-6)
            .map(|traces| mesh::losses(formulation, iterate, &traces, &self.costates));
        (self.merit - losses.map_or(0.0, |losses| losses.iter().sum::<f64>().min(0.025 * self.merit)))
            * self.scaling.cost_unit()
    }

    /// Raises the price of virtual control, for a transfer so near the engine's limit that the usual one is too low.
    pub fn raise_penalty(&mut self, factor: f64) {
        self.strategy.penalty.multiply_weight(factor);
        self.predicted_gain = f64::INFINITY;
    }

    pub fn is_feasible(&self) -> bool {
        self.virtual_control < VIRTUAL_CONTROL_FLOOR
    }

    /// The limit that shapes this answer and that the shooter does not model, if there is one.
    pub fn active_limit(&self) -> Option<&'static str> {
        match self.setup.formulation.mission.forced_coasts.shadow {
            _ if self.limit_price > 1e-2 => Some("the minimum radius or the dry mass"),
            _ if !forced_coasts::is_active(&self.model.iterate) => None,
            Some(_) => Some("the shadow"),
            None => Some("a forced coast"),
        }
    }

    /// Whether the curvature that linearization drops has shown in the ratio. The cost then has flat valleys, in
    /// which a small predicted gain means little, and often several optima.
    pub fn is_curved(&self) -> bool {
        self.model_error > CURVED
    }

    /// Whether so much virtual control is left that no finer mesh or higher price would remove it.
    pub fn is_hopeless(&self) -> bool {
        self.virtual_control > HOPELESS_VIRTUAL_CONTROL
    }

    /// The objective that this iterate is sure to reach once its defects are closed.
    pub fn objective_bound(&self) -> f64 {
        (self.merit + self.predicted_gain + 1e-6) * self.scaling.cost_unit()
    }

    /// The canonical delta-v or flight time, with the price of any virtual control.
    pub fn objective(&self) -> f64 {
        self.merit * self.scaling.cost_unit()
    }

    pub fn final_mass(&self) -> f64 {
        self.model.flown_log_mass().exp()
    }

    pub fn boundary(&self) -> &BoundaryParameters {
        &self.model.iterate.boundary
    }

    pub fn as_guess(&self) -> InitialGuess {
        export::as_guess(&self.setup.formulation, &self.model.iterate, &self.costates, &self.scaling)
    }

    pub fn report(&self) -> ScvxReport {
        let (formulation, nodes) = (&self.setup.formulation, &self.model.iterate.nodes);
        let gaps =
            nodes.iter().map(|node| (node.control[SIZE] - node.control.xyz().norm()) / node.ceiling(formulation));
        ScvxReport {
            final_mass_kg: self.model.iterate.last().state[LOG_MASS].exp() * formulation.mission.units.mass_kg,
            nodes: nodes.len(),
            iterations: self.history.len(),
            relaxation_gap: gaps.fold(0.0, f64::max),
            throttle: nodes
                .iter()
                .map(|node| {
                    [
                        formulation.mission.units.days(node.time(formulation) - nodes[0].time(formulation)),
                        node.control[SIZE] / node.ceiling(formulation),
                    ]
                })
                .collect(),
            history: self.history.clone(),
        }
    }
}
