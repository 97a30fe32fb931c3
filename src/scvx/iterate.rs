//! The discrete trajectory that the loop improves.

use super::polar::Polar;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::mission::bounds::Bounds;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::{Real, part};
use nalgebra::SVector;
use std::f64::consts::TAU;

/// The six states of the formulation, then z, the logarithm of the mass.
pub type State = SVector<f64, 7>;
/// The acceleration tau in the chart's control axes, then its relaxed size, as shares of the engine's rating.
pub type Control = SVector<f64, 4>;
pub const LOG_MASS: usize = 6;
pub const SIZE: usize = 3;

/// When the longitude of an end moves, the nodes within this angle of it follow. Stretching a whole spiral would
/// slide every burn around its orbit.
const FOLLOWING_ANGLE: f64 = 2.0 * TAU;

/// The most by which a control is scaled up to keep its throttle. More would be a step that the subproblem never saw.
const MAX_BOOST: f64 = 1.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    /// The independent variable.
    pub at: f64,
    pub state: State,
    pub control: Control,
    /// The share of the engine's limit that this node may use, so that the limit also holds between nodes.
    /// At zero the node coasts, and the subproblem has no control for it.
    pub allowance: f64,
    /// How much nearer to a minimum radius the path comes beside this node than at it.
    pub dip: f64,
    /// Whether the node lies in a forced coast of the engine, and whether it is one of the two at an edge of one.
    pub is_dark: bool,
    pub is_edge: bool,
}

impl Node {
    pub fn new(at: f64, state: &[f64; 6], log_mass: f64) -> Self {
        let state = State::from_fn(|row, _| if row == LOG_MASS { log_mass } else { state[row] });
        Self { at, state, control: Control::zeros(), allowance: 1.0, dip: 0.0, is_dark: false, is_edge: false }
    }

    pub fn orbit(&self) -> [f64; 6] {
        part(self.state.as_slice(), 0)
    }

    pub fn time(&self, formulation: &Formulation) -> f64 {
        formulation.independent.swap(self.at, &self.orbit()).0
    }

    /// Scales the control down to what the node may use.
    pub fn clip(&mut self, formulation: &Formulation) {
        self.control *= (self.allowance * self.ceiling(formulation) / self.control[SIZE]).min(1.0);
    }

    /// The greatest control that the engine allows here.
    pub fn ceiling(&self, formulation: &Formulation) -> f64 {
        ceiling(formulation, self.at, &self.state.into())
    }
}

/// The greatest control that the engine allows in a state.
pub fn ceiling<T: Real>(formulation: &Formulation, at: T, state: &[T; 7]) -> T {
    let engine = &formulation.mission.engine;
    let radius = if engine.is_constant() {
        at
    } else {
        formulation.coordinates.radius(&formulation.independent.swap(at, &part(state, 0)).1)
    };
    engine.ceiling(radius, state[LOG_MASS])
}

/// A change to every node and parameter.
#[derive(Clone, Debug)]
pub struct Step {
    pub states: Vec<State>,
    pub controls: Vec<Control>,
    pub parameters: Vec<f64>,
    /// The change of each node's thrust bound that the subproblem assumed. If given, a node keeps its throttle
    /// rather than its acceleration where the true bound changes otherwise.
    pub bounds: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Iterate {
    pub nodes: Vec<Node>,
    pub boundary: BoundaryParameters,
}

impl Iterate {
    pub fn last(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    pub fn duration(&self, formulation: &Formulation) -> f64 {
        self.last().time(formulation) - self.nodes[0].time(formulation)
    }

    /// The length of mesh that follows an end.
    pub fn following_span(&self, independent: IndependentVariable) -> f64 {
        let whole = self.last().at - self.nodes[0].at;
        if independent == IndependentVariable::Longitude { whole.min(FOLLOWING_ANGLE) } else { whole }
    }

    /// The shares of the moves of the departure and of the arrival that a node at `at` makes.
    pub fn following(&self, independent: IndependentVariable, at: f64) -> [f64; 2] {
        [at - self.nodes[0].at, self.last().at - at]
            .map(|distance| (1.0 - distance / self.following_span(independent)).max(0.0))
    }

    /// The iterate after `fraction` of a step. Its ends are exact.
    pub fn advanced(&self, formulation: &Formulation, step: &Step, fraction: f64) -> Self {
        let mut parameters: Vec<_> =
            self.boundary.parameters.iter().zip(&step.parameters).map(|(x, dx)| x + fraction * dx).collect();
        Bounds::project(&formulation.mission.bounds(), &mut parameters);
        let mut next = self.moved_to(formulation, formulation.place(parameters, self.boundary.longitudes));
        let last = next.nodes.len() - 1;
        for (index, node) in next.nodes.iter_mut().enumerate() {
            let change = step.states[index] * fraction;
            if index == last {
                node.state[LOG_MASS] += change[LOG_MASS];
            } else if index > 0 {
                node.state = Polar::of(formulation.mission, &node.state)
                    .map_or(node.state + change, |polar| polar.advanced(&change));
            }
            node.control += step.controls[index] * fraction;
            node.control[SIZE] = node.control[SIZE].max(node.control.xyz().norm());
            if let Some(change) = step.bounds.get(index).filter(|_| node.allowance > 0.0) {
                let assumed = node.allowance * self.nodes[index].ceiling(formulation) + fraction * change;
                node.control *=
                    (node.allowance * node.ceiling(formulation) / assumed.max(node.control[SIZE])).min(MAX_BOOST);
            }
        }
        next
    }

    /// The iterate with its ends put at nearby boundary parameters, and its mesh stretched to match.
    pub fn moved_to(&self, formulation: &Formulation, boundary: BoundaryParameters) -> Self {
        let ends = [DEPARTURE, ARRIVAL].map(|side| formulation.end(side, &boundary));
        let moves = [ends[DEPARTURE].0 - self.nodes[0].at, ends[ARRIVAL].0 - self.last().at];
        let mut nodes = self.nodes.clone();
        for node in &mut nodes {
            let shares = self.following(formulation.independent, node.at);
            node.at += shares[0] * moves[0] + shares[1] * moves[1];
        }
        for (index, (at, state)) in [0, nodes.len() - 1].into_iter().zip(ends) {
            nodes[index].at = at;
            nodes[index].state.as_mut_slice()[..6].copy_from_slice(&state);
        }
        Self { nodes, boundary }
    }
}
