//! The ranges of the parameters that an end of a transfer leaves to the optimizer.

use crate::numerics::real::Real;

/// The range of one parameter, or of a few together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Freedom {
    Interval(f64, f64),
    Ball { dimensions: usize, radius: f64 },
}

impl Freedom {
    pub const UNBOUNDED: Self = Self::Interval(f64::NEG_INFINITY, f64::INFINITY);

    pub fn dimensions(&self) -> usize {
        match *self {
            Self::Interval(..) => 1,
            Self::Ball { dimensions, .. } => dimensions,
        }
    }

    /// Each freedom with the index of its first parameter.
    pub fn indexed(freedoms: &[Self]) -> impl Iterator<Item = (usize, Self)> {
        freedoms.iter().scan(0, |next, freedom| Some((std::mem::replace(next, *next + freedom.dimensions()), *freedom)))
    }

    /// Moves the parameters to the nearest point within their ranges.
    pub fn project<T: Real>(freedoms: &[Self], parameters: &mut [T]) {
        for (first, freedom) in Self::indexed(freedoms) {
            let group = &mut parameters[first..first + freedom.dimensions()];
            match freedom {
                Self::Interval(least, _) if group[0].value() < least => group[0] = T::constant(least),
                Self::Interval(_, most) if group[0].value() > most => group[0] = T::constant(most),
                Self::Interval(..) => {}
                Self::Ball { radius, .. } => {
                    let square = group.iter().fold(T::constant(0.0), |sum, &x| sum + x * x);
                    if square.value() > radius * radius {
                        group.iter_mut().for_each(|x| *x = *x / square.sqrt() * radius);
                    }
                }
            }
        }
    }
}
