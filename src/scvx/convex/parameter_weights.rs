//! The curvature of the cost along each free parameter, learnt from the steps.
//!
//! A free phase or date bends the cost far more than the states do. Under one step weight for all, it would swing
//! from side to side, and drive that weight up until nothing else moves.

/// The least and the greatest factor by which one step changes a weight.
const CHANGE: [f64; 2] = [0.4, 5.0];
/// The weight that a parameter gets at least, once it has swung.
const LEAST_WEIGHT: f64 = 0.02;
/// Beyond this a parameter does not move at all.
const MAX_WEIGHT: f64 = 1e3;
/// A step below this share of the parameter's size is Clarabel's rounding, and tells nothing.
const LEAST_STEP: f64 = 1e-5;
/// The short-period variation of a free phase shows from so many revolutions on, gains a weight of one in so many more,
/// and levels off.
const PHASE_ONSET: f64 = 5.0;
const PHASE_REVOLUTIONS: f64 = 10.0;
const MAX_PHASE_WEIGHT: f64 = 3.0;

#[derive(Clone)]
pub struct ParameterWeights {
    pub weights: Vec<f64>,
    last_steps: Vec<f64>,
}

impl ParameterWeights {
    pub fn new(parameters: usize, first_weight: f64) -> Self {
        Self { weights: vec![first_weight; parameters], last_steps: vec![0.0; parameters] }
    }

    /// The first weight on a spiral, where the cost of the last revolutions is all that a free phase changes.
    pub fn of_a_phase(revolutions: f64) -> f64 {
        ((revolutions - PHASE_ONSET) / PHASE_REVOLUTIONS).clamp(0.0, MAX_PHASE_WEIGHT)
    }

    /// Takes note of a proposed step. Under a weight w and a true curvature c, each step is 1 - c/w times the last.
    pub fn learn(&mut self, steps: &[f64], sizes: &[f64]) {
        for (((weight, last), &step), size) in self.weights.iter_mut().zip(&mut self.last_steps).zip(steps).zip(sizes) {
            if last.abs().min(step.abs()) > LEAST_STEP * size {
                let base = if step * *last < 0.0 { weight.max(LEAST_WEIGHT) } else { *weight };
                *weight = (base * (1.0 - step / *last).clamp(CHANGE[0], CHANGE[1])).min(MAX_WEIGHT);
            }
            *last = step;
        }
    }
}
