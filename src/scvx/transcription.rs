//! A mission's legs on their meshes, as a problem for the loop: one cone program, one merit and one history.

use super::algorithm::{Convexifiable, FAILURE_COST, Judgement, Prediction};
use super::convex::coupling;
use super::convex::layout::Layout;
use super::convex::merit::Baseline;
use super::convex::subproblem::{Proposal, Subproblem};
use super::export;
use super::leg::Leg;
use super::mesh::discretize::Fidelity;
use super::mesh::iterate::{Iterate, LOG_MASS, Step};
use super::mesh::model::Model;
use super::mesh::scaling::Scaling;
use super::mesh::trace::trace;
use super::record::Iteration;
use super::region::index_log::IndexLog;
use super::region::nonlinearity::indices;
use super::region::trust_region::{Index, Nonlinearity, Region, Trial, TrustRegionRule};
use super::region::variant::Strategy;
use super::setup::Setup;
use super::start::first_mesh::as_asked;
use crate::formulation::Formulation;
use crate::formulation::legs::Legs;
use crate::formulation::options::{Linearization, RatioBaseline};
use crate::numerics::cone_program::{Answer, ConeProgram, Unsolved};
use crate::numerics::integrator::Diverged;
use crate::numerics::real::largest;
use crate::trajectory::control::Trajectory;
use crate::watch::Part;
use std::sync::Arc;

/// The integrator's tolerance on a guess, whose defects are far larger.
const GUESS_ACCURACY: f64 = 1e-3;
/// Its tolerance where the mesh changes, which must not add defects of its own.
pub const REMESH_ACCURACY: f64 = 1e-9;
/// Its tolerance on a trial, as a share of the gain that counts as none; and the range of that.
const TRIAL_ACCURACY_SHARE: f64 = 3e-2;
const TRIAL_ACCURACY: [f64; 2] = [1e-11, 1e-3];
/// The iterations times nodes that a run may spend. One that needs more is crawling along a valley.
const WORK: usize = 400_000;

/// A solved subproblem: a proposal for each leg, and the merit that their steps are measured from.
pub struct Solved {
    pub proposals: Vec<Proposal>,
    pub baseline: Baseline,
    /// What a second-order correction starts from.
    pub program: ConeProgram,
    pub answer: Answer,
    pub layouts: Vec<Layout>,
}

impl Solved {
    /// A share of the step of each leg.
    pub fn steps(&self, share: f64) -> Vec<Step> {
        self.proposals.iter().map(|own| own.step.times(share)).collect()
    }
}

pub struct Transcription<'a> {
    pub setup: Setup<'a>,
    pub legs: Vec<Leg<'a>>,
    /// What joins them, unless there is one with a given mass.
    tour: Option<&'a Legs>,
    /// The rule that may shape the region by segment and state.
    pub rule: Option<Arc<dyn TrustRegionRule>>,
    pub linearization: Linearization,
    /// The merit of the last trial, kept or not, where steps are measured from that.
    last_trial: Option<f64>,
    /// The number of this mesh, from 0.
    pub mesh: usize,
    /// The nodes of all subproblems so far.
    work: usize,
    pub history: Vec<Iteration>,
    pub index_log: IndexLog,
}

impl<'a> Transcription<'a> {
    pub fn new(setup: Setup<'a>, guess: Iterate, strategy: &Strategy) -> Result<Self, Diverged> {
        let scaling = Scaling::new(&setup.formulation, &guess, setup.options);
        Self::of_legs(setup, None, vec![((setup.formulation, guess), scaling)], strategy)
    }

    pub fn on_tour(
        setup: Setup<'a>,
        tour: &'a Legs,
        mut guesses: Vec<Iterate>,
        strategy: &Strategy,
    ) -> Result<Self, Diverged> {
        let formulations: Vec<_> = (0..guesses.len()).map(|leg| tour.formulation(leg, &setup.formulation)).collect();
        coupling::restore(tour, &setup.formulation, &mut guesses);
        let legs: Vec<_> = formulations.into_iter().zip(guesses).collect();
        let scalings = Scaling::of_legs(&legs, setup.options);
        Self::of_legs(setup, Some(tour), legs.into_iter().zip(scalings).collect(), strategy)
    }

    fn of_legs(
        setup: Setup<'a>,
        tour: Option<&'a Legs>,
        guesses: Vec<((Formulation<'a>, Iterate), Scaling)>,
        strategy: &Strategy,
    ) -> Result<Self, Diverged> {
        let linearization = setup.options.linearization;
        let leg = |((formulation, guess), scaling): ((Formulation<'a>, Iterate), Scaling)| {
            let guess = as_asked(&formulation, guess, setup.options, &scaling.sizes);
            Leg::new(
                formulation,
                guess,
                scaling,
                strategy.penalty.clone(),
                Fidelity { tolerance: GUESS_ACCURACY, linearization },
            )
        };
        let legs =
            setup.watch.timed(Part::Discretization, || guesses.into_iter().map(leg).collect::<Result<_, _>>())?;
        Ok(Self {
            setup,
            legs,
            tour,
            rule: Some(strategy.rule.clone()),
            linearization,
            last_trial: None,
            mesh: 0,
            work: 0,
            history: Vec::new(),
            index_log: IndexLog::new(strategy.clip),
        })
    }

    pub fn last_leg(&self) -> &Leg<'a> {
        &self.legs[self.legs.len() - 1]
    }

    /// The scaling of the cost, and the reach that all legs share.
    pub fn scaling(&self) -> &Scaling {
        &self.last_leg().scaling
    }

    pub fn nodes(&self) -> usize {
        self.legs.iter().map(|leg| leg.iterate().nodes.len()).sum()
    }

    pub fn revolutions(&self) -> f64 {
        self.legs.iter().map(|leg| leg.iterate().boundary.revolutions()).sum()
    }

    pub fn largest_defect(&self) -> f64 {
        largest(self.legs.iter().map(|leg| leg.model.largest_defect(&leg.scaling)))
    }

    fn fidelity(&self, tolerance: f64) -> Fidelity {
        Fidelity { tolerance, linearization: self.linearization }
    }

    /// Makes these iterates the references, on any meshes, unless one of them cannot be integrated.
    pub fn relinearize(&mut self, iterates: Vec<Iterate>, accuracy: f64) -> Result<(), Diverged> {
        let models = self.models_of(iterates, self.fidelity(accuracy))?;
        self.legs.iter_mut().zip(models).for_each(|(leg, model)| leg.adopt(model));
        self.last_trial = None;
        Ok(())
    }

    fn models_of(&self, iterates: Vec<Iterate>, fidelity: Fidelity) -> Result<Vec<Model>, Diverged> {
        let models = self.legs.iter().zip(iterates).map(|(leg, iterate)| leg.model_of(iterate, fidelity));
        self.setup.watch.timed(Part::Discretization, || models.collect())
    }

    /// The iterates after a step of each leg.
    pub fn advanced(&self, steps: &[Step]) -> Vec<Iterate> {
        let mut iterates: Vec<_> = self.legs.iter().zip(steps).map(|(leg, step)| leg.advanced(step)).collect();
        if let Some(tour) = self.tour {
            iterates[0].nodes[0].state[LOG_MASS] += steps[0].states[0][LOG_MASS];
            coupling::restore(tour, &self.setup.formulation, &mut iterates);
        }
        iterates
    }

    /// The control of the references, ready to be flown.
    pub fn trajectory(&self, accuracy: f64) -> Result<Trajectory, Diverged> {
        let own = |leg: &Leg| {
            Ok(export::trajectory(&leg.formulation, leg.iterate(), &trace(&leg.formulation, leg.iterate(), accuracy)?))
        };
        let mass_kg =
            self.legs[0].iterate().nodes[0].state[LOG_MASS].exp() * self.setup.formulation.mission.units.mass_kg;
        let launch = self.tour.and_then(|tour| tour.tour.launch.as_ref());
        Ok(Trajectory::joined(self.legs.iter().map(own).collect::<Result<_, _>>()?, launch.map(|_| mass_kg)))
    }

    /// The part of a tour's cost that belongs to no leg: its stays, and what makes it zero when no mass is spent.
    fn shared_cost<'i>(&self, iterates: impl Iterator<Item = &'i Iterate> + Clone) -> f64 {
        let (Some(tour), scaling) = (self.tour, self.scaling()) else { return 0.0 };
        let stays = coupling::stays(tour, &coupling::parameters_of(iterates));
        scaling.per_time * stays - scaling.per_log_mass * self.setup.formulation.mission.unspent_mass().ln()
    }

    /// The merit before the steps of these proposals, and what they promise.
    fn baseline(&mut self, proposals: &[Proposal]) -> Baseline {
        let own: Vec<_> = self.legs.iter().zip(proposals).map(|(leg, own)| leg.merit(own).baseline()).collect();
        self.legs.iter_mut().zip(&own).for_each(|(leg, own)| leg.virtual_control = own.prediction.virtual_control);
        let mut baseline: Baseline = own.into_iter().sum();
        if self.tour.is_some() {
            baseline.linear += self.shared_cost(self.legs.iter().map(Leg::iterate));
            let steps = Vec::from_iter(proposals.iter().map(|own| own.step.clone()));
            baseline.prediction.merit += self.shared_cost(self.advanced(&steps).iter());
        }
        if let Some(merit) = self.last_trial {
            baseline.linear = merit - baseline.square;
        }
        baseline
    }

    /// Whether what is left of the time or the work should go into making this iterate fly.
    pub fn is_late(&self) -> bool {
        self.setup.watch.is_late() || self.work > WORK
    }

    /// The rule's factors on one leg's region, and the index if it read one.
    fn factors(&self, leg: &Leg) -> (Vec<[f64; 6]>, Vec<[f64; 6]>) {
        let compute = |index: Index| indices(&leg.formulation, leg.iterate(), index, &leg.scaling.sizes);
        let nonlinearity = Nonlinearity::new(leg.model.segments.len(), &compute);
        let factors = self.rule.as_ref().map_or(Vec::new(), |rule| rule.factors(&nonlinearity));
        (factors, nonlinearity.into_last_read())
    }

    fn merit_of<'m>(
        &self,
        proposals: &[Proposal],
        models: impl Iterator<Item = &'m Model> + Clone,
        fraction: f64,
    ) -> f64 {
        let shared = self.shared_cost(models.clone().map(|model| &model.iterate));
        self.legs
            .iter()
            .zip(proposals)
            .zip(models)
            .map(|((leg, proposal), model)| leg.merit(proposal).of(model, fraction))
            .sum::<f64>()
            + shared
    }

    /// Adds an iteration that left the reference with this merit to the history.
    pub fn record(&mut self, merit: f64, virtual_control: f64, judgement: &Judgement) {
        let (mission, Judgement { region, trial, step_taken }) = (self.setup.formulation.mission, *judgement);
        self.history.push(Iteration {
            mesh: self.mesh,
            nodes: self.nodes(),
            cost: mission.as_stated(mission.in_user_units(merit * self.scaling().cost_unit)),
            final_mass_kg: self.last_leg().model.flown_log_mass().exp() * mission.units.mass_kg,
            defect: self.largest_defect(),
            virtual_control: virtual_control * self.scaling().delta_v,
            ratio: Some(trial.ratio()).filter(|ratio| trial.predicted > 0.0 && ratio.is_finite()),
            radius: Some(region.radius).filter(|radius| radius.is_finite()),
            step_weight: region.step_weight,
            step_taken,
        });
    }
}

impl Convexifiable for Transcription<'_> {
    type Proposal = Solved;
    type Candidate = Vec<(Model, Step)>;

    fn proceed(&mut self, iteration: usize) -> bool {
        let is_late = iteration > 0 && self.mesh > 0 && self.is_late();
        self.setup.watch.proceed("scvx", self.revolutions(), self.history.len()) && !is_late
    }

    fn solve(&mut self, region: Region, precision: f64) -> Result<(Solved, Prediction), Unsolved> {
        let (watch, mut program, radius) = (self.setup.watch, ConeProgram::default(), self.setup.options.radius);
        let (factors, indices): (Vec<_>, Vec<_>) =
            watch.timed(Part::Discretization, || self.legs.iter().map(|leg| self.factors(leg)).unzip());
        let subproblems: Vec<_> =
            self.legs.iter().zip(&factors).map(|(leg, own)| leg.add_to(&mut program, region, radius, own)).collect();
        if let Some(tour) = self.tour {
            coupling::add(
                &mut program,
                tour,
                &self.legs,
                &Vec::from_iter(subproblems.iter().map(Subproblem::variables)),
            );
        }
        let (update, origin) = self.add_secants(&mut program, &subproblems);
        let answer = watch.timed(Part::Clarabel, || program.solve(precision, watch.seconds_left()));
        self.work += self.nodes() * if answer.is_ok() { 1 } else { FAILURE_COST };

        let answer = answer?;
        let changes = Vec::from_iter(answer.variables.iter().zip(&origin).map(|(own, origin)| own - origin));
        let rest = update.rest(&answer);
        let mut proposals: Vec<_> =
            subproblems.iter().map(|subproblem| subproblem.read(&answer, &changes, &rest)).collect();
        let layouts = subproblems.into_iter().map(|own| own.layout).collect();
        proposals[0].cost_change += update.cost(&answer);

        if self.mesh == 0 {
            self.index_log.note(&self.legs, &indices, &factors, &proposals);
        }
        let baseline = self.baseline(&proposals);
        Ok((Solved { proposals, baseline, program, answer, layouts }, baseline.prediction))
    }

    fn try_step(&mut self, solved: &Solved, fraction: f64, tolerance: f64) -> (Trial, Option<Self::Candidate>) {
        let [finest, loosest] = TRIAL_ACCURACY;
        let fidelity =
            self.fidelity((TRIAL_ACCURACY_SHARE * tolerance * self.scaling().delta_v).clamp(finest, loosest));
        let steps = match self
            .setup
            .watch
            .timed(Part::Discretization, || self.trial_steps(solved, fraction, fidelity, tolerance))
        {
            Ok(steps) => steps,
            Err(refused) => return (refused, None),
        };
        let models = self.models_of(self.advanced(&steps), fidelity).ok();
        self.legs.iter_mut().zip(models.iter().flatten()).for_each(|(leg, trial)| leg.watch(trial, fidelity));
        let merit = models.as_ref().map(|models| self.merit_of(&solved.proposals, models.iter(), fraction));
        if self.setup.options.baseline == RatioBaseline::LastTrial && self.mesh == 0 {
            self.last_trial = merit.filter(|merit| merit.is_finite());
        }
        (solved.baseline.trial(merit, fraction), models.map(|models| models.into_iter().zip(steps).collect()))
    }

    fn accept(
        &mut self,
        Solved { proposals, baseline, .. }: Solved,
        kept: Option<Self::Candidate>,
        judgement: &Judgement,
    ) {
        let merit = match &kept {
            Some(kept) => self.merit_of(&proposals, kept.iter().map(|own| &own.0), 1.0),
            None => self.merit_of(&proposals, self.legs.iter().map(|leg| &leg.model), 1.0),
        };
        let (mut models, secants) = (kept.into_iter().flatten(), self.secants_kept());
        for (leg, proposal) in self.legs.iter_mut().zip(proposals) {
            self.setup.watch.timed(Part::Discretization, || leg.accept(proposal, models.next(), judgement, secants));
        }
        self.record(merit, baseline.prediction.virtual_control, judgement);
    }

    fn is_penalty_growing(&self) -> bool {
        self.legs.iter().any(|leg| leg.penalty.is_growing())
    }
}
