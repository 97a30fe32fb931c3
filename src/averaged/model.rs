//! An averaged iterate together with its linearization.

use super::iterate::{Iterate, SEGMENTS, State};
use super::limits::{Limit, goal, limits};
use super::rates::{Averager, LOG_MASS, POINTS};
use crate::dynamics::steering::Cone;
use crate::formulation::Formulation;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, values};
use nalgebra::SMatrix;

/// Beyond this eccentricity the points of a revolution no longer resolve its periapsis.
const MAX_ECCENTRICITY: f64 = 0.97;
/// The step of the differences that give an end's curvature along a parameter.
const CURVATURE_STEP: f64 = 1e-3;

/// The seven states, and the times of departure and arrival.
type Variable = Jet<f64, 9>;

pub struct Segment {
    pub transition: SMatrix<f64, 7, 7>,
    /// The derivatives by the control of each point.
    pub inputs: [SMatrix<f64, 7, 4>; POINTS],
    /// The derivatives by the times of departure and arrival, with the controls' impulses held.
    pub by_times: [State; 2],
    /// The flown end of the segment less the next node.
    pub defect: State,
    /// The greatest control halfway, and its derivative by the logarithm of the mass.
    pub thrust_bound: [f64; 2],
    /// The pointing bounds at each point, halfway.
    pub cones: [Vec<Cone<f64>>; POINTS],
}

/// The derivatives of one end by one parameter.
#[derive(Clone, Copy)]
pub struct EndSlope {
    pub time: f64,
    pub state: State,
    pub curvature: State,
}

pub struct Model {
    pub iterate: Iterate,
    pub segments: Vec<Segment>,
    pub limits: Vec<Limit>,
    pub goal: Option<Limit>,
    /// For each parameter, at the departure and at the arrival.
    pub ends: Vec<[EndSlope; 2]>,
}

impl Model {
    /// Unless an orbit on the way is not closed.
    pub fn new(formulation: &Formulation, iterate: Iterate) -> Option<Self> {
        let is_closed = |node: &State| node[0] > 0.0 && node[1].hypot(node[2]) < MAX_ECCENTRICITY;
        if !(iterate.nodes.iter().all(is_closed) && iterate.duration(formulation) > 0.0) {
            return None;
        }
        let segments: Vec<_> = (0..SEGMENTS).map(|index| segment(formulation, &iterate, index)).collect();
        let slopes = |index| [DEPARTURE, ARRIVAL].map(|side| end_slope(formulation, &iterate, side, index));
        let ends = (0..iterate.boundary.parameters.len()).map(slopes).collect();
        let (limits, goal) = (limits(formulation, &iterate), goal(formulation, &iterate));
        let mut numbers = segments
            .iter()
            .map(|segment| segment.defect.sum())
            .chain(limits.iter().chain(&goal).map(|limit| limit.excess));
        numbers.all(f64::is_finite).then_some(Self { iterate, segments, limits, goal, ends })
    }

    /// The miss at arrival that the defects of `other` add up to, by this model's transition matrices.
    pub fn miss(&self, other: &Self) -> State {
        self.segments
            .iter()
            .zip(&other.segments)
            .fold(State::zeros(), |miss, (own, other)| own.transition * miss + other.defect)
    }
}

/// The averager of a segment, the time at which it starts, and its length.
pub fn segment_averager<'a, T: Real>(
    formulation: &'a Formulation,
    iterate: &Iterate,
    ends: [T; 2],
    index: usize,
) -> (Averager<'a, T>, T, T) {
    let span = (ends[ARRIVAL] - ends[DEPARTURE]) * (SEGMENTS as f64).recip();
    let time = ends[DEPARTURE] + span * index as f64;
    let efficiency = iterate.corrections.efficiencies.get(index).copied().unwrap_or(1.0);
    (Averager { efficiency, ..Averager::new(formulation, [time, time + span], ends) }, time, span)
}

fn segment(formulation: &Formulation, iterate: &Iterate, index: usize) -> Segment {
    let (times, controls, node) = (iterate.times(formulation), &iterate.controls[index], &iterate.nodes[index]);
    let (averager, time, span) =
        segment_averager(formulation, iterate, [0, 1].map(|side| Variable::variable(times[side], 7 + side)), index);
    let (end, middle) = averager.flow(time, span, &std::array::from_fn(|i| Variable::variable(node[i], i)), controls);
    let transition = SMatrix::from_fn(|row, column| end[row].slope[column]);
    // A control acts halfway in the mean, and what it does there is carried over half the segment.
    let ((averager, time, span), middle) = (segment_averager(formulation, iterate, times, index), values(&middle));
    let carry = (transition + SMatrix::identity()) * (0.5 * span);
    let points = averager.points::<POINTS>(time + 0.5 * span, &middle);
    let inputs = points.map(|point| {
        let unit = |axis: usize| averager.pushed(&middle, &point, &std::array::from_fn(|i| f64::from(i == axis)));
        carry * SMatrix::<f64, 7, 4>::from([0, 1, 2, 3].map(unit))
    });
    let pushed: State =
        inputs.iter().zip(controls).map(|(input, &control)| input * nalgebra::Vector4::from(control)).sum();
    let by_time = |side: usize| {
        State::from_fn(|row, _| end[row].slope[7 + side])
            - pushed * (2.0 * side as f64 - 1.0) / (span * SEGMENTS as f64)
    };
    let engine = &formulation.mission.engine;
    let log_mass = Jet::<f64, 1>::variable(node[LOG_MASS].midpoint(iterate.nodes[index + 1][LOG_MASS]), 0);
    let thrust_bound = engine.thrust_bound(Jet::lift(1.0), log_mass) * engine.thrust_bound(1.0, 0.0).recip();
    Segment {
        transition,
        inputs,
        by_times: [DEPARTURE, ARRIVAL].map(by_time),
        defect: State::from(values(&end)) - iterate.nodes[index + 1],
        thrust_bound: [thrust_bound.value, thrust_bound.slope[0]],
        cones: points.map(|(x, _)| formulation.in_elements().cones(time + 0.5 * span, &x)),
    }
}

fn end_slope(formulation: &Formulation, iterate: &Iterate, side: usize, index: usize) -> EndSlope {
    let (boundary, mission) = (&iterate.boundary, formulation.mission);
    if index >= mission.parameters_of(DEPARTURE).start && !mission.parameters_of(side).contains(&index) {
        return EndSlope { time: 0.0, state: State::zeros(), curvature: State::zeros() };
    }
    let [(time, state), (_, moved)] = [0.0, CURVATURE_STEP].map(|step| {
        let mut parameters: Vec<_> = boundary.parameters.iter().map(|&x| Jet::<f64, 1>::lift(x)).collect();
        parameters[index] = Jet::variable(boundary.parameters[index] + step, 0);
        let end = iterate.end(formulation, side, &parameters);
        (mission.schedule.times(&parameters)[side].slope[0], State::from(end.map(|x| x.slope[0])))
    });
    EndSlope { time, state, curvature: (moved - state) / CURVATURE_STEP }
}
