//! The Lyapunov, halo and distant retrograde families, by pseudo-arclength continuation.
//!
//! A family is a curve in the space of the starts (x, z, y') of symmetric orbits. Each member is predicted along the
//! tangent at the last, and corrected at right angles to it. Lyapunov orbits grow from the linear oscillation about a
//! libration point, and distant retrograde ones from a small circle. Halos branch off the first Lyapunov orbit on which
//! a small z comes back with no z'. A family ends where it first touches a primary.

use super::correction::Symmetric;
use super::orbit::PeriodicOrbit;
use crate::dynamics::rotating::{libration_points, orbital_rates, primaries, reach};
use crate::numerics::root::{bracketed_root, minimum};
use crate::numerics::vector::{add, angle_between, blend, cross, dot, norm, scale, sub, unit};

/// The amplitude of the first member, as a share of the distance from the smaller primary.
const FIRST_AMPLITUDE: f64 = 1e-4;
/// A primary with a smaller radius is given this share of its reach, since the continuation crawls towards a collision.
const LEAST_RADIUS: f64 = 1e-3;
/// The least and the greatest step, as shares of the size of the start.
const STEPS: [f64; 2] = [1e-6, 0.1];
/// A first step over which the linear oscillation is still a good guess.
const FIRST_STEP: f64 = 0.01;
/// The opposite crossing may move by this share of its distance from the smaller primary. Large orbits of different
/// families start almost alike, and differ only in how they pass it.
const MOST_SHIFT: f64 = 0.3;
/// The tangent may turn by this angle in a step. More could be a jump to another family, or hide two folds.
const MOST_TURN: f64 = 0.2;
/// The factor on the step after a success. A failure halves it.
const STEP_GROWTH: f64 = 1.6;
/// Several times what a family takes, as a bound on the time.
const MAX_TRIES: usize = 600;
/// Golden-section passes, which give a figure at its fold to eight digits.
const FOLD_PASSES: usize = 16;

/// A libration point is 0 for L1, 1 for L2 and 2 for L3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Lyapunov { point: usize },
    Halo { point: usize, is_north: bool },
    DistantRetrograde,
}

/// The members of a family at the steps of its continuation. A place among them is an index with a fraction.
pub struct Members {
    mass_ratio: f64,
    starts: Vec<[f64; 3]>,
    /// The places of the first and the last member that are clear of the primaries.
    span: [f64; 2],
}

/// The members that have a figure, and the least and the greatest that any has.
pub struct Matches {
    pub orbits: Vec<PeriodicOrbit>,
    pub range: [f64; 2],
}

/// The members from the one near `guess` on, in the direction `heading`, for as long as they can be found.
fn continuation(mass_ratio: f64, guess: [f64; 3], heading: [f64; 3]) -> impl Iterator<Item = Symmetric> {
    let (mut last, mut heading, mut step, mut tries) = (guess, heading, 0.0, 0..MAX_TRIES);
    let mut opposite = [0.0; 3];
    std::iter::from_fn(move || {
        loop {
            tries.next()?;
            let predicted = add(&last, &scale(&heading, step * norm(&last)));
            if let Some(member) = Symmetric::correct(mass_ratio, predicted, heading) {
                let [along, across] = member.gradients;
                let tangent = unit(&cross(&along, if guess[1] == 0.0 { &[0.0, 1.0, 0.0] } else { &across }));
                let tangent = scale(&tangent, dot(&tangent, &heading).signum());
                let turn = angle_between(&tangent, &heading).max(angle_between(&sub(&member.start, &last), &heading));
                let shift = norm(&sub(&member.opposite, &opposite)) / norm(&opposite);
                if step == 0.0 || turn < MOST_TURN && shift < MOST_SHIFT {
                    step = if step == 0.0 { FIRST_STEP } else { (step * STEP_GROWTH).min(STEPS[1]) };
                    (last, heading, opposite) = (member.start, tangent, member.opposite);
                    // A halo that comes back to the plane goes on as the other branch.
                    return (last[1] * guess[1] >= 0.0).then_some(member);
                }
            }
            step = Some(0.5 * step).filter(|&half| half >= STEPS[0])?;
        }
    })
}

/// The start of the linear oscillation about a libration point, on its side away from the smaller primary.
fn lyapunov_seed(mass_ratio: f64, point: usize) -> [[f64; 3]; 2] {
    let position = libration_points(mass_ratio)[point];
    let stiffness: f64 = orbital_rates(mass_ratio, &position).iter().map(|rate| rate * rate).sum();
    let frequency_squared = 1.0 - 0.5 * stiffness + (2.25 * stiffness * stiffness - 2.0 * stiffness).sqrt();
    let x = position[0] - primaries(mass_ratio)[1].0;
    let heading = [x, 0.0, -x * (0.5 * frequency_squared + 0.5 + stiffness)];
    [add(&[x, 0.0, 0.0], &scale(&heading, FIRST_AMPLITUDE)), unit(&heading)]
}

/// The member that lies a fraction of the way between two starts.
fn between(mass_ratio: f64, [from, to]: [&[f64; 3]; 2], fraction: f64) -> Option<Symmetric> {
    Symmetric::correct(mass_ratio, blend(from, to, fraction), unit(&sub(to, from)))
}

/// The start of the Lyapunov orbit from which the halos branch.
fn bifurcation(mass_ratio: f64, point: usize) -> Option<[f64; 3]> {
    let ([guess, heading], vertical) = (lyapunov_seed(mass_ratio, point), |member: Symmetric| member.gradients[1][1]);
    let mut members = continuation(mass_ratio, guess, heading);
    let mut before = members.next()?;
    for after in members {
        if vertical(before) * vertical(after) <= 0.0 {
            let member = |fraction: f64| between(mass_ratio, [&before.start, &after.start], fraction);
            let test = |fraction: f64| member(fraction).map_or(0.0, vertical);
            return Some(member(bracketed_root(test, (0.0, vertical(before)), (1.0, vertical(after))))?.start);
        }
        before = after;
    }
    None
}

impl Family {
    /// A guess of the first member, and the direction in which the family grows.
    fn seed(self, mass_ratio: f64, radius: f64) -> Option<[[f64; 3]; 2]> {
        Some(match self {
            Self::Lyapunov { point } => lyapunov_seed(mass_ratio, point),
            Self::Halo { point, is_north } => {
                let ([x, _, speed], sign) = (bifurcation(mass_ratio, point)?, if is_north { 1.0 } else { -1.0 });
                [[x, sign * FIRST_AMPLITUDE * x.abs(), speed], [0.0, sign, 0.0]]
            }
            Self::DistantRetrograde => {
                // Within the primary, and well within its reach.
                let x = (0.9 * radius).min(0.1 * reach(mass_ratio));
                [[x, 0.0, -(mass_ratio / x).sqrt() - x], [1.0, 0.0, 0.0]]
            }
        })
    }

    /// Its members between primaries of these radii, unless none is clear of them.
    pub fn members(self, mass_ratio: f64, radii: [f64; 2]) -> Option<Members> {
        let radii = [0, 1].map(|index| radii[index].max(LEAST_RADIUS * reach(primaries(mass_ratio)[index].1)));
        let clearance = |orbit: PeriodicOrbit| (orbit.periapsis(0) / radii[0]).min(orbit.periapsis(1) / radii[1]) - 1.0;
        let [guess, heading] = self.seed(mass_ratio, radii[1])?;
        let (mut starts, mut clearances) = (Vec::new(), Vec::new());
        for member in continuation(mass_ratio, guess, heading) {
            let Some(orbit) = member.orbit(mass_ratio) else { break };
            starts.push(member.start);
            clearances.push(clearance(orbit));
            if matches!(clearances[..], [.., before, last] if before > 0.0 && last <= 0.0) {
                break;
            }
        }
        let is_clear = |&clearance: &f64| clearance > 0.0;
        let (first, last) = (clearances.iter().position(is_clear)?, clearances.iter().rposition(is_clear)?);
        let members = (starts.len() > 1).then_some(Members { mass_ratio, starts, span: [0.0; 2] })?;
        let contact = |clear: usize, beyond: usize| {
            let Some(&inside) = clearances.get(beyond) else { return clear as f64 };
            let at = |place: f64| members.at(place).map_or(0.0, clearance);
            bracketed_root(at, (clear as f64, clearances[clear]), (beyond as f64, inside))
        };
        Some(Members { span: [contact(first, first.wrapping_sub(1)), contact(last, last + 1)], ..members })
    }
}

impl Members {
    fn at(&self, place: f64) -> Option<PeriodicOrbit> {
        let index = (place as usize).min(self.starts.len() - 2);
        let ends = [&self.starts[index], &self.starts[index + 1]];
        between(self.mass_ratio, ends, place - index as f64)?.orbit(self.mass_ratio)
    }

    /// Those whose `figure` has this value, in the order of the family.
    pub fn matching(&self, figure: &dyn Fn(&PeriodicOrbit) -> f64, value: f64) -> Matches {
        let at = |place: f64| self.at(place).map_or(f64::NAN, |orbit| figure(&orbit));
        let [first, last] = self.span;
        let places = (first as usize + 1..last.ceil() as usize).map(|index| index as f64).chain(self.span);
        let mut probes = Vec::from_iter(places.map(|place| (place, at(place))).filter(|probe| probe.1.is_finite()));
        probes.sort_by(|a, b| a.0.total_cmp(&b.0));
        // With its folds among the probes, the figure is monotonic from each to the next.
        let folds = probes.windows(3).filter(|three| (three[1].1 - three[0].1) * (three[2].1 - three[1].1) < 0.0);
        let folds = Vec::from_iter(folds.map(|three| {
            let sign = (three[0].1 - three[1].1).signum();
            let (place, least) = minimum(|place| sign * at(place), three[0].0, three[2].0, FOLD_PASSES);
            (place, sign * least)
        }));
        probes.extend(folds.into_iter().filter(|fold| fold.1.is_finite()));
        probes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let brackets = probes.windows(2).filter(|pair| (pair[0].1 > value) != (pair[1].1 > value));
        let roots = brackets.map(|pair| {
            let [from, to] = [pair[0], pair[1]].map(|(place, own)| (place, own - value));
            bracketed_root(|place| at(place) - value, from, to)
        });
        let figures = || probes.iter().map(|probe| probe.1);
        Matches {
            orbits: roots.filter_map(|place| self.at(place)).map(PeriodicOrbit::phased_from_far_crossing).collect(),
            range: [figures().fold(f64::INFINITY, f64::min), figures().fold(f64::NEG_INFINITY, f64::max)],
        }
    }
}
