//! Forward automatic differentiation: a value with `N` partial derivatives. Nest the type for second derivatives.
//!
//! A [`Jet`] carries all its derivatives. One with [`Bits`] also knows which of them can
//! be non-zero; once a formula is inlined that pattern is a constant, and the compiler drops the dead lanes.

use super::real::Real;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Which derivatives of a number can be non-zero.
pub trait Pattern: Copy + Send + Sync {
    /// The pattern of a constant.
    const CONSTANT: Self;
    /// The pattern of the variable of one lane.
    fn only(lane: usize) -> Self;
    fn union(self, other: Self) -> Self;
    /// The lanes of `x`, each put through `left`.
    fn apply<T: Real, const N: usize>(self, x: &[T; N], left: impl Fn(T) -> T) -> [T; N];
    /// The lanes `left(x) + right(y)`, where `x` has this pattern.
    fn merge<T: Real, const N: usize>(
        self,
        x: &[T; N],
        left: impl Fn(T) -> T,
        other: Self,
        y: &[T; N],
        right: impl Fn(T) -> T,
    ) -> [T; N];
}

/// Every derivative is carried.
#[derive(Clone, Copy, Debug)]
pub struct Full;

impl Pattern for Full {
    const CONSTANT: Self = Full;
    #[inline(always)]
    fn only(_: usize) -> Self {
        Full
    }
    #[inline(always)]
    fn union(self, _: Self) -> Self {
        Full
    }
    #[inline(always)]
    fn apply<T: Real, const N: usize>(self, x: &[T; N], left: impl Fn(T) -> T) -> [T; N] {
        let mut lanes = *x;
        for i in 0..N {
            lanes[i] = left(x[i]);
        }
        lanes
    }
    #[inline(always)]
    fn merge<T: Real, const N: usize>(
        self,
        x: &[T; N],
        left: impl Fn(T) -> T,
        _: Self,
        y: &[T; N],
        right: impl Fn(T) -> T,
    ) -> [T; N] {
        let mut lanes = *x;
        for i in 0..N {
            lanes[i] = left(x[i]) + right(y[i]);
        }
        lanes
    }
}

/// One bit for each derivative that can be non-zero, of at most six.
#[derive(Clone, Copy, Debug)]
pub struct Bits(u8);

/// A loop over the lanes, unrolled by hand: the tests of the bits fold away only for a constant lane.
macro_rules! each_lane {
    ($lane:ident < $count:ident, $body:block) => {
        const { assert!($count <= 6) };
        each_lane!(@ $lane, $count, $body, 0 1 2 3 4 5);
    };
    (@ $lane:ident, $count:ident, $body:block, $($index:literal)*) => {
        $(if const { $index < $count } { let $lane: usize = const { $index % $count }; $body })*
    };
}

impl Pattern for Bits {
    const CONSTANT: Self = Bits(0);
    #[inline(always)]
    fn only(lane: usize) -> Self {
        Bits(1 << lane)
    }
    #[inline(always)]
    fn union(self, other: Self) -> Self {
        Bits(self.0 | other.0)
    }
    #[inline(always)]
    fn apply<T: Real, const N: usize>(self, x: &[T; N], left: impl Fn(T) -> T) -> [T; N] {
        let mut lanes = [T::constant(0.0); N];
        each_lane!(i < N, {
            if self.0 >> i & 1 == 1 {
                lanes[i] = left(x[i]);
            }
        });
        lanes
    }
    #[inline(always)]
    fn merge<T: Real, const N: usize>(
        self,
        x: &[T; N],
        left: impl Fn(T) -> T,
        other: Self,
        y: &[T; N],
        right: impl Fn(T) -> T,
    ) -> [T; N] {
        let mut lanes = self.apply(x, left);
        each_lane!(i < N, {
            if other.0 >> i & 1 == 1 {
                let term = right(y[i]);
                lanes[i] = if self.0 >> i & 1 == 1 { lanes[i] + term } else { term };
            }
        });
        lanes
    }
}

/// The same pattern with the work on its lanes kept out of line: a few times slower, and far quicker to compile.
#[derive(Clone, Copy, Debug)]
pub struct Outlined(Bits);

impl Pattern for Outlined {
    const CONSTANT: Self = Self(Bits::CONSTANT);
    fn only(lane: usize) -> Self {
        Self(Bits::only(lane))
    }
    fn union(self, other: Self) -> Self {
        Self(self.0.union(other.0))
    }
    #[inline(never)]
    fn apply<T: Real, const N: usize>(self, x: &[T; N], left: impl Fn(T) -> T) -> [T; N] {
        T::vectorized(
            #[inline(always)]
            || self.0.apply(x, left),
        )
    }
    #[inline(never)]
    fn merge<T: Real, const N: usize>(
        self,
        x: &[T; N],
        left: impl Fn(T) -> T,
        other: Self,
        y: &[T; N],
        right: impl Fn(T) -> T,
    ) -> [T; N] {
        T::vectorized(
            #[inline(always)]
            || self.0.merge(x, left, other.0, y, right),
        )
    }
}

/// A value and its derivatives with respect to `N` variables.
#[derive(Clone, Copy, Debug)]
pub struct Dual<T, const N: usize, P> {
    pub value: T,
    pub slope: [T; N],
    pattern: P,
}

/// A dual number that carries every derivative.
pub type Jet<T, const N: usize> = Dual<T, N, Full>;

impl<T: Real, const N: usize, P: Pattern> Dual<T, N, P> {
    /// A number that does not depend on the variables.
    #[inline(always)]
    pub fn lift(value: T) -> Self {
        Self { value, slope: [T::constant(0.0); N], pattern: P::CONSTANT }
    }

    /// The variable of one lane.
    #[inline(always)]
    pub fn variable(value: T, lane: usize) -> Self {
        let mut slope = [T::constant(0.0); N];
        slope[lane] = T::constant(1.0);
        Self { value, slope, pattern: P::only(lane) }
    }

    /// Three variables, in the lanes from `first` on.
    #[inline(always)]
    pub fn three_variables(x: &[T; 3], first: usize) -> [Self; 3] {
        [Self::variable(x[0], first), Self::variable(x[1], first + 1), Self::variable(x[2], first + 2)]
    }

    /// Six variables, in the first six lanes.
    #[inline(always)]
    pub fn six_variables(x: &[T; 6]) -> [Self; 6] {
        let [a, b, c] = Self::three_variables(&[x[0], x[1], x[2]], 0);
        let [d, e, f] = Self::three_variables(&[x[3], x[4], x[5]], 3);
        [a, b, c, d, e, f]
    }

    /// The chain rule, for a function of this number with the given value and derivative.
    #[inline(always)]
    fn chain(self, value: T, derivative: T) -> Self {
        let slope = self.pattern.apply(
            &self.slope,
            #[inline(always)]
            |x| x * derivative,
        );
        Self { value, slope, pattern: self.pattern }
    }

    #[inline(always)]
    fn merge(self, other: Self, value: T, left: impl Fn(T) -> T, right: impl Fn(T) -> T) -> Self {
        let slope = self.pattern.merge(&self.slope, left, other.pattern, &other.slope, right);
        Self { value, slope, pattern: self.pattern.union(other.pattern) }
    }
}

impl<T: Real, const N: usize, P: Pattern> Add for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.merge(
            other,
            self.value + other.value,
            #[inline(always)]
            |x| x,
            #[inline(always)]
            |y| y,
        )
    }
}

impl<T: Real, const N: usize, P: Pattern> Sub for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.merge(
            other,
            self.value - other.value,
            #[inline(always)]
            |x| x,
            #[inline(always)]
            |y| -y,
        )
    }
}

impl<T: Real, const N: usize, P: Pattern> Mul for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        self.merge(
            other,
            a * b,
            #[inline(always)]
            |x| x * b,
            #[inline(always)]
            |y| y * a,
        )
    }
}

impl<T: Real, const N: usize, P: Pattern> Div for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Mul::mul(self, other.recip())
    }
}

impl<T: Real, const N: usize, P: Pattern> Neg for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            value: -self.value,
            slope: self.pattern.apply(
                &self.slope,
                #[inline(always)]
                |x| -x,
            ),
            ..self
        }
    }
}

impl<T: Real, const N: usize, P: Pattern> Add<f64> for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: f64) -> Self {
        Self { value: self.value + other, ..self }
    }
}

impl<T: Real, const N: usize, P: Pattern> Sub<f64> for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: f64) -> Self {
        Self { value: self.value - other, ..self }
    }
}

impl<T: Real, const N: usize, P: Pattern> Mul<f64> for Dual<T, N, P> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: f64) -> Self {
        let slope = self.pattern.apply(
            &self.slope,
            #[inline(always)]
            |x| x * other,
        );
        Self { value: self.value * other, slope, ..self }
    }
}

impl<T: Real, const N: usize, P: Pattern> Real for Dual<T, N, P> {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self::lift(T::constant(value))
    }
    #[inline(always)]
    fn value(self) -> f64 {
        self.value.value()
    }
    #[inline(always)]
    fn energy(self) -> f64 {
        let mut sum = self.value.energy();
        for i in 0..N {
            sum += self.slope[i].energy();
        }
        sum
    }
    #[inline(always)]
    fn vectorized<R>(work: impl FnOnce() -> R) -> R {
        T::vectorized(work)
    }
    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = self.value.recip();
        self.chain(inverse, -(inverse * inverse))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, root.recip() * 0.5)
    }
    #[inline(always)]
    fn exp(self) -> Self {
        let power = self.value.exp();
        self.chain(power, power)
    }
    #[inline(always)]
    fn ln(self) -> Self {
        self.chain(self.value.ln(), self.value.recip())
    }
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = self.value.sin_cos();
        (self.chain(sin, cos), self.chain(cos, -sin))
    }
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        let inverse = (self.value * self.value + x.value * x.value).recip();
        let (by_y, by_x) = (x.value * inverse, -self.value * inverse);
        self.merge(
            x,
            self.value.atan2(x.value),
            #[inline(always)]
            |dy| dy * by_y,
            #[inline(always)]
            |dx| dx * by_x,
        )
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use approx::assert_relative_eq;

    pub fn formula<T: Real>([x, y, z]: [T; 3]) -> T {
        let (sin, cos) = (x * y).sin_cos();
        (sin * 2.0 - cos / z + 3.0).sqrt() * (-y).exp() + z.ln() * y.atan2(x - 2.0)
    }

    #[test]
    fn first_and_second_derivatives_match_differences() {
        let (point, step) = ([0.7, 0.4, 1.9], 1e-5);
        let gradient = |at: [f64; 3]| formula(Jet::<f64, 3>::three_variables(&at, 0)).slope;
        let nested = formula(Dual::<_, 3, Bits>::three_variables(&Jet::<f64, 3>::three_variables(&point, 0), 0));
        for i in 0..3 {
            let (mut above, mut below) = (point, point);
            above[i] += step;
            below[i] -= step;
            let difference = (formula(above) - formula(below)) / (2.0 * step);
            assert_relative_eq!(gradient(point)[i], difference, epsilon = 1e-9);
            assert_relative_eq!(nested.slope[i].value, difference, epsilon = 1e-9);
            for j in 0..3 {
                let curvature = (gradient(above)[j] - gradient(below)[j]) / (2.0 * step);
                assert_relative_eq!(nested.slope[j].slope[i], curvature, epsilon = 1e-8);
            }
        }
    }
}
