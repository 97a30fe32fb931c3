//! First-order-hold discretization (Tafazzol 3.16 to 3.20).
//!
//! A segment maps its first state and its two controls to its last state. Integrating that map in dual numbers gives
//! the state transition matrix A and the convolution matrices B and C at once, all under the integrator's error control:
//!
//! ```text
//! dx[k+1] = A dx[k] + B du[k] + C du[k+1] + defect
//! ```

use super::iterate::{Iterate, LOG_MASS, Node, SIZE, State};
use crate::dynamics::forces::Situation;
use crate::dynamics::{Cartesian, Chart, Coordinates, Equinoctial, Heading, Rotating};
use crate::formulation::Formulation;
use crate::formulation::options::Linearization;
use crate::mission::Mission;
use crate::numerics::integrator::{Accuracy, Diverged, Integrator, Interpolant};
use crate::numerics::packed::{Packable, Packed, Pair, Quad, widest};
use crate::numerics::real::{Real, constants, part, values};
use crate::numerics::vector::norm;
use nalgebra::SMatrix;
use rayon::prelude::*;

/// A segment takes a few steps. One that takes this many passes through a singularity.
const MAX_STEPS: usize = 400;
/// Fewer segments than this are not worth another thread.
pub const SEGMENTS_PER_TASK: usize = 64;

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

/// The control and the independent variable over a segment, both linear in the fraction of it that is done.
#[derive(Clone, Copy)]
pub struct Hold<T> {
    start: [T; 5],
    change: [T; 5],
}

impl<T: Real> Hold<T> {
    fn new([start, end]: [[T; 5]; 2]) -> Self {
        Self {
            start,
            change: std::array::from_fn(|i| {
                T::vectorized(
                    #[inline(always)]
                    || end[i] - start[i],
                )
            }),
        }
    }

    pub fn between(from: &Node, to: &Node) -> Self {
        Self::new([from, to].map(|node| constants(&held(node))))
    }

    /// The independent variable and the control.
    #[inline(always)]
    pub fn at(&self, fraction: f64) -> (T, [T; 4]) {
        let mut now = self.start;
        for i in 0..5 {
            now[i] = now[i] + self.change[i] * fraction;
        }
        (now[4], [now[0], now[1], now[2], now[3]])
    }
}

fn held(node: &Node) -> [f64; 5] {
    [node.control[0], node.control[1], node.control[2], node.control[SIZE], node.at]
}

#[inline(always)]
fn rates_in<C: Chart, T: Real>(formulation: &Formulation, at: T, state: &[T; 7], control: &[T; 4], span: T) -> [T; 7] {
    let (Mission { engine, forces, .. }, (time, x)) =
        (formulation.mission, formulation.independent.swap(at, &part(state, 0)));
    // The exponential is taken only where a force needs it.
    let mass = if forces.depend_on_mass() { state[LOG_MASS].exp() } else { T::constant(1.0) };
    let situation = Situation { time, x: &x, mass, frame: &formulation.frame };
    let acceleration = [control[0] * engine.rating, control[1] * engine.rating, control[2] * engine.rating];
    let (rates, pace) = formulation.independent.pace(&forces.rates::<C, T>(&situation, &acceleration));
    let mut all = [control[SIZE] * pace * span * (-engine.rating / engine.exhaust_speed); 7];
    if engine.exhaust_speed_varies() {
        all[LOG_MASS] = all[LOG_MASS] * engine.flow_factor(C::place(&x).radius);
    }
    for i in 0..6 {
        all[i] = rates[i] * span;
    }
    all
}

/// The rates of the seven states by the independent variable, times `span`.
#[inline(never)]
pub fn rates<T: Real>(formulation: &Formulation, at: T, state: &[T; 7], control: &[T; 4], span: T) -> [T; 7] {
    T::vectorized(
        #[inline(always)]
        || match formulation.coordinates {
            Coordinates::Equinoctial => rates_in::<Equinoctial, T>(formulation, at, state, control, span),
            Coordinates::Rotating => rates_in::<Rotating, T>(formulation, at, state, control, span),
            Coordinates::Heading => rates_in::<Heading, T>(formulation, at, state, control, span),
            _ => rates_in::<Cartesian, T>(formulation, at, state, control, span),
        },
    )
}

/// The same rates, with derivatives that leave out how the effect of the control changes with the state: the term in
/// dB/dx, which Tafazzol's 3.11 drops.
#[inline(never)]
fn drift_only_rates<T: Real>(formulation: &Formulation, at: T, state: &[T; 7], control: &[T; 4], span: T) -> [T; 7] {
    let (frozen, idle) = (constants(&values(state)), constants(&[0.0; 4]));
    let [drift, powered, coasting] = [(state, &idle), (&frozen, control), (&frozen, &idle)]
        .map(|(state, control)| rates(formulation, at, state, control, span));
    std::array::from_fn(|i| drift[i] + powered[i] - coasting[i])
}

/// The state at the end of a segment.
pub fn flow<T: Real>(
    formulation: &Formulation,
    start: [T; 7],
    hold: &Hold<T>,
    Fidelity { tolerance, linearization }: Fidelity,
) -> Result<[T; 7], Diverged> {
    let rate = |fraction: f64, state: &[T; 7]| {
        let (at, control) = T::vectorized(
            #[inline(always)]
            || hold.at(fraction),
        );
        match linearization {
            Linearization::Exact => rates(formulation, at, state, &control, hold.change[4]),
            Linearization::DriftOnly => drift_only_rates(formulation, at, state, &control, hold.change[4]),
        }
    };
    let mut integrator = Integrator::new(0.0, start, 1.0, Accuracy { tolerance, max_steps: MAX_STEPS });
    integrator.run(&rate, 1.0)?;
    Ok(integrator.state)
}

/// One segment, linearized.
#[derive(Clone, Debug)]
pub struct Segment {
    /// A.
    pub transition: SMatrix<f64, 7, 7>,
    /// B and C.
    pub convolution: [SMatrix<f64, 7, 4>; 2],
    /// The derivatives by the independent variable of the first and of the last node.
    pub shift: [State; 2],
    /// The flown end of the segment less the next node.
    pub defect: State,
}

impl Segment {
    pub fn new(formulation: &Formulation, from: &Node, to: &Node, fidelity: Fidelity) -> Result<Self, Diverged> {
        widest(Derivation { formulation, from, to, fidelity })
    }
}

struct Derivation<'a> {
    formulation: &'a Formulation<'a>,
    from: &'a Node,
    to: &'a Node,
    fidelity: Fidelity,
}

impl Packable for Derivation<'_> {
    type Output = Result<Segment, Diverged>;

    fn run<Q: Quad>(self) -> Self::Output {
        let Self { formulation, from, to, fidelity } = self;
        // The lanes are full without z: six states, and five held values at each node.
        let variable = Packed::<Pair<Pair<Q>>>::variable;
        let start = std::array::from_fn(|i| variable(from.state[i], if i == LOG_MASS { usize::MAX } else { i }));
        let seed = |node: &Node, first: usize| std::array::from_fn(|i| variable(held(node)[i], first + i));
        let end = flow(formulation, start, &Hold::new([seed(from, 6), seed(to, 11)]), fidelity)?;
        // Only drag depends on z, and then takes a pass of its own.
        let mut by_mass = State::ith(LOG_MASS, 1.0);
        if formulation.mission.forces.depend_on_mass() {
            let start = std::array::from_fn(|i| variable(from.state[i], if i == LOG_MASS { 0 } else { usize::MAX }));
            let end = flow(formulation, start, &Hold::between(from, to), fidelity)?;
            by_mass = State::from_fn(|row, _| end[row].slope(0));
        }
        Ok(Segment {
            transition: SMatrix::from_fn(
                |row, column| if column == LOG_MASS { by_mass[row] } else { end[row].slope(column) },
            ),
            convolution: [6, 11].map(|first| SMatrix::from_fn(|row, column| end[row].slope(first + column))),
            shift: [10, 15].map(|lane| State::from_fn(|row, _| end[row].slope(lane))),
            defect: State::from_fn(|row, _| end[row].value - to.state[row]),
        })
    }
}

/// Applies `work` to each pair of neighbouring nodes, on several threads if there are many.
pub fn each_segment<R: Send>(
    iterate: &Iterate,
    work: impl Fn(&Node, &Node) -> Result<R, Diverged> + Send + Sync,
) -> Result<Vec<R>, Diverged> {
    let work = |pair: &[Node]| if pair[1].at >= pair[0].at { work(&pair[0], &pair[1]) } else { Err(Diverged) };
    if iterate.nodes.len() < 2 * SEGMENTS_PER_TASK {
        return iterate.nodes.windows(2).map(work).collect();
    }
    iterate.nodes.par_windows(2).with_min_len(SEGMENTS_PER_TASK).map(work).collect()
}

pub fn discretize(formulation: &Formulation, iterate: &Iterate, fidelity: Fidelity) -> Result<Vec<Segment>, Diverged> {
    each_segment(iterate, |from, to| Segment::new(formulation, from, to, fidelity))
}

/// The path along one segment, with the mass that the control really uses: that of its norm, not of its relaxed size.
pub struct Trace {
    hold: Hold<f64>,
    steps: Vec<Interpolant<7>>,
}

impl Trace {
    pub fn new(formulation: &Formulation, from: &Node, to: &Node, tolerance: f64) -> Result<Self, Diverged> {
        let hold = Hold::between(from, to);
        let rate = |fraction: f64, state: &[f64; 7]| {
            let (at, [x, y, z, _]) = hold.at(fraction);
            rates(formulation, at, state, &[x, y, z, norm(&[x, y, z])], hold.change[4])
        };
        let accuracy = Accuracy { tolerance, max_steps: MAX_STEPS };
        let (mut integrator, mut steps) = (Integrator::new(0.0, from.state.into(), 1.0, accuracy), Vec::new());
        while integrator.at < 1.0 {
            integrator.step(&rate, 1.0)?;
            steps.push(integrator.interpolant(&rate));
        }
        Ok(Self { hold, steps })
    }

    /// The point at a fraction of the segment, as a node.
    pub fn node(&self, fraction: f64) -> Node {
        let step = &self.steps[self.steps.partition_point(|step| step.end < fraction).min(self.steps.len() - 1)];
        let (at, control) = self.hold.at(fraction);
        let state = step.state(fraction);
        Node { control: control.into(), ..Node::new(at, &part(&state, 0), state[LOG_MASS]) }
    }

    /// The same point on a path that is bent to meet the next node, whatever the defect.
    pub fn bent_to(&self, next: &Node, fraction: f64) -> Node {
        let mut node = self.node(fraction);
        node.state += (next.state - self.node(1.0).state) * fraction;
        node
    }
}

pub fn trace(formulation: &Formulation, iterate: &Iterate, tolerance: f64) -> Result<Vec<Trace>, Diverged> {
    each_segment(iterate, |from, to| Trace::new(formulation, from, to, tolerance))
}
