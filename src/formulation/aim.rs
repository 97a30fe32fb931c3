//! Where a first guess should end, when formulas and not elements say what is wanted of the arrival.
//!
//! The free elements are moved by least steps onto the constraints there, and down the goal's cost for as far as the
//! engine reaches. That gives the guess its delta-v and its revolutions.

use super::line::Line;
use super::{Formulation, IndependentVariable};
use crate::dynamics::Coordinates;
use crate::formula::compiled::{Formula, THRUST};
use crate::mission::Mission;
use crate::mission::bounds::Bounds;
use crate::mission::constraint::Span;
use crate::mission::end::{ARRIVAL, BoundaryCondition};
use nalgebra::DVector;

/// The steps down the goal's cost, and those towards the constraints after each.
const GOAL_STEPS: usize = 30;
const PROJECTIONS: usize = 12;
/// The longest step of an element, and that of the forward differences, which lead off a kink.
const MAX_STEP: f64 = 0.2;
const DIFFERENCE: f64 = 1e-6;
/// The share of the engine's delta-v that the guess uses for a goal.
const REACH: f64 = 0.7;

/// The change of the arrival's parameters, for an engine that can give this delta-v in this time.
pub fn aim(mission: &Mission, delta_v: f64, duration: f64) -> Vec<f64> {
    let is_asked = mission.goal.is_some() || !mission.relations.is_empty();
    if !(is_asked && matches!(mission.ends[ARRIVAL].condition, BoundaryCondition::Orbit(_))) {
        return Vec::new();
    }
    let first = DVector::from(mission.first_parameters([0.0, duration]));
    let formulation = Formulation::new(mission, Coordinates::Equinoctial, IndependentVariable::Time);
    let cost = |parameters: &DVector<f64>| {
        Line::new(&formulation, &formulation.place(parameters.as_slice().into(), [0.0; 2])).likely_orbit_change()
    };
    let (mut parameters, step) = (projected(mission, first.clone()), MAX_STEP * delta_v);
    for goal in mission.goal.iter().cycle().take(GOAL_STEPS) {
        let (before, slopes) = slopes(mission, &goal.formula, &parameters);
        let next = projected(mission, &parameters - slopes.normalize() * step);
        if !(value(mission, &goal.formula, &next) < before && cost(&next) < REACH * delta_v) {
            break;
        }
        parameters = next;
    }
    (parameters - first).as_slice()[mission.parameters_of(ARRIVAL)].to_vec()
}

fn value(mission: &Mission, formula: &Formula, parameters: &DVector<f64>) -> f64 {
    formula.at::<f64, 1>(&mission.end_inputs(ARRIVAL, parameters.as_slice(), [1.0; 2]))[0]
}

/// A formula's value, and its slopes by the arrival's elements. The phase is left to the search over the counts.
fn slopes(mission: &Mission, formula: &Formula, parameters: &DVector<f64>) -> (f64, DVector<f64>) {
    let (here, own, mut slopes) =
        (value(mission, formula, parameters), mission.parameters_of(ARRIVAL), parameters * 0.0);
    for index in own.start..own.end - usize::from(mission.ends[ARRIVAL].has_free_phase()) {
        let mut moved = parameters.clone();
        moved[index] += DIFFERENCE;
        slopes[index] = (value(mission, formula, &moved) - here) / DIFFERENCE;
    }
    (here, slopes)
}

/// Kaczmarz's method: onto each broken constraint in turn.
fn projected(mission: &Mission, mut parameters: DVector<f64>) -> DVector<f64> {
    let applies = |span: Span| span == Span::End(ARRIVAL) || matches!(span, Span::During([_, f64::INFINITY]));
    let relations = mission.relations.iter().filter(|own| applies(own.span) && !own.formula.reads(THRUST));
    for relation in std::iter::repeat_n(relations, PROJECTIONS).flatten() {
        let (excess, slopes) = slopes(mission, &relation.formula, &parameters);
        if excess > 0.0 && slopes.norm() > DIFFERENCE.sqrt() {
            parameters -= slopes.normalize() * (excess / slopes.norm()).min(MAX_STEP);
        }
        Bounds::project(&mission.bounds(), parameters.as_mut_slice());
    }
    Bounds::project(&mission.bounds(), parameters.as_mut_slice());
    parameters
}
