//! The rows are those of the Three-Body Periodic Orbits catalogue of JPL's Solar System Dynamics group,
//! <https://ssd.jpl.nasa.gov/tools/periodic_orbits.html>, as public repositories quote them.

use super::family::Family::{self, DistantRetrograde, Halo, Lyapunov};
use super::{PeriodicOrbit, close};
use crate::dynamics::rotating::{attraction, jacobi_constant};
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, largest};
use approx::assert_abs_diff_eq;
use std::f64::consts::{PI, TAU};

/// The mass ratio, and the radii of the primaries.
type System = (f64, [f64; 2]);
const EARTH_MOON: System = (1.215058560962404e-2, [0.0164, 0.00446]);
const SUN_EARTH: System = (3.0542e-6, [0.00465, 4.26e-5]);
const JUPITER_EUROPA: System = (2.52801752854e-5, [0.107, 0.00233]);
const GATEWAY: Family = Halo { point: 1, is_north: false };

/// Each has x, z and y' on the plane y = 0, and the period; and the phase of that crossing, as a share.
#[rustfmt::skip]
const ROWS: &[(System, Family, [f64; 4], f64)] = &[
    (EARTH_MOON, Halo { point: 0, is_north: true }, [0.8233908198365149, 9.8941366235910e-4, 0.12634272983881797, 2.743000798124153], 0.0),
    (EARTH_MOON, Halo { point: 0, is_north: false }, [0.8763542954202994, -0.19192404368074575, 0.23007020677463236, 2.1728022077038327], 0.0),
    (EARTH_MOON, GATEWAY, [1.0809931218390707, -0.20235953267405354, -0.19895001215078018, 2.353867041754664], 0.0),
    (EARTH_MOON, GATEWAY, [1.0196625817475922, -0.18041918731575562, -0.09805982467069076, 1.4799795545729917], 0.0),
    (EARTH_MOON, Lyapunov { point: 0 }, [0.8222786823128342, 0.0, 0.13799833385302682, 2.7536870315805837], 0.0),
    (EARTH_MOON, Lyapunov { point: 0 }, [0.7029515593063516, 0.0, 0.6318796344841172, 5.790311417424987], 0.0),
    (EARTH_MOON, Lyapunov { point: 0 }, [0.43840151982551506, 0.0, 1.3613843962742438, 7.42793542705435], 0.0),
    (EARTH_MOON, Lyapunov { point: 1 }, [1.1640388709476068, 0.0, -0.04689529373785692, 3.3765000600854194], 0.0),
    (EARTH_MOON, Lyapunov { point: 1 }, [1.0306093067189521, 0.0, 0.7135896883300675, 4.27821867688189], 0.5),
    (EARTH_MOON, DistantRetrograde, [0.9583582123713223, 0.0, 0.6729514542953406, 0.27727357587157475], 0.5),
    (EARTH_MOON, DistantRetrograde, [0.8697474306532285, 0.0, 0.47098755399886844, 1.8864822791798597], 0.5),
    (SUN_EARTH, Halo { point: 0, is_north: true }, [0.9889142055328948, 0.003004041248343302, 0.010113524775185567, 3.0530728500125566], 0.0),
    (SUN_EARTH, Halo { point: 1, is_north: true }, [1.0110059685997803, 0.004563853775107682, -0.01134479071081339, 3.0803024932763416], 0.0),
    (SUN_EARTH, Lyapunov { point: 0 }, [0.9919572253872686, 0.0, -0.011810020232594805, 3.084809979715321], 0.5),
    (JUPITER_EUROPA, Lyapunov { point: 2 }, [-1.429041452835954, 0.0, 0.7969502564428217, 6.283062139203301], 0.0),
];

fn members((mass_ratio, radii): System, family: Family, period: f64) -> Vec<PeriodicOrbit> {
    family.members(mass_ratio, radii).unwrap().matching(&|orbit| orbit.period, period).orbits
}

fn apart(a: [f64; 6], b: [f64; 6]) -> f64 {
    largest((0..6).map(|i| a[i] - b[i]))
}

#[test]
fn the_families_hold_the_catalogue_s_rows() {
    for &(system, family, [x, z, speed, period], share) in ROWS {
        let state = [x, 0.0, z, 0.0, speed, 0.0];
        let jacobi = jacobi_constant(system.0, &state);
        let found = family.members(system.0, system.1).unwrap().matching(&PeriodicOrbit::jacobi_constant, jacobi);
        let error = |orbit: &PeriodicOrbit| apart(orbit.state(TAU * share), state).max((orbit.period - period).abs());
        let least = found.orbits.iter().map(error).fold(f64::INFINITY, f64::min);
        assert!(least < 1e-10, "{family:?} with the period {period} is off by {least:e}");
    }
}

#[test]
fn the_state_obeys_the_equations_of_motion_to_its_second_derivative() {
    let rates = |x: &[Jet<f64, 1>; 6]| {
        let pull = attraction(EARTH_MOON.0, x);
        [x[3], x[4], x[5], x[0] + x[4] * 2.0 + pull[0], x[1] - x[3] * 2.0 + pull[1], pull[2]]
    };
    let orbit = &members(EARTH_MOON, GATEWAY, 1.48)[0];
    for phase in orbit.phases(3).into_iter().chain([PI - 1e-15, PI + 1e-15, -7.0, 40.0]) {
        let time = Jet::<_, 1>::variable(Jet::<f64, 1>::variable(phase * orbit.period / TAU, 0), 0);
        let state = orbit.state(time * (TAU / orbit.period));
        let expected = rates(&state.map(|own| own.value));
        let size = largest(expected.map(|rate| rate.slope[0]));
        assert!(apart(state.map(|own| own.slope[0].value), expected.map(Real::value)) < 1e-13 * size);
        assert!(apart(state.map(|own| own.slope[0].slope[0]), expected.map(|rate| rate.slope[0])) < 1e-11 * size);
        assert!(apart(orbit.state(phase - 1e-15), orbit.state(phase + 1e-15)) < 1e-12);
        assert!(apart(orbit.state(orbit.phase_of(&orbit.state(phase))), orbit.state(phase)) < 1e-12);
    }
}

#[test]
fn the_phase_of_a_state_beside_the_orbit_is_the_foot_of_the_perpendicular() {
    let orbit = &members(EARTH_MOON, GATEWAY, 1.48)[0];
    for phase in orbit.phases(1) {
        let state = orbit.state(phase).map(|x| x + 1e-6);
        let foot = orbit.state(Jet::<f64, 1>::variable(orbit.phase_of(&state), 0));
        let along: f64 = (0..6).map(|i| (state[i] - foot[i].value) * foot[i].slope[0]).sum();
        assert!(along.abs() < 1e-10 * largest(foot.map(|own| own.slope[0])), "{along:e}");
    }
}

#[test]
fn both_members_are_found_however_near_to_a_fold() {
    let family = Halo { point: 0, is_north: true }.members(EARTH_MOON.0, EARTH_MOON.1).unwrap();
    let [_, longest] = family.matching(&|orbit| orbit.period, 0.0).range;
    assert_eq!([-1e-7, 1e-7].map(|more| family.matching(&|orbit| orbit.period, longest + more).orbits.len()), [2, 0]);
    assert_abs_diff_eq!(family.matching(&|orbit| orbit.periapsis(1), 0.0).range[0], EARTH_MOON.1[1], epsilon = 1e-12);
}

#[test]
fn a_vanishing_mass_ratio_gives_hill_s_problem() {
    // Hill's equations have the frequency sqrt(2 sqrt(7) - 1) at their libration points.
    for point in 0..2 {
        let range = Lyapunov { point }.members(1e-12, [0.0; 2]).unwrap().matching(&|orbit| orbit.period, 0.0).range;
        assert_abs_diff_eq!(range[0], TAU / (2.0 * 7f64.sqrt() - 1.0).sqrt(), epsilon = 2e-4);
    }
}

#[test]
fn a_rounded_state_anywhere_on_an_orbit_is_corrected_to_it() {
    let rounded = |x: f64| (x * 1e5).round() / 1e5;
    for (family, period) in [(GATEWAY, 1.48), (GATEWAY, 3.4), (Lyapunov { point: 0 }, 2.8), (DistantRetrograde, 3.0)] {
        let orbit = &members(EARTH_MOON, family, period)[0];
        for phase in [0.0, 1.0, 3.0, 5.0] {
            let closed = close(EARTH_MOON.0, orbit.state(phase).map(rounded), period * 1.01).unwrap();
            assert!(apart(closed.state(0.0), orbit.state(0.0)) < 2e-4, "{family:?} {phase}");
        }
    }
}

#[test]
fn orbits_of_other_families_are_corrected_and_a_mere_coast_is_not() {
    // The catalogue's rows for an orbit that crosses y = 0 obliquely, one that crosses the primaries' line, and one about Europa.
    #[rustfmt::skip]
    let rows = [
        (EARTH_MOON.0, [1.1201957363667896, 0.0, 0.16557211828495877, -0.008339909828253167, -0.25811181650153203, 0.1424445906328307], 5.755139565315053),
        (EARTH_MOON.0, [0.921226514079497, 0.0, 0.0, 0.0, -2.024718310943874, -0.19078948693195613], 6.29976181403697),
        (JUPITER_EUROPA.0, [1.0177147659723877, 0.0, 0.0, 0.0, 0.011871043717578971, 0.0], 2.6513344042156235),
    ];
    for (mass_ratio, state, period) in rows {
        let orbit = close(mass_ratio, state, period * 0.999).unwrap();
        assert_abs_diff_eq!(orbit.period, period, epsilon = 1e-8);
        assert!(apart(orbit.state(orbit.phase_of(&state)), state) < 1e-10);
    }
    // A short-period orbit about L4, from its linear solution, has no mirror image of itself and never crosses y = 0.
    let (coupling, offset) = (0.75 * 3f64.sqrt() * (1.0 - 2.0 * EARTH_MOON.0), 1e-3);
    let square = 0.5 + 0.5 * (1.0 - 27.0 * EARTH_MOON.0 * (1.0 - EARTH_MOON.0)).sqrt();
    let velocity = [coupling, -square - 0.75].map(|part| 0.5 * part * offset);
    let state = [0.5 - EARTH_MOON.0 + offset, 0.75f64.sqrt(), 0.0, velocity[0], velocity[1], 0.0];
    let orbit = close(EARTH_MOON.0, state, TAU / square.sqrt()).unwrap();
    assert!(apart(orbit.state(0.0), state) < 1e-5 && (orbit.period - TAU / square.sqrt()).abs() < 1e-4);
    assert!(close(EARTH_MOON.0, [0.9, 0.1, 0.05, 0.2, 0.1, 0.0], 3.0).is_none());
}
