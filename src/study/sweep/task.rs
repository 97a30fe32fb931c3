//! One piece of a sweep's work. With the base problem it holds all that it needs, so it can run on any machine.

use super::point::{Point, SAME};
use crate::error::Error;
use crate::problem::Problem;
use crate::solve::settings::Settings;
use crate::solve::solve_from;
use crate::solve::warm_start::WarmStart;
use crate::study::whole;
use serde::{Deserialize, Serialize};

/// The number of a point, and the keys that make its problem from the base.
pub type Target = (usize, Vec<(String, String)>);

/// Points that are solved one after the other.
#[derive(Serialize, Deserialize)]
pub struct Task {
    pub(super) targets: Vec<Target>,
    pub(super) round: usize,
    pub(super) is_independent: bool,
    /// The neighbour that the first point starts from.
    pub(super) neighbour: Option<Point>,
    /// On a second try, the answer to beat.
    pub(super) old: Option<Point>,
}

impl Task {
    /// Solves the points, and gives each to `record` as it ends. One whose solve was stopped is not given.
    pub fn perform(
        self,
        base: &Problem,
        settings: &Settings,
        mut record: impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut neighbour = self.neighbour.clone();
        for target in &self.targets {
            let solve = |from: Option<&Point>| self.solve(base, settings, target, from);
            let point = match &self.old {
                None => solve(neighbour.as_ref().filter(|_| !self.is_independent))?,
                Some(old) => {
                    let afresh = (old.round == 0 && !self.is_independent).then(|| solve(None)).transpose()?;
                    let better =
                        |best: Point, new: Point| if new.cost() < best.cost() * (1.0 - SAME) { new } else { best };
                    let best = afresh.into_iter().chain([solve(neighbour.as_ref())?]).fold(old.clone(), better);
                    Point { round: self.round, ..best }
                }
            };
            record(point.clone())?;
            neighbour = Some(point);
        }
        Ok(())
    }

    fn solve(
        &self,
        base: &Problem,
        settings: &Settings,
        target: &Target,
        from: Option<&Point>,
    ) -> Result<Point, Error> {
        let solution = whole(settings, || {
            let problem = base.changed(&target.1)?;
            solve_from(&problem, settings, from.and_then(|point| WarmStart::of_rows(&problem, &point.seed)).as_ref())
        })?;
        match solution {
            // A file that this machine cannot read says nothing about the point.
            Err(error) if error.is_io() => Err(error),
            _ => {
                let cause = |error: &Error| error.to_string().lines().next().unwrap_or_default().to_owned();
                Ok(Point::new(target.0, self.round, settings.method, solution.as_ref().map_err(cause)))
            }
        }
    }
}
