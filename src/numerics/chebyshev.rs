//! Chebyshev series on the interval from -1 to 1.

use super::real::Real;
use std::f64::consts::PI;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

/// The sum of a series, by Clenshaw's recurrence.
pub fn sum<T: Real>(coefficients: &[f64], x: T) -> T {
    let (mut last, mut before) = (T::constant(0.0), T::constant(0.0));
    for &coefficient in coefficients.iter().rev() {
        (last, before) = (x * last * 2.0 - before + coefficient, last);
    }
    last - x * before
}

/// The terms of a piece. Over a radian of an orbit they leave about 1e-9.
const TERMS: usize = 10;
/// The pieces that are kept, from the first on. Others are fitted again at each call.
const KEPT_PIECES: usize = 4096;

type Piece = [[f64; TERMS]; 3];

pub trait Curve: Fn(f64) -> [f64; 3] + Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<F: Fn(f64) -> [f64; 3] + Send + Sync + UnwindSafe + RefUnwindSafe> Curve for F {}

/// A costly curve in space as series on even pieces, each of which is fitted when it is first needed.
pub struct Piecewise {
    curve: Box<dyn Curve>,
    start: f64,
    length: f64,
    pieces: Vec<OnceLock<Box<Piece>>>,
}

impl Piecewise {
    pub fn new(curve: impl Curve + 'static, start: f64, length: f64) -> Self {
        Self { curve: Box::new(curve), start, length, pieces: vec![OnceLock::new(); KEPT_PIECES] }
    }

    pub fn piece_length(&self) -> f64 {
        self.length
    }

    fn fit(&self, index: f64) -> Piece {
        let angles: [f64; TERMS] = std::array::from_fn(|node| PI * (node as f64 + 0.5) / TERMS as f64);
        let points = angles.map(|angle| (self.curve)(self.start + self.length * (index + 0.5 + 0.5 * angle.cos())));
        let coefficient = |axis: usize, term: usize| {
            let sum: f64 = (0..TERMS).map(|node| points[node][axis] * (term as f64 * angles[node]).cos()).sum();
            sum * if term == 0 { 1.0 } else { 2.0 } / TERMS as f64
        };
        std::array::from_fn(|axis| std::array::from_fn(|term| coefficient(axis, term)))
    }

    /// What `read` makes of the piece that holds a time, and of the place within it.
    #[inline(always)]
    fn on_piece<T: Real, R>(&self, time: T, read: impl Fn(&Piece, T) -> R) -> R {
        let place = (time - self.start) * self.length.recip();
        let index = place.value().floor();
        let point = |piece: &Piece| read(piece, (place - index) * 2.0 - 1.0);
        match self.pieces.get(index as usize).filter(|_| index >= 0.0) {
            Some(kept) => point(kept.get_or_init(|| Box::new(self.fit(index)))),
            None => point(&self.fit(index)),
        }
    }

    pub fn at<T: Real>(&self, time: T) -> [T; 3] {
        self.on_piece(time, |piece, x| piece.each_ref().map(|series| sum(series, x)))
    }

    /// The curve at a time, and its first derivatives there. That is far quicker than over nested dual numbers.
    pub fn derivatives<const ORDERS: usize>(&self, time: f64) -> [[f64; 3]; ORDERS] {
        self.on_piece(time, |piece, x| {
            // The recurrence of the polynomials, differentiated: T'[k + 1] = 2 x T'[k] + 2 T[k] - T'[k - 1].
            let mut before: [f64; ORDERS] = std::array::from_fn(|order| f64::from(order == 0));
            let mut last = std::array::from_fn(|order| if order == 0 { x } else { f64::from(order == 1) });
            let mut sums = before.map(|value| piece.each_ref().map(|series| series[0] * value));
            for term in 1..TERMS {
                for (sum, value) in sums.iter_mut().zip(last) {
                    (0..3).for_each(|axis| sum[axis] += piece[axis][term] * value);
                }
                let lower = |order: usize| if order == 0 { 0.0 } else { order as f64 * last[order - 1] };
                (before, last) =
                    (last, std::array::from_fn(|order| 2.0 * (x * last[order] + lower(order)) - before[order]));
            }
            std::array::from_fn(|order| sums[order].map(|sum| sum * (2.0 / self.length).powi(order as i32)))
        })
    }

    pub fn component<T: Real>(&self, time: T, axis: usize) -> T {
        self.on_piece(time, |piece, x| sum(&piece[axis], x))
    }
}

impl std::fmt::Debug for Piecewise {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "pieces of {} from {}", self.length, self.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_derivatives_of_a_helix_follow_the_closed_form() {
        let helix = Piecewise::new(|time: f64| [time.cos(), time.sin(), time], -0.25, 0.25);
        for time in [-0.2, 0.0, 3.3] {
            let (sin, cos) = f64::sin_cos(time);
            let exact = [[cos, sin, time], [-sin, cos, 1.0], [-cos, -sin, 0.0], [sin, -cos, 0.0]];
            for (ours, exact) in helix.derivatives::<4>(time).as_flattened().iter().zip(exact.as_flattened()) {
                approx::assert_abs_diff_eq!(ours, exact, epsilon = 1e-7);
            }
        }
    }
}
