//! A formula as a straight list of scalar operations, and its one evaluator.
//!
//! A vector is three entries. Equal operations share an entry, and those on constants are done at once. There is no
//! branch, loop or call, so a formula can only compute, in a time that its length bounds.

use crate::numerics::chebyshev::Piecewise;
use crate::numerics::dual::Jet;
use crate::numerics::real::Real;
use std::collections::HashMap;
use std::sync::Arc;

/// The index of an operation, and of its value.
pub type Entry = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The bits of a number.
    Constant(u64),
    Input(usize),
    Add([Entry; 2]),
    Subtract([Entry; 2]),
    Multiply([Entry; 2]),
    Atan2([Entry; 2]),
    Reciprocal(Entry),
    Sqrt(Entry),
    Exp(Entry),
    Log(Entry),
    Sin(Entry),
    Cos(Entry),
    /// Every kink of a formula is one of these: `abs`, `norm`, the eccentricity, an angle between vectors.
    Norm([Entry; 3]),
    /// One component of one of the tape's curves, at a time.
    Curve {
        curve: usize,
        axis: usize,
        time: Entry,
    },
}

impl Operation {
    pub fn operands(&mut self) -> &mut [Entry] {
        match self {
            Self::Constant(_) | Self::Input(_) => &mut [],
            Self::Add(pair) | Self::Subtract(pair) | Self::Multiply(pair) | Self::Atan2(pair) => pair,
            Self::Norm(three) => three,
            Self::Reciprocal(x) | Self::Sqrt(x) | Self::Exp(x) | Self::Log(x) | Self::Sin(x) | Self::Cos(x) => {
                std::slice::from_mut(x)
            }
            Self::Curve { time, .. } => std::slice::from_mut(time),
        }
    }

    /// Where the derivatives have no value, at the tip of a norm or the centre of an angle, they are taken as zero.
    fn apply<T: Real>(self, values: &[T], inputs: &[T], curves: &[Arc<Piecewise>]) -> T {
        let root = |square: T| if square.value() == 0.0 { T::constant(0.0) } else { square.sqrt() };
        match self {
            Self::Constant(bits) => T::constant(f64::from_bits(bits)),
            Self::Input(index) => inputs[index],
            Self::Add([a, b]) => values[a] + values[b],
            Self::Subtract([a, b]) => values[a] - values[b],
            Self::Multiply([a, b]) => values[a] * values[b],
            Self::Atan2([y, x]) if values[y].value() == 0.0 && values[x].value() == 0.0 => T::constant(0.0),
            Self::Atan2([y, x]) => values[y].atan2(values[x]),
            Self::Reciprocal(x) => values[x].recip(),
            Self::Sqrt(x) => root(values[x]),
            Self::Exp(x) => values[x].exp(),
            Self::Log(x) => values[x].ln(),
            Self::Sin(x) => values[x].sin_cos().0,
            Self::Cos(x) => values[x].sin_cos().1,
            Self::Norm([x, y, z]) => root(values[x] * values[x] + values[y] * values[y] + values[z] * values[z]),
            Self::Curve { time, .. } if !values[time].value().is_finite() => T::constant(f64::NAN),
            Self::Curve { curve, axis, time } if size_of::<T>() == size_of::<f64>() => {
                T::constant(curves[curve].component(values[time].value(), axis))
            }
            Self::Curve { curve, axis, time } => {
                // No method takes a third derivative, and the curve is far longer than its series.
                let now = values[time].value();
                let (own, delay) = (
                    curves[curve].component(Jet::<_, 1>::variable(Jet::<f64, 1>::variable(now, 0), 0), axis),
                    values[time] - now,
                );
                delay * (delay * (0.5 * own.slope[0].slope[0]) + own.value.slope[0]) + own.value.value
            }
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Tape {
    pub operations: Vec<Operation>,
    pub curves: Vec<Arc<Piecewise>>,
}

impl Tape {
    /// The value of every entry. `nudge` is added to that of one of them, for the derivatives by it.
    #[inline(never)]
    pub fn evaluate<T: Real>(&self, inputs: &[T], nudge: Option<(Entry, T)>) -> Vec<T> {
        let mut values = Vec::with_capacity(self.operations.len());
        for (entry, operation) in self.operations.iter().enumerate() {
            let value = operation.apply(&values, inputs, &self.curves);
            values.push(match nudge {
                Some((nudged, change)) if nudged == entry => value + change,
                _ => value,
            });
        }
        values
    }
}

/// A tape that is being written.
#[derive(Default)]
pub struct Builder {
    pub tape: Tape,
    entries: HashMap<Operation, Entry>,
    /// For each entry, a bit for each input that it depends on.
    inputs: Vec<u64>,
}

impl Builder {
    pub fn push(&mut self, mut operation: Operation) -> Entry {
        let mut folded = operation;
        let known: Option<Vec<_>> = folded.operands().iter().map(|&entry| self.known(entry)).collect();
        if let Some(known) = known.filter(|known| !known.is_empty()) {
            folded.operands().iter_mut().enumerate().for_each(|(index, entry)| *entry = index);
            return self.constant(folded.apply(&known, &[], &self.tape.curves));
        }
        let is = |entry: Entry, value: f64| self.known(entry) == Some(value);
        match operation {
            Operation::Add([a, b]) | Operation::Subtract([a, b]) if is(b, 0.0) => return a,
            Operation::Add([a, b]) if is(a, 0.0) => return b,
            Operation::Multiply([a, b]) if is(a, 1.0) || is(b, 0.0) => return b,
            Operation::Multiply([a, b]) if is(b, 1.0) || is(a, 0.0) => return a,
            _ => {}
        }
        *self.entries.entry(operation).or_insert_with(|| {
            let own = if let Operation::Input(index) = operation { 1 << index } else { 0 };
            self.inputs.push(operation.operands().iter().fold(own, |bits, &entry| bits | self.inputs[entry]));
            self.tape.operations.push(operation);
            self.inputs.len() - 1
        })
    }

    pub fn constant(&mut self, value: f64) -> Entry {
        self.push(Operation::Constant(value.to_bits()))
    }

    /// The value of an entry that is a constant.
    pub fn known(&self, entry: Entry) -> Option<f64> {
        if let Operation::Constant(bits) = self.tape.operations[entry] { Some(f64::from_bits(bits)) } else { None }
    }

    /// A bit for each input that some entries depend on.
    pub fn inputs_of(&self, entries: &[Entry]) -> u64 {
        entries.iter().fold(0, |bits, &entry| bits | self.inputs[entry])
    }

    pub fn add(&mut self, a: Entry, b: Entry) -> Entry {
        self.push(Operation::Add([a, b]))
    }

    pub fn subtract(&mut self, a: Entry, b: Entry) -> Entry {
        self.push(Operation::Subtract([a, b]))
    }

    pub fn multiply(&mut self, a: Entry, b: Entry) -> Entry {
        self.push(Operation::Multiply([a, b]))
    }

    pub fn divide(&mut self, a: Entry, b: Entry) -> Entry {
        let inverse = self.push(Operation::Reciprocal(b));
        self.multiply(a, inverse)
    }

    pub fn scale(&mut self, entry: Entry, factor: f64) -> Entry {
        let factor = self.constant(factor);
        self.multiply(entry, factor)
    }

    pub fn abs(&mut self, entry: Entry) -> Entry {
        let zero = self.constant(0.0);
        self.push(Operation::Norm([entry, zero, zero]))
    }

    /// The tape of what some entries need, and their places in it.
    pub fn pruned(&self, outputs: &[Entry]) -> (Tape, Vec<Entry>) {
        let (mut operations, mut is_needed) = (self.tape.operations.clone(), vec![false; self.inputs.len()]);
        outputs.iter().for_each(|&entry| is_needed[entry] = true);
        for entry in (0..operations.len()).rev() {
            if is_needed[entry] {
                operations[entry].operands().iter().for_each(|&operand| is_needed[operand] = true);
            }
        }
        let (mut kept, mut places) = (Vec::new(), Vec::new());
        for (mut operation, is_needed) in operations.into_iter().zip(is_needed) {
            places.push(kept.len());
            operation.operands().iter_mut().for_each(|operand| *operand = places[*operand]);
            kept.extend(is_needed.then_some(operation));
        }
        (
            Tape { operations: kept, curves: self.tape.curves.clone() },
            outputs.iter().map(|&entry| places[entry]).collect(),
        )
    }
}
