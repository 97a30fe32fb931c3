//! What takes SCvx along a curved valley: secants in its subproblems, and second-order corrections of its steps.
//!
//! A step along such a valley leaves defects of the size of its square, and the merit would refuse all but a tiny one:
//! the Maratos effect. So the subproblem's answer is moved by its response to those defects, which closes most of them.

use super::convex::subproblem::{Proposal, Subproblem};
use super::leg::Leg;
use super::mesh::discretize::{Fidelity, defects};
use super::mesh::iterate::{Iterate, State, Step};
use super::region::trust_region::Trial;
use super::transcription::{Solved, Transcription};
use crate::numerics::cone_program::ConeProgram;
use crate::numerics::integrator::Diverged;
use crate::numerics::quasi_newton::{Secant, Update};
use crate::numerics::response::Response;
use nalgebra::DVector;

/// A run that is still going after so many iterations is taken to be curved. From there it learns the curvature from its
/// steps, and corrects them.
const STRAIGHT_ITERATIONS: usize = 4;
/// The secants that are kept under a first-order hold and in bang-bang form. Each costs Clarabel two dense columns.
const SECANTS: [usize; 2] = [5, 10];
/// Secants times nodes. Along a long spiral each burn has its own curvature, which no few of them could tell.
const SECANT_NODES: usize = 6000;
/// A step whose defects weigh so many times its predicted gain is refused without being linearized.
const HOPELESS: f64 = 3.0;
/// Above this virtual control, a correction would only be taken up by it.
const CORRECTED_VIRTUAL_CONTROL: f64 = 1e-3;
/// The corrections of one step.
const MAX_CORRECTIONS: usize = 3;
/// Defects whose square is below this share of the predicted gain are left to the next subproblem.
const HARMLESS: f64 = 0.05;
/// A correction that leaves more than this share of the square is the last.
const CONTRACTION: f64 = 0.25;

impl Transcription<'_> {
    fn is_past_straight(&self) -> bool {
        self.legs[0].penalty.is_condensed() && self.history.len() >= STRAIGHT_ITERATIONS
    }

    /// How many secants each leg may keep.
    pub fn secants_kept(&self) -> usize {
        let most = SECANTS[usize::from(self.legs[0].iterate().switches.is_some())];
        if self.is_past_straight() { most.min(SECANT_NODES / self.nodes()) } else { 0 }
    }

    /// Updates a program by the secants that all legs have, and gives the values of its variables at the reference.
    pub fn add_secants(&self, program: &mut ConeProgram, subproblems: &[Subproblem]) -> (Update, DVector<f64>) {
        let zeros = DVector::zeros(program.variables(0));
        let count = self.legs.iter().map(|leg| leg.secants.len()).min().unwrap_or(0);
        let mut origin = zeros.clone();
        let mut secants = Vec::from_iter((0..count).map(|_| Secant { step: zeros.clone(), change: zeros.clone() }));
        for (leg, subproblem) in self.legs.iter().zip(subproblems) {
            subproblem.layout.write_origin(leg.iterate(), &mut origin);
            leg.secants
                .iter()
                .rev()
                .zip(secants.iter_mut().rev())
                .for_each(|(own, all)| subproblem.layout.write_secant(&leg.formulation, &leg.model, own, all));
        }
        (Update::new(program, &origin, secants), origin)
    }

    /// A fraction of each leg's step, corrected if need be; or its trial, if it is refused already.
    pub fn trial_steps(
        &self,
        solved: &Solved,
        fraction: f64,
        fidelity: Fidelity,
        tolerance: f64,
    ) -> Result<Vec<Step>, Trial> {
        let (baseline, is_wanted) =
            (solved.baseline, self.is_past_straight() || self.legs[0].iterate().switches.is_some());
        if !(is_wanted && baseline.prediction.virtual_control < CORRECTED_VIRTUAL_CONTROL) {
            return Ok(solved.steps(fraction));
        }
        let unflown = baseline.trial(None, fraction);
        let (steps, square) = self.corrected(solved, fraction, fidelity).map_err(|Diverged| unflown)?;
        let is_hopeless = square > baseline.square + HOPELESS * unflown.predicted.abs().max(tolerance);
        if is_hopeless { Err(Trial { actual: baseline.square - square, ..unflown }) } else { Ok(steps) }
    }

    /// The corrected steps, and the square of the defects that they leave beyond those foretold.
    fn corrected(&self, solved: &Solved, fraction: f64, fidelity: Fidelity) -> Result<(Vec<Step>, f64), Diverged> {
        let harmless = HARMLESS * solved.baseline.trial(None, fraction).predicted.abs();
        let (mut steps, mut response) = (solved.steps(fraction), None);
        let (mut surprises, mut square) = self.surprises(solved, &steps, fraction, fidelity)?;
        for _ in 0..MAX_CORRECTIONS {
            let new_response = || Response::new(&solved.program, &solved.answer);
            let Some(Some(response)) = (square > harmless).then(|| response.get_or_insert_with(new_response)) else {
                break;
            };
            let (each, mut next) = (|| self.legs.iter().zip(&solved.layouts).zip(&surprises), steps.clone());
            let changes = response.to(each().flat_map(|((leg, layout), own)| layout.bounds(&leg.model, own)));
            for (step, ((leg, layout), own)) in next.iter_mut().zip(each()) {
                step.add(&layout.step(&leg.formulation, &leg.model, &changes, own));
            }
            let Some((left, less)) =
                self.surprises(solved, &next, fraction, fidelity).ok().filter(|own| own.1 < square)
            else {
                break;
            };
            let is_slow = less > CONTRACTION * square;
            (steps, surprises, square) = (next, left, less);
            if is_slow {
                break;
            }
        }
        Ok((steps, square))
    }

    fn surprises(
        &self,
        solved: &Solved,
        steps: &[Step],
        fraction: f64,
        fidelity: Fidelity,
    ) -> Result<(Vec<Vec<State>>, f64), Diverged> {
        let of_leg = |((leg, proposal), iterate): ((&Leg, &Proposal), Iterate)| {
            let merit = leg.merit(proposal);
            let own = merit.surprises(defects(&leg.formulation, &iterate, fidelity)?.into_iter(), fraction);
            Ok((merit.square_of(&own), own))
        };
        let each = self.legs.iter().zip(&solved.proposals).zip(self.advanced(steps)).map(of_leg);
        let (squares, surprises): (Vec<f64>, _) = each.collect::<Result<_, _>>()?;
        Ok((surprises, squares.iter().sum()))
    }
}
