//! The curvature of the cost along each free parameter, learnt from the steps.
//!
//! A free phase or date bends the cost far more than the states do. Under one step weight for all, it would swing
//! from side to side, and drive that weight up until nothing else moves.

/// The least and the greatest factor by which one step changes a weight.
const CHANGE: [f64; 2] = [0.4, 5.0];
/// The weight that a parameter gets at least, once it has swung.
const LEAST_WEIGHT: f64 = 0.02;

pub struct Stiffness {
    pub weights: Vec<f64>,
    last_steps: Vec<f64>,
}

impl Stiffness {
    pub fn new(parameters: usize, first_weight: f64) -> Self {
        Self { weights: vec![first_weight; parameters], last_steps: vec![0.0; parameters] }
    }

    /// Takes note of a proposed step. Under a weight w and a true curvature c, each step is 1 - c/w times the last.
    pub fn learn(&mut self, steps: &[f64], sizes: &[f64]) {
        for (((weight, last), &step), size) in self.weights.iter_mut().zip(&mut self.last_steps).zip(steps).zip(sizes) {
            if last.abs().min(step.abs()) > 1e-5 * size {
                let base = if step * *last < 0.0 { weight.max(LEAST_WEIGHT) } else { *weight };
                *weight = (base * (1.0 - step / *last).clamp(CHANGE[0], CHANGE[1])).min(1e3);
            }
            *last = step;
        }
    }
}
