//! SCvx at work on one candidate: the loop, the transcription that it improves, and what the two can tell.

use super::algorithm::{Algorithm, BINDING, Goal, Outcome, Steps, VALLEY_WEIGHT};
use super::export;
use super::leg::Leg;
use super::mesh::bang_bang::from_hold;
use super::mesh::iterate::{Iterate, LOG_MASS, Node, SIZE};
use super::record::ScvxReport;
use super::region::trust_region::Proximal;
use super::region::variant::{CONDENSED_WEIGHT, Strategy, condensed};
use super::setup::Setup;
use super::start::first_mesh::pinned;
use super::transcription::{REMESH_ACCURACY, Transcription};
use crate::formulation::BoundaryParameters;
use crate::formulation::legs::Legs;
use crate::formulation::options::{Linearization, RatioBaseline};
use crate::numerics::integrator::Diverged;
use crate::trajectory::initial_guess::InitialGuess;
use std::sync::Arc;

/// What the merit may be off by through the integrator's and Clarabel's errors.
const MERIT_ERROR: f64 = 1e-6;
/// The heaviest step weight that is taken over to another mesh.
pub const MAX_FIRST_WEIGHT: f64 = 3.0;
/// Waypoints nearer to each other than this angle make one node.
const LEAST_SEGMENT: f64 = 0.02;
/// No price of virtual control is taken over above this.
const MAX_PENALTY: f64 = 1e4;

/// A run can be stopped, looked at, and taken further.
pub struct Scvx<'a> {
    pub(super) algorithm: Algorithm,
    pub(super) transcription: Transcription<'a>,
}

impl<'a> Scvx<'a> {
    pub fn new(setup: Setup<'a>, guess: Iterate) -> Result<Self, Diverged> {
        let strategy = Strategy::new(&setup);
        Ok(Self::of(Transcription::new(setup, guess, &strategy)?, strategy))
    }

    /// A run on a tour, from a guess for each leg that has the mass with which it starts.
    pub fn on_tour(setup: Setup<'a>, tour: &'a Legs, guesses: Vec<Iterate>) -> Result<Self, Diverged> {
        let strategy = Strategy::new(&setup);
        Ok(Self::of(Transcription::on_tour(setup, tour, guesses, &strategy)?, strategy))
    }

    fn of(transcription: Transcription<'a>, Strategy { rule, penalty, .. }: Strategy) -> Self {
        let (options, delta_v) = (transcription.setup.options, transcription.scaling().delta_v);
        let mut algorithm = Algorithm::new(rule, if penalty.is_condensed() { Steps::LineSearch } else { Steps::Whole });
        algorithm.trusts_next_step = options.keeps_first_step;
        algorithm.convergence.absolute_unit = options.thesis_units.map(|units| units.speed / delta_v);
        algorithm.convergence.stops_at_a_loss = options.baseline == RatioBaseline::LastTrial;
        Self { algorithm, transcription }
    }

    /// A run in bang-bang form from an initial guess that has costates, with a node at each of its waypoints.
    pub fn from_duals(setup: Setup<'a>, initial: &InitialGuess) -> Result<Self, Diverged> {
        let (formulation, points) = (&setup.formulation, export::points_of(&setup.formulation, initial));
        let mut kept = Vec::from_iter(points.iter().zip(&initial.waypoints));
        kept.dedup_by(|next, last| next.0.at - last.0.at < LEAST_SEGMENT * last.0.radian(formulation));
        let mut run =
            Self::new(setup, pinned(formulation, &initial.boundary, kept.iter().map(|own| *own.0).collect()))?;
        let (leg, final_mass) = (&mut run.transcription.legs[0], points[points.len() - 1].state[LOG_MASS].exp());
        leg.costates =
            kept.iter().map(|own| export::costate_of(formulation, own.1, &leg.scaling, final_mass)).collect();
        leg.update_adjoint()?;
        let iterate = from_hold(formulation, leg.iterate(), &points, &leg.adjoint);
        run.restart_as_proximal(None, Steps::Extending);
        run.transcription.relinearize(vec![iterate], REMESH_ACCURACY)?;
        Ok(run)
    }

    pub fn setup(&self) -> Setup<'a> {
        self.transcription.setup
    }

    /// Goes on with the default variant, whatever it was, on the next mesh and with this step weight or the last.
    pub(super) fn restart_as_proximal(&mut self, step_weight: Option<f64>, steps: Steps) {
        let (old, transcription) = (&self.algorithm, &mut self.transcription);
        let first_weight = step_weight.unwrap_or(old.region.step_weight.clamp(VALLEY_WEIGHT, MAX_FIRST_WEIGHT));
        let mut algorithm = Algorithm::new(Arc::new(Proximal { first_weight }), steps);
        algorithm.convergence.predict(old.convergence.merit, old.convergence.virtual_control);
        self.algorithm = algorithm;
        (transcription.rule, transcription.linearization) = (None, Linearization::Exact);
        transcription.mesh += 1;
        for leg in &mut transcription.legs {
            leg.secants.clear();
            leg.penalty = condensed(&leg.formulation, leg.penalty.limit_weight().clamp(CONDENSED_WEIGHT, MAX_PENALTY));
        }
    }

    /// Runs the loop on the mesh at hand. The goal's incumbent is an [`objective`](Self::objective).
    pub fn converge(&mut self, goal: Goal) -> Outcome {
        let max_iterations = goal.max_iterations.min(self.transcription.setup.options.max_iterations);
        let incumbent = goal.incumbent / self.transcription.scaling().cost_unit;
        self.algorithm.run(&mut self.transcription, Goal { max_iterations, incumbent, ..goal })
    }

    /// Raises the price of virtual control, for a transfer so near the engine's limit that the usual one is too low.
    pub fn raise_penalty(&mut self, factor: f64) {
        self.transcription.legs.iter_mut().for_each(|leg| leg.penalty.multiply_weight(factor));
        self.algorithm.convergence.gain_left = f64::INFINITY;
    }

    pub fn is_feasible(&self) -> bool {
        self.algorithm.convergence.is_feasible()
    }

    /// Whether the curvature that linearization drops has shown in the ratio. The cost then has flat valleys, in
    /// which a small predicted gain means little, and often several optima.
    pub fn is_curved(&self) -> bool {
        self.algorithm.convergence.is_curved() || !self.transcription.legs[0].secants.is_empty()
    }

    /// Whether so much virtual control is left that no finer mesh or higher price would remove it.
    pub fn is_hopeless(&self) -> bool {
        self.algorithm.convergence.is_hopeless()
    }

    /// The canonical delta-v or flight time, with the price of any virtual control, or of the defects of a run that is
    /// astray.
    pub fn objective(&self) -> f64 {
        let convergence = &self.algorithm.convergence;
        (if convergence.is_astray() { convergence.last_gain } else { convergence.merit })
            * self.transcription.scaling().cost_unit
    }

    /// The objective that this iterate is sure to reach once its defects are closed.
    pub fn objective_bound(&self) -> f64 {
        let convergence = &self.algorithm.convergence;
        (convergence.merit + convergence.gain_left + MERIT_ERROR) * self.transcription.scaling().cost_unit
    }

    pub fn boundary(&self) -> &BoundaryParameters {
        &self.transcription.legs[0].iterate().boundary
    }

    /// The first leg, which but for a tour is the only one, with its costates.
    pub fn as_guess(&self) -> InitialGuess {
        self.leg_as_guess(&self.transcription.legs[0])
    }

    pub fn legs_as_guesses(&self) -> Vec<InitialGuess> {
        self.transcription.legs.iter().map(|leg| self.leg_as_guess(leg)).collect()
    }

    fn leg_as_guess(&self, leg: &Leg) -> InitialGuess {
        let final_mass = self.transcription.last_leg().iterate().last().state[LOG_MASS].exp();
        export::as_guess(&leg.formulation, leg.iterate(), &leg.costates, &leg.scaling, final_mass)
    }

    pub fn iterates(&self) -> Vec<Iterate> {
        self.transcription.legs.iter().map(|leg| leg.iterate().clone()).collect()
    }

    /// What the ends of each leg leave free, as it is now.
    pub fn boundaries(&self) -> impl Iterator<Item = &BoundaryParameters> {
        self.transcription.legs.iter().map(|leg| &leg.iterate().boundary)
    }

    /// Those of all legs.
    pub fn revolutions(&self) -> f64 {
        self.transcription.revolutions()
    }

    /// The share of the flight for which full thrust would give the impulse of the first leg.
    pub fn duty(&self) -> f64 {
        let Leg { formulation, model, .. } = &self.transcription.legs[0];
        let throttle = |node: &Node| node.throttle(formulation);
        let burning = |pair: &[Node]| {
            throttle(&pair[0]).midpoint(throttle(&pair[1])) * (pair[1].time(formulation) - pair[0].time(formulation))
        };
        model.iterate.nodes.windows(2).map(burning).sum::<f64>() / model.iterate.duration(formulation)
    }

    /// What the canonical propellant, time or goal's cost gains for a unit of slack in each of the user's relations. Those
    /// of the pointing bounds are as old as the adjoints.
    pub fn prices(&self) -> Vec<f64> {
        let (last, legs) = (self.transcription.last_leg(), &self.transcription.legs);
        let (mission, final_mass) = (last.formulation.mission, last.iterate().last().state[LOG_MASS].exp());
        let unit = export::costate_units(mission.objective, &last.scaling, final_mass).0;
        let price = |index: usize| {
            legs.iter().flat_map(|leg| [&leg.prices, &leg.adjoint.prices]).filter_map(|own| own.get(index)).sum::<f64>()
        };
        (0..mission.relations.len()).map(|index| unit * price(index)).collect()
    }

    /// Whether a relation that the shooter does not know has a price.
    pub fn is_constrained(&self) -> bool {
        self.transcription.legs.iter().any(|leg| {
            leg.prices
                .iter()
                .take(leg.formulation.mission.relations.len())
                .any(|&price| price * leg.scaling.delta_v > BINDING)
        })
    }

    /// The leg that needs most virtual control.
    pub fn hardest_leg(&self) -> usize {
        let legs = self.transcription.legs.iter().enumerate();
        legs.max_by(|a, b| a.1.virtual_control.total_cmp(&b.1.virtual_control)).map_or(0, |leg| leg.0)
    }

    pub fn report(&self) -> ScvxReport {
        let Transcription { setup, legs, history, index_log, .. } = &self.transcription;
        let (units, departure) =
            (&setup.formulation.mission.units, legs[0].iterate().nodes[0].time(&legs[0].formulation));
        let nodes = legs.iter().flat_map(|leg| leg.iterate().nodes.iter().map(move |node| (&leg.formulation, node)));
        let gaps = nodes.map(|(own, node)| (node.control[SIZE] - node.control.xyz().norm()) / node.thrust_bound(own));
        let mut throttle: Vec<[f64; 2]> = Vec::new();
        for leg in legs {
            let points = export::points(&leg.formulation, leg.iterate(), &leg.costates);
            let day = |node: &Node| units.days(node.time(&leg.formulation) - departure);
            // The engine is off at a stop.
            let stay = throttle
                .last()
                .filter(|_| !setup.formulation.mission.stops().is_empty())
                .map(|last| [[last[0], 0.0], [day(&points[0].0).max(last[0]), 0.0]]);
            throttle.extend(stay.into_iter().flatten());
            throttle.extend(points.iter().map(|(node, _)| [day(node), node.throttle(&leg.formulation)]));
        }
        ScvxReport {
            final_mass_kg: self.transcription.last_leg().iterate().last().state[LOG_MASS].exp() * units.mass_kg,
            nodes: self.transcription.nodes(),
            iterations: history.len(),
            relaxation_gap: gaps.fold(0.0, f64::max),
            throttle,
            history: history.clone(),
            nonlinearity: index_log.report(),
        }
    }
}
