//! Polynomial interpolation of a three-vector.

use super::real::Real;

/// The polynomial through given points, in Newton's form.
#[derive(Clone, Debug)]
pub struct Polynomial {
    origin: f64,
    inverse_span: f64,
    /// Each point's abscissa, scaled to the unit interval, with its divided difference.
    terms: Vec<(f64, [f64; 3])>,
}

impl Polynomial {
    /// The polynomial through `vectors` at `points`, which must be two or more and increasing.
    pub fn through(points: &[f64], vectors: &[[f64; 3]]) -> Self {
        let (origin, inverse_span) = (points[0], 1.0 / (points[points.len() - 1] - points[0]));
        let mut terms: Vec<_> = points.iter().map(|at| (at - origin) * inverse_span).zip(vectors.to_vec()).collect();
        for order in 1..terms.len() {
            for i in (order..terms.len()).rev() {
                let inverse_gap = 1.0 / (terms[i].0 - terms[i - order].0);
                terms[i].1 = std::array::from_fn(|axis| (terms[i].1[axis] - terms[i - 1].1[axis]) * inverse_gap);
            }
        }
        Self { origin, inverse_span, terms }
    }

    pub fn at(&self, point: f64) -> [f64; 3] {
        let scaled = (point - self.origin) * self.inverse_span;
        self.terms.iter().rev().fold([0.0; 3], |sum, (node, term)| {
            let offset = scaled - node;
            [term[0] + offset * sum[0], term[1] + offset * sum[1], term[2] + offset * sum[2]]
        })
    }
}

/// The `index`th of `count` Chebyshev-Lobatto points on the unit interval.
pub fn chebyshev_point(index: usize, count: usize) -> f64 {
    0.5 - 0.5 * (std::f64::consts::PI * index as f64 / (count - 1) as f64).cos()
}

/// The sum of the rising powers of `x`, with these coefficients.
pub fn power_series<T: Real>(coefficients: &[f64], x: T) -> T {
    coefficients.iter().rev().fold(T::constant(0.0), |sum, &coefficient| sum * x + coefficient)
}

/// Gauss's four places and weights on the interval from 0 to 1, which integrate a polynomial of degree 7 exactly.
pub const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_9),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_1),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_1),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_9),
];
