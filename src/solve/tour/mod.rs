//! The initial guesses of a tour, and the choice among them.
//!
//! ```text
//! seeds -> a beam of plans, optimized in a rough model -> SCvx on the best -> the best of those finished
//! ```

mod candidates;
mod cost_to_go;
mod descent;
mod following;
mod impulses;
mod order;
mod orders;
mod plan;
mod rough_leg;
mod search;
mod seeds;
mod starts;
mod task;

use super::direct::Direct;

use super::guess::source::{Context, Source, Starts};
use super::settings::{Method, Settings};
use super::solution::Solution;
use crate::error::Error;
use crate::formulation::options::{Guess, SearchOptions};
use crate::problem::Problem;
use crate::watch::Part;
use candidates::{add_runs, finish, problem_of};
use following::following;
use orders::Orders;
use search::Search;
use starts::Start;
use std::f64::consts::TAU;

/// The plans that SCvx starts from, times their revolutions; and the fewest and the most whatever those are. As many
/// again are tried if none of them is feasible.
const START_REVOLUTIONS: f64 = 120.0;
const STARTS: [f64; 2] = [3.0, 12.0];
/// A plan that costs more than the best times the first number, plus the second, is no use even as an alternative.
const FAR_BEHIND: [f64; 2] = [2.0, 0.15];

/// Refuses the methods and the options that know only a single leg.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    if problem.legs.is_none() {
        return Ok(());
    }
    if !matches!(settings.method, Method::Auto | Method::Scvx) {
        return Err(Error::new("this method solves a single leg from a given mass, and the problem is a tour")
            .help("use the method `auto` or `scvx`"));
    }
    if problem.assists.is_some() && settings.guess.is_some() {
        return Err(Error::new("a guess has one order of bodies, and [assists] leaves that open")
            .help("give its order as [[stops]]"));
    }
    if problem.scvx.guess.is_some_and(|guess| guess != Guess::TimedLine) {
        return Err(
            Error::new("`scvx.guess` is for a single leg: a tour starts from its own search").help("leave it out")
        );
    }
    Ok(())
}

pub struct Tours;

impl Source for Tours {
    fn name(&self) -> &'static str {
        "the search over dates"
    }

    fn applies(&self, problem: &Problem, _: &Context) -> bool {
        problem.legs.is_some()
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let solution =
            solve(direct, context).unwrap_or_else(|reason| Solution::not_found(direct.problem, direct.method, reason));
        Starts { solution: Some(solution), ..Starts::default() }
    }
}

fn solve(direct: &Direct, context: &Context) -> Result<Solution, String> {
    let (all, formulation, watch) = (Orders::of(direct.problem), &direct.setup.formulation, direct.setup.watch);
    let (orders, warm_start) = (all.for_search(), context.warm_start.filter(|_| direct.problem.assists.is_none()));
    let SearchOptions { effort, tour } = direct.problem.search;
    let given = warm_start.and_then(|start| following(formulation, orders[0].legs, &start.initial));
    let plans = match context.is_local && given.is_some() {
        true => Ok(Vec::new()),
        false => watch.timed(Part::Search, || Search::new(&orders, watch).best_plans(effort)),
    };
    let is_cut_short = watch.is_late();
    let plans = match plans {
        Err(_) if given.is_some() => Vec::new(),
        Err(_) if is_cut_short => return Err("no tour found within the time limit".into()),
        Err(leg) => {
            let leg = orders[orders.len() - 1].legs.tour.leg_name(leg);
            return Err(format!("no tour found: the search found no path along {leg}"));
        }
        Ok(plans) => plans,
    };
    let count =
        plans.first().map_or(0.0, |best| (START_REVOLUTIONS * TAU / best.sweep()).clamp(STARTS[0], STARTS[1])) as usize;
    let count = (count as f64 * effort.sqrt()).ceil() as usize + usize::from(given.is_some());
    let bar = plans.first().map_or(0.0, |best| FAR_BEHIND[0] * best.cost + FAR_BEHIND[1]);
    let starts = given
        .into_iter()
        .chain(plans.iter().filter(|plan| plan.cost <= bar).map(|plan| Start::of_plan(plan, &orders[plan.order])));
    let starts = Vec::from_iter(starts.take(2 * count).map(|start| {
        let problem = problem_of(&start, &all.problems);
        (start, problem)
    }));
    let mut runs = Vec::new();
    for batch in starts.chunks(count.max(1)) {
        add_runs(&mut runs, direct, batch);
        if runs.iter().any(|run| run.scvx.is_feasible()) {
            break;
        }
    }
    let mut solution = finish(runs, tour.filter(|_| !context.is_local))?;
    if is_cut_short && !watch.is_over() && solution.flight.is_some() {
        solution.notes.push("The search was cut short, to keep the time limit: a better tour may exist.".into());
    }
    Ok(solution)
}
