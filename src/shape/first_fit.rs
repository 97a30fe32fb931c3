//! The simple shapes to which the first coefficients are fitted (Taheri 2014, 2.3).

use super::cylinder;
use super::optimize::Optimizer;
use super::series::BOUNDARY_TERMS;
use crate::dynamics::{Chart, Equinoctial};
use crate::formulation::line::{Line, time_per_radian};
use crate::formulation::options::Fit;
use crate::numerics::cumulative::Cumulative;
use crate::numerics::matrix::solve_positive;
use nalgebra::{DMatrix, DVector};

/// The half-widths of the hyperbolic tangent in the flight time.
const TANH_STEEPNESS: f64 = 2.0;
/// Keeps the normal equations definite where the terms are nearly dependent.
const RIDGE: f64 = 1e-9;
/// Two cubics turn no nearer to the centre than this share of the lower end, where the thrust would be wild.
const LEAST_TURNING_SHARE: f64 = 0.3;
/// The cells of the table that times the line, for each collocation point.
const CELLS_PER_POINT: usize = 4;

/// The unknowns that follow the coordinates `targets` at the collocation points best, by least squares (4.19).
pub fn following(optimizer: &Optimizer, targets: &[[f64; 3]]) -> Option<DVector<f64>> {
    let (layout, values) = (optimizer.layout, &optimizer.grid.table[0]);
    let (free_terms, mut x) = (layout.series.free_terms(), DVector::zeros(layout.unknowns()));
    let (fixed, free) = (values.tr_mul(&layout.columns(&x)), values.rows(BOUNDARY_TERMS, free_terms));
    let normal = free * free.transpose() + DMatrix::identity(free_terms, free_terms) * RIDGE;
    for axis in 0..layout.axes {
        let rest = DVector::from_fn(targets.len(), |point, _| targets[point][axis] - fixed[(point, axis)]);
        x.rows_mut(axis * free_terms, free_terms).copy_from(&solve_positive(&normal, &(free * rest))?);
    }
    Some(x)
}

/// The unknowns that follow a simple shape.
pub fn simple(optimizer: &Optimizer, line: &Line, fit: Fit) -> Option<DVector<f64>> {
    let end_values = optimizer.layout.end_values(&DVector::zeros(optimizer.layout.unknowns()));
    let end_values = end_values.map(|axis| axis.map(|value| value.value));
    following(optimizer, &targets(fit, line, &end_values, &optimizer.grid.points))
}

/// The cubic with these values and slopes, in the order x(0), x(1), x'(0), x'(1).
fn cubic([start, end, start_slope, end_slope]: [f64; 4], tau: f64) -> f64 {
    let rest = 1.0 - tau;
    rest * rest * (start * (1.0 + 2.0 * tau) + start_slope * tau)
        + tau * tau * (end * (1.0 + 2.0 * rest) - end_slope * rest)
}

/// The three coordinates at each point of the scaled time, for the boundary values of each.
fn targets(fit: Fit, line: &Line, end_values: &[[f64; 4]; 3], points: &[f64]) -> Vec<[f64; 3]> {
    let [start, end, start_slope, end_slope] = end_values[0];
    let radius = |tau: f64| match fit {
        Fit::Tanh => {
            start.midpoint(end)
                + 0.5 * (end - start) * (TANH_STEEPNESS * (2.0 * tau - 1.0)).tanh() / TANH_STEEPNESS.tanh()
        }
        Fit::TwoCubics => {
            // The turning radius is that at which the mean angular rate makes up the phase.
            let rate = (end_values[1][1] - end_values[1][0]) / (line.times[1] - line.times[0]);
            let middle = (2.0 * rate.powf(-2.0 / 3.0) - start.midpoint(end)).max(LEAST_TURNING_SHARE * start.min(end));
            if tau < 0.5 {
                cubic([start, middle, 0.5 * start_slope, 0.0], 2.0 * tau)
            } else {
                cubic([middle, end, 0.0, 0.5 * end_slope], 2.0 * tau - 1.0)
            }
        }
        _ => cubic(end_values[0], tau),
    };
    if fit != Fit::Line {
        return points.iter().map(|&tau| [radius(tau), cubic(end_values[1], tau), cubic(end_values[2], tau)]).collect();
    }
    // Not in the thesis: the line of elements that SCvx starts from, which follows an eccentric orbit.
    let (line, cells) = (line.timed(), CELLS_PER_POINT * points.len());
    let times = Cumulative::of((0..cells).map(|cell| time_per_radian(&line.at((cell as f64 + 0.5) / cells as f64))));
    let at = |&tau: &f64| {
        let elements = line.at(times.place_of(tau) / cells as f64);
        cylinder::of_cartesian(&Equinoctial::to_cartesian(&elements), elements[5]).map(|coordinate| coordinate[0])
    };
    points.iter().map(at).collect()
}
