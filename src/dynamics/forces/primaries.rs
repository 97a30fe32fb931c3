//! The gravity of two primaries, in the frame that turns with them.

use super::force::{Force, Situation};
use crate::dynamics::chart::Chart;
use crate::dynamics::rotating::attraction;
use crate::numerics::real::{Real, constants};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primaries {
    /// The smaller one's share of the mass.
    pub mass_ratio: f64,
}

impl Force for Primaries {
    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        if const { C::IS_ROTATING } { attraction(self.mass_ratio, at.x) } else { constants(&[0.0; 3]) }
    }
}
