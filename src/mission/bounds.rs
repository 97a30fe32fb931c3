//! The ranges of the parameters that an end of a transfer leaves to the optimizer.

use crate::numerics::cone_program::ConeProgram;
use crate::numerics::real::Real;

/// The range of one parameter, or of a few together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bounds {
    Interval(f64, f64),
    Ball { dimensions: usize, radius: f64 },
}

impl Bounds {
    pub const UNBOUNDED: Self = Self::Interval(f64::NEG_INFINITY, f64::INFINITY);

    pub fn dimensions(&self) -> usize {
        match *self {
            Self::Interval(..) => 1,
            Self::Ball { dimensions, .. } => dimensions,
        }
    }

    /// Each range with the index of its first parameter.
    pub fn indexed(bounds: &[Self]) -> impl Iterator<Item = (usize, Self)> {
        bounds.iter().scan(0, |next, range| Some((std::mem::replace(next, *next + range.dimensions()), *range)))
    }

    /// Keeps parameters within their ranges in a cone program, whose variables from `steps` on are their changes.
    pub fn constrain(bounds: &[Self], parameters: &[f64], program: &mut ConeProgram, steps: usize) {
        for (first, range) in Self::indexed(bounds) {
            match range {
                Self::Interval(least, most) => {
                    program.within(&[(steps + first, 1.0)], least - parameters[first], most - parameters[first])
                }
                Self::Ball { dimensions, radius } => {
                    let parts =
                        (first..first + dimensions).map(|index| (Some((steps + index, 1.0)), parameters[index]));
                    program.cone([(None, radius)].into_iter().chain(parts));
                }
            }
        }
    }

    /// Moves the parameters to the nearest point within their ranges.
    pub fn project<T: Real>(bounds: &[Self], parameters: &mut [T]) {
        for (first, range) in Self::indexed(bounds) {
            let group = &mut parameters[first..first + range.dimensions()];
            match range {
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
