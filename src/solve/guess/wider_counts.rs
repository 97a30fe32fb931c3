//! Lines at counts far from the one that the orbital periods suggest.

use super::rough::is_second_try_due;
use super::source::{Context, Source, Starts};
use crate::problem::Problem;
use crate::solve::counts::Counts;
use crate::solve::direct::Direct;
use crate::solve::survey;

/// The counts, as multiples of the likeliest and one more.
const FACTORS: [f64; 6] = [0.6, 1.5, 0.35, 2.2, 0.15, 3.0];

pub struct WiderCounts;

impl Source for WiderCounts {
    fn name(&self) -> &'static str {
        "wider counts"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let mission = &problem.mission;
        mission.model.has_elements()
            && mission.revolutions.is_none()
            && !survey::is_needed(mission)
            && is_second_try_due(problem, context)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, _: &Context) -> Starts<'a> {
        let counts = Counts::usual(&direct.setup.formulation);
        let mut indices =
            FACTORS.map(|factor| counts.index_near(factor * (counts.revolutions(counts.likeliest) + 1.0))).to_vec();
        indices.sort_unstable();
        indices.dedup();
        let (mut runs, boundaries) =
            (Vec::new(), Vec::from_iter(indices.into_iter().filter_map(|index| counts.boundary(index))));
        direct.race(&mut runs, &boundaries, |boundary| direct.first_guess(boundary));
        runs.into()
    }
}
