//! The initial guesses of a tour: a search over the dates and the revolutions, and SCvx on the best that it finds.

mod estimate;
mod following;
mod plan;
mod search;
mod starts;

use super::direct::Direct;
use super::guess::source::{Context, Source, Starts};
use super::settings::{Method, Settings};
use super::solution::Solution;
use crate::error::Error;
use crate::formulation::options::Guess;
use crate::problem::Problem;

/// Refuses the methods and the options that know only a single leg.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    if problem.legs.is_none() {
        return Ok(());
    }
    if !matches!(settings.method, Method::Auto | Method::Scvx) {
        return Err(Error::new(
            "this method solves a single leg from a given mass, and the problem has stops or a launcher",
        )
        .help("use the method `auto` or `scvx`"));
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
        let Some(legs) = &direct.problem.legs else { return Starts::default() };
        starts::runs(direct, legs, context.warm_start).map_or_else(
            |leg| {
                let reason = format!(
                    "no tour found: the search could lay no path, with any mass left, along {}",
                    legs.tour.leg_name(leg)
                );
                Starts {
                    solution: Some(Solution::not_found(direct.problem, direct.method, reason)),
                    ..Starts::default()
                }
            },
            Starts::from,
        )
    }
}
