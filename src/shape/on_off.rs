//! The throttles that the on/off form follows (Taheri 2014, chapter 3).

use super::collocation::Grid;
use super::optimize::{Optimizer, Survey};
use nalgebra::DVector;

/// A throttle of -1, 0 or 1 for each of so many even intervals, at each point (3.1). Each is rounded so that the
/// impulse so far stays near the shape's, which stands in for the thesis's mixed-integer search.
pub fn rounded_throttles(grid: &Grid, throttles: &[f64], intervals: usize) -> Vec<f64> {
    let interval = |tau: f64| ((tau * intervals as f64) as usize).min(intervals - 1);
    let mut impulses = vec![0.0; intervals];
    for (point, throttle) in throttles.iter().enumerate() {
        impulses[interval(grid.points[point])] += throttle * grid.shares[point] * intervals as f64;
    }
    let mut owed = 0.0;
    for impulse in &mut impulses {
        owed += *impulse;
        *impulse = f64::round(owed).clamp(-1.0, 1.0);
        owed -= *impulse;
    }
    grid.points.iter().map(|&tau| impulses[interval(tau)]).collect()
}

/// The throttle along the path at each collocation point, negative where it brakes.
pub fn signed_throttles(optimizer: &Optimizer, x: &DVector<f64>, survey: &Survey) -> Vec<f64> {
    let (layout, grid) = (optimizer.layout, &optimizer.grid);
    let limits = survey.throttles.iter().step_by((survey.throttles.len() - 1) / (grid.points.len() - 1));
    layout.motions(grid, x).iter().zip(limits).map(|(motion, (_, limit))| layout.outputs(motion)[0] / limit).collect()
}
