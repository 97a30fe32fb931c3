//! From an initial guess with costates, through the shooter and the flight, to a solution.

use super::direct::Direct;
use super::objective::in_user_units;
use super::solution::Solution;
use crate::formulation::BoundaryParameters;
use crate::indirect::extremal::Extremal;
use crate::trajectory::initial_guess::InitialGuess;
use crate::trajectory::trim::prove_trimmed;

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
    pub boundary: BoundaryParameters,
}

/// Why an extremal is no answer.
pub struct Refusal {
    pub reason: String,
    /// Whether it is exact, and so unstable that rounding alone makes it miss. No method can fly it then.
    pub is_unflyable: bool,
}

/// Shoots for an extremal whose objective is at most `bound`. Gives nothing if the shooter met none at all.
pub fn shoot(direct: &Direct, initial: &InitialGuess, bound: f64) -> Option<Result<Shot, Refusal>> {
    shoot_legs(direct, std::slice::from_ref(initial), bound)
}

/// The same from a guess for each leg.
pub fn shoot_legs(direct: &Direct, legs: &[InitialGuess], bound: f64) -> Option<Result<Shot, Refusal>> {
    // A smoothing that was asked for lowers the status, but is no reason to go on.
    let is_as_asked = |extremal: &Extremal| {
        extremal.report.smoothing > 0.0 && extremal.report.smoothing <= direct.shooter.options.last_smoothing
    };
    let is_wanted = |extremal: &Extremal| {
        is_as_asked(extremal) || extremal.flaw().is_none() && objection(direct, extremal, bound).is_none()
    };
    let extremal = match &direct.problem.legs {
        Some(tour) => direct.shooter.refine_tour(tour, legs, &is_wanted).extremal?,
        None => direct.shooter.refine(&legs[0], &is_wanted).extremal?,
    };
    if let Some(objection) = objection(direct, &extremal, bound).filter(|_| !is_as_asked(&extremal)) {
        return Some(Err(Refusal {
            reason: format!("the shooter's extremal was refused: {objection}"),
            is_unflyable: false,
        }));
    }
    let (is_final, doubt) = (is_wanted(&extremal), extremal.flaw());
    let Extremal { report, boundary, objective, count_slope, trajectory, .. } = extremal;
    let proven = prove_trimmed(&direct.problem.mission, trajectory);
    let is_unflyable = is_final && direct.problem.mission.model.is_unstable();
    let refusal = |fault| Refusal { reason: format!("the shooter's extremal does not fly: {fault}"), is_unflyable };
    Some(proven.map_err(refusal).map(|proven| Shot {
        solution: Solution { indirect: Some(report), ..Solution::found(direct.problem, direct.method, proven, doubt) },
        is_final,
        objective,
        count_slope,
        boundary,
    }))
}

/// Why an extremal is not the optimum that its initial guess was heading for.
fn objection(direct: &Direct, extremal: &Extremal, bound: f64) -> Option<String> {
    let (mission, revolutions) = (&direct.problem.mission, extremal.boundary.revolutions());
    if extremal.objective > bound {
        let [found, bound] = [extremal.objective, bound].map(|objective| in_user_units(mission, objective));
        return Some(format!("it costs {found:.7}, more than SCvx's {bound:.7}"));
    }
    let is_within = |count: usize| (-COUNT_ROUNDING..1.0 + COUNT_ROUNDING).contains(&(revolutions - count as f64));
    (!mission.revolutions.is_none_or(is_within)).then(|| format!("it makes {revolutions:.3} revolutions"))
}
