//! The phases of a flight, each as a flight of its own: a spiral about its body in axes that do not turn, and the cruise
//! as the problem has it.

use super::quantities::speed_unit;
use super::table::{Cell, Table};
use crate::astro::DAY_S;
use crate::dynamics::Forces;
use crate::dynamics::origin::Origin;
use crate::mission::Mission;
use crate::mission::centre::Centre;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE, End};
use crate::mission::model::CentralBody;
use crate::mission::units::Units;
use crate::numerics::vector::{angle_between, norm, split};
use crate::solve::solution::Solution;
use crate::trajectory::path::{Path, Sample, Stretch};
use std::f64::consts::TAU;
use std::sync::Arc;

pub struct Phase {
    /// The end that a spiral leaves or reaches. The cruise has none.
    pub side: Option<usize>,
    /// The centre, the units and the ends that its samples refer to. That of a spiral has no forces, and cannot be flown.
    pub mission: Mission,
    pub samples: Vec<Sample>,
    delta_v_km_s: f64,
}

/// None, unless the flight has a spiral about a body of its own.
pub fn phases(solution: &Solution) -> Vec<Phase> {
    let is_phased = solution.trajectory.as_ref().is_some_and(|trajectory| !trajectory.phases.is_empty());
    let Some(Ok(path)) = is_phased.then(|| solution.path()) else { return Vec::new() };
    path.stretches().iter().map(|stretch| Phase::new(&solution.problem.mission, &path, stretch)).collect()
}

impl Phase {
    fn new(whole: &Mission, path: &Path, stretch: &Stretch) -> Self {
        let samples = path.samples_in(stretch);
        let delta_v_km_s = samples.windows(2).map(|pair| delta_v_between(whole, &pair[0], &pair[1])).sum();
        let Some(origin) = stretch.origin.as_ref().map(Origin::inertial) else {
            return Self { side: None, mission: whole.clone(), samples, delta_v_km_s };
        };
        let units = Units { length_km: whole.units.length_km * origin.length, ..whole.units };
        let seen = |sample: &Sample| {
            let (state, time) = (whole.units.canonical(&sample.state()), path.mission_time(sample.time_s));
            let orbit = units.physical(&origin.of_problem(&state, time));
            let ((position_km, velocity_km_s), thrust_n) =
                (split(&orbit), origin.direction_of_problem(&sample.thrust_n, time));
            Sample { position_km, velocity_km_s, thrust_n, orbit, ..*sample }
        };
        let samples = Vec::from_iter(samples.iter().map(seen));
        let end = |sample: Sample| End {
            condition: BoundaryCondition::State(units.canonical(&sample.state())),
            excess_speed: 0.0,
        };
        let mission = Mission {
            units,
            centre: centre_at(whole, &origin),
            model: Arc::new(CentralBody { has_axis: true, is_phase: true }),
            forces: Forces(Vec::new()),
            ends: [samples[0], samples[samples.len() - 1]].map(end),
            about: Some(origin),
            ..whole.clone()
        };
        let side = if stretch.span_s[0] == 0.0 { DEPARTURE } else { ARRIVAL };
        Self { side: Some(side), mission, samples, delta_v_km_s }
    }

    pub fn name(&self) -> &'static str {
        self.side.map_or("cruise", |side| ["escape", "capture"][side])
    }

    /// What the titles of its figures start with.
    pub fn title(&self) -> String {
        let centre = self.mission.centre.label();
        self.side.map_or("Cruise".into(), |side| format!("{} {centre}", ["Escape from", "Capture at"][side]))
    }

    /// The angle that it sweeps about its own centre.
    pub fn revolutions(&self) -> f64 {
        let turns = self.samples.windows(2).map(|pair| angle_between(&pair[0].position_km, &pair[1].position_km));
        turns.sum::<f64>() / TAU
    }
}

/// A body that is not the problem's centre, in words.
pub fn body_name(origin: &Origin) -> String {
    if origin.is_planet() { origin.name.into() } else { format!("the {} primary", origin.name) }
}

/// The body of a spiral, whose surface is its minimum radius.
fn centre_at(whole: &Mission, origin: &Origin) -> Centre {
    let surface = whole.minimum_radii.iter().find(|sphere| match &sphere.planet {
        Some(planet) => planet.name == origin.name,
        None => origin.place() == Some(sphere.centre[0]),
    });
    Centre {
        name: Some(body_name(origin)),
        known: None,
        gm_km3_s2: whole.centre.gm_km3_s2 * origin.length.powi(3),
        radius_km: surface.map(|sphere| sphere.radius * whole.units.length_km),
        ..whole.centre.clone()
    }
}

/// By the rocket equation, at the exhaust speed that the engine has between two near samples.
fn delta_v_between(mission: &Mission, from: &Sample, to: &Sample) -> f64 {
    if to.mass_kg >= from.mass_kg {
        return 0.0;
    }
    let distance = norm(&from.position_km).midpoint(norm(&to.position_km)) / mission.units.length_km;
    let exhaust_speed = mission.engine.exhaust_speed / mission.engine.flow_factor(distance);
    exhaust_speed * mission.units.speed_km_s() * (from.mass_kg / to.mass_kg).ln()
}

pub fn phase_table(phases: &[Phase]) -> Table {
    let (unit, per_km_s) = speed_unit(phases.iter().map(|phase| phase.delta_v_km_s).sum());
    let row = |phase: &Phase| {
        let [start, end] = [0, phase.samples.len() - 1].map(|index| phase.samples[index].time_s / DAY_S);
        vec![
            Cell::text(phase.name()),
            Cell::text(phase.mission.centre.label()),
            Cell::Fixed(start, 4),
            Cell::Fixed(end - start, 4),
            Cell::Fixed(phase.revolutions(), 3),
            Cell::Fixed(per_km_s * phase.delta_v_km_s, 4),
        ]
    };
    let header = ["phase", "centre", "start (days)", "length (days)", "revolutions", &format!("delta-v ({unit})")];
    Table::new(&header, phases.iter().map(row))
}
