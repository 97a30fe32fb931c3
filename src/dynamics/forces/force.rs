//! What a force is asked, and what it must give.

use crate::astro::frame::Frame;
use crate::dynamics::cartesian::Cartesian;
use crate::dynamics::chart::Chart;
use crate::numerics::compact::Compact;
use crate::numerics::dual::{Dual, Pattern};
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
    /// Whether most problems lack it, so that its code is kept out of theirs, and short.
    const IS_RARE: bool = false;

    /// Whether it is rare, but takes much of the time of the problems that have it. Over a hot scalar it is then inlined
    /// into one function of its own.
    const IS_HOT: bool = false;

    /// Whether it is the same at every time.
    fn is_steady(&self) -> bool {
        true
    }

    /// Whether it bends neighbouring paths so nearly alike that Newton's method converges without its derivatives.
    fn is_faint(&self) -> bool {
        false
    }

    fn depends_on_mass(&self) -> bool {
        false
    }

    /// The acceleration, in the control axes of the chart that `at` is given in.
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3];
}

/// A force's acceleration: in line, or for a rare one by a call that takes it over the compact form of the scalar.
#[inline(always)]
pub fn evaluate<F: Force, C: Chart, T: Real>(force: &F, at: &Situation<T>) -> [T; 3] {
    if const { !F::IS_RARE } {
        return force.acceleration::<C, T>(at);
    }

    if const { F::IS_HOT && T::IS_HOT && C::IS_HOT && !C::IS_ROTATING } {
        return apart::<F, C, T>(force, at);
    }
    let [a, b, c, d, e, f] = *at.x;
    let x = [Compact(a), Compact(b), Compact(c), Compact(d), Compact(e), Compact(f)];
    let at = Situation { time: Compact(at.time), x: &x, mass: Compact(at.mass), frame: at.frame };
    // A rotating chart has Cartesian coordinates, and takes its forces along their axes.
    let [x, y, z] =
        if const { C::IS_ROTATING } { apart::<F, Cartesian, _>(force, &at) } else { apart::<F, C, _>(force, &at) };
    [x.0, y.0, z.0]
}

#[inline(never)]
fn apart<F: Force, C: Chart, T: Real>(force: &F, at: &Situation<T>) -> [T; 3] {
    T::vectorized(
        #[inline(always)]
        || force.acceleration::<C, T>(at),
    )
}

/// The same where the six coordinates are the variables, and nothing else varies.
///
/// Over plain numbers, that is where the shooter's time goes. A rare force then has one function in which the variables
/// are made anew, so that the compiler knows which derivatives are zero.
#[inline(always)]
pub fn evaluate_in_variables<F: Force, C: Chart, T: Real, P: Pattern>(
    force: &F,
    at: &Situation<Dual<T, 6, P>>,
) -> [Dual<T, 6, P>; 3] {
    #[inline(never)]
    fn anew<F: Force, C: Chart, T: Real, P: Pattern>(
        force: &F,
        [time, mass]: [T; 2],
        x: [T; 6],
        frame: &Frame,
    ) -> [Dual<T, 6, P>; 3] {
        force.acceleration::<C, _>(&Situation {
            time: Dual::lift(time),
            x: &Dual::six_variables(&x),
            mass: Dual::lift(mass),
            frame,
        })
    }
    if const { F::IS_RARE && C::IS_HOT && !C::IS_ROTATING && size_of::<T>() == size_of::<f64>() } {
        let [a, b, c, d, e, f] = at.x;
        let x = [a.value, b.value, c.value, d.value, e.value, f.value];
        anew::<F, C, T, P>(force, [at.time.value, at.mass.value], x, at.frame)
    } else {
        evaluate::<F, C, _>(force, at)
    }
}
