//! A long spiral in miniature: the same transfer with every slow effect sped up alike.
//!
//! Averaged over a turn, k times the thrust and the flattening for 1/k of the time gives the same path in 1/k of the
//! turns. Solving that first gives the revolution count and a guess at a small share of the cost.

use super::hint::Hint;
use crate::mission::forced_coasts::Outages;
use crate::numerics::vector::scale;
use crate::problem::Problem;
use crate::trajectory::sketch::Sketch;

/// The turns of a miniature, and the fewest that are worth one.
const TURNS: f64 = 16.0;
const LEAST_TURNS: f64 = 45.0;

pub struct Miniature {
    pub problem: Problem,
    speed: f64,
}

impl Miniature {
    /// The miniature of a transfer of about so many turns, if it has one.
    pub fn of(problem: &Problem, turns: f64) -> Option<Self> {
        if turns < LEAST_TURNS || problem.mission.ends.iter().any(|end| end.moves()) || problem.scvx.guess.is_some() {
            return None;
        }
        let (mut problem, speed) = (problem.clone(), turns / TURNS);
        let mission = &mut problem.mission;
        mission.engine.rating *= speed;
        mission.gravity.oblateness *= speed;
        mission.schedule = mission.schedule.scaled(speed);
        mission.revolutions = mission.revolutions.map(|count| (count as f64 / speed) as usize);
        mission.outages = Outages::default();
        problem.scvx.nodes = None;
        Some(Self { problem, speed })
    }

    /// What a sketch of the miniature says of the real transfer.
    pub fn enlarge(&self, mut sketch: Sketch) -> Hint {
        sketch
            .waypoints
            .iter_mut()
            .for_each(|waypoint| waypoint.acceleration = scale(&waypoint.acceleration, 1.0 / self.speed));
        Hint { turns: sketch.placement.turns() * self.speed, sketch }
    }
}
