//! A trajectory to start from: a neighbour's in a sweep, a user's guess, or a miniature's.

use crate::error::Error;
use crate::problem::Problem;
use crate::trajectory::sketch::Sketch;

/// A trajectory for SCvx to start from, in the frame of the problem. It need not meet the ends or the flight time.
#[derive(Clone, Debug)]
pub struct Guess(pub(crate) std::sync::Arc<[[f64; 11]]>);

impl Guess {
    pub(crate) fn hint(&self, problem: &Problem) -> Result<Hint, Error> {
        Hint::of_rows(problem, &self.0).ok_or_else(|| {
            Error::new("the guess is no path: it needs two rows or more, forward in time, with positive masses")
        })
    }
}

pub struct Hint {
    pub sketch: Sketch,
    /// The turns that the transfer is expected to make.
    pub turns: f64,
}

impl Hint {
    /// From rows like those of `trajectory.csv`. The turns grow with the flight time.
    pub fn of_rows(problem: &Problem, rows: &[[f64; 11]]) -> Option<Self> {
        let sketch = Sketch::of_rows(&problem.course(), rows)?;
        let [start, end] = problem.mission.schedule.times(&sketch.placement.parameters);
        Some(Self { turns: sketch.placement.turns() * (end - start) / sketch.duration(), sketch })
    }
}
