//! The reduced Fourier series of Taheri 2014 (4.11, 4.12), which meets its boundary conditions by construction.
//!
//! ```text
//! x(tau) = F(tau; x(0), x(1), x'(0), x'(1)) + sum of coefficients times terms that vanish with their slopes at both ends
//! ```
//!
//! Sines and cosines over half their period are nearly dependent, so the terms are made orthonormal, and those that
//! add nothing are dropped.

use crate::numerics::polynomial::chebyshev_point;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::PI;

/// A term is dropped when less than this share of it is new. A smaller one would only magnify rounding.
const LEAST_NOVELTY: f64 = 3e-5;
/// The collocation points for each harmonic, and for none: half as many again as there are coefficients.
const POINTS_PER_TERM: usize = 3;
const LEAST_POINTS: usize = 12;
/// Bending counts as much as value at this share of the highest frequency.
const BENDING_FREQUENCY: f64 = 0.3;
/// The functions that F is made of.
pub const BOUNDARY_TERMS: usize = 4;

/// A function's value and first two derivatives.
type Derivatives = [f64; 3];

fn mix(parts: &[(f64, Derivatives)]) -> Derivatives {
    [0, 1, 2].map(|order| parts.iter().map(|(weight, term)| weight * term[order]).sum())
}

/// The functions of F, in the order of the boundary values above, then the free terms.
fn raw_terms(terms: usize, tau: f64) -> Vec<Derivatives> {
    let wave = |n: usize| {
        let (rate, (sin, cos)) = (n as f64 * PI, (n as f64 * PI * tau).sin_cos());
        ([cos, -rate * sin, -rate * rate * cos], [sin, rate * cos, -rate * rate * sin])
    };
    let [(one, _), (cos1, sin1), (cos2, sin2)] = [0, 1, 2].map(wave);
    let mut all = vec![
        mix(&[(0.5, cos1), (0.5, cos2)]),
        mix(&[(-0.5, cos1), (0.5, cos2)]),
        mix(&[(0.5 / PI, sin1), (0.25 / PI, sin2)]),
        mix(&[(-0.5 / PI, sin1), (0.25 / PI, sin2)]),
        mix(&[(0.5, one), (-0.5, cos2)]),
    ];
    for n in 3..=terms {
        let ((cos, sin), (low_cos, low_sin, order)) =
            (wave(n), if n % 2 == 1 { (cos1, sin1, 1.0) } else { (cos2, sin2, 2.0) });
        all.extend([mix(&[(1.0, cos), (-1.0, low_cos)]), mix(&[(1.0, sin), (-(n as f64) / order, low_sin)])]);
    }
    all
}

/// The functions of a series at some points: a matrix for each derivative, with a column for each point.
pub type Table = [DMatrix<f64>; 3];

pub struct Series {
    pub terms: usize,
    /// Each function that is kept, as a row of weights on the raw ones. The first are those of F.
    weights: DMatrix<f64>,
}

impl Series {
    pub fn new(terms: usize) -> Self {
        let count = 2 * terms + 1;
        let whole = Self { terms, weights: DMatrix::identity(count, count) };
        let [values, _, bends] = whole.table(&Self::points(whole.point_count()));
        // The norm weighs the bending too, since that is what the thrust pays for.
        let (points, pace) = (values.ncols(), BENDING_FREQUENCY * PI * terms as f64);
        let column = |term: usize| {
            let samples = values
                .row(term)
                .iter()
                .copied()
                .chain(bends.row(term).iter().map(|bend| bend / (pace * pace)))
                .collect::<Vec<_>>();
            let samples = DVector::from_vec(samples) / (points as f64).sqrt();
            (samples.normalize(), DVector::from_fn(count, |row, _| f64::from(row == term) / samples.norm()))
        };
        let (mut left, mut kept): (Vec<_>, _) = ((BOUNDARY_TERMS..count).map(column).collect(), Vec::new());
        while let Some(next) = (0..left.len())
            .max_by(|&a, &b| left[a].0.norm().total_cmp(&left[b].0.norm()))
            .filter(|&next| left[next].0.norm() > LEAST_NOVELTY)
        {
            let (samples, weights) = left.swap_remove(next);
            let (samples, weights) = (samples.normalize(), weights / samples.norm());
            for (other_samples, other_weights) in &mut left {
                let overlap = samples.dot(other_samples);
                other_samples.axpy(-overlap, &samples, 1.0);
                other_weights.axpy(-overlap, &weights, 1.0);
            }
            kept.push(weights);
        }
        let weight = |row: usize, term: usize| {
            if row < BOUNDARY_TERMS { f64::from(row == term) } else { kept[row - BOUNDARY_TERMS][term] }
        };
        Self { terms, weights: DMatrix::from_fn(BOUNDARY_TERMS + kept.len(), count, weight) }
    }

    /// The number of collocation points that pin the series down.
    pub fn point_count(&self) -> usize {
        POINTS_PER_TERM * self.terms + LEAST_POINTS
    }

    /// The number of free coefficients.
    pub fn free_terms(&self) -> usize {
        self.weights.nrows() - BOUNDARY_TERMS
    }

    /// So many points of the scaled time, closer together at the ends, where the series can bend fastest.
    pub fn points(count: usize) -> Vec<f64> {
        (0..count).map(|index| chebyshev_point(index, count)).collect()
    }

    pub fn table(&self, points: &[f64]) -> Table {
        let raw: Vec<_> = points.iter().map(|&tau| raw_terms(self.terms, tau)).collect();
        [0, 1, 2].map(|order| {
            &self.weights * DMatrix::from_fn(self.weights.ncols(), points.len(), |term, point| raw[point][term][order])
        })
    }

    /// Several coordinates as functions of the scaled time. Each column holds boundary values and then coefficients.
    pub fn curve(&self, columns: &DMatrix<f64>) -> impl Fn(f64) -> [Derivatives; 3] + use<> {
        let (terms, raw_weights) = (self.terms, self.weights.tr_mul(columns));
        move |tau| {
            let raw = raw_terms(terms, tau);
            [0, 1, 2].map(|axis| {
                [0, 1, 2].map(|order| {
                    raw.iter().zip(&raw_weights.column(axis)).map(|(term, weight)| term[order] * weight).sum()
                })
            })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn any_coefficients_meet_the_boundary_conditions_and_the_derivatives_are_right() {
        for terms in [2, 5, 30] {
            let series = Series::new(terms);
            let columns =
                DMatrix::from_fn(BOUNDARY_TERMS + series.free_terms(), 3, |row, axis| ((7 * row + axis) as f64).sin());
            let curve = series.curve(&columns);
            let ([start, ..], [end, ..]) = (curve(0.0), curve(1.0));
            assert_abs_diff_eq!(&[start[0], end[0], start[1], end[1]][..], &columns.as_slice()[..4], epsilon = 1e-7);
            for order in 0..2 {
                let difference = (curve(0.30001)[1][order] - curve(0.29999)[1][order]) / 2e-5;
                assert_abs_diff_eq!(curve(0.3)[1][order + 1], difference, epsilon = 1e-3 * difference.abs().max(1.0));
            }
        }
    }
}
