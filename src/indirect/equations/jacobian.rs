//! The shots of the shooting equations, and their Jacobian: from the transition matrices of the arcs, or by
//! differences.

use super::node::{PLACE, ShootingNode};
use super::propagate::{Propagator, Shot};
use super::sensitivity::{Change, DATES, end_rates, transition};
use super::shooting::Shooting;
use crate::formulation::Formulation;
use crate::formulation::options::Differentiation;
use crate::mission::Mission;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dogleg::Equations;
use crate::numerics::dual::Jet;
use crate::numerics::matrix::Matrix;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// The step of a finite difference, near the square root of the integration's error.
const DIFFERENCE_STEP: f64 = 1e-7;
/// Up to so many revolutions, the transition matrix is that of all forces, in as many steps as are asked for.
const EXACT_REVOLUTIONS: f64 = 25.0;
/// Fewer arcs than this are not worth another thread.
const ARCS_PER_TASK: usize = 4;

impl Shooting<'_> {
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

    /// The derivatives of the boundary residuals by the last point and by the prices.
    fn by_outcome(&self, x: &DVector<f64>, shots: &[Shot]) -> DMatrix<f64> {
        let (head, mut matrix) = (seeded(&x.as_slice()[..self.head()], None), DMatrix::zeros(self.head(), 16));
        let has_prices = !self.conditions.formulation.mission.forced_coasts.coasts.is_empty();
        for column in 0..if has_prices { 16 } else { DATES } {
            let mut outcome = self.outcome::<Jet<f64, 1>>(shots);
            outcome.end.iter_mut().chain(&mut outcome.prices).skip(column).take(1).for_each(|x| x.slope[0] = 1.0);
            let residuals = self.boundary_residuals(&head, &outcome);
            residuals.iter().enumerate().for_each(|(row, residual)| matrix[(row, column)] = residual.slope[0]);
        }
        matrix
    }

    fn by_transition(&self, x: &DVector<f64>, shots: &[Shot]) -> Matrix {
        let (head, last, formulation) = (self.head(), shots.len() - 1, self.conditions.formulation);
        let (propagator, mission) = (self.propagator(self.parameters(x)), formulation.mission);
        let is_fixed = mission.parameters_of(DEPARTURE).end == 0 && !self.conditions.is_linked;
        // Second derivatives of the faint forces would take most of the time, and a long spiral cannot afford that.
        let is_long = self.boundary(x).revolutions() > EXACT_REVOLUTIONS;
        let plain =
            mission.forces.without_faint().filter(|_| is_long).map(|forces| Mission { forces, ..mission.clone() });
        let formulation_of_steps = Formulation { mission: plain.as_ref().unwrap_or(mission), ..*formulation };
        let stepper = Propagator { formulation: &formulation_of_steps, ..propagator };
        let steps = if is_long { 1 } else { self.derivative_steps };
        let transitions = each_arc(shots, |index, shot| transition(&stepper, shot, steps, index == 0 && is_fixed));
        let rates = |arc: usize| end_rates(&propagator, &shots[arc]);
        let (by_outcome, nodes) = (self.by_outcome(x, shots), Vec::from_iter(self.indexed_nodes()));
        let mut matrix = Matrix::zeros(x.len());
        self.state_terms().into_iter().for_each(|(column, row, slope)| matrix.add(row, column, slope));
        // Adds what follows from an unknown that moves the end of an arc, and its prices, by `change`.
        let spread = |matrix: &mut Matrix, column: usize, arc: usize, mut change: Change| {
            if let Some((_, rows)) = nodes.get(arc) {
                (0..14)
                    .for_each(|i| matrix.add(rows.start + i, column, std::mem::take(&mut change[i]) / self.sizes[i]));
            }
            if change != Change::zeros() {
                (&by_outcome * change).iter().enumerate().for_each(|(row, slope)| matrix.add(row, column, *slope));
            }
        };
        let (outcome, [first_rates, last_rates]) = (self.outcome(shots), [rates(0)[0], rates(last)[1]]);
        for column in 0..head {
            let moved = seeded(&x.as_slice()[..head], Some(column));
            let (at, start) = self.conditions.start(&self.costates(&moved), &moved[7..]);
            let change =
                Change::from_fn(|row, _| start.get(row).map_or(0.0, |x| x.slope[0])) - first_rates * at.slope[0];
            spread(&mut matrix, column, 0, transitions[0] * change);
            if head == 7 {
                continue;
            }
            spread(&mut matrix, column, last, last_rates * self.conditions.end(ARRIVAL, &moved[7..]).0.slope[0]);
            let dates = mission.schedule.times(&moved[7..]).map(|time| time.slope[0]);
            for (arc, transition) in transitions.iter().enumerate().filter(|_| dates != [0.0; 2]) {
                spread(
                    &mut matrix,
                    column,
                    arc,
                    transition.column(DATES) * dates[0] + transition.column(DATES + 1) * dates[1],
                );
            }
            let residuals = self.boundary_residuals(&moved, &outcome);
            residuals.iter().enumerate().for_each(|(row, residual)| matrix.add(row, column, residual.slope[0]));
        }
        for (index, (node, range)) in nodes.iter().enumerate() {
            for (own, column) in range.clone().enumerate() {
                if own < PLACE {
                    spread(&mut matrix, column, index + 1, transitions[index + 1].column(own) * self.sizes[own]);
                } else if own == PLACE {
                    spread(&mut matrix, column, index, rates(index)[1]);
                    spread(&mut matrix, column, index + 1, -transitions[index + 1] * rates(index + 1)[0]);
                }
                if let ShootingNode::Fixed(_) = node {
                    matrix.add(column, column, -1.0);
                    continue;
                }
                let moved = seeded(&x.as_slice()[range.clone()], Some(own));
                let residuals =
                    node.residuals(formulation, self.switch_terms.as_ref(), &moved, &self.sizes, &shots[index].end);
                range.clone().zip(residuals).for_each(|(row, residual)| matrix.add(row, column, residual.slope[0]));
            }
        }
        matrix
    }
}

/// The numbers as duals, with one of them the variable.
fn seeded(numbers: &[f64], variable: Option<usize>) -> Vec<Jet<f64, 1>> {
    let dual = |(index, &x): (usize, &f64)| if Some(index) == variable { Jet::variable(x, 0) } else { Jet::lift(x) };
    numbers.iter().enumerate().map(dual).collect()
}

fn each_arc<A: Sync, R: Send>(arcs: &[A], work: impl Fn(usize, &A) -> R + Send + Sync) -> Vec<R> {
    if arcs.len() < 2 * ARCS_PER_TASK {
        return arcs.iter().enumerate().map(|(index, arc)| work(index, arc)).collect();
    }
    arcs.par_iter().with_min_len(ARCS_PER_TASK).enumerate().map(|(index, arc)| work(index, arc)).collect()
}

impl Equations for Shooting<'_> {
    type Work = Vec<Shot>;

    fn residual(&self, x: &DVector<f64>) -> Option<(DVector<f64>, Vec<Shot>)> {
        let (propagator, arcs) = (self.propagator(self.parameters(x)), self.arcs(x));
        let shots =
            each_arc(&arcs, |_, arc| Propagator { law: arc.law, ..propagator }.shoot(arc.span, arc.start, None).ok());
        let shots: Vec<_> = shots.into_iter().collect::<Option<_>>()?;
        Some((self.residuals(x, &shots), shots))
    }

    fn jacobian(&self, x: &DVector<f64>, residual: &DVector<f64>, shots: &Vec<Shot>) -> Option<Matrix> {
        match self.differentiation {
            Differentiation::Stm => Some(self.by_transition(x, shots)),
            Differentiation::FiniteDifference => self.by_differences(x, residual),
        }
    }
}
