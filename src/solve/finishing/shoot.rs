//! From an initial guess with costates, through the shooter and the flight, to a solution.

use crate::solve::direct::Direct;
use crate::solve::solution::Solution;

use crate::indirect::extremal::Extremal;
use crate::trajectory::correction::prove_corrected;
use crate::trajectory::initial_guess::InitialGuess;
use crate::watch::Part;

/// The revolutions by which rounding may carry an extremal out of a count that was given.
const COUNT_ROUNDING: f64 = 1e-9;

/// An extremal that flies.
pub struct Shot {
    pub solution: Solution,
    /// Whether another start could not improve its status.
    pub is_final: bool,
    /// The canonical objective, and its derivative by the count in radians.
    pub objective: f64,
    pub count_slope: f64,
    /// Where SCvx can go on from, if it is not final.
    pub path: InitialGuess,
}

/// Shoots from a guess for each leg, for an extremal whose objective is at most `bound` and that flies.
pub fn shoot(direct: &Direct, legs: &[InitialGuess], bound: f64) -> Option<Shot> {
    let (problem, shooter) = (direct.problem, &direct.shooter);
    // A smoothing that was asked for lowers the status, but is no reason to go on.
    let is_as_asked =
        |own: &Extremal| own.report.smoothing > 0.0 && own.report.smoothing <= shooter.options.last_smoothing;
    let is_sought = |own: &Extremal| {
        let is_within =
            |count| (-COUNT_ROUNDING..1.0 + COUNT_ROUNDING).contains(&(own.path.boundary.revolutions() - count as f64));
        own.objective <= bound && problem.mission.revolutions.is_none_or(is_within)
    };
    let is_wanted = |own: &Extremal| is_as_asked(own) || own.flaw().is_none() && is_sought(own);
    let attempt = shooter.watch.timed(Part::Shooting, || shooter.refine(problem.legs.as_ref(), legs, &is_wanted));
    let extremal = attempt.extremal.filter(|own| is_as_asked(own) || is_sought(own))?;
    let (proven, correction) = prove_corrected(&problem.mission, extremal.trajectory.clone())?;
    let (mut solution, is_final) =
        (Solution::by_shooter(problem, direct.method, proven, &extremal), is_wanted(&extremal));
    let Extremal { path, objective, count_slope, .. } = extremal;
    solution.notes.extend(correction.map(|correction| correction.to_string()));
    Some(Shot { solution, is_final, objective, count_slope, path })
}
