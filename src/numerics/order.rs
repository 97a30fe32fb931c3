//! Sorting that is compiled once. The standard library's is compiled anew for each comparison, and is long.

use std::cmp::Ordering;

pub trait Sort<T> {
    /// Sorts stably.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);
}

#[inline(never)]
fn sorted_indices(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices = Vec::from_iter(0..count);
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let mut sources = sorted_indices(self.len(), &|a, b| compare(&self[a], &self[b]));
        // Each cycle of the permutation is followed once, and marked as done along the way.
        for first in 0..self.len() {
            let mut place = first;
            while sources[place] != first {
                let source = std::mem::replace(&mut sources[place], place);
                if source == place {
                    break;
                }
                self.swap(place, source);
                place = source;
            }
            sources[place] = place;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_order_of_the_standard_stable_sort() {
        for count in 0..60 {
            let mut ours = Vec::from_iter((0..count).map(|index| ((index * 37 + count) % 11, index)));
            let mut standard = ours.clone();
            ours.order_by(|a, b| a.0.cmp(&b.0));
            standard.sort();
            assert_eq!(ours, standard);
        }
    }
}
