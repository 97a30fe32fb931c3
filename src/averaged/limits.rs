//! The user's constraints and goal in the averaged problem. One on the path holds all round each node's mean orbit.

use super::iterate::{Iterate, SEGMENTS};
use super::rates::{LOG_MASS, POINTS, SIZE, longitude_of, on_orbit, slow_of};
use crate::formula::compiled::{FIRST, Formula, Inputs, MASS, STATE, THRUST, TIME};
use crate::formulation::Formulation;
use crate::mission::constraint::{Relation, Span, Treatment};
use crate::mission::end::DEPARTURE;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, exceeds, part, values};
use crate::numerics::vector::scale;

/// A point gets a row once its scaled margin is below this.
const WATCHED: f64 = 0.2;
/// Points of one orbit whose margins differ by less than this say the same, as those on its elements do.
const SAME_MARGIN: f64 = 1e-10;

type Variable = Jet<f64, 1>;
/// The variables of a limit: the states of a node, the control of a point, and then the parameters.
pub const CONTROL: usize = 7;
pub const PARAMETERS: usize = CONTROL + SIZE;

/// A relation or the goal at one place: the first of its terms, plus the norm of any others.
pub struct Limit {
    pub excess: f64,
    /// The index of its relation, if that holds at an end alone.
    pub at_end: Option<usize>,
    pub node: usize,
    /// The point whose control it takes, in the segment from that node.
    pub point: Option<usize>,
    /// Each has a value and its slopes.
    pub terms: Vec<(f64, Vec<f64>)>,
}

/// An end, or a point of a node's orbit.
#[derive(Clone, Copy)]
struct Site<'a> {
    formulation: &'a Formulation<'a>,
    iterate: &'a Iterate,
    node: usize,
    point: Option<usize>,
}

impl Site<'_> {
    /// With the derivatives by one variable.
    fn inputs(&self, moved: usize) -> Inputs<Variable> {
        let (Self { formulation, iterate, node, point }, mission) = (*self, self.formulation.mission);
        let variable = |index: usize, value: f64| Jet::variable(0.0, 0) * f64::from(index == moved) + value;
        let parameters =
            Vec::from_iter((PARAMETERS..).zip(&iterate.boundary.parameters).map(|(index, &own)| variable(index, own)));
        let mean: [_; 7] = std::array::from_fn(|i| variable(i, iterate.nodes[node][i]));
        let masses = [Variable::constant(1.0), mean[LOG_MASS].exp()];
        let Some(point) = point else { return mission.end_inputs(node / SEGMENTS, &parameters, masses) };
        let ([departure, arrival], x) =
            (mission.schedule.times(&parameters), on_orbit(&slow_of(&mean), longitude_of(point as f64)).0);
        let control =
            std::array::from_fn(|i| variable(CONTROL + i, iterate.controls[node.min(SEGMENTS - 1)][point][i]));
        let share = mission.engine.thrust(formulation.in_elements().coordinates.radius(&x), masses[0])
            * mission.engine.rating.recip();
        let (time, first) = (
            departure + (arrival - departure) * (node as f64 / SEGMENTS as f64),
            mission.end_inputs(DEPARTURE, &parameters, masses),
        );
        let mut inputs = formulation.in_elements().inputs(
            time,
            &x,
            masses[1],
            Some(scale(&control, masses[1] * share)),
            &part(&first, FIRST.start),
        );
        if let Some(zonals) = mission.centre.canonical_zonals(&mission.units) {
            let osculating = zonals.osculating(&part(&inputs, STATE));
            inputs[STATE..MASS].copy_from_slice(&osculating);
        }
        inputs
    }

    fn here(&self) -> Inputs<f64> {
        values(&self.inputs(usize::MAX))
    }

    fn limit(&self, formula: &Formula) -> Limit {
        let (here, count) = (self.here(), PARAMETERS + self.iterate.boundary.parameters.len());
        let (model, [excess]) = (formula.model(&here), formula.at(&here));
        let columns = Vec::from_iter((0..count).map(|moved| model.parts(&self.inputs(moved))));
        let term =
            |index: usize| (columns[0][index].value, columns.iter().map(|parts| parts[index].slope[0]).collect());
        Limit {
            excess,
            at_end: None,
            node: self.node,
            point: self.point.filter(|_| formula.reads(THRUST)),
            terms: (0..columns[0].len()).map(term).collect(),
        }
    }
}

pub fn goal(formulation: &Formulation, iterate: &Iterate) -> Option<Limit> {
    Some(Site { formulation, iterate, node: SEGMENTS, point: None }.limit(&formulation.mission.goal.as_ref()?.formula))
}

/// Those that a step could break. A relation that follows the phase, or the direction alone, is left to the mesh.
pub fn limits(formulation: &Formulation, iterate: &Iterate) -> Vec<Limit> {
    let is_averaged = |own: &Relation| matches!(own.treatment, Treatment::Linearized | Treatment::Throttle);
    let (mut limits, times) = (Vec::new(), iterate.times(formulation));
    for (index, Relation { span, formula, treatment, .. }) in
        formulation.mission.relations.iter().enumerate().filter(|own| is_averaged(own.1))
    {
        let site = |node: usize, point: Option<usize>| Site { formulation, iterate, node, point };
        if let Span::End(side) = span {
            limits.push(Limit { at_end: Some(index), ..site(side * SEGMENTS, None).limit(formula) });
        }
        let Some([from, to]) = span.window(times[0]) else { continue };
        // A flight passes only one point of the orbits of its ends.
        for node in usize::from(*treatment != Treatment::Throttle)..SEGMENTS {
            let inputs: [_; POINTS] = std::array::from_fn(|point| site(node, Some(point)).here());
            let excesses = inputs.map(|own| formula.at::<f64, 1>(&own)[0]);
            let is_even =
                *treatment != Treatment::Throttle && excesses.iter().all(|own| (own - excesses[0]).abs() < SAME_MARGIN);
            let is_near = |&point: &usize| {
                (from..=to).contains(&inputs[point][TIME])
                    && (*treatment == Treatment::Throttle || exceeds(excesses[point], -WATCHED))
            };
            limits.extend(
                (0..if is_even { 1 } else { POINTS })
                    .filter(is_near)
                    .map(|point| site(node, Some(point)).limit(formula)),
            );
        }
        if to >= times[1] && *treatment != Treatment::Throttle {
            limits.push(site(SEGMENTS, None).limit(formula));
        }
    }
    limits
}
