//! The simple shapes to which the first coefficients are fitted (Taheri 2014, 2.3).

use super::cylinder;
use crate::dynamics::{Chart, Equinoctial};
use crate::numerics::vector::blend;
use crate::problem::line::{Line, time_per_radian};
use crate::problem::options::Fit;

/// The half-widths of the hyperbolic tangent in the flight time.
const TANH_STEEPNESS: f64 = 2.0;

/// The cubic with these values and slopes, in the order x(0), x(1), x'(0), x'(1).
fn cubic([start, end, start_slope, end_slope]: [f64; 4], tau: f64) -> f64 {
    let rest = 1.0 - tau;
    rest * rest * (start * (1.0 + 2.0 * tau) + start_slope * tau)
        + tau * tau * (end * (1.0 + 2.0 * rest) - end_slope * rest)
}

/// The three coordinates at each point of the scaled time, for the boundary values of each.
pub fn targets(fit: Fit, line: &Line, boundary: &[[f64; 4]; 3], points: &[f64]) -> Vec<[f64; 3]> {
    let [start, end, start_slope, end_slope] = boundary[0];
    let radius = |tau: f64| match fit {
        Fit::Tanh => {
            start.midpoint(end)
                + 0.5 * (end - start) * (TANH_STEEPNESS * (2.0 * tau - 1.0)).tanh() / TANH_STEEPNESS.tanh()
        }
        Fit::TwoCubics => {
            // The turning radius is that at which the mean angular rate makes up the phase.
            let rate = (boundary[1][1] - boundary[1][0]) / (line.times[1] - line.times[0]);
            let middle = (2.0 * rate.powf(-2.0 / 3.0) - start.midpoint(end)).max(0.3 * start.min(end));
            if tau < 0.5 {
                cubic([start, middle, 0.5 * start_slope, 0.0], 2.0 * tau)
            } else {
                cubic([middle, end, 0.0, 0.5 * end_slope], 2.0 * tau - 1.0)
            }
        }
        _ => cubic(boundary[0], tau),
    };
    if fit != Fit::Line {
        return points.iter().map(|&tau| [radius(tau), cubic(boundary[1], tau), cubic(boundary[2], tau)]).collect();
    }
    // Not in the thesis: the line of elements that SCvx starts from, which follows an eccentric orbit.
    let (line, cells) = (line.timed(), 4 * points.len());
    let mut times = vec![0.0];
    (0..cells).for_each(|cell| times.push(times[cell] + time_per_radian(&line.at((cell as f64 + 0.5) / cells as f64))));
    let at = |&tau: &f64| {
        let cell = times.partition_point(|&time| time <= tau * times[cells]).clamp(1, cells) - 1;
        let [fraction] = blend(
            &[cell as f64],
            &[cell as f64 + 1.0],
            (tau * times[cells] - times[cell]) / (times[cell + 1] - times[cell]),
        );
        let elements = line.at(fraction / cells as f64);
        cylinder::of_cartesian(&Equinoctial::to_cartesian(&elements), elements[5]).map(|coordinate| coordinate[0])
    };
    points.iter().map(at).collect()
}
