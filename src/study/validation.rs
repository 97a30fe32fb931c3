//! Both methods at full accuracy, side by side.

use super::{Kind, Row, Study, solve_whole};
use crate::error::Error;
use crate::formulation::options::Start;
use crate::indirect::Effort;
use crate::indirect::beyond;
use crate::mission::Objective;
use crate::mission::limits::MAX_NODES;
use crate::numerics::vector::angle_between;
use crate::problem::Problem;
use crate::solve::candidates::counts::Counts;
use crate::solve::methods::estimate::MANY_REVOLUTIONS;
use crate::solve::settings::{Method, Settings};
use crate::solve::shortfall;
use crate::solve::solution::{Solution, Witness};
use crate::solve::warm_start::Guess;
use crate::trajectory::path::{Path, Sample};
use rayon::prelude::*;

/// The even meshes over which the gap is shown, in nodes for each revolution.
const NODES_PER_REVOLUTION: [f64; 5] = [12.0, 24.0, 48.0, 96.0, 192.0];
/// Of those, only the first two are run when they would exceed this many nodes.
const COSTLY_NODES: usize = 6000;
/// The share of the tolerance that SCvx's refined mesh may lose.
const MESH_SHARE: f64 = 0.1;
/// The range of that loss. Below it the mesh grows without end, and above it the switches cannot be compared.
const MESH_LOSS: [f64; 2] = [1e-7, 1e-4];
/// A shorter transfer gets the nodes of so many revolutions.
const LEAST_REVOLUTIONS: f64 = 2.0;
/// The engine counts as on above this throttle.
const ON_THROTTLE: f64 = 0.5;

/// Solves a problem by the shooter and by SCvx, and compares them. It passes if the shooter's answer is an optimal
/// extremal, the final masses (or the minimum times) differ by at most the relative `tolerance`, and the shooter finds
/// none that is better by as much from its own starts.
pub fn validate(problem: &Problem, tolerance: f64, settings: &Settings) -> Result<Study, Error> {
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        return Err(Error::new(format!("the tolerance must be above zero, not {tolerance}")));
    }
    if problem.mission.orbits_a_planet() {
        let error =
            Error::new("a validation holds one count of revolutions, and an `orbit` about a planet adds its own");
        return Err(error.help("compare `ionarc solve` with `ionarc solve --method scvx`"));
    }
    if let Some(what) = beyond(&problem.mission) {
        return Err(Error::new(format!("there is nothing to validate against: the shooter does not take {what}")));
    }
    settings.install(|settings| compare(problem, tolerance, settings))
}

fn compare(problem: &Problem, tolerance: f64, settings: &Settings) -> Result<Study, Error> {
    let settings = &Settings { shooting_effort: Effort::Full, ..settings.clone() };
    let by = |problem: &Problem, method| solve_whole(problem, &Settings { method, ..settings.clone() });
    let is_cold_start = problem.indirect.start.is_some_and(|start| start != Start::Duals);
    let indirect = by(problem, if is_cold_start { Method::Indirect } else { Method::Auto })?;
    // That has the assists that were chosen.
    let mut direct = indirect.problem.clone();
    direct.scvx.mesh_tolerance =
        direct.scvx.mesh_tolerance.or(Some((MESH_SHARE * tolerance).clamp(MESH_LOSS[0], MESH_LOSS[1])));
    if let Some(flight) = indirect.flight.as_ref().filter(|_| problem.mission.model.has_elements()) {
        direct.mission.revolutions = Some(Counts::whole_revolutions(&direct.mission, flight.revolutions));
    }
    let own = by(&direct, Method::Scvx)?;
    let near = |problem: &Problem, start: &Solution| {
        let guess = Guess::of(start).ok();
        solve_whole(problem, &Settings { method: Method::Scvx, is_local: guess.is_some(), guess, ..settings.clone() })
    };
    let is_optimal = is_extremal(&indirect);
    let gap = |solution: &Solution| shortfall(solution, &indirect).filter(|_| is_optimal);
    // SCvx's own search may end in a worse local optimum, which says nothing of the shooter's.
    let is_elsewhere = gap(&own).is_some_and(|gap| gap > tolerance);
    let again = is_elsewhere.then(|| near(&direct, &indirect)).transpose()?.filter(|again| again.flight.is_some());
    let scvx = again.as_ref().unwrap_or(&own);
    let revolutions = indirect.flight.as_ref().map_or(0.0, |flight| flight.revolutions);
    let counts =
        NODES_PER_REVOLUTION.map(|density| ((density * revolutions.max(LEAST_REVOLUTIONS)) as usize).min(MAX_NODES));
    let counts: Vec<_> = counts
        .into_iter()
        .enumerate()
        .filter(|&(index, nodes)| is_optimal && (index < 2 || nodes <= COSTLY_NODES))
        .collect();
    let on_even_mesh = |&(_, nodes): &(usize, usize)| {
        let mut even = direct.clone();
        (even.scvx.nodes, even.scvx.refine) = (Some(nodes), false);
        near(&even, scvx).map(|solution| mesh_row("even", &solution, gap(&solution)).with("nodes", nodes))
    };
    let mut rows = counts.par_iter().map(on_even_mesh).collect::<Result<Vec<_>, _>>()?;
    rows.push(mesh_row("refined", &own, gap(&own)));
    rows.extend(again.iter().map(|again| mesh_row("refined, from the shooter's path", again, gap(again))));
    let paths = scvx.path().ok().zip(indirect.path().ok().filter(|_| is_optimal));
    let (angles, details) =
        paths.as_ref().map(|(scvx, indirect)| (thrust_angles(scvx, indirect), switch_rows(scvx, indirect))).unzip();
    let witness = match is_cold_start {
        true => Ok(indirect.clone()),
        false => independent(&direct, &indirect, settings),
    };
    let independent_gap = witness.as_ref().ok().and_then(gap);
    let is_beaten = independent_gap.is_some_and(|gap| gap < -tolerance);
    let failure = match is_optimal {
        true if is_beaten => Some("the shooter finds a better extremal from its own starts"),
        true => scvx.reason.as_deref().filter(|_| scvx.flight.is_none()),
        false => indirect.reason.as_deref().or(Some("the shooter reached no extremal to compare with")),
    };
    let mut summary = Row::default();
    for (name, solution) in [("indirect", &indirect), ("scvx", scvx)] {
        let flight = solution.flight.as_ref().filter(|_| is_optimal || name == "scvx");
        summary = summary.with(&format!("{name}_final_mass_kg"), flight.map(|flight| flight.final_mass_kg));
        summary = summary.with(&format!("{name}_time_of_flight_days"), flight.map(|flight| flight.time_of_flight_days));
    }
    if let Some(estimate) = indirect.estimate.filter(|_| problem.mission.objective == Objective::MinTime) {
        summary = summary.with("estimated_time_of_flight_days", estimate.time_of_flight_days);
    }
    let summary = summary
        .with("indirect_start", if is_cold_start { "its own" } else { "SCvx's duals" })
        .with("scvx_start", if again.is_some() { "the shooter's path" } else { "its own" })
        .with("gap", gap(scvx))
        .with(
            "independent_witness",
            witness.as_ref().map_or_else(String::as_str, |_| "the shooter, from its own starts"),
        )
        .with("independent_gap", independent_gap)
        .with("tolerance", tolerance)
        .with("mean_thrust_angle_deg", angles.map(|angles| angles[0]))
        .with("max_thrust_angle_deg", angles.map(|angles| angles[1]))
        .with("reason", failure);
    let passed = gap(scvx).is_some_and(|gap| gap.abs() <= tolerance) && !is_beaten;
    Ok(Study {
        kind: Kind::Validation,
        title: problem.name().into(),
        passed,
        summary,
        rows,
        details: details.unwrap_or_default(),
    })
}

fn is_extremal(solution: &Solution) -> bool {
    solution.optimality.is_some_and(|optimality| optimality.by == Witness::Shooter)
}

/// The shooter's extremal from drawn costates, which owes SCvx nothing but the count; or why there is none.
fn independent(problem: &Problem, optimum: &Solution, settings: &Settings) -> Result<Solution, String> {
    let revolutions = optimum.flight.as_ref().filter(|_| is_extremal(optimum)).ok_or("not sought")?.revolutions;
    if problem.legs.is_some() || revolutions >= MANY_REVOLUTIONS {
        return Err(format!("none: drawn starts are tried on one leg of under {MANY_REVOLUTIONS} revolutions"));
    }
    let mut drawn = problem.clone();
    drawn.indirect.start = None;
    let found = solve_whole(&drawn, &Settings { method: Method::Indirect, ..settings.clone() });
    let found = found.map_err(|error| format!("none: {error}"))?;
    if is_extremal(&found) { Ok(found) } else { Err(format!("none: {}", found.reason.unwrap_or_default())) }
}

fn mesh_row(mesh: &str, solution: &Solution, gap: Option<f64>) -> Row {
    Row::default()
        .with("mesh", mesh)
        .with("nodes", solution.scvx.as_ref().map(|report| report.nodes))
        .with("final_mass_kg", solution.flight.as_ref().map(|flight| flight.final_mass_kg))
        .with("gap", gap)
        .with("iterations", solution.scvx.as_ref().map(|report| report.iterations))
        .with("seconds", solution.timing.total)
}

/// The mean and the greatest angle between the two thrusts, in degrees, while both engines are well on.
fn thrust_angles(scvx: &Path, indirect: &Path) -> [f64; 2] {
    let (mut sum, mut duration, mut greatest) = (0.0, 0.0, 0.0f64);
    for pair in indirect.samples().windows(2) {
        let (span, middle) = (pair[1].time_s - pair[0].time_s, pair[0].time_s.midpoint(pair[1].time_s));
        if let Some((own, other)) = indirect
            .at(middle)
            .zip(scvx.at(middle))
            .filter(|(own, other)| own.throttle.min(other.throttle) > ON_THROTTLE && span > 0.0)
        {
            let angle = angle_between(&own.thrust_n, &other.thrust_n).to_degrees();
            (sum, duration, greatest) = (sum + angle * span, duration + span, greatest.max(angle));
        }
    }
    [sum / duration, greatest]
}

/// The days on which the throttle passes one half, each with whether it rises.
fn switches(samples: &[Sample]) -> Vec<(f64, bool)> {
    let crossing = |pair: &[Sample]| {
        let [before, after] = [pair[0].throttle - ON_THROTTLE, pair[1].throttle - ON_THROTTLE];
        let time_s = pair[0].time_s + (pair[1].time_s - pair[0].time_s) * before / (before - after);
        ((before > 0.0) != (after > 0.0)).then_some((time_s / crate::astro::DAY_S, after > 0.0))
    };
    samples.windows(2).filter_map(crossing).collect()
}

fn switch_rows(scvx: &Path, indirect: &Path) -> Vec<Row> {
    let own = switches(&scvx.samples());
    let row = |(days, is_on): (f64, bool)| {
        let alike = own.iter().filter(|switch| switch.1 == is_on).map(|switch| switch.0);
        let nearest = alike.min_by(|a, b| (a - days).abs().total_cmp(&(b - days).abs()));
        let row = Row::default().with("switch", if is_on { "on" } else { "off" }).with("indirect_days", days);
        row.with("scvx_days", nearest).with("difference_days", nearest.map(|nearest| nearest - days))
    };
    switches(&indirect.samples()).into_iter().map(row).collect()
}
