//! A small quadratic program with a diagonal Hessian, in microseconds where a cone solver takes a millisecond.
//!
//! ```text
//! minimize  g x + x D x / 2 + (r - B x) W^-1 (r - B x) / 2
//! ```
//!
//! W is block-diagonal. Where it is zero a row is exact, and may be the inequality `B x >= r`. The multipliers solve
//! `(B D^-1 B^T + W) y = r + B D^-1 g`, by a Cholesky factor that keeps to the band of the rows in their order.

use std::ops::Range;

/// Exact rows give by this share of their own scale, so that two that say the same have multipliers.
const RIDGE: f64 = 1e-10;
/// The changes of the active set. The last answer stands even if it would change again.
const MAX_PASSES: usize = 6;

struct Row {
    terms: Range<usize>,
    right: f64,
    /// Its entries of W: on the diagonal, and then towards the rows before it.
    give: [f64; 6],
    is_inequality: bool,
    is_active: bool,
}

#[derive(Default)]
pub struct LeastNorm {
    terms: Vec<(usize, f64)>,
    rows: Vec<Row>,
}

impl LeastNorm {
    fn push(
        &mut self,
        terms: impl IntoIterator<Item = (usize, f64)>,
        right: f64,
        give: [f64; 6],
        active: Option<bool>,
    ) -> usize {
        let first = self.terms.len();
        self.terms.extend(terms);
        let (is_inequality, is_active) = (active.is_some(), active.unwrap_or(true));
        self.rows.push(Row { terms: first..self.terms.len(), right, give, is_inequality, is_active });
        self.rows.len() - 1
    }

    /// Adds an equation with its entries of W, from the diagonal backwards, and gives its index.
    pub fn equal(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, right: f64, give: [f64; 6]) -> usize {
        self.push(terms, right, give, None)
    }

    /// Adds an inequality, with a guess of whether it is active.
    pub fn at_least(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, right: f64, is_active: bool) -> usize {
        self.push(terms, right, [0.0; 6], Some(is_active))
    }

    fn times(&self, row: &Row, x: &[f64]) -> f64 {
        self.terms[row.terms.clone()].iter().map(|&(index, factor)| factor * x[index]).sum()
    }

    /// The variables and the multipliers, for the diagonal of D^-1 and for g. A variable whose entry is zero stays zero.
    pub fn solve(mut self, compliance: &[f64], gradient: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        let free = Vec::from_iter(compliance.iter().zip(gradient).map(|(compliance, slope)| -compliance * slope));
        for pass in 1.. {
            let (multipliers, mut x) = (self.multipliers(compliance, &free)?, free.clone());
            for (row, multiplier) in self.rows.iter().zip(&multipliers) {
                self.terms[row.terms.clone()]
                    .iter()
                    .for_each(|&(index, factor)| x[index] += compliance[index] * factor * multiplier);
            }
            let is_wrong = |(index, row): &(usize, &Row)| {
                row.is_inequality
                    && if row.is_active { multipliers[*index] < 0.0 } else { self.times(row, &x) < row.right - RIDGE }
            };
            let wrong = Vec::from_iter(self.rows.iter().enumerate().filter(is_wrong).map(|own| own.0));
            if wrong.is_empty() || pass == MAX_PASSES {
                return Some((x, multipliers));
            }
            wrong.into_iter().for_each(|row| self.rows[row].is_active ^= true);
        }
        None
    }

    /// Those of the active set, where `free` is the minimum with no rows.
    fn multipliers(&self, compliance: &[f64], free: &[f64]) -> Option<Vec<f64>> {
        let active = Vec::from_iter(self.rows.iter().filter(|row| row.is_active));
        let (mut scattered, mut first_use) = (vec![0.0; free.len()], vec![usize::MAX; free.len()]);
        // Each row of the factor runs from its first column to the diagonal, which is kept as its inverse.
        let (mut factor, mut bands) =
            (Vec::<f64>::with_capacity(16 * active.len()), Vec::<(usize, usize)>::with_capacity(active.len()));
        let mut solved = Vec::<f64>::with_capacity(active.len());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for (i, row) in active.iter().enumerate() {
            let (terms, start) = (&self.terms[row.terms.clone()], factor.len());
            let mut first = i - row.give.iter().rposition(|&entry| entry != 0.0).unwrap_or(0);
            for &(index, entry) in terms {
                scattered[index] += entry * compliance[index];
                first_use[index] = first_use[index].min(i);
                first = first.min(first_use[index]);
            }
            bands.push((first, start));
            for j in first..=i {
                let ((other_first, other), entry) =
                    (bands[j], self.times(active[j], &scattered) + row.give.get(i - j).unwrap_or(&0.0));
                let from = first.max(other_first);
                let left = entry
                    - dot(
                        &factor[start + from - first..],
                        &factor[other + from - other_first..other + j - other_first],
                    );
                factor.push(if j < i {
                    left * factor[other + j - other_first]
                } else {
                    (left + RIDGE * (entry + RIDGE)).sqrt().recip()
                });
            }
            terms.iter().for_each(|term| scattered[term.0] = 0.0);
            solved.push(
                (row.right - self.times(row, free) - dot(&factor[start..], &solved[first..]))
                    * factor[start + i - first],
            );
        }
        for (i, &(first, start)) in bands.iter().enumerate().rev() {
            solved[i] *= factor[start + i - first];
            (first..i).for_each(|j| solved[j] -= factor[start + j - first] * solved[i]);
        }
        let mut own = solved.iter().copied();
        let all = self.rows.iter().map(|row| if row.is_active { own.next().unwrap_or(0.0) } else { 0.0 });
        solved.iter().all(|multiplier| multiplier.is_finite()).then(|| all.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn it_finds_the_active_set_and_weighs_soft_rows() {
        let mut program = LeastNorm::default();
        program.equal([(0, 1.0), (1, 1.0)], 4.0, [0.0; 6]);
        program.at_least([(0, -1.0)], -1.0, false);
        program.at_least([(1, 1.0)], 0.0, true);
        // W = [[2, 1], [1, 2]] and D = I, so that (W + I) x = r.
        program.equal([(2, 1.0)], 8.0, [2.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        program.equal([(3, 1.0)], 0.0, [2.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
        let (x, multipliers) = program.solve(&[1.0, 1.0, 1.0, 1.0, 0.5], &[0.0, 0.0, 0.0, 0.0, 2.0]).unwrap();
        assert_abs_diff_eq!(&x[..], &[1.0, 3.0, 3.0, -1.0, -1.0][..], epsilon = 1e-8);
        assert_abs_diff_eq!(&multipliers[..3], &[3.0, 2.0, 0.0][..], epsilon = 1e-8);
    }
}
