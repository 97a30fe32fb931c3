//! Second-order corrections of a step.
//!
//! A step along a curved valley leaves defects of the size of its square, and the merit would refuse all but a tiny one:
//! the Maratos effect. So the subproblem's answer is moved by its response to those defects, which closes most of them.

use super::convex::subproblem::Proposal;
use super::leg::Leg;
use super::mesh::discretize::{Fidelity, defects};
use super::mesh::iterate::{Iterate, State, Step};
use super::transcription::{Solved, Transcription};
use crate::numerics::cone_program::Response;
use crate::numerics::integrator::Diverged;

const MAX_CORRECTIONS: usize = 3;
/// Defects whose square is below this share of the predicted gain are left to the next subproblem.
const HARMLESS: f64 = 0.05;
/// A correction that leaves more than this share of the square is the last.
const CONTRACTION: f64 = 0.25;

impl Transcription<'_> {
    /// A fraction of each leg's step as corrected, and the square of the defects that they leave beyond those foretold.
    pub fn corrected(&self, solved: &Solved, fraction: f64, fidelity: Fidelity) -> Result<(Vec<Step>, f64), Diverged> {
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
