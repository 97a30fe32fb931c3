//! First costates that owe nothing to another method (Ayyanathan, chapters 4 and 6; Taheri 2016, II.C).

use super::stated;
use crate::dynamics::{Cartesian, Chart};
use crate::formulation::line::Line;
use crate::formulation::options::{IndirectOptions, Start};
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::end::DEPARTURE;
use crate::numerics::dual::Jet;
use crate::numerics::random::Random;
use crate::numerics::real::Real;
use crate::numerics::vector::{along, cross, join, scale, split, unit};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// What the first seven unknowns of the shooting equations are. Each choice gives Newton's method another path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknowns {
    Costates,
    /// Six costates and the weight of the cost, with the mass costate of the Mayer form fixed at one.
    FixedMassCostate,
    /// Seven angles that put the costates and the weight of the cost on a unit sphere (4.8 to 4.11).
    Hypersphere,
}

impl Unknowns {
    pub fn costates<T: Real>(self, unknowns: &[T; 7]) -> [T; 7] {
        match self {
            Self::Costates => *unknowns,
            Self::FixedMassCostate => {
                std::array::from_fn(|i| if i < 6 { unknowns[i] / unknowns[6] } else { -unknowns[6].recip() + 1.0 })
            }
            Self::Hypersphere => {
                let [weight, mass, share, first_rise, second_rise, first_turn, second_turn] =
                    unknowns.map(Real::sin_cos);
                let size = weight.1 / weight.0;
                let direction = |rise: (T, T), turn: (T, T)| [rise.1 * turn.1, rise.1 * turn.0, rise.0];
                let [a, b, c] = scale(&direction(first_rise, first_turn), size * mass.1 * share.1);
                let [d, e, f] = scale(&direction(second_rise, second_turn), size * mass.1 * share.0);
                [a, b, c, d, e, f, size * mass.0]
            }
        }
    }
}

/// Draws the first seven unknowns, in the ranges that the options give.
pub fn draw(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    start: Start,
    options: &IndirectOptions,
    random: &mut Random,
) -> (Unknowns, [f64; 7]) {
    if let Some(ranges) = options.stated_ranges.filter(|_| matches!(start, Start::Random | Start::Act | Start::Mact)) {
        let ahead = Steering { primer: 1.0, primer_rate: 0.0, in_plane: [0.0; 2], out_of_plane: [0.0; 2] };
        let primer = |state: &[f64; 6]| ahead.costates(state, &Cartesian::rates(state, &[0.0; 3]));
        return (Unknowns::Costates, stated::draw(formulation, boundary, start, &ranges, primer, random));
    }
    let size = options.start_scale;
    let mut uniform = |least: f64, most: f64| random.uniform(least, most);
    match start {
        Start::Random => (
            Unknowns::Costates,
            std::array::from_fn(|i| if i < 6 { size * uniform(-1.0, 1.0) } else { uniform(0.0, 0.5) }),
        ),
        Start::FixedMassCostate => (
            Unknowns::FixedMassCostate,
            std::array::from_fn(|i| if i < 6 { size * uniform(-1.0, 1.0) } else { uniform(1.0, 2.0) }),
        ),
        Start::Hypersphere => {
            let ranges = [
                (1e-3, FRAC_PI_2),
                (0.0, FRAC_PI_2),
                (0.0, FRAC_PI_2),
                (-FRAC_PI_2, FRAC_PI_2),
                (-FRAC_PI_2, FRAC_PI_2),
                (0.0, TAU),
                (0.0, TAU),
            ];
            (Unknowns::Hypersphere, ranges.map(|(least, most)| uniform(least, most)))
        }
        Start::Act | Start::Mact | Start::Duals => {
            let line = Line::new(formulation, boundary);
            let ahead = if line.ends[1][0] >= line.ends[0][0] { 0.0 } else { PI };
            let steering = Steering {
                primer: size * uniform(0.0, 1.5),
                in_plane: [ahead + uniform(-0.2, 0.2), uniform(-0.1, 0.1)],
                out_of_plane: [uniform(-0.2, 0.2), uniform(-0.1, 0.1)],
                primer_rate: size * uniform(-0.05, 0.05),
            };
            let x = formulation.timed_end(DEPARTURE, &boundary.parameters, boundary.longitudes[DEPARTURE]).1;
            let state = formulation.coordinates.cartesian_of(&x);
            let cartesian = steering.costates(&state, &formulation.mission.forces.steady_rates(&state, &[0.0; 3]));
            let [a, b, c, d, e, f] = formulation.coordinates.costates_of_cartesian(&x, &cartesian);
            (Unknowns::Costates, [a, b, c, d, e, f, uniform(0.0, 0.5)])
        }
    }
}

/// The physical quantities of the adjoint control transformation. Each angle comes with its rate.
struct Steering {
    primer: f64,
    primer_rate: f64,
    /// alpha, from the velocity.
    in_plane: [f64; 2],
    /// beta.
    out_of_plane: [f64; 2],
}

impl Steering {
    /// The Cartesian costates: that of the velocity is minus the primer, and that of the position the primer's rate.
    fn costates(&self, state: &[f64; 6], rates: &[f64; 6]) -> [f64; 6] {
        let moving = |[value, rate]: [f64; 2]| Jet::<f64, 1>::variable(0.0, 0) * rate + value;
        let (position, velocity) = split(&std::array::from_fn(|i| moving([state[i], rates[i]])));
        let (forward, normal) = (unit(&velocity), unit(&cross(&position, &velocity)));
        let (in_plane, out_of_plane) = (moving(self.in_plane).sin_cos(), moving(self.out_of_plane).sin_cos());
        let components = [in_plane.1 * out_of_plane.1, in_plane.0 * out_of_plane.1, out_of_plane.0];
        let direction = along(&[forward, cross(&normal, &forward), normal], &components);
        let primer = scale(&direction, moving([self.primer, self.primer_rate]));
        join(&primer.map(|p| p.slope[0]), &primer.map(|p| -p.value))
    }
}
