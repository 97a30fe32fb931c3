//! An iterate together with its linearization: all that a subproblem is built from.

use super::discretize::{Fidelity, Segment, discretize};
use super::iterate::{Iterate, LOG_MASS, State};
use super::limit_point::LimitPoint;
use super::limits::{Limit, goal, near_limits};
use super::scaling::Scaling;
use crate::formulation::Formulation;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Diverged;
use crate::numerics::real::largest;

/// The derivatives of one end by one parameter.
#[derive(Clone, Copy, Debug)]
pub struct EndSlope {
    pub at: f64,
    pub state: State,
    pub time: f64,
    /// Zero in coordinates that have no fast angle.
    pub angle: f64,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub iterate: Iterate,
    pub segments: Vec<Segment>,
    pub limits: Vec<Limit>,
    pub goal: Option<LimitPoint>,
    /// For each parameter, the slopes of the departure and of the arrival.
    pub ends: Vec<[EndSlope; 2]>,
}

impl Model {
    pub fn new(
        formulation: &Formulation,
        iterate: Iterate,
        scaling: &Scaling,
        fidelity: Fidelity,
    ) -> Result<Self, Diverged> {
        let boundary = &iterate.boundary;
        let slopes = |parameter: usize| {
            let mut parameters: Vec<_> = boundary.parameters.iter().map(|&x| Jet::<f64, 1>::lift(x)).collect();
            parameters[parameter].slope[0] = 1.0;
            [DEPARTURE, ARRIVAL].map(|side| {
                let (time, x) = formulation.timed_end(side, &parameters, boundary.longitudes[side]);
                let (at, state) = formulation.independent.swap(time, &x);
                let state = State::from_fn(|row, _| if row == LOG_MASS { 0.0 } else { state[row].slope[0] });
                let angle = if formulation.coordinates.has_angle() { x[crate::dynamics::ANGLE].slope[0] } else { 0.0 };
                EndSlope { at: at.slope[0], state, time: time.slope[0], angle }
            })
        };
        let ends = (0..boundary.parameters.len()).map(slopes).collect();
        let (segments, limits) =
            (discretize(formulation, &iterate, fidelity)?, near_limits(formulation, &iterate, scaling, fidelity)?);
        Ok(Self { goal: goal(formulation, &iterate), iterate, segments, limits, ends })
    }

    /// How far a change of one parameter moves a node and the next.
    pub fn node_moves(&self, formulation: &Formulation, node: usize, parameter: usize) -> [f64; 2] {
        let (nodes, [departure, arrival]) = (&self.iterate.nodes, &self.ends[parameter]);
        [node, (node + 1).min(nodes.len() - 1)].map(|node| {
            let shares = self.iterate.following(formulation.independent, nodes[node].at);
            shares[0] * departure.at + shares[1] * arrival.at
        })
    }

    /// What that adds to the end of the segment from this node, or of a part of it, with the move of the forced coasts.
    pub fn mesh_slope(&self, formulation: &Formulation, node: usize, own: &Segment, parameter: usize) -> State {
        let (moves, ends) = (self.node_moves(formulation, node, parameter), &self.ends[parameter]);
        (0..2).map(|side| own.shift[side] * moves[side] + own.by_dates[side] * ends[side].time).sum()
    }

    /// Whether the control of a node acts on either of its segments.
    pub fn is_powered(&self, node: usize) -> bool {
        self.segments_at(node).iter().any(|segment| segment.is_powered)
    }

    /// The one or two segments that meet at a node.
    pub fn segments_at(&self, node: usize) -> &[Segment] {
        &self.segments[node.saturating_sub(1)..(node + 1).min(self.segments.len())]
    }

    /// The miss at arrival that the defects of `other` add up to, by this model's transition matrices.
    pub fn miss(&self, other: &Self) -> State {
        self.segments
            .iter()
            .zip(&other.segments)
            .fold(State::zeros(), |miss, (own, other)| own.transition * miss + other.defect)
    }

    /// The largest defect, in the states' own sizes.
    pub fn largest_defect(&self, scaling: &Scaling) -> f64 {
        largest(self.segments.iter().flat_map(|segment| (0..6).map(|row| segment.defect[row] / scaling.sizes[row])))
    }

    /// The cost that the nodes claim, defects aside.
    pub fn cost(&self, formulation: &Formulation, scaling: &Scaling) -> f64 {
        let spent = scaling.per_final_log_mass() * self.iterate.last().state[LOG_MASS]
            + scaling.per_time * self.iterate.duration(formulation);
        spent + self.goal.as_ref().map_or(0.0, |goal| goal.excess)
    }

    /// The final z that the controls really give.
    pub fn flown_log_mass(&self) -> f64 {
        self.iterate.last().state[LOG_MASS] + self.segments.iter().map(|segment| segment.defect[LOG_MASS]).sum::<f64>()
    }
}
