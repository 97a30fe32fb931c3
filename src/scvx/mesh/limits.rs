//! The mission's constraints on a mesh. Each is held where its margin is least within a segment.
//!
//! Along a boundary arc that place moves freely, so the start and the middle of the segment are held too.

use super::discretize::{Fidelity, Segment};
use super::hold::Thrust;
use super::iterate::{Control, Iterate, Node, SIZE};
use super::limit_point::{LimitPoint, Site, departure};
use super::rule_limits::{rule_points, tie_to_burn};
use super::scaling::Scaling;
use super::trace::{Event, Piece, Trace, each_segment};
use crate::formula::compiled::{Instant, THRUST, TIME};
use crate::formulation::Formulation;
use crate::mission::Mission;
use crate::mission::constraint::{Constraint, Span, Treatment};
use crate::mission::end::ARRIVAL;
use crate::numerics::integrator::Diverged;
use crate::numerics::real::{exceeds, part};
use crate::numerics::root::{bracketed_root, minimum};

/// The lowest point of a pass gets a row once its margin is below this share of the delta-v scale: under a first-order
/// hold, and for the short steps of the bang-bang form.
const WATCHED: [f64; 2] = [0.4, 0.03];
/// Below this share of that, the path may be on a boundary arc.
const TOUCHING: f64 = 0.02;
/// A segment within this share of the delta-v scale of a bound lies on it.
const ON_BOUND: f64 = 3e-3;
/// A throttle this near to off or to full is taken to be there.
const PART_THROTTLE: f64 = 0.005;
/// A few short burns do for a boundary arc that gives less than this share of the impulse.
const BOUNDARY_ARC_SHARE: f64 = 0.02;
/// The golden sections that find a lowest point. Its margin is then good to 1e-9 of the dip.
const SECTIONS: usize = 22;
/// Places that differ by less than this share of a segment are one to that search.
const NUDGE: f64 = 1e-4;
/// The share of a limit that is kept free, so that rounding does not break it.
pub const HEADROOM: f64 = 3e-7;
/// A limit on the phase gets that much for each so many radians of flight, along which rounding adds up to a drift.
const DRIFT_SWEEP: f64 = 200.0;

/// A constraint on one segment, or at an end.
#[derive(Clone, Debug)]
pub struct Limit {
    /// Its index among the mission's. The burn rules come after the last.
    pub constraint: usize,
    /// The node at which the segment starts.
    pub node: usize,
    /// Each has an excess of order one, in this unit of the constraint's margin.
    pub points: Vec<LimitPoint>,
    pub unit: f64,
}

impl Limit {
    pub fn excess(&self) -> f64 {
        self.points.iter().map(|point| point.excess).fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn is_phased(&self, mission: &Mission) -> bool {
        mission.relations.get(self.constraint).is_some_and(|own| own.treatment == Treatment::Phased)
    }

    /// Whether a first-order hold keeps the whole segment on the bound, at part throttle.
    pub fn is_boundary_arc(&self, formulation: &Formulation, iterate: &Iterate) -> bool {
        let is_partial = |node: &Node| (PART_THROTTLE..1.0 - PART_THROTTLE).contains(&node.throttle(formulation));
        let is_on_bound = self.points.len() > 1 && self.points.iter().all(|point| point.excess > -ON_BOUND);
        is_on_bound && iterate.switches.is_none() && iterate.nodes[self.node..][..2].iter().all(is_partial)
    }

    /// Its point that is nearest to the bound, if that lies on it.
    pub fn contact(&self) -> Option<&LimitPoint> {
        self.points.iter().filter(|point| point.excess > -ON_BOUND).max_by(|a, b| a.excess.total_cmp(&b.excess))
    }
}

/// The bit of a constraint in [`Node::watched`]. Those that are not the user's share the first.
pub fn bit(mission: &Mission, constraint: usize) -> u64 {
    if constraint < mission.relations.len() { 2 << (constraint % 63) } else { 1 }
}

/// One constraint along an iterate.
struct Survey<'a> {
    formulation: &'a Formulation<'a>,
    iterate: &'a Iterate,
    index: usize,
    constraint: Constraint<'a>,
    first: Instant<f64>,
    unit: f64,
    fidelity: Fidelity,
}

/// The limits that a step could break. It fails where a constraint has no finite value.
pub fn near_limits(
    formulation: &Formulation,
    iterate: &Iterate,
    scaling: &Scaling,
    fidelity: Fidelity,
) -> Result<Vec<Limit>, Diverged> {
    let (first, mut limits) = (departure(formulation, iterate), Vec::new());
    // A first-order hold has no direction where it idles, so it leaves those to the bang-bang form.
    let is_held = |own: &Constraint| {
        iterate.switches.is_some() || own.relation().is_none_or(|own| own.treatment != Treatment::Direction)
    };
    for (index, constraint) in formulation.mission.imposed_constraints().filter(|own| is_held(&own.1)) {
        // A held burn turns by radians, however little it changes the orbit.
        let is_of_turns = constraint.is_on_thrust() && !iterate.directions.is_empty();
        let unit = if is_of_turns { 1.0 } else { scaling.delta_v };
        let survey = Survey { formulation, iterate, index, constraint, first, unit, fidelity };
        if let Span::End(side) = constraint.span() {
            let (node, headroom) =
                (side * (iterate.nodes.len() - 1), if constraint.relation().is_some() { 0.0 } else { HEADROOM });
            limits.push(Limit {
                constraint: index,
                node,
                points: vec![survey.point(node, 0.0, &Site::at(iterate.nodes[node]), headroom)?],
                unit,
            });
        } else if let Some([from, to]) =
            constraint.span().window(first[TIME]).filter(|_| constraint.is_on_thrust() && iterate.switches.is_none())
        {
            // Between the nodes it is kept as the thrust bound is, by the back-off. Once there is one, a window
            // takes one more node on each side.
            let (nodes, time) =
                (&iterate.nodes, |node: usize| iterate.nodes[node.min(iterate.nodes.len() - 1)].time(formulation));
            let applies = |node: usize| {
                let reach = usize::from(nodes[node].headroom > 0.0);
                time(node + reach) >= from && time(node.saturating_sub(reach)) <= to
            };
            for (node, own) in nodes.iter().enumerate().filter(|own| applies(own.0)) {
                limits.push(Limit { constraint: index, node, points: vec![survey.at_node(node, own)?], unit });
            }
        } else if let Some(window) = constraint.span().window(first[TIME]) {
            let margins = Vec::from_iter(iterate.nodes.iter().map(|&node| survey.margin(&Site::at(node))));
            limits.extend(
                each_segment(iterate, &|segment| survey.limit(segment, window, &margins))?.into_iter().flatten(),
            );
        }
    }
    let constraint = formulation.mission.constraints().count();
    let of_rules = rule_points(formulation, iterate, scaling, fidelity)?;
    limits.extend(of_rules.into_iter().map(|(node, point)| Limit { constraint, node, points: vec![point], unit: 1.0 }));
    Ok(limits)
}

impl Survey<'_> {
    fn margin(&self, site: &Site) -> f64 {
        self.constraint.margin(&site.inputs(self.formulation, &self.first))
    }

    fn point(&self, segment: usize, fraction: f64, site: &Site, headroom: f64) -> Result<LimitPoint, Diverged> {
        let inputs = site.inputs(self.formulation, &self.first);
        let mut model = self.constraint.relation().map(|own| own.formula.model(&inputs));
        if site.thrust == Some(Thrust::Held) && self.is_on_size() {
            let ray = Site { node: Node { control: Control::x(), ..site.node }, ..*site };
            model = model.map(|own| own.on_ray(&part(&ray.inputs(self.formulation, &self.first), THRUST.start)));
        }
        let mut terms = match &model {
            Some(model) => site.terms(
                self.formulation,
                self.iterate,
                &|inputs| model.parts(inputs),
                model.reads_departure(),
                self.unit,
            ),
            None => site.terms(
                self.formulation,
                self.iterate,
                &|inputs| vec![-self.constraint.margin(inputs)],
                false,
                self.unit,
            ),
        };
        let excess = Some((headroom - self.constraint.margin(&inputs)) / self.unit)
            .filter(|own| own.is_finite())
            .ok_or(Diverged)?;
        terms[0].value = excess - terms[1..].iter().fold(0.0, |length, term| term.value.hypot(length));
        Ok(LimitPoint {
            excess,
            terms,
            fraction,
            part: Segment::up_to(self.formulation, self.iterate, segment, fraction, self.fidelity)?,
            since: None,
        })
    }

    fn is_on_size(&self) -> bool {
        self.constraint.relation().is_some_and(|own| own.is_on_size)
    }

    /// A relation on the thrust at a node of a first-order hold. One on its size bounds the relaxed size, or the engine
    /// would burn more than it thrusts, to lighten the spacecraft.
    fn at_node(&self, index: usize, node: &Node) -> Result<LimitPoint, Diverged> {
        let control = if self.is_on_size() { Control::x() * node.control[SIZE] } else { node.control };
        let mut point = self.point(
            index,
            0.0,
            &Site { thrust: Some(Thrust::Held), ..Site::at(Node { control, ..*node }) },
            node.headroom,
        )?;
        for term in point.terms.iter_mut().filter(|_| self.is_on_size()) {
            term.by_control = Control::ith(SIZE, term.by_control[0]);
        }
        Ok(point)
    }

    /// That of one segment, if the margins at the nodes or its place call for one.
    fn limit(&self, segment: usize, window: [f64; 2], margins: &[f64]) -> Result<Option<Limit>, Diverged> {
        let (Self { formulation, iterate, constraint, .. }, last) = (self, margins.len() - 1);
        let times = [segment, segment + 1].map(|node| iterate.nodes[node].time(formulation));
        let near = WATCHED[usize::from(iterate.switches.is_some())] * self.unit;
        // A step moves the phase as many times further as the flight has radians.
        let is_phased = constraint.relation().is_some_and(|own| own.treatment == Treatment::Phased);
        let watched = if is_phased { near * iterate.boundary.sweep().max(1.0) } else { near };
        // Between nodes a path dips by less than it rises to those on both sides of the lower one.
        let lower = segment + usize::from(margins[segment + 1] < margins[segment]);
        let rises = [lower.saturating_sub(1), (lower + 1).min(last)].map(|node| margins[node] - margins[lower]);
        let is_pass = rises[0].min(rises[1]) >= 0.0 && margins[lower] - rises[0].max(rises[1]) < watched;
        let is_touching = iterate.nodes[segment].watched & bit(formulation.mission, self.index) != 0
            || constraint.is_on_thrust()
            || exceeds(-margins[lower], -TOUCHING * near);
        let is_cut = [times[0] <= window[0], times[1] >= window[1]];
        // A user's constraint may bear on what an end leaves free.
        let is_end = [0, last - 1].map(|end| segment == end && constraint.relation().is_some());
        if times[1] < window[0]
            || times[0] > window[1]
            || !(is_pass || is_touching || is_cut.contains(&true) || is_end.contains(&true))
        {
            return Ok(None);
        }
        let trace = Trace::new(formulation, iterate, segment, self.fidelity.tolerance)?;
        let within =
            [0, 1].map(|side| if is_cut[side] { fraction_at(formulation, &trace, window[side]) } else { side as f64 });
        let mut points = Vec::new();
        for (span, thrust) in self.stretches(&trace, within) {
            let site = |fraction: f64| {
                let edge =
                    (0..2).find(|&side| is_cut[side] && fraction == within[side]).map(|side| (constraint.span(), side));
                let piece = trace.pieces.iter().rfind(|piece| piece.span[0] <= fraction).map(|piece| piece.thrust());
                Site { node: trace.node(fraction), thrust: thrust.or(piece.filter(|_| edge.is_some())), edge }
            };
            // An end may lie on the bound itself, unless it is free to drift.
            let is_adrift = is_phased && formulation.mission.ends[ARRIVAL].is_anywhere();
            let inside = |place: f64| {
                place.min(if is_adrift { 1.0 } else { last as f64 - place }).min(1.0)
                    * f64::from(constraint.relation().is_none_or(|own| !own.is_of_equality))
            };
            let drift = if is_phased { (iterate.boundary.sweep() / DRIFT_SWEEP).max(1.0) } else { 1.0 };
            let headroom = |fraction: f64| HEADROOM * drift * inside(segment as f64 + fraction);
            let room = |fraction: f64| self.margin(&site(fraction)) - headroom(fraction);
            let (lowest, least) = match constraint.relation() {
                Some(_) => lowest_point(room, span),
                None => minimum(room, span[0], span[1], SECTIONS),
            };
            // The margin of a slow element has a corner at a switch, and its lowest point there moves with that.
            let switch = |piece: &Piece| {
                if let Some(Event::Switch(index)) = piece.event { Some((piece.span[0], index)) } else { None }
            };
            let is_corner = |&(at, _): &(f64, usize)| {
                thrust.is_none()
                    && constraint.relation().is_some()
                    && (at - lowest).abs() < NUDGE
                    && span[0] < at
                    && at < span[1]
            };
            let corners =
                Vec::from_iter(trace.pieces.iter().filter_map(switch).filter(is_corner).filter(|_| least < watched));
            for &(fraction, switch) in &corners {
                let mut point = self.point(segment, fraction, &site(fraction), headroom(fraction))?;
                point.follow(formulation, &trace.node(fraction), switch);
                points.push(point);
            }
            let fractions = [
                (span[0], is_touching && (segment > 0 || thrust.is_some()) || is_cut[0] || is_end[0]),
                (span[0].midpoint(span[1]), is_touching && span[0] < span[1]),
                (lowest, corners.is_empty() && least < room(span[0]).min(room(span[1])).min(watched)),
                (span[1], span[0] < span[1] && (span[1] < 1.0 || is_cut[1] || is_end[1])),
            ];
            for (fraction, _) in fractions.into_iter().filter(|own| own.1) {
                let mut point = self.point(segment, fraction, &site(fraction), headroom(fraction))?;
                if thrust.is_some() && formulation.mission.burn_rules.is_some() {
                    tie_to_burn(formulation, &mut point, iterate, &trace, span);
                }
                points.push(point);
            }
        }
        Ok((!points.is_empty()).then_some(Limit { constraint: self.index, node: segment, points, unit: self.unit }))
    }

    /// The parts of a segment along which it holds. One on the thrust holds along the burns, and needs what they are.
    fn stretches(&self, trace: &Trace, [from, to]: [f64; 2]) -> Vec<([f64; 2], Option<Thrust>)> {
        if !self.constraint.is_on_thrust() {
            return vec![([from, to], None)];
        }
        let burns = trace.pieces.iter().filter(|piece| piece.thrust() != Thrust::Off);
        let burns = burns.map(|piece| ([piece.span[0].max(from), piece.span[1].min(to)], Some(piece.thrust())));
        burns.filter(|(span, _)| span[0] < span[1]).collect()
    }
}

/// The least of a margin that has one trough. It needs no search where it rises from the lower end.
fn lowest_point(margin: impl Fn(f64) -> f64, [from, to]: [f64; 2]) -> (f64, f64) {
    let [first, middle, last] = [from, from.midpoint(to), to].map(&margin);
    let (end, other, least) = if first < last { (from, to, first) } else { (to, from, last) };
    if least < middle && least < margin(end + NUDGE * (other - end)) {
        (end, least)
    } else {
        minimum(margin, from, to, SECTIONS)
    }
}

/// The fraction of a segment at which it is a time, or else the nearer end.
fn fraction_at(formulation: &Formulation, trace: &Trace, time: f64) -> f64 {
    let lateness = |fraction: f64| trace.node(fraction).time(formulation) - time;
    match [0.0, 1.0].map(|end| (end, lateness(end))) {
        [first, last] if first.1 < 0.0 && last.1 > 0.0 => bracketed_root(lateness, first, last),
        [first, _] => f64::from(first.1 < 0.0),
    }
}

/// The goal's cost at the arrival, if the mission has one.
pub fn goal(formulation: &Formulation, iterate: &Iterate) -> Option<LimitPoint> {
    let (formula, site) = (&formulation.mission.goal.as_ref()?.formula, Site::at(*iterate.last()));
    let inputs = site.inputs(formulation, &departure(formulation, iterate));
    let ([excess], model) = (formula.at(&inputs), formula.model(&inputs));
    let terms = site.terms(formulation, iterate, &|inputs| model.parts(inputs), model.reads_departure(), 1.0);
    Some(LimitPoint { excess, terms, fraction: 0.0, part: Segment::none(), since: None })
}

/// Whether much of the impulse is given on boundary arcs, which no order of burns at full thrust can follow.
pub fn has_boundary_arc(formulation: &Formulation, iterate: &Iterate, limits: &[Limit]) -> bool {
    let arcs = limits.iter().filter(|limit| limit.is_boundary_arc(formulation, iterate));
    let impulse: f64 = arcs.map(|limit| iterate.nodes[limit.node].throttle(formulation)).sum();
    impulse > BOUNDARY_ARC_SHARE * iterate.nodes.iter().map(|node| node.throttle(formulation)).sum::<f64>()
}
