//! From the costates of a tour's legs to one extremal.
//!
//! The way is that of a single leg. Springs tie the switches and the parameters to where they were, which gives a root
//! close by, and are then moved along and slackened until nothing pulls on them. If the duals are too rough for that, a
//! smooth throttle leads there first.

use super::active_set::{MAX_DROPS, without_inverted_arcs};
use super::continuation::GRAZING;
use super::division::{Structure, divide};
use super::extremal::Extremal;
use super::newton::{Newton, Root};
use super::reference::Reference;
use super::settle::at_rest;
use super::shooter::{Attempt, Shooter};
use super::shooting::Shooting;
use super::springs::Spring;
use super::throttle::Law;
use super::tour_equations::TourEquations;
use crate::formulation::Formulation;
use crate::formulation::legs::Legs;
use crate::numerics::dogleg::{self, Budget, Equations};
use crate::numerics::real::largest;
use crate::trajectory::initial_guess::InitialGuess;
use nalgebra::DVector;

/// The stiffness of the springs at first, at the least, and at which to give up.
const FIRST_STIFFNESS: f64 = 0.3;
const SLACK: f64 = 1e-6;
const RIGID: f64 = 30.0;
/// The factors on it after a step that fails; and after one that was easy, and any other.
const STIFFENING: f64 = 4.0;
const SLACKENING: [f64; 2] = [0.1, 0.5];
/// A step is easy if it takes no more Jacobians than this.
const EASY_STEP: usize = 4;
/// The pull on a spring, and the wrong sign of S, that the last Newton steps can remove.
const SETTLED: f64 = 2e-7;
/// The share of the final mass by which the residuals of rough roots can make a step down look like one up.
const MASS_NOISE: f64 = 3e-6;
/// The smoothings at which to enter if the switches of the duals lead to no root; the one from which the burns can be
/// told; and the factor of each step between.
const ENTRIES: [f64; 2] = [0.02, 0.2];
const LAST_SMOOTHING: f64 = 0.005;
const SHARPENING: f64 = 0.4;
/// A smooth throttle favours a longer flight, so the parameters are all but held meanwhile.
const SMOOTH_STIFFNESS: f64 = 10.0;
/// The steps that the springs may take downhill.
const MAX_STEPS: usize = 150;
/// The arcs of a leg at the least: a flyby makes what follows it sensitive.
const LEAST_ARCS: usize = 2;
/// At full accuracy the springs are moved so many times, until their pull is well inside the bound of the verdict.
const LAST_MOVES: usize = 6;
const FLAT: f64 = 3e-9;
const STAGE: Budget =
    Budget { tolerance: 1e-7, first_radius: 1.0, max_jacobians: 15, max_rejections: 8, max_stalls: 5 };
const LAST_STAGE: Budget = Budget { tolerance: 1e-11, max_jacobians: 6, max_rejections: 2, max_stalls: 2, ..STAGE };

/// A root of a tour's equations, with the part of it that belongs to each leg.
struct TourRoot<'a> {
    equations: TourEquations<'a>,
    x: DVector<f64>,
    legs: Vec<Root<'a>>,
    residual: f64,
    jacobians: usize,
}

impl TourRoot<'_> {
    fn references(&self) -> Vec<Reference> {
        self.legs.iter().map(Reference::of_root).collect()
    }
}

struct Descent<'a> {
    shooter: &'a Shooter<'a>,
    tour: &'a Legs,
    /// The equations of each leg, before they are divided into arcs.
    models: Vec<Shooting<'a>>,
    newton: Newton<'a>,
}

impl Shooter<'_> {
    /// Starts from the costates of each leg of a tour, for the minimum fuel. Gives the first extremal that
    /// `is_wanted`, or else the one of least cost.
    pub fn refine_tour(&self, tour: &Legs, guesses: &[InitialGuess], is_wanted: &dyn Fn(&Extremal) -> bool) -> Attempt {
        let for_leg = |mission| Shooter { formulation: Formulation { mission, ..self.formulation }, ..*self };
        let shooters: Vec<_> = tour.missions.iter().map(for_leg).collect();
        let legs = shooters.iter().zip(guesses).map(|(shooter, guess)| shooter.linked(guess));
        let (models, references): (Vec<_>, Vec<_>) = legs.unzip();
        let revolutions = guesses.iter().map(|guess| guess.boundary.revolutions()).sum();
        let (mut descent, mut best) =
            (Descent { shooter: self, tour, models, newton: Newton::new(self.watch, revolutions) }, None);
        for smoothing in [0.0].into_iter().chain(ENTRIES) {
            let root = descent.enter(&references, smoothing);
            let extremal = root.map(|root| descent.settle(root)).and_then(|root| descent.sharpen(root));
            extremal.into_iter().for_each(|extremal| extremal.keep_in(&mut best, is_wanted));
            if best.as_ref().is_some_and(is_wanted) || descent.newton.is_spent() {
                break;
            }
        }
        Attempt { extremal: best, iterations: descent.newton.iterations }
    }

    /// The equations and the reference of one leg, with its first mass as one more parameter.
    fn linked(&self, guess: &InitialGuess) -> (Shooting<'_>, Reference) {
        let mut reference = Reference::of_guess(&self.formulation, guess);
        let arcs = self.formulation.mission.model.shooting_arcs(guess.boundary.revolutions(), reference.stations.len());
        let mut system = self.equations(&reference.boundary, arcs.max(LEAST_ARCS), 0.0);
        reference.boundary.parameters.push(guess.waypoints[0].mass);
        (system.conditions.is_linked, system.conditions.cut) = (true, [false; 2]);
        system.conditions.springs = vec![Spring::NONE; reference.boundary.parameters.len()];
        (Shooting { fixed_arcs: arcs.max(LEAST_ARCS), grazing: GRAZING, ..system }, reference)
    }
}

impl<'a> Descent<'a> {
    /// The best point that Newton's method reaches.
    fn run(&mut self, equations: TourEquations<'a>, x: DVector<f64>, budget: Budget) -> Option<TourRoot<'a>> {
        let arcs: usize = equations.legs.iter().map(|system| system.joints.len() + 1).sum();
        let budget = Budget { first_radius: budget.first_radius * (arcs as f64).sqrt(), ..budget };
        let dogleg::Root { x, residual, work, jacobians, .. } = self.newton.solve(&equations, x, None, budget);
        let leg = |(leg, shots)| {
            let (system, x): (&Shooting, _) = (&equations.legs[leg], equations.own(leg, &x));
            Root { system: system.clone(), x, residual, shots, jacobians, factors: None }
        };
        let legs = work?.shots.into_iter().enumerate().map(leg).collect();
        Some(TourRoot { equations, x, legs, residual, jacobians })
    }

    /// The root near these references and the multipliers of a root before, with all springs at rest there.
    fn tied(
        &mut self,
        references: &[Reference],
        before: Option<&TourRoot>,
        law: Law,
        stiffness: f64,
    ) -> Option<TourRoot<'a>> {
        let model = |(model, reference): (&Shooting<'a>, &Reference)| {
            let switch_springs = (law == Law::BangBang).then(|| reference.switch_springs(stiffness));
            Shooting { law, switch_springs, ..model.clone() }
        };
        let mut models: Vec<_> = self.models.iter().zip(references).map(model).collect();
        for _ in 0..=MAX_DROPS {
            let divided = |(model, reference): (&Shooting<'a>, _)| {
                divide(model, reference, &Structure { arcs: model.fixed_arcs, touches: Vec::new() })
            };
            let legs = models.iter().zip(references).map(divided).collect::<Option<_>>()?;
            let multipliers = before.map(|root| root.equations.multipliers(&root.x));
            let (equations, x) = TourEquations::new(self.tour, legs, multipliers, stiffness)?;
            let root = self.run(equations, x, STAGE)?;
            if !root.legs.iter().any(Root::has_inverted_arc) {
                return (root.residual <= STAGE.tolerance).then_some(root);
            }
            for (model, leg) in models.iter_mut().zip(&root.legs).filter(|(_, leg)| leg.has_inverted_arc()) {
                model.switch_springs = Some(without_inverted_arcs(leg)?);
            }
        }
        None
    }

    /// A first bang-bang root: straight from the references, or by way of this smoothing.
    fn enter(&mut self, references: &[Reference], mut smoothing: f64) -> Option<TourRoot<'a>> {
        if smoothing == 0.0 {
            return self.tied(references, None, Law::BangBang, FIRST_STIFFNESS);
        }
        let kind = self.shooter.options.smoothing;
        let mut smooth = self.tied(references, None, Law::Smooth(kind, smoothing), SMOOTH_STIFFNESS)?;
        while smoothing > LAST_SMOOTHING {
            smoothing *= SHARPENING;
            match self.tied(&smooth.references(), Some(&smooth), Law::Smooth(kind, smoothing), SMOOTH_STIFFNESS) {
                Some(sharper) => smooth = sharper,
                None => break,
            }
        }
        self.tied(&smooth.references(), Some(&smooth), Law::BangBang, FIRST_STIFFNESS)
    }

    /// Goes downhill by the proximal-point method. Gives the lowest root that was reached, which need not be settled.
    fn settle(&mut self, mut root: TourRoot<'a>) -> TourRoot<'a> {
        let final_mass = |references: &[Reference]| references[references.len() - 1].final_mass();
        let (mut references, mut stiffness) = (root.references(), FIRST_STIFFNESS * SLACKENING[0]);
        for _ in 0..MAX_STEPS {
            let legs = self.models.iter().zip(&references);
            let error = largest(legs.map(|(model, reference)| reference.switching_error(model.conditions.formulation)));
            if error.max(root.equations.pull(&root.x)) < SETTLED || stiffness >= RIGID || self.newton.is_spent() {
                break;
            }
            let least = final_mass(&references) * (1.0 - MASS_NOISE);
            let next = self.tied(&references, Some(&root), Law::BangBang, stiffness);
            match next.map(|next| (next.references(), next)).filter(|next| final_mass(&next.0) > least) {
                // With the slackest springs and no step to take, nothing will change any more.
                Some(next) if next.1.jacobians == 0 && stiffness <= SLACK => break,
                Some(next) => {
                    stiffness = (stiffness * SLACKENING[usize::from(next.1.jacobians > EASY_STEP)]).max(SLACK);
                    (references, root) = next;
                }
                None => stiffness *= STIFFENING,
            }
        }
        root
    }

    /// The extremal of a root, at full accuracy. Its residual is that with no springs.
    fn sharpen(&mut self, mut root: TourRoot<'a>) -> Option<Extremal> {
        for _ in 0..LAST_MOVES {
            let exact = |leg: &Root<'a>| {
                let model = &leg.system.conditions.formulation.mission.model;
                Shooting { tolerance: model.tolerances(leg.system.boundary(&leg.x).sweep()).shooting, ..at_rest(leg) }
            };
            let equations = root.equations.at_rest(root.legs.iter().map(exact).collect(), &root.x);
            root = self.run(equations, root.x, LAST_STAGE).filter(|root| root.residual <= STAGE.tolerance)?;
            if !(FLAT..SETTLED).contains(&root.equations.pull(&root.x)) {
                break;
            }
        }
        // The last steps leave the links a little room, which the check of a date would not.
        let mut parameters = root.equations.parameters(&root.x);
        self.tour.restore(&mut parameters);
        let x = root.equations.with_parameters(root.x, &parameters);
        let free = root.equations.at_rest(root.equations.legs.clone(), &x);
        let residual = free.residual(&x)?.0;
        let leg =
            |(index, leg)| Extremal::new(&Root { x: free.own(index, &x), ..leg }, self.newton.iterations, false).ok();
        let legs = root.legs.into_iter().enumerate().map(leg).collect::<Option<_>>()?;
        let residuals = [free.state_residual(&residual), residual.amax()];
        Some(Extremal::joined(self.shooter.formulation.mission, legs, parameters[self.tour.mass()], residuals))
    }
}
