//! The forces besides the engine and the central point mass: a list, with a file for each kind.

mod drag;
mod field;
mod force;
mod higher_zonals;
mod j2;
mod linearized;
mod primaries;
mod stated;
mod sunlight;
mod third_bodies;
mod weather_drag;

pub use drag::Drag;
pub use field::Field;
pub use force::{Situation, evaluate};
pub use higher_zonals::HigherZonals;
pub use j2::J2;
pub use linearized::{Linearized, Part};
pub use primaries::Primaries;
pub use stated::{Stated, in_problem, observed};
pub use sunlight::Sunlight;
pub use third_bodies::{ThirdBodies, ThirdBody};
pub use weather_drag::WeatherDrag;

use super::cartesian::Cartesian;
use super::chart::Chart;
use super::rotating::Rotating;
use crate::astro::frame::Frame;
use crate::astro::mean_elements::Zonals;
use crate::numerics::dual::{Dual, Pattern};
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::add;
use force::{Force, evaluate_in_variables};
use std::borrow::Cow;

/// Makes one type of all the kinds. They are generic over the scalar, so they cannot be trait objects.
macro_rules! kinds {
    ($($kind:ident),*) => {
        #[derive(Clone, Debug)]
        pub enum AnyForce {
            $($kind($kind)),*
        }

        impl AnyForce {
            /// The acceleration, in the control axes of the chart that `at` is given in.
            #[inline(always)]
            pub fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
                match self {
                    $(Self::$kind(force) => evaluate::<_, C, T>(force, at)),*
                }
            }

            /// The same with its derivatives, where the coordinates are the six variables and nothing else varies.
            #[inline(always)]
            pub fn gradient<C: Chart, T: Real, P: Pattern>(&self, at: &Situation<Dual<T, 6, P>>) -> [Dual<T, 6, P>; 3] {
                match self {
                    $(Self::$kind(force) => evaluate_in_variables::<_, C, T, P>(force, at)),*
                }
            }

            #[inline(always)]
            pub fn depends_on_mass(&self) -> bool {
                match self {
                    $(Self::$kind(force) => force.depends_on_mass()),*
                }
            }

            fn is_faint(&self) -> bool {
                match self {
                    $(Self::$kind(force) => force.is_faint()),*
                }
            }

            fn is_steady(&self) -> bool {
                match self {
                    $(Self::$kind(force) => force.is_steady()),*
                }
            }
        }
    };
}

kinds!(J2, Primaries, HigherZonals, ThirdBodies, Drag, Stated, Linearized);

#[derive(Clone, Debug, Default)]
pub struct Forces(pub Vec<AnyForce>);

impl Forces {
    pub fn of_zonals(Zonals([second, third, fourth]): Zonals) -> Self {
        let higher = HigherZonals { strengths: [third, fourth] };
        let forces = [
            (second != 0.0).then_some(AnyForce::J2(J2 { strength: second })),
            (third != 0.0 || fourth != 0.0).then_some(AnyForce::HigherZonals(higher)),
        ];
        Self(forces.into_iter().flatten().collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether none depends on the time.
    pub fn are_steady(&self) -> bool {
        self.0.iter().all(AnyForce::is_steady)
    }

    #[inline(always)]
    pub fn depend_on_mass(&self) -> bool {
        self.0.iter().any(AnyForce::depends_on_mass)
    }

    /// Without the faint ones, if there are any.
    pub fn without_faint(&self) -> Option<Self> {
        let strong = Vec::from_iter(self.0.iter().filter(|force| !force.is_faint()).cloned());
        (strong.len() < self.0.len()).then_some(Self(strong))
    }

    /// Those of a mean over a revolution. That holds the time still, which is wrong for a field that turns, so only
    /// the zonal harmonics of one are kept. Its few points cannot follow the shadow either, nor its long
    /// steps the weather.
    pub fn averaged(&self) -> Cow<'_, Self> {
        if self.linearized().is_empty() {
            return Cow::Borrowed(self);
        }
        let stand_ins = |part: &Part| match part {
            Part::Field(field) => Self::of_zonals(field.zonals).0,
            Part::Sunlight(light) => vec![AnyForce::Linearized(Linearized(vec![Part::Sunlight(light.unshadowed())]))],
            Part::WeatherDrag(drag) => vec![AnyForce::Drag(drag.mean.clone())],
            Part::ThirdBodies(bodies) => vec![AnyForce::ThirdBodies(bodies.clone())],
        };
        let others = self.0.iter().filter(|force| !matches!(force, AnyForce::Linearized(_))).cloned();
        Cow::Owned(Self(others.chain(self.linearized().iter().flat_map(stand_ins)).collect()))
    }

    fn linearized(&self) -> &[Part] {
        let sum = self.0.iter().find_map(|force| if let AnyForce::Linearized(sum) = force { Some(sum) } else { None });
        sum.map_or(&[], |sum| &sum.0)
    }

    /// The angle and the time for which they are sure to be smooth, if that has an end. A step must stop there: its error
    /// estimate makes light of a kink, and misses an eclipse that falls between its stages.
    pub fn smooth_stretch(
        &self,
        frame: &Frame,
        tolerance: f64,
        cartesian: impl Fn() -> (f64, [f64; 6]),
    ) -> Option<[f64; 2]> {
        let light = self
            .linearized()
            .iter()
            .find_map(|part| if let Part::Sunlight(light) = part { Some(light) } else { None })?;
        let (time, state) = cartesian();
        light.smooth_stretch(&Situation { time, x: &state, mass: 1.0, frame }, tolerance)
    }

    /// The key of a force that has no second derivatives, if there is one.
    pub fn of_first_order(&self) -> Option<&'static str> {
        self.linearized().iter().find_map(|part| match part {
            Part::Field(_) => Some("`central_body.gravity`"),
            Part::Sunlight(_) => Some("`spacecraft.solar_area_m2`"),
            Part::WeatherDrag(_) => Some("`central_body.atmosphere.model`"),
            Part::ThirdBodies(_) => None,
        })
    }

    /// Those that act alike on every body.
    pub fn gravity(&self) -> Self {
        self.gravity_and(|_| None)
    }

    /// Gravity, and sunlight without the shadow, which are smooth in time.
    pub fn gravity_and_light(&self) -> Self {
        self.gravity_and(|light| Some(light.unshadowed()))
    }

    fn gravity_and(&self, light: impl Fn(&Sunlight) -> Option<Sunlight>) -> Self {
        let parts = Vec::from_iter(self.linearized().iter().filter_map(|part| match part {
            Part::Sunlight(own) => light(own).map(Part::Sunlight),
            Part::WeatherDrag(_) => None,
            Part::Field(_) | Part::ThirdBodies(_) => Some(part.clone()),
        }));
        let is_kept =
            |force: &&AnyForce| !matches!(force, AnyForce::Drag(_) | AnyForce::Stated(_) | AnyForce::Linearized(_));
        let sum = (!parts.is_empty()).then_some(AnyForce::Linearized(Linearized(parts)));
        Self(self.0.iter().filter(is_kept).cloned().chain(sum).collect())
    }

    /// The smaller primary's share of the mass, if there are two.
    pub fn mass_ratio(&self) -> Option<f64> {
        self.0.iter().find_map(|force| if let AnyForce::Primaries(pair) = force { Some(pair.mass_ratio) } else { None })
    }

    /// J2 times the square of the body's radius, or zero.
    pub fn oblateness(&self) -> f64 {
        let strength = |force: &AnyForce| if let AnyForce::J2(j2) = force { j2.strength } else { 0.0 };
        self.averaged().0.iter().map(strength).sum()
    }

    /// The sum of the accelerations, in the control axes of the chart that `at` is given in.
    #[inline(always)]
    pub fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
        let mut sum = constants(&[0.0; 3]);
        for force in &self.0 {
            sum = add(&sum, &force.acceleration::<C, T>(at));
        }
        sum
    }

    /// The rates of a chart's coordinates under all forces and the engine's acceleration.
    #[inline(always)]
    pub fn rates<C: Chart, T: Real>(&self, at: &Situation<T>, thrust: &[T; 3]) -> [T; 6] {
        C::rates(at.x, &add(thrust, &self.acceleration::<C, T>(at)))
    }

    /// The rates of a Cartesian state.
    pub fn cartesian_rates(&self, at: &Situation<f64>, thrust: &[f64; 3]) -> [f64; 6] {
        match self.mass_ratio() {
            Some(_) => self.rates::<Rotating, f64>(at, thrust),
            None => self.rates::<Cartesian, f64>(at, thrust),
        }
    }

    /// The rates of a Cartesian state, where the forces depend on the place alone.
    pub fn steady_rates(&self, state: &[f64; 6], thrust: &[f64; 3]) -> [f64; 6] {
        self.cartesian_rates(&Situation::steady(state), thrust)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Spring<const IS_RARE: bool>;

    impl<const IS_RARE: bool> Force for Spring<IS_RARE> {
        const IS_RARE: bool = IS_RARE;

        fn acceleration<C: Chart, T: Real>(&self, at: &Situation<T>) -> [T; 3] {
            [-at.x[0], -at.x[1], -at.x[2]]
        }
    }

    #[test]
    fn a_rare_force_acts_in_the_rotating_frame_as_any_other_does() {
        let at = Situation::steady(&[0.8, 0.1, -0.2, 0.0, 0.3, 0.1]);
        assert_eq!(evaluate::<_, Rotating, f64>(&Spring::<true>, &at), [-0.8, -0.1, 0.2]);
        assert_eq!(evaluate::<_, Rotating, f64>(&Spring::<false>, &at), [-0.8, -0.1, 0.2]);
    }
}
