//! One shot: the states and costates over a span, with every switch of a bang-bang throttle located.
//!
//! A shot is flown in plain numbers and its steps are kept. Its state transition matrix is integrated over the same
//! steps only when it is asked for, with a jump at each switch.

use super::hamiltonian::{MASS, Point, field, switching};
use super::throttle::Throttle;
use crate::formulation::options::Smoothing;
use crate::formulation::{Formulation, IndependentVariable};
use crate::mission::Objective;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::{Accuracy, Diverged, Integrator, Interpolant, quick_step};
use crate::numerics::packed::{Packable, Packed, Pair, Quad, widest};
use crate::numerics::real::{Real, part, values};
use crate::numerics::root::first_crossing;

/// The longest step, in radians of orbit. Within it the switching function turns at most once.
const MAX_STEP_ANGLE: f64 = 0.75;
/// The longest step, as a share of the distance to the nearest turn of a smooth throttle.
const TURN_APPROACH: f64 = 1.0;
/// A shot that burns down to this share of the mass has diverged.
const LEAST_MASS: f64 = 1e-3;
pub const LANES: usize = 8;

/// The throttle law of a whole problem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    BangBang,
    Smooth(Smoothing, f64),
}

impl Law {
    /// The throttle at a point with this value of the switching function.
    pub fn throttle(self, formulation: &Formulation, switching: f64) -> Throttle {
        match self {
            _ if formulation.mission.objective == Objective::MinTime => Throttle::Full,
            Self::Smooth(law, parameter) => Throttle::Smooth(law, parameter),
            Self::BangBang if switching > 0.0 => Throttle::Full,
            Self::BangBang => Throttle::Off,
        }
    }
}

/// One step of a shot.
#[derive(Clone, Copy, Debug)]
pub struct Stride {
    pub span: [f64; 2],
    pub throttle: Throttle,
}

#[derive(Clone, Debug)]
pub struct Shot {
    pub start: Point<f64>,
    pub end: Point<f64>,
    pub strides: Vec<Stride>,
}

/// The switching function and its rate, at a point that moves with `rates`.
fn switching_and_rate(formulation: &Formulation, at: f64, point: &Point<f64>, rates: &Point<f64>) -> (f64, f64) {
    let moving = std::array::from_fn(|i| Jet::<f64, 1>::variable(0.0, 0) * rates[i] + point[i]);
    let switching = switching(formulation, Jet::variable(at, 0), &moving);
    (switching.value, switching.slope[0])
}

/// Whether a function with these values and rates at the ends of a step may go below zero within it.
fn may_cross([(first, first_rate), (last, last_rate)]: [(f64, f64); 2], size: f64) -> bool {
    // A cubic lies within the hull of its four Bezier points; the true function is given half as much room again.
    let hull = [first, first + 0.5 * size * first_rate, last - 0.5 * size * last_rate, last];
    hull.iter().any(|&value| value <= 0.0) && !(first_rate > 0.0 && last_rate > 0.0 && last > first.abs())
}

type Visitor<'a> = &'a mut dyn FnMut(&Stride, &Interpolant<14>);

/// Flies from `start` over `span`. `visit`, if given, sees each stride with the solution along it.
pub fn shoot(
    formulation: &Formulation,
    law: Law,
    span: [f64; 2],
    start: Point<f64>,
    accuracy: Accuracy,
    mut visit: Option<Visitor>,
) -> Result<Shot, Diverged> {
    let mut throttle = law.throttle(formulation, switching(formulation, span[0], &start));
    let has_switches = law == Law::BangBang && formulation.mission.objective == Objective::MinFuel;
    let (mut integrator, mut strides) = (Integrator::new(span[0], start, 0.3, accuracy), Vec::new());
    let (mut known, mut bend) = (None, 0.0);
    while integrator.at < span[1] {
        let rate = |at: f64, point: &Point<f64>| field(formulation, throttle, at, point);
        let (from, before) = (integrator.at, integrator.state);
        let per_radian = if formulation.independent == IndependentVariable::Time {
            formulation.coordinates.radius(&part(&before, 0)).powf(1.5)
        } else {
            1.0
        };
        integrator.step_size = integrator.step_size.min(MAX_STEP_ANGLE * per_radian);
        if let (Throttle::Smooth(_, width), Some((value, slope))) = (throttle, known) {
            // The error estimate is blind to a throttle that turns between its stages, so steps close in on each turn.
            let room = f64::hypot(value, width);
            integrator.step_size =
                integrator.step_size.min(TURN_APPROACH * (room / f64::abs(slope)).min((room / bend).sqrt()));
        }
        integrator.step(&rate, span[1])?;
        if !(integrator.state[MASS] > LEAST_MASS && integrator.at > from) {
            return Err(Diverged);
        }
        let (mut inside, mut switch) = (visit.is_some().then(|| integrator.interpolant(&rate)), None);
        if has_switches {
            let (sign, [first, last]) = (if throttle == Throttle::Full { 1.0 } else { -1.0 }, integrator.end_rates());
            let first = known.unwrap_or_else(|| switching_and_rate(formulation, from, &before, first));
            let last = *known.insert(switching_and_rate(formulation, integrator.at, &integrator.state, last));
            if may_cross([first, last].map(|(value, rate)| (sign * value, sign * rate)), integrator.at - from) {
                let step = inside.get_or_insert_with(|| integrator.interpolant(&rate));
                switch = first_crossing(|at| sign * switching(formulation, at, &step.state(at)), from, integrator.at);
            }
        }
        if matches!(throttle, Throttle::Smooth(..)) {
            let last = switching_and_rate(formulation, integrator.at, &integrator.state, integrator.end_rates()[1]);
            bend = known.replace(last).map_or(0.0, |first| (last.1 - first.1).abs() / (integrator.at - from));
        }
        let stride = Stride { span: [from, switch.unwrap_or(integrator.at)], throttle };
        if let Some((visit, inside)) = visit.as_mut().zip(inside.as_ref()) {
            visit(&stride, inside);
        }
        strides.push(stride);
        if let Some((at, inside)) = switch.zip(inside) {
            integrator.restart(at, inside.state(at));
            (throttle, known) = (if throttle == Throttle::Full { Throttle::Off } else { Throttle::Full }, None);
        }
    }
    if strides.is_empty() { Err(Diverged) } else { Ok(Shot { start, end: integrator.state, strides }) }
}

impl Shot {
    /// The derivatives of the end by the components of the start from `first` on, as many as there are lanes.
    pub fn sensitivities(&self, formulation: &Formulation, first: usize) -> Point<[f64; LANES]> {
        widest(Sensitivities { shot: self, formulation, first })
    }

    /// The rates at the start and at the end.
    pub fn end_rates(&self, formulation: &Formulation) -> [Point<f64>; 2] {
        let (first, last) = (self.strides[0], self.strides[self.strides.len() - 1]);
        [
            field(formulation, first.throttle, first.span[0], &self.start),
            field(formulation, last.throttle, last.span[1], &self.end),
        ]
    }
}

struct Sensitivities<'a> {
    shot: &'a Shot,
    formulation: &'a Formulation<'a>,
    first: usize,
}

impl Packable for Sensitivities<'_> {
    type Output = Point<[f64; LANES]>;

    fn run<Q: Quad>(self) -> Self::Output {
        let Self { shot, formulation, first } = self;
        let mut point: Point<_> =
            std::array::from_fn(|i| Packed::<Pair<Q>>::variable(shot.start[i], i.wrapping_sub(first)));
        let mut throttle = shot.strides[0].throttle;
        for &Stride { span: [from, to], throttle: next } in &shot.strides {
            if next != throttle {
                // The switch comes later by -dS / S', and for that long the old rates act in place of the new.
                let here = values(&point);
                let [old, new] = [throttle, next].map(|throttle| field(formulation, throttle, from, &here));
                let change = switching(formulation, Real::constant(from), &point);
                let delay = (change - change.value) * (-1.0 / switching_and_rate(formulation, from, &here, &old).1);
                (0..14).for_each(|i| point[i] = point[i] + delay * (old[i] - new[i]));
                throttle = next;
            }
            point =
                quick_step(&|at, point: &Point<_>| field(formulation, throttle, at, point), from, &point, to - from);
        }
        point.map(|component| std::array::from_fn(|lane| component.slope(lane)))
    }
}
