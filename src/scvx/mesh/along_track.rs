//! Steps measured and taken along the track, for close passes in the rotating frame.
//!
//! To pass a primary a little earlier changes the state at a node by much, and a straight step in that direction leaves
//! the path by its square. So the part of a step that is a lead in time is a variable of its own, and is taken by
//! coasting. Positions are measured against the rate of the local orbit.

use crate::dynamics::coast::Coast;
use crate::mission::Mission;
use crate::numerics::real::part;
use nalgebra::{SMatrix, SVector};

/// Position, velocity and log-mass.
type State = SVector<f64, 7>;

/// The rate of the local orbit near the libration points, and the rate of the state that such an orbit has. Up to
/// those a step is as it would be without any of this.
const USUAL_RATE: f64 = 3.0;
const USUAL_MOTION: f64 = 1.0;
/// A lead of less than this angle of the local orbit is straight but for rounding.
const LEAST_ANGLE: f64 = 1e-7;

pub struct AlongTrack<'a> {
    mission: &'a Mission,
    state: State,
    /// What makes each part of a change of state comparable to the others.
    weights: State,
    /// The weighted rates of a coast.
    motion: State,
}

impl<'a> AlongTrack<'a> {
    /// `None` where elements describe the motion, which have the lead as one of them.
    pub fn of(mission: &'a Mission, state: &State) -> Option<Self> {
        (!mission.model.has_elements()).then(|| {
            let orbit = part(state.as_slice(), 0);
            let rate = (mission.model.orbital_rate(&part(&orbit, 0)) / USUAL_RATE).max(1.0);
            let weights = State::from([rate, rate, rate, 1.0, 1.0, 1.0, 1.0]);
            let rates = SVector::from(mission.forces.steady_rates(&orbit, &[0.0; 3])).push(0.0);
            Self { mission, state: *state, weights, motion: rates.component_mul(&weights) / USUAL_MOTION }
        })
    }

    /// The changes of state that stand in for those along the axes, and the inverse of that.
    pub fn basis(&self) -> [SMatrix<f64, 7, 7>; 2] {
        let [stretched, shrunk] = stretch(&self.motion);
        [
            SMatrix::from_diagonal(&self.weights.map(f64::recip)) * stretched,
            shrunk * SMatrix::from_diagonal(&self.weights),
        ]
    }

    /// The state after a step.
    pub fn advanced(&self, step: &State) -> State {
        let share = self.motion.dot(&step.component_mul(&self.weights)) / (1.0 + self.motion.norm_squared());
        let lead = share / USUAL_MOTION;
        if lead.abs() * self.weights[0] < LEAST_ANGLE {
            return self.state + step;
        }
        let across = self.state + step - self.motion.component_div(&self.weights) * share;
        SVector::from(Coast::new(&self.mission.forces, part(across.as_slice(), 0), lead).at(lead.abs())).push(across[6])
    }
}

/// The square root of `I + v v'`, which stretches along a vector that is long, and its inverse.
pub fn stretch(vector: &State) -> [SMatrix<f64, 7, 7>; 2] {
    let (factor, along) = ((1.0 + vector.norm_squared()).sqrt(), vector * vector.transpose());
    [SMatrix::identity() + along / (1.0 + factor), SMatrix::identity() - along / (factor * (1.0 + factor))]
}
