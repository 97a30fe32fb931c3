//! Finite Fourier series shapes (Taheri 2014, chapters 2 to 4).
//!
//! The cylindrical coordinates are series in time that meet both ends by construction, and the thrust is whatever
//! that motion needs. So a shape always arrives; what it can fail is the engine's limit.

mod collocation;
mod cylinder;
mod first_fit;
mod optimize;
mod series;

use crate::dynamics::Coordinates;
use crate::numerics::matrix::solve_positive;
use crate::numerics::vector::{join, split};
use crate::problem::course::{Clock, Course, Placement};
use crate::problem::limits::MAX_SHAPE_TERMS;
use crate::problem::line::Line;
use crate::problem::options::{Fit, Form, ShapeOptions};
use crate::trajectory::control::{Drive, Trajectory};
use crate::trajectory::recorder::Recorder;
use crate::trajectory::sketch::{Sketch, Waypoint};
use collocation::{Grid, Layout};
use cylinder::{local_state, needed_acceleration, turned};
use nalgebra::{DMatrix, DVector};
use optimize::{Aim, Optimizer, Survey};
use serde::{Deserialize, Serialize};
use series::{BOUNDARY_TERMS, Series};

/// The terms of a series: so many, and more for each turn. A shape that breaks a limit by less than the last
/// number is tried again with that factor on them.
const LEAST_TERMS: f64 = 6.0;
const TERMS_PER_TURN: f64 = 3.0;
const MORE_TERMS: f64 = 1.8;
/// The weight on thrust across the path, in the tangential forms.
const STRAIGHTNESS: f64 = 300.0;
/// The terms for each interval of the on/off form, which needs several to make a step.
const TERMS_PER_INTERVAL: usize = 3;
/// The first pass follows whole intervals. The others follow the nearest level, which lets the switches move.
const ON_OFF_PASSES: usize = 5;

/// A shape's own figures. They are estimates, and hold for a trajectory only if the result has one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShapeReport {
    /// The velocity change.
    pub delta_v_km_s: f64,
    /// The greatest acceleration.
    pub peak_acceleration_m_s2: f64,
    /// The greatest thrust over the engine's limit.
    pub peak_throttle: f64,
    /// The turns.
    pub revolutions: f64,
    /// The highest harmonic of the series.
    pub terms: usize,
}

/// The time, the Cartesian state and the acceleration at a share of the flight, in the working frame.
type Curve = Box<dyn Fn(f64) -> (f64, [f64; 6], [f64; 3]) + Send + Sync>;

pub struct Shape {
    pub placement: Placement,
    pub report: ShapeReport,
    survey: Survey,
    curve: Curve,
}

/// Whether both ends lie in the working frame's plane, and move in it.
pub fn is_planar(course: &Course) -> bool {
    course
        .mission
        .typical_states()
        .iter()
        .map(|state| course.frame.state_from_parent(state))
        .all(|state| state[2].abs().max(state[5].abs()) < 1e-12)
}

impl Shape {
    /// The best shape for one placement, unless none can be computed.
    pub fn find(course: &Course, placement: &Placement, options: &ShapeOptions) -> Option<Self> {
        let usual = (LEAST_TERMS + TERMS_PER_TURN * placement.turns())
            * if options.form == Form::OnOff { MORE_TERMS } else { 1.0 };
        let with_terms =
            |terms: f64| Self::with_terms(course, placement, options, (terms as usize).min(MAX_SHAPE_TERMS));
        let first = with_terms(options.terms.map_or(usual, |terms| terms as f64))?;
        let is_close =
            !first.holds() && first.survey.peak_throttle < MORE_TERMS && options.terms.is_none() && options.is_limited;
        Some(
            is_close
                .then(|| with_terms(MORE_TERMS * usual))
                .flatten()
                .filter(|second| second.objective() < first.objective() || second.holds())
                .unwrap_or(first),
        )
    }

    fn with_terms(course: &Course, placement: &Placement, options: &ShapeOptions, terms: usize) -> Option<Self> {
        let (course, line) = (
            Course { coordinates: Coordinates::Cartesian, clock: Clock::Time, ..*course },
            Line::new(course, placement),
        );
        let (mission, [start, end]) = (course.mission, line.times);
        let layout = Layout {
            course: &course,
            placement,
            series: Series::new(terms),
            axes: if is_planar(&course) { 2 } else { 3 },
            duration: end - start,
        };
        let mut optimizer = Optimizer::new(&layout, line.delta_v());
        let fits = options.fit.map_or(vec![Fit::Line, Fit::Cubic, Fit::Tanh, Fit::TwoCubics], |fit| vec![fit]);
        let fitted = fits
            .into_iter()
            .filter_map(|fit| fitted(&optimizer, &line, fit))
            .map(|x| (optimizer.survey(&x).delta_v, x));
        let mut x = fitted.filter(|fit| fit.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        let mut aim = Aim { is_limited: options.is_limited, ..Aim::default() };
        let mut survey = optimizer.optimize(&aim, &mut x);
        if options.form != Form::Free {
            aim.straightness = STRAIGHTNESS;
            survey = optimizer.optimize(&aim, &mut x);
        }
        for pass in (0..ON_OFF_PASSES).filter(|_| options.form == Form::OnOff) {
            let throttles = signed_throttles(&optimizer, &x, &survey);
            aim.throttles = if pass == 0 {
                let intervals = options.intervals.unwrap_or((terms / TERMS_PER_INTERVAL).max(1));
                rounded_throttles(&optimizer.grid, &throttles, intervals)
            } else {
                throttles.iter().map(|throttle| throttle.round().clamp(-1.0, 1.0)).collect()
            };
            survey = optimizer.optimize(&aim, &mut x);
        }
        let (placement, units) = (layout.placed(&x), &mission.units);
        let report = ShapeReport {
            delta_v_km_s: survey.delta_v * units.speed_km_s(),
            peak_acceleration_m_s2: survey.peak_acceleration * units.acceleration_m_s2(),
            peak_throttle: survey.peak_throttle,
            revolutions: placement.turns(),
            terms,
        };
        let (scaled, gravity) = (layout.series.curve(&layout.columns(&x)), mission.gravity);
        let curve = move |tau: f64| {
            let motion = collocation::timed(scaled(tau), end - start);
            let ((position, velocity), angle) = (split(&local_state(&motion)), motion[1][0]);
            (
                start + tau * (end - start),
                join(&turned(&position, angle), &turned(&velocity, angle)),
                turned(&needed_acceleration(&gravity, &motion), angle),
            )
        };
        (survey.delta_v + survey.peak_throttle).is_finite().then(|| Self {
            placement,
            report,
            survey,
            curve: Box::new(curve),
        })
    }

    /// Whether it keeps the engine's limit and the floor, between the collocation points too.
    pub fn holds(&self) -> bool {
        self.survey.peak_throttle <= 1.0 && self.survey.depth <= 1.0
    }

    /// The canonical delta-v, made worse by what the shape breaks its limit by.
    pub fn objective(&self) -> f64 {
        self.survey.delta_v * self.survey.peak_throttle.max(1.0)
    }

    pub fn trajectory(&self, course: &Course) -> Trajectory {
        let mut recorder = Recorder::new(
            &Course { coordinates: Coordinates::Cartesian, clock: Clock::Time, ..*course },
            &self.placement,
        );
        let arcs = 2 * self.report.terms;
        (0..arcs).for_each(|arc| {
            recorder.burn(Drive::Acceleration, [arc, arc + 1].map(|edge| edge as f64 / arcs as f64), &self.curve)
        });
        recorder.finish((self.curve)(1.0).0)
    }

    pub fn sketch(&self, course: &Course) -> Sketch {
        let (count, mut longitude) = (8 * self.report.terms, self.placement.longitudes[0] - 1.0);
        let waypoint = |index: usize| {
            let share = index as f64 / count as f64;
            let (time, state, acceleration) = (self.curve)(share);
            longitude = course.longitude_after(&state, longitude);
            Waypoint {
                time,
                longitude,
                state,
                mass: (-share * self.survey.delta_v / course.mission.engine.exhaust_speed).exp(),
                acceleration,
                costates: [0.0; 7],
            }
        };
        Sketch { placement: self.placement.clone(), waypoints: (0..=count).map(waypoint).collect() }
    }
}

/// The unknowns that follow a simple shape best, by least squares (4.19).
fn fitted(optimizer: &Optimizer, line: &Line, fit: Fit) -> Option<DVector<f64>> {
    let (layout, values) = (optimizer.layout, &optimizer.grid.table[0]);
    let (freedom, mut x) = (layout.series.freedom(), DVector::zeros(layout.unknowns()));
    let boundary = layout.boundary(&x).map(|axis| axis.map(|value| value.value));
    let targets = first_fit::targets(fit, line, &boundary, &optimizer.grid.points);
    let (fixed, free) = (values.tr_mul(&layout.columns(&x)), values.rows(BOUNDARY_TERMS, freedom));
    let normal = free * free.transpose() + DMatrix::identity(freedom, freedom) * 1e-9;
    for axis in 0..layout.axes {
        let rest = DVector::from_fn(targets.len(), |point, _| targets[point][axis] - fixed[(point, axis)]);
        x.rows_mut(axis * freedom, freedom).copy_from(&solve_positive(&normal, &(free * rest))?);
    }
    Some(x)
}

/// A throttle of -1, 0 or 1 for each of so many even intervals, at each point (3.1). Each is rounded so that the
/// impulse so far stays near the shape's, which stands in for the thesis's mixed-integer search.
fn rounded_throttles(grid: &Grid, throttles: &[f64], intervals: usize) -> Vec<f64> {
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
fn signed_throttles(optimizer: &Optimizer, x: &DVector<f64>, survey: &Survey) -> Vec<f64> {
    let (layout, grid) = (optimizer.layout, &optimizer.grid);
    let limits = survey.throttles.iter().step_by((survey.throttles.len() - 1) / (grid.points.len() - 1));
    layout.motions(grid, x).iter().zip(limits).map(|(motion, (_, limit))| layout.outputs(motion)[0] / limit).collect()
}
