//! The running sum of the weights of some cells, read as a line between them in either direction.

/// Places are counted in cells, and sums as shares of the whole.
pub struct Cumulative(Vec<f64>);

impl Cumulative {
    /// For one positive weight or more.
    pub fn of(weights: impl IntoIterator<Item = f64>) -> Self {
        let mut sums = vec![0.0];
        weights.into_iter().for_each(|weight| sums.push(sums[sums.len() - 1] + weight));
        Self(sums)
    }

    pub fn total(&self) -> f64 {
        self.0[self.0.len() - 1]
    }

    pub fn share_at(&self, place: f64) -> f64 {
        let cell = (place as usize).min(self.0.len() - 2);
        (self.0[cell] + (place - cell as f64) * (self.0[cell + 1] - self.0[cell])) / self.total()
    }

    pub fn place_of(&self, share: f64) -> f64 {
        let wanted = share * self.total();
        let cell = self.0.partition_point(|&sum| sum <= wanted).clamp(1, self.0.len() - 1) - 1;
        cell as f64 + (wanted - self.0[cell]) / (self.0[cell + 1] - self.0[cell])
    }

    /// So many places, from the first to the last, that have equal weight between them.
    pub fn even_places(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..count).map(move |index| self.place_of(index as f64 / (count - 1) as f64))
    }
}
