//! The discrete trajectory that the loop improves, in one of two forms.
//!
//! Under a *first-order hold* the acceleration is linear between nodes, which is convex whatever the burns turn out to
//! be. In *bang-bang* form the engine is at full thrust between switches, whose places are variables, and the nodes
//! give its direction. That is exact at the switches and of fourth order between them, so few nodes do at any accuracy.

use super::along_track::AlongTrack;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::mission::bounds::Bounds;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::{Real, part};
use crate::numerics::vector::{cross, norm, unit};
use nalgebra::{SVector, Vector3};
use std::f64::consts::TAU;

/// The six states of the formulation, then z, the logarithm of the mass.
pub type State = SVector<f64, 7>;
/// The acceleration tau in the chart's control axes, then its relaxed size, as shares of the engine's rating. In
/// bang-bang form, a unit vector and one.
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
    /// The factor on the control when it is interpolated. For a direction it is the length of the primer vector, which
    /// unlike its direction is smooth where it passes near zero.
    pub weight: f64,
    /// The share of the thrust bound that a first-order hold may use here, so that it also holds between the nodes.
    pub bound_share: f64,
    /// The margin that the user's relations on its thrust keep here, for the same reason.
    pub headroom: f64,
    /// A bit for each constraint that a trial step has broken on the segment after it, and that is held there from then on.
    pub watched: u64,
}

impl Node {
    pub fn at(at: f64, state: State) -> Self {
        Self { at, state, control: Control::zeros(), weight: 1.0, bound_share: 1.0, headroom: 0.0, watched: 0 }
    }

    pub fn new(at: f64, &[a, b, c, d, e, f]: &[f64; 6], log_mass: f64) -> Self {
        Self::at(at, [a, b, c, d, e, f, log_mass].into())
    }

    pub fn orbit(&self) -> [f64; 6] {
        part(self.state.as_slice(), 0)
    }

    pub fn time(&self, formulation: &Formulation) -> f64 {
        formulation.independent.swap(self.at, &self.orbit()).0
    }

    /// What is linear between the nodes: the weighted control, and the independent variable.
    pub fn held(&self) -> [f64; 5] {
        (self.control * self.weight).push(self.at).into()
    }

    /// Two unit vectors across the direction.
    pub fn tangents(&self) -> [[f64; 3]; 2] {
        tangents(&self.control.xyz().into())
    }

    /// Turns the direction along a vector, unless that is zero.
    pub fn point_along(&mut self, vector: &[f64; 3]) {
        let [x, y, z] = if norm(vector).is_normal() { unit(vector) } else { [0.0, 1.0, 0.0] };
        self.control = [x, y, z, 1.0].into();
    }

    /// The node with its control turned to the nearest direction that is allowed.
    pub fn steered(mut self, formulation: &Formulation) -> Self {
        if !formulation.mission.pointing.is_empty() && self.control.xyz().norm() > 0.0 {
            let direction = Vector3::from(formulation.steered(self.at, &self.orbit(), &self.control.xyz().into()));
            self.control = (direction * self.control.xyz().norm()).push(self.control[SIZE]);
        }
        self
    }

    /// Scales the acceleration down to what the node may use.
    pub fn clip(&mut self, formulation: &Formulation) {
        self.control *= (self.bound_share * self.thrust_bound(formulation) / self.control[SIZE]).min(1.0);
    }

    /// The greatest acceleration that the engine allows here, as a share of its rating.
    pub fn thrust_bound(&self, formulation: &Formulation) -> f64 {
        thrust_bound(formulation, self.at, &self.state.into())
    }

    /// The share of that which a first-order hold uses.
    pub fn throttle(&self, formulation: &Formulation) -> f64 {
        self.control[SIZE] / self.thrust_bound(formulation)
    }

    /// The change of the independent variable in a radian of orbit.
    pub fn radian(&self, formulation: &Formulation) -> f64 {
        match formulation.independent {
            IndependentVariable::Longitude => 1.0,
            IndependentVariable::Time => {
                formulation.mission.model.orbital_rate(&formulation.position(self.at, &self.orbit()).1).recip()
            }
        }
    }
}

/// Two unit vectors across a direction.
pub fn tangents(direction: &[f64; 3]) -> [[f64; 3]; 2] {
    let first = unit(&cross(direction, &Vector3::ith(Vector3::from(*direction).iamin(), 1.0).into()));
    [first, cross(direction, &first)]
}

/// The greatest acceleration that the engine allows in a state, as a share of its rating.
pub fn thrust_bound<T: Real>(formulation: &Formulation, at: T, state: &[T; 7]) -> T {
    let (engine, (time, x)) = (&formulation.mission.engine, formulation.independent.swap(at, &part(state, 0)));
    engine.thrust_bound(
        if engine.is_constant() { at } else { formulation.distance_from_centre(time, &x) },
        state[LOG_MASS],
    )
}

/// A change to every node, switch and parameter.
#[derive(Clone, Debug)]
pub struct Step {
    pub states: Vec<State>,
    /// Of the accelerations; or of the directions, along their tangents.
    pub controls: Vec<Control>,
    /// Of each switch, and then the two turns of each held direction.
    pub switches: Vec<f64>,
    pub parameters: Vec<f64>,
    /// The change of each node's thrust bound that the subproblem assumed. If given, a node keeps its throttle
    /// rather than its acceleration where the true bound changes otherwise.
    pub bounds: Vec<f64>,
}

impl Step {
    /// A share of it.
    pub fn times(&self, share: f64) -> Self {
        let scaled = |own: &[f64]| own.iter().map(|own| own * share).collect();
        Self {
            states: self.states.iter().map(|own| own * share).collect(),
            controls: self.controls.iter().map(|own| own * share).collect(),
            switches: scaled(&self.switches),
            parameters: scaled(&self.parameters),
            bounds: scaled(&self.bounds),
        }
    }

    /// Adds one that assumed no change of the bounds.
    pub fn add(&mut self, other: &Self) {
        self.states.iter_mut().zip(&other.states).for_each(|(own, more)| *own += more);
        self.controls.iter_mut().zip(&other.controls).for_each(|(own, more)| *own += more);
        let numbers = self.switches.iter_mut().chain(&mut self.parameters);
        numbers.zip(other.switches.iter().chain(&other.parameters)).for_each(|(own, more)| *own += more);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Iterate {
    pub nodes: Vec<Node>,
    /// In bang-bang form, the start and the end of each burn in turn.
    pub switches: Option<Vec<f64>>,
    /// Where burns are held, the direction of each, which takes the place of those of the nodes.
    pub directions: Vec<[f64; 3]>,
    pub boundary: BoundaryParameters,
    /// Whether the control is turned into the pointing bounds between the nodes too. A rough hold has only their convex
    /// hulls, at the nodes.
    pub is_steered: bool,
}

impl Iterate {
    pub fn last(&self) -> &Node {
        &self.nodes[self.nodes.len() - 1]
    }

    /// The times of departure and arrival.
    pub fn dates(&self, formulation: &Formulation) -> [f64; 2] {
        [&self.nodes[0], self.last()].map(|node| node.time(formulation))
    }

    pub fn duration(&self, formulation: &Formulation) -> f64 {
        let [departure, arrival] = self.dates(formulation);
        arrival - departure
    }

    /// The segment in which a value of the independent variable lies, and the fraction of it.
    pub fn locate(&self, at: f64) -> (usize, f64) {
        let segment = self.nodes.partition_point(|node| node.at <= at).clamp(1, self.nodes.len() - 1) - 1;
        (segment, (at - self.nodes[segment].at) / (self.nodes[segment + 1].at - self.nodes[segment].at))
    }

    /// Whether the switches have the engine on at a place.
    pub fn is_on(&self, at: f64) -> bool {
        self.switches.as_ref().is_some_and(|switches| switches.partition_point(|&switch| switch <= at) % 2 == 1)
    }

    /// The index of the first of the two turns of a held burn, which follow the switches.
    pub fn first_turn(&self, burn: usize) -> usize {
        2 * (self.directions.len() + burn)
    }

    /// The node between two of the mesh, by interpolation.
    pub fn node_at(&self, at: f64) -> Node {
        let (segment, fraction) = self.locate(at);
        Node::at(at, self.nodes[segment].state.lerp(&self.nodes[segment + 1].state, fraction))
    }

    /// Keeps the burns of some indices.
    pub fn retain_burns(&mut self, is_kept: impl Fn(usize) -> bool) {
        let (mut ends, mut burns) = (0.., 0..);
        self.switches.iter_mut().for_each(|own| own.retain(|_| ends.next().is_some_and(|end| is_kept(end / 2))));
        self.directions.retain(|_| burns.next().is_some_and(&is_kept));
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

    /// The iterate after a step. Its ends are exact.
    pub fn advanced(&self, formulation: &Formulation, step: &Step) -> Self {
        let (mut next, mut least) = (self.clone(), self.nodes[0].at);
        for (switch, change) in next.switches.iter_mut().flatten().zip(&step.switches) {
            least = (*switch + change).max(least).min(self.last().at);
            *switch = least;
        }
        for (burn, direction) in next.directions.iter_mut().enumerate() {
            let ([across, along], turns) = (tangents(direction), &step.switches[self.first_turn(burn)..]);
            *direction = unit(&[0, 1, 2].map(|i| direction[i] + turns[0] * across[i] + turns[1] * along[i]));
        }
        let mut parameters: Vec<_> =
            self.boundary.parameters.iter().zip(&step.parameters).map(|(x, dx)| x + dx).collect();
        Bounds::project(&formulation.mission.bounds(), &mut parameters);
        let mut next = next.moved_to(formulation, formulation.place(parameters, self.boundary.longitudes));
        let last = next.nodes.len() - 1;
        for (index, node) in next.nodes.iter_mut().enumerate() {
            let (change, control) = (step.states[index], step.controls[index]);
            if index == last {
                node.state[LOG_MASS] += change[LOG_MASS];
            } else if index > 0 {
                node.state = AlongTrack::of(formulation.mission, &node.state)
                    .map_or(node.state + change, |own| own.advanced(&change));
            }
            if self.switches.is_some() {
                let [across, along] = node.tangents().map(Vector3::from);
                node.point_along(&(node.control.xyz() + across * control[0] + along * control[1]).into());
                continue;
            }
            node.control += control;
            node.control[SIZE] = node.control[SIZE].max(node.control.xyz().norm());
            if let Some(change) = step.bounds.get(index).filter(|_| node.bound_share > 0.0) {
                let assumed = node.bound_share * self.nodes[index].thrust_bound(formulation) + change;
                let allowed = node.bound_share * node.thrust_bound(formulation);
                node.control *= (allowed / assumed.max(node.control[SIZE])).min(MAX_BOOST);
            }
        }
        next
    }

    /// The iterate with its ends put at nearby boundary parameters, and its mesh and switches stretched to match.
    pub fn moved_to(&self, formulation: &Formulation, boundary: BoundaryParameters) -> Self {
        let ends = [DEPARTURE, ARRIVAL].map(|side| formulation.end(side, &boundary));
        let moves = [ends[DEPARTURE].0 - self.nodes[0].at, ends[ARRIVAL].0 - self.last().at];
        let (mut nodes, mut switches) = (self.nodes.clone(), self.switches.clone());
        for node in &mut nodes {
            let shares = self.following(formulation.independent, node.at);
            node.at += shares[0] * moves[0] + shares[1] * moves[1];
        }
        for (index, (at, state)) in [0, nodes.len() - 1].into_iter().zip(ends) {
            nodes[index].at = at;
            nodes[index].state.as_mut_slice()[..6].copy_from_slice(&state);
        }
        for switch in switches.iter_mut().flatten() {
            let (segment, fraction) = self.locate(*switch);
            *switch = (1.0 - fraction) * nodes[segment].at + fraction * nodes[segment + 1].at;
        }
        Self { nodes, switches, directions: self.directions.clone(), boundary, is_steered: self.is_steered }
    }
}
