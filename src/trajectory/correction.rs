//! Differential correction of a control against its own flight.
//!
//! Along an unstable arc, the rounding of an exact optimum can grow into a miss. Turning the thrust of a
//! few burns by less than Pontryagin's conditions can tell removes it.

use super::control::{Drive, Trajectory};
use super::flight::fly;
use super::verdict::{MISS_TOLERANCE, Proven, prove};
use crate::mission::Mission;
use crate::mission::end::ARRIVAL;
use crate::numerics::real::{largest, part};
use crate::numerics::vector::norm;
use nalgebra::{DMatrix, DVector};

/// The stretches of burning whose thrust is turned, each as a whole.
const STRETCHES: usize = 8;
/// A greater miss is not put down to rounding, and a lesser one is not what the flight found fault with.
const MISSES: std::ops::Range<f64> = 1e-2 * MISS_TOLERANCE..1e-3;
/// A turn by this angle raises the Hamiltonian by half its square, within the verdict's bound.
const MAX_TURN: f64 = 1e-3;
/// A trial turn starts at this, and grows by this factor until it moves the end by that factor times the miss.
const FIRST_TURN: f64 = 1e-12;
const GROWTH: f64 = 30.0;
/// It stops sooner once it moves the end by this, beyond which that is not linear in it.
const LINEAR_REACH: f64 = 3e-4;
/// Changes of the end below this share of the least that a trial aims at are the flight's own noise.
const NOISE: f64 = 1e-2;
const PASSES: usize = 6;
/// Far more than a matrix of six rows needs, unless it holds a NaN.
const MAX_SVD_ITERATIONS: usize = 1000;

/// What was done to a control after its optimality was checked.
pub struct Correction {
    /// The canonical miss before, and the greatest turn of the thrust in radians.
    miss: f64,
    angle: f64,
}

impl std::fmt::Display for Correction {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { miss, angle } = self;
        write!(out, "The control missed by a relative {miss:.1e} when it was flown. After the check of its ")?;
        write!(out, "optimality, its thrust was turned by up to {angle:.1e} radians to remove that.")
    }
}

/// Proves a trajectory, after correcting it if it only just misses.
pub fn prove_corrected(mission: &Mission, trajectory: Trajectory) -> Option<(Proven, Option<Correction>)> {
    match prove(mission, trajectory.clone()) {
        Ok(proven) => Some((proven, None)),
        Err(_) => corrected(mission, &trajectory).map(|(proven, correction)| (proven, Some(correction))),
    }
}

fn corrected(mission: &Mission, trajectory: &Trajectory) -> Option<(Proven, Correction)> {
    let miss = |turns: &DVector<f64>| {
        let (duration, end) = fly(mission, &turned(trajectory, turns), |_| ()).ok()?;
        let (arrival, time) = (&mission.ends[ARRIVAL], trajectory.delay_s / mission.units.time_s + duration);
        let target = arrival.nearest(&part(&end, 0), time);
        let sizes = arrival.sizes_about_body(&target, time).unwrap_or([1.0; 2]);
        Some(DVector::from_fn(6, |i, _| (end[i] - target[i]) / sizes[i / 3]))
    };
    let mut turns = DVector::zeros(3 * STRETCHES);
    let first = miss(&turns).filter(|miss| MISSES.contains(&miss.norm()))?;
    let reach = (GROWTH * first.norm()).min(LINEAR_REACH);
    let (mut sizes, mut changes) = (turns.clone(), DMatrix::zeros(6, turns.len()));
    for unknown in 0..turns.len() {
        let mut trial = DVector::zeros(turns.len());
        trial[unknown] = FIRST_TURN;
        while trial[unknown] < MAX_TURN && changes.column(unknown).norm() < reach {
            changes.set_column(unknown, &(miss(&trial)? - &first));
            (sizes[unknown], trial[unknown]) = (trial[unknown], GROWTH * trial[unknown]);
        }
    }
    // Any change stirs the rounding after it anew, so the earliest stretches are left alone one after the other.
    let mut left = first.clone();
    for first_unknown in (0..turns.len()).step_by(3) {
        changes.columns_mut(0, first_unknown).fill(0.0);
        let factors = changes.clone().try_svd(true, true, f64::EPSILON, MAX_SVD_ITERATIONS)?;
        for _ in 0..PASSES {
            let mut step = factors.solve(&left, NOISE * reach / GROWTH).ok()?.component_mul(&sizes);
            step.rows_mut(0, first_unknown).fill(0.0);
            let next = &turns - step;
            let Some(smaller) = miss(&next).filter(|miss| miss.norm() < left.norm() && next.amax() < MAX_TURN) else {
                break;
            };
            (turns, left) = (next, smaller);
        }
        if let Ok(proven) = prove(mission, turned(trajectory, &turns)) {
            let angle = largest(turns.as_slice().chunks(3).map(|turn| norm(&part(turn, 0))));
            return Some((proven, Correction { miss: first.norm(), angle }));
        }
    }
    None
}

/// With three components added to the direction in each stretch.
fn turned(trajectory: &Trajectory, turns: &DVector<f64>) -> Trajectory {
    let mut turned = trajectory.clone();
    let mut burns = Vec::from_iter(turned.arcs.iter_mut().filter(|arc| arc.drive == Drive::FullThrust));
    let count = burns.len();
    for (index, arc) in burns.iter_mut().enumerate() {
        for vector in &mut arc.vectors {
            let size = norm(vector);
            (0..3).for_each(|axis| vector[axis] += size * turns[3 * (index * STRETCHES / count) + axis]);
        }
    }
    turned
}
