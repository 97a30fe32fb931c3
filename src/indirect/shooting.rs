//! The shooting equations, over one arc or many.
//!
//! The unknowns are the seven costates at departure, the free parameters, and the whole point at each joint between
//! arcs. The equations are the boundary conditions, and continuity at each joint.

use super::conditions::Conditions;
use super::hamiltonian::{COSTATES, Point};
use super::propagate::{LANES, Shot, shoot};
use super::starts::Unknowns;
use crate::dynamics::ANGLE;
use crate::formulation::IndependentVariable;
use crate::formulation::options::Differentiation;
use crate::mission::end::ARRIVAL;
use crate::numerics::dogleg::Equations;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Accuracy;
use crate::numerics::matrix::Matrix;
use crate::numerics::real::part;
use nalgebra::{DVector, SMatrix, SVector};
use rayon::prelude::*;

/// The step of a finite difference, near the square root of the integration's error.
const DIFFERENCE_STEP: f64 = 1e-7;
const ARCS_PER_TASK: usize = 4;

#[derive(Clone, Copy)]
pub struct Shooting<'a> {
    pub conditions: Conditions<'a>,
    /// The independent variable at each joint.
    pub joints: &'a [f64],
    /// How the first seven unknowns stand for the costates.
    pub unknowns: Unknowns,
    /// The size of the fast state (time or longitude), by which its unknowns and residuals are divided.
    pub phase_size: f64,
    pub accuracy: Accuracy,
    pub differentiation: Differentiation,
}

impl Shooting<'_> {
    /// The number of unknowns before those of the joints.
    fn head(&self, x: &DVector<f64>) -> usize {
        x.len() - 14 * self.joints.len()
    }

    pub fn parameters<'x>(&self, x: &'x DVector<f64>) -> &'x [f64] {
        &x.as_slice()[7..self.head(x)]
    }

    /// The size of one component of a point.
    pub fn size(&self, component: usize) -> f64 {
        let formulation = self.conditions.formulation;
        if component == ANGLE
            && (formulation.independent == IndependentVariable::Longitude || formulation.coordinates.has_angle())
        {
            self.phase_size
        } else {
            1.0
        }
    }

    /// The span and the first point of each arc.
    pub fn arcs(&self, x: &DVector<f64>) -> Vec<([f64; 2], Point<f64>)> {
        let (first, start) = self.conditions.start(&self.unknowns.costates(&part(x.as_slice(), 0)), self.parameters(x));
        let last = self.conditions.end(ARRIVAL, self.parameters(x)).0;
        let edges: Vec<_> = [first].into_iter().chain(self.joints.iter().copied()).chain([last]).collect();
        let joints =
            x.as_slice()[self.head(x)..].chunks(14).map(|joint| std::array::from_fn(|i| joint[i] * self.size(i)));
        edges.windows(2).map(|pair| [pair[0], pair[1]]).zip([start].into_iter().chain(joints)).collect()
    }

    fn each_arc<A: Sync, R: Send>(arcs: &[A], work: impl Fn(usize, &A) -> R + Send + Sync) -> Vec<R> {
        if arcs.len() < 2 * ARCS_PER_TASK {
            return arcs.iter().enumerate().map(|(index, arc)| work(index, arc)).collect();
        }
        arcs.par_iter().with_min_len(ARCS_PER_TASK).enumerate().map(|(index, arc)| work(index, arc)).collect()
    }

    fn by_differences(&self, x: &DVector<f64>, residual: &DVector<f64>) -> Option<Matrix> {
        let mut matrix = Matrix::zeros(x.len());
        for column in 0..x.len() {
            let (mut moved, step) = (x.clone(), DIFFERENCE_STEP * x[column].abs().max(1.0));
            moved[column] += step;
            let change = self.residual(&moved)?.0 - residual;
            change.iter().enumerate().for_each(|(row, change)| matrix.add(row, column, change / step));
        }
        Some(matrix)
    }

    /// The state transition matrix of an arc. Of a fixed departure only the costates' columns are needed.
    fn transition(&self, shot: &Shot, costates_only: bool) -> SMatrix<f64, 14, 14> {
        let mut matrix = SMatrix::zeros();
        for first in [0, COSTATES].into_iter().skip(usize::from(costates_only)) {
            let columns = shot.sensitivities(self.conditions.formulation, first);
            for column in first..(first + LANES).min(14) {
                (0..14).for_each(|row| matrix[(row, column)] = columns[row][column - first]);
            }
        }
        matrix
    }

    /// The derivatives of the boundary residuals along a change of the leading unknowns and of the last point.
    fn boundary_slopes(&self, head: &[Jet<f64, 1>], end: &Point<f64>, end_change: &SVector<f64, 14>) -> Vec<f64> {
        let end = std::array::from_fn(|i| Jet::variable(0.0, 0) * end_change[i] + end[i]);
        let residuals = self.conditions.residuals(&self.unknowns.costates(&part(head, 0)), &head[7..], &end);
        residuals
            .iter()
            .enumerate()
            .map(|(row, residual)| residual.slope[0] / if row < 6 { self.size(row) } else { 1.0 })
            .collect()
    }

    fn by_transition(&self, x: &DVector<f64>, shots: &[Shot]) -> Matrix {
        let (head, last, formulation) = (self.head(x), shots.len() - 1, self.conditions.formulation);
        let is_fixed = formulation.mission.parameters_of(0).end == 0;
        let transitions = Self::each_arc(shots, |index, shot| self.transition(shot, index == 0 && is_fixed));
        let (mut matrix, at_rest): (_, Vec<_>) =
            (Matrix::zeros(x.len()), x.as_slice()[..head].iter().map(|&x| Jet::lift(x)).collect());
        // Puts in one column: that of an unknown which moves the end of `arc` by `change`.
        let add_column = |matrix: &mut Matrix, column: usize, arc: usize, change: SVector<f64, 14>| match arc == last {
            true => {
                let slopes = self.boundary_slopes(&at_rest, &shots[last].end, &change);
                slopes.iter().enumerate().for_each(|(row, slope)| matrix.add(row, column, *slope));
            }
            false => (0..14).for_each(|row| matrix.add(head + 14 * arc + row, column, change[row] / self.size(row))),
        };
        let rates = [shots[0].end_rates(formulation)[0], shots[last].end_rates(formulation)[1]].map(SVector::from);
        for column in 0..head {
            let mut moved = at_rest.clone();
            moved[column].slope[0] = 1.0;
            let (at, start) = self.conditions.start(&self.unknowns.costates(&part(&moved, 0)), &moved[7..]);
            let change = SVector::from(start.map(|component| component.slope[0])) - rates[0] * at.slope[0];
            add_column(&mut matrix, column, 0, transitions[0] * change);
            if head > 7 {
                let lengthening = rates[1] * self.conditions.end(ARRIVAL, &moved[7..]).0.slope[0];
                let slopes = self.boundary_slopes(&moved, &shots[last].end, &lengthening);
                slopes.iter().enumerate().for_each(|(row, slope)| matrix.add(row, column, *slope));
            }
        }
        for arc in 1..=last {
            for component in 0..14 {
                let column = head + 14 * (arc - 1) + component;
                matrix.add(column, column, -1.0);
                add_column(&mut matrix, column, arc, transitions[arc].column(component) * self.size(component));
            }
        }
        matrix
    }
}

impl Equations for Shooting<'_> {
    type Work = Vec<Shot>;

    fn residual(&self, x: &DVector<f64>) -> Option<(DVector<f64>, Vec<Shot>)> {
        let Conditions { formulation, law, .. } = self.conditions;
        let shots = Self::each_arc(&self.arcs(x), |_, &(span, start)| {
            shoot(formulation, law, span, start, self.accuracy, None).ok()
        });
        let shots: Vec<_> = shots.into_iter().collect::<Option<_>>()?;
        let mut residuals =
            self.conditions.residuals(&shots[0].start[COSTATES..], self.parameters(x), &shots[shots.len() - 1].end);
        residuals[ANGLE] /= self.size(ANGLE);
        for pair in shots.windows(2) {
            residuals.extend((0..14).map(|i| (pair[0].end[i] - pair[1].start[i]) / self.size(i)));
        }
        Some((DVector::from_vec(residuals), shots))
    }

    fn jacobian(&self, x: &DVector<f64>, residual: &DVector<f64>, shots: &Vec<Shot>) -> Option<Matrix> {
        match self.differentiation {
            Differentiation::Stm => Some(self.by_transition(x, shots)),
            Differentiation::FiniteDifference => self.by_differences(x, residual),
        }
    }
}
