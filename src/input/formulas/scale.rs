//! The size of a formula: about what it changes by when the state changes by its own size.

use crate::formula::compiled::{Formula, Inputs, MASS, NOW, STATE, THRUST, TIME};
use crate::mission::Mission;
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::numerics::real::part;
use crate::numerics::vector::norm;

/// The share by which each input is moved.
const STEP: f64 = 0.01;
/// The shares by which a state is put off an end, where elements are often singular; and a thrust in no special direction.
const OFFSET: [f64; 6] = [0.011, -0.023, 0.037, 0.029, 0.017, -0.041];
const ANY_THRUST: [f64; 3] = [0.36, 0.48, 0.8];
/// The least size of a position or a velocity, which between two primaries may be zero.
const LEAST_SIZE: f64 = 0.01;

/// The size of the part of the inputs that one of them belongs to.
fn size(inputs: &Inputs<f64>, index: usize) -> f64 {
    if (STATE..MASS).contains(&index) { norm(&part(inputs, index - (index - STATE) % 3)).max(LEAST_SIZE) } else { 1.0 }
}

/// Inputs near the two ends, with the engine on.
pub fn typical_inputs(mission: &Mission) -> [Inputs<f64>; 2] {
    let parameters = mission.first_parameters([0.0; 2]);
    [DEPARTURE, ARRIVAL].map(|side| {
        let mut inputs = mission.end_inputs(side, &parameters, [1.0; 2]);
        (STATE..MASS).for_each(|index| inputs[index] += OFFSET[(index + side) % 6] * size(&inputs, index));
        inputs[THRUST].copy_from_slice(&ANY_THRUST);
        inputs
    })
}

/// That of its first output, by differences, which see past a kink. Of those to both sides the lesser counts, since an
/// angle may wrap. It is zero if the formula is constant, or not finite near the ends.
pub fn scale(formula: &Formula, typical: &[Inputs<f64>; 2]) -> f64 {
    let at_end = |inputs: &Inputs<f64>| {
        let [here] = formula.at(inputs);
        let slope = |index: usize| {
            let [up, down] = [STEP, -STEP].map(|step| {
                let mut moved = *inputs;
                moved[index] += step * size(inputs, index);
                (formula.at::<f64, 1>(&moved)[0] - here).abs() / STEP
            });
            up.min(down)
        };
        // A body that turns under the spacecraft says nothing of the size of a longitude.
        let by_state = NOW.skip(STATE).chain(THRUST).map(slope).fold(0.0, f64::hypot);
        if by_state > 0.0 { by_state } else { slope(TIME) }
    };
    typical.iter().map(at_end).filter(|scale| scale.is_finite()).fold(0.0, f64::max)
}
