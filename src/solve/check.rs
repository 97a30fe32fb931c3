//! What is refused before a solve starts.

use super::counts::Counts;
use super::settings::{Method, Settings};
use super::shaped;
use crate::error::Error;
use crate::formulation::line::Line;
use crate::formulation::options::{Guess, Start};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::model::Route;
use crate::problem::Problem;
use crate::shape::three_phase;

/// An orbit about a primary turns about so many times faster than the primaries do.
const ORBITS_PER_PRIMARIES_PERIOD: f64 = 30.0;

/// Refuses what no run could finish, and settings that contradict the method.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    let mission = &problem.mission;
    let formulation = problem.formulation();
    let duration = Counts::expected_duration(&formulation);
    let boundary = formulation.place(mission.first_parameters([0.0, duration]), [0.0; 2]);
    let revolutions = match mission.model.route() {
        Route::Revolutions => duration / Line::new(&formulation, &boundary).mean_period(),
        Route::Passage => ORBITS_PER_PRIMARIES_PERIOD * boundary.revolutions(),
        Route::Spirals => three_phase::revolutions(mission).max(boundary.revolutions()),
    };
    if revolutions > MAX_REVOLUTIONS as f64 {
        let error = Error::new(format!(
            "the transfer would take about {revolutions:.3e} revolutions, above the limit of {MAX_REVOLUTIONS}"
        ));
        return Err(error.help("check the units of the flight time and of the thrust, and the central body"));
    }
    if settings.method == Method::Shape || problem.scvx.guess == Some(Guess::Shape) {
        shaped::check(problem, &formulation, revolutions)?;
    }
    match (settings.method, problem.indirect.start) {
        (Method::Indirect, Some(Start::Duals)) => {
            Err(Error::new("`indirect.start` is \"duals\", which come from SCvx")
                .help("use the method `auto`, or another start"))
        }
        (Method::Auto, Some(start)) if start != Start::Duals => {
            Err(Error::new("`indirect.start` asks for drawn costates, but the method `auto` starts from SCvx's duals")
                .help("use the method `indirect`"))
        }
        _ => Ok(()),
    }
}
