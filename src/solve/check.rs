//! What is refused before a solve starts.

use super::candidates::counts::Counts;
use super::methods::shaped;
use super::settings::{Method, Settings};
use crate::error::Error;
use crate::formulation::line::Line;
use crate::formulation::options::{Guess, Start};
use crate::indirect::beyond;
use crate::mission::Mission;
use crate::mission::end::{ARRIVAL, BoundaryCondition};
use crate::mission::limits::MAX_REVOLUTIONS;
use crate::mission::model::Route;
use crate::problem::Problem;

/// An orbit about a primary turns about so many times faster than the primaries do.
const ORBITS_PER_PRIMARIES_PERIOD: f64 = 30.0;
/// The share by which rounding may put a periapsis below a minimum radius that it was given as.
const SAME_RADIUS: f64 = 1e-12;

/// Refuses what no run could finish, and settings that contradict the method.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    super::tour::check(problem, settings)?;
    let mission = &problem.mission;
    let formulation = problem.formulation();
    let duration = Counts::expected_duration(&formulation);
    let boundary = formulation.place(mission.first_parameters([0.0, duration]), [0.0; 2]);
    let revolutions = match mission.model.route() {
        Route::Revolutions => duration / Line::new(&formulation, &boundary).mean_period(),
        Route::Passage => ORBITS_PER_PRIMARIES_PERIOD * boundary.revolutions(),
    };
    let revolutions = revolutions.max(mission.spirals().iter().flatten().map(|spiral| spiral.revolutions).sum());
    if revolutions > MAX_REVOLUTIONS as f64 {
        let error = Error::new(format!(
            "the transfer would take about {revolutions:.3e} revolutions, above the limit of {MAX_REVOLUTIONS}"
        ));
        return Err(error.help("check the units of the flight time and of the thrust, and the central body"));
    }
    check_periapsis(&problem.mission)?;
    if mission.orbits_a_planet() && !settings.method.takes_guesses() {
        return Err(Error::new("this method knows one centre, and an end is an `orbit` about a planet")
            .help("use the method `auto` or `scvx`"));
    }
    if settings.method == Method::Shape || problem.scvx.guess == Some(Guess::Shape) {
        shaped::check(problem, &formulation, revolutions)?;
    }
    match (settings.method, problem.indirect.start) {
        (Method::Indirect, _) if let Some(what) = beyond(mission) => {
            Err(Error::new(format!("the shooter does not take {what}")).help("use the method `auto` or `scvx`"))
        }
        (Method::Shape, _) if mission.burn_rules.is_some() => {
            Err(Error::new("a shape cannot keep `[burns]`").help("use the method `auto` or `scvx`"))
        }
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

/// Refuses a closed target orbit that no choice of its free elements keeps above the minimum radius.
fn check_periapsis(mission: &Mission) -> Result<(), Error> {
    let Some((sphere, BoundaryCondition::Orbit(orbit))) =
        mission.minimum_radii.first().map(|sphere| (sphere, &mission.ends[ARRIVAL].condition))
    else {
        return Ok(());
    };
    match orbit.highest_periapsis() {
        Some(periapsis) if periapsis < sphere.radius * (1.0 - SAME_RADIUS) => {
            let [found, least] = [periapsis, sphere.radius].map(|radius| radius * mission.units.length_km);
            let error = Error::new(format!(
                "the target's periapsis is {found:.3} km from the centre, below the minimum radius of {least:.3} km"
            ));
            Err(error.help("raise the periapsis, or lower `transfer.min_radius_km` if the orbit is meant to end there"))
        }
        _ => Ok(()),
    }
}
