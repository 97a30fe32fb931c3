//! A shape at its collocation points: the thrust that it needs there, and the derivatives of that by its unknowns.
//!
//! The unknowns are the free coefficients of each coordinate, then the phase of the arrival if that is free.

use super::cylinder::{self, Motion, cartesian, local_state, needed_acceleration};
use super::series::{BOUNDARY_TERMS, Series, Table};
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::dual::Jet;
use crate::numerics::packed::{Packed, Pair, Portable};
use crate::numerics::real::{Real, constants, part};
use crate::numerics::vector::{norm, sub, unit};
use nalgebra::{DMatrix, DVector};

/// What is needed at a point: the acceleration along the path, across it and out of the plane; and the radius.
pub const OUTPUTS: usize = 4;
pub const RADIUS: usize = 3;

pub struct Layout<'a> {
    pub formulation: &'a Formulation<'a>,
    pub boundary: &'a BoundaryParameters,
    pub series: Series,
    /// Two for a planar transfer, otherwise three.
    pub axes: usize,
    pub duration: f64,
}

/// Some points of the scaled time, their share of it, and the series there.
pub struct Grid {
    pub points: Vec<f64>,
    pub shares: Vec<f64>,
    pub table: Table,
}

impl Grid {
    pub fn new(series: &Series, count: usize) -> Self {
        let points = Series::points(count);
        let shares = (0..count).map(|i| 0.5 * (points[(i + 1).min(count - 1)] - points[i.saturating_sub(1)])).collect();
        Self { table: series.table(&points), points, shares }
    }
}

/// A motion by time, from one by the scaled time.
pub fn timed(scaled: Motion<f64>, duration: f64) -> Motion<f64> {
    scaled.map(|[value, slope, bend]| [value, slope / duration, bend / (duration * duration)])
}

impl Layout<'_> {
    fn phase(&self) -> Option<usize> {
        self.formulation.mission.ends[ARRIVAL].has_free_phase().then(|| self.boundary.parameters.len() - 1)
    }

    pub fn unknowns(&self) -> usize {
        self.axes * self.series.free_terms() + self.phase().iter().count()
    }

    /// The boundary parameters whose phase is moved as the unknowns say.
    pub fn placed(&self, x: &DVector<f64>) -> BoundaryParameters {
        let mut boundary = self.boundary.clone();
        if let Some(phase) = self.phase() {
            boundary.parameters[phase] += x[x.len() - 1];
            boundary.longitudes[ARRIVAL] += x[x.len() - 1];
        }
        boundary
    }

    /// The boundary values of each coordinate in the scaled time, with their slopes by the phase.
    pub fn end_values(&self, x: &DVector<f64>) -> [[Jet<f64, 1>; 4]; 3] {
        let boundary = self.placed(x);
        let mut parameters: Vec<_> = boundary.parameters.iter().map(|&parameter| Jet::lift(parameter)).collect();
        self.phase().into_iter().for_each(|phase| parameters[phase].slope[0] = 1.0);
        let [start, end] = [DEPARTURE, ARRIVAL].map(|side| {
            cylinder::of_cartesian(&self.formulation.timed_end(side, &parameters, 0.0).1, boundary.longitudes[side])
        });
        [0, 1, 2]
            .map(|axis| [start[axis][0], end[axis][0], start[axis][1] * self.duration, end[axis][1] * self.duration])
    }

    /// For each coordinate, a column of its boundary values and coefficients.
    pub fn columns(&self, x: &DVector<f64>) -> DMatrix<f64> {
        let (end_values, free_terms) = (self.end_values(x), self.series.free_terms());
        DMatrix::from_fn(BOUNDARY_TERMS + free_terms, 3, |row, axis| match row.checked_sub(BOUNDARY_TERMS) {
            None => end_values[axis][row].value,
            Some(index) if axis < self.axes => x[axis * free_terms + index],
            Some(_) => 0.0,
        })
    }

    pub fn motions(&self, grid: &Grid, x: &DVector<f64>) -> Vec<Motion<f64>> {
        let columns = self.columns(x);
        let products = grid.table.each_ref().map(|table| table.tr_mul(&columns));
        (0..grid.points.len())
            .map(|point| {
                timed([0, 1, 2].map(|axis| [0, 1, 2].map(|order| products[order][(point, axis)])), self.duration)
            })
            .collect()
    }

    #[inline(always)]
    pub fn outputs<T: Real>(&self, motion: &Motion<T>) -> [T; OUTPUTS] {
        let ([radial, transverse, normal], state) =
            (needed_acceleration(&self.formulation.mission.forces, motion), local_state(motion));
        let [climb, ahead, _] = unit(&[state[3], state[4], T::constant(0.0)]);
        let radius = if !self.formulation.mission.model.has_elements() {
            self.clearance(motion)
        } else {
            norm(&part(&state, 0))
        };
        [radial * climb + transverse * ahead, radial * ahead - transverse * climb, normal, radius]
    }

    /// The greatest of the minimum radii.
    pub fn widest_minimum_radius(&self) -> f64 {
        self.formulation.mission.minimum_radii.iter().map(|sphere| sphere.radius).fold(0.0, f64::max)
    }

    /// What stands for the radius between two primaries: the distance from the nearer primary, stretched as if its
    /// minimum radius were the widest.
    #[inline(never)]
    fn clearance<T: Real>(&self, motion: &Motion<T>) -> T {
        let (position, minimum_radii) = (part(&cartesian(motion), 0), self.formulation.mission.minimum_radii.iter());
        minimum_radii
            .map(|sphere| {
                norm(&sub(&position, &constants(&sphere.centre))) * (self.widest_minimum_radius() / sphere.radius)
            })
            .min_by(|a, b| a.value().total_cmp(&b.value()))
            .unwrap_or(T::constant(1.0))
    }

    /// The derivatives of the outputs by the angle itself.
    fn slopes_by_angle(&self, motion: &Motion<f64>) -> [f64; OUTPUTS] {
        if self.formulation.mission.model.has_elements() {
            return [0.0; OUTPUTS];
        }
        let mut seeded = motion.map(|axis| axis.map(Jet::<f64, 1>::lift));
        seeded[1][0].slope[0] = 1.0;
        self.outputs(&seeded).map(|output| output.slope[0])
    }

    /// The derivatives of the outputs, with a column for each output of each point.
    pub fn jacobian(&self, grid: &Grid, x: &DVector<f64>) -> DMatrix<f64> {
        let (free_terms, end_values) = (self.series.free_terms(), self.end_values(x));
        let mut jacobian = DMatrix::zeros(self.unknowns(), OUTPUTS * grid.points.len());
        // The eight quantities other than the angle fill the lanes.
        let lane = |axis: usize, order: usize| [[0, 1, 2], [usize::MAX, 3, 4], [5, 6, 7]][axis][order];
        for (point, motion) in self.motions(grid, x).iter().enumerate() {
            let seeded = [0, 1, 2].map(|axis| {
                [0, 1, 2].map(|order| Packed::<Pair<Portable>>::variable(motion[axis][order], lane(axis, order)))
            });
            let by_angle = self.slopes_by_angle(motion);
            for (index, output) in self.outputs(&seeded).iter().enumerate() {
                let mut column = jacobian.column_mut(OUTPUTS * point + index);
                for (axis, order) in (0..self.axes).flat_map(|axis| (0..3).map(move |order| (axis, order))) {
                    let slope = if (axis, order) == (1, 0) { by_angle[index] } else { output.slope(lane(axis, order)) };
                    let (slope, terms) = (slope / self.duration.powi(order as i32), grid.table[order].column(point));
                    if slope != 0.0 {
                        column.rows_mut(axis * free_terms, free_terms).axpy(
                            slope,
                            &terms.rows(BOUNDARY_TERMS, free_terms),
                            1.0,
                        );
                    }
                    if self.phase().is_some() {
                        column[self.axes * free_terms] += slope
                            * (0..BOUNDARY_TERMS)
                                .map(|term| terms[term] * end_values[axis][term].slope[0])
                                .sum::<f64>();
                    }
                }
            }
        }
        jacobian
    }
}
