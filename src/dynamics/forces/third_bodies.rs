//! The pull of other bodies on the spacecraft, less their pull on the centre.

use super::force::{Force, Situation};
use crate::astro::frame::Frame;
use crate::dynamics::chart::Chart;
use crate::numerics::chebyshev::Piecewise;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{add, dot, resolve, scale, split, sub};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct ThirdBody {
    pub gm: f64,
    /// Its position about the centre in the problem's frame, over the mission's time.
    pub path: Arc<Piecewise>,
}

#[derive(Clone, Debug)]
pub struct ThirdBodies {
    pub bodies: Vec<ThirdBody>,
    /// The acceleration of a centre that keeps to an ephemeris, in place of their pull on it.
    pub of_centre: Option<Arc<Piecewise>>,
}

/// A function of the time alone, with its first two derivatives.
type InTime = Jet<Jet<f64, 1>, 1>;

/// A path in a frame, about a time.
fn in_time(path: &Piecewise, frame: &Frame, time: f64) -> [InTime; 3] {
    let ([place, rate, curvature], delay) =
        (path.derivatives(time).map(|own| resolve(&frame.0, &own)), InTime::variable(Jet::variable(0.0, 0), 0));
    [0, 1, 2].map(|i| delay * (delay * (0.5 * curvature[i]) + rate[i]) + place[i])
}

/// The pull of a point mass at `gap`.
#[inline(always)]
fn attraction<T: Real>(gm: f64, gap: &[T; 3]) -> [T; 3] {
    let square = dot(gap, gap);
    scale(gap, (square * square.sqrt()).recip() * gm)
}

impl ThirdBodies {
    pub fn new(bodies: Vec<ThirdBody>) -> Self {
        Self { bodies, of_centre: None }
    }

    /// The sum of the pulls at a position. What depends on the time alone is worked out in the small scalar `S`.
    #[inline(always)]
    fn sum<S: Real, T: Real>(
        &self,
        position: &[T; 3],
        read: impl Fn(&Piecewise) -> [S; 3],
        lift: impl Fn(S) -> T,
    ) -> [T; 3] {
        let (mut on_spacecraft, mut on_centre) = (constants(&[0.0; 3]), constants(&[0.0; 3]));
        for body in &self.bodies {
            let place = read(&body.path);
            let gap = sub(&[lift(place[0]), lift(place[1]), lift(place[2])], position);
            if self.of_centre.is_none() {
                on_centre = add(&on_centre, &attraction(body.gm, &place));
            }
            on_spacecraft = add(&on_spacecraft, &attraction(body.gm, &gap));
        }
        let on_centre = self.of_centre.as_deref().map_or(on_centre, read);
        sub(&on_spacecraft, &[lift(on_centre[0]), lift(on_centre[1]), lift(on_centre[2])])
    }

    /// The acceleration at a Cartesian state, with its first derivatives.
    pub(super) fn pull<S: Real>(&self, at: &Situation<S>) -> [S; 3] {
        let (position, now) = (split(at.x).0, at.time.value());
        if const { size_of::<S>() == size_of::<f64>() } {
            return self.sum(&position, |path| resolve(&at.frame.0, &path.at(now)), S::constant);
        }
        let read = |path: &Piecewise| {
            let [place, rate] = path.derivatives(now).map(|own| resolve(&at.frame.0, &own));
            [0, 1, 2].map(|i| Jet::<f64, 1>::variable(0.0, 0) * rate[i] + place[i])
        };
        self.sum(&position, read, |x| (at.time - now) * x.slope[0] + x.value)
    }

    /// The sum where the time has derivatives, through its series of second order.
    #[inline(never)]
    fn sum_in_time<T: Real>(&self, at: &Situation<T>, position: [T; 3]) -> [T; 3] {
        T::vectorized(
            #[inline(always)]
            || {
                let (now, delay) = (at.time.value(), at.time - at.time.value());
                self.sum(
                    &position,
                    |path| in_time(path, at.frame, now),
                    #[inline(always)]
                    |x: InTime| delay * (delay * (0.5 * x.slope[0].slope[0]) + x.value.slope[0]) + x.value.value,
                )
            },
        )
    }
}

impl Force for ThirdBodies {
    const IS_RARE: bool = true;
    const IS_HOT: bool = true;

    fn is_faint(&self) -> bool {
        true
    }

    fn is_steady(&self) -> bool {
        false
    }

    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let ((position, axes), now) = (C::pose(at.x), at.time.value());
        let sum = match (at.time - now).energy() {
            0.0 => self.sum(&position, |path| resolve(&at.frame.0, &path.at(now)), T::constant),
            _ => self.sum_in_time(at, position),
        };
        resolve(&axes, &sum)
    }
}
