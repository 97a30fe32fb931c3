//! Where SCvx starts from: across revolution counts, across dates, or from several passages between two primaries.

use super::direct::{Direct, SPIRAL_TURNS, score};
use super::hint::Hint;
use super::ladder::Ladder;
use super::miniature::Miniature;
use super::opinions::is_same_valley;
use super::search::{BLIND_DOUBT, Score, search};
use super::survey;
use crate::scvx::Scvx;
use crate::scvx::blend::{PASSAGES, from_coasts};
use crate::scvx::guess::from_sketch;
use crate::scvx::iterate::Iterate;
use crate::trajectory::sketch::Sketch;
use rayon::prelude::*;

/// The share by which the count of a hint may be off.
const HINTED_DOUBT: f64 = 0.02;
/// The starts across the windows of dates, and how many starts run together.
const DATE_STARTS: usize = 16;
const BATCH: usize = 4;
/// Three-body runs whose objectives are this close have found the same optimum, on different meshes.
const SAME_OPTIMUM: f64 = 2e-3;

impl<'a> Direct<'a> {
    /// Rough runs from every start that the problem calls for.
    pub fn search(&self, hint: Option<&Hint>) -> Vec<Scvx<'a>> {
        let mission = &self.problem.mission;
        if mission.is_three_body() {
            return self.search_passages(hint);
        }
        let mut runs = if survey::is_needed(mission) { self.search_dates(hint) } else { self.search_counts(hint) };
        runs.extend(self.second_opinions(&runs));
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

    /// Rough runs from blends of the end orbits, unless a hint already leads to a transfer.
    fn search_passages(&self, hint: Option<&Hint>) -> Vec<Scvx<'a>> {
        let course = &self.setup.course;
        let placed = |duration: f64| course.place(course.mission.first_parameters([0.0, duration]), [0.0; 2]);
        let mut runs =
            Vec::from_iter(hint.and_then(|hint| self.explore(self.passage_like(&hint.sketch), f64::INFINITY)));
        if !runs.iter().any(Scvx::is_feasible) {
            // With a range of flight times, every third start is at a shorter one.
            let starts: Vec<_> = PASSAGES.iter().zip([1.0, 1.0, 0.7].into_iter().cycle()).collect();
            self.race(&mut runs, &starts, |&(passage, share)| {
                from_coasts(course, &placed(share * Ladder::expected_duration(course)), self.spacing(), *passage)
            });
        }
        runs.dedup_by(|run, better| (run.objective() / better.objective() - 1.0).abs() < SAME_OPTIMUM);
        runs
    }

    /// The first iterate between two primaries that follows a sketch.
    pub fn passage_like(&self, sketch: &Sketch) -> Iterate {
        let (course, points) = (&self.setup.course, &sketch.waypoints);
        let ends = [&points[0].state, &points[points.len() - 1].state];
        let placement = course.place(course.mission.parameters_like([0.0, sketch.duration()], ends), [0.0; 2]);
        from_sketch(course, &placement, self.spacing(), sketch)
    }

    /// Rough runs over the revolution counts, best first.
    fn search_counts(&self, hint: Option<&Hint>) -> Vec<Scvx<'a>> {
        let course = &self.setup.course;
        let ladder = Ladder::usual(course);
        let own_hint = hint.is_none().then(|| self.hint_from_miniature(ladder.turns(ladder.likeliest))).flatten();
        let hint = hint.or(own_hint.as_ref());
        let (first, doubt) =
            hint.map_or((ladder.likeliest, BLIND_DOUBT), |hint| (ladder.rung_near(hint.turns), HINTED_DOUBT));
        let tried = search(first, ladder.rungs.clone(), doubt, |rung, rival, nearest: Option<&Option<Scvx>>| {
            let run = ladder.placement(rung).and_then(|placement| {
                let neighbour =
                    nearest.and_then(Option::as_ref).filter(|_| placement.turns() > SPIRAL_TURNS).map(Scvx::sketch);
                let warm = neighbour
                    .as_ref()
                    .or(hint.filter(|_| rung == first || placement.turns() > SPIRAL_TURNS).map(|hint| &hint.sketch));
                let warm = warm
                    .and_then(|sketch| self.explore(from_sketch(course, &placement, self.spacing(), sketch), rival));
                warm.or_else(|| self.explore(self.first_guess(&placement), rival))
            });
            (run.as_ref().map_or(Score::NONE, score), run)
        });
        tried.into_iter().filter_map(|tried| tried.2).collect()
    }

    fn hint_from_miniature(&self, turns: f64) -> Option<Hint> {
        let miniature = Miniature::of(self.problem, turns)?;
        let runs = self.on(&miniature.problem).search_counts(None);
        runs.first().map(|run| miniature.enlarge(run.sketch()))
    }

    /// Rough runs from starts across the windows, best first, one for each valley.
    fn search_dates(&self, hint: Option<&Hint>) -> Vec<Scvx<'a>> {
        let course = &self.setup.course;
        let hinted = hint.and_then(|hint| {
            let ladder = Ladder::new(course, course.mission.schedule.times(&hint.sketch.placement.parameters));
            self.explore(
                from_sketch(course, &ladder.placement(ladder.rung_near(hint.turns))?, self.spacing(), &hint.sketch),
                f64::INFINITY,
            )
        });
        let mut runs = Vec::from_iter(hinted);
        self.race(&mut runs, &survey::starts(course, DATE_STARTS), |placement| self.first_guess(placement));
        runs.dedup_by(|run, better| is_same_valley(run, better));
        runs
    }
}
