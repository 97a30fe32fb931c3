//! The duals of the orbit-averaged transfer, which start the shooter, or SCvx in bang-bang form.

use super::source::{Context, Source, Starts};
use crate::averaged::{Averaged, CLEAR_LOSS};
use crate::formulation::BoundaryParameters;
use crate::indirect::{Effort, LONG_SPIRAL};
use crate::mission::constraint::Treatment;
use crate::numerics::order::Sort;
use crate::problem::Problem;
use crate::scvx::Scvx;
use crate::solve::direct::Direct;
use crate::solve::finishing::finish::conclude;
use crate::solve::finishing::shoot::{Shot, shoot};
use crate::solve::methods::estimate::MANY_REVOLUTIONS;
use crate::solve::objective::standing;
use crate::solve::solution::{Candidate, OUT_OF_REACH, Solution, Status};
use std::f64::consts::TAU;

/// Where the thrust is more than this share of gravity, an orbit changes too much in one revolution to be averaged.
const MAX_THRUST_TO_GRAVITY: f64 = 0.1;
/// The share by which averaging is usually off in the count, which is the first move. No move is longer than the
/// second.
const COUNT_MOVES: [f64; 2] = [0.005, 0.05];
const MAX_MOVES: usize = 5;
/// A move is made only if it promises this share of the objective.
const LEAST_GAIN: f64 = 4e-5;
/// The share of the objective to which SCvx solves the counts that it compares.
const COMPARISON_LOSS: f64 = 1e-4;

pub struct AveragedDuals;

impl Source for AveragedDuals {
    fn name(&self) -> &'static str {
        "averaged problem"
    }

    fn applies(&self, problem: &Problem, context: &Context) -> bool {
        let is_good = |averaged: &Averaged| {
            averaged.is_feasible
                && averaged.revolutions() >= MANY_REVOLUTIONS
                && averaged.thrust_to_gravity() < MAX_THRUST_TO_GRAVITY
        };
        // Its runs are in bang-bang form, which has no part throttle, and needs to know of the burns.
        context.averaged.is_some_and(is_good)
            && ![Treatment::Throttle, Treatment::Phased].into_iter().any(|own| problem.mission.has(own))
    }

    fn starts<'a>(&self, direct: &Direct<'a>, context: &Context) -> Starts<'a> {
        let solution = context.averaged.map(|natural| {
            let is_asked = direct.shooter.effort == Effort::Full;
            // The thrust swings round a cone's axis in each revolution, which costs the shooter several times SCvx's time.
            let shoots = direct.shoots && (direct.problem.mission.pointing.is_empty() || is_asked);
            // It seldom places the burns of a singular arc in the steps that a long spiral leaves it, so SCvx goes first there.
            let goes_second = shoots
                && !is_asked
                && natural.revolutions() > LONG_SPIRAL
                && natural.is_singular()
                && !natural.is_constrained();
            let first = solve(direct, natural, shoots && !goes_second);
            let is_left = goes_second && first.status != Status::Optimal && !direct.setup.watch.is_late();
            let second = is_left.then(|| solve(direct, natural, true));
            second.filter(|second| standing(second) < standing(&first)).unwrap_or(first)
        });
        Starts { solution, ..Starts::default() }
    }
}

/// The best of the counts near that of the averaged transfer, by SCvx alone unless the shooter `shoots` from its duals.
fn solve<'a>(direct: &Direct<'a>, natural: &'a Averaged<'a>, shoots: bool) -> Solution {
    let mut search = Search { direct: Direct { shoots, ..*direct }, natural, candidates: Vec::new() };
    let solution = match search.run().map(|best| best.answer) {
        Some(Answer::Shot(solution)) => *solution,
        Some(Answer::Run(run)) => {
            conclude(&Direct { shoots: direct.shooter.effort == Effort::Full && direct.shoots, ..*direct }, vec![*run])
        }
        None => Solution::not_found(direct.problem, direct.method, OUT_OF_REACH.into()),
    };
    search.candidates.order_by(|a, b| a.revolutions.total_cmp(&b.revolutions));
    Solution { candidates: search.candidates, ..solution }
}

enum Answer<'a> {
    Shot(Box<Solution>),
    Run(Box<Scvx<'a>>),
}

/// The optimum near one count.
struct Tried<'a> {
    answer: Answer<'a>,
    boundary: BoundaryParameters,
    /// The canonical objective, its derivative by the count in radians, and the averaged problem's objective.
    objective: f64,
    slope: f64,
    estimate: f64,
}

/// The search over the counts, which follows the slope that the costates give.
struct Search<'a> {
    direct: Direct<'a>,
    natural: &'a Averaged<'a>,
    candidates: Vec<Candidate>,
}

impl<'a> Search<'a> {
    fn run(&mut self) -> Option<Tried<'a>> {
        let first = match self.natural.has_fixed_phase() {
            true => self.attempt(self.natural.in_phase.as_deref()?)?,
            false => self.attempt(&self.natural.at_best_count()?)?,
        };
        Some(if self.direct.problem.mission.revolutions.is_some() { first } else { self.descend(first) })
    }

    /// Solves from the averaged transfer at one count. Once the shooter has been let go, SCvx takes the other counts
    /// too.
    fn attempt(&mut self, count: &Averaged) -> Option<Tried<'a>> {
        let (boundary, estimate) = (count.ends().0, count.objective());
        let mission = &self.direct.problem.mission;
        let stated = Some(mission.as_stated(mission.in_user_units(estimate)));
        self.candidates.push(Candidate { revolutions: boundary.revolutions(), estimate: stated });
        let mut guess = count.as_guess(&boundary);
        match (self.direct.shoots && !count.is_constrained())
            .then(|| shoot(&self.direct, std::slice::from_ref(&guess), f64::INFINITY))
            .flatten()
        {
            Some(Shot { solution, is_final: true, objective, count_slope: slope, path }) => {
                return Some(Tried {
                    answer: Answer::Shot(Box::new(solution)),
                    boundary: path.boundary,
                    objective,
                    slope,
                    estimate,
                });
            }
            shot => (guess, self.direct.shoots) = (shot.map_or(guess, |shot| shot.path), false),
        }
        let mut run = Scvx::from_duals(self.direct.setup, &guess).ok()?;
        run.refine(COMPARISON_LOSS).ok()?;
        let (boundary, objective, slope) = (run.boundary().clone(), run.objective(), run.count_slope());
        Some(Tried { answer: Answer::Run(Box::new(run)), boundary, objective, slope, estimate })
    }

    /// Moves by whole revolutions to where the mean slope of the objective by the count is zero, by secants.
    fn descend(&mut self, mut best: Tried<'a>) -> Tried<'a> {
        let mut other: Option<(f64, f64)> = None;
        for _ in 0..MAX_MOVES {
            let (here, slope) = (best.boundary.revolutions(), best.slope);
            let [first, longest] = COUNT_MOVES.map(|share| (share * here).max(1.0));
            let curvature = other.map(|(there, its)| (its - slope) / (there - here)).filter(|&own| own > 0.0);
            let step = curvature.map_or(-first.copysign(slope), |own| -slope / own).clamp(-longest, longest).round();
            let is_known = self.candidates.iter().any(|tried| (tried.revolutions - here - step).abs() < 0.5);
            if is_known || -0.5 * slope * TAU * step < LEAST_GAIN * best.objective || self.direct.setup.watch.is_late()
            {
                break;
            }
            let mut boundary = best.boundary.clone();
            boundary.longitudes[1] += TAU * step;
            let is_close =
                |count: &Averaged| count.is_feasible && count.objective() < best.estimate * (1.0 + CLEAR_LOSS / here);
            let count = self.natural.with_count(boundary, true).filter(is_close);
            let Some(mut next) = count.and_then(|count| self.attempt(&count)) else { break };
            if next.objective < best.objective {
                std::mem::swap(&mut best, &mut next);
            }
            other = Some((next.boundary.revolutions(), next.slope));
        }
        best
    }
}
