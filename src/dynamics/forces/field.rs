//! The spherical harmonics of a gravity field that turns with the body.
//!
//! They are summed in plain numbers. A scalar with derivatives gets the series of first order about that point, whose
//! terms in the position and in the time both follow from the gravity gradient.

use super::force::Situation;
use crate::astro::body_fixed::BodyFixed;
use crate::astro::frame::Frame;
use crate::astro::harmonics::Harmonics;
use crate::astro::mean_elements::Zonals;
use crate::numerics::real::{Real, constants, values};
use crate::numerics::vector::{along, cross, resolve, scale, split, sub};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Field {
    pub harmonics: Arc<Harmonics>,
    /// The radius that they refer to.
    pub radius: f64,
    pub body: BodyFixed,
    /// What stands for the field in a mean over a revolution, about the third axis of the problem's frame.
    pub zonals: Zonals,
}

/// An acceleration with its derivatives by the position and by the time.
struct Expansion {
    value: [f64; 3],
    gradient: [[f64; 3]; 3],
    rate: [f64; 3],
}

impl Field {
    /// The body's axes within `frame`, and a position along them in units of the radius.
    fn fixed(&self, time: f64, frame: &Frame, position: &[f64; 3]) -> ([[f64; 3]; 3], [f64; 3]) {
        let axes = self.body.axes(time).0.map(|axis| frame.vector_from_parent(&axis));
        (axes, scale(&resolve(&axes, position), self.radius.recip()))
    }

    #[inline(never)]
    fn value(&self, time: f64, frame: &Frame, position: &[f64; 3]) -> [f64; 3] {
        let (axes, fixed) = self.fixed(time, frame, position);
        scale(&along(&axes, &self.harmonics.acceleration(&fixed)), self.radius.powi(-2))
    }

    #[inline(never)]
    fn expansion(&self, time: f64, frame: &Frame, position: &[f64; 3]) -> Expansion {
        let (axes, fixed) = self.fixed(time, frame, position);
        let (value, gradient) = self.harmonics.with_gradient(&fixed);
        let value = scale(&along(&axes, &value), self.radius.powi(-2));
        let change =
            |shift: &[f64; 3]| scale(&along(&axes, &resolve(&gradient, &resolve(&axes, shift))), self.radius.powi(-3));
        let spin = scale(&axes[2], self.body.spin);
        let rate = sub(&cross(&spin, &value), &change(&cross(&spin, position)));
        Expansion { value, gradient: Frame::PARENT.0.each_ref().map(change), rate }
    }

    /// The acceleration at a Cartesian state.
    pub(super) fn pull<S: Real>(&self, at: &Situation<S>) -> [S; 3] {
        let (position, now) = (split(at.x).0, at.time.value());
        let place = values(&position);
        if const { size_of::<S>() == size_of::<f64>() } {
            return constants(&self.value(now, at.frame, &place));
        }
        let Expansion { value, gradient, rate } = self.expansion(now, at.frame, &place);
        let (shift, delay) = (sub(&position, &constants(&place)), at.time - now);
        let change = Frame(gradient).vector_from_parent(&shift);
        std::array::from_fn(|i| change[i] + delay * rate[i] + value[i])
    }
}
