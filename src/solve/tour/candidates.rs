//! From the starts of a tour to its solution: a rough run of SCvx from each, and the best of those finished.

use super::starts::Start;
use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::direct::{Direct, score};
use crate::solve::finishing::finish::{best_of, conclude};
use crate::solve::objective::{in_user_units, objective_of};
use crate::solve::solution::Solution;
use rayon::prelude::*;

/// Runs are of one tour if each of their dates is within this angle of its leg's mean motion. On a long spiral the
/// angle is a share of the second number.
const SAME_TOUR: [f64; 2] = [0.5, 10.0];
/// A run is finished if its estimate is below the best tour that flies, once the mesh has been allowed this share.
const ESTIMATE_LOSS: f64 = 0.01;
/// The most runs that are finished.
const MAX_FINISHED: usize = 4;

/// A rough run, with the problem of its order.
pub struct Run<'a> {
    pub order: usize,
    pub direct: Direct<'a>,
    pub scvx: Scvx<'a>,
}

impl Run<'_> {
    fn is_like(&self, other: &Self) -> bool {
        let is_near = |(own, other): (&([f64; 2], f64), &([f64; 2], f64))| {
            let ((times, sweep), [angle, longest]) = (*own, SAME_TOUR);
            let radian = (times[1] - times[0]) / sweep.clamp(1.0, longest);
            (sweep - other.1).abs() < 2.0 * angle
                && (0..2).all(|side| (times[side] - other.0[side]).abs() < angle * radian)
        };
        self.order == other.order && self.scvx.spans().iter().zip(&other.scvx.spans()).all(is_near)
    }
}

/// The problem of a start: that of its order, with its retrograde legs.
pub fn problem_of(start: &Start, orders: &[Problem]) -> Problem {
    let mut problem = orders[start.order].clone();
    problem.legs.iter_mut().for_each(|legs| legs.retrograde = start.retrograde.clone());
    problem
}

/// Adds a run from each start with its problem, and keeps those that differ, best first. Once time is short, only the
/// first start is run.
pub fn add_runs<'a>(runs: &mut Vec<Run<'a>>, direct: &Direct<'a>, starts: &'a [(Start, Problem)]) {
    let run = |(index, (start, problem)): (usize, &'a (Start, Problem))| {
        let direct = Some(direct.of(problem)).filter(|_| index == 0 || !direct.setup.watch.is_late())?;
        Some(Run { order: start.order, direct, scvx: start.run(&direct)? })
    };
    let mut all = std::mem::take(runs);
    all.par_extend(starts.par_iter().enumerate().filter_map(run));
    all.order_by(|a, b| score(&a.scvx).compare(&score(&b.scvx)));
    for run in all {
        if !runs.iter().any(|better| better.is_like(&run)) {
            runs.push(run);
        }
    }
}

/// Finishes the runs in turn, as long as one could still be the best.
pub fn finish(runs: Vec<Run>) -> Option<Solution> {
    let mut solutions = Vec::new();
    for Run { direct, scvx, .. } in runs.into_iter().take(MAX_FINISHED) {
        let best = solutions.iter().map(objective_of).fold(f64::INFINITY, f64::min);
        let estimate = || in_user_units(&direct.problem.mission, scvx.extrapolated_objective());
        if best.is_infinite()
            || scvx.is_feasible() && estimate() * (1.0 - ESTIMATE_LOSS) < best && !direct.setup.watch.is_late()
        {
            solutions.push(conclude(&direct, vec![scvx]));
        }
    }
    best_of(solutions)
}
