//! A second-order cone program, assembled row by row with sprs and solved by Clarabel.
//!
//! ```text
//! minimize  sum(weight x^2) + cost . x    subject to    bound - A x  in  the cones
//! ```

use super::order::Sort;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use sprs::CsMat;

/// A program with an entry beyond this comes from a trajectory that has blown up, and Clarabel would take it for infinite.
const LARGEST_ENTRY: f64 = 1e18;
/// A sound program takes 10 to 30 interior-point iterations.
const MAX_ITERATIONS: u32 = 80;
/// The finest tolerance that Clarabel reaches with no iterative refinement.
const UNREFINED_TOLERANCE: f64 = 1e-8;
/// Above this tolerance, equilibration is not worth the tenth that it adds to the time.
const ROUGH_TOLERANCE: f64 = 1e-3;
/// Clarabel's own bound on kappa over tau, which is only ever loosened.
const KAPPA_TAU_TOLERANCE: f64 = 1e-6;
/// What is added to the pivots: Clarabel's own value, and one for a program that cannot be factored with that. Such are
/// those with long chains of variables that have next to no weight.
pub const REGULARIZATIONS: [f64; 2] = [1e-8, 3e-7];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cone {
    Zero,
    NotNegative,
    SecondOrder,
}

/// Names a row, for reading its multiplier.
#[derive(Clone, Copy, Debug)]
pub struct Row(Cone, usize);

impl Row {
    pub(super) fn among_all(self, first_rows: [usize; 3]) -> usize {
        first_rows[self.0 as usize] + self.1
    }
}

/// The rows of one kind of cone, in compressed form.
#[derive(Default)]
struct Rows {
    ends: Vec<usize>,
    entries: Vec<(usize, f64)>,
    bounds: Vec<f64>,
}

#[derive(Default)]
pub struct ConeProgram {
    cost: Vec<f64>,
    weights: Vec<f64>,
    /// Pairs of variables, the lower first, with the factor on their product.
    products: Vec<([usize; 2], f64)>,
    rows: [Rows; 3],
    pub(super) cone_sizes: Vec<usize>,
}

/// Clarabel found no usable answer.
#[derive(Clone, Copy, Debug)]
pub struct Unsolved;

pub struct Answer {
    pub variables: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
    pub(super) slacks: Vec<f64>,
    /// Of each kind of cone.
    pub(super) first_rows: [usize; 3],
}

impl Answer {
    /// The derivative of the optimal cost by the row's bound.
    pub fn sensitivity(&self, row: Row) -> f64 {
        -self.multipliers[row.among_all(self.first_rows)]
    }
}

impl ConeProgram {
    /// Adds `count` variables, and gives the index of the first.
    pub fn variables(&mut self, count: usize) -> usize {
        self.cost.resize(self.cost.len() + count, 0.0);
        self.weights.resize(self.cost.len(), 0.0);
        self.cost.len() - count
    }

    pub fn add_cost(&mut self, variable: usize, cost: f64) {
        self.cost[variable] += cost;
    }

    /// Adds `weight (x - centre)^2` to the cost, less its constant.
    pub fn add_square(&mut self, variable: usize, weight: f64, centre: f64) {
        self.weights[variable] += weight;
        self.cost[variable] -= 2.0 * weight * centre;
    }

    /// Adds a factor times the product of two variables to the cost, which must stay convex. The pairs come in order of
    /// the higher variable, which is the second, and then of the lower.
    pub fn add_product(&mut self, variables: [usize; 2], factor: f64) {
        self.products.extend((factor != 0.0).then_some((variables, factor)));
    }

    /// The second derivative of the cost by each variable.
    pub fn curvatures(&self) -> Vec<f64> {
        self.weights.iter().map(|weight| 2.0 * weight).collect()
    }

    /// Adds `terms = bound`. No variable may appear twice.
    pub fn equal(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Row {
        self.row(Cone::Zero, terms, bound)
    }

    /// Adds `terms <= bound`. No variable may appear twice.
    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Row {
        self.row(Cone::NotNegative, terms, bound)
    }

    /// Adds `least <= terms <= most`, as far as the bounds are finite and the terms not all zero.
    pub fn within(&mut self, terms: &[(usize, f64)], least: f64, most: f64) {
        for (sign, bound) in [(1.0, most), (-1.0, -least)] {
            if bound.is_finite() && terms.iter().any(|term| term.1 != 0.0) {
                self.at_most(terms.iter().map(|&(variable, factor)| (variable, sign * factor)), bound);
            }
        }
    }

    /// Adds that the first of these sums, each of terms and a constant, is at least the norm of the others.
    pub fn cone<T: IntoIterator<Item = (usize, f64)>>(&mut self, sums: impl IntoIterator<Item = (T, f64)>) -> Row {
        let first = Row(Cone::SecondOrder, self.rows[Cone::SecondOrder as usize].bounds.len());
        let negated = |terms: T| terms.into_iter().map(|(variable, factor)| (variable, -factor));
        let size =
            sums.into_iter().map(|(terms, constant)| self.row(Cone::SecondOrder, negated(terms), constant)).count();
        self.cone_sizes.push(size);
        first
    }

    /// Adds that the first of these sums, plus the norm of any others, is at most a variable. Its terms may repeat.
    pub fn bound_by(&mut self, variable: usize, mut sums: Vec<(Vec<(usize, f64)>, f64)>) -> Row {
        for (terms, _) in &mut sums {
            terms.order_by(|a, b| a.0.cmp(&b.0));
            terms.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
                next.0 == kept.0
            });
        }
        sums[0].0.push((variable, -1.0));
        if let [(terms, constant)] = &sums[..] {
            return self.at_most(terms.iter().copied(), -constant);
        }
        self.cone(
            sums.into_iter().map(|(terms, constant)| (terms.into_iter().map(|(at, factor)| (at, -factor)), -constant)),
        )
    }

    fn row(&mut self, cone: Cone, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Row {
        let rows = &mut self.rows[cone as usize];
        let start = rows.entries.len();
        rows.entries.extend(terms.into_iter().filter(|term| term.1 != 0.0));
        rows.entries[start..].sort_unstable_by_key(|term| term.0);
        rows.ends.push(rows.entries.len());
        rows.bounds.push(bound);
        Row(cone, rows.bounds.len() - 1)
    }

    /// The terms of each row, in the order of the answer.
    pub(super) fn terms(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        self.rows.iter().flat_map(|rows| {
            let starts = [0].into_iter().chain(rows.ends.iter().copied());
            starts.zip(&rows.ends).map(|(start, &end)| &rows.entries[start..end])
        })
    }

    fn constraint_matrix(&self) -> CscMatrix<f64> {
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for rows in &self.rows {
            starts.extend(rows.ends.iter().map(|end| columns.len() + end));
            columns.extend(rows.entries.iter().map(|entry| entry.0));
            values.extend(rows.entries.iter().map(|entry| entry.1));
        }
        let shape = (starts.len() - 1, self.cost.len());
        let (starts, rows, values) = CsMat::new(shape, starts, columns, values).into_csc().into_raw_storage();
        CscMatrix::new(shape.0, shape.1, starts, rows, values)
    }

    /// The upper triangle of the cost's second derivatives.
    pub(super) fn cost_matrix(&self) -> CscMatrix<f64> {
        let (mut starts, mut rows, mut values, mut products) =
            (vec![0], Vec::new(), Vec::new(), self.products.iter().peekable());
        for (column, curvature) in self.curvatures().into_iter().enumerate() {
            let above = std::iter::from_fn(|| products.next_if(|own| own.0[1] == column)).map(|own| (own.0[0], own.1));
            for (row, value) in above.chain([(column, curvature)]) {
                rows.push(row);
                values.push(value);
            }
            starts.push(rows.len());
        }
        CscMatrix::new(self.cost.len(), self.cost.len(), starts, rows, values)
    }

    /// Solves to a relative `tolerance`, within `seconds`.
    pub fn solve(&self, tolerance: f64, seconds: f64) -> Result<Answer, Unsolved> {
        let (matrix, curvature) = (self.constraint_matrix(), self.cost_matrix());
        let bounds: Vec<_> = self.rows.iter().flat_map(|rows| &rows.bounds).copied().collect();
        if ![&matrix.nzval, &bounds, &self.cost, &curvature.nzval]
            .iter()
            .all(|numbers| numbers.iter().all(|x| x.abs() < LARGEST_ENTRY))
        {
            return Err(Unsolved);
        }
        let [zeros, not_negative, _] = self.rows.each_ref().map(|rows| rows.bounds.len());
        let mut cones = vec![SupportedConeT::ZeroConeT(zeros), SupportedConeT::NonnegativeConeT(not_negative)];
        cones.extend(self.cone_sizes.iter().map(|&size| SupportedConeT::SecondOrderConeT(size)));
        // Iterative refinement doubles the time, and is needed only for the last digits or a hard problem.
        let tries = [(false, REGULARIZATIONS[0]), (true, REGULARIZATIONS[0]), (true, REGULARIZATIONS[1])];
        for (careful, regularization) in tries.into_iter().skip(usize::from(tolerance < UNREFINED_TOLERANCE)) {
            let settings = DefaultSettings {
                verbose: false,
                max_iter: MAX_ITERATIONS,
                time_limit: seconds,
                tol_gap_abs: tolerance,
                tol_gap_rel: tolerance,
                tol_feas: tolerance,
                tol_ktratio: tolerance.max(KAPPA_TAU_TOLERANCE),
                iterative_refinement_enable: careful,
                equilibrate_enable: careful || tolerance <= ROUGH_TOLERANCE,
                static_regularization_constant: regularization,
                presolve_enable: false,
                ..DefaultSettings::default()
            };
            let mut solver =
                DefaultSolver::new(&curvature, &self.cost, &matrix, &bounds, &cones, settings).map_err(|_| Unsolved)?;
            solver.solve();
            if matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved) {
                let first_rows = [0, zeros, zeros + not_negative];
                let DefaultSolution { x: variables, z: multipliers, s: slacks, .. } = solver.solution;
                return Ok(Answer { variables, multipliers, slacks, first_rows });
            }
            let is_unfactored =
                matches!(solver.solution.status, SolverStatus::NumericalError | SolverStatus::InsufficientProgress);
            if solver.solution.status == SolverStatus::MaxTime || careful && !is_unfactored {
                break;
            }
        }
        Err(Unsolved)
    }
}
