//! From a smooth throttle down to bang-bang, and from a wide band of grazing passes down to a narrow one, by steps that
//! grow when they succeed and back off when they fail.

use super::active_set::{self, Draft};
use super::newton::{LegRoot, Newton, QUICK, Root, STAGE};
use crate::indirect::starts::division::Structure;
use crate::indirect::starts::reference::Reference;

use crate::indirect::equations::shooting::Shooting;
use crate::indirect::equations::throttle::Law;
use crate::numerics::dogleg::{Budget, Equations};
use nalgebra::DVector;

/// The bang-bang problem is tried once the smoothing is below the first, and the share of the impulse that is given at
/// part throttle below the second. Where S hardly varies, a small smoothing can still leave the throttle halfway.
const NEAR_BANG_BANG: f64 = 0.02;
const PARTIAL_THROTTLE: f64 = 0.25;
/// S varies by a few times the smoothing where the throttle turns, and the proximal terms must outweigh that within a
/// radian.
const WEIGHT_PER_SMOOTHING: f64 = 10.0;
const LEAST_SMOOTHING: f64 = 1e-6;
/// The factors of the longest and of the shortest step.
const FACTORS: [f64; 2] = [0.05, 0.9];
/// The powers to which the factor is raised after an easy step, and after a failed one.
const LENGTHENING: f64 = 1.4;
const SHORTENING: f64 = 0.4;
/// The share of a step over which the tangent of the path is differenced.
const TANGENT_STEP: f64 = 1e-3;

/// The steepness below which a pass counts as grazing the shadow: at first, and in an extremal. One as flat as the
/// second reaches about 1e-4 radians into it, which is the error of the Sun's direction.
pub const FIRST_GRAZING: f64 = 0.25;
pub const GRAZING: f64 = 0.02;

/// The steps of one continuation, each a factor on its parameter.
struct Steps {
    factor: f64,
    /// A step is easy if it takes no more Jacobians than this.
    easy: usize,
    budget: Budget,
}

impl Steps {
    const OF_SMOOTHING: Self = Self { factor: 0.2, easy: 5, budget: STAGE };
    /// A short step takes one Jacobian, and a long one that moves a pass across the band takes ten to fail.
    const OF_GRAZING: Self = Self { factor: 0.6, easy: 0, budget: QUICK };

    /// The root at a lower value of the parameter that `set` puts into the equations, unless no step leads to one.
    fn next<'a>(
        &mut self,
        newton: &mut Newton,
        root: &Root<'a>,
        [now, last]: [f64; 2],
        set: impl Fn(&mut Shooting, f64),
    ) -> Option<Root<'a>> {
        while self.factor < FACTORS[1] && !newton.is_spent() {
            let next = (now * self.factor).max(last);
            // The proximal terms follow the parameters, which so go downhill along the way.
            let mut system = root.legs[0].recentred();
            set(&mut system, next);
            let x = predict(root, |system| set(system, now + TANGENT_STEP * (next - now)));
            if let Some(found) = newton.stage(system, x, self.budget) {
                self.factor = if found.jacobians <= self.easy {
                    self.factor.powf(LENGTHENING).max(FACTORS[0])
                } else {
                    self.factor
                };
                return Some(found);
            }
            self.factor = (next / now).powf(SHORTENING);
        }
        None
    }
}

/// The unknowns after a whole step, along the tangent that the share of it made by `nudge` shows.
fn predict(root: &Root, nudge: impl Fn(&mut Shooting)) -> DVector<f64> {
    let LegRoot { system, x, shots } = &root.legs[0];
    let mut nudged = system.clone();
    nudge(&mut nudged);
    let tangent = || root.factors.as_ref()?.solve(&(nudged.residual(x)?.0 - system.residuals(x, shots)));
    tangent().map_or_else(|| x.clone(), |tangent| x - tangent / TANGENT_STEP)
}

/// Goes down to the `last` smoothing, or to bang-bang if that is zero. Where the path ends before, gives its last root.
pub fn remove_smoothing<'a>(newton: &mut Newton, mut root: Root<'a>, last: f64) -> Root<'a> {
    let mut steps = Steps::OF_SMOOTHING;
    while let Law::Smooth(law, now) = root.legs[0].system.law {
        let is_near = now <= NEAR_BANG_BANG && partial_throttle(&root.legs[0]) < PARTIAL_THROTTLE;
        if let Some(sharp) = (last == 0.0 && is_near).then(|| bang_bang(newton, &root.legs[0])).flatten() {
            return sharp;
        }
        let set = |system: &mut Shooting, smoothing: f64| system.law = Law::Smooth(law, smoothing);
        match (now > last.max(LEAST_SMOOTHING)).then(|| steps.next(newton, &root, [now, last], set)).flatten() {
            Some(sharper) => root = sharper,
            None => {
                return (last == 0.0 && !is_near).then(|| bang_bang(newton, &root.legs[0])).flatten().unwrap_or(root);
            }
        }
    }
    root
}

/// The bang-bang root with its switches tied to the burns of a smooth one.
fn bang_bang<'a>(newton: &mut Newton, root: &LegRoot<'a>) -> Option<Root<'a>> {
    let reference = &Reference::of_root(root);
    let switch_terms = Some(reference.switch_terms(WEIGHT_PER_SMOOTHING * root.system.law.smoothing()));
    let system = Shooting { law: Law::BangBang, switch_terms, ..root.recentred() };
    active_set::solve(
        newton,
        vec![Draft { system, reference, structure: Structure::of(&root.system, &root.x) }],
        None,
        STAGE,
    )
}

/// How far the throttle is from off or full, against the mean throttle.
fn partial_throttle(root: &LegRoot) -> f64 {
    let samples = Reference::of_root(root).samples;
    let mean = |of: fn(f64) -> f64| {
        samples.windows(2).map(|pair| (pair[1].at - pair[0].at) * of(pair[0].throttle)).sum::<f64>()
    };
    mean(|throttle| throttle.min(1.0 - throttle)) / mean(|throttle| throttle)
}

/// Narrows the band of grazing passes, as far as it goes.
pub fn narrow_grazing<'a>(newton: &mut Newton, mut root: Root<'a>) -> Root<'a> {
    let mut steps = Steps::OF_GRAZING;
    while let LegRoot { system, shots, .. } = &mut root.legs[0]
        && system.grazing > GRAZING
    {
        if !system.is_grazing(shots) {
            system.grazing = GRAZING;
            break;
        }
        let span = [system.grazing, GRAZING];
        match steps.next(newton, &root, span, |system, grazing| system.grazing = grazing) {
            Some(next) => root = next,
            None => break,
        }
    }
    root
}
