//! Differential evolution (Storn and Price) over the unit cube, for a cost with several valleys and no derivatives.

use super::random::Random;
use crate::numerics::order::Sort;

/// Six members for each of five variables, of which the best quarter lead the others.
const POPULATION: usize = 30;
const LEADERS: usize = POPULATION / 4;
/// The weight of a difference is drawn afresh for each trial, so that no one step length has to suit the cost.
const WEIGHTS: [f64; 2] = [0.4, 0.95];
/// The share of a trial's coordinates that come from the mutant: high, as the variables are coupled.
const CROSSOVER: f64 = 0.9;

/// The best point after so many generations, and its cost. A cost may be infinite.
pub fn evolve<const N: usize>(
    cost: impl Fn(&[f64; N]) -> f64,
    generations: usize,
    random: &mut Random,
) -> ([f64; N], f64) {
    let mut members =
        [[0.0; N]; POPULATION].map(|point| point.map(|_| random.uniform(0.0, 1.0))).map(|x| (x, cost(&x)));
    for _ in 0..generations {
        members.order_by(|a, b| a.1.total_cmp(&b.1));
        for index in 0..POPULATION {
            let [leader, from, to] =
                [LEADERS, POPULATION, POPULATION].map(|among| members[random.uniform(0.0, among as f64) as usize].0);
            let (own, weight) = (members[index].0, random.uniform(WEIGHTS[0], WEIGHTS[1]));
            let trial = std::array::from_fn(|i| {
                let mutant = own[i] + weight * (leader[i] - own[i] + to[i] - from[i]);
                match mutant.clamp(0.0, 1.0) {
                    _ if random.uniform(0.0, 1.0) > CROSSOVER => own[i],
                    edge if edge != mutant => edge.midpoint(own[i]),
                    inside => inside,
                }
            });
            let trial_cost = cost(&trial);
            if trial_cost <= members[index].1 {
                members[index] = (trial, trial_cost);
            }
        }
    }
    members.into_iter().fold(members[0], |best, member| if member.1 < best.1 { member } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_bent_valley_beside_a_forbidden_region() {
        let cost =
            |&[x, y]: &[f64; 2]| if x < 0.2 { f64::INFINITY } else { (x - 0.7).abs() + 10.0 * (y - x * x).abs() };
        let (best, _) = evolve(cost, 150, &mut Random::new(0, 0));
        approx::assert_abs_diff_eq!(&best[..], &[0.7, 0.49][..], epsilon = 1e-5);
    }
}
