//! The orbit-averaged transfer, which is solved first wherever it says something.

use crate::averaged::Averaged;
use crate::error::Error;
use crate::mission::Objective;
use crate::numerics::real::part;
use crate::numerics::vector::norm;
use crate::problem::Problem;
use crate::solve::candidates::counts::Counts;
use crate::solve::candidates::survey;
use crate::solve::settings::Method;
use crate::solve::solution::OUT_OF_REACH;
use crate::solve::solution::{Solution, Status};
use crate::watch::Watch;
use std::f64::consts::TAU;

/// From so many revolutions on, averaging is good enough to start the shooter, and the full mesh is slow.
pub const MANY_REVOLUTIONS: f64 = 25.0;
/// For the minimum time geometry says little of the count, so the averaged problem is asked from so many on.
const FEW_REVOLUTIONS: f64 = 2.0;
/// A long climb makes no more than the revolutions of its lower orbit in the same time, over this.
const LINGERING: f64 = 1.6;

/// Whether a solve begins with the averaged problem.
pub fn is_wanted(problem: &Problem) -> bool {
    let mission = &problem.mission;
    if !mission.model.has_elements() || problem.scvx.guess.is_some() {
        return false;
    }
    let (counts, is_open) =
        (Counts::usual(&problem.formulation()), mission.revolutions.is_none() && !survey::is_needed(mission));
    let least = if is_open && mission.objective == Objective::MinTime { FEW_REVOLUTIONS } else { MANY_REVOLUTIONS };
    // A spiral that lingers on the lower orbit makes far more revolutions than a line between the ends does.
    let rates = mission
        .typical_states()
        .map(|state| (2.0 / norm(&part(&state, 0)) - norm(&part(&state, 3)).powi(2)).max(0.0).powf(1.5));
    let most = rates[0].max(rates[1]) * Counts::expected_duration(&problem.formulation()) / TAU;
    counts.revolutions(counts.likeliest) >= least || is_open && most >= LINGERING * MANY_REVOLUTIONS
}

/// The averaged problem, unless an end is no closed orbit. If it has a solution, progress shows that from then on.
pub fn solve<'a>(problem: &'a Problem, watch: &'a Watch) -> Option<Averaged<'a>> {
    let formulation = problem.formulation();
    let plain = Averaged::solve(&formulation, watch, Counts::expected_duration(&formulation))?;
    // Over a few revolutions the short-period terms are no small correction.
    let corrected = (plain.is_feasible && plain.revolutions() >= MANY_REVOLUTIONS).then(|| plain.corrected());
    let mut averaged = corrected.flatten().filter(|corrected| corrected.is_feasible).unwrap_or(plain);
    if averaged.is_feasible {
        // Phasing can cost many times the change of orbit. Over a few revolutions the estimate says that it lacks this.
        if averaged.has_fixed_phase() && averaged.revolutions() >= MANY_REVOLUTIONS {
            averaged.in_phase = averaged.at_best_count().map(Box::new);
        }
        watch.estimate.get_or_init(|| averaged.estimate());
    }
    Some(averaged)
}

/// The estimate and nothing else: `--method averaged`.
pub fn alone(problem: &Problem, watch: &Watch) -> Result<Solution, Error> {
    let refusal = || {
        Error::new("the method `averaged` needs closed orbits about one body at both ends")
            .help("use the method `auto`")
    };
    let averaged = problem.mission.model.has_elements().then(|| solve(problem, watch)).flatten();
    let not_found = Solution::not_found(problem, Method::Averaged, OUT_OF_REACH.into());
    match averaged {
        Some(averaged) if averaged.is_feasible => {
            let mut notes = not_found.notes.clone();
            if averaged.revolutions() < MANY_REVOLUTIONS {
                notes.push(format!("Averaging is rough over as few as {:.1} revolutions.", averaged.revolutions()));
            }
            let lack = if averaged.estimate().leaves_out_phase { " without the cost of phasing" } else { "" };
            let reason =
                Some(format!("these figures are of the orbit-averaged problem{lack}, and have not been flown"));
            Ok(Solution { status: Status::Estimate, reason, notes, ..not_found })
        }
        None if !watch.is_over() => Err(refusal()),
        _ => Ok(not_found),
    }
}
