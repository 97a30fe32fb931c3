//! Takes the boundary parameters and the switches down to a minimum of the cost, by the proximal-point method.

use super::active_set;
use super::burns::SwitchSprings;
use super::division::{Structure, divide};
use super::joint::Joint;
use super::newton::{Newton, Patience, Root};
use super::reference::Reference;
use super::shooting::Shooting;
use crate::numerics::real::largest;
use nalgebra::DVector;

/// Springs this slack leave plain Newton steps, and a flat direction still regular.
const SLACK: f64 = 1e-6;
/// Springs on the switches that are this slack hide no sign of S that would count.
const LIMP: f64 = 1e-9;
/// The stiffness after a plain Newton step has failed, and the one at which to give up.
const FIRM: f64 = 0.3;
const RIGID: f64 = 1e3;
/// The factors on the stiffness after a step that fails, and after one that does not.
const STIFFENING: f64 = 5.0;
const SLACKENING: f64 = 0.1;
/// The slope, against the natural curvature, that the last Newton steps can remove.
const SETTLED: f64 = 3e-6;
/// The most by which S may have the wrong sign for the last Newton steps to remove it.
const SETTLED_SWITCHES: f64 = 6e-7;
/// The springs are kept so stiff that S moves the usual switch by no more than this share of the mean burn, or of a radian.
const LONGEST_MOVE: f64 = 0.5;
/// Where switches are joints, this share of the worst S counts as such a pull.
const SEED_SHARE: f64 = 0.25;
/// The stiffness of the parameters' springs, for each unit of that of the switches.
const PARAMETERS_PER_SWITCH: f64 = 3.0;
/// The slackening after a failure or a hard step. It quickens again with each step that takes no more Jacobians than `EASY_STEP`.
const CAUTIOUS_SLACKENING: f64 = 0.65;
const EASY_STEP: usize = 3;
/// Springs this slack leave a valley so flat that the error of the transition matrix can outweigh its curvature. After a
/// step there that fails or takes more Jacobians than `HARD_STEP`, the matrix is carried in so many steps to a stride.
const FLAT_VALLEY: f64 = 0.01;
const HARD_STEP: usize = 6;
const FINE_STEPS: usize = 2;
/// The share of the cost by which the residuals of rough roots can make a step down look like one up.
const COST_NOISE: f64 = 2e-5;
const MAX_STEPS: usize = 30;
const MAX_SWITCH_STEPS: usize = 100;
/// The longest step of a parameter. Beyond it a phase may have passed a crest.
const MAX_STEP: f64 = 1.6;
/// A step this short may be all that the residual of a rough root asks for, whatever the slope.
const NOISY_STEP: f64 = 1e-3;
/// A parameter that moves by more than this in a step has not come to rest, however little pulls on it.
const SLIDING: f64 = 0.01;
/// The arcs are laid out anew when an end has moved by this share of its arc.
const END_DRIFT: f64 = 0.3;

/// The equations with their springs at rest at `x`, and with this stiffness if one is given.
pub fn recentred<'a>(system: &Shooting<'a>, x: &DVector<f64>, stiffness: Option<f64>) -> Shooting<'a> {
    let mut moved = system.clone();
    moved.conditions.longitudes = system.boundary(x).longitudes;
    for (spring, &rest) in moved.conditions.springs.iter_mut().zip(system.parameters(x)) {
        spring.rest = rest;
        spring.stiffness = stiffness.filter(|_| spring.stiffness > 0.0).unwrap_or(spring.stiffness);
    }
    moved
}

/// The same with the switches' springs at rest at `x` too.
pub fn at_rest<'a>(root: &Root<'a>) -> Shooting<'a> {
    let mut system = recentred(&root.system, &root.x, None);
    system.tether_rests = system.tether_rests.map(|_| root.x.clone());
    let moved = |springs: &SwitchSprings| match springs.are_joints {
        true => springs.at(springs.starts_on(), root.system.switch_places(&root.x)),
        false => Reference::of_root(root).switch_springs(springs.stiffness).located(),
    };
    system.switch_springs = root.system.switch_springs.as_ref().map(moved);
    system
}

/// With the stiffness of every spring multiplied.
pub fn slackened(mut system: Shooting, factor: f64) -> Shooting {
    system.conditions.springs.iter_mut().for_each(|spring| spring.stiffness *= factor);
    system.switch_springs.iter_mut().for_each(|springs| springs.stiffness *= factor);
    system
}

/// The slopes of the cost at a root, each against its natural curvature.
fn slopes(root: &Root) -> Vec<f64> {
    let springs = root.system.conditions.springs.iter();
    springs.zip(root.system.parameters(&root.x)).map(|(spring, &parameter)| spring.pull(parameter)).collect()
}

fn tether_pulls(root: &Root) -> impl Iterator<Item = f64> {
    root.system.tether_pulls(&root.x, &root.shots).into_iter().map(|(_, pull)| pull)
}

pub fn is_settled(root: &Root) -> bool {
    slopes(root).into_iter().chain(tether_pulls(root)).all(|slope| slope.abs() < SETTLED)
}

/// The greatest slope of the cost by a parameter, in the units of the verdict.
pub fn steepest(root: &Root) -> f64 {
    largest(
        slopes(root)
            .iter()
            .zip(&root.system.conditions.springs)
            .map(|(slope, spring)| slope * spring.natural)
            .chain(tether_pulls(root)),
    )
}

fn parameter_steps(from: &Root, to: &Root) -> Vec<f64> {
    to.system.parameters(&to.x).iter().zip(from.system.parameters(&from.x)).map(|(to, from)| to - from).collect()
}

/// Whether the cost falls from one root to the next, by the mean of its slopes at both.
fn descends(from: &Root, to: &Root) -> bool {
    let steps = parameter_steps(from, to);
    let (before, after, springs) = (slopes(from), slopes(to), &to.system.conditions.springs);
    let change = |i: usize| springs[i].natural * (before[i] + after[i]) * steps[i];
    let is_short = |i: usize| steps[i].abs() < MAX_STEP || springs[i].stiffness == 0.0;
    let is_noise = (0..steps.len()).all(|i| steps[i].abs() < NOISY_STEP || springs[i].stiffness == 0.0);
    is_noise || (0..steps.len()).all(is_short) && (0..steps.len()).map(change).sum::<f64>() <= 0.0
}

/// Gives the lowest root that was reached, which need not be settled.
pub fn settle<'a>(newton: &mut Newton, root: Root<'a>) -> Root<'a> {
    match root.system.switch_springs.as_ref().map(|springs| springs.stiffness) {
        Some(stiffness) => settle_switches(newton, root, stiffness),
        None => settle_parameters(newton, root),
    }
}

/// The equations and the unknowns from which the next step starts.
struct Layout<'a> {
    system: Shooting<'a>,
    x: DVector<f64>,
    /// The lengths of the first and of the last arc when the joints were laid out.
    lengths: [f64; 2],
}

impl<'a> Layout<'a> {
    fn of(root: &Root<'a>) -> Self {
        Self { system: root.system.clone(), x: root.x.clone(), lengths: end_arcs(&root.system, &root.x) }
    }

    /// Goes on to a root, with new joints if an end has moved far against its arc.
    fn follow(&mut self, root: &Root<'a>) {
        (self.system, self.x) = (root.system.clone(), root.x.clone());
        if !is_laid_out_anew(&root.system)
            && end_arcs(&self.system, &self.x)
                .iter()
                .zip(self.lengths)
                .any(|(now, then)| (now / then - 1.0).abs() > END_DRIFT)
        {
            let structure = Structure::of(&root.system, &root.x);
            if let Some((system, x)) = divide(&root.system, &Reference::of_root(root), &structure) {
                *self = Self { lengths: end_arcs(&system, &x), system, x };
            }
        }
    }
}

fn settle_parameters<'a>(newton: &mut Newton, mut root: Root<'a>) -> Root<'a> {
    let (mut stiffness, mut layout, mut slackening) = (SLACK, Layout::of(&root), SLACKENING);
    for _ in 0..MAX_STEPS {
        if is_settled(&root) || stiffness > RIGID || newton.is_spent() {
            break;
        }
        let system = recentred(&layout.system, &layout.x, Some(stiffness));
        match newton.stage(system, layout.x.clone(), Patience::Glance).filter(|next| descends(&root, next)) {
            Some(next) => {
                slackening = slackening_after(&next, slackening);
                (stiffness, root) = ((slackening * stiffness).max(SLACK), next);
                layout.follow(&root);
            }
            None if stiffness == SLACK => stiffness = FIRM,
            None => (stiffness, slackening) = (STIFFENING * stiffness, CAUTIOUS_SLACKENING),
        }
    }
    root
}

/// The factor on the stiffness after a step to this root, from the one before.
fn slackening_after(root: &Root, last: f64) -> f64 {
    if root.jacobians <= EASY_STEP { (last * last).max(SLACKENING) } else { last.sqrt().min(CAUTIOUS_SLACKENING) }
}

/// The springs of the parameters slacken along with those of the switches.
fn settle_switches<'a>(newton: &mut Newton, mut root: Root<'a>, mut stiffness: f64) -> Root<'a> {
    let (mut layout, mut slackening) = (Layout::of(&root), SLACKENING);
    let (formulation, mut reference) = (root.system.conditions.formulation, Reference::of_root(&root));
    let (mut derivative_steps, mut is_sliding) = (root.system.derivative_steps, false);
    stiffness *= slackening;
    for _ in 0..MAX_SWITCH_STEPS {
        let error = reference.switching_error(formulation);
        let is_done = error < SETTLED_SWITCHES && is_settled(&root) && !is_sliding;
        if is_done || !(LIMP..RIGID).contains(&stiffness) || newton.is_spent() {
            break;
        }
        let springs = reference.switch_springs(stiffness);
        let (has_joints, reach) =
            (springs.are_joints, if springs.are_joints { 1.0 } else { springs.mean_burn().min(1.0) });
        // A new arc on slack springs can come out with a negative length, by trading it against a free phase.
        let pull = if has_joints { reference.pull.max(SEED_SHARE * error) } else { reference.pull };
        stiffness = stiffness.max(pull / (LONGEST_MOVE * reach));
        let mut system = recentred(&layout.system, &layout.x, Some((PARAMETERS_PER_SWITCH * stiffness).max(SLACK)));
        (system.switch_springs, system.derivative_steps) = (Some(springs.with_stiffness(stiffness)), derivative_steps);
        let next = match has_joints || is_laid_out_anew(&system) {
            true => {
                active_set::solve(newton, system, &reference, &Structure::of(&root.system, &root.x), Patience::Stage)
            }
            false => newton.stage(system, layout.x.clone(), Patience::Glance),
        };
        if stiffness < FLAT_VALLEY && next.as_ref().is_none_or(|next| next.jacobians > HARD_STEP) {
            derivative_steps = FINE_STEPS;
        }
        let next = next.map(|next| (Reference::of_root(&next), next));
        let bound = reference.cost(formulation) * (1.0 + COST_NOISE);
        match next.filter(|(reached, next)| reached.cost(formulation) < bound && !next.is_reversed()) {
            Some((reached, next)) => {
                slackening = slackening_after(&next, slackening);
                is_sliding = largest(parameter_steps(&root, &next)) > SLIDING;
                (reference, root, stiffness) = (reached, next, slackening * stiffness);
                layout.follow(&root);
            }
            None => (stiffness, slackening) = (STIFFENING * stiffness, CAUTIOUS_SLACKENING),
        }
    }
    root
}

/// Whether every step puts the joints elsewhere, as it does those of switches and those with tethers.
fn is_laid_out_anew(system: &Shooting) -> bool {
    system.tether_rests.is_some() || system.joints.iter().any(|joint| matches!(joint, Joint::Switch { .. }))
}

fn end_arcs(system: &Shooting, x: &DVector<f64>) -> [f64; 2] {
    let arcs = system.arcs(x);
    [arcs[0], arcs[arcs.len() - 1]].map(|arc| arc.span[1] - arc.span[0])
}
