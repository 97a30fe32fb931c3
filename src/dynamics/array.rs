//! The power of a solar array over the distance from the Sun.

use crate::numerics::real::Real;

/// The outer end of a curve is looked for in steps of this ratio, out to so many astronomical units.
const SCAN_RATIO: f64 = 1.01;
const FARTHEST_AU: f64 = 100.0;
/// No spacecraft has come nearer to the Sun.
const NEAREST_AU: f64 = 0.04;

/// The share of its rated power that an array gives: `(g0 + g1 / r + g2 / r^2) / (1 + g3 r + g4 r^2) / r^2`, r in au.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ArrayCurve {
    terms: [f64; 5],
    /// Such a fit has a pole far outside its data. From where its power stops falling, only the last factor goes on.
    outermost_au: f64,
}

impl ArrayCurve {
    pub const INVERSE_SQUARE: Self = Self { terms: [1.0, 0.0, 0.0, 0.0, 0.0], outermost_au: f64::INFINITY };

    /// Unless it gives no power at 1 au, or has a pole inside of that.
    pub fn new(terms: [f64; 5]) -> Option<Self> {
        let scan = |from: f64| std::iter::successors(Some(from), |au| Some(au * SCAN_RATIO));
        let is_regular = |au: f64| 1.0 + au * (terms[3] + au * terms[4]) > 0.0;
        let whole = Self { terms, outermost_au: f64::INFINITY };
        let falls = |au: &f64| {
            *au < FARTHEST_AU && is_regular(au * SCAN_RATIO) && whole.share(au * SCAN_RATIO) < whole.share(*au)
        };
        let is_sound = scan(NEAREST_AU).take_while(|&au| au < SCAN_RATIO).all(is_regular) && whole.share(1.0) > 0.0;
        is_sound.then(|| Self { terms, outermost_au: scan(1.0).find(|au| !falls(au)).unwrap_or(FARTHEST_AU) })
    }

    pub fn share<T: Real>(&self, distance_au: T) -> T {
        let inverse_square = (distance_au * distance_au).recip();
        if *self == Self::INVERSE_SQUARE {
            return inverse_square;
        }
        let au = if distance_au.value() > self.outermost_au { T::constant(self.outermost_au) } else { distance_au };
        let ([a, b, c, d, e], inverse) = (self.terms, au.recip());
        (inverse * (inverse * c + b) + a) / (au * (au * e + d) + 1.0) * inverse_square
    }
}

/// An array and what the spacecraft takes of it, in any one unit of power.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SolarArray {
    pub rated: f64,
    pub curve: ArrayCurve,
    /// What the rest of the spacecraft takes first.
    pub bus: f64,
    /// The canonical length.
    pub length_au: f64,
}

impl SolarArray {
    /// What is left for the engine at a canonical radius. It may be negative.
    pub fn spare<T: Real>(&self, radius: T) -> T {
        self.curve.share(radius * self.length_au) * self.rated - self.bus
    }
}
