//! The linearization of a segment (Tafazzol 3.16 to 3.20).
//!
//! A segment maps its first state, its two controls and the switches within it to its last state. Integrating that map
//! in dual numbers gives the state transition matrix A and the convolution matrices B and C at once, all under the
//! integrator's error control:
//!
//! ```text
//! dx[k+1] = A dx[k] + B du[k] + C du[k+1] + sum of e ds + defect
//! ```
//!
//! To delay an event lets the rates before it act in place of those after. That gives e for a switch s, and a jump of A
//! at an edge of the shadow, which moves with the state.

use super::hold::{Hold, Point, Thrust, drift_only_rates, rates};
use super::iterate::{Iterate, LOG_MASS, Node, SIZE, State, tangents};
use super::trace::{Event, MAX_STEPS, Piece, each_segment, light, pieces, step_end};
use crate::dynamics::steering::Face;
use crate::formulation::Formulation;
use crate::formulation::options::Linearization;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::{Accuracy, Diverged, Integrator};
use crate::numerics::packed::{Packable, Packed, Pair, Quad, widest};
use crate::numerics::real::{Real, part, values};
use nalgebra::SMatrix;

/// The first lanes of what is held at the two nodes. Those before are of the six states.
const NODE_LANES: [usize; 2] = [6, 11];
/// A direction needs one lane fewer than an acceleration, which z then takes.
const SPARE_LANE: usize = NODE_LANES[0] + 2;

/// The length of a pass that grazes the shadow goes as the root of its depth, whose slope has no bound. So the slope is
/// faded out for a pass that enters by less than this for each radian of orbit.
const GRAZING: f64 = 0.05;

/// How closely a segment is linearized.
#[derive(Clone, Copy, Debug)]
pub struct Fidelity {
    /// The integrator's.
    pub tolerance: f64,
    pub linearization: Linearization,
}

impl Fidelity {
    pub fn exact(tolerance: f64) -> Self {
        Self { tolerance, linearization: Linearization::Exact }
    }
}

/// The state at the end of a piece.
pub fn flow<T: Real>(
    formulation: &Formulation,
    start: [T; 7],
    hold: &Hold<T>,
    piece: &Piece,
    Fidelity { tolerance, linearization }: Fidelity,
) -> Result<[T; 7], Diverged> {
    let formulation = &piece.formulation(formulation);
    let rate = |fraction: f64, state: &[T; 7]| {
        let (at, held) = hold.at(fraction);
        let point = Point { at, state, length: hold.length() };
        match linearization {
            Linearization::Exact => rates(formulation, &point, piece.thrust(), &held),
            Linearization::DriftOnly => drift_only_rates(formulation, &point, piece.thrust(), &held),
        }
    };
    let mut integrator = Integrator::new(piece.span[0], start, 1.0, Accuracy { tolerance, max_steps: MAX_STEPS });
    while integrator.at < piece.span[1] {
        integrator.step(&rate, step_end(formulation, hold, &integrator, tolerance).min(piece.span[1]))?;
    }
    Ok(integrator.state)
}

/// A switch that is in the light, where it has an effect; or a turn of a held burn.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    pub index: usize,
    /// The derivative of the segment's end by its place: e.
    pub effect: State,
}

/// One segment, linearized.
#[derive(Clone, Debug, Default)]
pub struct Segment {
    /// A.
    pub transition: SMatrix<f64, 7, 7>,
    /// B and C. For a direction, the columns are those of its two [`Node::tangents`], and the last is that of more
    /// thrust.
    pub convolution: [SMatrix<f64, 7, 4>; 2],
    /// The derivatives by the independent variable of the first and of the last node.
    pub shift: [State; 2],
    /// The derivatives by the dates of departure and arrival, through the forced coasts that count from them.
    pub by_dates: [State; 2],
    pub switches: Vec<Switch>,
    /// The places of the edges of the shadow and of the forced coasts.
    pub edges: Vec<f64>,
    /// Whether the engine is on anywhere.
    pub is_powered: bool,
    /// The flown end of the segment less the next node.
    pub defect: State,
}

impl Segment {
    pub fn new(
        formulation: &Formulation,
        iterate: &Iterate,
        index: usize,
        fidelity: Fidelity,
    ) -> Result<Self, Diverged> {
        Self::up_to(formulation, iterate, index, 1.0, fidelity)
    }

    /// One of no length.
    pub fn none() -> Self {
        Self { transition: SMatrix::identity(), ..Self::default() }
    }

    /// The part of a segment before a fraction of it. Only the whole has a defect that means anything.
    pub fn up_to(
        formulation: &Formulation,
        iterate: &Iterate,
        index: usize,
        fraction: f64,
        fidelity: Fidelity,
    ) -> Result<Self, Diverged> {
        if fraction == 0.0 {
            return Ok(Self::none());
        }
        let pieces = &mut pieces(formulation, iterate, index, fidelity.tolerance)?;
        pieces.retain(|piece| piece.span[0] <= fraction);
        pieces.iter_mut().for_each(|piece| piece.span[1] = piece.span[1].min(fraction));
        let (nodes, is_bang_bang) = ([&iterate.nodes[index], &iterate.nodes[index + 1]], iterate.switches.is_some());
        let (dates, first_turn) = (iterate.dates(formulation), iterate.first_turn(0));
        widest(Derivation { formulation, nodes, is_bang_bang, first_turn, dates, pieces, fidelity })
    }

    /// That of a first-order hold between two nodes, whatever the light.
    pub fn between(formulation: &Formulation, nodes: &[Node; 2], fidelity: Fidelity) -> Result<Self, Diverged> {
        let (nodes, pieces) = (nodes.each_ref(), &[Piece::WHOLE]);
        widest(Derivation { formulation, nodes, is_bang_bang: false, first_turn: 0, dates: [0.0; 2], pieces, fidelity })
    }
}

pub fn discretize(formulation: &Formulation, iterate: &Iterate, fidelity: Fidelity) -> Result<Vec<Segment>, Diverged> {
    each_segment(iterate, &|index| Segment::new(formulation, iterate, index, fidelity))
}

/// The defects of an iterate without any derivative, which takes a fraction of the time.
pub fn defects(formulation: &Formulation, iterate: &Iterate, fidelity: Fidelity) -> Result<Vec<State>, Diverged> {
    each_segment(iterate, &|index| {
        let [from, to] = [index, index + 1].map(|node| &iterate.nodes[node]);
        let (hold, mut state) = (Hold::between(from, to), from.state.into());
        for piece in pieces(formulation, iterate, index, fidelity.tolerance)? {
            state = flow(formulation, state, &piece.hold(&hold), &piece, fidelity)?;
        }
        Ok(State::from(state) - to.state)
    })
}

/// The scalar that carries all derivatives of a segment.
pub type Lanes<Q> = Packed<Pair<Pair<Q>>>;

struct Derivation<'a> {
    formulation: &'a Formulation<'a>,
    nodes: [&'a Node; 2],
    is_bang_bang: bool,
    first_turn: usize,
    /// The times of departure and arrival.
    dates: [f64; 2],
    pieces: &'a [Piece],
    fidelity: Fidelity,
}

impl Derivation<'_> {
    /// The first states as variables, with z in a lane if it has one.
    fn start<Q: Quad>(&self, mass_lane: usize) -> [Lanes<Q>; 7] {
        std::array::from_fn(|i| Packed::variable(self.nodes[0].state[i], if i == LOG_MASS { mass_lane } else { i }))
    }

    fn hold<Q: Quad>(&self) -> Hold<Lanes<Q>> {
        Hold::new([0, 1].map(|side| {
            let (node, first) = (self.nodes[side], NODE_LANES[side]);
            let mut held = std::array::from_fn(|i| Packed::variable(node.held()[i], first + i));
            if self.is_bang_bang {
                let ([across, along], turn) = (node.tangents(), |lane: usize| Lanes::<Q>::variable(0.0, first + lane));
                (0..3)
                    .for_each(|i| held[i] = (turn(0) * across[i] + turn(1) * along[i] + node.control[i]) * node.weight);
                held[SIZE] = Lanes::<Q>::variable(1.0, first + SIZE) * node.weight;
            }
            held
        }))
    }

    /// The rates by the fraction of the segment before and after an event.
    fn rates_around(&self, before: &Piece, after: &Piece, state: &[f64; 7]) -> [State; 2] {
        let hold = Hold::<f64>::between(self.nodes[0], self.nodes[1]);
        [before, after].map(|piece| {
            let (at, held) = piece.hold(&hold).at(after.span[0]);
            let point = Point { at, state, length: hold.length() };
            rates(&piece.formulation(self.formulation), &point, piece.thrust(), &held).into()
        })
    }

    /// The derivatives of an edge's fraction by the six states, the independent variable and the two dates.
    fn edge_slopes(&self, at: f64, state: &[f64; 7], rates: &State) -> [f64; 9] {
        let dates = [0, 1].map(|side| Jet::<f64, 9>::variable(self.dates[side], 7 + side));
        let slopes = light(self.formulation, Jet::variable(at, 6), &Jet::six_variables(&part(state, 0)), dates).slope;
        let length = self.nodes[1].at - self.nodes[0].at;
        let rate = (0..6).map(|i| slopes[i] * rates[i]).sum::<f64>() + slopes[6] * length;
        let least = GRAZING * length / self.nodes[0].radian(self.formulation);
        slopes.map(|slope| -slope * rate / (rate * rate).max(least * least))
    }

    /// The change of the fraction at which the direction jumps from one face to the next. A mere kink needs none.
    fn face_delay<T: Real>(
        &self,
        faces: [Option<Face>; 2],
        hold: &Hold<T>,
        fraction: f64,
        state: &[T; 7],
        rates: &State,
    ) -> T {
        let numbers = |fraction: f64, state: &[T; 7]| {
            let ((at, [x, y, z, _]), [a, b, c, d, e, f, _]) = (hold.at(fraction), *state);
            [a, b, c, d, e, f, x, y, z, at]
        };
        let (here, ahead) =
            (numbers(fraction, state), numbers(fraction + 1.0, &std::array::from_fn(|i| state[i] + rates[i])));
        let slopes = self.formulation.jump_slopes(faces, &values(&here), |own| (own[9], part(own, 0), part(own, 6)));
        slopes.map_or(T::constant(0.0), |slopes| {
            let rate: f64 = (0..slopes.len()).map(|i| slopes[i] * (ahead[i].value() - here[i].value())).sum();
            here.iter()
                .zip(slopes)
                .fold(T::constant(0.0), |sum, (&own, slope)| sum - (own - own.value()) * (slope / rate))
        })
    }

    /// The state after a piece. The turns of a held burn take the lanes of the first node's. So what they add to those
    /// is their effect, which goes into `turns` as taken back to the segment's start.
    fn pass<Q: Quad>(
        &self,
        start: [Lanes<Q>; 7],
        hold: &Hold<Lanes<Q>>,
        piece: &Piece,
        turns: &mut Vec<Switch>,
    ) -> Result<[Lanes<Q>; 7], Diverged> {
        let Some((burn, direction)) = piece.held.filter(|_| piece.command == Thrust::Full) else {
            return flow(self.formulation, start, hold, piece, self.fidelity);
        };
        let ([across, along], turn) = (tangents(&direction), |lane| Lanes::<Q>::variable(0.0, NODE_LANES[0] + lane));
        let turned = [0, 1, 2].map(|i| turn(0) * across[i] + turn(1) * along[i] + direction[i]);
        let end = flow(self.formulation, start, &hold.steady(turned), piece, self.fidelity)?;
        let taken_back = |state: &[Lanes<Q>; 7]| {
            let slopes = SMatrix::<f64, 7, 2>::from_fn(|row, lane| state[row].slope(NODE_LANES[0] + lane));
            Ok(transition(state, SPARE_LANE).try_inverse().ok_or(Diverged)? * slopes)
        };
        let effects = taken_back(&end)? - taken_back(&start)?;
        turns.extend(
            [0, 1].map(|lane| Switch { index: self.first_turn + 2 * burn + lane, effect: effects.column(lane).into() }),
        );
        Ok(end)
    }

    /// The end of the segment, and the segment's events with their effects taken back to its start.
    fn fly<Q: Quad>(&self, mass_lane: usize, hold: &Hold<Lanes<Q>>) -> Result<([Lanes<Q>; 7], Segment), Diverged> {
        let mut events = Segment::default();
        let mut state = self.pass(self.start(mass_lane), hold, &self.pieces[0], &mut events.switches)?;
        for pair in self.pieces.windows(2) {
            let (at, [before, after]) =
                (hold.at(pair[1].span[0]).0, self.rates_around(&pair[0], &pair[1], &values(&state)));
            let taken_back = |state: &[Lanes<Q>; 7]| {
                transition(state, mass_lane).try_inverse().map(|inverse| inverse * (before - after)).ok_or(Diverged)
            };
            match pair[1].event {
                Some(Event::Switch(index)) if pair[1].is_lit => {
                    events.switches.push(Switch { index, effect: taken_back(&state)? / hold.length().value })
                }
                Some(Event::Edge) => {
                    events.edges.push(at.value);
                    let slopes = self.edge_slopes(at.value, &values(&state), &before);
                    let delay = (0..6).fold(at * slopes[6], |sum, i| sum + state[i] * slopes[i]);
                    (0..7).for_each(|i| state[i] = state[i] + (delay - delay.value) * (before[i] - after[i]));
                    for side in (0..2).filter(|side| slopes[7 + side] != 0.0) {
                        events.by_dates[side] += taken_back(&state)? * slopes[7 + side];
                    }
                }
                Some(Event::Face) => {
                    let delay = self.face_delay([pair[0].face, pair[1].face], hold, pair[1].span[0], &state, &before);
                    (0..7).for_each(|i| state[i] = state[i] + delay * (before[i] - after[i]));
                }
                _ => {}
            }
            state = self.pass(state, hold, &pair[1], &mut events.switches)?;
        }
        Ok((state, events))
    }
}

/// A, where z acts on nothing else unless it has a lane.
fn transition<Q: Quad>(state: &[Lanes<Q>; 7], mass_lane: usize) -> SMatrix<f64, 7, 7> {
    SMatrix::from_fn(|row, column| match column {
        LOG_MASS if mass_lane == SPARE_LANE => state[row].slope(mass_lane),
        LOG_MASS => f64::from(row == LOG_MASS),
        _ => state[row].slope(column),
    })
}

impl Packable for Derivation<'_> {
    type Output = Result<Segment, Diverged>;

    fn run<Q: Quad>(self) -> Self::Output {
        let mass_lane = if self.is_bang_bang { SPARE_LANE } else { usize::MAX };
        let (end, mut events) = self.fly::<Q>(mass_lane, &self.hold())?;
        // Under a first-order hold only drag depends on z, and then takes a pass of its own.
        let transition = match mass_lane != SPARE_LANE && self.formulation.mission.forces.depend_on_mass() {
            true => transition(&self.fly::<Q>(SPARE_LANE, &Hold::between(self.nodes[0], self.nodes[1]))?.0, SPARE_LANE),
            false => transition(&end, mass_lane),
        };
        events.switches.iter_mut().for_each(|switch| switch.effect = transition * switch.effect);
        Ok(Segment {
            transition,
            convolution: NODE_LANES.map(|first| SMatrix::from_fn(|row, column| end[row].slope(first + column))),
            shift: NODE_LANES.map(|first| State::from_fn(|row, _| end[row].slope(first + 4))),
            by_dates: events.by_dates.map(|effect| transition * effect),
            is_powered: self.pieces.iter().any(|piece| piece.thrust() != Thrust::Off && piece.span[0] < piece.span[1]),
            defect: State::from(values(&end)) - self.nodes[1].state,
            ..events
        })
    }
}
