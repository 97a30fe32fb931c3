//! The burn rules on a mesh: the time from each switch to the next, and the light along each burn.

use super::discretize::{Fidelity, Segment};
use super::hold::Thrust;
use super::iterate::{Control, Iterate, LOG_MASS, Node, State, tangents};
use super::limit_point::{Affine, LimitPoint};
use super::scaling::Scaling;
use super::trace::{Event, Trace, commanded, each_segment, light};
use crate::formulation::Formulation;
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Diverged;
use crate::numerics::real::part;
use crate::numerics::root::minimum;
use crate::numerics::vector::dot;

/// The canonical time by which a length or a gap stays within its rule, so that rounding does not break it.
const HEADROOM: f64 = 2e-6;
/// A rule that is kept by more than this many radians of orbit needs no row, since no step moves a switch so far.
const FAR: f64 = 2.0;
/// A burn that passes the shadow by less than this angle is kept out of it there.
const GRAZING: f64 = 0.05;
const SECTIONS: usize = 16;

/// The six states, the independent variable, and the two dates.
type Variable = Jet<f64, 9>;

/// The points of the mission's burn rules, each with the node at which its segment starts. An excess is in shares of the
/// time for which the engine is on, so that its price is at most of order one.
pub fn rule_points(
    formulation: &Formulation,
    iterate: &Iterate,
    scaling: &Scaling,
    fidelity: Fidelity,
) -> Result<Vec<(usize, LimitPoint)>, Diverged> {
    let Some(rules) = formulation.mission.burn_rules else { return Ok(Vec::new()) };
    let survey = Survey { formulation, iterate, fidelity, unit: scaling.delta_v / formulation.mission.engine.rating };
    let (times, lights): (Vec<_>, Vec<_>) =
        each_segment(iterate, &|segment| survey.segment(segment))?.into_iter().unzip();
    let (times, mut points) = (times.concat(), lights.concat());
    let headroom = HEADROOM.min(0.5 * (rules.max_length - rules.min_length));
    let ranges =
        [[rules.min_gap + HEADROOM, f64::INFINITY], [rules.min_length + headroom, rules.max_length - headroom]];
    for (index, pair) in times.windows(2).enumerate() {
        let ([least, most], [(first_node, first), (node, last)]) = (ranges[(index + 1) % 2], [&pair[0], &pair[1]]);
        let far = FAR * survey.radian(&iterate.nodes[*node]) / survey.unit;
        for (sign, bound) in [(-1.0, least), (1.0, most)].into_iter().filter(|own| own.1 > HEADROOM || own.0 > 0.0) {
            let excess = sign * (last.excess - first.excess - bound / survey.unit);
            if excess > -far {
                let since = Some(Box::new((*first_node, scaled(first, -sign, 0.0))));
                points.push((*node, LimitPoint { since, ..scaled(last, sign, excess) }));
            }
        }
    }
    Ok(points)
}

/// A point with its slopes times a factor, and another excess.
fn scaled(point: &LimitPoint, factor: f64, excess: f64) -> LimitPoint {
    let own = &point.terms[0];
    let by_burn = own.by_burn.iter().map(|&(index, slope)| (index, factor * slope)).collect();
    let term = Affine {
        value: excess,
        by_state: own.by_state * factor,
        by_place: own.by_place * factor,
        by_burn,
        ..own.clone()
    };
    LimitPoint { excess, terms: vec![term], ..point.clone() }
}

/// Ties a point of a constraint on the thrust to the burn that spans this part of its segment: to its direction if that
/// is held, and to a switch at which it lies.
pub fn tie_to_burn(
    formulation: &Formulation,
    point: &mut LimitPoint,
    iterate: &Iterate,
    trace: &Trace,
    span: [f64; 2],
) {
    let Some(own) = trace.pieces.iter().rposition(|piece| piece.span[0] <= span[0]) else { return };
    if let Some((burn, direction)) = trace.pieces[own].held {
        for term in &mut point.terms {
            let slopes = tangents(&direction).map(|tangent| dot(&tangent, &term.by_control.xyz().into()));
            term.by_burn.extend((iterate.first_turn(burn)..).zip(slopes));
        }
    }
    for piece in trace.pieces[own..].iter().take(2) {
        if let Some(Event::Switch(switch)) = piece.event.filter(|_| piece.span[0] == point.fraction) {
            point.follow(formulation, &trace.node(point.fraction), switch);
        }
    }
}

struct Survey<'a> {
    formulation: &'a Formulation<'a>,
    iterate: &'a Iterate,
    fidelity: Fidelity,
    /// The time of an excess of one.
    unit: f64,
}

type Points = Vec<(usize, LimitPoint)>;

impl Survey<'_> {
    /// The time in which a radian of orbit passes.
    fn radian(&self, node: &Node) -> f64 {
        self.formulation.mission.model.orbital_rate(&self.formulation.position(node.at, &node.orbit()).1).recip()
    }

    /// The time of each switch in a segment, and the darkness at each and wherever a burn comes near to it.
    fn segment(&self, segment: usize) -> Result<(Points, Points), Diverged> {
        let (Self { formulation, iterate, .. }, mut times, mut lights) = (self, Vec::new(), Vec::new());
        let (pieces, has_dark) = (commanded(iterate, segment), !formulation.mission.forced_coasts.is_empty());
        if pieces.len() == 1 && !(has_dark && pieces[0].command == Thrust::Full) {
            return Ok((times, lights));
        }
        let (trace, dates) =
            (Trace::new(formulation, iterate, segment, self.fidelity.tolerance)?, iterate.dates(formulation));
        let mut add = |fraction: f64, switch: Option<usize>| {
            let (node, part) =
                (trace.node(fraction), Segment::up_to(formulation, iterate, segment, fraction, self.fidelity)?);
            let (at, state) = (Variable::variable(node.at, 6), Jet::six_variables(&node.orbit()));
            let point = |value: Variable| {
                let terms = vec![self.affine(value * self.unit.recip())];
                let mut point = LimitPoint { excess: terms[0].value, terms, fraction, part: part.clone(), since: None };
                switch.into_iter().for_each(|switch| point.follow(formulation, &node, switch));
                (segment, point)
            };
            let dates = [0, 1].map(|side| Jet::variable(dates[side], 7 + side));
            times.extend(switch.map(|_| point(formulation.independent.swap(at, &state).0)));
            lights.extend(has_dark.then(|| point(light(formulation, at, &state, dates) * -self.radian(&node))));
            Ok(())
        };
        for piece in &pieces {
            if let Some(Event::Switch(switch)) = piece.event {
                add(piece.span[0], Some(switch))?;
            }
            if has_dark && piece.command == Thrust::Full {
                let margin = |fraction: f64| {
                    let node = trace.node(fraction);
                    light(formulation, node.at, &node.orbit(), dates)
                };
                let ends = piece.span.map(margin);
                if ends[0].min(ends[1]) < FAR {
                    let (lowest, least) = minimum(margin, piece.span[0], piece.span[1], SECTIONS);
                    if least < ends[0].min(ends[1]).min(GRAZING) {
                        add(lowest, None)?;
                    }
                }
            }
        }
        Ok((times, lights))
    }

    fn affine(&self, Jet { value, slope, .. }: Variable) -> Affine {
        let (schedule, parameters) = (&self.formulation.mission.schedule, &self.iterate.boundary.parameters);
        let by_parameter = |moved: usize| {
            let mut seeded = Vec::from_iter(parameters.iter().map(|&own| Jet::<f64, 1>::lift(own)));
            seeded[moved].slope[0] = 1.0;
            let dates = schedule.times(&seeded);
            slope[7] * dates[0].slope[0] + slope[8] * dates[1].slope[0]
        };
        let mut by_state = State::from(part::<f64, 7>(&slope, 0));
        let by_place = std::mem::take(&mut by_state[LOG_MASS]);
        let by_departure = [0.0].into_iter().chain((0..parameters.len()).map(by_parameter)).collect();
        Affine { value, by_state, by_place, by_control: Control::zeros(), by_departure, by_burn: Vec::new() }
    }
}
