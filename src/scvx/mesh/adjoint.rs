//! What the duals say between the nodes: the primer vector, the switching function, and the cost that is left to gain.
//!
//! The costates are carried through each segment by their own equation. For each unit of z that is spent, a thrust u
//! then adds `price |u| - primer . u` to the Hamiltonian, and `S = |primer| - price`. By the minimum principle the best
//! control lies along the primer, at full thrust where S > 0. The integral of the Hamiltonian above that least value is
//! the duality gap of the linearized problem in continuous time: what no mesh and no order of burns could exceed.

use super::allowed::Allowed;
use super::discretize::Lanes;
use super::hold::{Point, Thrust, rates};
use super::iterate::{Iterate, LOG_MASS, Node, SIZE, State};
use super::limit_point::departure;
use super::limits::Limit;
use super::model::Model;
use super::trace::{Piece, Trace, each_segment};
use crate::dynamics::ANGLE;
use crate::formula::compiled::Instant;
use crate::formulation::Formulation;
use crate::mission::constraint::Treatment;
use crate::numerics::integrator::Diverged;
use crate::numerics::packed::{Packable, Packed, Quad, widest};
use crate::numerics::real::{Real, part, values};

use crate::numerics::vector::{dot, norm};
use crate::trajectory::burns::IDLE;
use nalgebra::{SMatrix, Vector3};

/// The panels of Simpson's rule in a whole segment. A piece has at least one for each step of the integrator.
const PANELS: f64 = 2.0;
/// The points of a panel at which the parabola of S is looked at, so that a short burn is not missed.
const PANEL_POINTS: usize = 8;
/// The integrator's tolerance, since only the sizes of small losses are wanted.
const ACCURACY: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: f64,
    pub is_lit: bool,
    pub costate: State,
    pub primer: [f64; 3],
    pub switching: f64,
    /// The derivative of the cost by the true longitude.
    pub phase_costate: f64,
    /// The z that full thrust spends, for each unit of the independent variable.
    pub flow: f64,
    /// The thrust as a share of its bound.
    thrust: [f64; 3],
    /// The product of the primer and the best direction that is allowed, and the most throttle that is allowed there.
    gain: f64,
    cap: f64,
}

/// The cost that a better control would gain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loss {
    /// By pointing along the primer.
    pub steering: f64,
    /// By burning where S is positive, and only there.
    pub throttle: f64,
}

impl<'a> std::iter::Sum<&'a Self> for Loss {
    fn sum<I: Iterator<Item = &'a Self>>(losses: I) -> Self {
        losses
            .fold(Self::default(), |a, b| Self { steering: a.steering + b.steering, throttle: a.throttle + b.throttle })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Adjoint {
    /// In order, and no two at one place.
    pub samples: Vec<Sample>,
    /// Of each segment.
    pub losses: Vec<Loss>,
    /// Where the direction has bounds: how much more a turn costs along each segment than it would without them, and
    /// what the cost gains for a unit of slack in each relation.
    pub stiffnesses: Vec<f64>,
    pub prices: Vec<f64>,
    spending: Spending,
}

/// The z that is spent, its integral weighted by S, and the highest S in the light.
#[derive(Clone, Copy, Debug, Default)]
struct Spending {
    spent: f64,
    gained: f64,
    peak: f64,
}

impl Adjoint {
    /// From the costates at the nodes.
    pub fn new(
        formulation: &Formulation,
        Model { iterate, segments, limits, .. }: &Model,
        costates: &[State],
    ) -> Result<Self, Diverged> {
        let contact = |index: usize| {
            let own = limits.iter().filter(|limit| {
                limit.node == index
                    && iterate.switches.is_some()
                    && limit.constraint < formulation.mission.relations.len()
            });
            own.filter_map(Limit::contact).max_by(|a, b| a.excess.total_cmp(&b.excess)).map(|point| point.fraction)
        };
        let each = each_segment(iterate, &|index| {
            // What a constraint or the step's weight adds at a node is part of the segment after it only up to a contact
            // point of the user's, which unlike one with a body often lies within a burn.
            let ends = [segments[index].transition.tr_mul(&costates[index + 1]), costates[index + 1]];
            let (trace, first) = (Trace::new(formulation, iterate, index, ACCURACY)?, departure(formulation, iterate));
            let plain = along(formulation, &trace, ends, None, &first);
            let jumped = contact(index)
                .map(|at| along(formulation, &trace, ends, Some((at, costates[index] - ends[0])), &first));
            // Along a boundary arc the jump is spread out. Either choice of duals bounds the loss, so the lesser holds.
            let loss = |own: &Self| own.losses[0].steering + own.losses[0].throttle;
            Ok(jumped.filter(|own| loss(own) < loss(&plain)).unwrap_or(plain))
        })?;
        let mut adjoint = Self { prices: vec![0.0; formulation.mission.relations.len()], ..Self::default() };
        for own in each {
            adjoint.samples.extend(own.samples);
            adjoint.losses.extend(own.losses);
            adjoint.stiffnesses.extend(own.stiffnesses);
            let (all, more) = (adjoint.spending, own.spending);
            adjoint.spending = Spending {
                spent: all.spent + more.spent,
                gained: all.gained + more.gained,
                peak: all.peak.max(more.peak),
            };
            adjoint.prices.iter_mut().zip(own.prices).for_each(|(sum, price)| *sum += price);
        }
        // On a boundary arc the multiplier is whatever makes S zero. What is left of S comes from its being at points.
        for limit in limits.iter().filter(|limit| limit.is_boundary_arc(formulation, iterate)) {
            adjoint.losses[limit.node].throttle = 0.0;
        }
        // Under burn rules the sequence is given, and the subproblem has a variable for all else that may change.
        if let Some(rules) = formulation.mission.burn_rules {
            let steering = |loss: &Loss| if rules.hold.is_some() { 0.0 } else { loss.steering };
            adjoint.losses.iter_mut().for_each(|loss| *loss = Loss { steering: steering(loss), throttle: 0.0 });
        }
        adjoint.samples.dedup_by(|next, kept| {
            kept.is_lit |= next.is_lit && next.at <= kept.at;
            next.at <= kept.at
        });
        Ok(adjoint)
    }

    /// What a throttle that spends no more could gain at most: by spending it all where S is highest.
    pub fn gain_at_peak(&self) -> f64 {
        (self.spending.peak * self.spending.spent - self.spending.gained).max(0.0)
    }

    /// The sample at a place, by interpolation.
    pub fn at(&self, at: f64) -> Sample {
        let next = self.samples.partition_point(|sample| sample.at <= at).clamp(1, self.samples.len() - 1);
        let (before, after) = (&self.samples[next - 1], &self.samples[next]);
        let share = ((at - before.at) / (after.at - before.at)).clamp(0.0, 1.0);
        let blend = |a: f64, b: f64| a + share * (b - a);
        Sample {
            at,
            costate: before.costate.lerp(&after.costate, share),
            primer: std::array::from_fn(|i| blend(before.primer[i], after.primer[i])),
            switching: blend(before.switching, after.switching),
            flow: blend(before.flow, after.flow),
            phase_costate: blend(before.phase_costate, after.phase_costate),
            ..*if share < 0.5 { before } else { after }
        }
    }

    /// The direction of the primer at a place, in the axes in which burns are held.
    pub fn aim(&self, formulation: &Formulation, iterate: &Iterate, at: f64) -> [f64; 3] {
        let mut node = iterate.node_at(at);
        node.point_along(&self.at(at).primer);
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
            .map(|axis| dot(&formulation.aimed(at, &node.orbit(), &axis), &node.control.xyz().into()))
    }

    /// The mean of the longitude's costate from a place to the arrival.
    pub fn mean_phase_costate(&self, from: f64) -> f64 {
        let (mut before, mut sum) = (self.at(from), 0.0);
        for sample in self.samples.iter().filter(|sample| sample.at > from) {
            sum += (sample.at - before.at) * sample.phase_costate.midpoint(before.phase_costate);
            before = *sample;
        }
        sum / (before.at - from)
    }

    /// The z that full thrust spends at a place, for each unit of the independent variable; and the second derivative
    /// of the cost by a switch there, from the change of S over `width` on both sides.
    pub fn at_switch(&self, at: f64, width: f64) -> (f64, f64) {
        let [before, here, after] = [at - width, at, at + width].map(|at| self.at(at));
        (here.flow, here.flow * (after.switching - before.switching).abs() / (2.0 * width))
    }
}

/// A point of a path with the thrust that it has, its rates, and their derivatives by the states and by the thrust.
pub struct Linearized {
    node: Node,
    rates: State,
    by_state: SMatrix<f64, 7, 7>,
    by_control: SMatrix<f64, 7, 4>,
}

impl Packable for (&Formulation<'_>, Node) {
    type Output = Linearized;

    fn run<Q: Quad>(self) -> Linearized {
        let (formulation, node) = self;
        let state = &std::array::from_fn(|i| Lanes::<Q>::variable(node.state[i], i));
        let point = Point { at: Real::constant(node.at), state, length: Real::constant(1.0) };
        let control = std::array::from_fn(|i| Packed::variable(node.control[i], 7 + i));
        let rates = rates(formulation, &point, Thrust::Held, &control);
        Linearized {
            node,
            rates: values(&rates).into(),
            by_state: SMatrix::from_fn(|row, i| rates[row].slope(i)),
            by_control: SMatrix::from_fn(|row, i| rates[row].slope(7 + i)),
        }
    }
}

impl Linearized {
    fn new(formulation: &Formulation, node: Node, piece: &Piece) -> Self {
        let mut node = if piece.face.is_some() { node.steered(&piece.formulation(formulation)) } else { node };
        if piece.held.is_some() {
            node.point_along(&formulation.aimed(node.at, &node.orbit(), &node.control.xyz().into()));
        }
        node.control[SIZE] = node.control.xyz().norm();
        node.control *= match piece.thrust() {
            Thrust::Off => 0.0,
            Thrust::Held => 1.0,
            Thrust::Full => node.thrust_bound(formulation) / node.control[SIZE],
        };
        widest((formulation, node))
    }

    /// The costates here from those at an earlier point, by Heun's method.
    fn carried(&self, earlier: &Self, costate: State) -> State {
        let (step, rate) = (self.node.at - earlier.node.at, earlier.by_state.tr_mul(&costate));
        costate - (rate + self.by_state.tr_mul(&(costate - rate * step))) * (0.5 * step)
    }

    fn sample(&self, formulation: &Formulation, is_lit: bool, costate: State, first: &Instant<f64>) -> Sample {
        let (flow, bound) = (-self.by_control[(LOG_MASS, SIZE)], self.node.thrust_bound(formulation));
        let prices = self.by_control.tr_mul(&costate) / flow;
        let (gain, cap) = best_thrust(formulation, &self.node, &(-prices.xyz()).into(), first);
        Sample {
            gain,
            cap,
            at: self.node.at,
            is_lit,
            costate,
            primer: (-prices.xyz()).into(),
            switching: gain - prices[SIZE],
            // The costate of the independent variable is minus the Hamiltonian.
            phase_costate: formulation.independent.swap(-costate.dot(&self.rates), &part(costate.as_slice(), 0)).1
                [ANGLE],
            flow: flow * bound,
            thrust: (self.node.control.xyz() / bound).into(),
        }
    }
}

/// The adjoint of one segment that has these costates at its ends, and which a contact point at a fraction of it raises by
/// a jump before that. `first` is the departure.
fn along(
    formulation: &Formulation,
    trace: &Trace,
    ends: [State; 2],
    mut jump: Option<(f64, State)>,
    first: &Instant<f64>,
) -> Adjoint {
    let (mut points, mut panels, mut costate) = (Vec::<(Linearized, f64, bool, State)>::new(), Vec::new(), ends[0]);
    for piece in trace.pieces.iter().filter(|piece| piece.span[0] < piece.span[1]) {
        let [from, to] = piece.span;
        let count = ((PANELS * (to - from)).ceil() as usize).max(trace.steps_in(piece));
        panels.extend((0..count).map(|panel| points.len() + 2 * panel).filter(|_| piece.is_lit));
        for fraction in (0..=2 * count).map(|index| from + (to - from) * index as f64 / (2 * count) as f64) {
            let point = Linearized::new(formulation, trace.node(fraction), piece);
            costate = points.last().map_or(costate, |earlier| point.carried(&earlier.0, costate));
            jump = jump
                .filter(|own| fraction < own.0)
                .map(|(at, own)| (at, points.last().map_or(own, |earlier| point.carried(&earlier.0, own))));
            points.push((point, fraction, piece.is_lit, jump.map_or(costate, |own| costate + own.1)));
        }
    }
    // What the equation leaves out, such as a jump at the shadow, is spread evenly.
    let missing = ends[1] - costate;
    let samples = points
        .iter()
        .map(|(point, fraction, is_lit, own)| point.sample(formulation, *is_lit, own + missing * *fraction, first));
    let (mut own, mut loss) = (Adjoint { samples: samples.collect(), ..Adjoint::default() }, Loss::default());
    panels.iter().for_each(|&first| add_panel(&mut loss, &mut own.spending, &part(&own.samples, first)));
    own.losses.push(loss);
    if !formulation.mission.pointing.is_empty() {
        let (mut sums, mut prices) = ([f64::MIN_POSITIVE; 2], vec![0.0; formulation.mission.relations.len()]);
        for (first, offset) in panels.into_iter().flat_map(|first| (0..3).map(move |offset| (first, offset))) {
            let (sample, (point, fraction, ..)) = (&own.samples[first + offset], &points[first + offset]);
            let length = (own.samples[first + 2].at - own.samples[first].at) * [1.0, 4.0, 1.0][offset] / 6.0;
            let (impulse, state) = (length * sample.flow * norm(&sample.thrust), point.node.orbit());
            let choice = formulation.choice(sample.at, &state, &trace.node(*fraction).control.xyz().into());
            formulation.add_prices(sample.at, &state, &sample.primer, impulse, &mut prices);
            sums = [sums[0] + impulse * choice.stiffness(&choice.best()), sums[1] + impulse];
        }
        (own.stiffnesses, own.prices) = (vec![sums[0] / sums[1]], prices);
    }
    own
}

/// The product of a primer and the best direction that is allowed, and the most throttle that is allowed along that.
fn best_thrust(formulation: &Formulation, node: &Node, primer: &[f64; 3], first: &Instant<f64>) -> (f64, f64) {
    let (mission, state) = (formulation.mission, node.orbit());
    // Before the first subproblem there are no duals, and no direction is best.
    if *primer == [0.0; 3] {
        return (0.0, 1.0);
    }
    if !(mission.has(Treatment::Throttle) || mission.has(Treatment::Direction)) {
        return (formulation.gain(node.at, &state, primer), 1.0);
    }
    let (bound, allowed) = (
        node.thrust_bound(formulation),
        Allowed { formulation, node: *node, times: [node.time(formulation); 2], first },
    );
    let (best, throttle) =
        (Vector3::from(formulation.steered(node.at, &state, primer)), node.control.xyz().norm() / bound);
    let direction = allowed
        .turned(best * bound * if throttle > IDLE { throttle } else { 1.0 })
        .map_or(best, |turned| turned.normalize());
    let gain = |direction: Vector3<f64>| direction.dot(&Vector3::from(*primer));
    let own = node.control.xyz().normalize();
    let direction = if gain(own) > gain(direction) { own } else { direction };
    (gain(direction), allowed.factor(&(direction * bound), 1.0).max(throttle))
}

fn add_panel(loss: &mut Loss, spending: &mut Spending, three: &[Sample; 3]) {
    let length = three[2].at - three[0].at;
    let astray = three.map(|own| own.flow * (own.gain * norm(&own.thrust) - dot(&own.primer, &own.thrust)));
    loss.steering += length * (astray[0] + 4.0 * astray[1] + astray[2]) / 6.0;
    let (gains, throttles) = (three.map(|own| own.flow * own.switching), three.map(|own| norm(&own.thrust)));
    for point in 0..PANEL_POINTS {
        let x = (2 * point + 1) as f64 / PANEL_POINTS as f64 - 1.0;
        let parabola = |[a, b, c]: [f64; 3]| b + 0.5 * x * (c - a + x * (a - 2.0 * b + c));
        let (gain, throttle) = (parabola(gains), parabola(throttles).clamp(0.0, 1.0));
        let [flow, switching] = [three.map(|own| own.flow), three.map(|own| own.switching)].map(parabola);
        spending.spent += length / PANEL_POINTS as f64 * flow * throttle;
        spending.gained += length / PANEL_POINTS as f64 * gain * throttle;
        spending.peak = spending.peak.max(switching);
        loss.throttle += length / PANEL_POINTS as f64
            * (gain.max(0.0) * parabola(three.map(|own| own.cap)).clamp(throttle, 1.0) - gain * throttle);
    }
}
