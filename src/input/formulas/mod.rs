//! Reads the user's formulas into a mission: `[[constraints]]`, `[[forces]]`, `maximize` and `minimize`.

mod constraints;
mod ends;
pub mod parameters;
mod scale;
mod scene;
mod text;

use super::file::section::Section;
use super::times::Times;
use crate::dynamics::forces::{AnyForce, Stated};
use crate::error::Error;
use crate::formula::compiled::{Inputs, MEAN, STATE, THRUST};
use crate::formula::names::Scene;
use crate::formula::parser::Parser;
use crate::formulation::aim::aim;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE};
use crate::mission::goal::{Gain, Goal};
use crate::mission::{Mission, Objective};
use crate::numerics::real::part;
use crate::numerics::vector::norm;
use constraints::Constraints;
use scene::MissionScene;
use text::{FIX_DEPARTURE, check_departure, located};

/// A force below this share of gravity at both ends is as faint as third bodies are.
const FAINT: f64 = 1e-4;
const GOAL_KEYS: [&str; 2] = ["maximize", "minimize"];

/// Whether formulas say what is wanted, so that a problem needs no `[arrival]`.
pub fn say_what_is_wanted(root: &Section) -> bool {
    !root.tables("constraints").is_empty() || GOAL_KEYS.iter().any(|stem| root.has(stem))
}

pub fn read_formulas(root: &Section, mission: &mut Mission, times: &mut Times) -> Result<(), Error> {
    parameters::check_names(root)?;
    if !say_what_is_wanted(root) && !root.has("forces") {
        return Ok(());
    }
    let (typical, mut scene) = (scale::typical_inputs(mission), MissionScene::new(root, mission, times));
    let forces = root
        .tables("forces")
        .iter()
        .map(|table| read_force(table, mission, &mut scene))
        .collect::<Result<Vec<_>, _>>()?;
    let mut read = Constraints { typical, statements: Vec::new(), relations: Vec::new(), pointing: Vec::new() };
    root.tables("constraints").iter().try_for_each(|table| read.read(root, table, mission, &mut scene))?;
    let duration = mission.schedule.durations(mission.schedule.departure[0])[1];
    let delta_v = (mission.engine.rating * duration).min(1.0);
    let at_arrival = mission.end_inputs(ARRIVAL, &mission.first_parameters([0.0, duration]), [1.0; 2]);
    let stem = root.one_of(&["objective", "maximize", "minimize"])?.filter(|stem| GOAL_KEYS.contains(stem));
    mission.goal = stem.map(|stem| read_goal(root, stem, &mut scene, &typical, &at_arrival, delta_v)).transpose()?;
    (mission.statements, mission.relations, mission.pointing) = (read.statements, read.relations, read.pointing);
    mission.objective = if mission.goal.is_some() { Objective::Formula } else { mission.objective };
    mission.forces.0.extend(forces);
    mission.schedule = times.schedule.scaled(mission.units.time_s);
    follow_mean_elements(mission);
    ends::check_ends(root, mission)?;
    mission.aim = aim(mission, delta_v, if mission.objective == Objective::MinTime { 0.0 } else { duration });
    Ok(())
}

/// Gives an arrival that is left out mean elements as its parameters, if formulas speak of those. In osculating ones they
/// would swing with its phase.
fn follow_mean_elements(mission: &mut Mission) {
    let mut formulas =
        mission.relations.iter().map(|own| &own.formula).chain(mission.goal.iter().map(|own| &own.formula));
    match &mut mission.ends[ARRIVAL].condition {
        BoundaryCondition::Orbit(orbit) if orbit.is_wholly_free() && formulas.any(|own| own.reads(MEAN[0].clone())) => {
            orbit.mean = mission.centre.canonical_zonals(&mission.units);
        }
        _ => {}
    }
}

fn read_force(table: &Section, mission: &Mission, scene: &mut dyn Scene) -> Result<AnyForce, Error> {
    const STEM: &str = "acceleration_m_s2";
    let mut parser = Parser::new(scene);
    let parts = parser
        .whole(table.text(STEM).ok_or_else(|| table.missing(STEM))?, 'v')
        .map_err(|fault| located(table, STEM, fault))?;
    let canonical = Vec::from_iter(
        parts.into_iter().map(|part| parser.builder.scale(part, mission.units.acceleration_m_s2().recip())),
    );
    let formula = parser.formula(&canonical);
    let at_departure = mission.end_inputs(DEPARTURE, &mission.first_parameters([0.0; 2]), [1.0; 2]);
    let is_faint = |inputs: &Inputs<f64>| norm(&formula.at(inputs)) * norm(&part(inputs, STATE)).powi(2) < FAINT;
    let is_faint = scale::typical_inputs(mission).iter().all(is_faint);
    match () {
        _ if formula.reads(THRUST) => {
            Err(table.invalid(STEM, "uses `thrust`, but a force acts whatever the engine does"))
        }
        _ if formula.reads_departure() => Err(table
            .invalid(STEM, "uses `days` or `first` of a departure that is free, which a force cannot follow")
            .help(FIX_DEPARTURE)),
        _ if !formula.all_at(&at_departure).iter().all(|part| part.is_finite()) => {
            Err(table.invalid(STEM, "has no finite value at the departure"))
        }
        _ => Ok(AnyForce::Stated(Stated { formula, is_faint, origin: None })),
    }
}

/// `delta_v` is the most that the engine can give.
fn read_goal(
    root: &Section,
    stem: &str,
    scene: &mut dyn Scene,
    typical: &[Inputs<f64>; 2],
    at_arrival: &Inputs<f64>,
    delta_v: f64,
) -> Result<Goal, Error> {
    let (text, mut parser) = (root.text(stem).unwrap_or_default(), Parser::new(scene));
    let value = parser.whole(text, 'n').map_err(|fault| located(root, stem, fault))?[0];
    let plain = parser.formula(&[value]);
    if plain.reads(THRUST) {
        return Err(root.invalid(stem, "uses `thrust`, which has no one value at the arrival"));
    }
    check_departure(root, root, stem, &plain, false)?;
    let ([reference], size) = (plain.at(at_arrival), scale::scale(&plain, typical) * delta_v);
    if !(reference.is_finite() && size.is_normal()) {
        return Err(root.invalid(
            stem,
            if reference.is_finite() {
                "does not change with the flight"
            } else {
                "has no finite value near the arrival"
            },
        ));
    }
    let gain = Gain { reference, unit: if stem == "maximize" { size } else { -size } };
    let cost = gain.write_cost(&mut parser.builder, value);
    Ok(Goal { text: text.into(), formula: parser.formula(&[cost, value]), gain })
}
