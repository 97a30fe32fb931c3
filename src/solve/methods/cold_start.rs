//! The shooter on its own, from seeded starts: a witness that owes nothing to SCvx.

use crate::formulation::options::Start;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::indirect::extremal::Extremal;
use crate::indirect::{Effort, Shooter};
use crate::numerics::order::Sort;
use crate::numerics::random::Random;
use crate::problem::Problem;
use crate::solve::candidates::counts::Counts;
use crate::solve::candidates::search::{COLD_START_DOUBT, Score, search};
use crate::solve::candidates::survey;
use crate::solve::settings::{Method, Settings};
use crate::solve::solution::{Candidate, Solution};
use crate::trajectory::verdict::prove;
use crate::watch::{Part, Watch};
use rayon::prelude::*;

/// Starts are drawn in batches of a fixed size, so that the answer does not depend on the threads.
const BATCH: usize = 4;
/// The starts that are taken in turn when the problem names none.
const USUAL_STARTS: [Start; 2] = [Start::Mact, Start::Random];
/// An extremal that is off by more revolutions than this has another count.
const OTHER_COUNT: f64 = 0.75;

pub fn solve(problem: &Problem, settings: &Settings, watch: &Watch) -> Solution {
    let (mission, options) = (&problem.mission, &problem.indirect);
    let shooter = Shooter {
        formulation: Formulation::new(mission, options.coordinates, options.independent),
        options,
        watch,
        effort: Effort::Full,
    };
    let start = survey::is_needed(mission).then(|| survey::starts(&shooter.formulation, 1).pop()).flatten();
    let counts = start.map_or_else(
        || Counts::usual(&shooter.formulation),
        |start| Counts::new(&shooter.formulation, mission.schedule.times(&start.parameters)),
    );
    let tried = search(counts.likeliest, counts.indices.clone(), COLD_START_DOUBT, |index, _, _| {
        let found =
            counts.boundary(index).and_then(|boundary| best_extremal(&shooter, &boundary, settings.seed, index));
        (found.as_ref().map_or(Score::NONE, |found| Score { objective: found.objective, is_feasible: true }), found)
    });
    let mut candidates: Vec<_> = tried
        .iter()
        .map(|(index, _, found)| Candidate {
            revolutions: counts.revolutions(*index),
            estimate: found.as_ref().map(|found| mission.in_user_units(found.objective)),
        })
        .collect();
    candidates.order_by(|a, b| a.revolutions.total_cmp(&b.revolutions));
    let mut reason =
        format!("the shooter converged from none of its {} starts for each revolution count", options.starts);
    for extremal in tried.into_iter().filter_map(|tried| tried.2) {
        match prove(mission, extremal.trajectory.clone()) {
            Ok(proven) => {
                return Solution { candidates, ..Solution::by_shooter(problem, Method::Indirect, proven, &extremal) };
            }
            Err(fault) => reason = format!("the shooter's extremal does not fly: {fault}"),
        }
    }
    Solution { candidates, ..Solution::not_found(problem, Method::Indirect, reason) }
}

/// The best extremal of the first batch of starts that gives any.
fn best_extremal(shooter: &Shooter, boundary: &BoundaryParameters, seed: u64, index: usize) -> Option<Extremal> {
    let options = shooter.options;
    let attempt = |draw: usize| {
        let start = options.start.unwrap_or(USUAL_STARTS[draw % USUAL_STARTS.len()]);
        let random = &mut Random::new(seed, (index as u64) << 32 | draw as u64);
        let extremal = shooter.watch.timed(Part::Shooting, || shooter.search(boundary, start, random)).extremal?;
        // Cartesian coordinates do not hold a shot to its revolution count.
        let (mission, is_off) = (shooter.formulation.mission, |revolutions: f64| {
            (revolutions - boundary.revolutions()).abs() > OTHER_COUNT
        });
        let strays = mission.revolutions.is_some()
            && prove(mission, extremal.trajectory.clone()).is_ok_and(|proven| is_off(proven.flight.revolutions));
        (!strays).then_some(extremal)
    };
    (0..options.starts).step_by(BATCH).take_while(|_| !shooter.watch.is_over()).find_map(|first| {
        let found: Vec<_> = (first..(first + BATCH).min(options.starts)).into_par_iter().filter_map(attempt).collect();
        found.into_iter().min_by(|a, b| a.objective.total_cmp(&b.objective))
    })
}
