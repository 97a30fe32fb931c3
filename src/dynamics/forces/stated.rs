//! A force that the user states as a formula.

use super::force::{Force, Situation};
use crate::dynamics::chart::Chart;
use crate::dynamics::origin::Origin;
use crate::formula::compiled::{Formula, Instant, MASS, MEAN, STATE, TIME, inputs, instant};
use crate::numerics::real::{Real, constants, part};
use crate::numerics::vector::{along, join, resolve};

#[derive(Clone, Debug)]
pub struct Stated {
    /// Its outputs are the canonical acceleration in the problem's frame.
    pub formula: Formula,
    pub is_faint: bool,
    /// That of the states which it is given, unless they are the problem's.
    pub origin: Option<Origin>,
}

impl Force for Stated {
    const IS_RARE: bool = true;

    fn is_steady(&self) -> bool {
        !self.formula.reads(TIME..TIME + 1) && self.origin.is_none()
    }

    fn is_faint(&self) -> bool {
        self.is_faint
    }

    fn depends_on_mass(&self) -> bool {
        self.formula.reads(MASS..MASS + 1)
    }

    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let (now, axes) = observed::<C, T>(at, &self.formula);
        resolve(&axes, &at.frame.vector_from_parent(&self.at(now)))
    }
}

impl Stated {
    #[inline(never)]
    fn at<T: Real>(&self, now: Instant<T>) -> [T; 3] {
        let now = in_problem(self.origin.as_ref(), now);
        let acceleration = self.formula.at(&inputs(&now, &now, &constants(&[0.0; 3])));
        self.origin.as_ref().map_or(acceleration, |origin| origin.vector_of_problem(&acceleration, now[TIME]))
    }
}

/// An instant about an origin, as the problem has it.
pub fn in_problem<T: Real>(origin: Option<&Origin>, now: Instant<T>) -> Instant<T> {
    origin.map_or(now, |origin| instant(now[TIME], &origin.to_problem(&part(&now, STATE), now[TIME]), now[MASS]))
}

/// An instant, as far as a formula reads it, and the control axes in the frame of `at`.
pub fn observed<C: Chart, T: Real>(at: &Situation<T>, formula: &Formula) -> (Instant<T>, [[T; 3]; 3]) {
    let (position, axes) = C::pose(at.x);
    let velocity = match formula.reads(STATE + 3..MASS) || formula.reads(MEAN[0].clone()) {
        true => at.frame.vector_to_parent(&along(&axes, &C::velocity(at.x))),
        false => constants(&[0.0; 3]),
    };
    (instant(at.time, &join(&at.frame.vector_to_parent(&position), &velocity), at.mass), axes)
}
