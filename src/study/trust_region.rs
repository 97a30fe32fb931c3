//! The trust-region variants compared on the same meshes and guesses, against the indirect optimum.

use super::{Kind, Row, Study, check_runs, check_single_legs, median, ranking, share, solve_whole, suite, whole};
use crate::error::Error;
use crate::formulation::IndependentVariable;
use crate::formulation::options::{Guess, ScvxOptions};
use crate::input::file::keys::TRUST_REGIONS;
use crate::numerics::random::Random;
use crate::problem::Problem;
use crate::scvx::start::guess::from_line;
use crate::scvx::{Goal, Outcome, Scvx};
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::Direct;
use crate::solve::settings::{Method, Settings};
use crate::solve::solution::{Solution, Status};
use crate::watch::Part;
use rayon::prelude::*;
use std::time::Instant;

/// The name under which the rule of [`Settings::trust_region`] runs.
const OWN_RULE: &str = "own";
/// The tolerance of a run whose problem states none.
const TOLERANCE: f64 = 1e-6;
/// Large enough to make the first steps hard, while the orbits of the guess stay closed.
const SUITE_PERTURBATION: f64 = 0.2;
/// A larger one can open the orbits of a guess.
const MAX_PERTURBATION: f64 = 0.5;
/// What a label says where a plan left the setting as each problem has it.
pub const UNCHANGED: &str = "usual";
/// The kinds of problem that are told apart, as the keys of the share of each that converged.
const FAMILIES: [&str; 3] = ["converged_over_longitude", "converged_over_time", "converged_three_body"];
const LABELS: [&str; 3] = ["variant", "independent_variable", "mesh"];

/// What to compare. An empty list leaves that setting as each problem has it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrustRegionPlan {
    /// Values of `scvx.trust_region`. A rule given in the settings is run as well, as `own`.
    pub variants: Vec<String>,
    /// Values of `scvx.nodes`.
    pub nodes: Vec<usize>,
    /// Values of `scvx.independent_variable`.
    pub independent_variable: Vec<String>,
    /// The seeded perturbations of the guess, run besides the guess itself.
    pub perturbations: usize,
    /// Their height, in the equinoctial elements.
    pub perturbation_size: f64,
}

impl Default for TrustRegionPlan {
    fn default() -> Self {
        let variants = TRUST_REGIONS.iter().map(|name| name.to_string()).collect();
        Self {
            variants,
            nodes: Vec::new(),
            independent_variable: Vec::new(),
            perturbations: 0,
            perturbation_size: 0.05,
        }
    }
}

impl TrustRegionPlan {
    /// The bundled suite of problems, from easy to hard, and the plan that runs each from its usual guess and from a
    /// perturbed one.
    pub fn suite() -> (Vec<Problem>, Self) {
        (suite::problems(), Self { perturbations: 1, perturbation_size: SUITE_PERTURBATION, ..Self::default() })
    }
}

/// One problem under one combination of the plan.
struct Case {
    /// Of the problem as it was given.
    index: usize,
    problem: Problem,
    label: Row,
}

/// The values of each of [`LABELS`] that are compared; `None` leaves a problem's own.
fn choices(plan: &TrustRegionPlan, settings: &Settings) -> [Vec<Option<String>>; 3] {
    let own_rule = settings.trust_region.iter().map(|_| OWN_RULE.into());
    let variants = plan.variants.iter().cloned().chain(own_rule).collect();
    [variants, plan.independent_variable.clone(), plan.nodes.iter().map(usize::to_string).collect()]
        .map(|list| if list.is_empty() { vec![None] } else { list.into_iter().map(Some).collect() })
}

/// All problems under the first combination, then under the next.
fn cases(problems: &[Problem], choices: &[Vec<Option<String>>; 3], settings: &Settings) -> Result<Vec<Case>, Error> {
    let ([variants, independents, meshes], mut cases) = (choices, Vec::new());
    for independent in independents {
        for mesh in meshes {
            for variant in variants {
                let named = variant.as_deref().filter(|&name| name != OWN_RULE || settings.trust_region.is_none());
                let changes = [
                    ("scvx.trust_region", named),
                    ("scvx.independent_variable", independent.as_deref()),
                    ("scvx.nodes", mesh.as_deref()),
                ];
                let changes: Vec<_> = changes.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
                let values = [variant, independent, mesh].map(|value| value.as_deref().unwrap_or(UNCHANGED));
                let label = LABELS.iter().zip(values).fold(Row::default(), |row, (key, value)| row.with(key, value));
                for (index, problem) in problems.iter().enumerate() {
                    cases.push(Case { index, problem: problem.with(&changes)?, label: label.clone() });
                }
            }
        }
    }
    Ok(cases)
}

/// Runs every combination of the plan on each problem, on one mesh, at the revolution count of its optimum.
pub fn bench_trust_region(problems: &[Problem], plan: &TrustRegionPlan, settings: &Settings) -> Result<Study, Error> {
    let (choices, guesses) = (choices(plan, settings), plan.perturbations.saturating_add(1));
    check_single_legs(problems)?;
    check_runs(&[&choices.each_ref().map(Vec::len)[..], &[problems.len(), guesses]].concat())?;
    if !(0.0..=MAX_PERTURBATION).contains(&plan.perturbation_size) {
        let size = plan.perturbation_size;
        return Err(Error::new(format!("the size of a perturbation must be from 0 to {MAX_PERTURBATION}, not {size}")));
    }
    let cases = cases(problems, &choices, settings)?;
    let details = settings.install(|settings| {
        let references =
            problems.par_iter().map(|problem| reference(problem, settings)).collect::<Result<Vec<_>, _>>()?;
        let runs = (0..cases.len() * guesses).into_par_iter().map(|run| {
            let (Case { index, problem, label }, draw) = (&cases[run / guesses], run % guesses);
            let rule = settings.trust_region.clone().filter(|_| label.text("variant") == Some(OWN_RULE));
            let disturbance = (draw > 0).then(|| (plan.perturbation_size, Random::new(settings.seed, draw as u64)));
            let row = label
                .clone()
                .with("problem", problem.name())
                .with("case", index * guesses + draw)
                .with("perturbation", draw);
            let settings = Settings { trust_region: rule, ..settings.clone() };
            whole(&settings, || measure(row, problem, &references[*index], disturbance, &settings))
        });
        runs.collect::<Result<Vec<_>, _>>()
    })?;
    let details = ranking::compared(details);
    let groups = details.chunks(problems.len() * guesses).zip(cases.chunks(problems.len()));
    let families = |cases: &[Case]| -> Vec<_> {
        cases.iter().flat_map(|case| std::iter::repeat_n(family(&case.problem), guesses)).collect()
    };
    let rows = ranking::ranked(groups.map(|(runs, cases)| summarize(runs, &families(cases))).collect());
    let summary = Row::default().with("problems", problems.len()).with("guesses", guesses).with("seed", settings.seed);
    let passed = details.iter().any(|run| run.flag("converged"));
    Ok(Study { kind: Kind::TrustRegion, title: "Trust-region benchmark".into(), passed, summary, rows, details })
}

fn family(problem: &Problem) -> &'static str {
    match problem.scvx.independent {
        _ if !problem.mission.model.has_elements() => FAMILIES[2],
        IndependentVariable::Longitude => FAMILIES[0],
        IndependentVariable::Time => FAMILIES[1],
    }
}

/// The problem solved with none of its own SCvx settings.
fn reference(problem: &Problem, settings: &Settings) -> Result<Solution, Error> {
    let mut plain = problem.clone();
    plain.scvx = ScvxOptions::usual(&problem.mission);
    solve_whole(&plain, &Settings { method: Method::Auto, trust_region: None, ..settings.clone() })
}

/// One run. It has converged if the loop says so and its trajectory then flies.
fn measure(
    row: Row,
    problem: &Problem,
    reference: &Solution,
    disturbance: Option<(f64, Random)>,
    settings: &Settings,
) -> Row {
    let watch = settings.watch();
    let direct = Direct::new(problem, settings, &watch);
    let (formulation, options) = (&direct.setup.formulation, &problem.scvx);
    let counts = Counts::usual(formulation);
    let index = reference.flight.as_ref().map_or(counts.likeliest, |flight| counts.index_near(flight.revolutions));
    let guess = counts.boundary(index).map(|boundary| match disturbance {
        Some(_) => {
            from_line(formulation, &boundary, direct.spacing(), options.guess.unwrap_or(Guess::TimedLine), disturbance)
        }
        None => direct.first_guess(&boundary),
    });
    let goal = Goal::within(options.tolerance.unwrap_or(TOLERANCE));
    let began = Instant::now();
    let mut run = guess.and_then(|guess| Scvx::new(direct.setup, guess).ok()).map(|mut run| (run.converge(goal), run));
    let (seconds, parts) =
        (began.elapsed().as_secs_f64(), [Part::Discretization, Part::Clarabel].map(|part| watch.seconds(part)));
    let report = run.as_ref().map(|(_, run)| run.report());
    let flight = match &mut run {
        Some((Outcome::Converged, run)) => run.close().map(|closed| closed.proven.flight),
        Some((Outcome::Infeasible, _)) => Err("it ended with virtual control".into()),
        Some(_) => Err("it did not converge".into()),
        None => Err("its guess could not be integrated".to_owned()),
    };
    let seconds_to_flight = began.elapsed().as_secs_f64();
    let optimum = reference.flight.as_ref().filter(|_| reference.status == Status::Optimal);
    let history = report.as_ref().map(|report| &report.history);
    let index_shares = report.as_ref().and_then(|report| Some(report.nonlinearity.as_ref()?.shares()));
    row.with("converged", flight.is_ok())
        .with("nodes", report.as_ref().map(|report| report.nodes))
        .with("iterations", history.map(Vec::len))
        .with("rejected", history.map(|history| history.iter().filter(|step| step.step_taken == 0.0).count()))
        .with("discretization_s", report.as_ref().map(|_| parts[0]))
        .with("clarabel_s", report.as_ref().map(|_| parts[1]))
        .with("seconds", seconds)
        .with("final_mass_kg", flight.as_ref().ok().map(|flight| flight.final_mass_kg))
        .with(
            "gap",
            flight.as_ref().ok().zip(optimum).map(|(flight, optimum)| flight.shortfall(optimum, &problem.mission)),
        )
        .with("failure", flight.as_ref().err())
        .with("objective", flight.as_ref().ok().map(|flight| flight.objective(&problem.mission)))
        .with("seconds_to_flight", seconds_to_flight)
        .with("clipped", index_shares.map(|shares| shares[0]))
        .with("binding", index_shares.map(|shares| shares[1]))
        .with("history", history)
}

/// The medians over the converged runs of one combination, and the share that converged in each of their families.
fn summarize(runs: &[Row], families: &[&str]) -> Row {
    let label = LABELS.iter().fold(Row::default(), |row, key| row.with(key, runs[0].text(key)));
    let converged =
        |key: &'static str| runs.iter().filter(|run| run.flag("converged")).filter_map(move |run| run.number(key));
    let row = label.with("runs", runs.len()).with("converged", share(runs, "converged"));
    let row = ["iterations", "rejected", "discretization_s", "clarabel_s", "seconds", "gap"]
        .iter()
        .fold(row, |row, key| row.with(key, median(converged(key))));
    let mut row = row
        .with("max_iterations", converged("iterations").reduce(f64::max))
        .with("max_gap", converged("gap").reduce(f64::max));
    for key in FAMILIES.into_iter().filter(|key| families.contains(key) && families.iter().any(|other| other != key)) {
        let own: Vec<_> = runs.iter().zip(families).filter(|run| *run.1 == key).map(|run| run.0.clone()).collect();
        row = row.with(key, share(&own, "converged"));
    }
    ranking::scored(row, runs)
}
