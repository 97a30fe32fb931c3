//! The search for the best revolution count, which tries only a few of them.
//!
//! The cost is taken to have one valley over the counts. The search steps outward until it has a count with worse
//! ones on both sides, then closes in by parabolas. Which counts it tries never depends on timing or threads.

use crate::numerics::order::Sort;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The share by which a count from the orbital periods alone may be off.
pub const COLD_START_DOUBT: f64 = 0.06;
/// While nothing is feasible, so many counts on each side of the best are tried as well.
const SPARE_COUNTS: usize = 2;
/// Below this count, the neighbours of every count within this share of the best are tried.
const FEW_COUNTS: usize = 20;
const FLOOR_HEIGHT: f64 = 0.003;
const MAX_TRIES: usize = 40;

/// How a count turned out.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// The objective with its penalties; infinite if there is none.
    pub objective: f64,
    pub is_feasible: bool,
}

impl Score {
    pub const NONE: Self = Self { objective: f64::INFINITY, is_feasible: false };

    /// Orders the better score first.
    pub fn compare(&self, other: &Self) -> std::cmp::Ordering {
        other.is_feasible.cmp(&self.is_feasible).then(self.objective.total_cmp(&other.objective))
    }
}

/// Tries counts from `first` on, which may be off by the share `doubt`, and gives them all, best first.
///
/// `attempt` gets a count, the best feasible objective so far, and the nearest count that was feasible.
pub fn search<T: Send + Sync>(
    first: usize,
    indices: RangeInclusive<usize>,
    doubt: f64,
    attempt: impl Fn(usize, f64, Option<&T>) -> (Score, T) + Sync,
) -> Vec<(usize, Score, T)> {
    search_on((first, attempt(first, f64::INFINITY, None)), indices, doubt, attempt)
}

/// The same, once the first count has been tried.
pub fn search_on<T: Send + Sync>(
    (first, outcome): (usize, (Score, T)),
    indices: RangeInclusive<usize>,
    doubt: f64,
    attempt: impl Fn(usize, f64, Option<&T>) -> (Score, T) + Sync,
) -> Vec<(usize, Score, T)> {
    let mut tried = BTreeMap::from([(first, outcome)]);
    while tried.len() < MAX_TRIES {
        let scores: Vec<_> = tried.iter().map(|(&index, (score, _))| (index, *score)).collect();
        let next = next_indices(&scores, first, &indices, doubt);
        if next.is_empty() {
            break;
        }
        let feasible = || tried.iter().filter(|(_, (score, _))| score.is_feasible);
        let incumbent = feasible().map(|(_, (score, _))| score.objective).fold(f64::INFINITY, f64::min);
        let run = |&index: &usize| {
            let nearest = feasible().min_by_key(|(other, _)| other.abs_diff(index)).map(|(_, (_, work))| work);
            (index, attempt(index, incumbent, nearest))
        };
        let found: Vec<_> =
            if next.len() == 1 { next.iter().map(run).collect() } else { next.par_iter().map(run).collect() };
        tried.extend(found);
    }
    let mut all: Vec<_> = tried.into_iter().map(|(index, (score, work))| (index, score, work)).collect();
    all.order_by(|a, b| a.1.compare(&b.1));
    all
}

/// The counts to try next, given the scores so far in the order of their counts.
fn next_indices(scores: &[(usize, Score)], first: usize, indices: &RangeInclusive<usize>, doubt: f64) -> Vec<usize> {
    let rank = |&(index, score): &(usize, Score)| (!score.is_feasible, score.objective, index.abs_diff(first));
    let index =
        (0..scores.len()).fold(0, |best, index| if rank(&scores[index]) < rank(&scores[best]) { index } else { best });
    let ((best, score), below, above) =
        (scores[index], index.checked_sub(1).map(|i| scores[i]), scores.get(index + 1).copied());
    let is_new = |index: &usize| indices.contains(index) && scores.iter().all(|tried| tried.0 != *index);
    // Each step that pays off is followed by a longer one.
    let step = |other: Option<(usize, Score)>| match other {
        Some(other) if best != first => (other.0.abs_diff(best) * 3 / 2).max(best.abs_diff(first) / 2).max(1),
        _ => ((doubt * first as f64) as usize).max(1),
    };
    let outward = [
        below.is_none().then(|| best.saturating_sub(step(above)).max(*indices.start())),
        above.is_none().then(|| (best + step(below)).min(*indices.end())),
    ];
    let mut next: Vec<_> = outward.into_iter().flatten().filter(is_new).collect();
    if next.is_empty() {
        next = inward(below.unwrap_or((best, score)), (best, score), above.unwrap_or((best, score)));
    }
    if next.is_empty() && best < FEW_COUNTS {
        // Over a few revolutions the valley can have a flat and uneven floor, so it is followed to where it rises.
        let floor = scores
            .iter()
            .filter(|tried| tried.1.is_feasible && tried.1.objective < score.objective * (1.0 + FLOOR_HEIGHT));
        next = floor.flat_map(|tried| [tried.0.saturating_sub(1), tried.0 + 1]).filter(is_new).collect();
        next.dedup();
    }
    if next.is_empty() && !score.is_feasible {
        next = (best.saturating_sub(SPARE_COUNTS)..=best + SPARE_COUNTS).collect();
    }
    next.retain(is_new);
    next
}

/// The counts to try between the two neighbours of the best.
fn inward(below: (usize, Score), best: (usize, Score), above: (usize, Score)) -> Vec<usize> {
    let (left, right) = ((best.0 - below.0) as f64, (above.0 - best.0) as f64);
    let (left_slope, right_slope) =
        ((best.1.objective - below.1.objective) / left, (above.1.objective - best.1.objective) / right);
    let curvature = (right_slope - left_slope) / (left + right);
    let offset = -0.5 * (left_slope / curvature + left);
    let open = |indices: &[usize]| {
        indices
            .iter()
            .copied()
            .filter(|&index| below.0 < index && index < above.0 && index != best.0)
            .collect::<Vec<_>>()
    };
    if !(offset.is_finite() && [below, best, above].iter().all(|tried| tried.1.is_feasible)) {
        return open(&[below.0.midpoint(best.0), best.0.midpoint(above.0)]);
    }
    let vertex = open(&[best.0.saturating_add_signed(offset.round() as isize)]);
    if vertex.is_empty() { open(&[best.0.saturating_sub(1), best.0 + 1]) } else { vertex }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_bottom_of_a_lopsided_valley_in_few_tries() {
        for (first, bottom) in [(0, 0), (0, 3), (5, 1), (5, 6), (230, 255), (300, 255), (40, 255usize)] {
            let tried = search(first, 0..=5000, COLD_START_DOUBT, |index, _, _| {
                let offset = (index as f64 - bottom as f64) / (5.0 + 0.2 * bottom as f64);
                (Score { objective: offset.exp() - offset, is_feasible: offset > -1.0 }, ())
            });
            assert!(tried[0].0.abs_diff(bottom) <= bottom / 200);
            assert!(tried.len() <= 7 + first.abs_diff(bottom).max(1).ilog2() as usize * 2, "{} tries", tried.len());
        }
    }
}
