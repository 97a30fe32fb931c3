//! One leg of a transcription: its reference on a first-order-hold mesh, its penalty and its duals.

use super::discretize::{Fidelity, Trace, trace};
use super::iterate::{Iterate, State};
use super::merit::Merit;
use super::model::Model;
use super::penalty::Penalty;
use super::scaling::Scaling;
use super::stiffness::Stiffness;
use super::subproblem::{Proposal, Subproblem, Terms};
use super::trust_region::Region;
use super::{forced_coasts, mesh};
use crate::formulation::Formulation;
use crate::numerics::cone_program::ConeProgram;
use crate::numerics::integrator::Diverged;

pub struct Leg<'a> {
    pub formulation: Formulation<'a>,
    pub penalty: Penalty,
    pub scaling: Scaling,
    pub model: Model,
    stiffness: Stiffness,
    /// From the last subproblem.
    pub costates: Vec<State>,
    pub virtual_control: f64,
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
        let ripple = if penalty.is_condensed() { Stiffness::ripple(model.iterate.boundary.revolutions()) } else { 0.0 };
        let (stiffness, costates) =
            (Stiffness::new(model.ends.len(), ripple), vec![State::zeros(); model.iterate.nodes.len()]);
        let mut leg = Self { formulation, penalty, scaling, model, stiffness, costates, virtual_control: 0.0 };
        leg.follow_forced_coasts(0.0, fidelity)?;
        Ok(leg)
    }

    pub fn iterate(&self) -> &Iterate {
        &self.model.iterate
    }

    pub fn model_of(&self, iterate: Iterate, fidelity: Fidelity) -> Result<Model, Diverged> {
        Model::new(&self.formulation, iterate, &self.scaling, fidelity)
    }

    /// Makes an iterate the reference, on any mesh.
    pub fn relinearize(&mut self, iterate: Iterate, fidelity: Fidelity) -> Result<(), Diverged> {
        self.model = self.model_of(iterate, fidelity)?;
        self.costates.resize(self.model.iterate.nodes.len(), self.costates[0]);
        Ok(())
    }

    pub fn trace(&self, tolerance: f64) -> Result<Vec<Trace>, Diverged> {
        trace(&self.formulation, self.iterate(), tolerance)
    }

    /// The cost that each segment loses against a finer mesh.
    pub fn losses(&self, traces: &[Trace]) -> Vec<f64> {
        mesh::losses(&self.formulation, self.iterate(), traces, &self.costates)
    }

    /// Puts the edges of the forced coasts back on the path, if any is off it by more than `misfit`.
    pub fn follow_forced_coasts(&mut self, misfit: f64, fidelity: Fidelity) -> Result<(), Diverged> {
        if forced_coasts::misfit(&self.formulation, self.iterate()) > misfit {
            let fitted = forced_coasts::fit(&self.formulation, self.iterate(), &self.trace(fidelity.tolerance)?);
            self.relinearize(fitted, fidelity)?;
        }
        Ok(())
    }

    /// Adds the leg's subproblem to a program, with these half-widths at radius one and these factors on the region.
    pub fn add_to(
        &self,
        program: &mut ConeProgram,
        region: Region,
        radius: [f64; 6],
        factors: &[[f64; 6]],
    ) -> Subproblem<'_> {
        let terms = Terms { penalty: &self.penalty, region, radius, factors, stiffness: &self.stiffness.weights };
        Subproblem::new(program, &self.formulation, &self.model, &self.scaling, &terms)
    }

    pub fn merit<'b>(&'b self, proposal: &'b Proposal) -> Merit<'b> {
        let Self { formulation, scaling, penalty, model, .. } = self;
        Merit { formulation, scaling, penalty, reference: model, proposal }
    }

    /// Takes over the duals of a proposal, and the model of its step if that was kept and gained `gain`.
    pub fn accept(&mut self, proposal: Proposal, kept: Option<Model>, gain: f64) {
        if let Some(model) = kept {
            self.penalty.accept(&self.formulation, &model, &self.scaling, gain);
            self.model = model;
        }
        if self.penalty.is_condensed() {
            self.stiffness.learn(&proposal.step.parameters, &self.scaling.parameters);
        }
        self.costates = proposal.costates;
    }
}
