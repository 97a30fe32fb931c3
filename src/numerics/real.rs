//! The scalar that equations are written over: `f64` for values, dual numbers for derivatives.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A real number that may carry derivatives.
pub trait Real:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// Whether the time of a solve goes into this type, so that it is worth long, fully inlined code.
    const IS_HOT: bool = false;
    /// A number whose derivatives are all zero.
    fn constant(value: f64) -> Self;
    /// The number without its derivatives.
    fn value(self) -> f64;
    /// The sum of the squares of the value and of all derivatives, for error control.
    fn energy(self) -> f64;
    /// Runs `work` with the vector instructions that this type needs. Only code inlined into it gains from them, hence
    /// the `#[inline(always)]` on the arithmetic that right-hand sides are made of.
    #[inline(always)]
    fn vectorized<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    fn recip(self) -> Self;
    fn sqrt(self) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;
    fn sin_cos(self) -> (Self, Self);
    fn atan2(self, x: Self) -> Self;
}

impl Real for f64 {
    const IS_HOT: bool = true;
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn value(self) -> f64 {
        self
    }
    #[inline(always)]
    fn energy(self) -> f64 {
        self * self
    }
    #[inline(always)]
    fn recip(self) -> Self {
        1.0 / self
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn exp(self) -> Self {
        f64::exp(self)
    }
    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        super::sin_cos::sin_cos(self)
    }
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        f64::atan2(self, x)
    }
}

/// The numbers as constants of another scalar type.
#[inline(always)]
pub fn constants<T: Real, const N: usize>(numbers: &[f64; N]) -> [T; N] {
    let mut lifted = [T::constant(0.0); N];
    for i in 0..N {
        lifted[i] = T::constant(numbers[i]);
    }
    lifted
}

/// The numbers without their derivatives.
pub fn values<T: Real, const N: usize>(numbers: &[T; N]) -> [f64; N] {
    numbers.map(Real::value)
}

/// `N` consecutive entries of a longer array.
#[inline(always)]
pub fn part<T: Copy, const N: usize>(whole: &[T], start: usize) -> [T; N] {
    let mut part = [whole[start]; N];
    part.copy_from_slice(&whole[start..start + N]);
    part
}

/// The greater of `x` and zero, rounded over `width`. The exponent is kept negative, so that nothing overflows.
#[inline(always)]
pub fn soft_ramp<T: Real>(x: T, width: f64) -> T {
    let sign = 1f64.copysign(x.value());
    ((x * (-sign / width)).exp() + 1.0).ln() * width + x * (0.5 + 0.5 * sign)
}

/// The largest magnitude, or NaN if any number is NaN, so that a test against a tolerance fails.
pub fn largest(numbers: impl IntoIterator<Item = f64>) -> f64 {
    numbers.into_iter().fold(0.0, |most, x| if x.abs() > most || x.is_nan() { x.abs() } else { most })
}

/// Whether `value` is above `limit` or is NaN.
pub fn exceeds(value: f64, limit: f64) -> bool {
    value > limit || value.is_nan()
}
