//! The Jacobian of the shooting equations under each kind of condition, against differences.

use super::equations::events::Edge;
use super::equations::propagate::Event;
use super::equations::shooting::Shooting;
use super::equations::throttle::Law;
use super::roots::newton::LegRoot;
use super::shooter::Shooter;
use super::starts::division::{Contact, Structure, divide};
use super::starts::reference::Reference;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dogleg::Equations;
use crate::problem::Problem;
use crate::solve::settings::Settings;
use nalgebra::DVector;

const COSTATES: [f64; 7] = [0.9, 0.5, -0.3, 0.3, -0.1, 0.02, 0.05];
const STEP: f64 = 1e-6;
/// The transition matrix is of a lower order than the shot.
const AGREEMENT: f64 = 5e-5;

/// Checks three arcs over 9 radians from arbitrary costates, after `adapt`, and gives the events along them.
fn check(name: &str, changes: &[(&str, &str)], contact: bool, adapt: fn(&mut Shooting, &Reference)) -> Vec<Event> {
    let (problem, watch) = (Problem::open(name, changes).unwrap(), Settings::default().watch());
    let (formulation, mission) = (problem.formulation(), &problem.mission);
    let first = mission.schedule.departure[0].midpoint(mission.schedule.departure[1]);
    let times = [first, first + mission.schedule.durations(first)[0].max(9.0)];
    let states = mission.typical_states();
    let own = [DEPARTURE, ARRIVAL].map(|side| mission.ends[side].resting_parameters(&states[side], times[side]));
    let parameters = [mission.schedule.parameters_like(times), own.concat()].concat();
    let start = formulation.place(parameters.clone(), [0.0; 2]).longitudes[DEPARTURE];
    let boundary = formulation.place(parameters, [start, start + 9.0]);
    let shooter = Shooter { formulation, options: &problem.indirect, watch: &watch, effort: Default::default() };
    let system = Shooting { tolerance: 1e-13, law: Law::BangBang, ..shooter.equations(&boundary, 1, 1.0) };
    let x = DVector::from_vec([&COSTATES[..], &boundary.parameters].concat());
    let shots = system.residual(&x).unwrap().1;
    let root = LegRoot { system, x, shots };
    let (reference, mut model) = (Reference::of_root(&root), root.system.clone());
    adapt(&mut model, &reference);
    let contacts = Vec::from_iter(contact.then_some(Contact { sphere: 0, at: start + 2.0, multiplier: 0.1 }));
    let (system, x) = divide(&model, &reference, &Structure { arcs: 3, contacts }).unwrap();
    let (residual, shots) = system.residual(&x).unwrap();
    let jacobian = system.jacobian(&x, &residual, &shots).unwrap();
    for column in 0..x.len() {
        let unit = DVector::from_fn(x.len(), |row, _| f64::from(row == column));
        let [above, below] = [STEP, -STEP].map(|step| system.residual(&(&x + step * &unit)).unwrap().0);
        let difference = (above - below) / (2.0 * STEP);
        let error = jacobian.times(&unit) - &difference;
        assert!(error.amax() < AGREEMENT * difference.amax().max(1.0), "column {column}: {error} of {difference}");
    }
    shots.iter().flat_map(|shot| &shot.steps).filter_map(|step| step.event).collect()
}

const ECLIPSES: [(&str, &str); 3] =
    [("spacecraft.thrust_mn", "680"), ("transfer.time_of_flight_days", "1"), ("departure.epoch", "2030-03-12")];

#[test]
fn at_the_edges_of_the_shadow() {
    let events = check("gto-geo-eclipses", &ECLIPSES, false, |system, _| system.law = Law::Full);
    assert!(events.iter().filter(|event| matches!(event, Event::Edge(Edge::Shadow, _))).count() >= 2);
}

#[test]
fn at_the_edges_of_a_pass_that_grazes_the_shadow() {
    let events =
        check("gto-geo-eclipses", &ECLIPSES, false, |system, _| (system.law, system.grazing) = (Law::Full, 2.0));
    assert!(events.iter().any(|event| matches!(event, Event::Edge(Edge::Shadow, _))));
}

#[test]
fn at_forced_coasts_that_move_with_free_dates() {
    let changes = [
        ("transfer.time_of_flight_days", "[300, 900]"),
        ("transfer.coast_after_departure_days", "20"),
        ("transfer.coasts_days", "[[100, 130]]"),
    ];
    let events = check("earth-mars-2033", &changes, false, |system, _| system.law = Law::Full);
    assert!(events.iter().filter(|event| matches!(event, Event::Edge(Edge::Coast(_), _))).count() >= 3);
}

#[test]
fn at_a_contact_with_the_minimum_radius() {
    assert!(!check("earth-mars", &[("transfer.min_radius_km", "1e8")], true, |_, _| ()).is_empty());
}

#[test]
fn with_a_dry_mass_in_minimum_time() {
    let changes = [("objective", "min-time"), ("transfer.time_of_flight_days", ""), ("spacecraft.dry_mass_kg", "700")];
    assert!(!check("earth-mars", &changes, false, |system, _| system.conditions.has_dry_mass = true).is_empty());
}

#[test]
fn with_proximal_terms_on_the_switches() {
    let tie = |system: &mut Shooting, reference: &Reference| {
        system.switch_terms = Some(reference.switch_terms(0.1).located())
    };
    assert!(check("earth-mars", &[], false, tie).iter().any(|event| matches!(event, Event::Switch)));
}

#[test]
fn with_switches_at_nodes() {
    let tie = |system: &mut Shooting, reference: &Reference| {
        let mut terms = reference.switch_terms(0.1);
        terms.are_nodes = true;
        assert!(terms.places().count() >= 2);
        system.switch_terms = Some(terms);
    };
    assert!(check("earth-mars", &[], false, tie).is_empty());
}
