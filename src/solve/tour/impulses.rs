//! The thrust of a rough leg, as impulses that follow their primers by reweighted least squares.
//!
//! An impulse costs its size, and the square of what the engine cannot give. About its last value that cost is a
//! quadratic, whose minimum is linear in the primer p:
//!
//! ```text
//! u = lateral p + (offset + (radial - lateral) d . p) d
//! ```
//!
//! Below the engine's limit only the first term is left. At the limit, d is the direction of the last primer.

use nalgebra::{Matrix6, Matrix6x3, Vector3};

/// A weight moves on by the root of its primer over its price, within these factors. A whole power would make it swing.
const ACCELERATION: [f64; 2] = [0.5, 2.0];

#[derive(Clone, Copy)]
pub struct Impulse {
    /// The share of the angle swept that it stands for, and in whose middle it lies.
    pub width: f64,
    pub size: f64,
    pub primer: Vector3<f64>,
}

/// What the engine offers an impulse: a delta-v, and the price of a unit of it.
#[derive(Clone, Copy)]
pub struct Supply {
    pub capacity: f64,
    pub price: f64,
    /// What that price rises by for each share by which the impulse exceeds the capacity.
    pub overload_price: f64,
}

/// How an impulse answers its primer.
pub struct Response {
    pub supply: Supply,
    pub direction: Vector3<f64>,
    lateral: f64,
    radial: f64,
    pub offset: f64,
}

impl Response {
    /// About an impulse, whose weight counts `least_share` of the capacity besides, so that it can grow from nothing.
    pub fn new(impulse: &Impulse, supply: Supply, least_share: f64) -> Self {
        let (length, Supply { capacity, price, overload_price }) = (impulse.primer.norm(), supply);
        if impulse.size >= capacity && length > price {
            let radial = capacity / overload_price;
            let offset = capacity - radial * price;
            return Self {
                supply,
                direction: impulse.primer / length,
                lateral: offset / length + radial,
                radial,
                offset,
            };
        }
        let growth = if length > 0.0 { (length / price).clamp(ACCELERATION[0], ACCELERATION[1]).sqrt() } else { 1.0 };
        let weight = (growth * impulse.size + least_share * capacity).min(capacity) / price;
        Self { supply, direction: Vector3::zeros(), lateral: weight, radial: weight, offset: 0.0 }
    }

    /// Adds its part of the Gramian, where `push` is what an impulse does to the leg's equations.
    pub fn add_to(&self, gramian: &mut Matrix6<f64>, push: &Matrix6x3<f64>) {
        *gramian += push * (push * self.lateral).transpose();
        if self.offset > 0.0 {
            let along = push * self.direction;
            *gramian += along * (along * (self.radial - self.lateral)).transpose();
        }
    }

    /// The impulse for a primer, and the price of its overload, once the capacity has grown by a factor.
    pub fn to(&self, primer: &Vector3<f64>, stretch: f64) -> (Vector3<f64>, f64) {
        let along = self.offset * stretch + (self.radial - self.lateral) * self.direction.dot(primer);
        let (impulse, capacity) = (primer * self.lateral + self.direction * along, self.supply.capacity * stretch);
        (impulse, 0.5 * self.supply.overload_price * (impulse.norm() - capacity).max(0.0).powi(2) / capacity)
    }
}
