//! A constraint or the goal at one point of a mesh: its value, and its convex model in the subproblem's variables.

use super::discretize::Segment;
use super::hold::{Point, Thrust, rates};
use super::iterate::{Control, Iterate, LOG_MASS, Node, State, thrust_bound};
use crate::formula::compiled::{Inputs, Instant, MASS, TIME, instant};
use crate::formulation::Formulation;
use crate::mission::constraint::Span;
use crate::mission::end::DEPARTURE;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants, part};

use crate::numerics::vector::scale;
use nalgebra::Vector3;

/// The seven states, the independent variable, and the held control.
type Variable = Jet<f64, 11>;
const PLACE: usize = 7;
const CONTROL: usize = 8;

/// The first of its terms, plus the norm of any others.
#[derive(Clone, Debug)]
pub struct LimitPoint {
    pub excess: f64,
    pub terms: Vec<Affine>,
    /// The share of the segment that lies before the point, and the linearization of that part.
    pub fraction: f64,
    pub part: Segment,
    /// An earlier point whose term is added, and the node at which its segment starts.
    pub since: Option<Box<(usize, LimitPoint)>>,
}

impl LimitPoint {
    /// Makes it move with the switch at which it lies, at this node.
    pub fn follow(&mut self, formulation: &Formulation, node: &Node, switch: usize) {
        let (point, before) =
            (Point { at: node.at, state: &node.state.into(), length: 1.0 }, [Thrust::Off, Thrust::Full][switch % 2]);
        let rates = State::from(rates(formulation, &point, before, &node.control.into()));
        self.part.switches.retain(|own| !(switch..=switch | 1).contains(&own.index));
        self.terms.iter_mut().for_each(|term| term.by_burn.push((switch, term.by_state.dot(&rates) + term.by_place)));
    }

    /// The derivative of its excess by z.
    pub fn by_log_mass(&self) -> f64 {
        let length = self.terms[1..].iter().fold(f64::MIN_POSITIVE, |length, term| length.hypot(term.value));
        self.terms[1..]
            .iter()
            .fold(self.terms[0].by_state[LOG_MASS], |sum, term| sum + term.by_state[LOG_MASS] * term.value / length)
    }
}

#[derive(Clone, Debug)]
pub struct Affine {
    pub value: f64,
    pub by_state: State,
    pub by_place: f64,
    pub by_control: Control,
    /// By the first z and then by each parameter, if it depends on the departure.
    pub by_departure: Vec<f64>,
    /// By the switch that the point moves with, and by the turns of the held burn that it lies on.
    pub by_burn: Vec<(usize, f64)>,
}

/// A point of a path at which something is held.
#[derive(Clone, Copy)]
pub struct Site {
    /// With the held control.
    pub node: Node,
    /// What the engine does, if the thrust or the motion matters.
    pub thrust: Option<Thrust>,
    /// The window and its side, if the point stays at that time.
    pub edge: Option<(Span, usize)>,
}

impl Site {
    pub fn at(node: Node) -> Self {
        Self { node, thrust: None, edge: None }
    }

    pub fn inputs(&self, formulation: &Formulation, first: &Instant<f64>) -> Inputs<f64> {
        inputs_of(
            formulation,
            self.node.at,
            &self.node.state.into(),
            self.thrust.map(|own| (own, self.node.control.xyz().into())),
            first,
        )
    }

    /// Its inputs where the first lanes of `variables` are its own, and the departure is `first`.
    fn moved(
        &self,
        formulation: &Formulation,
        variable: fn(f64, usize) -> Variable,
        first: &Instant<Variable>,
    ) -> Inputs<Variable> {
        let (node, mut at) = (&self.node, variable(self.node.at, PLACE));
        let mut state: [_; 7] = std::array::from_fn(|i| variable(node.state[i], i));
        if let Some(edge) = self.edge.and_then(|(span, side)| Some(span.window(first[TIME])?[side])) {
            let point = Point { at: node.at, state: &node.state.into(), length: 1.0 };
            let rates = rates(formulation, &point, self.thrust.unwrap_or(Thrust::Off), &node.control.into());
            let (early, pace) = (
                edge - formulation.independent.swap(at, &part(&state, 0)).0,
                formulation.independent.swap(1.0, &part(&rates, 0)).0,
            );
            let shift = (early - early.value) * pace.recip();
            (at, state) = (at + shift, std::array::from_fn(|i| state[i] + shift * rates[i]));
        }
        inputs_of(
            formulation,
            at,
            &state,
            self.thrust.map(|own| (own, [0, 1, 2].map(|i| variable(node.control[i], CONTROL + i)))),
            first,
        )
    }

    /// The terms that `parts` makes of its inputs, in a unit.
    pub fn terms(
        &self,
        formulation: &Formulation,
        iterate: &Iterate,
        parts: &dyn Fn(&Inputs<Variable>) -> Vec<Variable>,
        reads_departure: bool,
        unit: f64,
    ) -> Vec<Affine> {
        let (first, parameters) = (departure(formulation, iterate), &iterate.boundary.parameters);
        let slopes = |first: Instant<Variable>| parts(&self.moved(formulation, |value, _| Jet::lift(value), &first));
        let by_mass = || {
            let mut moved: Instant<Variable> = constants(&first);
            moved[MASS].slope[0] = first[MASS];
            slopes(moved)
        };
        let by_parameter = |moved: usize| {
            let seeded = parameters
                .iter()
                .enumerate()
                .map(|(index, &own)| Jet::<f64, 1>::variable(0.0, 0) * f64::from(index == moved) + own);
            let (state, time) = formulation.mission.end(DEPARTURE, &Vec::from_iter(seeded));
            slopes(
                instant(time, &state, Jet::lift(first[MASS]))
                    .map(|own| Variable::variable(0.0, 0) * own.slope[0] + own.value),
            )
        };
        let follows = (reads_departure || self.edge.is_some())
            .then(|| [by_mass()].into_iter().chain((0..parameters.len()).map(by_parameter)));
        let by_departure = Vec::from_iter(follows.into_iter().flatten());
        let affine = |(index, own): (usize, Variable)| Affine {
            value: own.value / unit,
            by_state: State::from_column_slice(&own.slope[..PLACE]) / unit,
            by_place: own.slope[PLACE] / unit,
            by_control: Vector3::from_column_slice(&own.slope[CONTROL..]).push(0.0) / unit,
            by_departure: by_departure.iter().map(|parts| parts[index].slope[0] / unit).collect(),
            by_burn: Vec::new(),
        };
        parts(&self.moved(formulation, Jet::variable, &constants(&first))).into_iter().enumerate().map(affine).collect()
    }
}

/// The instant at which an iterate starts.
pub fn departure(formulation: &Formulation, iterate: &Iterate) -> Instant<f64> {
    let (time, state) = formulation.cartesian(iterate.nodes[0].at, &iterate.nodes[0].orbit());
    instant(time, &formulation.state_to_problem(&state, time), iterate.nodes[0].state[LOG_MASS].exp())
}

fn inputs_of<T: Real>(
    formulation: &Formulation,
    at: T,
    state: &[T; 7],
    control: Option<(Thrust, [T; 3])>,
    first: &Instant<T>,
) -> Inputs<T> {
    let mass = state[LOG_MASS].exp();
    let thrust = control.map(|(thrust, held)| match thrust {
        Thrust::Off => constants(&[0.0; 3]),
        Thrust::Held => scale(&held, mass),
        Thrust::Full => {
            let held = formulation.aimed(at, &part(state, 0), &held);
            scale(&formulation.steered(at, &part(state, 0), &held), mass * thrust_bound(formulation, at, state))
        }
    });
    formulation.inputs(at, &part(state, 0), mass, thrust, first)
}
