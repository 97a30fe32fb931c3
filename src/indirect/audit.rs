//! What is gathered along an extremal: its control, its switching function, and how well it keeps the conditions.

use super::equations::events::{Edge, shadow_surface, steepness};
use super::equations::hamiltonian::{
    COSTATES, MASS, MASS_COSTATE, Point, costate_unit, direction, field, hamiltonian, primer, switching, thrust_limit,
};
use super::equations::propagate::{Event, Step};
use super::equations::throttle::Throttle;
use crate::dynamics::ANGLE;
use crate::formulation::{BoundaryParameters, Formulation};
use crate::numerics::dual::Jet;
use crate::numerics::integrator::Interpolant;
use crate::numerics::real::{largest, part};
use crate::numerics::vector::{along, norm, scale};
use crate::trajectory::control::{Drive, Trajectory};
use crate::trajectory::initial_guess::Waypoint;
use crate::trajectory::recorder::Recorder;
use std::f64::consts::TAU;

/// The points of each step at which the throttle is compared with the switching function, with their weights in
/// Boole's rule.
const CHECKS: [f64; 5] = [7.0 / 90.0, 32.0 / 90.0, 12.0 / 90.0, 32.0 / 90.0, 7.0 / 90.0];
/// The drift of the Hamiltonian is measured against no smaller a term than this, below which it is all rounding.
const LEAST_TERM: f64 = 1e-3;

pub struct Audit<'a> {
    formulation: &'a Formulation<'a>,
    departure: f64,
    last_revolution: f64,
    longitude: f64,
    recorder: Recorder<'a>,
    /// The change of the Hamiltonian so far that neither an edge nor time accounts for, and its greatest size.
    drift: [f64; 2],
    /// The size of the largest term of the Hamiltonian.
    term: f64,
    /// The integral of the fast angle's costate over the last revolution, and that of one.
    phase_costate: [f64; 2],
    /// The most by which the switching function has the wrong sign.
    pub wrong: f64,
    pub curve: Vec<[f64; 2]>,
    /// The steepness below which a pass only grazes the shadow, and whether the last edge was that of such a pass.
    grazing: (f64, bool),
    /// What the engine could have taken off the cost during those passes.
    pub grazing_cost: f64,
    /// Both ends of each step.
    pub waypoints: Vec<Waypoint>,
    /// What the objective gains for a unit of slack in each of the user's relations.
    pub prices: Vec<f64>,
}

impl<'a> Audit<'a> {
    pub fn new(formulation: &'a Formulation<'a>, boundary: &BoundaryParameters, grazing: f64) -> Self {
        Self {
            formulation,
            departure: formulation.mission.schedule.times(&boundary.parameters)[0],
            last_revolution: boundary.longitudes[1] - TAU,
            recorder: Recorder::new(formulation, boundary),
            drift: [0.0; 2],
            term: LEAST_TERM,
            phase_costate: [0.0; 2],
            wrong: 0.0,
            curve: Vec::new(),
            grazing: (grazing, false),
            grazing_cost: 0.0,
            waypoints: Vec::new(),
            prices: vec![0.0; formulation.mission.relations.len()],
            longitude: boundary.longitudes[0],
        }
    }

    pub fn note(&mut self, step: &Step, inside: &Interpolant<14>) {
        let (formulation, &Step { span: [from, to], throttle, .. }) = (self.formulation, step);
        let has_clock = !formulation.mission.forces.are_steady();
        let time = |at: f64| formulation.independent.swap(at, &part(&inside.state(at), 0)).0;
        if let Some(Event::Edge(edge, _)) = step.event {
            let rate = shadow_surface(formulation, from, &step.start)
                .map(|shadow| shadow.at(formulation, from, &step.start).rate);
            self.grazing.1 = edge == Edge::Shadow
                && rate.is_some_and(|rate| steepness(formulation, from, &step.start, rate) < self.grazing.0);
        }
        if self.grazing.1 && !step.is_clear {
            let gain = thrust_limit(formulation, from, &step.start) * switching(formulation, from, &step.start);
            self.grazing_cost += gain.max(0.0) * (time(to) - time(from));
        }
        for (check, weight) in CHECKS.into_iter().enumerate() {
            let at = from + (to - from) * check as f64 / (CHECKS.len() - 1) as f64;
            let point = inside.state(at);
            let (value, (time, x)) =
                (switching(formulation, at, &point), formulation.independent.swap(at, &part(&point, 0)));
            let wrong = match throttle {
                Throttle::Off if step.is_clear => value.max(0.0),
                Throttle::Full => (-value).max(0.0),
                _ => 0.0,
            };
            self.wrong = largest([self.wrong, wrong]);
            if check % 2 == 0 && (check > 0 || self.curve.is_empty()) {
                self.curve.push([formulation.mission.units.days(time - self.departure), value]);
            }
            if x[ANGLE] > self.last_revolution {
                self.phase_costate[0] += weight * (to - from) * point[COSTATES + ANGLE];
                self.phase_costate[1] += weight * (to - from);
            }
            if step.face.is_some() {
                let pace = formulation.independent.swap(1.0, &part(&field(formulation, throttle, at, &point), 0)).0;
                let impulse =
                    weight * (to - from) * pace * thrust_limit(formulation, at, &point) * throttle.setting(value)
                        / point[MASS];
                let primer = primer(formulation, at, &point);
                formulation.add_prices(
                    at,
                    &part(&point, 0),
                    &primer,
                    impulse / costate_unit(formulation.mission),
                    &mut self.prices,
                );
            }
            if has_clock {
                self.drift[0] -= weight * (to - from) * self.change_by_time(throttle, at, &point);
            }
        }
        let end = inside.state(to);
        let [first, last] =
            [(from, &step.start), (to, &end)].map(|(at, point)| hamiltonian(formulation, throttle, at, point));
        self.drift[0] += last - first;
        self.drift[1] = largest(self.drift);
        self.term =
            largest([self.term, last, formulation.mission.engine.rating * norm(&primer(formulation, to, &end))]);
        self.record(step, inside);
        self.add_waypoint(throttle, from, &step.start);
        self.add_waypoint(throttle, to, &end);
    }

    fn add_waypoint(&mut self, throttle: Throttle, at: f64, point: &Point<f64>) {
        let (formulation, mass, unit) = (self.formulation, point[MASS], costate_unit(self.formulation.mission));
        let ((time, state), direction) =
            (formulation.cartesian(at, &part(point, 0)), direction(formulation, at, point));
        let thrust = thrust_limit(formulation, at, point) * throttle.setting(switching(formulation, at, point));
        let acceleration = along(&formulation.coordinates.control_axes(&state), &scale(&direction, thrust / mass));
        let [a, b, c, d, e, f] = formulation.coordinates.cartesian_costates(&state, &part(point, COSTATES));
        let costates =
            [a, b, c, d, e, f, point[MASS_COSTATE] * formulation.mission.engine.exhaust_speed].map(|own| own / unit);
        self.longitude = formulation.longitude_after(&state, self.longitude);
        self.waypoints.push(Waypoint { time, longitude: self.longitude, state, mass, acceleration, costates });
    }

    /// The rate at which the forces' dependence on time changes the Hamiltonian, by the independent variable.
    fn change_by_time(&self, throttle: Throttle, at: f64, point: &Point<f64>) -> f64 {
        let (formulation, mut moved) = (self.formulation, point.map(Jet::<f64, 1>::lift));
        let (time, x) = formulation.independent.swap(Jet::lift(at), &part(&moved, 0));
        let (later, state) = formulation.independent.swap(Jet::variable(time.value, 0), &x);
        moved[..MASS].copy_from_slice(&state);
        let pace = formulation.independent.swap(1.0, &part(&field(formulation, throttle, at, point), 0)).0;
        hamiltonian(formulation, throttle, later, &moved).slope[0] * pace
    }

    fn record(&mut self, &Step { span, throttle, face, .. }: &Step, inside: &Interpolant<14>) {
        let formulation = self.formulation;
        let locate = |at: f64, point: &Point<f64>| formulation.independent.swap(at, &part(point, 0));
        if throttle == Throttle::Off {
            return self.recorder.coast(locate(span[1], &inside.state(span[1])).0);
        }
        let drive = if throttle == Throttle::Full { Drive::FullThrust } else { Drive::Acceleration };
        self.recorder.burn(drive, span, |at| {
            let point = inside.state(at);
            let ((time, x), primer) = (
                locate(at, &point),
                if face.is_some() {
                    direction(&formulation.on(face), at, &point)
                } else {
                    primer(formulation, at, &point)
                },
            );
            if throttle == Throttle::Full {
                return (time, x, primer);
            }
            let thrust = thrust_limit(formulation, at, &point) * throttle.setting(switching(formulation, at, &point));
            (time, x, scale(&primer, thrust / point[MASS] / norm(&primer)))
        });
    }

    pub fn hamiltonian_drift(&self) -> f64 {
        self.drift[1] / self.term
    }

    pub fn mean_phase_costate(&self) -> f64 {
        self.phase_costate[0] / self.phase_costate[1].max(f64::MIN_POSITIVE)
    }

    pub fn finish(self, arrival: f64) -> Trajectory {
        self.recorder.finish(arrival)
    }
}
