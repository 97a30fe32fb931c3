//! First costates drawn as the sources draw them: in kilograms for each unit of a coordinate of the problem's own
//! frame, in a system of units where the gravitational parameter is one.

use crate::formulation::options::{Start, StatedRanges};
use crate::formulation::{BoundaryParameters, Formulation};
use crate::mission::end::DEPARTURE;
use crate::numerics::random::Random;
use crate::numerics::vector::{join, scale, split};

/// The costates in our own units. `primer` gives the Cartesian ones of the control transformation, for a primer of
/// one along the velocity of a state.
pub fn draw(
    formulation: &Formulation,
    boundary: &BoundaryParameters,
    start: Start,
    ranges: &StatedRanges,
    primer: impl Fn(&[f64; 6]) -> [f64; 6],
    random: &mut Random,
) -> [f64; 7] {
    let (mission, coordinates) = (formulation.mission, formulation.coordinates);
    let mut uniform = |[least, most]: [f64; 2]| random.uniform(least, most);
    // The stated units of length and of speed in each canonical one.
    let length = ranges.length_km.map_or(1.0, |length_km| mission.units.length_km / length_km);
    let stretched = |vectors: &[f64; 6]| {
        let (first, second) = split(vectors);
        join(&scale(&first, length), &scale(&second, length.sqrt().recip()))
    };
    let state = stretched(&mission.end(DEPARTURE, &boundary.parameters).0);
    let cartesian = match start {
        Start::Act | Start::Mact => {
            let size = uniform(ranges.costates);
            primer(&state).map(|costate| size * costate)
        }
        _ => coordinates.cartesian_costates(&state, &[(); 6].map(|()| uniform(ranges.costates))),
    };
    let canonical = formulation.frame.state_from_parent(&stretched(&cartesian));
    let x = formulation.timed_end(DEPARTURE, &boundary.parameters, boundary.longitudes[DEPARTURE]).1;
    let unit = crate::indirect::equations::hamiltonian::costate_unit(mission) / mission.units.mass_kg;
    let [a, b, c, d, e, f] = coordinates.costates_of_cartesian(&x, &canonical).map(|costate| costate * unit);
    [a, b, c, d, e, f, uniform(ranges.mass_costate)]
}
