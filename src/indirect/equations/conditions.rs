//! The conditions at the two ends: the arrival state, the final mass, and transversality for each free parameter.

use super::hamiltonian::{COSTATES, MASS, MASS_COSTATE, Point, hamiltonian, switching, thrust_limit};
use super::throttle::Throttle;
use crate::formulation::Formulation;
use crate::indirect::proximal::parameters::ProximalTerm;
use crate::mission::Objective;
use crate::mission::bounds::Bounds;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::Jet;
use crate::numerics::real::Real;

/// The share of the dry mass that is kept free, so that the flight's rounding does not break it.
const DRY_MASS_HEADROOM: f64 = 1e-9;

/// The ends of one problem, whose longitudes lie near the given ones.
#[derive(Clone)]
pub struct Conditions<'a> {
    pub formulation: &'a Formulation<'a>,
    pub longitudes: [f64; 2],
    /// One for each parameter.
    pub terms: Vec<ProximalTerm>,
    /// The ends at which a coast beside the body is cut off. Every date along such a coast is as good, so the date's
    /// condition takes S with its sign there, which has its root where the coast begins.
    pub cut: [bool; 2],
    /// Whether the dry mass may be what limits the minimum time.
    pub has_dry_mass: bool,
    /// Whether this is a leg of a tour, whose last parameter is the mass that it starts with. The tour has its own
    /// conditions on the parameters, so the residual of each is the slope of the cost and its proximal term, and that
    /// of the mass is the mass at the end.
    pub is_linked: bool,
}

/// What the shots give to the conditions.
#[derive(Clone, Copy)]
pub struct Outcome<T> {
    pub end: Point<T>,
    /// What the engine does at each end, and the share of it that counts at arrival.
    pub throttles: [Throttle; 2],
    pub lit_share: T,
    /// What the proximal terms of the switches add to gain(S) at each end.
    pub biases: [f64; 2],
    /// The derivatives of the cost by the two dates, through the forced coasts.
    pub prices: [T; 2],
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
        if self.is_linked {
            point[MASS] = parameters[parameters.len() - 1];
        }
        (at, point)
    }

    /// The derivative of the cost by each parameter, given the points at the two ends.
    fn cost_slopes<T: Real>(&self, parameters: &[T], ends: [(T, &Point<T>); 2], outcome: &Outcome<T>) -> Vec<T> {
        let (formulation, mission) = (self.formulation, self.formulation.mission);
        let running = if mission.objective == Objective::MinTime { mission.engine.rating } else { 0.0 };
        let energies = [(DEPARTURE, T::constant(1.0)), (ARRIVAL, outcome.lit_share)].map(|(side, share)| {
            let (at, point) = ends[side];
            let gain = outcome.throttles[side].gain(switching(formulation, at, point)) + outcome.biases[side];
            hamiltonian(formulation, Throttle::Off, at, point) - thrust_limit(formulation, at, point) * gain * share
                + running
        });
        let by_date = [outcome.prices[DEPARTURE] - energies[DEPARTURE], outcome.prices[ARRIVAL] + energies[ARRIVAL]];
        let (dates, first_of_arrival) = (mission.parameters_of(DEPARTURE).start, mission.parameters_of(ARRIVAL).start);
        let slope = |index: usize| {
            let mut moved: Vec<_> = parameters.iter().map(|&parameter| Jet::<T, 1>::lift(parameter)).collect();
            moved[index] = Jet::variable(parameters[index], 0);
            let is_moved = |&side: &usize| index < dates || (index >= first_of_arrival) == (side == ARRIVAL);
            [DEPARTURE, ARRIVAL].into_iter().filter(is_moved).fold(T::constant(0.0), |sum, side| {
                let (time, x) = formulation.timed_end(side, &moved, self.longitudes[side]);
                let by_state = (0..6).fold(T::constant(0.0), |sum, i| sum + ends[side].1[COSTATES + i] * x[i].slope[0]);
                sum + by_date[side] * time.slope[0] + if side == DEPARTURE { by_state } else { -by_state }
            })
        };
        (0..parameters.len()).map(slope).collect()
    }

    /// Seven residuals at arrival, then one for each parameter.
    ///
    /// A parameter is stationary when a step down the cost, put back within its range, leaves it where it is. That
    /// covers a free parameter and one that presses on a bound alike.
    pub fn residuals<T: Real>(&self, costates: &[T], parameters: &[T], outcome: &Outcome<T>) -> Vec<T> {
        let ((at, target), end) = (self.end(ARRIVAL, parameters), &outcome.end);
        let mut residuals: Vec<_> = (0..6).map(|i| end[i] - target[i]).chain([self.mass_residual(end)]).collect();
        if !parameters.is_empty() {
            let (start_at, start) = self.start(costates, parameters);
            let slopes = self.cost_slopes(parameters, [(start_at, &start), (at, end)], outcome);
            if self.is_linked {
                let own = parameters.iter().zip(slopes).zip(&self.terms).take(parameters.len() - 1);
                residuals
                    .extend(own.map(|((&x, slope), term)| slope + (x - term.centre) * (term.weight * term.natural)));
                return [residuals, vec![end[MASS]]].concat();
            }
            let step = |((&parameter, slope), term): ((&T, T), &ProximalTerm)| {
                let force = slope * term.natural.recip() + (parameter - term.centre) * term.weight;
                parameter - force * (1.0 + term.weight).recip()
            };
            let mut stepped: Vec<_> = parameters.iter().zip(slopes).zip(&self.terms).map(step).collect();
            Bounds::project(&self.formulation.mission.bounds(), &mut stepped);
            residuals.extend(parameters.iter().zip(stepped).map(|(&parameter, stepped)| parameter - stepped));
        }
        residuals
    }

    /// The final mass is free and its costate zero, or it is the dry mass and its costate is not positive.
    fn mass_residual<T: Real>(&self, end: &Point<T>) -> T {
        let lack = -end[MASS] + self.formulation.mission.dry_mass * (1.0 + DRY_MASS_HEADROOM);
        if self.has_dry_mass && lack.value() > end[MASS_COSTATE].value() { lack } else { end[MASS_COSTATE] }
    }
}
