//! Rough runs of SCvx over the revolution counts.

use crate::scvx::Scvx;
use crate::scvx::start::guess::from_guess;
use crate::solve::candidates::counts::Counts;
use crate::solve::candidates::search::{COLD_START_DOUBT, Score, search};
use crate::solve::direct::{Direct, SPIRAL_REVOLUTIONS, score};
use crate::solve::warm_start::WarmStart;
use crate::trajectory::initial_guess::InitialGuess;

/// The share by which the count of a warm start may be off.
const WARM_START_DOUBT: f64 = 0.02;

/// Rough runs over the revolution counts, best first.
pub fn search_counts<'a>(direct: &Direct<'a>, warm_start: Option<&WarmStart>) -> Vec<Scvx<'a>> {
    let formulation = &direct.setup.formulation;
    let counts = match warm_start.filter(|start| start.is_fitted) {
        Some(start) => Counts::like(formulation, &start.initial.boundary),
        None => Counts::usual(formulation),
    };
    let (first, doubt) = warm_start
        .map_or((counts.likeliest, COLD_START_DOUBT), |start| (counts.index_near(start.revolutions), WARM_START_DOUBT));
    let tried = search(first, counts.indices.clone(), doubt, |index, incumbent, nearest: Option<&Option<Scvx>>| {
        let run = counts.boundary(index).and_then(|boundary| {
            let is_spiral = boundary.revolutions() > SPIRAL_REVOLUTIONS;
            let neighbour = nearest.and_then(Option::as_ref).filter(|_| is_spiral).map(Scvx::as_guess);
            let given =
                warm_start.filter(|start| index == first || is_spiral || start.is_fitted).map(|start| &start.initial);
            let warm = |initial: &InitialGuess| {
                direct.explore(from_guess(formulation, &boundary, direct.spacing(), initial), incumbent)
            };
            neighbour
                .as_ref()
                .or(given)
                .and_then(warm)
                .or_else(|| direct.explore(direct.first_guess(&boundary), incumbent))
        });
        (run.as_ref().map_or(Score::NONE, score), run)
    });
    tried.into_iter().filter_map(|tried| tried.2).collect()
}
