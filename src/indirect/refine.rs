//! From a first root to an extremal: down the smoothing, then with its touches and its ends revised.

use super::active_set;
use super::burns::SWITCH_STIFFNESS;
use super::conditions::Conditions;
use super::continuation::{Steps, bang_bang, is_near_bang_bang};
use super::division::{Structure, Touch, touches};
use super::extremal::Extremal;
use super::newton::{Newton, Patience, Root};
use super::polish::{polish, sharpen};
use super::reference::Reference;
use super::settle::at_rest;
use super::shooting::Shooting;
use super::springs::first_springs;
use super::throttle::Law;
use crate::formulation::options::IndirectOptions;
use crate::mission::end::{ARRIVAL, DEPARTURE};

/// The times that the points that touch a minimum radius may be revised.
const MAX_REVISIONS: usize = 12;
/// Lowest points nearer to each other than this, in the independent variable, are one.
const SAME_TOUCH: f64 = 0.3;

/// The search for an extremal from one start.
pub struct Refinement<'a> {
    pub newton: Newton<'a>,
    pub options: &'a IndirectOptions,
    pub is_wanted: &'a dyn Fn(&Extremal) -> bool,
    /// The wanted extremal, or else the one of least cost so far.
    pub best: Option<Extremal>,
}

impl Refinement<'_> {
    pub fn is_done(&self) -> bool {
        self.best.as_ref().is_some_and(self.is_wanted) || self.newton.is_spent()
    }

    fn keep(&mut self, new: Option<Extremal>) {
        let Some(new) = new else { return };
        new.keep_in(&mut self.best, self.is_wanted);
    }

    /// Goes on from a root to the last smoothing of the options. Where the path ends before, its last root is kept.
    pub fn descend(&mut self, mut root: Root) {
        let (last, mut steps) = (self.options.last_smoothing, Steps::OF_SMOOTHING);
        while root.system.law.smoothing() > last {
            let is_near = last == 0.0 && is_near_bang_bang(&root);
            if let Some(exact) = is_near.then(|| bang_bang(&mut self.newton, &root)).flatten() {
                return self.finish_or_keep(Some(exact), root);
            }
            match steps.sharper(&mut self.newton, &root, last) {
                Some(sharper) => root = sharper,
                None => {
                    let exact = (last == 0.0 && !is_near).then(|| bang_bang(&mut self.newton, &root)).flatten();
                    return self.finish_or_keep(exact, root);
                }
            }
        }
        self.finish(root);
    }

    fn finish_or_keep(&mut self, exact: Option<Root>, mut smooth: Root) {
        exact.into_iter().for_each(|exact| self.finish(exact));
        if self.best.is_none() {
            self.best = sharpen(&mut self.newton, &mut smooth);
        }
    }

    /// Polishes a root, and revises where it touches a minimum radius until that is right.
    fn finish(&mut self, mut root: Root) {
        if root.is_reversed() {
            // It is no minimum and none is near, but it flies.
            let flown = sharpen(&mut self.newton, &mut root);
            return self.keep(flown);
        }
        for _ in 0..MAX_REVISIONS {
            let (extremal, rough) = polish(&mut self.newton, root);
            let revised = revise_touches(&rough).and_then(|(reference, structure)| {
                active_set::solve(&mut self.newton, at_rest(&rough), &reference, &structure, Patience::Stage)
            });
            match revised {
                Some(revised) => root = revised,
                None => {
                    self.keep(extremal);
                    return self.look_beyond(&rough);
                }
            }
        }
    }

    /// Tries a burn in the coast that was cut off at an end, where S asks for one.
    fn look_beyond(&mut self, root: &Root) {
        let (Conditions { formulation, cut, .. }, structure) =
            (&root.system.conditions, Structure::of(&root.system, &root.x));
        for side in [DEPARTURE, ARRIVAL].into_iter().filter(|&side| cut[side] && root.system.law == Law::BangBang) {
            let Some(longer) = Reference::of_root(root).with_escort(formulation, side) else { continue };
            let mut model =
                Shooting { switch_springs: Some(longer.switch_springs(SWITCH_STIFFNESS)), ..root.system.clone() };
            model.conditions.springs = first_springs(formulation, &longer.boundary, 1.0 - longer.final_mass());
            let found = active_set::solve(&mut self.newton, model, &longer, &structure, Patience::Stage);
            let new = found.and_then(|found| polish(&mut self.newton, found).0);
            self.keep(new);
        }
    }
}

/// The structure without the touches that pull, and with those where the path goes below a minimum radius; unless it is
/// right as it is.
fn revise_touches(root: &Root) -> Option<(Reference, Structure)> {
    let mut structure = Structure::of(&root.system, &root.x);
    let (formulation, count) = (root.system.conditions.formulation, structure.touches.len());
    let reference = (!formulation.mission.minimum_radii.is_empty()).then(|| Reference::of_root(root))?;
    structure.touches.retain(|touch| touch.multiplier >= 0.0);
    if structure.touches.len() == count {
        let broken = touches(&root.system.propagator(&reference.boundary.parameters), &reference, 0.0).into_iter();
        let is_new = |touch: &Touch| structure.touches.iter().all(|known| (known.at - touch.at).abs() > SAME_TOUCH);
        structure.touches.extend(Vec::from_iter(broken.filter(is_new)));
    }
    (structure.touches.len() != count).then_some((reference, structure))
}
