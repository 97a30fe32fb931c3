//! The BFGS update of a cone program's quadratic term, in a form that stays convex and sparse.
//!
//! For a step s over which a gradient changed by y, the updated form of a change d is
//!
//! ```text
//! B+(d) = min over a of B(d - a s)  +  (y . d)^2 / (y . s)
//! ```
//!
//! So each secant adds to the program one free variable a, and one that is the product with y.

use super::cone_program::{Answer, ConeProgram};
use nalgebra::DVector;

/// Powell's damping: a secant lowers the curvature along its step to no less than this share.
const LEAST_CURVATURE: f64 = 0.2;

/// This share of the squares is not updated. Secants along a slope that curves down would otherwise leave no bound on the step.
const KEPT_SHARE: f64 = 0.1;

/// A step in the variables of a program, and the change of the gradient over it.
#[derive(Clone)]
pub struct Secant {
    pub step: DVector<f64>,
    pub change: DVector<f64>,
}

/// For each secant of a program, its step and the first of its two variables.
#[derive(Default)]
pub struct Update(Vec<(DVector<f64>, usize)>);

impl Update {
    /// Updates the squares of a program, which are centred on `origin`, by secants from the oldest to the newest.
    pub fn new(program: &mut ConeProgram, origin: &DVector<f64>, secants: Vec<Secant>) -> Self {
        let diagonal = DVector::from_vec(program.curvatures()) * (1.0 - KEPT_SHARE);
        let secants = damped(&diagonal, secants);
        let variables = Vec::from_iter(secants.iter().map(|_| program.variables(2)));
        for (index, (Secant { step, change }, &along)) in secants.iter().zip(&variables).enumerate() {
            let (weighted, others) = (step.component_mul(&diagonal), || secants.iter().zip(variables.iter().copied()));
            weighted.iter().enumerate().for_each(|(variable, own)| program.add_product([variable, along], -own));
            others()
                .take(index)
                .for_each(|(earlier, own)| program.add_product([own, along], weighted.dot(&earlier.step)));
            program.add_square(along, 0.5 * weighted.dot(step), 0.0);
            program.add_cost(along, weighted.dot(origin));
            let later = others().skip(index + 1).map(|(later, own)| (own, -change.dot(&later.step)));
            program
                .equal(change.iter().copied().enumerate().chain(later).chain([(along + 1, -1.0)]), change.dot(origin));
            program.add_square(along + 1, 0.5, 0.0);
        }
        Self(secants.into_iter().map(|secant| secant.step).zip(variables).collect())
    }

    /// The variables less what lies along the steps, which is what the program's own squares are charged for.
    pub fn rest(&self, Answer { variables, .. }: &Answer) -> Vec<f64> {
        let along =
            |index: usize| self.0.iter().filter_map(move |(step, own)| Some(step.get(index)? * variables[*own]));
        variables.iter().enumerate().map(|(index, own)| own - along(index).sum::<f64>()).collect()
    }

    /// What the curvature of the secants adds to the cost.
    pub fn cost(&self, answer: &Answer) -> f64 {
        self.0.iter().map(|(_, along)| 0.5 * answer.variables[along + 1].powi(2)).sum()
    }
}

/// The secants that have a length, damped, and scaled so that y . s is one.
fn damped(diagonal: &DVector<f64>, secants: Vec<Secant>) -> Vec<Secant> {
    let (mut kept, mut removed) = (Vec::<Secant>::new(), Vec::<DVector<f64>>::new());
    for Secant { step, mut change } in secants {
        let mut expected = step.component_mul(diagonal);
        for (Secant { change: added, .. }, removed) in kept.iter().zip(&removed) {
            expected += added * added.dot(&step) - removed * removed.dot(&step);
        }
        let (before, found) = (expected.dot(&step), change.dot(&step));
        if found < LEAST_CURVATURE * before {
            change = expected.lerp(&change, (1.0 - LEAST_CURVATURE) * before / (before - found));
        }
        let size = change.dot(&step).sqrt();
        if before > 0.0 && size.is_normal() {
            removed.push(expected / before.sqrt());
            kept.push(Secant { step: step / size, change: change / size });
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use nalgebra::DMatrix;

    fn vector(own: [f64; 3]) -> DVector<f64> {
        DVector::from_column_slice(&own)
    }

    /// The step of a program with these squares about an origin and these slopes there, after some secants.
    fn step(diagonal: &[f64], slopes: &DVector<f64>, secants: Vec<Secant>) -> DVector<f64> {
        let (mut program, origin) = (ConeProgram::default(), vector([0.3, -1.0, 2.0]));
        program.variables(3);
        for i in 0..3 {
            program.add_square(i, 0.5 * diagonal[i], origin[i]);
            program.add_cost(i, slopes[i]);
        }
        Update::new(&mut program, &origin, secants);
        DVector::from_column_slice(&program.solve(1e-11, f64::INFINITY).unwrap().variables[..3]) - origin
    }

    #[test]
    fn the_program_has_the_matrix_of_the_textbook_update() {
        let (diagonal, slopes) = ([1.0, 2.0, 0.5], vector([1.0, -2.0, 0.7]));
        let truth = DMatrix::from_row_slice(3, 3, &[9.0, 1.0, 0.5, 1.0, 1.5, -0.2, 0.5, -0.2, 0.8]);
        let steps = [vector([1.0, 0.2, 0.0]), vector([0.3, -1.0, 0.4])];
        let secants = Vec::from_iter(steps.map(|step| Secant { change: &truth * &step, step }));
        let first = DMatrix::from_diagonal(&DVector::from_column_slice(&diagonal));
        let updated = secants.iter().fold(&first * (1.0 - KEPT_SHARE), |old, Secant { step, change }| {
            let along = &old * step;
            old - &along * along.transpose() / along.dot(step) + change * change.transpose() / change.dot(step)
        });
        let expected = -(updated + first * KEPT_SHARE).lu().solve(&slopes).unwrap();
        assert_relative_eq!(step(&diagonal, &slopes, secants), expected, epsilon = 1e-6);
    }

    #[test]
    fn a_slope_that_curves_down_gives_a_bounded_step() {
        let along = vector([1.0, 0.0, 0.0]);
        let secants = vec![Secant { step: along.clone(), change: -&along }; 8];
        assert_relative_eq!(step(&[1.0; 3], &-&along, secants), along / KEPT_SHARE, epsilon = 1e-3);
    }
}
