//! What a force is asked, and what it must give.

use crate::astro::frame::Frame;
use crate::dynamics::chart::Chart;
use crate::numerics::real::Real;

/// The spacecraft at one instant.
#[derive(Clone, Copy)]
pub struct Situation<'a, T> {
    /// On the mission's clock.
    pub time: T,
    /// The coordinates of some chart.
    pub x: &'a [T; 6],
    pub mass: T,
    /// The frame of those coordinates, within the problem's.
    pub frame: &'a Frame,
}

impl<'a, T: Real> Situation<'a, T> {
    /// For forces that depend on the place alone, and are the same in every frame that the methods use.
    pub fn steady(x: &'a [T; 6]) -> Self {
        Self { time: T::constant(0.0), x, mass: T::constant(1.0), frame: &Frame::PARENT }
    }
}

/// Whatever acts besides the engine and the central point mass.
pub trait Force {
    /// The acceleration goes as the mass to this power.
    const MASS_EXPONENT: f64 = 0.0;
    /// Whether it is the same at every time.
    const IS_STEADY: bool = true;

    /// The acceleration, in the control axes of the chart that `at` is given in.
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3];
}
