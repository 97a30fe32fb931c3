//! The Hamiltonian, over any coordinate set, and the equations that follow from it by differentiation.
//!
//! ```text
//! H = lambda . A(x) - T gain(S),    S = |B^T lambda| / m + (lambda_m - w) phi,    thrust along -B^T lambda
//! ```
//!
//! Where the direction has bounds, the thrust takes the allowed one that is nearest to the primer, and their product
//! stands for |B^T lambda|.
//!
//! phi is the engine's flow factor, which is one unless its exhaust speed follows the distance.
//!
//! Costates are scaled to be of order one: the cost is the impulse, the integral of the thrust (w = 1), or the
//! flight time times the engine's rating (w = 0). For the minimum fuel they are thus the papers' costates times
//! the exhaust speed, and lambda_m is the papers' own.

use super::throttle::Throttle;
use crate::astro::frame::Frame;
use crate::dynamics::forces::{AnyForce, Situation, evaluate};
use crate::dynamics::steering::Face;
use crate::dynamics::{Cartesian, Chart, Coordinates, Equinoctial, MomentumEccentricity, Rotating, Spherical};
use crate::formulation::Formulation;
use crate::mission::{Mission, Objective};
use crate::numerics::compact::Compact;
use crate::numerics::dual::{Bits, Dual, Jet, Outlined, Pattern};
use crate::numerics::real::{Real, constants, part};
use crate::numerics::vector::{add, dot, norm, scale};

/// The six states of the formulation, the mass, the six costates of the coordinates, and that of the mass.
pub type Point<T> = [T; 14];
/// A direction, and six derivatives.
type Aim<T> = ([T; 3], [T; 6]);
pub const MASS: usize = 6;
pub const COSTATES: usize = 7;
pub const MASS_COSTATE: usize = 13;

/// Evaluates an expression with a type name bound to a chart that the shooter can use. Each costs much code.
macro_rules! with_shooting_chart {
    ($coordinates:expr, $chart:ident => $body:expr) => {
        with_shooting_chart!($coordinates, $chart => $body; Equinoctial: Equinoctial, Cartesian: Cartesian,
            Spherical: Spherical, HE: MomentumEccentricity)
    };
    ($coordinates:expr, $chart:ident => $body:expr; $($set:ident: $type:ty),*) => {
        match $coordinates {
            $(Coordinates::$set => {
                type $chart = $type;
                $body
            })*
            Coordinates::Rotating => {
                type $chart = Rotating;
                $body
            }
        }
    };
}

/// The scaled costate of a coordinate per derivative of the objective by it.
pub fn costate_unit(mission: &Mission) -> f64 {
    if mission.objective == Objective::MinFuel { mission.engine.exhaust_speed } else { mission.engine.rating }
}

#[inline(always)]
fn weighted<T: Real, const N: usize, P: Pattern>(costates: &[T; 6], rates: &[Dual<T, N, P>; 6]) -> [T; N] {
    #[inline(always)]
    fn term<T: Real, const N: usize, P: Pattern>(
        costates: &[T; 6],
        rates: &[Dual<T, N, P>; 6],
        i: usize,
    ) -> Dual<T, N, P> {
        Dual::lift(costates[i]) * rates[i]
    }
    let first = term(costates, rates, 0) + term(costates, rates, 1) + term(costates, rates, 2);
    (first + term(costates, rates, 3) + term(costates, rates, 4) + term(costates, rates, 5)).slope
}

/// The rates, and the gradient of their product with the costates.
#[inline(always)]
fn values_and_gradient<T: Real, P: Pattern>(costates: &[T; 6], rates: &[Dual<T, 6, P>; 6]) -> ([T; 6], [T; 6]) {
    let [a, b, c, d, e, f] = rates;
    ([a.value, b.value, c.value, d.value, e.value, f.value], weighted(costates, rates))
}

#[inline(always)]
fn lifted<T: Real, const N: usize, P: Pattern>(x: &[T; 3]) -> [Dual<T, N, P>; 3] {
    [Dual::lift(x[0]), Dual::lift(x[1]), Dual::lift(x[2])]
}

/// B^T lambda: the derivative of the Hamiltonian by an acceleration in the chart's control axes.
#[inline(always)]
fn leverage<C: Chart, T: Real, P: Pattern>(x: &[T; 6], costates: &[T; 6]) -> [T; 3] {
    let ([a, b, c], [d, e, f]) = (lifted::<T, 3, P>(&part(x, 0)), lifted(&part(x, 3)));
    weighted(costates, &C::rates(&[a, b, c, d, e, f], &Dual::three_variables(&constants(&[0.0; 3]), 0)))
}

#[inline(always)]
fn switching_of<T: Real>(mission: &Mission, leverage_size: T, flow_factor: Option<T>, point: &Point<T>) -> T {
    let price = mass_price(mission, point);
    leverage_size / point[MASS] + if let Some(factor) = flow_factor { price * factor } else { price }
}

/// lambda_m - w.
#[inline(always)]
fn mass_price<T: Real>(mission: &Mission, point: &Point<T>) -> T {
    point[MASS_COSTATE] - f64::from(mission.objective == Objective::MinFuel)
}

/// The derivative of a force's term in the Hamiltonian by the mass. It takes copies, since a reference to the variables
/// would keep the compiler from knowing which of their derivatives are zero.
#[inline(never)]
fn work_by_mass<C: Chart, T: Real, P: Pattern>(
    force: &AnyForce,
    frame: &Frame,
    [time, mass]: [T; 2],
    x: [T; 6],
    leverage: [T; 3],
) -> T {
    let AnyForce::Stated(force) = force else { return T::constant(0.0) };
    let at =
        Situation { time: Dual::lift(time), x: &x.map(Dual::<T, 6, P>::lift), mass: Dual::variable(mass, 0), frame };
    dot(&leverage, &evaluate::<_, C, _>(force, &at).map(|part| part.slope[0]))
}

/// The product of the primer and the best direction that is allowed; that direction; and the derivatives of the product
/// by the coordinates, through the bounds.
#[inline(never)]
fn bounded<T: Real>(formulation: &Formulation, time: T, x: [T; 6], leverage: [T; 3]) -> (T, Option<Aim<T>>) {
    let primer = leverage.map(|part| -part);
    if formulation.has_fixed_cones() || formulation.face.is_some_and(|face| face.is_free()) {
        let (at, state) = formulation.independent.swap(time, &x);
        let direction = formulation.steered(at, &state, &primer);
        return (dot(&primer.map(Compact), &direction.map(Compact)).0, Some((direction, constants(&[0.0; 6]))));
    }
    let (at, state) = formulation.independent.swap(Dual::lift(time), &Dual::<T, 6, Outlined>::six_variables(&x));
    let primer = lifted(&primer);
    let direction = formulation.steered(at, &state, &primer);
    let gain = dot(&primer.map(Compact), &direction.map(Compact)).0;
    (gain.value, Some((direction.map(|part| part.value), gain.slope)))
}

#[inline(always)]
fn field_in<C: Chart, T: Real, P: Pattern>(
    formulation: &Formulation,
    throttle: Throttle,
    at: f64,
    point: &Point<T>,
) -> Point<T> {
    let (Mission { forces, engine, .. }, zero) = (formulation.mission, T::constant(0.0));
    let ((time, x), costates) = (formulation.independent.swap(T::constant(at), &part(point, 0)), part(point, COSTATES));
    let variables = Dual::<T, 6, P>::six_variables(&x);
    // The acceleration is held while the rates are differentiated: that of the engine because it is optimal, and
    // that of each force because its own slopes are added here.
    let (mut acceleration, mut slopes, mut flow, mut mass_slope) = ([zero; 3], [zero; 6], zero, zero);
    let is_disturbed = throttle != Throttle::Off || !forces.is_empty();
    if is_disturbed {
        let leverage = leverage::<C, T, P>(&x, &costates);
        let situation = Situation {
            time: Dual::lift(time),
            x: &variables,
            mass: Dual::lift(point[MASS]),
            frame: &formulation.frame,
        };
        for force in &forces.0 {
            let slope = force.gradient::<C, T, P>(&situation);
            let work = dot(&lifted(&leverage), &slope);
            acceleration = add(&acceleration, &[slope[0].value, slope[1].value, slope[2].value]);
            for i in 0..6 {
                slopes[i] = slopes[i] + work.slope[i];
            }
            match force {
                AnyForce::Drag(_) => mass_slope = mass_slope - work.value / point[MASS],
                _ if force.depends_on_mass() => {
                    mass_slope = mass_slope
                        + work_by_mass::<C, T, P>(force, &formulation.frame, [time, point[MASS]], x, leverage)
                }
                _ => {}
            }
        }
        if throttle != Throttle::Off {
            let (mut size, mut aim, inverse_mass) = (norm(&leverage), None, point[MASS].recip());
            if !formulation.mission.pointing.is_empty() {
                (size, aim) = bounded(formulation, time, x, leverage);
            }
            let mut switching = switching_of(formulation.mission, size, None, point);
            let mut flow_factor = None;
            let mut limit = T::constant(engine.rating);
            if !engine.is_constant() {
                let radius = C::place(&variables).radius;
                let thrust =
                    engine.thrust(Dual::<T, 2, Bits>::variable(radius.value, 0), Dual::variable(point[MASS], 1));
                let mut by_radius = zero;
                if engine.exhaust_speed_varies() {
                    let factor = engine.flow_factor(Dual::<T, 2, Bits>::variable(radius.value, 0));
                    flow_factor = Some(factor.value);
                    switching = switching_of(formulation.mission, size, flow_factor, point);
                    by_radius = thrust.value
                        * throttle.setting(switching)
                        * mass_price(formulation.mission, point)
                        * factor.slope[0];
                }
                let gain = throttle.gain(switching);
                by_radius = by_radius + thrust.slope[0] * gain;
                for i in 0..6 {
                    slopes[i] = slopes[i] - by_radius * radius.slope[i];
                }
                (limit, mass_slope) = (thrust.value, mass_slope - thrust.slope[1] * gain);
            }
            flow = limit * throttle.setting(switching);
            acceleration = add(
                &acceleration,
                &match aim {
                    None => scale(&leverage, -flow * inverse_mass / size),
                    Some((direction, by_state)) => {
                        (0..6).for_each(|i| slopes[i] = slopes[i] - flow * inverse_mass * by_state[i]);
                        scale(&direction, flow * inverse_mass)
                    }
                },
            );
            mass_slope = mass_slope + flow * size * inverse_mass * inverse_mass;
            if let Some(factor) = flow_factor {
                flow = flow * factor;
            }
        }
    }
    let (values, gradient) = match if is_disturbed { None } else { C::keplerian_rates(&variables) } {
        Some(rates) => values_and_gradient(&costates, &rates),
        None => values_and_gradient(&costates, &C::rates(&variables, &lifted(&acceleration))),
    };
    let (values, pace) = formulation.independent.pace(&values);
    let per_mass = pace * (-1.0 / engine.exhaust_speed);
    let mut field = [flow * per_mass; 14];
    for i in 0..6 {
        field[i] = values[i];
        field[COSTATES + i] = -((gradient[i] + slopes[i]) * pace);
    }
    field[MASS_COSTATE] = mass_slope * per_mass;
    field
}

#[inline(never)]
fn dispatched<C: Chart, T: Real>(formulation: &Formulation, throttle: Throttle, at: f64, point: &Point<T>) -> Point<T> {
    T::vectorized(
        #[inline(always)]
        || {
            if const { C::IS_HOT && T::IS_HOT } {
                field_in::<C, T, Bits>(formulation, throttle, at, point)
            } else {
                field_in::<C, T, Outlined>(formulation, throttle, at, point)
            }
        },
    )
}

/// The rates of the states and costates by the independent variable.
pub fn field<T: Real>(formulation: &Formulation, throttle: Throttle, at: f64, point: &Point<T>) -> Point<T> {
    with_shooting_chart!(formulation.coordinates, C => dispatched::<C, T>(formulation, throttle, at, point))
}

/// A point with its rates as its derivatives.
pub fn moving(point: &Point<f64>, rates: &Point<f64>) -> Point<Jet<f64, 1>> {
    std::array::from_fn(|i| Jet::variable(0.0, 0) * rates[i] + point[i])
}

/// The primer vector, which points along the best thrust, in the chart's control axes.
#[inline(never)]
pub fn primer<T: Real>(formulation: &Formulation, at: T, point: &Point<T>) -> [T; 3] {
    let x = formulation.independent.swap(at, &part(point, 0)).1;
    let costates = part(point, COSTATES);
    T::vectorized(
        #[inline(always)]
        || {
            let leverage = with_shooting_chart!(formulation.coordinates, C => {
                if const { C::IS_HOT } { leverage::<C, T, Bits>(&x, &costates) } else { leverage::<C, T, Outlined>(&x, &costates) }
            });
            scale(&leverage, T::constant(-1.0))
        },
    )
}

/// The unit vector of the best thrust that is allowed.
pub fn direction(formulation: &Formulation, at: f64, point: &Point<f64>) -> [f64; 3] {
    formulation.steered(at, &part(point, 0), &primer(formulation, at, point))
}

/// The face of the pointing bounds that it is on, if there are any and the engine is on.
pub fn face_of(formulation: &Formulation, throttle: Throttle, at: f64, point: &Point<f64>) -> Option<Face> {
    let is_bounded = throttle != Throttle::Off && !formulation.mission.pointing.is_empty();
    is_bounded.then(|| formulation.best_face(at, &part(point, 0), &primer(formulation, at, point)))?
}

/// S: the engine is on where it is positive.
pub fn switching<T: Real>(formulation: &Formulation, at: T, point: &Point<T>) -> T {
    let engine = &formulation.mission.engine;
    let flow_factor = engine.exhaust_speed_varies().then(|| engine.flow_factor(radius(formulation, at, point)));
    let gain = formulation.gain(at, &part(point, 0), &primer(formulation, at, point));
    switching_of(formulation.mission, gain, flow_factor, point)
}

#[inline(never)]
fn radius<T: Real>(formulation: &Formulation, at: T, point: &Point<T>) -> T {
    formulation.coordinates.radius(&formulation.independent.swap(at, &part(point, 0)).1)
}

/// The greatest thrust at a point.
pub fn thrust_limit<T: Real>(formulation: &Formulation, at: T, point: &Point<T>) -> T {
    formulation.mission.engine.thrust(radius(formulation, at, point), point[MASS])
}

/// H, without the constant that a minimum-time cost adds.
pub fn hamiltonian<T: Real>(formulation: &Formulation, throttle: Throttle, at: T, point: &Point<T>) -> T {
    let (time, x) = formulation.independent.swap(at, &part(point, 0));
    let situation = Situation { time, x: &x, mass: point[MASS], frame: &formulation.frame };
    let drift = formulation.coordinates.rates(&formulation.mission.forces, &situation, &constants(&[0.0; 3]));
    let powered = thrust_limit(formulation, at, point) * throttle.gain(switching(formulation, at, point));
    (0..6).fold(-powered, |sum, i| sum + point[COSTATES + i] * drift[i])
}
