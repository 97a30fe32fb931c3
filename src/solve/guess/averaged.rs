//! The duals of the orbit-averaged transfer, which go straight to the shooter.

use super::source::{Context, Source, Starts};
use crate::astro::frame::unwrap_near;
use crate::averaged::Averaged;
use crate::problem::Problem;
use crate::scvx::record::timed;
use crate::solve::direct::Direct;
use crate::solve::estimate::MANY_REVOLUTIONS;
use crate::solve::finalist::OUT_OF_REACH;
use crate::solve::objective::in_user_units;
use crate::solve::settings::Method;
use crate::solve::shoot::{Shot, shoot};
use crate::solve::solution::{Candidate, Solution};
use std::f64::consts::{PI, TAU};

/// Where the thrust is more than this share of gravity, an orbit changes too much in one revolution to be averaged.
const MAX_THRUST_TO_GRAVITY: f64 = 0.1;
/// The share by which averaging is usually off in the count, which is the first move. No move is longer than the second.
const COUNT_MOVES: [f64; 2] = [0.005, 0.05];
const MAX_MOVES: usize = 5;
/// A move is made only if it promises this share of the objective.
const LEAST_GAIN: f64 = 4e-5;
/// The averaged problem tells counts apart that differ by the cost of this many revolutions.
const CLEAR_LOSS: f64 = 0.1;
/// The counts at which the shooter may fail before the full mesh takes over, and the revolutions within which two are one.
const MAX_FIRST_TRIES: usize = 4;
const SAME_TROUGH: f64 = 0.05;
/// Fewer are tried if one flies, though it is no optimum; and no other if its Jacobians times its revolutions exceed this.
const TRIES_ONCE_FLOWN: usize = 2;
const COSTLY_TRY: f64 = 20_000.0;

pub struct AveragedDuals;

impl Source for AveragedDuals {
    fn name(&self) -> &'static str {
        "averaged problem"
    }

    fn applies(&self, _: &Problem, context: &Context) -> bool {
        let is_good = |averaged: &Averaged| {
            averaged.is_feasible
                && averaged.revolutions() >= MANY_REVOLUTIONS
                && averaged.thrust_to_gravity() < MAX_THRUST_TO_GRAVITY
        };
        context.method == Method::Auto && context.averaged.is_some_and(is_good)
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let shot = context.averaged.map(|natural| {
            let mut search = Search { direct, natural, best: None, fault: None, candidates: Vec::new(), seconds: 0.0 };
            search.run();
            search.solution()
        });
        Starts { shot, ..Starts::default() }
    }
}

/// The search over the counts, with an extremal for each that is tried.
struct Search<'a> {
    direct: &'a Direct<'a>,
    natural: &'a Averaged<'a>,
    /// With the objective that the averaged problem has at its count.
    best: Option<(Shot, f64)>,
    fault: Option<String>,
    candidates: Vec<Candidate>,
    seconds: f64,
}

impl<'a> Search<'a> {
    fn run(&mut self) {
        let mut sweeps = self.sweeps();
        let mut counts = Vec::from_iter(sweeps.pop().and_then(|sweep| self.at_sweep(sweep, false)));
        // The other counts are solved only once the likeliest has disappointed.
        let bar = self.natural.objective() * (1.0 + CLEAR_LOSS / self.natural.revolutions());
        while self.candidates.len() < self.allowed_tries() {
            if counts.first().is_none_or(|count| count.objective() > bar) {
                counts.extend(sweeps.drain(..).filter_map(|sweep| self.at_sweep(sweep, false)));
            }
            counts.retain(|count| !self.is_known(count.ends().0.revolutions(), SAME_TROUGH));
            // Where the shooter has failed, the true transfer may take a little longer than the averaged one.
            let highest = self.candidates.iter().map(|tried| TAU * tried.revolutions).reduce(f64::max);
            let best = (0..counts.len()).min_by(|&a, &b| counts[a].objective().total_cmp(&counts[b].objective()));
            let Some(count) = best.map(|best| counts.remove(best)).or_else(|| self.beyond(highest?)) else { return };
            match self.attempt(&count) {
                // A phase that has slid a whole revolution has followed the slope by the count itself.
                Some((reached, _)) if (reached - count.ends().0.revolutions()).abs() > 1.0 => return,
                Some(_) => return self.descend(),
                None => {}
            }
        }
    }

    fn allowed_tries(&self) -> usize {
        let Some((flown, _)) = &self.best else { return MAX_FIRST_TRIES };
        let jacobians = flown.solution.indirect.as_ref().map_or(0, |report| report.iterations);
        if jacobians as f64 * flown.boundary.revolutions() > COSTLY_TRY { 1 } else { TRIES_ONCE_FLOWN }
    }

    /// The averaged transfer held at a count beyond a sweep by twice as much with each failure, if the count is open.
    fn beyond(&self, sweep: f64) -> Option<Averaged<'a>> {
        let mission = &self.direct.problem.mission;
        let spacing = if mission.free_side().is_some() { PI } else { TAU };
        let doubling = 2f64.powi(self.candidates.len() as i32 - 2);
        let step = spacing.max(TAU * (doubling * COUNT_MOVES[0] * sweep / TAU).round());
        // Where the ripple of the forces outweighs the engine, only one of a revolution's two troughs is within reach.
        let mut sweeps = [step, step + spacing].into_iter().filter(|_| mission.revolutions.is_none());
        sweeps.find_map(|step| self.at_sweep(sweep + step, true))
    }

    /// The sweeps at which to start, the likeliest last. A free phase has two troughs in a revolution.
    fn sweeps(&self) -> Vec<f64> {
        let (formulation, (boundary, natural)) = (&self.direct.setup.formulation, self.natural.ends());
        let mission = formulation.mission;
        let (phase, spacing) = (boundary.sweep(), if mission.free_side().is_some() { PI } else { TAU });
        let centre = mission.revolutions.map_or(natural, |count| TAU * (count as f64 + 0.5));
        let nearest = unwrap_near(phase, centre);
        let beyond = spacing.copysign(centre - nearest);
        let is_allowed = |sweep: &f64| mission.revolutions.is_none() || (sweep - centre).abs() <= PI;
        let sweeps = [nearest + 2.0 * beyond, nearest - beyond, nearest + beyond, nearest];
        sweeps.into_iter().skip(if spacing == PI { 0 } else { 2 }).filter(is_allowed).collect()
    }

    fn at_sweep(&self, sweep: f64, is_held: bool) -> Option<Averaged<'a>> {
        let (formulation, mut boundary) = (&self.direct.setup.formulation, self.natural.ends().0);
        match formulation.mission.free_side() {
            Some(side) => boundary = formulation.swept(boundary, side, sweep)?,
            None => boundary.longitudes[1] = boundary.longitudes[0] + sweep,
        }
        self.natural
            .with_count(boundary, is_held || formulation.mission.revolutions.is_some())
            .filter(|count| count.is_feasible)
    }

    fn is_known(&self, revolutions: f64, within: f64) -> bool {
        self.candidates.iter().any(|tried| (tried.revolutions - revolutions).abs() < within)
    }

    /// Gives the revolutions and the slope of the objective by the count, if an optimum was found.
    fn attempt(&mut self, count: &Averaged) -> Option<(f64, f64)> {
        let (boundary, objective) = (count.ends().0, count.objective());
        let estimate = Some(in_user_units(&self.direct.problem.mission, objective));
        self.candidates.push(Candidate { revolutions: boundary.revolutions(), estimate });
        let shot = timed(&mut self.seconds, || shoot(self.direct, &count.as_guess(&boundary), f64::INFINITY))?;
        let shot = shot.map_err(|refusal| self.fault = Some(refusal.reason)).ok()?;
        let found = shot.is_final.then_some((shot.boundary.revolutions(), shot.count_slope));
        let rank = |shot: &Shot| (!shot.is_final, shot.objective);
        if self.best.as_ref().is_none_or(|best| rank(&shot) < rank(&best.0)) {
            self.best = Some((shot, objective));
        }
        found
    }

    /// Moves by whole revolutions to where the mean slope of the objective by the count is zero, by secants.
    fn descend(&mut self) {
        let mission = &self.direct.problem.mission;
        let mut other: Option<(f64, f64)> = None;
        for _ in (0..MAX_MOVES).filter(|_| mission.revolutions.is_none()) {
            let Some((best, averaged)) = &self.best else { return };
            let (here, slope) = (best.boundary.revolutions(), best.count_slope);
            let [first, longest] = COUNT_MOVES.map(|share| (share * here).max(1.0));
            let curvature =
                other.map(|(there, its)| (its - slope) / (there - here)).filter(|&curvature| curvature > 0.0);
            let step = curvature
                .map_or(-first.copysign(slope), |curvature| -slope / curvature)
                .clamp(-longest, longest)
                .round();
            if self.is_known(here + step, 0.5) || -0.5 * slope * TAU * step < LEAST_GAIN * best.objective {
                return;
            }
            let mut boundary = best.boundary.clone();
            boundary.longitudes[1] += TAU * step;
            let is_close =
                |count: &Averaged| count.is_feasible && count.objective() < averaged * (1.0 + CLEAR_LOSS / here);
            let Some(count) = self.natural.with_count(boundary, true).filter(is_close) else { return };
            let Some(found) = self.attempt(&count) else { return };
            other = Some(if self.best.as_ref().is_some_and(|best| best.0.boundary.revolutions() == here) {
                found
            } else {
                (here, slope)
            });
        }
    }

    fn solution(mut self) -> Solution {
        let plain = if self.candidates.is_empty() {
            OUT_OF_REACH
        } else {
            "the shooter did not converge from the averaged duals"
        };
        let fault = self.fault.unwrap_or(plain.into());
        let mut solution = self.best.map_or_else(
            || Solution::not_found(self.direct.problem, self.direct.method, fault),
            |best| best.0.solution,
        );
        self.candidates.sort_by(|a, b| a.revolutions.total_cmp(&b.revolutions));
        (solution.candidates, solution.timing.shooting) = (self.candidates, self.seconds);
        solution
    }
}
