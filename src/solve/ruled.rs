//! A mission with burn rules: the free optimum first, then a sequence of burns that does the same, then SCvx on that.

use super::direct::Direct;
use super::driver;
use super::finishing::candidate_run::allowed_loss;
use super::finishing::finish::best_of;
use super::objective::objective_of;
use super::settings::Settings;
use super::solution::Solution;
use super::warm_start::WarmStart;
use crate::error::to_digits;
use crate::mission::Objective;
use crate::mission::burn_rules::BurnRules;
use crate::mission::constraint::Treatment;
use crate::problem::Problem;
use crate::scvx::{Finished, Scvx};
use crate::trajectory::initial_guess::InitialGuess;
use crate::trajectory::path::Sample;
use crate::trajectory::rules::{broken_rules, span};
use crate::trajectory::sequence::{Sequence, sequence};
use crate::trajectory::verdict::prove;
use crate::watch::Watch;
use std::time::Instant;

/// A sequence with less than this share of the free trajectory's impulse has fallen behind it.
const KEEPING_UP: f64 = 0.97;
/// The chords by which the free thrust may turn along a held burn, in the order tried. The first loses about 1%.
const HELD_TURNS: [f64; 3] = [0.5, 1.0, 1.8];

/// Solves a mission under its burn rules, if it has any.
pub fn solve(problem: &Problem, settings: &Settings, watch: &Watch, warm_start: Option<&WarmStart>) -> Solution {
    let Some(rules) = problem.mission.burn_rules else { return driver::solve(problem, settings, watch, warm_start) };
    let mut unruled = problem.without_burn_rules();
    let free = Solution { problem: problem.clone(), ..driver::solve(&unruled, settings, watch, warm_start) };
    let Some((trajectory, flight)) = free.trajectory.as_ref().zip(free.flight.as_ref()) else { return free };
    let broken = broken_rules(&problem.mission, trajectory, &flight.burns);
    if broken.is_empty() {
        let notes = [&free.notes[..], &["The burn rules cost nothing: the best found without them keeps them.".into()]]
            .concat();
        return Solution { notes, ..free };
    }
    let (posed, mut attempts) = (as_posed(problem), free.attempts.clone());
    let direct = Direct::new(&posed, settings, watch);
    let mut attempt = |source: &str, start: Option<(InitialGuess, Sequence)>| {
        let began = Instant::now();
        let solution = start.and_then(|start| from_sequence(&direct, problem, rules, &start));
        attempts.extend(solution.iter().map(|own| driver::record(source, 1, own, began)));
        solution
    };
    let start = start_from(&direct, rules, &free);
    let is_behind = start.as_ref().is_none_or(|start| start.1.share < KEEPING_UP);
    // An engine that is as weak as the rules make this one in the long run starts early enough.
    let mut weaker = || {
        unruled.mission.engine.rating *= rules.duty();
        let spread = (rules.duty() < KEEPING_UP).then(|| driver::solve(&unruled, settings, watch, None))?;
        start_from(&direct, rules, &spread)
    };
    let spread =
        is_behind.then(&mut weaker).flatten().and_then(|start| attempt("burns of a weaker engine", Some(start)));
    let has_flown = spread.as_ref().is_some_and(|spread| spread.flight.is_some());
    let plain = attempt("burns of the free optimum", start.filter(|_| !has_flown));
    let reason = Some("this is the given trajectory: it was not checked for optimality".into());
    let given =
        warm_start.and_then(|start| Some(Solution::found(problem, settings.method, start.flown.clone()?, reason)));
    let resumed =
        attempt("burns of the given trajectory", given.as_ref().and_then(|given| start_from(&direct, rules, given)));
    let best = best_of([plain, spread, resumed, given].into_iter().flatten().collect());
    let mut best = best.unwrap_or_else(|| Solution::not_found(problem, settings.method, String::new()));
    match best.flight.is_some() {
        true => best.notes.push(cost_of_rules(&best, &free)),
        false => best.reason = Some(why_not(&free, rules, &broken, best.reason.as_deref())),
    }
    Solution { attempts, candidates: free.candidates, ..best }
}

/// The problem for SCvx. A held burn cannot be turned into the pointing bounds on its way, so they are limits like any other.
fn as_posed(problem: &Problem) -> Problem {
    let mut posed = problem.clone();
    if posed.mission.held_in().is_some() {
        posed.mission.pointing.clear();
        let bounds = posed.mission.relations.iter_mut().filter(|own| own.treatment == Treatment::Pointing);
        bounds.for_each(|own| own.treatment = Treatment::Direction);
    }
    posed
}

/// A free trajectory, and the sequence of burns that stands for it.
fn start_from(direct: &Direct, rules: BurnRules, free: &Solution) -> Option<(InitialGuess, Sequence)> {
    let (formulation, rows) = (&direct.setup.formulation, free.path().ok()?.samples());
    let mut points = InitialGuess::of_rows(formulation, &Vec::from_iter(rows.iter().map(Sample::columns)))?.waypoints;
    let delay = free.trajectory.as_ref()?.delay_s / formulation.mission.units.time_s;
    points.iter_mut().for_each(|point| point.time += delay);
    let turns = if rules.hold.is_some() { &HELD_TURNS[..] } else { &HELD_TURNS[..1] };
    let mut last = None;
    for &turn in turns {
        if last.insert(sequence(formulation, rules, &points, turn)).share >= KEEPING_UP {
            break;
        }
    }
    Some((InitialGuess::through(formulation, points), last?))
}

fn from_sequence(
    direct: &Direct,
    problem: &Problem,
    rules: BurnRules,
    (free, sequence): &(InitialGuess, Sequence),
) -> Option<Solution> {
    let mut run = Scvx::of_sequence(direct.setup, direct.spacing(), free, &sequence.burns).ok()?;
    run.search_sequence(rules);
    let finished = if run.is_hopeless() { Err(String::new()) } else { run.finish(allowed_loss(direct, &run)) };
    let proven =
        finished.and_then(|own| Ok(Finished { proven: prove(&problem.mission, own.proven.trajectory)?, ..own }));
    let solution = match proven {
        Ok(finished) => Solution::by_duals(problem, direct.method, finished),
        Err(fault) => {
            Solution::not_found(problem, direct.method, if run.is_feasible() { fault } else { String::new() })
        }
    };
    Some(Solution { scvx: Some(run.report()), ..solution })
}

fn cost_of_rules(ruled: &Solution, free: &Solution) -> String {
    let (mission, burns) = (&ruled.problem.mission, ruled.flight.as_ref().map_or(0, |flight| flight.burns.len()));
    let [own, other] = [ruled, free].map(objective_of);
    let [mut stated, mut unruled] = [own, other].map(|objective| mission.as_stated(objective));
    let (what, figure) = match mission.objective {
        // Delta-v does not measure what such an engine spends.
        Objective::MinFuel if mission.engine.exhaust_speed_varies() => {
            [stated, unruled] = [ruled, free].map(|own| own.flight.as_ref().map_or(0.0, |flight| flight.propellant_kg));
            ("propellant", format!("{} kg", to_digits(unruled, 5)))
        }
        Objective::MinFuel if other < 1.0 => ("delta-v", format!("{} m/s", to_digits(1e3 * other, 5))),
        Objective::MinFuel => ("delta-v", format!("{} km/s", to_digits(other, 5))),
        Objective::MinTime => ("flight time", span(other)),
        Objective::Formula => ("objective", to_digits(unruled, 5).to_string()),
    };
    // The free optimum is only as good as its gap, so the rules may seem to gain.
    let share = if own > other { 100.0 * (stated / unruled - 1.0).abs() } else { 0.0 };
    format!(
        "The burn rules cost {share:.2}% of the {what}: the best found without them has {figure}. The optimality gap \
         holds for this sequence of {burns} burn{} alone.",
        if burns == 1 { "" } else { "s" }
    )
}

/// What is known of rules that were not met. `fault` is that of SCvx's trajectory, if it met the ends.
fn why_not(free: &Solution, rules: BurnRules, broken: &[String], fault: Option<&str>) -> String {
    let (units, Some(flight)) = (&free.problem.mission.units, &free.flight) else { return String::new() };
    let needed: f64 = flight.burns.iter().map(|burn| burn.end_days - burn.start_days).sum();
    let duration = free.problem.mission.schedule.durations(free.problem.mission.schedule.departure[0])[1];
    let (capacity, counted) = (rules.capacity(duration), rules.max_count as f64 * rules.max_length);
    let known = match fault.filter(|fault| !fault.is_empty()) {
        _ if needed < units.days(rules.min_length) => {
            format!("the optimum without them takes {} of thrust in all, less than `burns.min_length`", span(needed))
        }
        _ if units.days(capacity) < needed => format!(
            "`burns.max_length` and `burns.{}` allow {} of thrust, and the optimum without them takes {}",
            if capacity < counted { "min_gap" } else { "max_count" },
            span(units.days(capacity)),
            span(needed)
        ),
        Some(fault) => format!("SCvx's trajectory does not fly: {fault}"),
        None => format!("one exists without them, but {}", broken.join(", and ")),
    };
    format!("no transfer found that keeps the burn rules; {known}")
}
