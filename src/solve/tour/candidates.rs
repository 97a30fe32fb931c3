//! From the starts of a tour to its solution: a rough run of SCvx from each, and the best of those finished.

use super::starts::Start;
use crate::astro::time::{self, Scale};
use crate::formulation::BoundaryParameters;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::alternative::Alternative;
use crate::solve::direct::{Direct, score};
use crate::solve::finishing::finish::{candidate, conclude};
use crate::solve::objective::{objective_of, standing};
use crate::solve::solution::Solution;
use rayon::prelude::*;

/// Runs are of one tour if each of their dates is within this angle of its leg's mean motion. On a long spiral the
/// angle is a share of the second number.
const SAME_TOUR: [f64; 2] = [0.5, 10.0];
/// A run is finished if its estimate is below the best tour that flies, once the mesh has been allowed this share.
const ESTIMATE_LOSS: f64 = 0.03;
/// It must also gain this much, in km/s or in days, so that tours which need no thrust are not all finished.
const LEAST_GAIN: f64 = 1e-6;
/// The most runs that are finished.
const MAX_FINISHED: usize = 4;

/// A rough run, with the problem of its order.
pub struct Run<'a> {
    pub order: usize,
    pub direct: Direct<'a>,
    pub scvx: Scvx<'a>,
}

impl Run<'_> {
    /// The times at which each leg starts and ends.
    fn times(&self) -> Vec<[f64; 2]> {
        let missions = self.direct.problem.legs.iter().flat_map(|legs| &legs.missions);
        missions.zip(self.scvx.boundaries()).map(|(mission, own)| mission.schedule.times(&own.parameters)).collect()
    }

    /// As the tour of this rank.
    fn alternative(&self, number: usize) -> Alternative {
        let (problem, mission, spans) = (self.direct.problem, &self.direct.problem.mission, self.times());
        let times = Vec::from_iter([spans[0][DEPARTURE]].into_iter().chain(spans.iter().map(|span| span[ARRIVAL])));
        let date = |time: &f64| Some(time::format(mission.origin? + time * mission.units.time_s, Scale::Tdb, 0));
        let stops = mission.stops().iter().map(|stop| stop.name.clone());
        Alternative {
            number,
            bodies: [problem.body(DEPARTURE)].into_iter().chain(stops).chain([problem.body(ARRIVAL)]).collect(),
            dates: times.iter().filter_map(date).collect(),
            objective: mission.as_stated(mission.in_user_units(self.scvx.objective()).max(0.0)),
            final_mass_kg: self.scvx.report().final_mass_kg,
            time_of_flight_days: mission.units.days(times[spans.len()] - times[0]),
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        let ([times, others], [angle, longest]) = ([self, other].map(Self::times), SAME_TOUR);
        let is_near = |(leg, (own, other)): (usize, (&BoundaryParameters, &BoundaryParameters))| {
            let radian = (times[leg][ARRIVAL] - times[leg][DEPARTURE]) / own.sweep().clamp(1.0, longest);
            (own.sweep() - other.sweep()).abs() < 2.0 * angle
                && (0..2).all(|side| (times[leg][side] - others[leg][side]).abs() < angle * radian)
        };
        self.order == other.order && self.scvx.boundaries().zip(other.scvx.boundaries()).enumerate().all(is_near)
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

/// Finishes the run of the rank that is `wanted`, or else the runs in turn as long as one could still be the best.
/// The other feasible ones are its alternatives.
pub fn finish(runs: Vec<Run>, wanted: Option<usize>) -> Result<Solution, String> {
    let candidates = runs.iter().map(|run| candidate(&run.direct, &run.scvx)).collect();
    let feasible = runs.iter().take_while(|run| run.scvx.is_feasible());
    let mut alternatives = Vec::from_iter(feasible.zip(1..).map(|(run, number)| run.alternative(number)));
    if let Some(number) = wanted.filter(|&number| number > alternatives.len()) {
        return Err(format!("`search.tour` is {number}, and the search found {} that differ", alternatives.len()));
    }
    let mut solutions = Vec::<(Solution, usize)>::new();
    let chosen = runs.into_iter().zip(1..).filter(|(_, number)| wanted.is_none_or(|wanted| wanted == *number));
    for (Run { direct, scvx, .. }, number) in chosen.take(MAX_FINISHED) {
        let best = solutions.iter().map(|own| objective_of(&own.0)).fold(f64::INFINITY, f64::min);
        let could_win = || {
            direct.problem.mission.in_user_units(scvx.objective()).max(0.0) * (1.0 - ESTIMATE_LOSS) + LEAST_GAIN < best
        };
        if solutions.is_empty()
            || scvx.is_feasible() && could_win() && !(direct.setup.watch.is_late() && best.is_finite())
        {
            solutions.push((conclude(&direct, vec![scvx]), number));
        }
    }
    let best = solutions.into_iter().min_by(|a, b| standing(&a.0).total_cmp(&standing(&b.0)));
    let (solution, number) = best.ok_or("no tour found: SCvx could not follow any path that the search found")?;
    alternatives.retain(|other| other.number != number);
    Ok(Solution { candidates, alternatives, ..solution })
}
