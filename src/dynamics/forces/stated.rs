//! A force that the user states as a formula.

use super::force::{Force, Situation};
use crate::dynamics::chart::Chart;
use crate::formula::compiled::{Formula, MASS, TIME, inputs, instant};
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::resolve;

/// Its outputs are the canonical acceleration in the problem's frame.
#[derive(Clone, Debug)]
pub struct Stated(pub Formula);

impl Force for Stated {
    const IS_RARE: bool = true;

    fn is_steady(&self) -> bool {
        !self.0.reads(TIME..TIME + 1)
    }

    fn depends_on_mass(&self) -> bool {
        self.0.reads(MASS..MASS + 1)
    }

    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let state = C::to_cartesian(at.x);
        resolve(&C::control_axes(&state), &self.in_frame(at, &state))
    }
}

impl Stated {
    /// The acceleration at a Cartesian state, both in the frame of `at`.
    #[inline(never)]
    fn in_frame<T: Real>(&self, at: &Situation<T>, state: &[T; 6]) -> [T; 3] {
        let now = instant(at.time, &at.frame.state_to_parent(state), at.mass);
        resolve(&at.frame.0.each_ref().map(constants), &self.0.at(&inputs(&now, &now, &constants(&[0.0; 3]))))
    }
}
