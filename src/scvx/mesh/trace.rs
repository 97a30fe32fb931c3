//! The path along one segment, cut into pieces at each switch, at each edge of the shadow or of a forced coast, and
//! wherever the direction meets or leaves a bound.

use super::hold::{Hold, Point, Thrust, rates};
use super::iterate::{Iterate, Node};
use crate::dynamics::steering::Face;
use crate::formulation::{Formulation, IndependentVariable};
use crate::numerics::integrator::{Accuracy, Diverged, Integrator, Interpolant};
use crate::numerics::real::{Real, part, values};
use crate::numerics::root::first_crossing;
use crate::numerics::vector::norm;
use rayon::prelude::*;

/// A segment takes a few steps. One that takes this many passes through a singularity.
pub const MAX_STEPS: usize = 400;
/// Fewer segments than this are not worth another thread.
const SEGMENTS_PER_TASK: usize = 64;
/// The engine stops at this margin to a forced coast, since a flight is a little ahead of its mesh or behind it.
const EDGE_GUARD: f64 = 1e-5;

/// The direction at a node is taken this far into its segment, since the control may be zero at the node itself.
const INSIDE: f64 = 1e-12;

/// A direction that turns by more than this angle within one step swings about.
const SWING: f64 = 1.0;

/// Why the thrust changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// The switch of this index.
    Switch(usize),
    Edge,
    /// The direction goes from one face of its bounds to another.
    Face,
}

/// A part of a segment along which the control is smooth.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// In fractions of the segment.
    pub span: [f64; 2],
    /// What the engine would do, and whether it may.
    pub command: Thrust,
    pub is_lit: bool,
    /// That of a burn whose direction has bounds.
    pub face: Option<Face>,
    /// Where burns are held, the index and the direction of its own or else of the last.
    pub held: Option<(usize, [f64; 3])>,
    /// What it starts with, unless it is the first.
    pub event: Option<Event>,
}

impl Piece {
    /// A whole segment under a first-order hold.
    pub const WHOLE: Self =
        Self { span: [0.0, 1.0], command: Thrust::Held, is_lit: true, face: None, held: None, event: None };

    /// The formulation that is smooth along it.
    pub fn formulation<'a>(&self, formulation: &Formulation<'a>) -> Formulation<'a> {
        formulation.on(self.face.filter(|face| !face.is_free() && !face.is_blocked()))
    }

    /// Its control, in a segment whose nodes have this one.
    pub fn hold(&self, of_nodes: &Hold<f64>) -> Hold<f64> {
        self.held.map_or(*of_nodes, |(_, direction)| of_nodes.steady(direction))
    }

    pub fn thrust(&self) -> Thrust {
        if self.is_lit && !self.face.is_some_and(|face| face.is_blocked()) { self.command } else { Thrust::Off }
    }
}

/// Above zero where the engine may be on. `dates` are the times of departure and arrival.
pub fn light<T: Real>(formulation: &Formulation, at: T, state: &[T; 6], dates: [T; 2]) -> T {
    let (time, position) = formulation.position(at, state);
    formulation.mission.forced_coasts.margin(time, &position, dates) - EDGE_GUARD
}

/// The fraction of a segment that the next step must not pass, since the forces have a kink there.
pub fn step_end<T: Real>(
    formulation: &Formulation,
    hold: &Hold<T>,
    integrator: &Integrator<T, 7>,
    tolerance: f64,
) -> f64 {
    let cartesian = || formulation.cartesian(hold.at(integrator.at).0.value(), &part(&values(&integrator.state), 0));
    let stretch = formulation.mission.forces.smooth_stretch(&formulation.frame, tolerance, cartesian);
    let index = usize::from(formulation.independent == IndependentVariable::Time);
    stretch.map_or(f64::INFINITY, |own| integrator.at + own[index] / hold.length().value())
}

/// Whether the shadow or a forced coast can turn a burn off. Under burn rules a limit keeps the burns out of them, so
/// that each is as long as its switches say.
fn has_edges(formulation: &Formulation) -> bool {
    !formulation.mission.forced_coasts.is_empty() && formulation.mission.burn_rules.is_none()
}

/// The pieces of a segment as its switches cut it.
pub fn commanded(iterate: &Iterate, segment: usize) -> Vec<Piece> {
    let Some(switches) = &iterate.switches else { return vec![Piece::WHOLE] };
    let (from, to) = (iterate.nodes[segment].at, iterate.nodes[segment + 1].at);
    let before = |node: usize| match node {
        0 => 0,
        _ if node + 1 == iterate.nodes.len() => switches.len(),
        _ => switches.partition_point(|&at| at < iterate.nodes[node].at),
    };
    let after = |passed: usize| {
        let burn = passed.saturating_sub(1) / 2;
        let held = iterate.directions.get(burn).map(|direction| (burn, *direction));
        Piece { command: if passed % 2 == 1 { Thrust::Full } else { Thrust::Off }, held, ..Piece::WHOLE }
    };
    let mut pieces = vec![after(before(segment))];
    for index in before(segment)..before(segment + 1) {
        let fraction = ((switches[index] - from) / (to - from)).clamp(0.0, 1.0);
        pieces.last_mut().into_iter().for_each(|last| last.span[1] = fraction);
        let event = Some(Event::Switch(index));
        pieces.push(Piece { span: [fraction, 1.0], event, ..after(index + 1) });
    }
    pieces
}

/// The pieces of a segment. It is flown only if there are edges to be found.
pub fn pieces(
    formulation: &Formulation,
    iterate: &Iterate,
    segment: usize,
    tolerance: f64,
) -> Result<Vec<Piece>, Diverged> {
    match !has_edges(formulation) && !iterate.is_steered {
        true => Ok(commanded(iterate, segment)),
        false => Ok(Trace::new(formulation, iterate, segment, tolerance)?.pieces),
    }
}

/// A segment as it is flown from its first node, with the mass that the norm of its control uses.
pub struct Trace {
    hold: Hold<f64>,
    steps: Vec<Interpolant<7>>,
    pub pieces: Vec<Piece>,
}

impl Trace {
    pub fn new(formulation: &Formulation, iterate: &Iterate, segment: usize, tolerance: f64) -> Result<Self, Diverged> {
        let (from, has_edges) = (&iterate.nodes[segment], has_edges(formulation));
        let (hold, dates) = (Hold::between(from, &iterate.nodes[segment + 1]), iterate.dates(formulation));
        let light = |fraction: f64, state: &[f64; 7]| light(formulation, hold.at(fraction).0, &part(state, 0), dates);
        let mut integrator = Integrator::new(0.0, from.state.into(), 1.0, Accuracy { tolerance, max_steps: MAX_STEPS });
        let (mut steps, mut pieces) = (Vec::new(), Vec::new());
        let mut is_lit = !has_edges || light(0.0, &integrator.state) >= 0.0;
        let is_steered = iterate.is_steered && norm(&part(&hold.at(0.5).1, 0)) > 0.0;
        let steering = |fraction: f64, state: &[f64; 7]| {
            (hold.at(fraction).0, part(state, 0), part(&hold.at(fraction.clamp(INSIDE, 1.0 - INSIDE)).1, 0))
        };
        let faced = |piece: Piece, state: &[f64; 7]| {
            let (at, state, vector) = steering(piece.span[0], state);
            Piece {
                face: (is_steered && piece.is_lit && piece.command != Thrust::Off)
                    .then(|| formulation.best_face(at, &state, &vector))
                    .flatten(),
                ..piece
            }
        };
        for commanded in commanded(iterate, segment) {
            let mut piece = faced(Piece { is_lit, ..commanded }, &integrator.state);
            integrator.restart(integrator.at, integrator.state);
            while integrator.at < piece.span[1] {
                let rate = |fraction: f64, state: &[f64; 7]| {
                    let (at, [x, y, z, _]) = piece.hold(&hold).at(fraction);
                    let point = Point { at, state, length: hold.length() };
                    rates(&piece.formulation(formulation), &point, piece.thrust(), &[x, y, z, norm(&[x, y, z])])
                };
                integrator.step(&rate, step_end(formulation, &hold, &integrator, tolerance).min(piece.span[1]))?;
                let (step, sign) = (integrator.interpolant(&rate), if is_lit { 1.0 } else { -1.0 });
                let margin = |fraction: f64| sign * light(fraction, &step.state(fraction));
                let edge = has_edges.then(|| first_crossing(margin, step.start, step.end)).flatten();
                let turn = piece.face.and_then(|face| {
                    let margin = |(at, state, vector)| formulation.choice(at, &state, &vector).margin(&face);
                    let span = [step.start, edge.unwrap_or(step.end)];
                    first_turn(&hold, span, |fraction| margin(steering(fraction, &step.state(fraction))))
                });
                if let Some((fraction, event)) = turn.map(|at| (at, Event::Face)).or(edge.map(|at| (at, Event::Edge))) {
                    pieces.push(Piece { span: [piece.span[0], fraction], ..piece });
                    is_lit ^= event == Event::Edge;
                    piece = faced(
                        Piece { span: [fraction, piece.span[1]], is_lit, event: Some(event), ..piece },
                        &step.state(fraction),
                    );
                    integrator.restart(fraction, step.state(fraction));
                }
                steps.push(step);
            }
            pieces.push(piece);
        }
        Ok(Self { hold, steps, pieces })
    }

    pub fn steps_in(&self, piece: &Piece) -> usize {
        self.steps.iter().filter(|step| (piece.span[0]..piece.span[1]).contains(&step.start)).count()
    }

    /// The point at a fraction of the segment, as a node with the held control.
    pub fn node(&self, fraction: f64) -> Node {
        let step = &self.steps[self.steps.partition_point(|step| step.start <= fraction).max(1) - 1];
        let piece = self.pieces.iter().rfind(|piece| piece.span[0] <= fraction).unwrap_or(&Piece::WHOLE);
        let (at, control) = piece.hold(&self.hold).at(fraction);
        Node { control: control.into(), ..Node::at(at, step.state(fraction).into()) }
    }

    /// The same point on a path that is bent to meet the next node, whatever the defect.
    pub fn bent_to(&self, next: &Node, fraction: f64) -> Node {
        let mut node = self.node(fraction);
        node.state += (next.state - self.node(1.0).state) * fraction;
        node
    }
}

/// The first crossing of a margin that follows the direction of a hold. Where that swings about, it is looked for at
/// even angles, since a first-order hold is smooth there and the integrator does not slow down.
fn first_turn(hold: &Hold<f64>, [from, to]: [f64; 2], margin: impl Fn(f64) -> f64) -> Option<f64> {
    let [middle, width] = hold.sharpest_turn();
    let [first, last] = [from, to].map(|fraction| (fraction - middle).atan2(width));
    if !(last - first > SWING && width > INSIDE) {
        return first_crossing(margin, from, to);
    }
    let fraction = |angle: f64| (middle + width * angle.tan()).clamp(from, to);
    first_crossing(|angle| margin(fraction(angle)), first, last).map(fraction)
}

/// Applies `work` to the index of each segment, on several threads if there are many.
pub fn each_segment<R: Send>(
    iterate: &Iterate,
    work: &(dyn Fn(usize) -> Result<R, Diverged> + Sync),
) -> Result<Vec<R>, Diverged> {
    let segments = 0..iterate.nodes.len() - 1;
    if !iterate.nodes.is_sorted_by(|a, b| a.at < b.at) {
        return Err(Diverged);
    }
    match segments.len() < 2 * SEGMENTS_PER_TASK {
        true => segments.map(work).collect(),
        false => segments.into_par_iter().with_min_len(SEGMENTS_PER_TASK).map(work).collect(),
    }
}

pub fn trace(formulation: &Formulation, iterate: &Iterate, tolerance: f64) -> Result<Vec<Trace>, Diverged> {
    each_segment(iterate, &|segment| Trace::new(formulation, iterate, segment, tolerance))
}
