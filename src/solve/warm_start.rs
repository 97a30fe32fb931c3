//! A trajectory to start from: a neighbour's in a sweep, a user's guess, or the averaged one.

use crate::error::Error;
use crate::problem::Problem;
use crate::trajectory::control::Trajectory;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::trajectory::verdict::{Proven, prove};
use std::sync::Arc;

/// A guess that must be stretched or squeezed by more than this is of another transfer, or in other units.
const MAX_STRETCH: f64 = 20.0;
/// A guess whose ends are this close to those of the problem, in canonical units, is of that problem.
const SAME_END: f64 = 1e-4;

/// A trajectory for SCvx to start from, in the frame of the problem. It need not meet the ends or the flight time.
#[derive(Clone, Debug)]
pub struct Guess {
    pub(crate) rows: Arc<[[f64; 11]]>,
    /// The control, if it comes from a result.
    pub(crate) trajectory: Option<Arc<Trajectory>>,
}

impl Guess {
    pub(crate) fn warm_start(&self, problem: &Problem) -> Result<WarmStart, Error> {
        let mut warm_start = WarmStart::of_rows(problem, &self.rows).ok_or_else(|| {
            Error::new("the guess is no path: it needs two rows or more, forward in time, with positive masses")
        })?;
        let (mission, duration) = (&problem.mission, warm_start.initial.duration());
        let [start, end] = mission.schedule.times(&warm_start.initial.boundary.parameters);
        if !(1.0 / MAX_STRETCH..=MAX_STRETCH).contains(&((end - start) / duration)) {
            let [own, wanted] = [duration, end - start].map(|time| mission.units.days(time));
            let error = Error::new(format!("the guess lasts {own:.3e} days, and the transfer {wanted:.3e}"));
            return Err(error.help("give `time_s` in seconds, or leave the guess out"));
        }
        warm_start.flown = self.trajectory.as_deref().and_then(|trajectory| prove(mission, trajectory.clone()).ok());
        warm_start
            .fit(problem, self.trajectory.as_ref().map_or(0.0, |trajectory| trajectory.delay_s / mission.units.time_s));
        if mission.orbits_a_planet() && !warm_start.is_fitted {
            let error = Error::new("a guess for a mission with an `orbit` must meet its ends, on dates that it allows");
            return Err(error.help("give a result of such a mission, or leave the guess out"));
        }
        Ok(warm_start)
    }
}

pub struct WarmStart {
    pub initial: InitialGuess,
    /// The revolutions that the transfer is expected to make.
    pub revolutions: f64,
    /// Whether it is of this very problem, so that its boundary parameters are good ones.
    pub is_fitted: bool,
    /// The trajectory, if it flies in this problem.
    pub flown: Option<Proven>,
}

impl WarmStart {
    /// From rows like those of `trajectory.csv`. The revolutions grow with the flight time.
    pub fn of_rows(problem: &Problem, rows: &[[f64; 11]]) -> Option<Self> {
        let initial = InitialGuess::of_rows(&problem.formulation(), rows)?;
        let [start, end] = problem.mission.schedule.times(&initial.boundary.parameters);
        Some(Self {
            revolutions: initial.boundary.revolutions() * (end - start) / initial.duration(),
            initial,
            is_fitted: false,
            flown: None,
        })
    }

    /// Takes the boundary parameters from the trajectory itself, if it leaves at `delay` and meets the problem's ends.
    fn fit(&mut self, problem: &Problem, delay: f64) {
        let (formulation, mut waypoints) = (problem.formulation(), self.initial.waypoints.clone());
        waypoints.iter_mut().for_each(|waypoint| waypoint.time += delay);
        let own = InitialGuess::through(&formulation, waypoints);
        let meets = |(side, point): (usize, &Waypoint)| {
            let (state, time) = problem.mission.end(side, &own.boundary.parameters);
            let wanted = formulation.frame.state_from_parent(&state);
            (time - point.time).abs() < SAME_END * own.duration()
                && (0..6).all(|i| (wanted[i] - point.state[i]).abs() < SAME_END)
        };
        if [&own.waypoints[0], &own.waypoints[own.waypoints.len() - 1]].into_iter().enumerate().all(meets) {
            (self.initial, self.is_fitted) = (own, true);
        }
    }
}
