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

    pub fn component<T: Real>(&self, time: T, axis: usize) -> T {
        self.on_piece(time, |piece, x| sum(&piece[axis], x))
    }
}

impl std::fmt::Debug for Piecewise {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "pieces of {} from {}", self.length, self.start)
    }
}
