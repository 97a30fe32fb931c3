//! From or to an orbit about a planet: a cruise that knows no planet's gravity, with a spiral patched on at each such end.
//!
//! The cruise is cut where it crosses the edge of a spiral's phase. Of many spirals that take the time which is left, the
//! one that crosses that edge most nearly in the cruise's direction is taken.

use super::connections::paths::{MASS, Side, Trunk, at};
use super::second_try::rough_runs;
use super::source::{Context, Source, Starts};
use crate::astro::ephemeris::{Ephemeris, Motion};
use crate::astro::frame::Frame;
use crate::dynamics::Forces;
use crate::dynamics::engine::{Engine, Limited};
use crate::dynamics::origin::Origin;
use crate::formulation::legs::Legs;
use crate::mission::calendar::Calendar;
use crate::mission::end::{ARRIVAL, BoundaryCondition, DEPARTURE};
use crate::mission::schedule::Schedule;
use crate::mission::spiral::Spiral;
use crate::mission::track::Track;
use crate::mission::units::Units;
use crate::mission::{Mission, Objective};
use crate::numerics::random::Random;
use crate::numerics::real::part;
use crate::numerics::vector::{angle_between, ease, norm, split};
use crate::problem::Problem;
use crate::solve::direct::Direct;
use crate::solve::finishing::finish::conclude;
use crate::solve::phased;
use crate::solve::solution::{OUT_OF_REACH, Solution};
use crate::solve::tour::Tours;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use rayon::prelude::*;
use std::sync::Arc;

/// The spirals that are drawn at each end, and the steps by which their duty is fitted to their time.
const DRAWS: u64 = 32;
const DUTY_STEPS: usize = 6;
/// Whether there is a path to start from depends on the spirals that are drawn, so they are drawn up to so many times.
const MAX_PATCHES: u64 = 4;
/// The canonical time over which the cruise is bent to meet a spiral, in which the Sun hardly changes that offset.
const BEND_TIME: f64 = 1.0;

pub struct Escapes;

impl Source for Escapes {
    fn name(&self) -> &'static str {
        "a cruise with spirals"
    }

    fn applies(&self, problem: &Problem, _: &Context) -> bool {
        problem.mission.orbits_a_planet()
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let (spirals, frame) = (direct.problem.mission.spirals(), direct.setup.formulation.frame);
        let given = context.warm_start.filter(|start| start.is_fitted).map(|start| in_problem(&frame, &start.initial));
        let is_searched = !context.is_local || given.is_none();
        let mut solution = Solution::not_found(direct.problem, direct.method, OUT_OF_REACH.into());
        for seed in (0..MAX_PATCHES).map(|more| context.seed.wrapping_add(more)) {
            let own = is_searched.then(|| patched(direct, &Context { seed, ..*context }, &spirals)).flatten();
            let paths = Vec::from_iter(given.iter().cloned().chain(own));
            if !paths.is_empty() {
                solution = phased::solve(direct, &spirals, &paths, Vec::new());
            }
            if solution.scvx.is_some() || !is_searched || direct.setup.watch.is_late() {
                break;
            }
        }
        Starts { solution: Some(solution), ..Starts::default() }
    }
}

fn in_problem(frame: &Frame, initial: &InitialGuess) -> Vec<Waypoint> {
    let turned = |own: &Waypoint| Waypoint {
        state: frame.state_to_parent(&own.state),
        acceleration: frame.vector_to_parent(&own.acceleration),
        ..*own
    };
    initial.waypoints.iter().map(turned).collect()
}

/// The whole path, unless the spirals leave no cruise that can be found.
fn patched(direct: &Direct, context: &Context, spirals: &[Option<Spiral>; 2]) -> Option<Vec<Waypoint>> {
    let mission = &direct.problem.mission;
    let alone = [DEPARTURE, ARRIVAL].map(|side| Some(Alone::new(mission, side, spirals[side].as_ref()?, context.seed)));
    let quickest = |side: usize, mass: f64| alone[side].as_ref().map_or(Some((0.0, 1.0)), |own| own.taken(mass, 1.0));
    let (escape, kept) = quickest(DEPARTURE, 1.0)?;
    let path = cruise(direct, context, [escape, quickest(ARRIVAL, kept)?.0], kept)?;
    let [first, last] = phased::beyond_spirals(spirals, &path)?;
    let mut path = path.get(first..=last)?.to_vec();
    let links = [*path.first()?, *path.last()?];
    let (capture, schedule) = (quickest(ARRIVAL, links[ARRIVAL].mass)?.0, &mission.schedule);
    let spare = schedule.duration[1] - (links[ARRIVAL].time - links[DEPARTURE].time);
    let stretch = if mission.objective == Objective::MinTime { 1.0 } else { (spare / (escape + capture)).max(1.0) };
    let longest = |side: usize| spirals[side].as_ref().map_or(0.0, |own| own.longest);
    let departure = (links[DEPARTURE].time - (escape * stretch).min(longest(DEPARTURE))).max(schedule.departure[0]);
    let rest = if stretch > 1.0 { longest(ARRIVAL) } else { capture };
    let ends = schedule.times(&schedule.parameters_like([departure, links[ARRIVAL].time + rest]));
    let mut own = [Vec::new(), Vec::new()];
    for (side, alone) in alone.iter().enumerate().filter_map(|(side, own)| Some((side, own.as_ref()?))) {
        own[side] = alone.waypoints(&links[side], ends[side])?;
        let (joint, index) = (own[side].pop()?, side * (path.len() - 1));
        bend(&mut path, &links[side], &joint, links[ARRIVAL].time - links[DEPARTURE].time);
        // So far from the planet, the cruise's thrust across the spiral's plane could stop its longitude.
        path[index].acceleration = joint.acceleration;
    }
    let [escape, capture] = own;
    Some(escape.into_iter().chain(path).chain(capture.into_iter().rev()).collect())
}

/// Moves a cruise of some duration so that one of its ends is in another state, and less so further from that end.
fn bend(path: &mut [Waypoint], from: &Waypoint, to: &Waypoint, duration: f64) {
    for own in path {
        let (since, change) = (own.time - from.time, |i: usize| to.state[i] - from.state[i]);
        let moved = std::array::from_fn(|i| own.state[i] + change(i) + if i < 3 { since * change(i + 3) } else { 0.0 });
        own.state = ease(&moved, &own.state, since.abs() / BEND_TIME.min(0.5 * duration));
    }
}

/// The best path between the planets themselves that leaves the spirals these times, with the mass that the escape keeps.
fn cruise(direct: &Direct, context: &Context, [escape, capture]: [f64; 2], kept: f64) -> Option<Vec<Waypoint>> {
    let (mut problem, whole) = (direct.problem.clone(), &direct.problem.mission);
    let (mission, Schedule { departure, duration, arrival }) = (&mut problem.mission, whole.schedule);
    let duration = duration.map(|time| (time - escape - capture).max(0.0));
    mission.schedule =
        Schedule::new(departure.map(|time| time + escape), duration, arrival.map(|time| time - capture), 0.0)?;
    for end in &mut mission.ends {
        if let Some(planet) = end.planet().cloned() {
            let ephemeris = Ephemeris::Model(Arc::new(Planet(planet, whole.units))).into();
            end.condition = BoundaryCondition::Body(Track { ephemeris, origin: 0.0, units: whole.units });
        }
    }
    mission.engine.rating /= if mission.engine.limited == Limited::Acceleration { 1.0 } else { kept };
    mission.minimum_radii.retain(|sphere| sphere.planet.is_none());
    (mission.forces, mission.dry_mass, mission.goal) = (Forces::default(), 0.0, None);
    (mission.statements, mission.relations, mission.pointing) = Default::default();
    mission.objective = if whole.objective == Objective::MinTime { whole.objective } else { Objective::MinFuel };
    if let Some(tour) = mission.tour.as_mut().map(Arc::make_mut) {
        tour.calendar = Calendar::of_phases(&mission.schedule, 1)?;
    }
    problem.legs = Legs::of(&problem.mission);
    let (direct, context) = (&direct.of(&problem), &Context { warm_start: None, is_local: false, ..*context });
    let solution = match problem.legs {
        Some(_) => Tours.starts(direct, context).solution?,
        None => conclude(direct, rough_runs(direct, context)),
    };
    let (units, delay_s) = (&whole.units, solution.trajectory.as_ref()?.delay_s);
    let waypoint = |row: [f64; 11]| Waypoint {
        time: (delay_s + row[0]) / units.time_s,
        state: units.canonical(&part(&row, 1)),
        mass: kept * row[7] / units.mass_kg,
        acceleration: part::<_, 3>(&row, 8).map(|force_n| force_n / (row[7] * units.acceleration_m_s2())),
        ..Waypoint::default()
    };
    Some(solution.path().ok()?.samples().iter().map(|sample| waypoint(sample.columns())).collect())
}

/// An origin as an ephemeris whose epoch zero is the mission's.
#[derive(Debug)]
struct Planet(Origin, Units);

impl Motion for Planet {
    fn state(&self, epoch: f64) -> [f64; 6] {
        self.1.physical(&self.0.state(epoch / self.1.time_s))
    }
}

/// A spiral about its planet alone, with the engine as it is at that planet's distance from the Sun.
struct Alone<'a> {
    phase: Mission,
    side: usize,
    spiral: &'a Spiral,
    seed: u64,
}

impl<'a> Alone<'a> {
    fn new(whole: &Mission, side: usize, spiral: &'a Spiral, seed: u64) -> Self {
        let mut phase = Mission { forces: Forces::default(), ..spiral.phase(whole.clone()) };
        phase.ends[side].condition =
            BoundaryCondition::Seen { origin: spiral.origin.clone(), end: whole.ends[side].clone().into() };
        let (engine, distance) = (&phase.engine, norm(&split(&spiral.origin.state(0.0)).0));
        if engine.limited != Limited::Acceleration {
            let exhaust_speed = engine.exhaust_speed / engine.flow_factor(distance);
            phase.engine = Engine { rating: engine.thrust(distance, 1.0), limited: Limited::Thrust, exhaust_speed };
        }
        Self { phase, side, spiral, seed }
    }

    fn flown(&self, mass: f64, duty: f64, draw: u64) -> Option<(Side<'_>, Trunk)> {
        let side =
            Side { mission: &self.phase, side: self.side, spiral: Some(self.spiral), mass, duty, is_planar: true };
        Some((side, side.trunk(&mut Random::new(self.seed, draw))?))
    }

    /// The time that it takes from a mass at the orbit, and the share of that which it has at the edge.
    fn taken(&self, mass: f64, duty: f64) -> Option<(f64, f64)> {
        let (_, Trunk { steps, opening, .. }) = self.flown(mass, duty, 0)?;
        Some((opening, at(&steps, opening).inside.state(opening)[MASS] / mass))
    }

    /// The spiral from the time of the mission's end to that of a point of the cruise.
    fn waypoints(&self, link: &Waypoint, end: f64) -> Option<Vec<Waypoint>> {
        let (origin, mut duty, mut mass) =
            (&self.spiral.origin, 1.0, if self.side == DEPARTURE { 1.0 } else { link.mass });
        for _ in 0..DUTY_STEPS {
            let (time, share) = self.taken(mass, duty)?;
            duty = (duty * time / (link.time - end).abs()).min(1.0);
            mass = if self.side == DEPARTURE { 1.0 } else { link.mass / share };
        }
        let heading = split(&origin.of_problem(&link.state, link.time)).1;
        let astray = |trunk: &Trunk| {
            let turn = angle_between(&part(&at(&trunk.steps, trunk.opening).inside.state(trunk.opening), 3), &heading);
            turn + (trunk.opening / (link.time - end).abs()).ln().abs()
        };
        let drawn =
            (0..DRAWS).into_par_iter().filter_map(|draw| Some((astray(&self.flown(mass, duty, draw)?.1), draw)));
        let (side, trunk) = self.flown(mass, duty, drawn.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?.1)?;
        let placed = |own: Waypoint| {
            let time = end + (link.time - end) * own.time / trunk.opening;
            let acceleration = origin.vector_to_problem(&own.acceleration, time);
            Waypoint { time, state: origin.to_problem(&own.state, time), acceleration, ..own }
        };
        Some(side.waypoints(&trunk.steps, trunk.opening).into_iter().map(placed).collect())
    }
}
