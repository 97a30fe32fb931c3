//! Lines between the elements of two moving ends, across the windows of their dates.

use super::multi_start::{is_same_valley, with_further_starts};
use super::source::{Context, Source, Starts};
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::scvx::start::guess::from_guess;
use crate::solve::candidates::counts::Counts;
use crate::solve::candidates::survey;
use crate::solve::direct::Direct;
use crate::solve::warm_start::WarmStart;
use crate::watch::Part;

/// The survey's ranking is rough, so many of its candidates are run. Most give up within a few iterations.
const DATE_STARTS: usize = 16;

pub struct Dates;

impl Source for Dates {
    fn name(&self) -> &'static str {
        "survey of dates"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        !context.has_flown() && survey::is_needed(&problem.mission)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let mut runs = Vec::from_iter(context.warm_start.and_then(|start| resume(direct, start)));
        let boundaries =
            direct.setup.watch.timed(Part::Search, || survey::starts(&direct.setup.formulation, DATE_STARTS));
        direct.race(&mut runs, &boundaries, |boundary| direct.first_guess(boundary));
        runs.dedup_by(|run, better| is_same_valley(run, better));
        with_further_starts(direct, runs).into()
    }
}

/// The run from a warm start, at its own dates.
fn resume<'a>(direct: &Direct<'a>, start: &WarmStart) -> Option<Scvx<'a>> {
    let formulation = &direct.setup.formulation;
    let counts = Counts::new(formulation, formulation.mission.schedule.times(&start.initial.boundary.parameters));
    let boundary = counts.boundary(counts.index_near(start.revolutions))?;
    direct.explore(from_guess(formulation, &boundary, direct.spacing(), &start.initial), f64::INFINITY)
}
