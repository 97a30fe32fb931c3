//! Dual numbers whose derivatives sit in vector registers, for the two loops that take the time.
//!
//! The instruction set is chosen at run time, so the build stays portable. Nothing is fused or reordered, so every
//! instruction set gives the same bits.

use super::real::Real;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Four numbers in one register.
pub trait Quad: Copy + Send + Sync + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// Whether this is the kind that nearly every processor of the target will run.
    const IS_USUAL: bool;
    fn splat(value: f64) -> Self;
    fn from_lanes(lanes: [f64; 4]) -> Self;
    fn lanes(self) -> [f64; 4];
    /// Runs `work` with this type's instructions enabled for all that is inlined into it.
    fn enabled<R>(work: impl FnOnce() -> R) -> R;
}

/// What every processor of the target has: plain numbers, which the compiler packs as it can.
#[derive(Clone, Copy)]
pub struct Portable([f64; 4]);

macro_rules! by_lane {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Portable {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
                Self([$name::$method(a, e), $name::$method(b, f), $name::$method(c, g), $name::$method(d, h)])
            }
        }
    )*};
}
by_lane!(Add add, Sub sub, Mul mul);

impl Quad for Portable {
    const IS_USUAL: bool = !cfg!(target_arch = "x86_64");
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; 4])
    }
    #[inline(always)]
    fn from_lanes(lanes: [f64; 4]) -> Self {
        Self(lanes)
    }
    #[inline(always)]
    fn lanes(self) -> [f64; 4] {
        self.0
    }
    #[inline(always)]
    fn enabled<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// Work that can be done in any kind of register.
pub trait Packable {
    type Output;
    fn run<Q: Quad>(self) -> Self::Output;
}

/// Does the work in the widest registers that this processor has.
pub fn widest<W: Packable>(work: W) -> W::Output {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        return work.run::<avx::Avx>();
    }
    work.run::<Portable>()
}

/// SAFETY, for every block below: `Avx` is named only in `widest`, after AVX2 has been detected, and a `__m256d` has
/// the layout of four `f64`.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx {
    use std::arch::x86_64::{__m256d, _mm256_add_pd, _mm256_mul_pd, _mm256_set1_pd, _mm256_sub_pd};
    use std::mem::transmute;

    #[derive(Clone, Copy)]
    pub struct Avx(__m256d);

    macro_rules! operator {
        ($name:ident, $method:ident, $instruction:ident) => {
            impl std::ops::$name for Avx {
                type Output = Self;
                #[inline(always)]
                fn $method(self, other: Self) -> Self {
                    Self(unsafe { $instruction(self.0, other.0) })
                }
            }
        };
    }
    operator!(Add, add, _mm256_add_pd);
    operator!(Sub, sub, _mm256_sub_pd);
    operator!(Mul, mul, _mm256_mul_pd);

    #[target_feature(enable = "avx2")]
    fn with_avx<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    impl super::Quad for Avx {
        const IS_USUAL: bool = true;
        #[inline(always)]
        fn splat(value: f64) -> Self {
            Self(unsafe { _mm256_set1_pd(value) })
        }
        #[inline(always)]
        fn from_lanes(lanes: [f64; 4]) -> Self {
            Self(unsafe { transmute::<[f64; 4], __m256d>(lanes) })
        }
        #[inline(always)]
        fn lanes(self) -> [f64; 4] {
            unsafe { transmute::<__m256d, [f64; 4]>(self.0) }
        }
        #[inline(always)]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            unsafe { with_avx(work) }
        }
    }
}

/// Two registers as one.
#[derive(Clone, Copy)]
pub struct Pair<L>(L, L);

/// One register or several.
pub trait Lanes: Copy + Send + Sync {
    const COUNT: usize;
    type Register: Quad;
    fn repeat(register: Self::Register) -> Self;
    /// One in a single lane, and zero in the others.
    fn unit(lane: usize) -> Self;
    fn lane(&self, lane: usize) -> f64;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, factor: Self::Register) -> Self;
    fn squares(self) -> Self::Register;
}

impl<Q: Quad> Lanes for Q {
    const COUNT: usize = 4;
    type Register = Q;
    #[inline(always)]
    fn repeat(register: Q) -> Self {
        register
    }
    #[inline(always)]
    fn unit(lane: usize) -> Self {
        Q::from_lanes([0, 1, 2, 3].map(|index| f64::from(index == lane)))
    }
    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.lanes()[lane]
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self - other
    }
    #[inline(always)]
    fn times(self, factor: Q) -> Self {
        self * factor
    }
    #[inline(always)]
    fn squares(self) -> Q {
        self * self
    }
}

impl<L: Lanes> Lanes for Pair<L> {
    const COUNT: usize = 2 * L::COUNT;
    type Register = L::Register;
    #[inline(always)]
    fn repeat(register: L::Register) -> Self {
        Pair(L::repeat(register), L::repeat(register))
    }
    #[inline(always)]
    fn unit(lane: usize) -> Self {
        Pair(L::unit(lane), L::unit(lane.wrapping_sub(L::COUNT)))
    }
    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        if lane < L::COUNT { self.0.lane(lane) } else { self.1.lane(lane - L::COUNT) }
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Pair(self.0.plus(other.0), self.1.plus(other.1))
    }
    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Pair(self.0.minus(other.0), self.1.minus(other.1))
    }
    #[inline(always)]
    fn times(self, factor: L::Register) -> Self {
        Pair(self.0.times(factor), self.1.times(factor))
    }
    #[inline(always)]
    fn squares(self) -> L::Register {
        self.0.squares() + self.1.squares()
    }
}

/// A value and one derivative in each lane.
#[derive(Clone, Copy)]
pub struct Packed<L> {
    slopes: L,
    pub value: f64,
}

impl<L: Lanes> Packed<L> {
    /// The variable of one lane; a constant if there is no such lane.
    pub fn variable(value: f64, lane: usize) -> Self {
        Self { value, slopes: L::unit(lane) }
    }

    pub fn slope(&self, lane: usize) -> f64 {
        self.slopes.lane(lane)
    }

    #[inline(always)]
    fn scaled(self, factor: f64) -> L {
        self.slopes.times(L::Register::splat(factor))
    }

    #[inline(always)]
    fn chain(self, value: f64, derivative: f64) -> Self {
        Self { value, slopes: self.scaled(derivative) }
    }
}

macro_rules! operator {
    ($name:ident<$other:ty>, $method:ident, |$left:ident, $right:ident| $result:expr) => {
        impl<L: Lanes> $name<$other> for Packed<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $right: $other) -> Self {
                #[inline(never)]
                fn outlined<L: Lanes>($left: Packed<L>, $right: $other) -> Packed<L> {
                    $result
                }
                // Inlined arithmetic in a fallback that hardly any processor runs would double the time of a build.
                if const { !L::Register::IS_USUAL } {
                    return outlined(self, $right);
                }
                let $left = self;
                $result
            }
        }
    };
}
operator!(Add<Packed<L>>, add, |a, b| Packed { value: a.value + b.value, slopes: a.slopes.plus(b.slopes) });
operator!(Sub<Packed<L>>, sub, |a, b| Packed { value: a.value - b.value, slopes: a.slopes.minus(b.slopes) });
operator!(Mul<Packed<L>>, mul, |a, b| Packed {
    value: a.value * b.value,
    slopes: a.scaled(b.value).plus(b.scaled(a.value))
});
operator!(Div<Packed<L>>, div, |a, b| Mul::mul(a, b.recip()));
operator!(Add<f64>, add, |a, b| Packed { value: a.value + b, ..a });
operator!(Sub<f64>, sub, |a, b| Packed { value: a.value - b, ..a });
operator!(Mul<f64>, mul, |a, b| a.chain(a.value * b, b));

impl<L: Lanes> Neg for Packed<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.chain(-self.value, -1.0)
    }
}

impl<L: Lanes> Real for Packed<L> {
    const IS_HOT: bool = L::Register::IS_USUAL;
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self { value, slopes: L::repeat(L::Register::splat(0.0)) }
    }
    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }
    #[inline(always)]
    fn energy(self) -> f64 {
        let [a, b, c, d] = self.slopes.squares().lanes();
        self.value * self.value + (a + b) + (c + d)
    }
    #[inline(always)]
    fn vectorized<R>(work: impl FnOnce() -> R) -> R {
        L::Register::enabled(work)
    }
    #[inline(always)]
    fn recip(self) -> Self {
        let inverse = 1.0 / self.value;
        self.chain(inverse, -inverse * inverse)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, 0.5 / root)
    }
    #[inline(always)]
    fn exp(self) -> Self {
        let power = self.value.exp();
        self.chain(power, power)
    }
    #[inline(always)]
    fn ln(self) -> Self {
        self.chain(self.value.ln(), 1.0 / self.value)
    }
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = Real::sin_cos(self.value);
        (self.chain(sin, cos), self.chain(cos, -sin))
    }
    #[inline(always)]
    fn atan2(self, x: Self) -> Self {
        let inverse = 1.0 / (self.value * self.value + x.value * x.value);
        Self {
            value: self.value.atan2(x.value),
            slopes: self.scaled(x.value * inverse).minus(x.scaled(self.value * inverse)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::dual::{Jet, tests::formula};
    use super::*;

    struct Gradient([f64; 3]);

    impl Packable for Gradient {
        type Output = [f64; 3];
        fn run<Q: Quad>(self) -> [f64; 3] {
            let result = formula::<Packed<Pair<Q>>>(std::array::from_fn(|i| Packed::variable(self.0[i], 3 * i)));
            [0, 3, 6].map(|lane| result.slope(lane))
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_bits_and_the_right_slopes() {
        let point = [0.7, 0.4, 1.9];
        assert_eq!(widest(Gradient(point)), Gradient(point).run::<Portable>());
        let expected = formula(Jet::<f64, 3>::three_variables(&point, 0)).slope;
        approx::assert_abs_diff_eq!(&widest(Gradient(point))[..], &expected[..], epsilon = 1e-14);
    }
}
