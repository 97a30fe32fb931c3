//! Whether the nonlinearity index acts: how often its factor is clipped, and how often the box binds.

use crate::scvx::convex::subproblem::Proposal;
use crate::scvx::leg::Leg;
use crate::scvx::record::NonlinearityReport;

/// Counts over the iterations on one mesh, by segment and state.
pub struct IndexLog {
    clip: Option<[f64; 2]>,
    iterations: usize,
    counts: NonlinearityReport,
}

impl IndexLog {
    /// For a rule that clips its factors to this range, if it is known to.
    pub fn new(clip: Option<[f64; 2]>) -> Self {
        Self { clip, iterations: 0, counts: NonlinearityReport::default() }
    }

    /// Takes note of one subproblem, if its rule read the index of every leg.
    pub fn note(&mut self, legs: &[Leg], indices: &[Vec<[f64; 6]>], factors: &[Vec<[f64; 6]>], proposals: &[Proposal]) {
        if indices.iter().any(Vec::is_empty) {
            return;
        }
        let (counts, index) = (&mut self.counts, indices.concat());
        if counts.index.len() != index.len() {
            // The edges of forced coasts have changed the mesh.
            let zeros = vec![[0.0; 6]; index.len()];
            (self.iterations, counts.clipped, counts.binding) = (0, zeros.clone(), zeros);
        }
        (self.iterations, counts.index) = (self.iterations + 1, index);
        counts.days.clear();
        let departure = legs[0].iterate().nodes[0].time(&legs[0].formulation);
        for ((leg, factors), proposal) in legs.iter().zip(factors).zip(proposals) {
            let (first, units) = (counts.days.len(), &leg.formulation.mission.units);
            let spans = leg.iterate().nodes.windows(2);
            counts
                .days
                .extend(spans.map(|pair| [0, 1].map(|i| units.days(pair[i].time(&leg.formulation) - departure))));
            for (count, factors) in counts.clipped[first..counts.days.len()].iter_mut().zip(factors) {
                (0..6).for_each(|i| count[i] += f64::from(self.clip.is_some_and(|clip| clip.contains(&factors[i]))));
            }
            proposal.binding.iter().for_each(|&(node, state)| counts.binding[first + node][state] += 1.0);
        }
    }

    pub fn report(&self) -> Option<NonlinearityReport> {
        let shares = |counts: &[[f64; 6]]| counts.iter().map(|row| row.map(|n| n / self.iterations as f64)).collect();
        let NonlinearityReport { clipped, binding, .. } = &self.counts;
        (self.iterations > 0).then(|| NonlinearityReport {
            clipped: shares(clipped),
            binding: shares(binding),
            ..self.counts.clone()
        })
    }
}
