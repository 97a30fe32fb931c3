//! Every chart against a Cartesian propagation with its own gravity.

use super::forces::{AnyForce, J2, Primaries, Situation};
use super::*;
use crate::numerics::integrator::{Accuracy, Integrator};
use crate::numerics::vector::{along, join, norm, split};
use approx::assert_abs_diff_eq;

const SETS: [Coordinates; 4] =
    [Coordinates::Equinoctial, Coordinates::Cartesian, Coordinates::Spherical, Coordinates::HE];
const START: [f64; 6] = [0.9, -0.4, 0.3, 0.35, 0.95, 0.4];

fn propagate(start: [f64; 6], rate: impl Fn(f64, &[f64; 6]) -> [f64; 6]) -> [f64; 6] {
    let mut integrator = Integrator::new(0.0, start, 0.1, Accuracy { tolerance: 1e-13, max_steps: 10_000 });
    integrator.run(&rate, 9.0).unwrap();
    integrator.state
}

#[test]
fn every_chart_agrees_with_cartesian_propagation() {
    let push = |time: f64| [0.01 * time.cos(), 0.012, -0.02 * (0.7 * time).sin()];
    for oblateness in [0.0, 0.004] {
        for set in SETS {
            let expected = propagate(START, |time, state| {
                let (position, velocity) = split(state);
                let (radius, thrust) = (norm(&position), along(&set.control_axes(state), &push(time)));
                let acceleration = std::array::from_fn(|axis| {
                    let zonal = [1.0, 1.0, 3.0][axis] - 5.0 * (position[2] / radius).powi(2);
                    thrust[axis] - position[axis] / radius.powi(3) * (1.0 + 1.5 * oblateness / radius.powi(2) * zonal)
                });
                join(&velocity, &acceleration)
            });
            let forces = Forces(vec![AnyForce::J2(J2 { strength: oblateness })]);
            let found =
                propagate(set.of_cartesian(&START), |time, x| set.rates(&forces, &Situation::steady(x), &push(time)));
            assert_abs_diff_eq!(&set.cartesian_of(&found)[..], &expected[..], epsilon = 1e-10);
        }
    }
}

#[test]
fn a_published_halo_orbit_closes_and_keeps_its_jacobi_constant() {
    // The L2 halo orbit from which ESA's first TOPS three-body problem departs.
    let (mass_ratio, start) =
        (0.012_150_585_609_624, [1.080_993_121_839_07, 0.0, -0.202_359_532_674_054, 0.0, -0.198_950_012_150_78, 0.0]);
    let coast = coast::Coast::new(&Forces(vec![AnyForce::Primaries(Primaries { mass_ratio })]), start, 3.0);
    let jacobi = |state: [f64; 6]| rotating::jacobi_constant(mass_ratio, &state);
    (0..=30)
        .for_each(|tenth| assert_abs_diff_eq!(jacobi(coast.at(0.1 * f64::from(tenth))), jacobi(start), epsilon = 1e-9));
    let sideways = |time: f64| (time, coast.at(time)[1]);
    let period = crate::numerics::root::bracketed_root(|time| sideways(time).1, sideways(2.0), sideways(2.7));
    assert_abs_diff_eq!(&coast.at(period)[..], &start[..], epsilon = 1e-8);
}

#[test]
fn the_libration_points_of_the_earth_and_the_moon() {
    let places = rotating::libration_points(0.012_150_585).map(|point| point[0]);
    assert_abs_diff_eq!(&places[..], &[0.836_915, 1.155_682, -1.005_063, 0.487_849, 0.487_849][..], epsilon = 1e-6);
}
