//! Powell's dogleg method for a square system of equations whose unknowns are of order one.
//!
//! A step is also accepted when it shortens the Newton correction (Deuflhard's natural test), which unlike the norm
//! of the residual does not depend on how the equations are scaled.

use super::matrix::{Factors, Matrix};
use super::real::largest;
use nalgebra::DVector;

/// The old Jacobian is tried once more after a step that cuts the residual by this factor: a step with a new one, and a
/// step with the old one, which cost less.
const CHORD_CONTRACTION: [f64; 2] = [0.03, 0.09];

/// The natural test may let the residual grow, but by no more than this.
const MAX_GROWTH: f64 = 10.0;
/// A residual that has not fallen to this share has made no progress.
const PROGRESS: f64 = 0.5;
/// A step is kept from the first ratio on, and from the second needs no natural test.
const LEAST_RATIO: f64 = 0.01;
const GOOD_RATIO: f64 = 0.75;
/// The next radius for each unit of the step, from each ratio upward; and after a step that lost.
const RADIUS_FACTORS: [(f64, f64); 3] = [(0.6, 2.5), (0.25, 1.5), (0.0, 0.5)];
const FACTOR_AFTER_LOSS: f64 = 0.3;

pub trait Equations {
    /// What an evaluation keeps for the Jacobian at the same point.
    type Work;
    /// The residual, or `None` where there is none.
    fn residual(&self, x: &DVector<f64>) -> Option<(DVector<f64>, Self::Work)>;
    fn jacobian(&self, x: &DVector<f64>, residual: &DVector<f64>, work: &Self::Work) -> Option<Matrix>;
}

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// The largest residual that counts as zero.
    pub tolerance: f64,
    pub first_radius: f64,
    pub max_jacobians: usize,
    /// The most steps that may be rejected.
    pub max_rejections: usize,
    /// The most Jacobians in a row that may fail to halve the least residual so far.
    pub max_stalls: usize,
}

/// The best point found.
pub struct Root<W> {
    pub x: DVector<f64>,
    /// The largest residual there.
    pub residual: f64,
    /// What the evaluation there kept, unless the start had no residual.
    pub work: Option<W>,
    pub jacobians: usize,
    /// The factors of the last Jacobian, for starting a nearby problem.
    pub factors: Option<Factors>,
}

struct Point<W> {
    x: DVector<f64>,
    residual: DVector<f64>,
    work: W,
}

impl<W> Point<W> {
    fn new(equations: &impl Equations<Work = W>, x: DVector<f64>) -> Option<Self> {
        let (residual, work) = equations.residual(&x)?;
        residual.iter().all(|r| r.is_finite()).then_some(Self { x, residual, work })
    }
}

/// The whole steps that were taken with one Jacobian, which correct it by Broyden's rank-one updates.
#[derive(Default)]
struct Secants(Vec<DVector<f64>>);

impl Secants {
    /// The next step, from the one that the Jacobian alone would take. This is the recursion of Deuflhard's QNERR.
    fn next(&self, mut step: DVector<f64>) -> DVector<f64> {
        let share = |step: &DVector<f64>, of: &DVector<f64>| step.dot(of) / of.norm_squared();
        for pair in self.0.windows(2) {
            step += &pair[1] * share(&step, &pair[0]);
        }
        let repeated = self.0.last().map_or(0.0, |last| share(&step, last));
        step / (1.0 - repeated)
    }
}

/// The point of the dogleg path at a radius.
fn dogleg_step(newton: Option<&DVector<f64>>, cauchy: &DVector<f64>, radius: f64) -> DVector<f64> {
    match newton {
        Some(newton) if newton.norm() <= radius => newton.clone(),
        Some(newton) if cauchy.norm() < radius => {
            let leg = newton - cauchy;
            let (square, along) = (leg.norm_squared(), cauchy.dot(&leg));
            let reach = (along * along + square * (radius * radius - cauchy.norm_squared())).sqrt();
            cauchy + leg * ((reach - along) / square)
        }
        _ => cauchy * (radius / cauchy.norm()).min(1.0),
    }
}

/// The gain of a step over what was expected of it, from the residual before it, that expected and that reached. The gain
/// is in their norm, or where that is poor in the norm of the Newton correction.
fn gain_ratio(residuals: [&DVector<f64>; 3], correction: impl Fn(&DVector<f64>) -> Option<DVector<f64>>) -> f64 {
    let ratio = |[before, expected, reached]: [f64; 3]| (before - reached) / (before - expected).max(f64::MIN_POSITIVE);
    let sizes = residuals.map(|residual| residual.norm());
    let plain = ratio(sizes);
    if plain >= GOOD_RATIO || sizes[2] >= MAX_GROWTH * sizes[0] {
        return plain;
    }
    match residuals.map(|residual| correction(residual).map(|step| step.norm())) {
        [Some(before), Some(expected), Some(reached)] => plain.max(ratio([before, expected, reached])),
        _ => plain,
    }
}

/// The radius after a step of this length. It grows only after a step that was well foretold.
fn next_radius(radius: f64, length: f64, ratio: f64) -> f64 {
    match RADIUS_FACTORS.iter().position(|(least, _)| ratio >= *least) {
        Some(0) => radius.max(RADIUS_FACTORS[0].1 * length),
        band => radius.min(band.map_or(FACTOR_AFTER_LOSS, |band| RADIUS_FACTORS[band].1) * length),
    }
}

/// Looks for a root from `start`, with the factors of a nearby problem if there are any, while `proceed` says so.
pub fn solve<E: Equations>(
    equations: &E,
    start: DVector<f64>,
    mut factors: Option<Factors>,
    budget: Budget,
    mut proceed: impl FnMut() -> bool,
) -> Root<E::Work> {
    let Some(mut point) = Point::new(equations, start.clone()) else {
        return Root { x: start, residual: f64::INFINITY, work: None, jacobians: 0, factors: None };
    };
    let (mut radius, mut jacobians, mut rejections, mut try_chord) = (budget.first_radius, 0, 0, true);
    let (mut least, mut stalls, mut secants) = (f64::INFINITY, 0, Secants::default());
    'search: while largest(point.residual.iter().copied()) > budget.tolerance && proceed() {
        let size = point.residual.norm();
        if std::mem::take(&mut try_chord) {
            let step =
                factors.as_ref().and_then(|factors| factors.solve(&point.residual)).map(|step| secants.next(-step));
            if let Some(next) = step
                .and_then(|step| Point::new(equations, &point.x + step))
                .filter(|next| next.residual.norm() < PROGRESS * size)
            {
                try_chord = next.residual.norm() < CHORD_CONTRACTION[1] * size;
                secants.0.push(&next.x - &point.x);
                point = next;
                continue;
            }
        }
        (least, stalls) = if size < PROGRESS * least { (size, 0) } else { (least, stalls + 1) };
        if jacobians == budget.max_jacobians || stalls > budget.max_stalls {
            break;
        }
        let Some(jacobian) = equations.jacobian(&point.x, &point.residual, &point.work) else { break };
        (factors, jacobians) = (jacobian.factor(), jacobians + 1);
        let correction = |residual: &DVector<f64>| factors.as_ref()?.solve(residual);
        let newton = correction(&point.residual).map(|step| -step);
        let gradient = jacobian.transposed_times(&point.residual);
        let cauchy = &gradient * (-gradient.norm_squared() / jacobian.times(&gradient).norm_squared());
        loop {
            let step = dogleg_step(newton.as_ref(), &cauchy, radius);
            let next = step.norm().is_finite().then(|| Point::new(equations, &point.x + &step)).flatten();
            let ratio = next.as_ref().map_or(f64::NEG_INFINITY, |next| {
                let expected = &point.residual + jacobian.times(&step);
                gain_ratio([&point.residual, &expected, &next.residual], correction)
            });
            radius = next_radius(radius, step.norm(), ratio);
            if let Some(next) = next.filter(|_| ratio > LEAST_RATIO) {
                try_chord = next.residual.norm() < CHORD_CONTRACTION[0] * size;
                secants = Secants(Vec::from_iter(newton.filter(|newton| *newton == step)));
                point = next;
                break;
            }
            rejections += 1;
            if rejections > budget.max_rejections || !radius.is_normal() {
                break 'search;
            }
        }
    }
    Root { residual: largest(point.residual.iter().copied()), x: point.x, work: Some(point.work), jacobians, factors }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley in pairs, with `lift` added to a square so that the roots can be taken away.
    struct Valleys {
        lift: f64,
    }

    impl Equations for Valleys {
        type Work = ();
        fn residual(&self, x: &DVector<f64>) -> Option<(DVector<f64>, ())> {
            let row = |i: usize, _| {
                if i.is_multiple_of(2) { x[i] * x[i] - 1.0 + self.lift } else { 10.0 * (x[i] - x[i - 1] * x[i - 1]) }
            };
            Some((DVector::from_fn(x.len(), row), ()))
        }
        fn jacobian(&self, x: &DVector<f64>, _: &DVector<f64>, _: &()) -> Option<Matrix> {
            let mut matrix = Matrix::zeros(x.len());
            for i in (0..x.len()).step_by(2) {
                matrix.add(i, i, 2.0 * x[i]);
                matrix.add(i + 1, i, -20.0 * x[i]);
                matrix.add(i + 1, i + 1, 10.0);
            }
            Some(matrix)
        }
    }

    const BUDGET: Budget =
        Budget { tolerance: 1e-12, first_radius: 0.5, max_jacobians: 50, max_rejections: 50, max_stalls: 50 };

    #[test]
    fn finds_the_root_of_dense_and_sparse_systems() {
        for size in [2, 200] {
            let root = solve(&Valleys { lift: 0.0 }, DVector::from_element(size, 4.0), None, BUDGET, || true);
            assert!(root.x.iter().all(|x| (x - 1.0).abs() < 1e-11), "{}", root.x);
        }
    }

    #[test]
    fn secants_make_an_old_jacobian_converge_faster_than_linearly() {
        let (valleys, at) = (Valleys { lift: 0.0 }, |x: f64| DVector::from_element(2, x));
        let old = valleys.jacobian(&at(1.03), &at(0.0), &()).unwrap().factor();
        let mut steps = 0;
        let root = solve(&valleys, at(1.01), old, BUDGET, || {
            steps += 1;
            true
        });
        // With no secants each step would leave 3%, and seven would be needed.
        assert!(root.residual < 1e-12 && root.jacobians == 0 && steps <= 5, "{steps}");
    }

    #[test]
    fn stops_where_there_is_no_root_or_the_jacobian_is_singular() {
        for (size, start) in [(2, 4.0), (200, 4.0), (2, 0.0), (200, 0.0)] {
            let root = solve(&Valleys { lift: 2.0 }, DVector::from_element(size, start), None, BUDGET, || true);
            assert!(root.residual >= 1.0 && root.residual.is_finite());
        }
    }
}
