//! The shooting equations of a tour: those of each leg, joined by the conditions at the stops.
//!
//! Each leg keeps its own unknowns, with the mass that it starts with as one more parameter, and then come the
//! multipliers of the links. Across a stop the mass changes as stated and its costate is continuous. Each parameter
//! makes the cost stationary together with the links:
//!
//! ```text
//! slope of the cost + sum of multiplier * slope of its link = 0,    link = 0 or multiplier = 0 (whichever is nearer)
//! ```

use super::hamiltonian::{COSTATES, MASS_COSTATE};
use super::propagate::Shot;
use super::shooting::Shooting;
use crate::formulation::legs::Legs;
use crate::formulation::link::Link;
use crate::mission::Objective;
use crate::mission::calendar::{end_of, start_of};
use crate::numerics::dogleg::Equations;
use crate::numerics::matrix::{Matrix, solve_positive};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use std::ops::Range;

/// Among a leg's unknowns, the costate of the mass; and among its equations, that on the last one.
const MASS_ROW: usize = MASS_COSTATE - COSTATES;
/// Where a leg's parameters start.
const PARAMETERS: usize = 7;
/// A link gives by this much for each unit by which its multiplier moves. Links that say the same, as two ways to
/// state one date do, then still have one set of multipliers.
const COMPLIANCE: f64 = 1e-9;
/// The step of the differences that give the curvature of a link.
const CURVATURE_STEP: f64 = 1e-7;
/// A link of a rough solution that is within this of its limit may be what holds it.
const NEAR_LIMIT: f64 = 1e-3;
/// Keeps the first multipliers of links that say the same finite.
const RIDGE: f64 = 1e-8;

#[derive(Clone)]
pub struct TourEquations<'a, 't> {
    tour: &'t Legs,
    /// Each in its linked form.
    pub legs: Vec<Shooting<'a>>,
    /// Where the unknowns of each leg start, and then the multipliers.
    offsets: Vec<usize>,
    links: Vec<Link>,
    /// The unknown of each of the tour's parameters.
    places: Vec<usize>,
    /// The first unknowns, from which the links give.
    rest: DVector<f64>,
}

pub struct Work {
    pub shots: Vec<Vec<Shot>>,
    residuals: Vec<DVector<f64>>,
}

impl<'a, 't> TourEquations<'a, 't> {
    /// The equations of these legs, and their first unknowns. The multipliers are
    /// estimated if none are given, which fails if a leg cannot be shot.
    pub fn new(
        tour: &'t Legs,
        legs: Vec<(Shooting<'a>, DVector<f64>)>,
        multipliers: Option<&[f64]>,
    ) -> Option<(Self, DVector<f64>)> {
        let (legs, starts): (Vec<_>, Vec<_>) = legs.into_iter().unzip();
        let mut offsets = vec![0];
        starts.iter().for_each(|x| offsets.push(offsets[offsets.len() - 1] + x.len()));
        let own = (0..legs.len()).flat_map(|leg| (offsets[leg] + PARAMETERS..).take(tour.range(leg).len()));
        let places: Vec<_> = own.chain([PARAMETERS + tour.range(0).len()]).collect();
        let links = [tour.links.clone(), tour.end_links()].concat();
        let first = multipliers.map_or(vec![0.0; links.len()], <[f64]>::to_vec);
        let rest = DVector::from_vec(starts.iter().flatten().copied().chain(first).collect());
        let mut equations = Self { tour, legs, offsets, links, places, rest };
        if multipliers.is_none() {
            equations.estimate_multipliers()?;
        }
        let x = equations.rest.clone();
        Some((equations, x))
    }

    /// Takes the multipliers that best balance the slopes of the cost, of the links that are at their limits.
    fn estimate_multipliers(&mut self) -> Option<()> {
        let (parameters, residual) = (self.parameters(&self.rest), self.residual(&self.rest)?.0);
        let is_held = |link: &Link| link.is_equality() || link.value(&parameters) > -NEAR_LIMIT;
        let held: Vec<_> = (0..self.links.len()).filter(|&index| is_held(&self.links[index])).collect();
        let mut slopes = DMatrix::zeros(held.len(), parameters.len());
        for (row, &index) in held.iter().enumerate() {
            self.links[index]
                .gradient(&parameters)
                .into_iter()
                .for_each(|(column, slope)| slopes[(row, column)] = slope * self.weight(column));
        }
        let cost = DVector::from_fn(parameters.len(), |index, _| residual[self.row(index)]);
        let normal = &slopes * slopes.transpose() + DMatrix::identity(held.len(), held.len()) * RIDGE;
        let multipliers =
            if held.is_empty() { DVector::zeros(0) } else { solve_positive(&normal, &-(&slopes * cost))? };
        for (&index, &multiplier) in held.iter().zip(&multipliers) {
            let place = self.multiplier(index);
            self.rest[place] = if self.links[index].is_equality() { multiplier } else { multiplier.max(0.0) };
        }
        Some(())
    }

    fn range(&self, leg: usize) -> Range<usize> {
        self.offsets[leg]..self.offsets[leg + 1]
    }

    /// The unknowns of each leg.
    pub fn parts(&self, x: &DVector<f64>) -> Vec<DVector<f64>> {
        (0..self.legs.len()).map(|leg| self.own(leg, x)).collect()
    }

    fn own(&self, leg: usize, x: &DVector<f64>) -> DVector<f64> {
        DVector::from_column_slice(&x.as_slice()[self.range(leg)])
    }

    pub fn parameters(&self, x: &DVector<f64>) -> Vec<f64> {
        self.places.iter().map(|&place| x[place]).collect()
    }

    pub fn multipliers<'x>(&self, x: &'x DVector<f64>) -> &'x [f64] {
        &x.as_slice()[self.multiplier(0)..]
    }

    pub fn with_parameters(&self, mut x: DVector<f64>, parameters: &[f64]) -> DVector<f64> {
        self.places.iter().zip(parameters).for_each(|(&place, &parameter)| x[place] = parameter);
        x
    }

    /// The largest residual that is not one of a parameter's stationarity.
    pub fn state_residual(&self, residual: &DVector<f64>) -> f64 {
        let mut rest = residual.clone();
        (0..self.places.len()).for_each(|parameter| rest[self.row(parameter)] = 0.0);
        rest.amax()
    }

    /// The unknown of the mass with which a leg starts. Its equation hands on the mass with which the leg ends.
    fn mass(&self, leg: usize) -> usize {
        self.offsets[leg] + PARAMETERS + self.tour.range(leg).len()
    }

    /// The equation of a parameter. That of the mass at departure takes the place that the last leg leaves free.
    fn row(&self, parameter: usize) -> usize {
        if parameter == self.tour.mass() { self.mass(self.legs.len() - 1) } else { self.places[parameter] }
    }

    /// What a unit of the problem's cost is in the equation of a parameter, whose leg may have its own unit of length.
    fn weight(&self, parameter: usize) -> f64 {
        let leg = (0..self.legs.len()).find(|&leg| self.tour.range(leg).contains(&parameter));
        leg.map_or(1.0, |leg| self.tour.missions[leg].length_unit().recip())
    }

    fn multiplier(&self, link: usize) -> usize {
        self.offsets[self.legs.len()] + link
    }

    /// Whether a link is taken to be at its limit.
    fn is_active(&self, link: usize, value: f64, x: &DVector<f64>) -> bool {
        self.links[link].is_equality() || x[self.multiplier(link)] + value > 0.0
    }
}

impl Equations for TourEquations<'_, '_> {
    type Work = Work;

    fn residual(&self, x: &DVector<f64>) -> Option<(DVector<f64>, Work)> {
        let own = self.legs.par_iter().enumerate().map(|(leg, system)| system.residual(&self.own(leg, x)));
        let (residuals, shots): (Vec<_>, Vec<_>) = own.collect::<Option<Vec<_>>>()?.into_iter().unzip();
        let mut residual = DVector::zeros(x.len());
        for (leg, own) in residuals.iter().enumerate() {
            residual.rows_mut(self.offsets[leg], own.len()).copy_from(own);
        }
        for leg in 0..self.legs.len() - 1 {
            residual[self.offsets[leg] + MASS_ROW] -= x[self.offsets[leg + 1] + MASS_ROW];
            residual[self.mass(leg)] += self.tour.mass_change(leg) - x[self.mass(leg + 1)];
        }
        let (mission, parameters) = (&self.tour.missions[0], self.parameters(x));
        let is_timed = mission.objective == Objective::MinTime;
        residual[self.row(self.tour.mass())] = mission.engine.exhaust_speed * (x[MASS_ROW] - f64::from(!is_timed));
        for stop in (0..self.tour.tour.stops.len()).filter(|_| is_timed) {
            let stay = self.tour.time_between([end_of(stop), start_of(stop + 1)]).0;
            stay.into_iter().for_each(|(own, slope)| residual[self.row(own)] += mission.engine.rating * slope);
        }
        for (index, link) in self.links.iter().enumerate() {
            let (place, value) = (self.multiplier(index), link.value(&parameters));
            link.gradient(&parameters)
                .into_iter()
                .for_each(|(own, slope)| residual[self.row(own)] += x[place] * slope * self.weight(own));
            let is_active = self.is_active(index, value, x);
            residual[place] = if is_active { COMPLIANCE * (x[place] - self.rest[place]) - value } else { x[place] };
        }
        Some((residual, Work { shots, residuals }))
    }

    fn jacobian(&self, x: &DVector<f64>, _: &DVector<f64>, work: &Work) -> Option<Matrix> {
        let block = |(leg, system): (usize, &Shooting)| {
            system.jacobian(&self.own(leg, x), &work.residuals[leg], &work.shots[leg])
        };
        let blocks = self.legs.par_iter().enumerate().map(block).collect::<Option<Vec<_>>>()?;
        let (mut matrix, launch_row) = (Matrix::zeros(x.len()), self.row(self.tour.mass()));
        for (block, offset) in blocks.iter().zip(&self.offsets) {
            let entries = block.entries().filter(|entry| offset + entry.0 != launch_row);
            entries.for_each(|(row, column, value)| matrix.add(offset + row, offset + column, value));
        }
        for leg in 0..self.legs.len() - 1 {
            matrix.add(self.offsets[leg] + MASS_ROW, self.offsets[leg + 1] + MASS_ROW, -1.0);
            matrix.add(self.mass(leg), self.mass(leg + 1), -1.0);
        }
        matrix.add(launch_row, MASS_ROW, self.tour.missions[0].engine.exhaust_speed);
        let parameters = self.parameters(x);
        for (index, link) in self.links.iter().enumerate() {
            let (place, gradient) = (self.multiplier(index), link.gradient(&parameters));
            let is_active = self.is_active(index, link.value(&parameters), x);
            matrix.add(place, place, if is_active { COMPLIANCE } else { 1.0 });
            for &(own, slope) in &gradient {
                matrix.add(self.row(own), place, slope * self.weight(own));
                matrix.add(place, self.places[own], if is_active { -slope } else { 0.0 });
                let mut moved = parameters.clone();
                moved[own] += CURVATURE_STEP;
                for (&(other, before), (_, after)) in gradient.iter().zip(link.gradient(&moved)) {
                    matrix.add(self.row(other), self.places[own], x[place] * (after - before) / CURVATURE_STEP);
                }
            }
        }
        Some(matrix)
    }
}
