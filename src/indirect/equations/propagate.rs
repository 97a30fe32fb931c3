//! One shot: the states and costates over a span, with every switch and every edge of a forced coast located.
//!
//! A shot is flown in plain numbers, and its steps are kept for `sensitivity`.

use super::events::{CoastEdge, Edge, EventDetector, jump, shadow_surface, steepness};
use super::hamiltonian::{COSTATES, MASS, Point, face_of, field, moving, primer, switching, thrust_limit};
use super::throttle::{Law, Throttle};
use crate::dynamics::ANGLE;
use crate::dynamics::steering::Face;
use crate::formulation::{Formulation, IndependentVariable};
use crate::indirect::proximal::switches::{SwitchTerms, proximal_gain, proximal_jump};
use crate::numerics::dual::Jet;
use crate::numerics::integrator::{Accuracy, Diverged, Integrator, Interpolant, quick_step};
use crate::numerics::real::{Real, part, values};
use crate::numerics::root::{first_crossing, may_cross, minimum};
use crate::numerics::vector::norm;
use std::cell::OnceCell;

/// The longest step, in radians of orbit. Within it the switching function turns at most once.
const MAX_STEP_ANGLE: f64 = 0.75;
/// Short enough for any orbit that is not a collision; the error control soon finds the right size.
const FIRST_STEP: f64 = 0.3;
/// The passes of the search for a peak of S, which find its height to 1e-7 of its swing.
const PEAK_PASSES: usize = 15;
/// Where the primer vector passes through zero itself, steps stop closing in at this length.
const SHORTEST_STEERING_STEP: f64 = 1e-5;
/// A shot that burns down to this share of the mass has diverged.
const LEAST_MASS: f64 = 1e-3;

/// Why the throttle changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Switch,
    /// An edge, and the throttle on its lit side.
    Edge(Edge, Throttle),
    /// The throttle stays, and the direction leaves this face of its bounds.
    Face(Option<Face>),
}

/// One step of a shot.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub span: [f64; 2],
    pub start: Point<f64>,
    pub throttle: Throttle,
    pub face: Option<Face>,
    /// Whether the engine may be on.
    pub is_clear: bool,
    /// What happened just before it.
    pub event: Option<Event>,
    /// Where S has a peak of the wrong sign within it, which the proximal terms keep from being an arc, and its height.
    pub peak: Option<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct Shot {
    pub end: Point<f64>,
    pub steps: Vec<Step>,
    /// The derivatives of the cost by the dates of departure and arrival, through the forced coasts that move with
    /// them.
    pub prices: [f64; 2],
    /// The steepness of the flattest edge of the shadow at which the engine stops or starts.
    pub flattest: f64,
}

impl Shot {
    pub fn first(&self) -> &Step {
        &self.steps[0]
    }

    pub fn last(&self) -> &Step {
        &self.steps[self.steps.len() - 1]
    }
}

type Visitor<'a> = &'a mut dyn FnMut(&Step, &Interpolant<14>);

/// What all the shots of one evaluation share.
pub struct Propagator<'a> {
    pub formulation: &'a Formulation<'a>,
    pub law: Law,
    pub switch_terms: Option<&'a SwitchTerms>,
    pub accuracy: Accuracy,
    /// The times of departure and arrival.
    pub ends: [f64; 2],
    /// The ends at which a coast beside the body is cut off.
    pub cut: [bool; 2],
    /// The steepness below which a pass only grazes the shadow.
    pub grazing: f64,
}

impl Propagator<'_> {
    /// Flies from `start` over `span`. `visit`, if given, sees each step with the solution along it.
    pub fn shoot(&self, span: [f64; 2], start: Point<f64>, mut visit: Option<Visitor>) -> Result<Shot, Diverged> {
        let (formulation, law) = (self.formulation, self.law);
        let mut detector = EventDetector::new(formulation, self.ends, span[0], &start);
        let lit = |at: f64, point: &Point<f64>| law.throttle(self.switching(at, point));
        let mut throttle = if detector.is_clear() { lit(span[0], &start) } else { Throttle::Off };
        if matches!(law, Law::Held(_)) && (-MAX_STEP_ANGLE..=0.0).contains(&(span[1] - span[0])) && visit.is_none() {
            return Ok(self.step_back(throttle, span, start));
        }
        let mut integrator = Integrator::new(span[0], start, FIRST_STEP, self.accuracy);
        let mut shot = Shot { end: start, steps: Vec::new(), prices: [0.0; 2], flattest: f64::INFINITY };
        let (mut trend, mut event, mut last_rates) = (Trend::default(), None, None);
        let mut face = face_of(formulation, throttle, span[0], &start);
        while integrator.at < span[1] {
            let smooth = &formulation.on(face);
            let rate = |at: f64, point: &Point<f64>| field(smooth, throttle, at, point);
            let (from, before, is_clear) = (integrator.at, integrator.state, detector.is_clear());
            let is_watched = is_clear && law != Law::Full;
            let first = is_watched.then(|| {
                *trend.known.get_or_insert_with(|| self.switching_and_rate(from, &before, &rate(from, &before)))
            });
            integrator.step_size =
                integrator.step_size.min(self.longest_step(&before)).min(trend.longest_step(throttle));
            let corner = self.switch_terms.map_or(f64::INFINITY, |terms| terms.next_corner(from));
            if law == Law::Full && is_clear {
                let rates = last_rates.take().unwrap_or_else(|| rate(from, &before));
                integrator.step_size = integrator.step_size.min(self.longest_steering_step(from, &before, &rates));
            }
            integrator.step(&rate, corner.min(span[1]))?;
            let (to, [first_rates, end_rates]) = (integrator.at, integrator.end_rates());
            if !(integrator.state[MASS] > LEAST_MASS && to > from) {
                return Err(Diverged);
            }
            let cell = OnceCell::new();
            let inside = || cell.get_or_init(|| integrator.interpolant(&rate));
            let mut peak = None;
            let switch = first.and_then(|first| {
                let last = self.switching_and_rate(to, &integrator.state, end_rates);
                trend = Trend { known: Some(last), bend: (last.1 - first.1).abs() / (to - from) };
                let sign = if throttle == Throttle::Full { 1.0 } else { -1.0 };
                let own = [first, last].map(|(value, rate)| (sign * value, sign * rate));
                let may_hide = self.switch_terms.is_some() || matches!(law, Law::Held(_));
                if may_hide && own[0].1 < 0.0 && own[1].1 > 0.0 && may_cross(own, to - from) {
                    let lowest =
                        minimum(|at| sign * switching(formulation, at, &inside().state(at)), from, to, PEAK_PASSES);
                    peak = (lowest.1 < 0.0).then_some((lowest.0, -lowest.1));
                }
                let lift = self.switch_terms.map_or([0.0; 2], |terms| [from, to].map(|at| terms.bias(at)));
                let ends = [(first, lift[0]), (last, lift[1])].map(|((value, rate), own)| {
                    (sign * (value + own), sign * (rate + (lift[1] - lift[0]) / (to - from)))
                });
                let margin = |at: f64| sign * self.switching(at, &inside().state(at));
                (law == Law::BangBang && may_cross(ends, to - from)).then(|| first_crossing(margin, from, to))?
            });
            let edge = detector.first_edge([(from, &before, first_rates), (to, &integrator.state, end_rates)], &inside);
            let stop = switch.map(|at| (at, None)).into_iter().chain(edge.map(|(at, edge)| (at, Some(edge))));
            let stop = stop.min_by(|a, b| a.0.total_cmp(&b.0));
            let end = stop.map_or(to, |stop| stop.0);
            let turn =
                face.and_then(|face| first_crossing(|at| self.face_margin(&face, at, &inside().state(at)), from, end));
            let (span, stop) = ([from, turn.unwrap_or(end)], turn.map(|at| (at, None)).or(stop));
            let step = Step {
                span,
                start: before,
                throttle,
                face,
                is_clear,
                event: event.take(),
                peak: peak.filter(|peak| peak.0 < span[1]),
            };
            if let Some(visit) = visit.as_mut() {
                visit(&step, inside());
            }
            shot.steps.push(step);
            let Some((at, edge)) = stop else {
                last_rates = Some(*end_rates);
                continue;
            };
            let mut point = inside().state(at);
            detector.stop_at(edge);
            trend.known = None;
            match edge {
                None if turn.is_some() => event = Some(Event::Face(face)),
                None => {
                    throttle = if throttle == Throttle::Full { Throttle::Off } else { Throttle::Full };
                    self.switch(throttle, at, &mut point);
                    event = Some(Event::Switch);
                }
                Some(edge) if is_clear != detector.is_clear() => {
                    let lit = if is_clear { throttle } else { lit(at, &point) };
                    self.cross(edge, lit, at, &mut point, &mut shot);
                    (throttle, event) = (if is_clear { Throttle::Off } else { lit }, Some(Event::Edge(edge, lit)));
                }
                Some(_) => {}
            }
            face = face_of(formulation, throttle, at, &point);
            integrator.restart(at, point);
        }
        if shot.steps.is_empty() { Err(Diverged) } else { Ok(Shot { end: integrator.state, ..shot }) }
    }

    fn face_margin(&self, face: &Face, at: f64, point: &Point<f64>) -> f64 {
        self.formulation.choice(at, &part(point, 0), &primer(self.formulation, at, point)).margin(face)
    }

    /// An arc whose switches have passed each other, which Newton's method must be able to cross.
    fn step_back(&self, throttle: Throttle, span: [f64; 2], start: Point<f64>) -> Shot {
        let rate = |at: f64, point: &Point<f64>| field(self.formulation, throttle, at, point);
        let step = Step { span, start, throttle, face: None, is_clear: true, event: None, peak: None };
        let end = quick_step(&rate, span[0], &start, span[1] - span[0]);
        Shot { end, steps: vec![step], prices: [0.0; 2], flattest: f64::INFINITY }
    }

    /// What decides the throttle: S, with the bias of the switches' proximal terms.
    pub fn switching<T: Real>(&self, at: T, point: &Point<T>) -> T {
        let own = switching(self.formulation, at, point);
        self.switch_terms.map_or(own, |terms| own + terms.bias(at))
    }

    /// S itself and its rate, at a point that moves with `rates`.
    pub fn switching_and_rate(&self, at: f64, point: &Point<f64>, rates: &Point<f64>) -> (f64, f64) {
        let switching = switching(self.formulation, Jet::variable(at, 0), &moving(point, rates));
        (switching.value, switching.slope[0])
    }

    /// T gain(S): what the engine takes off the Hamiltonian.
    pub fn thrust_term<T: Real>(&self, throttle: Throttle, at: T, point: &Point<T>) -> T {
        let gain =
            throttle.gain(switching(self.formulation, at, point)) + proximal_gain(self.switch_terms, throttle, at);
        thrust_limit(self.formulation, at, point) * gain
    }

    /// Switches to a throttle.
    pub fn switch<T: Real>(&self, throttle: Throttle, at: T, point: &mut Point<T>) {
        if let Some(terms) = self.switch_terms {
            let jump = proximal_jump(self.formulation, throttle == Throttle::Full, terms.bias(at), at, point);
            point[COSTATES + ANGLE] = point[COSTATES + ANGLE] + jump;
        }
    }

    fn longest_step(&self, point: &Point<f64>) -> f64 {
        match self.formulation.independent {
            IndependentVariable::Longitude => MAX_STEP_ANGLE,
            IndependentVariable::Time => {
                MAX_STEP_ANGLE * self.formulation.coordinates.radius(&part(point, 0)).powf(1.5)
            }
        }
    }

    /// With the engine always on, the primer vector can pass close by zero, as it does twice in each revolution of a
    /// change of plane. So it can by the axis of a cone. The thrust then turns about
    /// faster than the error estimate can be trusted to see.
    fn longest_steering_step(&self, at: f64, point: &Point<f64>, rates: &Point<f64>) -> f64 {
        let (at, point) = (Jet::variable(at, 0), moving(point, rates));
        let mut primer = primer(self.formulation, at, &point);
        if !self.formulation.mission.pointing.is_empty() {
            primer = self.formulation.steered(at, &part(&point, 0), &primer);
        }
        (MAX_STEP_ANGLE * norm(&values(&primer)) / norm(&primer.map(|part| part.slope[0]))).max(SHORTEST_STEERING_STEP)
    }

    fn cross(&self, edge: Edge, lit: Throttle, at: f64, point: &mut Point<f64>, shot: &mut Shot) {
        let formulation = self.formulation;
        match edge {
            Edge::Coast(edge) => {
                edge.side.into_iter().for_each(|side| shot.prices[side] += self.price(edge, lit, at, point))
            }
            Edge::Shadow => {
                let Some(surface) =
                    shadow_surface(formulation, at, point).filter(|_| self.thrust_term(lit, at, point) != 0.0)
                else {
                    return;
                };
                let local = surface.at(formulation, at, point);
                shot.flattest = shot.flattest.min(steepness(formulation, at, point, local.rate));
                jump(formulation, self.thrust_term(lit, at, point), self.grazing, &local, at, point);
            }
        }
    }

    /// The derivative of the cost by the time of an edge. Next to an end that is cut, S counts with its sign.
    pub fn price<T: Real>(&self, edge: CoastEdge, lit: Throttle, at: T, point: &Point<T>) -> T {
        let is_cut = edge.adjoins_end && edge.side.is_some_and(|side| self.cut[side]) && self.law == Law::BangBang;
        let term = match is_cut {
            true => thrust_limit(self.formulation, at, point) * switching(self.formulation, at, point),
            false => self.thrust_term(lit, at, point),
        };
        if edge.is_entry { -term } else { term }
    }
}

/// The switching function and its rate at the end of the last step, and the change of that rate along it.
#[derive(Default)]
struct Trend {
    known: Option<(f64, f64)>,
    bend: f64,
}

impl Trend {
    /// The error estimate is blind to a smooth throttle that turns between its stages, so steps close in on each turn.
    fn longest_step(&self, throttle: Throttle) -> f64 {
        let (Throttle::Smooth(_, width), Some((value, slope))) = (throttle, self.known) else { return f64::INFINITY };
        let room = value.hypot(width);
        (room / slope.abs()).min((room / self.bend).sqrt())
    }
}
