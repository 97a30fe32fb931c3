//! One leg on a first-order-hold mesh, as a problem for the loop: its reference, its penalty and its duals.

use super::algorithm::{Convexifiable, FAILURE_COST, Judgement, Prediction};
use super::discretize::trace;
use super::iterate::{Iterate, State};
use super::merit::{Baseline, Merit};
use super::model::Model;
use super::nonlinearity::{Index, radius_factors};
use super::penalty::Penalty;
use super::record::{Effort, Iteration, timed};
use super::scaling::Scaling;
use super::setup::Setup;
use super::stiffness::Stiffness;
use super::subproblem::{Proposal, Subproblem, Terms};
use super::trust_region::{Region, Trial};
use super::{forced_coasts, mesh};
use crate::mission::Objective;
use crate::numerics::cone_program::Unsolved;
use crate::numerics::integrator::Diverged;
use std::ops::ControlFlow;

/// The integrator's tolerance on a guess, whose defects are far larger.
const GUESS_ACCURACY: f64 = 1e-5;
/// Its tolerance where the mesh changes, which must not add defects of its own.
pub const REMESH_ACCURACY: f64 = 1e-9;
/// Its tolerance on a trial, as a share of the gain that counts as none; and the range of that.
const TRIAL_ACCURACY_SHARE: f64 = 1e-2;
const TRIAL_ACCURACY: [f64; 2] = [1e-11, 1e-6];
/// The iterations times nodes that a run may spend at the usual tolerance: so many, and so many for each node of its
/// first mesh. One that needs more is crawling towards a singular orbit, where no mesh is fine enough.
const WORK: [f64; 2] = [20_000.0, 400.0];

/// A solved subproblem, with the merit that its steps are measured from.
pub struct Solved {
    pub proposal: Proposal,
    baseline: Baseline,
}

pub struct Transcription<'a> {
    pub setup: Setup<'a>,
    pub penalty: Penalty,
    pub index: Option<Index>,
    pub scaling: Scaling,
    pub model: Model,
    stiffness: Stiffness,
    /// From the last subproblem.
    pub costates: Vec<State>,
    pub limit_price: f64,
    /// The number of this mesh, from 0.
    pub mesh: usize,
    /// The nodes of all subproblems so far.
    work: usize,
    pub history: Vec<Iteration>,
    pub effort: Effort,
}

impl<'a> Transcription<'a> {
    pub fn new(setup: Setup<'a>, guess: Iterate, penalty: Penalty, index: Option<Index>) -> Result<Self, Diverged> {
        let (formulation, mut effort) = (&setup.formulation, Effort::default());
        let scaling = Scaling::new(formulation, &guess, setup.options);
        let model = timed(&mut effort.discretization, || Model::new(formulation, guess, &scaling, GUESS_ACCURACY))?;
        let ripple = if penalty.is_condensed() { Stiffness::ripple(model.iterate.boundary.revolutions()) } else { 0.0 };
        let mut transcription = Self {
            stiffness: Stiffness::new(model.ends.len(), ripple),
            costates: vec![State::zeros(); model.iterate.nodes.len()],
            limit_price: 0.0,
            mesh: 0,
            work: 0,
            history: Vec::new(),
            setup,
            penalty,
            index,
            scaling,
            model,
            effort,
        };
        transcription.follow_forced_coasts(0.0, GUESS_ACCURACY)?;
        Ok(transcription)
    }

    /// Makes an iterate the reference, on any mesh.
    pub fn relinearize(&mut self, iterate: Iterate, accuracy: f64) -> Result<(), Diverged> {
        self.model = self.model_of(iterate, accuracy)?;
        self.costates.resize(self.model.iterate.nodes.len(), self.costates[0]);
        Ok(())
    }

    fn model_of(&mut self, iterate: Iterate, accuracy: f64) -> Result<Model, Diverged> {
        timed(&mut self.effort.discretization, || Model::new(&self.setup.formulation, iterate, &self.scaling, accuracy))
    }

    /// Puts the edges of the forced coasts back on the path, if any is off it by more than `misfit`.
    fn follow_forced_coasts(&mut self, misfit: f64, accuracy: f64) -> Result<(), Diverged> {
        let (formulation, iterate) = (&self.setup.formulation, &self.model.iterate);
        if forced_coasts::misfit(formulation, iterate) > misfit {
            let fitted = forced_coasts::fit(formulation, iterate, &trace(formulation, iterate, accuracy)?);
            self.relinearize(fitted, accuracy)?;
        }
        Ok(())
    }

    /// The share of the final mass that the mesh may lose.
    pub fn mesh_tolerance(&self) -> f64 {
        self.setup.options.mesh_tolerance.unwrap_or(mesh::usual_tolerance(self.model.iterate.boundary.revolutions()))
    }

    /// Whether what is left of the time or the work should go into making this iterate fly.
    pub fn is_late(&self) -> bool {
        let first = self.history.first().map_or(0, |step| step.nodes) as f64;
        let allowed = (WORK[0] + WORK[1] * first) * (mesh::TOLERANCE / self.mesh_tolerance()).sqrt().max(1.0);
        self.setup.watch.is_late() || self.work as f64 > allowed
    }

    /// The subproblem about the reference, with these factors on its box.
    pub fn subproblem(&self, region: Region, radius_factors: &[[f64; 6]]) -> Subproblem<'_> {
        let (radius, stiffness) = (self.setup.options.radius, &self.stiffness.weights);
        let terms = Terms { penalty: &self.penalty, region, radius, radius_factors, stiffness };
        Subproblem::new(&self.setup.formulation, &self.model, &self.scaling, &terms)
    }

    fn radius_factors(&mut self) -> Vec<[f64; 6]> {
        let (Setup { formulation, options, .. }, iterate) = (&self.setup, &self.model.iterate);
        let factors = |index| {
            radius_factors(formulation, iterate, index, &self.scaling.sizes, options.index_scale, options.index_clip)
        };
        timed(&mut self.effort.discretization, || self.index.and_then(|index| factors(index).ok()).unwrap_or_default())
    }

    fn merit<'b>(&'b self, proposal: &'b Proposal) -> Merit<'b> {
        let (formulation, scaling, penalty) = (&self.setup.formulation, &self.scaling, &self.penalty);
        Merit { formulation, scaling, penalty, reference: &self.model, proposal }
    }

    /// Adds an iteration that left the reference with this merit to the history.
    pub fn record(&mut self, merit: f64, virtual_control: f64, judgement: &Judgement) {
        let (mission, Judgement { region, trial, step_taken }) = (self.setup.formulation.mission, *judgement);
        let unit =
            if mission.objective == Objective::MinTime { mission.units.days(1.0) } else { mission.units.speed_km_s() };
        self.history.push(Iteration {
            mesh: self.mesh,
            nodes: self.model.iterate.nodes.len(),
            cost: merit * self.scaling.cost_unit() * unit,
            final_mass_kg: self.model.flown_log_mass().exp() * mission.units.mass_kg,
            defect: self.model.largest_defect(&self.scaling),
            virtual_control: virtual_control * self.scaling.reach,
            ratio: Some(trial.ratio()).filter(|ratio| trial.predicted > 0.0 && ratio.is_finite()),
            radius: Some(region.radius).filter(|radius| radius.is_finite()),
            step_weight: region.step_weight,
            step_taken,
        });
    }
}

impl Convexifiable for Transcription<'_> {
    type Proposal = Solved;
    type Candidate = Model;

    /// A candidate was linearized as it was flown, so only the edges of the forced coasts are left to follow it.
    fn linearize(&mut self, iteration: usize, tolerance: f64) -> ControlFlow<()> {
        let revolutions = self.model.iterate.boundary.revolutions();
        let is_stopped = !self.setup.watch.proceed("scvx", revolutions, self.history.len());
        if is_stopped || iteration > 0 && self.mesh > 0 && self.is_late() {
            return ControlFlow::Break(());
        }
        match self.follow_forced_coasts(tolerance.sqrt(), REMESH_ACCURACY) {
            Ok(()) => ControlFlow::Continue(()),
            Err(Diverged) => ControlFlow::Break(()),
        }
    }

    fn solve(&mut self, region: Region, precision: f64) -> Result<(Solved, Prediction), Unsolved> {
        let (factors, mut seconds) = (self.radius_factors(), 0.0);
        let subproblem = self.subproblem(region, &factors);
        let proposal = timed(&mut seconds, || subproblem.solve(precision, self.setup.watch.seconds_left()));
        self.effort.clarabel += seconds;
        self.work += self.model.iterate.nodes.len() * if proposal.is_ok() { 1 } else { FAILURE_COST };
        let proposal = proposal?;
        let baseline = self.merit(&proposal).baseline();
        Ok((Solved { proposal, baseline }, baseline.prediction))
    }

    fn try_step(&mut self, solved: &Solved, fraction: f64, tolerance: f64) -> (Trial, Option<Model>) {
        let [finest, loosest] = TRIAL_ACCURACY;
        let accuracy = (TRIAL_ACCURACY_SHARE * tolerance * self.scaling.reach).clamp(finest, loosest);
        let iterate = self.model.iterate.advanced(&self.setup.formulation, &solved.proposal.step, fraction);
        let model = self.model_of(iterate, accuracy).ok();
        let merit = model.as_ref().map(|model| self.merit(&solved.proposal).of(model));
        (solved.baseline.trial(merit, fraction), model)
    }

    fn accept(&mut self, Solved { proposal, baseline }: Solved, kept: Option<Model>, judgement: &Judgement) {
        let merit = self.merit(&proposal).of(kept.as_ref().unwrap_or(&self.model));
        if let Some(model) = kept {
            self.penalty.accept(&self.setup.formulation, &model, &self.scaling, judgement.trial.actual);
            self.model = model;
        }
        if self.penalty.is_condensed() {
            self.stiffness.learn(&proposal.step.parameters, &self.scaling.parameters);
        }
        (self.costates, self.limit_price) = (proposal.costates, proposal.limit_price);
        self.record(merit, baseline.prediction.virtual_control, judgement);
    }

    fn is_penalty_growing(&self) -> bool {
        self.penalty.is_growing()
    }
}
