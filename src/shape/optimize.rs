//! The least delta-v of a shape within its limits.
//!
//! The problem is small and dense, and one Gauss-Newton step on a rounded cost takes a fraction of one interior-point
//! iteration on the same cone program. The limits enter by an augmented Lagrangian, and after each round they are
//! lowered by what the thrust overshoots between the collocation points.

use super::collocation::{Grid, Layout, OUTPUTS, RADIUS};
use crate::numerics::matrix::solve_positive;
use crate::numerics::real::part;
use crate::numerics::root::sampled_peak;
use crate::numerics::vector::norm;
use nalgebra::{DMatrix, DVector, Matrix3, Matrix4, Vector3, Vector4};

/// The points of the check between two collocation points, enough to fit the peak of the highest harmonic.
const FINENESS: usize = 4;
/// The rounding of the norm at zero thrust in each round, and from the last one on.
const ROUNDING: [f64; 3] = [0.3, 0.1, 0.04];
/// The rounds, which take the penalty to its greatest with as many again to spare; and the steps in each.
const MAX_ROUNDS: usize = 14;
const MAX_STEPS: usize = 25;
/// The gain that ends a round, as a share of the cost: while the rounding still changes, and after.
const TOLERANCES: [f64; 2] = [1e-3, 2e-4];
/// The share of a limit that is kept free. It grows by half in each round after the first few, so that they end.
const HEADROOM: f64 = 2e-3;
const PATIENT_ROUNDS: f64 = 4.0;
/// A shape holds once it has this much to spare of the engine's limit and of the minimum radius, for the flight's sake.
const SPARE_THROTTLE: f64 = 0.1 * HEADROOM;
const SPARE_RADIUS: f64 = 1e-5;
/// The weight of a squared excess: gentle at first so that the shape can move, and no heavier than the steps can bear.
const FIRST_PENALTY: f64 = 10.0;
const PENALTY_GROWTH: f64 = 2.5;
const MAX_PENALTY: f64 = 5000.0;
/// A thirtieth of the unit of length below the minimum radius weighs as much as twice the thrust.
const RADIUS_WEIGHT: f64 = 30.0;
/// The weight of the squared miss of a throttle that is to be followed, which outweighs the delta-v.
const FOLLOWING_WEIGHT: f64 = 30.0;
/// A shape is stuck if a round leaves more than this share of a peak throttle that is above the first of these, or
/// above the second once the penalty has had so many rounds to grow.
const STUCK_SHARE: f64 = 0.97;
const STUCK_THROTTLES: [f64; 2] = [1.4, 1.03];
const EARLY_ROUNDS: usize = 6;
/// A peak between the points lowers their bound if it is above this throttle, and by this factor at most.
const NEAR_LIMIT: f64 = 0.9;
const MAX_OVERSHOOT: f64 = 1.1;
/// The shares of a step that the line search tries.
const FRACTIONS: [f64; 5] = [1.0, 0.4, 0.15, 0.05, 0.01];
/// The factor on the damping after a whole step, after a shortened one (over its share), and after none; and its range.
const DAMPING_FACTORS: [f64; 3] = [0.3, 0.8, 30.0];
const DAMPING: [f64; 2] = [1e-3, 1e9];
/// A wild first shape must not seem light enough to do anything.
const LEAST_LOG_MASS: f64 = -3.0;
/// Stand-ins for zero: of a delta-v that is divided by, and of a thrust or a pivot against its usual size.
const LEAST_DELTA_V: f64 = 1e-6;
const TINY: f64 = 1e-12;

/// What a shape should do besides spending little.
#[derive(Clone, Debug, Default)]
pub struct Aim {
    /// The weight of the squared acceleration across the path.
    pub straightness: f64,
    /// The throttle along the path to follow at each point, or none.
    pub throttles: Vec<f64>,
    pub is_limited: bool,
}

/// A shape on the fine grid.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub delta_v: f64,
    pub peak_acceleration: f64,
    pub peak_throttle: f64,
    /// The minimum radius over the lowest one.
    pub depth: f64,
    /// At each point, the acceleration over the limit, and the limit.
    pub throttles: Vec<(f64, f64)>,
}

impl Survey {
    /// Whether the shape keeps its limits with enough to spare for the flight.
    fn has_margin(&self, aim: &Aim) -> bool {
        (self.peak_throttle < 1.0 - SPARE_THROTTLE || !aim.is_limited) && self.depth < 1.0 - SPARE_RADIUS
    }

    /// Whether a round that began with the peak throttle `before` has left it too high to come down.
    fn is_stuck(&self, before: f64, round: usize) -> bool {
        self.peak_throttle > STUCK_THROTTLES[usize::from(round >= EARLY_ROUNDS)]
            && self.peak_throttle > STUCK_SHARE * before
    }
}

/// The limits at one collocation point, and their multipliers.
#[derive(Clone, Copy, Default)]
struct Limits {
    acceleration: f64,
    multipliers: [f64; 2],
}

pub struct Optimizer<'a> {
    pub layout: &'a Layout<'a>,
    pub grid: Grid,
    fine: Grid,
    /// The acceleration that counts as one.
    unit: f64,
    minimum_radius: f64,
    bounds: Vec<Limits>,
    rounding: f64,
    penalty: f64,
}

impl<'a> Optimizer<'a> {
    pub fn new(layout: &'a Layout<'a>, rough_delta_v: f64) -> Self {
        let (count, mission) = (layout.series.point_count(), layout.formulation.mission);
        let (grid, fine) = (Grid::new(&layout.series, count), Grid::new(&layout.series, FINENESS * (count - 1) + 1));
        let unit = mission.engine.rating.min(2.0 * rough_delta_v.max(LEAST_DELTA_V) / layout.duration);
        let minimum_radius = layout.widest_minimum_radius();
        Self {
            layout,
            grid,
            fine,
            unit,
            minimum_radius,
            bounds: vec![Limits::default(); count],
            rounding: 1.0,
            penalty: 0.0,
        }
    }

    pub fn survey(&self, x: &DVector<f64>) -> Survey {
        let (engine, mut survey) = (&self.layout.formulation.mission.engine, Survey::default());
        let outputs: Vec<_> =
            self.layout.motions(&self.fine, x).iter().map(|motion| self.layout.outputs(motion)).collect();
        let sizes: Vec<_> = outputs.iter().map(|output| norm(&part(output, 0))).collect();
        for (index, output) in outputs.iter().enumerate() {
            let before = index.saturating_sub(1);
            survey.delta_v += sizes[before].midpoint(sizes[index])
                * (self.fine.points[index] - self.fine.points[before])
                * self.layout.duration;
            let limit = engine.rating
                * engine.thrust_bound(output[RADIUS], (-survey.delta_v / engine.exhaust_speed).max(LEAST_LOG_MASS));
            survey.throttles.push((sizes[index] / limit, limit));
        }
        let peak = |values: Vec<f64>| {
            if values.iter().all(|value| value.is_finite()) { sampled_peak(&values) } else { f64::INFINITY }
        };
        let (peak_throttle, depth) = (
            peak(survey.throttles.iter().map(|point| point.0).collect()),
            peak(outputs.iter().map(|output| self.minimum_radius / output[RADIUS]).collect()),
        );
        Survey { peak_acceleration: peak(sizes), peak_throttle, depth, ..survey }
    }

    /// The two limits at a point, each below zero where it holds.
    fn excesses(&self, point: usize, output: &[f64; OUTPUTS]) -> [f64; 2] {
        [
            (norm(&part(output, 0)) - self.bounds[point].acceleration) / self.unit,
            RADIUS_WEIGHT * (self.minimum_radius * (1.0 + 0.5 * HEADROOM) - output[RADIUS]),
        ]
    }

    /// The cost of one point, with its gradient and its Hessian by the outputs.
    fn point_cost(&self, aim: &Aim, point: usize, output: &[f64; OUTPUTS]) -> (f64, Vector4<f64>, Matrix4<f64>) {
        let push = Vector3::from(part::<_, 3>(output, 0)) / self.unit;
        let (size, rounded) = (push.norm().max(TINY), push.norm().hypot(self.rounding));
        let (excesses, multipliers) = (self.excesses(point, output), self.bounds[point].multipliers);
        let [thrust, depth] = [0, 1]
            .map(|i| (multipliers[i] + self.penalty * excesses[i]).max(0.0) * f64::from(i == 1 || aim.is_limited));
        let mut cost = rounded + 0.5 * (thrust * thrust + depth * depth) / self.penalty;
        let (along, sideways) = (push * push.transpose() / (size * size), 1.0 / rounded + thrust / size);
        let mut gradient = push * sideways;
        let lengthwise = self.rounding.powi(2) / rounded.powi(3) + self.penalty * f64::from(thrust > 0.0);
        let mut hessian = (Matrix3::identity() - along) * sideways + along * lengthwise;
        let following = aim
            .throttles
            .get(point)
            .map(|throttle| (0, FOLLOWING_WEIGHT, throttle * self.bounds[point].acceleration / self.unit));
        for (axis, weight, wanted) in following.into_iter().chain([(1, aim.straightness, 0.0)]) {
            cost += 0.5 * weight * (push[axis] - wanted).powi(2);
            gradient[axis] += weight * (push[axis] - wanted);
            hessian[(axis, axis)] += weight;
        }
        let mut hessian = (hessian / (self.unit * self.unit)).fixed_resize::<4, 4>(0.0);
        hessian[(RADIUS, RADIUS)] = RADIUS_WEIGHT.powi(2) * self.penalty * f64::from(depth > 0.0);
        let share = self.grid.shares[point];
        (cost * share, (gradient / self.unit).push(-RADIUS_WEIGHT * depth) * share, hessian * share)
    }

    fn cost(&self, aim: &Aim, x: &DVector<f64>) -> f64 {
        self.layout
            .motions(&self.grid, x)
            .iter()
            .enumerate()
            .map(|(point, motion)| self.point_cost(aim, point, &self.layout.outputs(motion)).0)
            .sum()
    }

    /// Levenberg-Marquardt steps with a line search, until the gain is below `tolerance` of the cost.
    fn descend(&self, aim: &Aim, x: &mut DVector<f64>, damping: &mut f64, tolerance: f64) {
        let mut cost = self.cost(aim, x);
        for _ in 0..MAX_STEPS {
            let jacobian = self.layout.jacobian(&self.grid, x);
            let (mut slopes, mut weighted) =
                (DVector::zeros(jacobian.ncols()), DMatrix::zeros(jacobian.ncols(), x.len()));
            for (point, motion) in self.layout.motions(&self.grid, x).iter().enumerate() {
                let (_, gradient, hessian) = self.point_cost(aim, point, &self.layout.outputs(motion));
                slopes.fixed_rows_mut::<OUTPUTS>(OUTPUTS * point).copy_from(&gradient);
                for (unknown, row) in jacobian.fixed_columns::<OUTPUTS>(OUTPUTS * point).row_iter().enumerate() {
                    weighted
                        .fixed_view_mut::<OUTPUTS, 1>(OUTPUTS * point, unknown)
                        .copy_from(&(hessian * row.transpose()));
                }
            }
            let (gradient, mut hessian) = (&jacobian * slopes, &jacobian * weighted);
            (0..x.len()).for_each(|i| hessian[(i, i)] += *damping * cost + TINY * hessian[(i, i)]);
            let step = solve_positive(&hessian, &gradient).unwrap_or(&gradient / hessian.trace());
            let trials = FRACTIONS.into_iter().map(|fraction| (fraction, &*x - &step * fraction));
            let found =
                trials.map(|(fraction, trial)| (fraction, self.cost(aim, &trial), trial)).find(|trial| trial.1 < cost);
            let [whole, shortened, none] = DAMPING_FACTORS;
            let factor = found.as_ref().map_or(none, |found| if found.0 == 1.0 { whole } else { shortened / found.0 });
            *damping = (*damping * factor).clamp(DAMPING[0], DAMPING[1]);
            if let Some((_, lower, trial)) = found {
                (cost, *x) = (lower, trial);
            }
            if gradient.dot(&step) < 2.0 * tolerance * cost || !cost.is_finite() {
                break;
            }
        }
    }

    /// Improves a shape, round by round, until it keeps its limits or clearly cannot.
    pub fn optimize(&mut self, aim: &Aim, x: &mut DVector<f64>) -> Survey {
        let (mut survey, mut damping) = (self.survey(x), 1.0);
        self.bounds.fill(Limits::default());
        for round in 0..MAX_ROUNDS {
            (self.rounding, self.penalty) = (
                ROUNDING[round.min(ROUNDING.len() - 1)],
                (FIRST_PENALTY * PENALTY_GROWTH.powi(round as i32)).min(MAX_PENALTY),
            );
            self.tighten(&survey, round);
            let is_sharp = round + 1 >= ROUNDING.len();
            self.descend(aim, x, &mut damping, TOLERANCES[usize::from(is_sharp)]);
            let before = std::mem::replace(&mut survey, self.survey(x)).peak_throttle;
            if is_sharp && (survey.has_margin(aim) || aim.is_limited && survey.is_stuck(before, round)) {
                break;
            }
            for (point, motion) in self.layout.motions(&self.grid, x).iter().enumerate() {
                let excesses = self.excesses(point, &self.layout.outputs(motion));
                self.bounds[point].multipliers =
                    [0, 1].map(|i| (self.bounds[point].multipliers[i] + self.penalty * excesses[i]).max(0.0));
            }
        }
        survey
    }

    /// Sets each point's bound from the mass there, less what the thrust overshoots beside it.
    fn tighten(&mut self, survey: &Survey, round: usize) {
        let (throttles, last) = (&survey.throttles, survey.throttles.len() - 1);
        for (point, bounds) in self.bounds.iter_mut().enumerate() {
            let (here, span) = (
                FINENESS * point,
                (FINENESS * point).saturating_sub(FINENESS)..=(FINENESS * point + FINENESS).min(last),
            );
            let at_points = throttles[span.clone()].iter().step_by(FINENESS).map(|point| point.0).fold(0.0, f64::max);
            let between = sampled_peak(&throttles[span].iter().map(|point| point.0).collect::<Vec<_>>());
            let overshoot =
                if round > 0 && between > NEAR_LIMIT { (between / at_points).min(MAX_OVERSHOOT) } else { 1.0 };
            bounds.acceleration = throttles[here].1
                * (1.0 - HEADROOM * (1.0 + (round as f64 - PATIENT_ROUNDS).max(0.0) / 2.0))
                / overshoot;
        }
    }
}
