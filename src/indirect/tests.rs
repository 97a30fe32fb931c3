//! The state and costate equations, their sensitivities, and the costate mapping.

use super::equations::hamiltonian::{Point, hamiltonian};
use super::equations::propagate::{Propagator, Shot};
use super::equations::sensitivity::transition;
use super::equations::throttle::{Law, Throttle};
use crate::astro::AU_KM;
use crate::dynamics::Coordinates;
use crate::formulation::options::Smoothing;
use crate::formulation::{Formulation, IndependentVariable};
use crate::mission::units::Units;
use crate::numerics::integrator::Accuracy;
use crate::problem::Problem;
use approx::assert_abs_diff_eq;
use nalgebra::{Matrix6, SMatrix, Vector6};

const START: Point<f64> = [0.8, 0.3, -0.1, 0.1, 0.05, 0.7, 1.0, -0.45, 0.2, 0.1, 0.3, -0.1, 0.02, 0.05];
const ACCURACY: Accuracy = Accuracy { tolerance: 1e-13, max_steps: 10_000 };

/// Problems with J2, and with each kind of limit on the engine.
fn problems() -> [Problem; 3] {
    let limited = [("spacecraft.thrust_n", ""), ("spacecraft.max_acceleration_m_s2", "0.005")];
    let solar = [("spacecraft.solar_electric", "true"), ("spacecraft.thrust_n", "0.05")];
    [("gto-geo-j2", &[][..]), ("gto-geo", &limited), ("earth-mars", &solar)]
        .map(|(name, changes)| Problem::open(name, changes).unwrap())
}

fn propagator<'a>(formulation: &'a Formulation<'a>, law: Law) -> Propagator<'a> {
    let (ends, cut) = ([0.0, 1e3], [false; 2]);
    Propagator { formulation, law, switch_terms: None, accuracy: ACCURACY, ends, cut, grazing: 0.02 }
}

fn shot(formulation: &Formulation, law: Law, start: Point<f64>) -> Shot {
    propagator(formulation, law).shoot([0.0, 8.0], start, None).unwrap()
}

#[test]
fn the_hamiltonian_is_constant_under_every_law_and_engine() {
    for problem in problems() {
        let formulation = Formulation::new(&problem.mission, Coordinates::Equinoctial, IndependentVariable::Longitude);
        for law in [
            Law::BangBang,
            Law::Smooth(Smoothing::L2, 0.1),
            Law::Smooth(Smoothing::Tanh, 0.1),
            Law::Smooth(Smoothing::Log, 0.1),
        ] {
            let energy = |at: f64, point: &Point<f64>| {
                hamiltonian(&formulation, law.throttle(propagator(&formulation, law).switching(at, point)), at, point)
            };
            assert_abs_diff_eq!(energy(8.0, &shot(&formulation, law, START).end), energy(0.0, &START), epsilon = 1e-10);
        }
    }
}

#[test]
fn the_transition_matrix_jumps_at_switches_as_differences_do_and_is_symplectic() {
    let [problem, ..] = problems();
    for independent in [IndependentVariable::Longitude, IndependentVariable::Time] {
        let formulation = Formulation::new(&problem.mission, Coordinates::Equinoctial, independent);
        let nominal = shot(&formulation, Law::BangBang, START);
        let switches = nominal.steps.windows(2).filter(|pair| pair[0].throttle != pair[1].throttle).count();
        assert!(switches >= 2 && nominal.steps.iter().any(|step| step.throttle == Throttle::Full));
        let matrix =
            transition(&propagator(&formulation, Law::BangBang), &nominal, 1, false).fixed_resize::<14, 14>(0.0);
        for column in 0..14 {
            let [above, below] = [1e-6, -1e-6].map(|step| {
                shot(&formulation, Law::BangBang, std::array::from_fn(|i| START[i] + step * f64::from(i == column))).end
            });
            (0..14).for_each(|row| {
                assert_abs_diff_eq!(
                    matrix[(row, column)],
                    (above[row] - below[row]) / 2e-6,
                    epsilon = 1e-5 * matrix.amax()
                )
            });
        }
        if independent == IndependentVariable::Time {
            // The mass costate is not scaled by the exhaust speed as the others are.
            let weight = |i: usize| if i % 7 == 6 { problem.mission.engine.exhaust_speed } else { 1.0 };
            let form = SMatrix::<f64, 14, 14>::from_fn(|row, column| {
                weight(row) * (f64::from(column == row + 7) - f64::from(row == column + 7))
            });
            assert_abs_diff_eq!(matrix.transpose() * form * matrix, form, epsilon = 1e-5 * matrix.amax());
        }
    }
}

#[test]
fn costates_map_as_in_ayyanathans_table() {
    let table: toml::Table = include_str!("../../validation/published.toml").parse().unwrap();
    let [cartesian, published]: [[f64; 6]; 2] =
        ["cartesian", "equinoctial"].map(|key| table["costates"][key].clone().try_into().unwrap());
    let mission = Problem::open("earth-dionysus", &[]).unwrap().mission;
    let state = Units::new(mission.centre.gm_km3_s2, AU_KM, 1.0)
        .canonical(&mission.units.physical(&mission.typical_states()[0]));
    let mapped =
        Coordinates::Equinoctial.costates_of_cartesian(&Coordinates::Equinoctial.of_cartesian(&state), &cartesian);
    assert!(
        (Vector6::from(mapped) - Vector6::from(published)).norm() < 1e-4 * Vector6::from(published).norm(),
        "{mapped:?}"
    );
    for set in [Coordinates::Equinoctial, Coordinates::Spherical, Coordinates::HE] {
        let there_and_back = |column: usize| {
            set.cartesian_costates(
                &state,
                &set.costates_of_cartesian(&set.of_cartesian(&state), &std::array::from_fn(|i| f64::from(i == column))),
            )
        };
        assert_abs_diff_eq!(
            Matrix6::from(std::array::from_fn::<_, 6, _>(there_and_back)),
            Matrix6::identity(),
            epsilon = 1e-12
        );
    }
}
