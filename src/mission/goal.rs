//! An objective that the user states as a formula at the arrival.
//!
//! The methods minimize a cost that is positive and of order one. For the gain x over a reference value, in units of
//! what the engine could change it by, that is `sqrt(1 + x^2) - x`. A share of this cost is about that share of the
//! gain, wherever the formula has its zero.

use crate::formula::compiled::Formula;
use crate::formula::tape::{Builder, Entry, Operation};

#[derive(Clone, Debug)]
pub struct Goal {
    pub text: String,
    /// Its outputs are the cost and the value.
    pub formula: Formula,
    pub gain: Gain,
}

#[derive(Clone, Copy, Debug)]
pub struct Gain {
    pub reference: f64,
    /// The change of the value for a gain of one, which is negative if the value is minimized.
    pub unit: f64,
}

impl Gain {
    /// Writes the cost of a value onto its tape.
    pub fn write_cost(&self, builder: &mut Builder, value: Entry) -> Entry {
        let [reference, one, zero] = [self.reference, 1.0, 0.0].map(|number| builder.constant(number));
        let change = builder.subtract(value, reference);
        let gain = builder.scale(change, self.unit.recip());
        let root = builder.push(Operation::Norm([gain, one, zero]));
        builder.subtract(root, gain)
    }

    pub fn cost(&self, value: f64) -> f64 {
        (-((value - self.reference) / self.unit).asinh()).exp()
    }

    pub fn value(&self, cost: f64) -> f64 {
        self.reference + self.unit * 0.5 * (cost.recip() - cost)
    }

    /// The derivative of the value by the cost.
    pub fn slope(&self, value: f64) -> f64 {
        -self.unit * 0.5 * (self.cost(value).powi(-2) + 1.0)
    }
}
