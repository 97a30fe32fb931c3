//! Both methods at full accuracy, side by side.

use super::{Kind, Row, Study, solve_whole};
use crate::error::Error;
use crate::formulation::options::Start;
use crate::mission::Objective;
use crate::mission::limits::MAX_NODES;
use crate::numerics::vector::angle_between;
use crate::problem::Problem;
use crate::solve::counts::Counts;
use crate::solve::estimate::MANY_REVOLUTIONS;
use crate::solve::settings::{Method, Settings};
use crate::solve::shortfall;
use crate::solve::solution::{Solution, Status};
use crate::solve::warm_start::Guess;
use crate::trajectory::path::{Path, Sample};
use crate::trajectory::verdict::Flight;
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

/// Solves a problem by the shooter and by SCvx, and compares them. It passes if the shooter's answer is optimal and
/// the final masses (or the minimum times) differ by at most the relative `tolerance`.
pub fn validate(problem: &Problem, tolerance: f64, settings: &Settings) -> Result<Study, Error> {
    if !(tolerance > 0.0 && tolerance.is_finite()) {
        return Err(Error::new(format!("the tolerance must be above zero, not {tolerance}")));
    }
    settings.install(|settings| compare(problem, tolerance, settings))
}

fn compare(problem: &Problem, tolerance: f64, settings: &Settings) -> Result<Study, Error> {
    let by = |problem: &Problem, method| solve_whole(problem, &Settings { method, ..settings.clone() });
    let is_cold_start = problem.indirect.start.is_some_and(|start| start != Start::Duals);
    let indirect = by(problem, if is_cold_start { Method::Indirect } else { Method::Auto })?;
    if let Some(optimum) = indirect.flight.as_ref().filter(|_| is_beyond_a_mesh(&indirect)) {
        return Ok(against_the_estimate(problem, optimum, &by(problem, Method::Averaged)?, tolerance));
    }
    let mut direct = problem.clone();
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
    let is_optimal = indirect.status == Status::Optimal;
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
    let failure =
        if is_optimal { scvx.reason.as_ref().filter(|_| scvx.flight.is_none()) } else { indirect.reason.as_ref() };
    let mut summary = Row::default();
    for (name, solution) in [("indirect", &indirect), ("scvx", scvx)] {
        let flight = solution.flight.as_ref().filter(|_| is_optimal || name == "scvx");
        summary = summary.with(&format!("{name}_final_mass_kg"), flight.map(|flight| flight.final_mass_kg));
        summary = summary.with(&format!("{name}_time_of_flight_days"), flight.map(|flight| flight.time_of_flight_days));
    }
    let summary = summary
        .with("gap", gap(scvx))
        .with("tolerance", tolerance)
        .with("mean_thrust_angle_deg", angles.map(|angles| angles[0]))
        .with("max_thrust_angle_deg", angles.map(|angles| angles[1]))
        .with("reason", failure);
    let passed = gap(scvx).is_some_and(|gap| gap.abs() <= tolerance);
    Ok(Study {
        kind: Kind::Validation,
        title: problem.name().into(),
        passed,
        summary,
        rows,
        details: details.unwrap_or_default(),
    })
}

/// Whether this is the optimum of a spiral in the minimum time with eclipses. SCvx on a mesh does not see their edges
/// move, so it cannot reach that on any mesh, and searches for many minutes. The averaged problem sees them.
fn is_beyond_a_mesh(solution: &Solution) -> bool {
    let mission = &solution.problem.mission;
    let is_spiral = solution.flight.as_ref().is_some_and(|flight| flight.revolutions >= MANY_REVOLUTIONS);
    let has_edges = mission.objective == Objective::MinTime && mission.forced_coasts.shadow.is_some();
    solution.status == Status::Optimal && is_spiral && has_edges && mission.tour.is_none()
}

fn against_the_estimate(problem: &Problem, optimum: &Flight, averaged: &Solution, tolerance: f64) -> Study {
    let days = averaged.estimate.map(|estimate| estimate.time_of_flight_days);
    let gap = days.map(|days| days / optimum.time_of_flight_days - 1.0);
    let summary = Row::default()
        .with("indirect_final_mass_kg", optimum.final_mass_kg)
        .with("indirect_time_of_flight_days", optimum.time_of_flight_days)
        .with("estimated_time_of_flight_days", days)
        .with("gap", gap)
        .with("tolerance", tolerance)
        .with(
            "reason",
            "the comparison is with the averaged problem, an unflown estimate that is good to a few thousandths",
        );
    let (title, passed) = (problem.name().into(), gap.is_some_and(|gap| gap.abs() <= tolerance));
    Study { kind: Kind::Validation, title, passed, summary, rows: Vec::new(), details: Vec::new() }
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
