//! A problem solved over a grid of one or two of its keys (Savidge, Algorithms 2 and 3).
//!
//! The grid is cut into fixed chains, each solved from its first point on. Then, round by round, points that are worse
//! than their neighbours imply are solved again. What a point starts from is thus fixed by the grid alone, so threads,
//! shards, clusters and restarts never change the table.

mod grid;
mod journal;
pub mod point;
mod retry;
mod table;
pub mod task;

use super::{Study, whole};
use crate::error::Error;
use crate::problem::Problem;
use crate::solve::fastest;
use crate::solve::settings::{Method, Settings};
use crate::watch::{Observer, Progress};
use grid::Grid;
use journal::Journal;
use point::Point;
use rayon::prelude::*;
use retry::better_neighbour;
use serde_json::{Value, json};
use std::collections::hash_map::{Entry, HashMap};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use task::Task;

/// Long enough that most points start from a neighbour, and short enough that a row gives work to several threads.
const CHAIN_LENGTH: usize = 5;
/// Each round of second tries carries a better optimum one point further, so these carry it along a whole chain.
const ROUNDS: usize = 4;

/// What to sweep, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepPlan {
    /// One or two axes, each `KEY=FROM..TO:COUNT`. A flight time may start at `min`, the minimum time.
    pub vary: Vec<String>,
    /// Whether each point has a cold start, rather than its neighbour as a guess.
    pub independent: bool,
    /// Do only part I of N, counted from one.
    pub shard: Option<(usize, usize)>,
    /// A folder in which each point is recorded as it ends, and from which the sweep goes on if it holds some.
    pub folder: Option<PathBuf>,
}

/// Solves a problem at each point of a grid. A point that is not found is a row like any other.
pub fn sweep(problem: &Problem, plan: &SweepPlan, settings: &Settings) -> Result<Study, Error> {
    settings.install(|settings| {
        let sweep = Sweep::new(problem, plan, settings)?;
        let settings = sweep.counting(settings);
        loop {
            match sweep.stage() {
                Stage::Done(study) => return Ok(*study),
                Stage::Tasks(tasks) => tasks
                    .into_par_iter()
                    .with_max_len(1)
                    .try_for_each(|task| task.perform(sweep.base(), &settings, |point| sweep.record(point)))?,
            }
        }
    })
}

/// The first point of an axis that starts at the minimum time: from the plan's folder, or else solved.
fn fastest_point(problem: &Problem, plan: &SweepPlan, identity: &Value, settings: &Settings) -> Result<Point, Error> {
    let recorded = plan.folder.as_ref().map(|folder| Journal::recorded(folder, identity)).transpose()?;
    match recorded.into_iter().flatten().find(|point| (point.index, point.round) == (0, 0)) {
        Some(point) => Ok(point),
        None => Ok(Point::new(0, 0, settings.method, Ok(&whole(settings, || fastest(problem, settings))??))),
    }
}

/// What is known of a sweep. It says what to solve next, and leaves it to others to do so.
pub struct Sweep {
    problem: Problem,
    grid: Grid,
    plan: SweepPlan,
    method: Method,
    journal: Option<Journal>,
    /// By index and round.
    known: Mutex<HashMap<(usize, usize), Point>>,
    /// The points that have been solved once.
    done: Arc<AtomicUsize>,
}

/// Where a sweep stands.
pub enum Stage {
    /// These are to be done, in any order, before there is more to say.
    Tasks(Vec<Task>),
    /// The whole table.
    Done(Box<Study>),
}

impl Sweep {
    /// Checks the plan, finds the minimum time if an axis starts there, and takes over the points in the plan's folder.
    pub fn new(problem: &Problem, plan: &SweepPlan, settings: &Settings) -> Result<Self, Error> {
        let mut grid = Grid::parse(&plan.vary)?;
        if plan.shard.is_some_and(|(part, parts)| !(1..=parts).contains(&part)) {
            return Err(Error::new("a shard is I/N, with I from 1 to N"));
        }
        let method = settings.method;
        let identity = json!({
            "problem": problem, "vary": plan.vary, "independent": plan.independent, "method": method, "seed": settings.seed,
        });
        let fastest =
            grid.0[0].starts_at_minimum_time.then(|| fastest_point(problem, plan, &identity, settings)).transpose()?;
        if let Some(point) = &fastest {
            let none = || Error::new("the axis starts at the minimum time, but no transfer was found");
            grid.0[0].start_at(point.row.figure("time_of_flight_days").ok_or_else(none)?)?;
        }
        // A slip in a key fails at every corner; a grid may well reach beyond what can be posed at some.
        let width = grid.0[grid.0.len() - 1].count;
        let corners = [0, width - 1, grid.len() - width, grid.len() - 1]
            .map(|point| crate::solve::check(&problem.changed(&grid.changes(point))?, settings));
        corners.into_iter().reduce(|first, next| next.or(first)).transpose()?;
        let name = plan.shard.map_or("points".into(), |(part, parts)| format!("points-{part}-of-{parts}"));
        let (journal, points) =
            plan.folder.as_ref().map(|folder| Journal::open(folder, &name, &identity)).transpose()?.unzip();
        let known: HashMap<_, _> =
            points.into_iter().flatten().map(|point| ((point.index, point.round), point)).collect();
        let done = Arc::new(AtomicUsize::new(known.keys().filter(|key| key.1 == 0).count()));
        let sweep = Self {
            problem: problem.detached((0..grid.len()).map(|point| grid.changes(point))),
            grid,
            plan: plan.clone(),
            method,
            journal,
            known: Mutex::new(known),
            done,
        };
        fastest.into_iter().try_for_each(|point| sweep.record(point))?;
        Ok(sweep)
    }

    /// The problem that the tasks change. It holds the states that they need of its files.
    pub fn base(&self) -> &Problem {
        &self.problem
    }

    /// Keeps a solved point, unless it is known already.
    pub fn record(&self, point: Point) -> Result<(), Error> {
        if let Entry::Vacant(slot) = self.known().entry((point.index, point.round)) {
            self.journal.iter().try_for_each(|journal| journal.append(&point))?;
            self.done.fetch_add(usize::from(point.round == 0), Relaxed);
            slot.insert(point);
        }
        Ok(())
    }

    /// Goes through the chains and then the rounds, as far as their points are known.
    pub fn stage(&self) -> Stage {
        let (known, (part, parts)) = (self.known(), self.plan.shard.unwrap_or((1, 1)));
        let (mut points, mut tasks) = (Vec::new(), Vec::new());
        for chain in self.grid.chains(CHAIN_LENGTH).into_iter().skip(part - 1).step_by(parts) {
            let solved: Vec<_> = chain.clone().map_while(|index| known.get(&(index, 0))).collect();
            let rest = chain.start + solved.len()..chain.end;
            tasks.extend((!rest.is_empty()).then(|| self.task(rest, 0, solved.last().copied(), None)));
            points.extend(solved);
        }
        for round in (1..=ROUNDS).filter(|_| parts == 1 && self.method.takes_guesses()) {
            if !tasks.is_empty() {
                break;
            }
            let before = points.clone();
            for index in usize::from(self.grid.0[0].starts_at_minimum_time)..before.len() {
                let Some(neighbour) = better_neighbour(&self.problem.mission, &self.grid, &before, index, round) else {
                    continue;
                };
                match known.get(&(index, round)) {
                    Some(point) => points[index] = point,
                    None => {
                        tasks.push(self.task(index..index + 1, round, Some(before[neighbour]), Some(before[index])))
                    }
                }
            }
        }
        if tasks.is_empty() {
            Stage::Done(Box::new(table::study(&self.problem, &self.grid, self.plan.shard, &points)))
        } else {
            Stage::Tasks(tasks)
        }
    }

    fn known(&self) -> MutexGuard<'_, HashMap<(usize, usize), Point>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn task(&self, indices: Range<usize>, round: usize, neighbour: Option<&Point>, old: Option<&Point>) -> Task {
        let targets = indices.map(|index| (index, self.grid.changes(index))).collect();
        Task { targets, round, is_independent: self.plan.independent, neighbour: neighbour.cloned(), old: old.cloned() }
    }

    /// The settings, with the count of points added to the progress that they report.
    fn counting(&self, settings: &Settings) -> Settings {
        let (done, total) = (self.done.clone(), self.grid.len());
        let counting = |observer: Observer| -> Observer {
            Arc::new(move |progress| observer(&Progress { points: Some((done.load(Relaxed), total)), ..*progress }))
        };
        Settings { observer: settings.observer.clone().map(counting), ..settings.clone() }
    }
}
