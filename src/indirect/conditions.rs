//! The conditions at the two ends: the arrival state, a free final mass, and transversality for each free parameter.

use super::hamiltonian::{COSTATES, MASS, MASS_COSTATE, Point, hamiltonian, switching};
use super::propagate::Law;
use crate::formulation::Formulation;
use crate::mission::Objective;
use crate::mission::bounds::Bounds;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::Jet;
use crate::numerics::real::Real;

/// The ends of one problem, whose longitudes lie near the given ones.
#[derive(Clone, Copy)]
pub struct Conditions<'a> {
    pub formulation: &'a Formulation<'a>,
    pub longitudes: [f64; 2],
    pub law: Law,
    /// Parameters that are held at a value, in place of their conditions.
    pub held: &'a [(usize, f64)],
}

impl Conditions<'_> {
    /// The independent variable and the states of an end.
    pub fn end<T: Real>(&self, side: usize, parameters: &[T]) -> (T, [T; 6]) {
        let (time, x) = self.formulation.timed_end(side, parameters, self.longitudes[side]);
        self.formulation.independent.swap(time, &x)
    }

    /// The independent variable and the whole point at departure.
    pub fn start<T: Real>(&self, costates: &[T], parameters: &[T]) -> (T, Point<T>) {
        let (at, state) = self.end(DEPARTURE, parameters);
        let mut point = [T::constant(1.0); 14];
        point[..MASS].copy_from_slice(&state);
        point[COSTATES..].copy_from_slice(costates);
        (at, point)
    }

    /// The derivative of the cost by each parameter, given the points at the two ends.
    pub fn cost_slopes<T: Real>(&self, parameters: &[T], ends: [(T, &Point<T>); 2]) -> Vec<T> {
        let (formulation, mission) = (self.formulation, self.formulation.mission);
        let running = if mission.objective == Objective::MinTime { mission.engine.rating } else { 0.0 };
        let energies = ends.map(|(at, point)| {
            hamiltonian(
                formulation,
                self.law.throttle(formulation, switching(formulation, at, point).value()),
                at,
                point,
            ) + running
        });
        let slope = |index: usize| {
            let mut moved: Vec<_> = parameters.iter().map(|&parameter| Jet::<T, 1>::lift(parameter)).collect();
            moved[index] = Jet::variable(parameters[index], 0);
            let [departure, arrival] = [DEPARTURE, ARRIVAL].map(|side| {
                let (time, x) = formulation.timed_end(side, &moved, self.longitudes[side]);
                (0..6).fold(-energies[side] * time.slope[0], |sum, i| sum + ends[side].1[COSTATES + i] * x[i].slope[0])
            });
            departure - arrival
        };
        (0..parameters.len()).map(slope).collect()
    }

    /// Seven residuals at arrival, then one for each parameter.
    ///
    /// A parameter is stationary when a step down the cost, put back within its range, leaves it where it is. That
    /// covers a free parameter and one that presses on a bound alike.
    pub fn residuals<T: Real>(&self, costates: &[T], parameters: &[T], end: &Point<T>) -> Vec<T> {
        let (at, target) = self.end(ARRIVAL, parameters);
        let mut residuals: Vec<_> = (0..6).map(|i| end[i] - target[i]).chain([end[MASS_COSTATE]]).collect();
        if !parameters.is_empty() {
            let (start_at, start) = self.start(costates, parameters);
            let slopes = self.cost_slopes(parameters, [(start_at, &start), (at, end)]);
            let mut stepped: Vec<_> =
                parameters.iter().zip(slopes).map(|(&parameter, slope)| parameter - slope).collect();
            Bounds::project(&self.formulation.mission.bounds(), &mut stepped);
            residuals.extend(parameters.iter().zip(stepped).map(|(&parameter, stepped)| parameter - stepped));
        }
        self.held.iter().for_each(|&(index, value)| residuals[7 + index] = parameters[index] - value);
        residuals
    }
}
