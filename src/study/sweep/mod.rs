//! A problem solved over a grid of one or two of its keys (Savidge, Algorithms 2 and 3).
//!
//! The grid is cut into fixed chains, each solved from its first point on. Then, round by round, points that are worse
//! than their neighbours imply are solved again. What a point starts from is thus fixed by the grid alone, so threads,
//! shards and restarts never change the table.

mod grid;
mod journal;
mod point;

use super::{Kind, Row, Study, check_runs};
use crate::error::Error;
use crate::problem::Problem;
use crate::solve::hint::Hint;
use crate::solve::settings::Settings;
use crate::solve::solution::Solution;
use crate::solve::{fastest, solve_from};
use crate::watch::Progress;
use grid::{Axis, Grid};
use journal::Journal;
use point::Point;
use rayon::prelude::*;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const CHAIN_LENGTH: usize = 5;
const ROUNDS: usize = 4;
/// A point is doubted when it is this much worse than the mean of its two neighbours along an axis.
const KINK: f64 = 0.03;
/// Objectives within this share are the same.
const SAME: f64 = 1e-7;

/// What to sweep, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepPlan {
    /// One or two axes, each `KEY=FROM..TO:COUNT`. A flight time may start at `min`, the least there is.
    pub vary: Vec<String>,
    /// Whether each point starts from nothing, rather than from its neighbour.
    pub independent: bool,
    /// Do only part I of N, counted from one.
    pub shard: Option<(usize, usize)>,
    /// A folder in which each point is recorded as it ends, and from which the sweep goes on if it holds some.
    pub folder: Option<PathBuf>,
    /// The studies that shards of this sweep gave. Their points are taken over.
    pub parts: Vec<Study>,
}

/// Solves a problem at each point of a grid. A point that is not found is a row like any other.
pub fn sweep(problem: &Problem, plan: &SweepPlan, settings: &Settings) -> Result<Study, Error> {
    let grid = Grid(plan.vary.iter().map(|axis| Axis::parse(axis)).collect::<Result<_, _>>()?);
    match &grid.0[..] {
        [_] => {}
        [first, second] if first.key != second.key && !first.starts_at_least_time && !second.starts_at_least_time => {}
        _ => {
            return Err(Error::new(
                "a sweep varies one key, or two different ones; only a single axis can start at `min`",
            ));
        }
    }
    check_runs(&grid.0.iter().map(|axis| axis.count).collect::<Vec<_>>())?;
    if plan.shard.is_some_and(|(part, parts)| !(1..=parts).contains(&part)) {
        return Err(Error::new("a shard is I/N, with I from 1 to N"));
    }
    settings.install(|settings| Sweep::new(problem, grid, plan, settings)?.run())?
}

struct Sweep<'a> {
    problem: &'a Problem,
    grid: Grid,
    plan: &'a SweepPlan,
    settings: Settings,
    identity: Value,
    journal: Option<Journal>,
    /// The points that are known already, by index and round.
    known: HashMap<(usize, usize), Point>,
    /// The first point of an axis that starts at the least time.
    fastest: Option<Solution>,
    done: Arc<AtomicUsize>,
    stopped: Arc<AtomicBool>,
}

impl<'a> Sweep<'a> {
    fn new(problem: &'a Problem, mut grid: Grid, plan: &'a SweepPlan, settings: &Settings) -> Result<Self, Error> {
        let fastest = grid.0[0].starts_at_least_time.then(|| fastest(problem, settings)).transpose()?;
        if let Some(solution) = &fastest {
            let flight = solution
                .flight
                .as_ref()
                .ok_or_else(|| Error::new("the axis starts at the least time, but no transfer was found"))?;
            grid.0[0].start_at(flight.time_of_flight_days)?;
        }
        // A slip in a key fails at every corner; a grid may well reach beyond what can be posed at some.
        let width = grid.0[grid.0.len() - 1].count;
        let corners = [0, width - 1, grid.len() - width, grid.len() - 1]
            .map(|point| crate::solve::check(&grid.problem(problem, point)?, settings));
        corners.into_iter().reduce(|first, next| next.or(first)).transpose()?;
        let identity = json!({ "problem": problem, "vary": plan.vary, "independent": plan.independent, "method": settings.method, "seed": settings.seed });
        let name = plan.shard.map_or("points".into(), |(part, parts)| format!("points-{part}-of-{parts}"));
        let (journal, points) =
            plan.folder.as_ref().map(|folder| Journal::open(folder, &name, &identity)).transpose()?.unzip();
        let mut points: Vec<Point> = points.unwrap_or_default();
        for part in &plan.parts {
            let records = part
                .details
                .iter()
                .map(|record| serde_json::from_value(Value::Object(record.0.clone())).ok())
                .collect::<Option<Vec<_>>>();
            points.extend(
                records
                    .filter(|_| part.summary.0.get("sweep") == Some(&identity))
                    .ok_or_else(|| Error::new("a part belongs to another sweep"))?,
            );
        }
        let (done, stopped, total) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)), grid.len());
        let mut settings = settings.clone();
        if let Some(observer) = settings.observer.take() {
            let (done, stopped) = (done.clone(), stopped.clone());
            settings.observer = Some(Arc::new(move |progress: &Progress| {
                let goes_on = observer(&Progress { points: Some((done.load(Relaxed), total)), ..*progress });
                !stopped.fetch_or(!goes_on, Relaxed) && goes_on
            }));
        }
        let known = points.into_iter().map(|point| ((point.index, point.round), point)).collect();
        Ok(Self { problem, grid, plan, settings, identity, journal, known, fastest, done, stopped })
    }

    fn run(&self) -> Result<Study, Error> {
        let (part, parts) = self.plan.shard.unwrap_or((1, 1));
        let chains: Vec<_> = self.grid.chains(CHAIN_LENGTH).into_iter().skip(part - 1).step_by(parts).collect();
        let solved = chains
            .into_par_iter()
            .with_max_len(1)
            .map(|chain| self.solve_chain(chain))
            .collect::<Result<Vec<_>, _>>()?;
        let mut points: Vec<_> = solved.into_iter().flatten().collect();
        for round in (1..=ROUNDS).filter(|_| parts == 1 && self.settings.method.takes_hints()) {
            let doubted: Vec<_> = (0..points.len())
                .filter_map(|index| Some((index, self.better_neighbour(&points, index, round)?)))
                .collect();
            let again = doubted
                .par_iter()
                .with_max_len(1)
                .map(|&(index, neighbour)| self.solve_again(&points[index], &points[neighbour], round));
            for point in again.collect::<Result<Vec<_>, _>>()? {
                let index = point.index;
                points[index] = point;
            }
        }
        Ok(self.study(&points))
    }

    /// The known point, or else the one that `work` gives, which is then recorded.
    fn recall_or(&self, index: usize, round: usize, work: impl FnOnce() -> Point) -> Result<Point, Error> {
        if let Some(point) = self.known.get(&(index, round)) {
            return Ok(point.clone());
        }
        let point = (!self.stopped.load(Relaxed))
            .then(work)
            .filter(|_| !self.stopped.load(Relaxed))
            .ok_or_else(|| Error::new("the sweep was stopped"))?;
        self.journal.iter().try_for_each(|journal| journal.append(&point))?;
        Ok(point)
    }

    fn solve_point(&self, index: usize, round: usize, from: Option<&Point>) -> Point {
        if let Some(fastest) = self.fastest.as_ref().filter(|_| index == 0) {
            return Point::new(index, round, self.settings.method, Ok(fastest));
        }
        let solution = self.grid.problem(self.problem, index).and_then(|problem| {
            let hint = from.and_then(|point| Hint::of_rows(&problem, &point.seed));
            solve_from(&problem, &self.settings, hint.as_ref())
        });
        Point::new(
            index,
            round,
            self.settings.method,
            solution.as_ref().map_err(|error| error.to_string().lines().next().unwrap_or_default().to_owned()),
        )
    }

    fn solve_chain(&self, chain: std::ops::Range<usize>) -> Result<Vec<Point>, Error> {
        let mut points: Vec<Point> = Vec::new();
        for index in chain {
            points.push(self.recall_or(index, 0, || {
                self.solve_point(index, 0, points.last().filter(|_| !self.plan.independent))
            })?);
            self.done.fetch_add(1, Relaxed);
        }
        Ok(points)
    }

    /// Solves from a neighbour and, the first time, from nothing, and keeps the best of all.
    fn solve_again(&self, old: &Point, neighbour: &Point, round: usize) -> Result<Point, Error> {
        self.recall_or(old.index, round, || {
            let afresh = (old.round == 0 && !self.plan.independent).then(|| self.solve_point(old.index, round, None));
            let tries = afresh.into_iter().chain([self.solve_point(old.index, round, Some(neighbour))]);
            Point {
                round,
                ..tries.fold(old.clone(), |best, new| if new.cost() < best.cost() * (1.0 - SAME) { new } else { best })
            }
        })
    }

    /// The best neighbour with news since the last round, if the neighbours imply that a point could be better.
    fn better_neighbour(&self, points: &[Point], index: usize, round: usize) -> Option<usize> {
        let (cost, mission) = (points[index].cost(), &self.problem.mission);
        let is_doubted = (0..self.grid.0.len()).any(|axis| {
            let sides = self.grid.neighbours(index, axis).map(|side| side.map(|other| &points[other]));
            let days = |point: &Point| point.row.number("time_of_flight_days");
            // A target that stands still can be waited for, so more time never costs more.
            let can_wait = self.grid.0[axis].is_flight_time() && mission.ends.iter().any(|end| end.has_free_phase());
            let beats = |other: &&Point| {
                other.cost() < cost * (1.0 - SAME)
                    && (cost.is_infinite() || can_wait && days(other) < days(&points[index]))
            };
            sides.iter().flatten().any(beats)
                || sides[0].zip(sides[1]).is_some_and(|(before, after)| {
                    cost > (before.cost().max(after.cost()) * (1.0 + 1e-3))
                        .min(before.cost().midpoint(after.cost()) * (1.0 + KINK))
                })
        });
        let neighbours = (0..self.grid.0.len()).flat_map(|axis| self.grid.neighbours(index, axis)).flatten();
        let fresh = neighbours
            .filter(|&other| is_doubted && points[other].found_in + 1 == round && points[other].objective.is_some());
        fresh.min_by(|&a, &b| points[a].cost().total_cmp(&points[b].cost()))
    }

    fn study(&self, points: &[Point]) -> Study {
        let label =
            |point: &Point| self.grid.values(point.index).into_iter().map(|(key, value)| (key.to_owned(), value));
        let mut rows: Vec<_> =
            points.iter().map(|point| Row(label(point).chain(point.row.0.clone()).collect())).collect();
        mark_front(&mut rows);
        let found = points.iter().filter(|point| point.objective.is_some()).count();
        let keys: Vec<_> = self.grid.0.iter().map(|axis| &axis.key).collect();
        let mut summary = Row::default()
            .with("points", points.len())
            .with("found", found)
            .with("objective", self.problem.mission.objective)
            .with("axes", keys);
        let mut details = Vec::new();
        if let Some((part, parts)) = self.plan.shard.filter(|shard| shard.1 > 1) {
            summary = summary.with("shard", format!("{part}-of-{parts}")).with("sweep", &self.identity);
            details.extend(points.iter().filter_map(|point| serde_json::from_value(json!(point)).ok()));
        }
        Study {
            kind: Kind::Sweep,
            title: self.problem.name().into(),
            passed: found > 0 || points.is_empty(),
            summary,
            rows,
            details,
        }
    }
}

/// Marks the rows that no other beats in both flight time and delta-v.
fn mark_front(rows: &mut [Row]) {
    let pair = |row: &Row| row.number("time_of_flight_days").zip(row.number("delta_v_km_s"));
    // Times that differ only by rounding are equal.
    let mut order: Vec<_> = rows
        .iter()
        .enumerate()
        .filter_map(|(index, row)| pair(row).map(|(days, delta_v)| (days as f32, delta_v, index)))
        .collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut least = f64::INFINITY;
    for (_, delta_v, index) in order {
        rows[index].0.insert("non_dominated".into(), json!(delta_v < least));
        least = least.min(delta_v);
    }
}
