//! The indirect method: shooting on the state and costate equations of Pontryagin's principle.

mod conditions;
mod continuation;
pub mod extremal;
mod hamiltonian;
mod kernels;
mod polish;
mod propagate;
mod shooting;
mod starts;
mod stated_starts;
#[cfg(test)]
mod tests;
mod throttle;

use crate::dynamics::Coordinates;
use crate::formulation::options::{IndirectOptions, Shooting, Start};
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::mission::Objective;
use crate::numerics::random::Random;
use crate::numerics::real::part;
use crate::trajectory::initial_guess::{InitialGuess, Waypoint};
use crate::watch::Watch;
use continuation::{Continuation, Patience};
use extremal::Extremal;
use hamiltonian::{COSTATES, MASS, MASS_COSTATE, Point, costate_unit};
use nalgebra::DVector;
use starts::Unknowns;

/// The smoothings at which to enter the continuation from the duals, in the order that they are tried.
const ENTRIES: [f64; 3] = [0.01, 0.1, 1.0];
/// Beyond so many revolutions single shooting is too sensitive to be worth a try.
const SINGLE_SHOOTING_REVOLUTIONS: f64 = 40.0;
/// The least number of arcs of multiple shooting.
const LEAST_ARCS: usize = 4;

#[derive(Clone, Copy)]
pub struct Shooter<'a> {
    pub formulation: Formulation<'a>,
    pub options: &'a IndirectOptions,
    pub watch: &'a Watch,
}

/// The outcome of one start.
pub struct Attempt {
    pub extremal: Option<Extremal>,
    pub iterations: usize,
}

impl Shooter<'_> {
    fn continuation<'a>(&'a self, boundary: &'a BoundaryParameters, joints: Vec<f64>) -> Continuation<'a> {
        let times = self.formulation.mission.schedule.times(&boundary.parameters);
        let whole = if self.formulation.independent == IndependentVariable::Longitude {
            times[1] - times[0]
        } else {
            boundary.sweep()
        };
        let phase_size = (whole / ((joints.len() + 1) as f64).sqrt()).max(1.0);
        let dates = if self.formulation.mission.objective == Objective::MinFuel {
            self.formulation.mission.parameters_of(0).start
        } else {
            0
        };
        let held = boundary.parameters[..dates].iter().copied().enumerate().collect();
        Continuation { shooter: self, boundary, joints, unknowns: Unknowns::Costates, phase_size, iterations: 0, held }
    }

    /// The independent variable and the point of a waypoint.
    fn point(&self, waypoint: &Waypoint) -> (f64, Point<f64>) {
        let (formulation, unit) = (&self.formulation, costate_unit(self.formulation.mission));
        let x = formulation.coordinates_of(&waypoint.state, waypoint.longitude);
        let ((at, state), mut point) = (formulation.independent.swap(waypoint.time, &x), [waypoint.mass; 14]);
        point[..MASS].copy_from_slice(&state);
        let costates = formulation.coordinates.costates_of_cartesian(&x, &part(&waypoint.costates, 0));
        point[COSTATES..MASS_COSTATE].copy_from_slice(&costates.map(|costate| costate * unit));
        point[MASS_COSTATE] = waypoint.costates[6] * unit / formulation.mission.engine.exhaust_speed;
        (at, point)
    }

    /// The attempt that divides an initial guess into so many arcs, and its first unknowns.
    fn divide<'a>(&'a self, initial: &'a InitialGuess, arcs: usize) -> (Continuation<'a>, DVector<f64>) {
        let segments = initial.waypoints.len() - 1;
        let arcs = arcs.min(segments);
        let points: Vec<_> = (0..arcs).map(|arc| self.point(&initial.waypoints[arc * segments / arcs])).collect();
        let continuation = self.continuation(&initial.boundary, points[1..].iter().map(|point| point.0).collect());
        let shooting = continuation.shooting(propagate::Law::BangBang, 1.0);
        let joints = points[1..].iter().flat_map(|(_, point)| (0..14).map(|i| point[i] / shooting.size(i)));
        let x = points[0].1[COSTATES..].iter().chain(&initial.boundary.parameters).copied().chain(joints).collect();
        (continuation, DVector::from_vec(x))
    }

    /// Starts from the costates of an initial guess, by ever more patient ways, until one gives an extremal that `is_wanted`.
    /// Failing that, it gives the last extremal that it met.
    pub fn refine(&self, initial: &InitialGuess, is_wanted: &dyn Fn(&Extremal) -> bool) -> Attempt {
        let (options, revolutions) = (self.options, initial.boundary.revolutions());
        let model = &self.formulation.mission.model;
        let (is_unstable, many) =
            (model.is_unstable(), model.shooting_arcs(revolutions, initial.waypoints.len()).max(LEAST_ARCS));
        let (quick, patient) = match options.shooting {
            Some(Shooting::Single) => (1, 1),
            None if revolutions <= SINGLE_SHOOTING_REVOLUTIONS && !is_unstable => (1, many),
            _ => (many, many),
        };
        let mut ways = Vec::new();
        if let Some(first) = options.first_smoothing {
            ways.push((patient, first, Patience::Stage));
        } else if self.formulation.mission.objective == Objective::MinTime {
            ways.extend([(quick, 0.0, Patience::Stage), (patient, 0.0, Patience::Search)]);
        } else {
            ways.extend((options.last_smoothing == 0.0).then_some((quick, 0.0, Patience::Glance)));
            ways.extend((quick != patient).then_some((quick, ENTRIES[0], Patience::Glance)));
            ways.extend(ENTRIES.map(|smoothing| (patient, smoothing, Patience::Stage)));
        }
        let mut attempt = Attempt { extremal: None, iterations: 0 };
        for (arcs, smoothing, patience) in ways {
            let ((mut continuation, x), smoothing) =
                (self.divide(initial, arcs), smoothing.max(options.last_smoothing));
            continuation.iterations = attempt.iterations;
            let root = continuation.stage(smoothing, x, patience);
            let has_descended = root.is_some() && smoothing > 0.0 && arcs == patient;
            let extremal = root.and_then(|root| continuation.descend(smoothing, root, is_wanted));
            attempt = Attempt { extremal: extremal.or(attempt.extremal), iterations: continuation.iterations };
            // A smoother entry would only lead down the same path again.
            if has_descended || attempt.extremal.as_ref().is_some_and(is_wanted) || self.watch.is_over() {
                break;
            }
        }
        attempt
    }

    /// Starts from drawn costates, by single shooting.
    pub fn search(&self, boundary: &BoundaryParameters, start: Start, random: &mut Random) -> Attempt {
        let options = self.options;
        let smoothing = options.first_smoothing.unwrap_or(1.0).max(options.last_smoothing);
        // The unmapped transformation belongs to Cartesian coordinates, so its first problem is solved in them.
        let cartesian = Formulation {
            coordinates: Coordinates::Cartesian,
            independent: IndependentVariable::Time,
            ..self.formulation
        };
        let start = if start == Start::Act && !self.formulation.coordinates.has_angle() { Start::Mact } else { start };
        let first = if start == Start::Act { Shooter { formulation: cartesian, ..*self } } else { *self };
        let (unknowns, drawn) = starts::draw(&first.formulation, boundary, start, options, random);
        let mut opening = Continuation { unknowns, ..first.continuation(boundary, Vec::new()) };
        let x = DVector::from_vec([&drawn[..], &boundary.parameters].concat());
        let Some(mut root) = opening.stage(smoothing, x, Patience::Search) else {
            return Attempt { extremal: None, iterations: opening.iterations };
        };
        let mut costates = unknowns.costates(&part(root.x.as_slice(), 0));
        if start == Start::Act {
            let x = self.formulation.timed_end(0, &root.x.as_slice()[7..], boundary.longitudes[0]).1;
            let mapped = self.formulation.coordinates.costates_of_cartesian(&x, &part(&costates, 0));
            costates[..6].copy_from_slice(&mapped);
        }
        root.x.as_mut_slice()[..7].copy_from_slice(&costates);
        let mut continuation =
            Continuation { iterations: opening.iterations, ..self.continuation(boundary, Vec::new()) };
        let root = continuation.stage(smoothing, root.x, Patience::Glance);
        let extremal =
            root.and_then(|root| continuation.descend(smoothing, root, &|extremal| extremal.flaw().is_none()));
        Attempt { extremal, iterations: continuation.iterations }
    }
}
