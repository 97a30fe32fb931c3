//! One leg of a transcription: its reference on a mesh, its penalty and its duals.

use super::algorithm::Judgement;
use super::convex::merit::Merit;
use super::convex::parameter_weights::ParameterWeights;
use super::convex::penalty::Penalty;
use super::convex::secants::{carry_over, secant};
use super::convex::subproblem::{Proposal, Subproblem, Terms};
use super::convex::switching::Duals;
use super::mesh::adjoint::Adjoint;
use super::mesh::bang_bang::steer;
use super::mesh::discretize::Fidelity;
use super::mesh::iterate::{Iterate, State, Step};
use super::mesh::limits::{self, Limit, near_limits};
use super::mesh::model::Model;
use super::mesh::scaling::Scaling;
use super::region::trust_region::Region;
use crate::formulation::Formulation;
use crate::numerics::cone_program::ConeProgram;
use crate::numerics::integrator::Diverged;
use crate::numerics::quasi_newton::Secant;

/// A step whose ratio is this near to one has nothing to teach.
const FORETOLD: f64 = 0.1;

#[derive(Clone)]
pub struct Leg<'a> {
    pub formulation: Formulation<'a>,
    pub penalty: Penalty,
    pub scaling: Scaling,
    pub model: Model,
    pub parameter_weights: ParameterWeights,
    /// Of the last steps, from the oldest.
    pub secants: Vec<Secant>,
    /// From the last subproblem.
    pub costates: Vec<State>,
    pub virtual_control: f64,
    /// What the cost gains for a unit of slack in each of the mission's constraints.
    pub prices: Vec<f64>,
    /// What those say along the reference. Only the bang-bang form keeps it up to date.
    pub adjoint: Adjoint,
}

impl<'a> Leg<'a> {
    pub fn new(
        formulation: Formulation<'a>,
        guess: Iterate,
        scaling: Scaling,
        penalty: Penalty,
        fidelity: Fidelity,
    ) -> Result<Self, Diverged> {
        let model = Model::new(&formulation, guess, &scaling, fidelity)?;
        let short_period = if penalty.is_condensed() {
            ParameterWeights::of_a_phase(model.iterate.boundary.revolutions())
        } else {
            0.0
        };
        let (parameter_weights, costates) =
            (ParameterWeights::new(model.ends.len(), short_period), vec![State::zeros(); model.iterate.nodes.len()]);
        Ok(Self {
            formulation,
            penalty,
            scaling,
            model,
            parameter_weights,
            secants: Vec::new(),
            costates,
            virtual_control: 0.0,
            prices: Vec::new(),
            adjoint: Adjoint::default(),
        })
    }

    pub fn iterate(&self) -> &Iterate {
        &self.model.iterate
    }

    pub fn model_of(&self, iterate: Iterate, fidelity: Fidelity) -> Result<Model, Diverged> {
        Model::new(&self.formulation, iterate, &self.scaling, fidelity)
    }

    /// Makes a model the reference, on any mesh.
    pub fn adopt(&mut self, model: Model) {
        carry_over(&mut self.secants, &self.model.iterate, &model.iterate);
        self.model = model;
        if self.costates.len() != self.iterate().nodes.len() {
            self.costates = self.iterate().nodes.iter().map(|node| self.adjoint.at(node.at).costate).collect();
        }
    }

    pub fn new_adjoint(&self) -> Result<Adjoint, Diverged> {
        Adjoint::new(&self.formulation, &self.model, &self.costates)
    }

    pub fn update_adjoint(&mut self) -> Result<(), Diverged> {
        self.adjoint = self.new_adjoint()?;
        Ok(())
    }

    /// The iterate after a step. A direction that has no effect follows the primer, for when a burn comes.
    pub fn advanced(&self, step: &Step) -> Iterate {
        let mut next = self.iterate().advanced(&self.formulation, step);
        for (index, node) in next.nodes.iter_mut().enumerate().filter(|_| self.iterate().switches.is_some()) {
            if self.model.segments_at(index).iter().all(|segment| !segment.is_powered && segment.switches.is_empty()) {
                steer(&self.formulation, node, &self.adjoint);
            }
        }
        next
    }

    /// Adds the leg's subproblem to a program, with these half-widths at radius one and these factors on the region.
    pub fn add_to(
        &self,
        program: &mut ConeProgram,
        region: Region,
        radius: [f64; 6],
        factors: &[[f64; 6]],
    ) -> Subproblem<'_> {
        let duals = Duals { costates: &self.costates, adjoint: &self.adjoint };
        let terms = Terms {
            penalty: &self.penalty,
            region,
            radius,
            factors,
            parameter_weights: &self.parameter_weights.weights,
            duals,
        };
        Subproblem::new(program, &self.formulation, &self.model, &self.scaling, &terms)
    }

    pub fn merit<'b>(&'b self, proposal: &'b Proposal) -> Merit<'b> {
        let Self { formulation, scaling, penalty, model, .. } = self;
        Merit { formulation, scaling, penalty, reference: model, proposal }
    }

    /// Watches the segments on which a trial broke a constraint that its subproblem did not hold there.
    pub fn watch(&mut self, trial: &Model, fidelity: Fidelity) {
        let Model { iterate, limits, .. } = &mut self.model;
        let mut is_new = false;
        let constraints = self.formulation.mission.constraints().count();
        // A drift of the phase breaks many segments in a row, and holding the worst holds them all.
        let is_worst = |index: usize, own: &Limit| {
            let sides = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|side| trial.limits.get(side));
            !sides.filter(|side| side.constraint == own.constraint).any(|side| side.excess() > own.excess())
        };
        let is_broken = |&(index, own): &(usize, &Limit)| {
            own.excess() > 0.0
                && own.constraint < constraints
                && (!own.is_phased(self.formulation.mission) || is_worst(index, own))
        };
        for (_, broken) in trial.limits.iter().enumerate().filter(is_broken) {
            let bit = |limit: &Limit| limits::bit(self.formulation.mission, limit.constraint);
            if !limits.iter().any(|limit| (limit.node, bit(limit)) == (broken.node, bit(broken))) {
                let watched = &mut iterate.nodes[broken.node].watched;
                (is_new, *watched) = (is_new || *watched & bit(broken) == 0, *watched | bit(broken));
            }
        }
        if is_new && let Ok(more) = near_limits(&self.formulation, iterate, &self.scaling, fidelity) {
            *limits = more;
        }
    }

    /// Takes over the duals of a proposal, and the model of its step if that was kept. It keeps up to so many secants.
    pub fn accept(&mut self, proposal: Proposal, kept: Option<(Model, Step)>, judgement: &Judgement, secants: usize) {
        if let Some((model, step)) = kept {
            if secants > 0 && (judgement.trial.ratio() - 1.0).abs() > FORETOLD {
                self.secants.push(secant(&self.formulation, [&self.model, &model], &step, &proposal.multipliers));
            }
            self.penalty.accept(&self.formulation, &model, &self.scaling, judgement.trial.actual);
            self.model = model;
        }
        self.secants.drain(..self.secants.len().saturating_sub(secants));
        if self.penalty.is_condensed() {
            self.parameter_weights.learn(&proposal.step.parameters, &self.scaling.parameters);
        }
        self.prices = proposal.prices;
        if self.iterate().switches.is_none() {
            self.costates = proposal.costates;
        } else {
            // The duals give the next subproblem its curvature, so they go only as far as the step that they belong to.
            let share = judgement.step_taken.min(1.0);
            self.costates.iter_mut().zip(&proposal.costates).for_each(|(old, new)| *old = old.lerp(new, share));
            // The reference has been flown more closely than this, and failing that the last adjoint still serves.
            let _ = self.update_adjoint();
        }
    }
}
