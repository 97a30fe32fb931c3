//! What a force is asked, and what it must give.

use crate::astro::frame::Frame;
use crate::dynamics::chart::Chart;
use crate::numerics::compact::Compact;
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

    /// One, or minus one where the frame is upside down. A force that has an axis keeps the frame's third along it.
    pub fn north(&self) -> f64 {
        1f64.copysign(self.frame.0[2][2])
    }
}

/// Whatever acts besides the engine and the central point mass.
pub trait Force {
    /// The acceleration goes as the mass to this power.
    const MASS_EXPONENT: f64 = 0.0;
    /// Whether it is the same at every time.
    const IS_STEADY: bool = true;
    /// Whether it bends neighbouring paths so nearly alike that Newton's method converges without its derivatives.
    const IS_FAINT: bool = false;

    /// The acceleration, in the control axes of the chart that `at` is given in.
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3];
}

/// Evaluates a force's formula over the compact form of its scalar.
#[inline(always)]
pub fn compactly<T: Real>(
    at: &Situation<T>,
    formula: impl FnOnce(&Situation<Compact<T>>) -> [Compact<T>; 3],
) -> [T; 3] {
    let [a, b, c, d, e, f] = *at.x;
    let x = [Compact(a), Compact(b), Compact(c), Compact(d), Compact(e), Compact(f)];
    let [x, y, z] = formula(&Situation { time: Compact(at.time), x: &x, mass: Compact(at.mass), frame: at.frame });
    [x.0, y.0, z.0]
}
