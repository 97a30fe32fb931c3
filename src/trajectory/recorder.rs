//! Turns a method's control, known as a function, into the arcs of a [`Trajectory`].

use super::control::{Arc, Axes, Drive, Phase, Trajectory};
use crate::dynamics::origin::Origin;

use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::end::DEPARTURE;
use crate::numerics::polynomial::{Polynomial, chebyshev_point};
use crate::numerics::real::largest;
use crate::numerics::vector::{along, norm, scale, split, sub};

/// The points of an arc's polynomial. Every other one makes the lower-order polynomial that is tried first.
const POINTS: usize = 9;
/// The shares of an arc at which the polynomial through all its points is checked. Each lies between two of those.
const CHECKS: [f64; 2] = [0.22, 0.6];
const MAX_HALVINGS: usize = 8;
/// So many more follow a direction as it swings round the axis of a cone.
const SWING_HALVINGS: usize = 14;
/// The canonical acceleration that rounding can leave in a control.
const ROUNDING: f64 = 1e-12;
/// An arc shorter than this share of the time flown has too few distinct times for more than a straight line.
const BRIEF: f64 = 1e-10;

/// The canonical time and the control vector at one value of a method's own independent variable.
pub type Reading = (f64, [f64; 3]);

pub struct Recorder<'a> {
    formulation: Formulation<'a>,
    trajectory: Trajectory,
    departure_time: f64,
    tolerance: f64,
}

impl<'a> Recorder<'a> {
    pub fn new(formulation: &Formulation<'a>, boundary: &BoundaryParameters) -> Self {
        let (state, departure_time) = formulation.mission.end(DEPARTURE, &boundary.parameters);
        let (position_km, velocity_km_s) = {
            split(
                &formulation
                    .mission
                    .problem_units()
                    .physical(&formulation.mission.state_to_problem(&state, departure_time)),
            )
        };

        let trajectory = Trajectory {
            delay_s: departure_time * formulation.mission.units.time_s,
            position_km,
            velocity_km_s,
            axes: match formulation.mission.held_in() {
                Some(held) => held.into(),
                None if formulation.coordinates.has_orbit_axes() => Axes::Rtn,
                None => Axes::Frame,
            },
            arcs: Vec::new(),
            launch_mass_kg: None,
            stops: Vec::new(),
            phases: Vec::new(),
        };
        let tolerance = formulation.mission.model.tolerances(boundary.sweep()).control;
        Self { formulation: *formulation, trajectory, departure_time, tolerance }
    }

    /// Adds a coast up to a time.
    pub fn coast(&mut self, until: f64) {
        let (start, end) = (self.trajectory.duration_s(), self.seconds(until));
        match self.trajectory.arcs.last_mut() {
            _ if end <= start => {}
            Some(last) if last.drive == Drive::Coast => last.time_s[1] = end,
            _ => self.trajectory.arcs.push(Arc { drive: Drive::Coast, time_s: vec![start, end], vectors: Vec::new() }),
        }
    }

    /// Adds a burn over `span`. `probe` gives the time, the coordinates, and the vector in the chart's control axes.
    pub fn burn(&mut self, drive: Drive, span: [f64; 2], probe: impl Fn(f64) -> (f64, [f64; 6], [f64; 3])) {
        let (formulation, axes) = (self.formulation, self.trajectory.axes);
        let unit = self.unit(drive);
        let read = |at: f64| {
            let (time, x, mut vector) = probe(at);
            if axes == Axes::Frame {
                let control_axes = formulation.coordinates.control_axes(&formulation.coordinates.cartesian_of(&x));
                vector = formulation.frame.vector_to_parent(&along(&control_axes, &vector));
            }
            (time, scale(&vector, unit))
        };
        self.fit(
            drive,
            span,
            &read,
            MAX_HALVINGS + if formulation.mission.pointing.is_empty() { 0 } else { SWING_HALVINGS },
        );
    }

    /// Adds a burn at full thrust up to a time, in one direction: of the orbit's axes or of the working frame, as the
    /// mission holds it.
    pub fn hold(&mut self, until: f64, direction: [f64; 3]) {
        let is_inertial = self.trajectory.axes == Axes::Frame;
        let vector = if is_inertial { self.formulation.frame.vector_to_parent(&direction) } else { direction };
        let (start, end) = (self.trajectory.duration_s(), self.seconds(until));
        match self.trajectory.arcs.last_mut() {
            _ if end <= start => {}
            Some(last) if last.vectors == [vector; 2] => last.time_s[1] = end,
            _ => self.trajectory.arcs.push(Arc {
                drive: Drive::FullThrust,
                time_s: vec![start, end],
                vectors: vec![vector; 2],
            }),
        }
    }

    /// The trajectory, made to end at exactly this time.
    pub fn finish(mut self, arrival_time: f64) -> Trajectory {
        let end = self.seconds(arrival_time);
        while self.trajectory.arcs.pop_if(|arc| arc.time_s[0] >= end).is_some() {}
        if let Some(last) = self.trajectory.arcs.last_mut() {
            let (start, stretch) =
                (last.time_s[0], (end - last.time_s[0]) / (last.time_s[last.time_s.len() - 1] - last.time_s[0]));
            last.time_s.iter_mut().for_each(|time| *time = start + (*time - start) * stretch);
        }
        let phase = |origin: &Origin| Phase { centre: origin.name.into(), span_s: [0.0, self.trajectory.duration_s()] };
        Trajectory { phases: self.formulation.mission.about.iter().map(phase).collect(), ..self.trajectory }
    }

    fn fit(&mut self, drive: Drive, [from, to]: [f64; 2], read: &impl Fn(f64) -> Reading, halvings: usize) {
        let at = |fraction: f64| read(from + fraction * (to - from));
        let readings: Vec<_> = (0..POINTS).map(|i| at(chebyshev_point(i, POINTS))).collect();
        let (first, last) = (readings[0], readings[POINTS - 1]);
        if self.seconds(last.0) - self.trajectory.duration_s() <= BRIEF * self.seconds(last.0) {
            return self.push(drive, &[first, last]);
        }
        let allowed = self.tolerance * largest(readings.iter().map(|reading| norm(&reading.1)));
        // A shape's thrust is what is left of terms of order one, so a faint one is mostly their rounding.
        let allowed = allowed.max(ROUNDING * self.unit(drive));
        let matches = |points: &[Reading], checks: &[Reading]| {
            let (times, vectors): (Vec<_>, Vec<_>) = points.iter().copied().unzip();
            let polynomial = Polynomial::through(&times, &vectors);
            checks.iter().all(|(time, vector)| norm(&sub(&polynomial.at(*time), vector)) <= allowed)
        };
        let fewer: Vec<_> = readings.iter().copied().step_by(2).collect();
        if matches(&fewer, &readings) {
            self.push(drive, &fewer);
        } else if halvings == 0 || matches(&readings, &CHECKS.map(at)) {
            self.push(drive, &readings);
        } else {
            let middle = 0.5 * (from + to);
            self.fit(drive, [from, middle], read, halvings - 1);
            self.fit(drive, [middle, to], read, halvings - 1);
        }
    }

    /// Adds an arc, its times stretched over the rounding gap to the arc before it.
    fn push(&mut self, drive: Drive, readings: &[Reading]) {
        let (first, last) = (readings[0].0, readings[readings.len() - 1].0);
        let (start, end) = (self.trajectory.duration_s(), self.seconds(last));
        let time_s: Vec<_> =
            readings.iter().map(|(time, _)| start + (time - first) / (last - first) * (end - start)).collect();
        if time_s.is_sorted_by(|a, b| a < b) {
            self.trajectory.arcs.push(Arc {
                drive,
                time_s,
                vectors: readings.iter().map(|reading| reading.1).collect(),
            });
        }
    }

    /// The stored size of a canonical vector.
    fn unit(&self, drive: Drive) -> f64 {
        if drive == Drive::Acceleration { self.formulation.mission.units.acceleration_m_s2() } else { 1.0 }
    }

    fn seconds(&self, time: f64) -> f64 {
        (time - self.departure_time) * self.formulation.mission.units.time_s
    }
}
