//! A long spiral in miniature: the same transfer with every slow effect sped up alike.
//!
//! Averaged over a revolution, k times the thrust and J2 for 1/k of the time gives the same path in 1/k of the
//! turns. Solving that first gives the revolution count and a guess at a small share of the cost.

use crate::dynamics::forces::AnyForce;
use crate::mission::forced_coasts::ForcedCoasts;
use crate::numerics::vector::scale;
use crate::problem::Problem;
use crate::solve::warm_start::WarmStart;
use crate::trajectory::initial_guess::InitialGuess;

/// The turns of a miniature, and the fewest that are worth one.
const REVOLUTIONS: f64 = 16.0;
const LEAST_REVOLUTIONS: f64 = 45.0;

pub struct Miniature {
    pub problem: Problem,
    speed: f64,
}

impl Miniature {
    /// The miniature of a transfer of about so many revolutions, if it has one.
    pub fn of(problem: &Problem, revolutions: f64) -> Option<Self> {
        if revolutions < LEAST_REVOLUTIONS
            || problem.mission.ends.iter().any(|end| end.moves())
            || problem.scvx.guess.is_some()
        {
            return None;
        }
        let (mut problem, speed) = (problem.clone(), revolutions / REVOLUTIONS);
        let mission = &mut problem.mission;
        mission.engine.rating *= speed;
        for force in &mut mission.forces.0 {
            if let AnyForce::J2(j2) = force {
                j2.strength *= speed;
            }
        }
        mission.schedule = mission.schedule.scaled(speed);
        mission.revolutions = mission.revolutions.map(|count| (count as f64 / speed) as usize);
        mission.forced_coasts = ForcedCoasts::default();
        problem.scvx.nodes = None;
        Some(Self { problem, speed })
    }

    /// What an initial guess of the miniature says of the real transfer.
    pub fn enlarge(&self, mut initial: InitialGuess) -> WarmStart {
        initial
            .waypoints
            .iter_mut()
            .for_each(|waypoint| waypoint.acceleration = scale(&waypoint.acceleration, 1.0 / self.speed));
        WarmStart { revolutions: initial.boundary.revolutions() * self.speed, initial }
    }
}
