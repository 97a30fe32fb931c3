//! Over the revolution counts: from a warm start, the averaged transfer, or lines between the elements of the ends.

use super::count_search::search_counts;
use super::multi_start::with_further_starts;
use super::source::{Context, Source, Starts};
use crate::astro::frame::unwrap_near;
use crate::astro::kepler::orbit_size;
use crate::averaged::Averaged;
use crate::formulation::Formulation;
use crate::mission::Objective;
use crate::mission::constraint::Treatment;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::vector::{join, scale, split};
use crate::problem::Problem;
use crate::solve::direct::Direct;
use crate::solve::methods::estimate::MANY_REVOLUTIONS;
use crate::trajectory::initial_guess::InitialGuess;

use crate::solve::candidates::survey;
use crate::solve::warm_start::WarmStart;
use std::f64::consts::TAU;

/// An averaged transfer whose count is within this share of that of its first orbit only drifts, and goes nowhere.
const STATION_DRIFT: f64 = 0.01;

pub struct Revolutions;

impl Source for Revolutions {
    fn name(&self) -> &'static str {
        "revolution counts"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        // Over many revolutions, a mesh does not find what the averaged problem cannot.
        let may_exist = |averaged: &Averaged| averaged.is_feasible || averaged.revolutions() < 2.0 * MANY_REVOLUTIONS;
        let is_wanted = !context.has_flown() && context.averaged.is_none_or(may_exist);
        is_wanted && problem.mission.model.has_elements() && !survey::is_needed(&problem.mission)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let averaged = context.averaged.filter(|_| context.warm_start.is_none());
        let own = averaged.and_then(|averaged| from_averaged(&direct.setup.formulation, averaged));
        with_further_starts(direct, search_counts(direct, context.warm_start.or(own.as_ref()))).into()
    }
}

fn from_averaged(formulation: &Formulation, averaged: &Averaged) -> Option<WarmStart> {
    let ((mut boundary, mut sweep), mission) = (averaged.ends(), formulation.mission);
    // The averaged problem knows no box in longitude, and lets the orbit's size drift where that helps it.
    let has_box = mission.has(Treatment::Phased)
        && mission.ends[ARRIVAL].is_anywhere()
        && mission.objective == Objective::MinFuel;
    let size = orbit_size(&mission.end(DEPARTURE, &boundary.parameters).0);
    let times = mission.schedule.times(&boundary.parameters);
    let resting = (times[ARRIVAL] - times[DEPARTURE]) * size.powf(-1.5);
    let is_on_station = has_box && (resting / sweep - 1.0).abs() < STATION_DRIFT;
    if is_on_station {
        sweep = resting;
    }
    match formulation.mission.free_side() {
        Some(side) => boundary = formulation.swept(boundary, side, sweep)?,
        None => boundary.longitudes[1] = unwrap_near(boundary.longitudes[1], boundary.longitudes[0] + sweep),
    }
    let mut initial = (boundary.sweep() > 0.0).then(|| averaged.as_guess(&boundary))?;
    if is_on_station {
        for point in &mut initial.waypoints {
            let ((position, velocity), factor) = (split(&point.state), size / orbit_size(&point.state));
            point.state = join(&scale(&position, factor), &scale(&velocity, factor.sqrt().recip()));
        }
        initial = InitialGuess::through(formulation, initial.waypoints);
    }
    Some(WarmStart { initial, revolutions: sweep / TAU, is_fitted: true, flown: None })
}
