//! The forces that are too costly to take over every scalar: the field, sunlight and the weather's drag.
//!
//! They are summed at one Cartesian state, over one small scalar that has the derivatives by the coordinates, the time
//! and the mass. Any other scalar gets the series of first order from those, so it has no second derivatives.

use super::field::Field;
use super::force::{Force, Situation};
use super::sunlight::Sunlight;
use super::third_bodies::ThirdBodies;
use super::weather_drag::WeatherDrag;
use crate::astro::frame::Frame;
use crate::dynamics::chart::Chart;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants, part, values};
use crate::numerics::vector::{add, along, join, resolve};

/// The six coordinates, the time and the mass.
const VARIABLES: usize = 8;

#[derive(Clone, Debug)]
pub enum Part {
    Field(Field),
    Sunlight(Sunlight),
    WeatherDrag(WeatherDrag),
    /// They are far cheaper here than alone, where there is such a sum anyway.
    ThirdBodies(ThirdBodies),
}

#[derive(Clone, Debug)]
pub struct Linearized(pub Vec<Part>);

impl Linearized {
    #[inline(never)]
    fn sum<C: Chart, S: Real>(&self, variables: &[S; VARIABLES], frame: &Frame) -> [S; 3] {
        let x = part(variables, 0);
        let (position, axes) = C::pose(&x);
        let state = join(&position, &along(&axes, &C::velocity(&x)));
        resolve(&axes, &self.pull(&Situation { time: variables[6], x: &state, mass: variables[7], frame }))
    }

    /// At a Cartesian state.
    #[inline(never)]
    fn pull<S: Real>(&self, at: &Situation<S>) -> [S; 3] {
        let pull = |part: &Part| match part {
            Part::Field(field) => field.pull(at),
            Part::Sunlight(light) => light.pull(at),
            Part::WeatherDrag(drag) => drag.pull(at),
            Part::ThirdBodies(bodies) => bodies.pull(at),
        };
        self.0.iter().fold(constants(&[0.0; 3]), |sum, part| add(&sum, &pull(part)))
    }

    #[inline(never)]
    fn series<C: Chart, T: Real>(&self, variables: [T; VARIABLES], frame: &Frame) -> [T; 3] {
        let centre = values(&variables);
        if const { size_of::<T>() == size_of::<f64>() } {
            return constants(&self.sum::<C, f64>(&centre, frame));
        }
        let jets = self.sum::<C, Jet<f64, VARIABLES>>(&std::array::from_fn(|i| Jet::variable(centre[i], i)), frame);
        T::vectorized(
            #[inline(always)]
            || {
                let mut sum = constants(&values(&jets));
                for variable in 0..VARIABLES {
                    let change = variables[variable] - centre[variable];
                    for i in 0..3 {
                        sum[i] = change * jets[i].slope[variable] + sum[i];
                    }
                }
                sum
            },
        )
    }
}

impl Force for Linearized {
    fn is_steady(&self) -> bool {
        false
    }

    fn depends_on_mass(&self) -> bool {
        self.0.iter().any(|part| matches!(part, Part::Sunlight(_) | Part::WeatherDrag(_)))
    }

    #[inline(always)]
    fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        if const { C::IS_ROTATING } {
            return constants(&[0.0; 3]);
        }
        let [a, b, c, d, e, f] = *at.x;
        self.series::<C, T>([a, b, c, d, e, f, at.time, at.mass], at.frame)
    }
}
