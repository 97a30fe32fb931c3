//! A rule whose region is shaped, by segment and state, by the nonlinearity index.

use super::trust_region::{Index, Nonlinearity, Region, Trial, TrustRegionRule};

/// What the index is divided into, to give a factor.
#[derive(Clone, Copy, Debug)]
pub enum Scale {
    /// The constant s of Tafazzol's 3.35. The index grows with the length of a segment, so it suits only one mesh.
    Absolute(f64),
    /// The state's own mean index along the flight, which suits any.
    Mean,
}

pub struct Indexed<R> {
    pub rule: R,
    pub index: Index,
    pub scale: Scale,
    /// The least and the greatest factor.
    pub clip: [f64; 2],
}

impl<R: TrustRegionRule> TrustRegionRule for Indexed<R> {
    fn first(&self) -> Region {
        self.rule.first()
    }

    fn accepts(&self, trial: &Trial) -> bool {
        self.rule.accepts(trial)
    }

    fn next(&self, region: Region, trial: &Trial) -> Region {
        self.rule.next(region, trial)
    }

    fn factors(&self, nonlinearity: &Nonlinearity) -> Vec<[f64; 6]> {
        let indices = nonlinearity.read(self.index);
        let scales: [f64; 6] = std::array::from_fn(|state| match self.scale {
            Scale::Absolute(scale) => scale,
            Scale::Mean => indices.iter().map(|row| row[state]).sum::<f64>() / indices.len() as f64,
        });
        // A state that is linear all along has nothing to be relative to.
        let factor =
            |scale: f64, index: f64| if scale > 0.0 { (scale / index).clamp(self.clip[0], self.clip[1]) } else { 1.0 };
        indices.iter().map(|row| std::array::from_fn(|state| factor(scales[state], row[state]))).collect()
    }
}
