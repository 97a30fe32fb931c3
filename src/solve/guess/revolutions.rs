//! Lines between the elements of the two ends, over the revolution counts.

use super::miniature::Miniature;
use super::multi_start::with_further_starts;
use super::source::{Context, Source, Starts};
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::scvx::guess::from_guess;
use crate::solve::counts::Counts;
use crate::solve::direct::{Direct, SPIRAL_REVOLUTIONS, score};
use crate::solve::search::{COLD_START_DOUBT, Score, search};
use crate::solve::survey;
use crate::solve::warm_start::WarmStart;
use crate::trajectory::initial_guess::InitialGuess;

/// The share by which the count of a warm start may be off.
const WARM_START_DOUBT: f64 = 0.02;

pub struct Revolutions;

impl Source for Revolutions {
    fn name(&self) -> &'static str {
        "revolution counts"
    }

    fn applies(&self, problem: &Problem, _: &Context) -> bool {
        problem.mission.model.has_elements() && !survey::is_needed(&problem.mission)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        with_further_starts(direct, search_counts(direct, context.warm_start)).into()
    }
}

/// Rough runs over the revolution counts, best first.
pub fn search_counts<'a>(direct: &Direct<'a>, warm_start: Option<&WarmStart>) -> Vec<Scvx<'a>> {
    let formulation = &direct.setup.formulation;
    let counts = Counts::usual(formulation);
    let own = warm_start.is_none().then(|| from_miniature(direct, counts.revolutions(counts.likeliest))).flatten();
    let warm_start = warm_start.or(own.as_ref());
    let (first, doubt) = warm_start
        .map_or((counts.likeliest, COLD_START_DOUBT), |start| (counts.index_near(start.revolutions), WARM_START_DOUBT));
    let tried = search(first, counts.indices.clone(), doubt, |index, rival, nearest: Option<&Option<Scvx>>| {
        let run = counts.boundary(index).and_then(|boundary| {
            let is_spiral = boundary.revolutions() > SPIRAL_REVOLUTIONS;
            let neighbour = nearest.and_then(Option::as_ref).filter(|_| is_spiral).map(Scvx::as_guess);
            let given = warm_start.filter(|_| index == first || is_spiral).map(|start| &start.initial);
            let warm = |initial: &InitialGuess| {
                direct.explore(from_guess(formulation, &boundary, direct.spacing(), initial), rival)
            };
            neighbour.as_ref().or(given).and_then(warm).or_else(|| direct.explore(direct.first_guess(&boundary), rival))
        });
        (run.as_ref().map_or(Score::NONE, score), run)
    });
    tried.into_iter().filter_map(|tried| tried.2).collect()
}

fn from_miniature(direct: &Direct, revolutions: f64) -> Option<WarmStart> {
    let miniature = Miniature::of(direct.problem, revolutions)?;
    let runs = search_counts(&direct.on(&miniature.problem), None);
    runs.first().map(|run| miniature.enlarge(run.as_guess()))
}
