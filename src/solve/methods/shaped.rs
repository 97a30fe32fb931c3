//! The pipeline of `--method shape`: the best shape over the revolution counts or the dates, flown again.

use crate::error::Error;
use crate::formulation::options::Form;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::Objective;
use crate::mission::limits::MAX_SHAPE_REVOLUTIONS;
use crate::mission::model::Route;
use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::shape::{Shape, is_planar, three_phase};
use crate::solve::candidates::counts::Counts;
use crate::solve::candidates::search::{COLD_START_DOUBT, Score, search};
use crate::solve::candidates::survey;
use crate::solve::settings::Method;
use crate::solve::solution::{Candidate, Solution};
use crate::trajectory::verdict::prove;
use crate::watch::Watch;
use rayon::prelude::*;

const DATE_STARTS: usize = 32;

/// Refuses a problem of about so many revolutions that shapes cannot express.
pub fn check(problem: &Problem, formulation: &Formulation, revolutions: f64) -> Result<(), Error> {
    let fault = match &problem.mission {
        mission if mission.model.route() == Route::Passage && !three_phase::applies(mission) => {
            "between two primaries needs an end that is given by `body` and `altitude_km`".into()
        }
        mission if mission.objective == Objective::MinTime => "cannot minimize the time".into(),
        mission if mission.goal.is_some() || !mission.statements.is_empty() => {
            "cannot take `[[constraints]]`, `maximize` or `minimize`".into()
        }
        mission if !mission.forced_coasts.is_empty() => {
            "never coasts exactly, so it cannot keep eclipses or forced coasts".into()
        }
        mission
            if revolutions.max(mission.revolutions.unwrap_or(0) as f64) > MAX_SHAPE_REVOLUTIONS
                && !three_phase::applies(mission) =>
        {
            format!("cannot follow more than {MAX_SHAPE_REVOLUTIONS} revolutions")
        }
        _ if problem.shape.form != Form::Free && !is_planar(formulation) => {
            "with tangential thrust needs both ends in one plane".into()
        }
        _ => return Ok(()),
    };
    Err(Error::new(format!("a shape {fault}")).help("use the method `auto`"))
}

fn score(shape: &Shape) -> Score {
    Score { objective: shape.objective(), is_feasible: shape.holds() }
}

/// The shapes of a problem, best first.
pub fn shapes(problem: &Problem, seed: u64, watch: &Watch) -> Vec<Shape> {
    let (mission, formulation) = (&problem.mission, problem.formulation());
    let find = |boundary: &BoundaryParameters| {
        watch
            .proceed("shape", boundary.revolutions(), 0)
            .then(|| Shape::find(&formulation, boundary, &problem.shape))
            .flatten()
    };
    let mut shapes: Vec<_> = if three_phase::applies(mission) {
        three_phase::find(&formulation, &problem.shape, seed, watch)
    } else if survey::is_needed(mission) {
        survey::starts(&formulation, DATE_STARTS).par_iter().filter_map(find).collect()
    } else {
        let counts = Counts::usual(&formulation);
        let tried = search(counts.likeliest, counts.indices.clone(), COLD_START_DOUBT, |index, _, _| {
            let shape = counts.boundary(index).and_then(|boundary| find(&boundary));
            (shape.as_ref().map_or(Score::NONE, score), shape)
        });
        tried.into_iter().filter_map(|tried| tried.2).collect()
    };
    shapes.order_by(|a, b| score(a).compare(&score(b)));
    shapes
}

/// The first of the shapes that flies, or else the estimate of the best.
pub fn conclude(problem: &Problem, shapes: &[Shape]) -> Solution {
    let (mission, formulation) = (&problem.mission, problem.formulation());
    let failure = if three_phase::applies(mission) {
        "no spirals could be joined in the flight time"
    } else {
        "no shape could be computed"
    };
    let mut solution = Solution::not_found(problem, Method::Shape, failure.into());
    for (place, shape) in shapes.iter().enumerate().filter(|(place, shape)| *place == 0 || shape.holds()) {
        let flown = match shape.report.peak_throttle {
            peak if peak > 1.0 => Err(format!("it needs {peak:.3} times the engine's limit")),
            _ => prove(mission, shape.trajectory(&formulation)),
        };
        match flown {
            Ok(proven) => {
                let doubt = Some("a shape is not checked for optimality".into());
                solution =
                    Solution { shape: Some(shape.report), ..Solution::found(problem, Method::Shape, proven, doubt) };
                break;
            }
            Err(fault) if place == 0 => {
                (solution.shape, solution.reason) =
                    (Some(shape.report), Some(format!("the best shape does not fly: {fault}")))
            }
            Err(_) => {}
        }
    }
    let candidate =
        |shape: &Shape| Candidate { revolutions: shape.report.revolutions, estimate: Some(shape.report.delta_v_km_s) };
    solution.candidates = shapes.iter().map(candidate).collect();
    solution.candidates.order_by(|a, b| a.revolutions.total_cmp(&b.revolutions));
    solution
}
