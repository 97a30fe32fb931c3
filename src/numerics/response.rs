//! How the answer of a cone program moves with the bounds of its rows, for the cost of one interior-point iteration.
//!
//! ```text
//! | P   A' | |dx|   | 0  |
//! | A  -W  | |dz| = | db |
//! ```
//!
//! W is the scaling of Nesterov and Todd at the answer: next to zero for a row that binds, and large for one that does not.

use super::cone_program::{Answer, ConeProgram, REGULARIZATIONS, Row};
use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

pub struct Response {
    factors: QDLDLFactorisation<f64>,
    variables: usize,
    size: usize,
    first_rows: [usize; 3],
}

impl Response {
    pub fn new(program: &ConeProgram, Answer { multipliers, slacks, first_rows, .. }: &Answer) -> Option<Self> {
        let (CscMatrix { n: variables, mut colptr, mut rowval, mut nzval, .. }, mut row) = (program.cost_matrix(), 0);
        colptr[1..].iter().for_each(|end| nzval[end - 1] += REGULARIZATIONS[0]);
        let mut terms = program.terms();
        for size in std::iter::repeat_n(1, first_rows[2]).chain(program.cone_sizes.iter().copied()) {
            let scaling = Scaling::new(&slacks[row..][..size], &multipliers[row..][..size]);
            for (column, terms) in (0..size).zip(&mut terms) {
                let entry = |own: usize| if row < first_rows[1] { 0.0 } else { scaling.entry(own, column) };
                let own = (0..=column)
                    .map(|own| (variables + row + own, -entry(own) - f64::from(own == column) * REGULARIZATIONS[0]));
                for (index, value) in terms.iter().copied().chain(own) {
                    rowval.push(index);
                    nzval.push(value);
                }
                colptr.push(rowval.len());
            }
            row += size;
        }
        let (size, signs) = (variables + row, (0..variables + row).map(|index| if index < variables { 1 } else { -1 }));
        let settings = QDLDLSettings { Dsigns: Some(signs.collect()), ..QDLDLSettings::default() };
        let factors =
            QDLDLFactorisation::new(&CscMatrix::new(size, size, colptr, rowval, nzval), Some(settings)).ok()?;
        Some(Self { factors, variables, size, first_rows: *first_rows })
    }

    /// The change of the variables for these changes of some bounds.
    pub fn to(&mut self, changes: impl Iterator<Item = (Row, f64)>) -> Vec<f64> {
        let mut all = vec![0.0; self.size];
        changes.for_each(|(row, change)| all[self.variables + row.among_all(self.first_rows)] = change);
        self.factors.solve(&mut all);
        all.truncate(self.variables);
        all
    }
}

/// The block of W for one cone, which is `size (2 w w' - J)`. A row that may not be negative is a cone of one row.
struct Scaling<'a> {
    slack: &'a [f64],
    multiplier: &'a [f64],
    /// The hyperbolic lengths of those two.
    lengths: [f64; 2],
}

impl<'a> Scaling<'a> {
    fn new(slack: &'a [f64], multiplier: &'a [f64]) -> Self {
        let length = |own: &[f64]| {
            own[1..].iter().fold(own[0] * own[0], |rest, x| rest - x * x).max(f64::EPSILON * own[0] * own[0]).sqrt()
        };
        Self { slack, multiplier, lengths: [slack, multiplier].map(length) }
    }

    fn entry(&self, row: usize, column: usize) -> f64 {
        let (Self { slack, multiplier, lengths }, sign) = (self, |index: usize| if index == 0 { 1.0 } else { -1.0 });
        let product = slack.iter().zip(*multiplier).map(|(s, z)| s * z).sum::<f64>() / (lengths[0] * lengths[1]);
        let sum = |index: usize| slack[index] / lengths[0] + sign(index) * multiplier[index] / lengths[1];
        // On the central path this size is the ratio of the lengths. Off it, only this gives the curvature of the surface.
        slack[0] / multiplier[0] * (sum(row) * sum(column) / (1.0 + product) - f64::from(row == column) * sign(row))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    /// The nearest point to (2, 1, 3, 0) on a plane, in a ball, and under one bound that binds and one that does not.
    fn program(height: f64) -> (ConeProgram, Row) {
        let mut program = ConeProgram::default();
        program.variables(4);
        [2.0, 1.0, 3.0, 0.0].into_iter().enumerate().for_each(|(i, centre)| program.add_square(i, 1.0, centre));
        let plane = program.equal([(0, 1.0), (1, -1.0), (2, 0.5), (3, 1.0)], height);
        program.at_most([(2, 1.0)], 1.0);
        program.at_most([(3, 1.0)], 5.0);
        program.cone([(vec![], 1.0), (vec![(0, 1.0)], 0.0), (vec![(1, 1.0)], 0.0)]);
        (program, plane)
    }

    #[test]
    fn the_response_is_the_derivative_of_the_answer() {
        let solved = |height: f64| program(height).0.solve(1e-9, f64::INFINITY).unwrap();
        let ((own, plane), [below, above]) = (program(0.2), [0.19, 0.21].map(solved));
        let response = Response::new(&own, &solved(0.2)).unwrap().to([(plane, 1.0)].into_iter());
        for i in 0..4 {
            assert_abs_diff_eq!(response[i], (above.variables[i] - below.variables[i]) / 0.02, epsilon = 1e-3);
        }
        assert!(response[0] > 0.05 && response[2].abs() < 1e-6);
    }
}
