//! How often the shooter converges from seeded starts, by coordinates, smoothing, Jacobian and start.

use super::{Kind, Row, Study, check_runs, check_single_legs, median, share, solve_whole, whole};
use crate::error::Error;
use crate::formulation::BoundaryParameters;
use crate::formulation::options::Start;
use crate::indirect::Effort;
use crate::numerics::random::Random;
use crate::problem::Problem;
use crate::solve::candidates::counts::Counts;
use crate::solve::direct::Direct;
use crate::solve::settings::{Method, Settings};
use crate::solve::solution::Solution;
use crate::solve::warm_start::Guess;
use crate::solve::{candidates::survey, methods::estimate};
use crate::trajectory::correction::prove_corrected;
use crate::trajectory::initial_guess::InitialGuess;
use rayon::prelude::*;
use std::time::Instant;

/// A run is at the best optimum if its objective is within this share of it.
const SAME_OPTIMUM: f64 = 1e-6;
const KEYS: [&str; 4] = ["coordinates", "smoothing", "jacobian", "start"];

/// What to compare. Each list holds values of the key of the same name in `[indirect]`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShootingPlan {
    /// The coordinate sets.
    pub coordinates: Vec<String>,
    /// The smoothing laws.
    pub smoothing: Vec<String>,
    /// The ways to the Jacobian.
    pub jacobian: Vec<String>,
    /// The kinds of start.
    pub start: Vec<String>,
    /// The seeded starts of each combination.
    pub runs: usize,
}

impl Default for ShootingPlan {
    fn default() -> Self {
        let list = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
        Self {
            coordinates: list(&["equinoctial", "h-e"]),
            smoothing: list(&["l2"]),
            jacobian: list(&["stm"]),
            start: list(&["duals", "random", "fixed-mass-costate", "hypersphere", "act", "mact"]),
            runs: 20,
        }
    }
}

/// Runs every combination of the plan on each problem, at the revolution count of its best known trajectory.
pub fn bench_shooting(problems: &[Problem], plan: &ShootingPlan, settings: &Settings) -> Result<Study, Error> {
    settings.install(|settings| compare(problems, plan, settings))
}

fn compare<'p>(problems: &[Problem], plan: &'p ShootingPlan, settings: &Settings) -> Result<Study, Error> {
    let lists = [&plan.coordinates, &plan.smoothing, &plan.jacobian, &plan.start];
    check_single_legs(problems)?;
    check_runs(&[&lists.map(Vec::len)[..], &[problems.len(), plan.runs]].concat())?;
    let combinations = lists.iter().fold(vec![vec![]], |heads: Vec<Vec<&str>>, list| {
        heads.iter().flat_map(|head| list.iter().map(move |value| [&head[..], &[value.as_str()]].concat())).collect()
    });
    let (mut rows, mut details) = (Vec::new(), Vec::new());
    for problem in problems {
        // Between two primaries there is one set of coordinates, whichever the plan lists.
        let own = |values: &Vec<&'p str>| match problem.mission.model.has_elements() {
            true => Some(values.clone()),
            false => (values[0] == plan.coordinates[0]).then(|| [&["cartesian"], &values[1..]].concat()),
        };
        let combinations = Vec::from_iter(combinations.iter().filter_map(own));
        let keys = KEYS.map(|key| format!("indirect.{key}"));
        let vary = |values: &Vec<&str>| {
            problem.with(&keys.iter().map(String::as_str).zip(values.iter().copied()).collect::<Vec<_>>())
        };
        let varied = combinations.iter().map(vary).collect::<Result<Vec<_>, _>>()?;
        let reference = solve_whole(
            &problem.with(&[("indirect.start", "")])?,
            &Settings { method: Method::Auto, ..settings.clone() },
        )?;
        let groups = varied
            .iter()
            .map(|problem| runs(problem, &reference, plan.runs, settings))
            .collect::<Result<Vec<_>, _>>()?;
        let objectives = groups.iter().flatten().filter_map(|run| run.number("objective"));
        let best = objectives.fold(crate::solve::objective_of(&reference), f64::min);
        for (values, group) in combinations.iter().zip(groups) {
            let label = KEYS
                .iter()
                .zip(values)
                .fold(Row::default().with("problem", problem.name()), |row, (key, value)| row.with(key, value));
            let mark = |run: Row| {
                let is_best = run.number("objective").is_some_and(|objective| objective <= best * (1.0 + SAME_OPTIMUM));
                Row(label.0.clone().into_iter().chain(run.with("at_best", is_best).0).collect())
            };
            let group: Vec<_> = group.into_iter().map(mark).collect();
            let typical =
                |key: &str| median(group.iter().filter(|run| run.flag("converged")).filter_map(|run| run.number(key)));
            let row = label
                .clone()
                .with("runs", group.len())
                .with("converged", share(&group, "converged"))
                .with("at_best", share(&group, "at_best"));
            let total: f64 = group.iter().filter_map(|run| run.number("seconds")).sum();
            rows.push(
                row.with("iterations", typical("iterations"))
                    .with("seconds", typical("seconds"))
                    .with("total_seconds", total),
            );
            details.extend(group);
        }
    }
    let (passed, summary) =
        (details.iter().any(|run| run.flag("converged")), Row::default().with("seed", settings.seed));
    Ok(Study { kind: Kind::Shooting, title: "Shooting benchmark".into(), passed, summary, rows, details })
}

/// The reference's path, where lines between the ends do not lead to its dates, its valley or its count.
fn path_of(reference: &Solution) -> Option<InitialGuess> {
    let mission = &reference.problem.mission;
    let is_plain = mission.model.has_elements() && !survey::is_needed(mission) && reference.estimate.is_none();
    let guess = Guess::of(reference).ok().filter(|_| !is_plain)?;
    Some(guess.warm_start(&reference.problem).ok()?.initial)
}

/// The duals that the default method would shoot from: the averaged problem's on a long spiral, and otherwise SCvx's.
fn duals(direct: &Direct, boundary: &BoundaryParameters, path: Option<&InitialGuess>) -> Option<InitialGuess> {
    if path.is_some()
        && boundary.revolutions() >= estimate::MANY_REVOLUTIONS
        && direct.problem.mission.model.has_elements()
    {
        let averaged = estimate::solve(direct.problem, direct.setup.watch)?.with_count(boundary.clone(), false)?;
        return Some(averaged.as_guess(&averaged.ends().0));
    }
    let cold = || direct.explore(direct.first_guess(boundary), f64::INFINITY);
    path.map_or_else(cold, |path| direct.resume(path)).map(|run| run.as_guess())
}

/// The runs of one combination. The duals are not drawn, so they get one.
fn runs(problem: &Problem, reference: &Solution, count: usize, settings: &Settings) -> Result<Vec<Row>, Error> {
    let revolutions = reference.flight.as_ref().map(|flight| flight.revolutions);
    let path = path_of(reference);
    let start = problem.indirect.start.unwrap_or(Start::Duals);
    let run = |draw: usize| {
        let watch = settings.watch();
        let settings = Settings { shooting_effort: Effort::Full, ..settings.clone() };
        let direct = Direct::new(problem, &settings, &watch);
        let counts = Counts::usual(&direct.setup.formulation);
        let began = Instant::now();
        let shoot = || {
            let usual = || counts.boundary(revolutions.map_or(counts.likeliest, |own| counts.index_near(own)));
            let boundary = path.as_ref().map(|path| path.boundary.clone()).or_else(usual)?;
            if start != Start::Duals {
                return Some(direct.shooter.search(&boundary, start, &mut Random::new(settings.seed, draw as u64)));
            }
            let guess = duals(&direct, &boundary, path.as_ref())?;
            Some(direct.shooter.refine(None, &[guess], &|extremal| extremal.flaw().is_none()))
        };
        let (attempt, seconds) = (shoot(), began.elapsed().as_secs_f64());
        let (iterations, extremal) = attempt.map_or((0, None), |attempt| (attempt.iterations, attempt.extremal));
        let extremal = extremal.filter(|extremal| extremal.report.smoothing > 0.0 || extremal.flaw().is_none());
        let flight = extremal
            .and_then(|extremal| prove_corrected(&problem.mission, extremal.trajectory))
            .map(|(proven, _)| proven.flight);
        Row::default()
            .with("run", draw)
            .with("converged", flight.is_some())
            .with("final_mass_kg", flight.as_ref().map(|flight| flight.final_mass_kg))
            .with("objective", flight.as_ref().map(|flight| flight.objective(&problem.mission)))
            .with("iterations", iterations)
            .with("seconds", seconds)
    };
    (0..if start == Start::Duals { 1 } else { count })
        .into_par_iter()
        .map(|draw| whole(settings, || run(draw)))
        .collect()
}
