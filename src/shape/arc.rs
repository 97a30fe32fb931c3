//! One series from end to end: how many terms it gets, and the passes of its optimization.

use super::collocation::{self, Layout};
use super::curve::{Piece, Shape, ShapeReport, in_cartesian, is_planar};
use super::cylinder::{cartesian, needed_acceleration};
use super::first_fit;
use super::on_off::{rounded_throttles, signed_throttles};
use super::optimize::{Aim, Optimizer};
use super::series::Series;
use crate::formulation::line::Line;
use crate::formulation::options::{Fit, Form, ShapeOptions};
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::limits::MAX_SHAPE_TERMS;
use crate::numerics::vector::turned;
use nalgebra::DVector;

/// The terms of a series: so many, and more for each revolution. A shape that breaks a limit by less than the last
/// number is tried again with that factor on them.
const LEAST_TERMS: f64 = 6.0;
const TERMS_PER_REVOLUTION: f64 = 3.0;
const MORE_TERMS: f64 = 1.8;
/// The weight on thrust across the path, in the tangential forms. A heavier one would make the steps ill-conditioned.
const STRAIGHTNESS: f64 = 300.0;
/// The terms for each interval of the on/off form, which needs several to make a step.
const TERMS_PER_INTERVAL: usize = 3;
/// The first pass follows whole intervals. The others follow the nearest level, which lets the switches move.
const ON_OFF_PASSES: usize = 5;

/// What an arc is to join, and what is known of it beforehand.
pub(super) struct Task<'a> {
    pub formulation: &'a Formulation<'a>,
    pub boundary: &'a BoundaryParameters,
    pub options: &'a ShapeOptions,
    pub rough_delta_v: f64,
    /// The coefficients to start from.
    pub first: &'a dyn Fn(&Optimizer) -> Option<DVector<f64>>,
}

impl Shape {
    /// The best shape about one body for one choice of the boundary parameters, unless none can be computed.
    pub fn find(formulation: &Formulation, boundary: &BoundaryParameters, options: &ShapeOptions) -> Option<Self> {
        let (line, fits) = (Line::new(formulation, boundary), [Fit::Line, Fit::Cubic, Fit::Tanh, Fit::TwoCubics]);
        let first = |optimizer: &Optimizer| {
            let fitted = fits
                .into_iter()
                .filter(|&fit| options.fit.is_none_or(|wanted| wanted == fit))
                .filter_map(|fit| first_fit::simple(optimizer, &line, fit))
                .map(|x| (optimizer.survey(&x).delta_v, x));
            Some(fitted.filter(|fit| fit.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?.1)
        };
        Task { formulation, boundary, options, rough_delta_v: line.delta_v(), first: &first }
            .solve(LEAST_TERMS + TERMS_PER_REVOLUTION * boundary.revolutions())
    }
}

impl Task<'_> {
    /// The shape with about so many terms, unless the options say how many.
    pub fn solve(&self, terms: f64) -> Option<Shape> {
        let options = self.options;
        let usual = terms * if options.form == Form::OnOff { MORE_TERMS } else { 1.0 };
        let with_terms = |terms: f64| self.with_terms((terms as usize).min(MAX_SHAPE_TERMS));
        let first = with_terms(options.terms.map_or(usual, |terms| terms as f64))?;
        let is_close =
            !first.holds() && first.survey.peak_throttle < MORE_TERMS && options.terms.is_none() && options.is_limited;
        let second = is_close.then(|| with_terms(MORE_TERMS * usual)).flatten();
        Some(second.filter(|second| second.objective() < first.objective() || second.holds()).unwrap_or(first))
    }

    fn with_terms(&self, terms: usize) -> Option<Shape> {
        let (formulation, options) = (in_cartesian(self.formulation), self.options);
        let (mission, [start, end]) =
            (formulation.mission, formulation.mission.schedule.times(&self.boundary.parameters));
        let layout = Layout {
            formulation: &formulation,
            boundary: self.boundary,
            series: Series::new(terms),
            axes: if is_planar(&formulation) { 2 } else { 3 },
            duration: end - start,
        };
        let mut optimizer = Optimizer::new(&layout, self.rough_delta_v);
        let mut x = (self.first)(&optimizer)?;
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
        let (boundary, units) = (layout.placed(&x), &mission.units);
        let report = ShapeReport {
            delta_v_km_s: survey.delta_v * units.speed_km_s(),
            peak_acceleration_m_s2: survey.peak_acceleration * units.acceleration_m_s2(),
            peak_throttle: survey.peak_throttle,
            revolutions: boundary.revolutions(),
            terms,
            phases: None,
        };
        let (scaled, forces) = (layout.series.curve(&layout.columns(&x)), mission.forces.clone());
        let curve = move |tau: f64| {
            let motion = collocation::timed(scaled(tau), end - start);
            let acceleration = turned(&needed_acceleration(&forces, &motion), motion[1][0]);
            (start + tau * (end - start), cartesian(&motion), acceleration)
        };
        let edges = (0..=2 * terms).map(|edge| edge as f64 / (2 * terms) as f64).collect();
        let pieces = vec![Piece { curve: Box::new(curve), edges }];
        (survey.delta_v + survey.peak_throttle).is_finite().then_some(Shape { boundary, report, survey, pieces })
    }
}
