//! Steps measured and taken in polar form about the nearest primary, for spirals in the rotating frame.
//!
//! In the frame's own coordinates a step along a tight orbit leaves it by the square of the angle, and a step of
//! position that is harmless between the primaries is huge near one. So the part of a step that is a turn about the
//! primary is a variable of its own and is taken as a turn, and positions are measured against the orbit's rate.

use crate::mission::Mission;
use crate::mission::model::Route;
use crate::numerics::real::part;
use crate::numerics::vector::turned;
use nalgebra::{SMatrix, SVector};

/// Position, velocity and log-mass.
type State = SVector<f64, 7>;

/// A state as seen from the primary that turns it fastest.
pub struct Polar {
    state: State,
    centre: f64,
    rate: f64,
}

impl Polar {
    /// `None` unless the mission has spirals.
    pub fn of(mission: &Mission, state: &State) -> Option<Self> {
        let (model, position) = (&mission.model, part(state.as_slice(), 0));
        (model.route() == Route::Spirals).then(|| {
            let (centre, mut state) = (model.orbit_centre(&position), *state);
            state[0] -= centre;
            Self { state, centre, rate: model.orbital_rate(&position) }
        })
    }

    /// The change of state for each radian of a turn.
    fn turn(&self) -> State {
        let state = &self.state;
        State::from([-state[1], state[0], 0.0, -state[4], state[3], 0.0, 0.0])
    }

    /// The changes of state that stand in for those along the axes: outward, around, upward, and of the velocity.
    pub fn basis(&self) -> SMatrix<f64, 7, 7> {
        let (mut basis, outward) = (SMatrix::<f64, 7, 7>::identity(), self.state.xy().normalize());
        basis.fixed_view_mut::<2, 1>(0, 0).copy_from(&(outward / self.rate));
        basis.set_column(1, &self.turn());
        basis[(2, 2)] = 1.0 / self.rate;
        basis
    }

    /// The state after a step.
    pub fn advanced(&self, step: &State) -> State {
        let angle = self.state.xy().perp(&step.xy()) / self.state.xyz().norm_squared();
        let mut next = self.state + step - self.turn() * angle;
        for first in [0, 3] {
            let vector = turned(&part(next.as_slice(), first), angle);
            next.as_mut_slice()[first..first + 3].copy_from_slice(&vector);
        }
        next[0] += self.centre;
        next
    }
}
