//! The pipeline for circular orbits about two primaries: three-phase shapes first, and SCvx from the best of them.

use super::direct::Direct;
use super::hint::Hint;
use super::solution::Solution;
use super::{objective_of, shaped};
use crate::shape::three_phase;
use rayon::prelude::*;

/// The shapes that SCvx starts from.
const STARTS: usize = 2;
/// The points of each arc of a shape between which SCvx's first nodes are interpolated.
const SKETCH_POINTS: usize = 64;
/// In the rotating frame's coordinates, SCvx is too slow on spirals of more turns than this.
const MAX_TURNS: f64 = 1e4;

pub fn solve(direct: &Direct, seed: u64, hint: Option<&Hint>) -> Solution {
    let (problem, course) = (direct.problem, &direct.setup.course);
    let shapes = shaped::shapes(problem, seed, direct.setup.watch);
    let shaped = Solution { method: direct.method, ..shaped::conclude(problem, &shapes) };
    if three_phase::turns(course.mission) > MAX_TURNS {
        return shaped;
    }
    let sketches: Vec<_> = shapes.iter().take(STARTS).map(|shape| shape.sketch(course, SKETCH_POINTS)).collect();
    let sketches: Vec<_> = hint.map(|hint| &hint.sketch).into_iter().chain(&sketches).collect();
    let runs = sketches.par_iter().filter_map(|sketch| direct.explore(direct.passage_like(sketch), f64::INFINITY));
    let improved = direct.conclude(runs.collect());
    Solution { shape: shaped.shape, ..improved }
}
