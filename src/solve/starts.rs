//! Where SCvx starts from: across revolution counts, across dates, or from several passages between two primaries.

use super::counts::Counts;
use super::direct::{Direct, SPIRAL_REVOLUTIONS, score};
use super::miniature::Miniature;
use super::multi_start::is_same_valley;
use super::search::{COLD_START_DOUBT, Score, search};
use super::survey;
use super::warm_start::WarmStart;
use crate::scvx::Scvx;
use crate::scvx::blend::{PASSAGES, from_coasts};
use crate::scvx::guess::from_guess;
use crate::scvx::iterate::Iterate;
use crate::trajectory::initial_guess::InitialGuess;
use rayon::prelude::*;

/// The share by which the count of a warm start may be off.
const HINTED_DOUBT: f64 = 0.02;
/// The starts across the windows of dates, and how many starts run together.
const DATE_STARTS: usize = 16;
const BATCH: usize = 4;
/// Three-body runs whose objectives are this close have found the same optimum, on different meshes.
const SAME_OPTIMUM: f64 = 2e-3;

impl<'a> Direct<'a> {
    /// Rough runs from every start that the problem calls for.
    pub fn search(&self, warm_start: Option<&WarmStart>) -> Vec<Scvx<'a>> {
        let mission = &self.problem.mission;
        if !mission.model.has_elements() {
            return self.search_passages(warm_start);
        }
        let mut runs =
            if survey::is_needed(mission) { self.search_dates(warm_start) } else { self.search_counts(warm_start) };
        runs.extend(self.multi_start(&runs));
        runs
    }

    /// Adds runs from starts, batch by batch so that each can give up against the best before it. Best first.
    fn race<S: Sync>(&self, runs: &mut Vec<Scvx<'a>>, starts: &[S], guess: impl Fn(&S) -> Iterate + Sync) {
        for batch in starts.chunks(BATCH) {
            let rival = runs.iter().filter(|run| run.is_feasible()).map(Scvx::objective).fold(f64::INFINITY, f64::min);
            runs.par_extend(batch.par_iter().filter_map(|start| self.explore(guess(start), rival)));
        }
        runs.sort_by(|a, b| score(a).compare(&score(b)));
    }

    /// Rough runs from blends of the end orbits, unless a warm start already leads to a transfer.
    fn search_passages(&self, warm_start: Option<&WarmStart>) -> Vec<Scvx<'a>> {
        let formulation = &self.setup.formulation;
        let placed = |duration: f64| formulation.place(formulation.mission.first_parameters([0.0, duration]), [0.0; 2]);
        let mut runs = Vec::from_iter(
            warm_start.and_then(|warm_start| self.explore(self.passage_like(&warm_start.initial), f64::INFINITY)),
        );
        if !runs.iter().any(Scvx::is_feasible) {
            // With a range of flight times, every third start is at a shorter one.
            let starts: Vec<_> = PASSAGES.iter().zip([1.0, 1.0, 0.7].into_iter().cycle()).collect();
            self.race(&mut runs, &starts, |&(passage, share)| {
                from_coasts(
                    formulation,
                    &placed(share * Counts::expected_duration(formulation)),
                    self.spacing(),
                    *passage,
                )
            });
        }
        runs.dedup_by(|run, better| (run.objective() / better.objective() - 1.0).abs() < SAME_OPTIMUM);
        runs
    }

    /// The first iterate between two primaries that follows an initial guess.
    pub fn passage_like(&self, initial: &InitialGuess) -> Iterate {
        let (formulation, points) = (&self.setup.formulation, &initial.waypoints);
        let ends = [&points[0].state, &points[points.len() - 1].state];
        let boundary =
            formulation.place(formulation.mission.parameters_like([0.0, initial.duration()], ends), [0.0; 2]);
        from_guess(formulation, &boundary, self.spacing(), initial)
    }

    /// Rough runs over the revolution counts, best first.
    fn search_counts(&self, warm_start: Option<&WarmStart>) -> Vec<Scvx<'a>> {
        let formulation = &self.setup.formulation;
        let counts = Counts::usual(formulation);
        let own_hint =
            warm_start.is_none().then(|| self.hint_from_miniature(counts.revolutions(counts.likeliest))).flatten();
        let warm_start = warm_start.or(own_hint.as_ref());
        let (first, doubt) = warm_start.map_or((counts.likeliest, COLD_START_DOUBT), |warm_start| {
            (counts.index_near(warm_start.revolutions), HINTED_DOUBT)
        });
        let tried = search(first, counts.indices.clone(), doubt, |index, rival, nearest: Option<&Option<Scvx>>| {
            let run = counts.boundary(index).and_then(|boundary| {
                let neighbour = nearest
                    .and_then(Option::as_ref)
                    .filter(|_| boundary.revolutions() > SPIRAL_REVOLUTIONS)
                    .map(Scvx::as_guess);
                let warm = neighbour.as_ref().or(warm_start
                    .filter(|_| index == first || boundary.revolutions() > SPIRAL_REVOLUTIONS)
                    .map(|warm_start| &warm_start.initial));
                let warm = warm.and_then(|initial| {
                    self.explore(from_guess(formulation, &boundary, self.spacing(), initial), rival)
                });
                warm.or_else(|| self.explore(self.first_guess(&boundary), rival))
            });
            (run.as_ref().map_or(Score::NONE, score), run)
        });
        tried.into_iter().filter_map(|tried| tried.2).collect()
    }

    fn hint_from_miniature(&self, revolutions: f64) -> Option<WarmStart> {
        let miniature = Miniature::of(self.problem, revolutions)?;
        let runs = self.on(&miniature.problem).search_counts(None);
        runs.first().map(|run| miniature.enlarge(run.as_guess()))
    }

    /// Rough runs from starts across the windows, best first, one for each valley.
    fn search_dates(&self, warm_start: Option<&WarmStart>) -> Vec<Scvx<'a>> {
        let formulation = &self.setup.formulation;
        let hinted = warm_start.and_then(|warm_start| {
            let counts =
                Counts::new(formulation, formulation.mission.schedule.times(&warm_start.initial.boundary.parameters));
            self.explore(
                from_guess(
                    formulation,
                    &counts.boundary(counts.index_near(warm_start.revolutions))?,
                    self.spacing(),
                    &warm_start.initial,
                ),
                f64::INFINITY,
            )
        });
        let mut runs = Vec::from_iter(hinted);
        self.race(&mut runs, &survey::starts(formulation, DATE_STARTS), |boundary| self.first_guess(boundary));
        runs.dedup_by(|run, better| is_same_valley(run, better));
        runs
    }
}
