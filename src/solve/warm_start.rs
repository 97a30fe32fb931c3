//! A trajectory to start from: a neighbour's in a sweep, a user's guess, or a miniature's.

use crate::error::Error;
use crate::problem::Problem;
use crate::trajectory::initial_guess::InitialGuess;

/// A guess that must be stretched or squeezed by more than this is of another transfer, or in other units.
const MAX_STRETCH: f64 = 20.0;

/// A trajectory for SCvx to start from, in the frame of the problem. It need not meet the ends or the flight time.
#[derive(Clone, Debug)]
pub struct Guess(pub(crate) std::sync::Arc<[[f64; 11]]>);

impl Guess {
    pub(crate) fn warm_start(&self, problem: &Problem) -> Result<WarmStart, Error> {
        let warm_start = WarmStart::of_rows(problem, &self.0).ok_or_else(|| {
            Error::new("the guess is no path: it needs two rows or more, forward in time, with positive masses")
        })?;
        let (mission, duration) = (&problem.mission, warm_start.initial.duration());
        let [start, end] = mission.schedule.times(&warm_start.initial.boundary.parameters);
        if !(1.0 / MAX_STRETCH..=MAX_STRETCH).contains(&((end - start) / duration)) {
            let [own, wanted] = [duration, end - start].map(|time| mission.units.days(time));
            let error = Error::new(format!("the guess lasts {own:.3e} days, and the transfer {wanted:.3e}"));
            return Err(error.help("give `time_s` in seconds, or leave the guess out"));
        }
        Ok(warm_start)
    }
}

pub struct WarmStart {
    pub initial: InitialGuess,
    /// The turns that the transfer is expected to make.
    pub revolutions: f64,
}

impl WarmStart {
    /// From rows like those of `trajectory.csv`. The turns grow with the flight time.
    pub fn of_rows(problem: &Problem, rows: &[[f64; 11]]) -> Option<Self> {
        let initial = InitialGuess::of_rows(&problem.formulation(), rows)?;
        let [start, end] = problem.mission.schedule.times(&initial.boundary.parameters);
        Some(Self { revolutions: initial.boundary.revolutions() * (end - start) / initial.duration(), initial })
    }
}
