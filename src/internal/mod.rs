//! What `benches/` and `python/` need beyond the library's interface. It is no part of it, and may change at any time.

pub mod kernels;

use crate::input::file::document::Document;
use crate::{Error, Problem, Settings, Solution};
use rayon::prelude::*;
use std::path::Path;

pub use crate::output::Stored;
pub use crate::study::sweep::task::Task;
pub use crate::study::sweep::{Stage, Sweep};

/// The problem with these keys, whose paths count from `folder`.
pub fn problem_in(folder: &Path, keys: &serde_json::Value, overrides: &[(&str, &str)]) -> Result<Problem, Error> {
    Problem::new(Document::from_json(keys, "the problem", overrides)?, folder)
}

/// What the paths in a problem count from.
pub fn folder_of(problem: &Problem) -> &Path {
    &problem.folder
}

/// The text of `result.json`, less what is long.
pub fn figures_json(solution: &Solution) -> String {
    solution.figures_json()
}

/// Refuses at once what a solve would.
pub fn check(problem: &Problem, settings: &Settings) -> Result<(), Error> {
    crate::solve::check(problem, settings)
}

/// Runs `work` on the threads that the settings ask for.
pub fn on_threads<R: Send>(
    settings: &Settings,
    work: impl FnOnce(&Settings) -> Result<R, Error> + Send,
) -> Result<R, Error> {
    settings.install(work)
}

/// Solves problems side by side on the current threads.
pub fn solve_all(problems: &[&Problem], settings: &Settings) -> Result<Vec<Solution>, Error> {
    problems.par_iter().with_max_len(1).map(|problem| crate::study::solve_whole(problem, settings)).collect()
}
