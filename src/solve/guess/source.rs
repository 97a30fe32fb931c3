//! What a source of initial guesses is asked, and what it gives.

use crate::averaged::Averaged;

use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::direct::Direct;
use crate::solve::settings::Method;
use crate::solve::solution::{Solution, Status};
use crate::solve::warm_start::WarmStart;

/// What is known before a source is tried.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// A trajectory from the user, or from a neighbour in a sweep.
    pub warm_start: Option<&'a WarmStart>,
    /// Whether SCvx is only to go on from that.
    pub is_local: bool,
    pub averaged: Option<&'a Averaged<'a>>,
    pub method: Method,
    pub seed: u64,
    /// The best status and objective that the sources before have reached.
    pub status: Status,
    pub objective: f64,
}

impl Context<'_> {
    pub fn has_flown(&self) -> bool {
        self.status != Status::NotFound
    }
}

/// The starts of one source.
#[derive(Default)]
pub struct Starts<'a> {
    /// SCvx, roughly converged from each initial guess.
    pub runs: Vec<Scvx<'a>>,

    /// What the source has made of its initial guesses itself, in place of runs.
    pub solution: Option<Solution>,
    /// An initial guess that is a trajectory in its own right, and stands unless a run beats it.
    pub fallback: Option<Solution>,
}

impl<'a> From<Vec<Scvx<'a>>> for Starts<'a> {
    fn from(runs: Vec<Scvx<'a>>) -> Self {
        Self { runs, ..Self::default() }
    }
}

pub trait Source: Sync {
    /// The name in the record of attempts.
    fn name(&self) -> &'static str;

    fn applies(&self, problem: &Problem, context: &Context) -> bool;

    /// Whether it only saves time, so that its failure says nothing of the problem.
    fn is_a_shortcut(&self) -> bool {
        false
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a>;
}
