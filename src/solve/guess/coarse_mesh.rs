//! The revolution counts of a plain transfer, told apart by their extremals rather than by SCvx.
//!
//! Between fixed ends, with an engine that is neither idle nor at its limit, the problem of each count is nearly
//! convex. A few subproblems on half the nodes then start the shooter, which costs less than one more on the whole
//! mesh. At any sign that the transfer is not so plain this source gives nothing, and the search starts anew.

use super::source::{Context, Source, Starts};
use crate::formulation::options::{Guess, ScvxOptions};
use crate::indirect::{Effort, Shooter};
use crate::mission::Objective;
use crate::problem::Problem;
use crate::scvx::start::guess::{Spacing, from_line};
use crate::scvx::{Goal, Scvx};
use crate::solve::candidates::counts::Counts;
use crate::solve::candidates::search::{COLD_START_DOUBT, Score, search_on};
use crate::solve::direct::{Direct, SPIRAL_REVOLUTIONS, score};
use crate::solve::finishing::candidate_run::CandidateRun;
use crate::solve::finishing::finish::{best_of, conclude_by};
use crate::solve::settings::Method;
use crate::solve::solution::{Solution, Status};

/// The share of the objective by which a count may trail the best and owe it all to this mesh.
const MESH_LOSS: f64 = 0.05;
/// A run stops once less than this share of its objective is left to gain.
const TOLERANCE: f64 = 0.02;
/// The subproblems of a run: of one that only has to start the shooter, and of one that is compared with others.
const ALONE_ITERATIONS: usize = 2;
const RANKING_ITERATIONS: usize = 5;
/// The shares of the flight for which the engine may be on. Below the first, burns fall between these nodes. And they
/// waste up to a tenth of the thrust, so a count that is out of their reach costs more than any below the second.
const DUTIES: [f64; 2] = [0.3, 0.8];

pub struct CoarseMesh;

impl Source for CoarseMesh {
    fn name(&self) -> &'static str {
        "coarse mesh"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let (mission, formulation) = (&problem.mission, problem.formulation());
        let is_first = context.warm_start.is_none() && context.averaged.is_none() && !context.has_flown();
        let is_unasked = context.method == Method::Auto && problem.scvx == ScvxOptions::usual(mission);
        let is_fixed = mission.first_parameters([0.0; 2]).is_empty() && mission.forced_coasts.is_empty();
        let is_short = |counts: Counts| counts.revolutions(counts.likeliest) < SPIRAL_REVOLUTIONS;
        let may_coast = mission.objective == Objective::MinFuel && mission.model.has_elements();
        is_first && is_unasked && is_fixed && may_coast && is_short(Counts::usual(&formulation))
    }

    fn is_a_shortcut(&self) -> bool {
        true
    }

    fn starts<'a>(&self, direct: &Direct<'a>, _: &Context) -> Starts<'a> {
        let hasty = Direct { shooter: Shooter { effort: Effort::Once, ..direct.shooter }, ..*direct };
        let failure = |reason: &str| Solution::not_found(direct.problem, direct.method, reason.into());
        let finish = |runs: &mut [Scvx]| optimum(&hasty, runs).unwrap_or_else(failure);
        Starts {
            solution: Some(conclude_by(direct, rough_runs(direct).unwrap_or_default(), finish)),
            ..Starts::default()
        }
    }
}

/// The best extremal of the runs that could have it, which come best first.
fn optimum(direct: &Direct, runs: &mut [Scvx]) -> Result<Solution, &'static str> {
    let best = runs.first().filter(|best| is_plain(best)).ok_or("the engine is too idle or too busy for this mesh")?;
    let bar = best.objective() * (1.0 + MESH_LOSS);
    let candidates = runs.iter_mut().take_while(|run| run.is_feasible() && run.objective() < bar);
    let shoot = |run| Some(CandidateRun::new(direct, run).solution()).filter(|found| found.status == Status::Optimal);
    candidates.map(shoot).collect::<Option<_>>().and_then(best_of).ok_or("the shooter did not converge at once")
}

fn is_plain(run: &Scvx) -> bool {
    run.is_feasible() && (DUTIES[0]..DUTIES[1]).contains(&run.duty())
}

/// The runs of the counts. The likeliest is left alone if its engine is idle, as that of any better count is too.
fn rough_runs<'a>(direct: &Direct<'a>) -> Option<Vec<Scvx<'a>>> {
    let (formulation, counts) = (&direct.setup.formulation, Counts::usual(&direct.setup.formulation));
    let is_alone = counts.indices.start() == counts.indices.end();
    let max_iterations = if is_alone { ALONE_ITERATIONS } else { RANKING_ITERATIONS };
    let run = |index: usize, incumbent: f64| {
        let guess = from_line(formulation, &counts.boundary(index)?, Spacing::Coarse, Guess::TimedLine, None);
        let mut run = Scvx::new(direct.setup, guess).ok()?;
        run.converge(Goal { tolerance: TOLERANCE, max_iterations, incumbent: incumbent * (1.0 + MESH_LOSS) });
        Some(run)
    };
    let likeliest = run(counts.likeliest, f64::INFINITY)?;
    if likeliest.is_feasible() && likeliest.duty() < DUTIES[0] {
        return Some(vec![likeliest]);
    }
    let scored = |run: Option<Scvx<'a>>| (run.as_ref().map_or(Score::NONE, score), run);
    let first = (counts.likeliest, scored(Some(likeliest)));
    let tried =
        search_on(first, counts.indices.clone(), COLD_START_DOUBT, |index, incumbent, _| scored(run(index, incumbent)));
    tried.into_iter().map(|tried| tried.2).collect()
}
