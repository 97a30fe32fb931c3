//! A scalar whose arithmetic is kept out of line.
//!
//! In nested dual numbers one inlined product is hundreds of instructions. Over this scalar a formula is a list of
//! calls, so one that few problems need adds little to the build, and nothing to the code around it.

use super::real::Real;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy)]
pub struct Compact<T>(pub T);

#[inline(never)]
fn outlined<T: Real, R>(work: impl FnOnce() -> R) -> R {
    T::vectorized(work)
}

/// An operation on `T`. That on a plain number is shorter than a call.
macro_rules! call {
    ($work:expr) => {
        if const { size_of::<T>() == size_of::<f64>() } {
            $work
        } else {
            outlined::<T, _>(
                #[inline(always)]
                || $work,
            )
        }
    };
}

macro_rules! operators {
    ($($name:ident $method:ident),*; $($plain:ident $plain_method:ident),*) => {
        $(impl<T: Real> $name for Compact<T> {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                call!(Self($name::$method(self.0, other.0)))
            }
        })*
        $(impl<T: Real> $plain<f64> for Compact<T> {
            type Output = Self;
            #[inline]
            fn $plain_method(self, other: f64) -> Self {
                call!(Self($plain::$plain_method(self.0, other)))
            }
        })*
    };
}

operators!(Add add, Sub sub, Mul mul; Add add, Sub sub, Mul mul);

impl<T: Real> Div for Compact<T> {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.recip())
    }
}

impl<T: Real> Neg for Compact<T> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<T: Real> Real for Compact<T> {
    fn constant(value: f64) -> Self {
        call!(Self(T::constant(value)))
    }
    fn value(self) -> f64 {
        self.0.value()
    }
    fn energy(self) -> f64 {
        call!(self.0.energy())
    }
    fn recip(self) -> Self {
        call!(Self(self.0.recip()))
    }
    fn sqrt(self) -> Self {
        call!(Self(self.0.sqrt()))
    }
    fn exp(self) -> Self {
        call!(Self(self.0.exp()))
    }
    fn ln(self) -> Self {
        call!(Self(self.0.ln()))
    }
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = call!(self.0.sin_cos());
        (Self(sin), Self(cos))
    }
    fn atan2(self, x: Self) -> Self {
        call!(Self(self.0.atan2(x.0)))
    }
}
