//! A square matrix whose size is known only at run time, and its LU factors by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::sparse::linalg::lu::{NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, Mat, MatMut, Par};
use nalgebra::{DMatrix, DVector};

/// Up to this size a dense factorization is the faster one.
const DENSE_SIZE: usize = 64;

/// A matrix as its entries; those at the same place add up.
#[derive(Clone, Debug)]
pub struct Matrix {
    size: usize,
    entries: Vec<Triplet<usize, usize, f64>>,
}

pub enum Factors {
    Dense(PartialPivLu<f64>),
    Sparse(Box<(SymbolicLu<usize>, NumericLu<usize, f64>)>),
}

impl Matrix {
    pub fn zeros(size: usize) -> Self {
        Self { size, entries: Vec::new() }
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.entries.push(Triplet::new(row, column, value));
        }
    }

    /// The row, the column and the value of each entry.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.entries.iter().map(|entry| (entry.row, entry.col, entry.val))
    }

    pub fn times(&self, vector: &DVector<f64>) -> DVector<f64> {
        let mut product = DVector::zeros(self.size);
        self.entries.iter().for_each(|entry| product[entry.row] += entry.val * vector[entry.col]);
        product
    }

    pub fn transposed_times(&self, vector: &DVector<f64>) -> DVector<f64> {
        let mut product = DVector::zeros(self.size);
        self.entries.iter().for_each(|entry| product[entry.col] += entry.val * vector[entry.row]);
        product
    }

    /// The factors, unless an entry is not finite or the pattern is singular.
    pub fn factor(&self) -> Option<Factors> {
        if !self.entries.iter().all(|entry| entry.val.is_finite()) {
            return None;
        }
        if self.size <= DENSE_SIZE {
            let mut dense = Mat::<f64>::zeros(self.size, self.size);
            self.entries.iter().for_each(|entry| dense[(entry.row, entry.col)] += entry.val);
            return Some(Factors::Dense(dense.partial_piv_lu()));
        }
        let sparse = SparseColMat::try_new_from_triplets(self.size, self.size, &self.entries).ok()?;
        // The supernodal code reports a zero pivot through its result; the simplicial one panics.
        let parameters = faer::sparse::linalg::lu::LuSymbolicParams {
            supernodal_flop_ratio_threshold: faer::sparse::linalg::SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let (symbolic, mut numeric) = (factorize_symbolic_lu(sparse.symbolic(), parameters).ok()?, NumericLu::new());
        let mut memory = MemBuffer::new(symbolic.factorize_numeric_lu_scratch::<f64>(Par::Seq, Default::default()));
        symbolic
            .factorize_numeric_lu(
                &mut numeric,
                sparse.as_ref(),
                Par::Seq,
                MemStack::new(&mut memory),
                Default::default(),
            )
            .ok()?;
        Some(Factors::Sparse(Box::new((symbolic, numeric))))
    }
}

/// Solves a dense system by Cholesky's factors, unless it is not positive definite.
pub fn solve_positive(matrix: &DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    let (size, mut solution) = (right.len(), right.clone());
    let factors = faer::MatRef::from_column_major_slice(matrix.as_slice(), size, size).llt(faer::Side::Lower).ok()?;
    factors.solve_in_place(MatMut::from_column_major_slice_mut(solution.as_mut_slice(), size, 1));
    solution.iter().all(|x| x.is_finite()).then_some(solution)
}

impl Factors {
    /// The solution for a right-hand side, unless the matrix is singular.
    pub fn solve(&self, right: &DVector<f64>) -> Option<DVector<f64>> {
        let mut solution = right.clone();
        let column = MatMut::from_column_major_slice_mut(solution.as_mut_slice(), right.len(), 1);
        match self {
            Self::Dense(factors) => factors.solve_in_place(column),
            Self::Sparse(factors) => {
                let mut memory = MemBuffer::new(factors.0.solve_in_place_scratch::<f64>(1, Par::Seq));
                let factors = faer::sparse::linalg::lu::LuRef::new_unchecked(&factors.0, &factors.1);
                factors.solve_in_place_with_conj(Conj::No, column, Par::Seq, MemStack::new(&mut memory));
            }
        }
        solution.iter().all(|x| x.is_finite()).then_some(solution)
    }
}
