//! Adaptive Runge-Kutta integration (DOP853) of fixed-size systems, without allocation.
//!
//! The state may be made of dual numbers. Their derivatives then obey the variational equations, and the error
//! control covers them too.

use super::polynomial::chebyshev_point;
use super::real::Real;
use super::tableau::{ABSCISSAE, ERROR_FIFTH, ERROR_THIRD, INTERPOLANT, QUICK_STAGES, RESULT, Row, STAGES};
use nalgebra::SMatrix;

/// The next step aims this far below the size that would just meet the tolerance, so that few are rejected.
const SAFETY: f64 = 0.9;
/// The least and the greatest factor on the size, beyond which the error estimate does not extrapolate.
const STEP_CHANGE: [f64; 2] = [0.2, 5.0];
/// A step is stretched by up to this to reach the end, rather than leave a sliver.
const STRETCH: f64 = 1.05;
/// The weight of the third-order estimate in DOP853's error.
const THIRD_ORDER_WEIGHT: f64 = 0.01;

/// The integration ran out of steps, or its step shrank to nothing at a singularity or a NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Diverged;

/// How closely, and at what cost at most, to integrate.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// The error allowed in a step: absolute, or relative to the step's change where that is large. A relative error
    /// in a state that only grows, such as the time, would be far too lax after many revolutions.
    pub tolerance: f64,
    pub max_steps: usize,
}

/// The state of an integration that goes forward one accepted step at a time.
///
/// The right-hand side is passed to each call, so that it may change between steps; call [`Self::restart`] then.
pub struct Integrator<T, const N: usize> {
    pub at: f64,
    pub state: [T; N],
    /// The size that the next step will try.
    pub step_size: f64,
    previous: (f64, [T; N]),
    slopes: [[T; N]; RESULT + 1],
    slope_is_known: bool,
    accuracy: Accuracy,
}

#[inline(always)]
fn weighted_sum<T: Real, const N: usize>(start: &[T; N], slopes: &[[T; N]], row: Row, size: f64) -> [T; N] {
    let mut sum = *start;
    for &(stage, weight) in row {
        let (slope, weight) = (&slopes[stage], weight * size);
        for i in 0..N {
            sum[i] = sum[i] + slope[i] * weight;
        }
    }
    sum
}

#[inline(never)]
fn combine<T: Real, const N: usize>(start: &[T; N], slopes: &[[T; N]], row: Row, size: f64) -> [T; N] {
    T::vectorized(
        #[inline(always)]
        || weighted_sum(start, slopes, row, size),
    )
}

/// One step of a given size by the fifth-order Dormand-Prince formula, with no error control.
///
/// Over the steps that the eighth-order pair chose for the values, it gives derivatives good to about the square
/// root of their tolerance for half the work.
pub fn quick_step<T: Real, const N: usize>(
    rate: &impl Fn(f64, &[T; N]) -> [T; N],
    at: f64,
    state: &[T; N],
    size: f64,
) -> [T; N] {
    let mut slopes = [rate(at, state); 6];
    for stage in 1..6 {
        let (abscissa, row) = QUICK_STAGES[stage - 1];
        slopes[stage] = rate(at + abscissa * size, &combine(state, &slopes, row, size));
    }
    combine(state, &slopes, QUICK_STAGES[5].1, size)
}

impl<T: Real, const N: usize> Integrator<T, N> {
    pub fn new(at: f64, state: [T; N], first_step: f64, accuracy: Accuracy) -> Self {
        let slopes = [[T::constant(0.0); N]; RESULT + 1];
        Self { at, state, step_size: first_step, previous: (at, state), slopes, slope_is_known: false, accuracy }
    }

    /// Goes on from another point, or with another right-hand side.
    pub fn restart(&mut self, at: f64, state: [T; N]) {
        (self.at, self.state, self.slope_is_known) = (at, state, false);
    }

    /// The rates at the start and at the end of the last step.
    pub fn end_rates(&self) -> [&[T; N]; 2] {
        [&self.slopes[0], &self.slopes[RESULT]]
    }

    /// Integrates up to `end`.
    #[cfg(test)]
    pub fn run(&mut self, rate: &impl Fn(f64, &[T; N]) -> [T; N], end: f64) -> Result<(), Diverged> {
        while self.at < end {
            self.step(rate, end)?;
        }
        Ok(())
    }

    /// Takes one step that meets the tolerance and does not pass `end`.
    pub fn step(&mut self, rate: &impl Fn(f64, &[T; N]) -> [T; N], end: f64) -> Result<(), Diverged> {
        self.slopes[0] = if self.slope_is_known { self.slopes[RESULT] } else { rate(self.at, &self.state) };
        loop {
            self.accuracy.max_steps = self.accuracy.max_steps.checked_sub(1).ok_or(Diverged)?;
            let is_last = self.at + STRETCH * self.step_size >= end;
            let size = if is_last { end - self.at } else { self.step_size };
            for stage in 1..RESULT {
                let state = combine(&self.state, &self.slopes, STAGES[stage], size);
                self.slopes[stage] = rate(self.at + ABSCISSAE[stage] * size, &state);
            }
            let result = combine(&self.state, &self.slopes, STAGES[RESULT], size);
            let error = T::vectorized(
                #[inline(always)]
                || self.relative_error(&result, size),
            );
            let [least, most] = STEP_CHANGE;
            let factor =
                if error.is_finite() { (SAFETY / error.sqrt().sqrt().sqrt()).clamp(least, most) } else { least };
            if error <= 1.0 {
                // A step cut short by the end says little about the size that the next arc can take.
                self.step_size = if is_last { self.step_size.max(size * factor) } else { size * factor };
                self.previous = (self.at, self.state);
                (self.at, self.state) = (if is_last { end } else { self.at + size }, result);
                self.slopes[RESULT] = rate(self.at, &self.state);
                self.slope_is_known = true;
                return Ok(());
            }
            self.step_size = size * factor;
            if self.step_size <= 4.0 * f64::EPSILON * self.at.abs().max(end.abs()) {
                return Err(Diverged);
            }
        }
    }

    #[inline(always)]
    fn relative_error(&self, result: &[T; N], size: f64) -> f64 {
        let zero = [T::constant(0.0); N];
        let (fifth, third) =
            (combine(&zero, &self.slopes, ERROR_FIFTH, size), combine(&zero, &self.slopes, ERROR_THIRD, size));
        let (mut high, mut low) = (0.0, 0.0);
        for i in 0..N {
            let weight = 1.0 / (1.0 + (result[i] - self.state[i]).energy());
            high += fifth[i].energy() * weight;
            low += third[i].energy() * weight;
        }
        if high == 0.0 {
            0.0
        } else {
            high / ((high + THIRD_ORDER_WEIGHT * low) * N as f64).sqrt() / self.accuracy.tolerance
        }
    }
}

impl<const N: usize> Integrator<f64, N> {
    /// The solution within the last step, which `rate` must have taken.
    pub fn interpolant(&self, rate: &impl Fn(f64, &[f64; N]) -> [f64; N]) -> Interpolant<N> {
        let (start, before) = self.previous;
        let size = self.at - start;
        let mut slopes = [[0.0; N]; 16];
        slopes[..=RESULT].copy_from_slice(&self.slopes);
        for stage in RESULT + 1..16 {
            slopes[stage] = rate(start + ABSCISSAE[stage] * size, &combine(&before, &slopes, STAGES[stage], size));
        }
        let mut inside = Interpolant::cubic([start, self.at], [before, self.state], [slopes[0], slopes[RESULT]]);
        for (term, row) in inside.terms[4..].iter_mut().zip(INTERPOLANT) {
            *term = combine(&[0.0; N], &slopes, row, size);
        }
        inside
    }
}

/// The solution over one step, to seventh order.
#[derive(Clone, Debug)]
pub struct Interpolant<const N: usize> {
    pub start: f64,
    pub end: f64,
    terms: [[f64; N]; 8],
}

impl<const N: usize> Interpolant<N> {
    /// The cubic with these states and rates at its two ends.
    pub fn cubic([start, end]: [f64; 2], [before, after]: [[f64; N]; 2], rates: [[f64; N]; 2]) -> Self {
        let (size, mut terms) = (end - start, [[0.0; N]; 8]);
        for i in 0..N {
            (terms[0][i], terms[1][i]) = (before[i], after[i] - before[i]);
            terms[2][i] = size * rates[0][i] - terms[1][i];
            terms[3][i] = terms[1][i] - size * rates[1][i] - terms[2][i];
        }
        Self { start, end, terms }
    }

    /// The same step of a smooth function of the time and the solution, by interpolation at Chebyshev points.
    pub fn mapped(&self, map: impl Fn(f64, &[f64; N]) -> [f64; N]) -> Self {
        let times: [f64; 8] = std::array::from_fn(|i| self.start + (self.end - self.start) * chebyshev_point(i, 8));
        let values = times.map(|at| map(at, &self.state(at)));
        let term = |order: usize| Interpolant::<1> {
            start: self.start,
            end: self.end,
            terms: std::array::from_fn(|i| [f64::from(i == order)]),
        };
        let inverse = SMatrix::<f64, 8, 8>::from_fn(|row, order| term(order).state(times[row])[0])
            .try_inverse()
            .unwrap_or_default();
        let sum =
            |order: usize, i: usize| (0..8).map(|row| inverse[(order, row)] * (values[row][i] - values[0][i])).sum();
        let terms =
            std::array::from_fn(|order| if order == 0 { values[0] } else { std::array::from_fn(|i| sum(order, i)) });
        Self { terms, ..*self }
    }

    pub fn state(&self, at: f64) -> [f64; N] {
        let fraction = (at - self.start) / (self.end - self.start);
        let mut state = self.terms[7];
        for order in (0..7).rev() {
            let factor = if order % 2 == 0 { fraction } else { 1.0 - fraction };
            for i in 0..N {
                state[i] = self.terms[order][i] + factor * state[i];
            }
        }
        state
    }
}

#[cfg(test)]
mod tests {
    use super::super::dual::Jet;
    use super::*;
    use approx::assert_abs_diff_eq;

    const TIGHT: Accuracy = Accuracy { tolerance: 1e-12, max_steps: 1000 };

    fn oscillator<T: Real>(_: f64, y: &[T; 2]) -> [T; 2] {
        [y[1], -y[0]]
    }

    #[test]
    fn steps_and_interpolant_follow_the_closed_form() {
        let mut integrator = Integrator::new(0.0, [0.0, 1.0], 1.0, TIGHT);
        while integrator.at < 20.0 {
            integrator.step(&oscillator, 20.0).unwrap();
            let step = integrator.interpolant(&oscillator);
            let inside = 0.63 * step.start + 0.37 * step.end;
            assert_abs_diff_eq!(step.state(inside)[0], inside.sin(), epsilon = 1e-10);
        }
        assert_abs_diff_eq!(integrator.state[0], 20f64.sin(), epsilon = 1e-11);
    }

    #[test]
    fn error_control_covers_derivatives_of_a_state_at_rest() {
        let mut integrator = Integrator::new(0.0, [Jet::<f64, 1>::lift(0.0), Jet::variable(0.0, 0)], 20.0, TIGHT);
        integrator.run(&oscillator, 20.0).unwrap();
        assert_abs_diff_eq!(integrator.state[0].slope[0], 20f64.sin(), epsilon = 1e-10);
    }

    #[test]
    fn a_singularity_or_a_nan_ends_the_integration() {
        assert_eq!(Integrator::new(0.0, [1.0], 0.1, TIGHT).run(&|_, y| [y[0] * y[0]], 2.0), Err(Diverged));
        assert_eq!(Integrator::new(0.0, [1.0], 0.1, TIGHT).run(&|_, _| [f64::NAN], 2.0), Err(Diverged));
    }
}
