//! Chebyshev series on the interval from -1 to 1.

use super::real::Real;

/// The sum of a series, by Clenshaw's recurrence.
pub fn sum<T: Real>(coefficients: &[f64], x: T) -> T {
    let (mut last, mut before) = (T::constant(0.0), T::constant(0.0));
    for &coefficient in coefficients.iter().rev() {
        (last, before) = (x * last * 2.0 - before + coefficient, last);
    }
    last - x * before
}
