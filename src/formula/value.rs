//! The two types of a formula, numbers and vectors, and the operators and functions on them.

use super::tape::{Builder, Entry, Operation};
use crate::error::Error;

/// Each function, with its arguments: `n` for a number and `v` for a vector.
pub const FUNCTIONS: [(&str, &str); 13] = [
    ("abs", "n"),
    ("sqrt", "n"),
    ("exp", "n"),
    ("log", "n"),
    ("sin", "n"),
    ("cos", "n"),
    ("atan2", "nn"),
    ("norm", "v"),
    ("unit", "v"),
    ("dot", "vv"),
    ("cross", "vv"),
    ("angle_deg", "vv"),
    ("line_angle_deg", "vv"),
];
/// A whole power up to this is a product, so that its base may be negative.
const MAX_WHOLE_POWER: f64 = 1024.0;

pub type Vector = [Entry; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(Entry),
    Vector(Vector),
}

impl Value {
    pub fn entries(&self) -> &[Entry] {
        match self {
            Self::Number(entry) => std::slice::from_ref(entry),
            Self::Vector(entries) => entries,
        }
    }

    /// Its entries, if it is of the type that `letter` names as in [`FUNCTIONS`].
    pub fn of_type(&self, letter: char) -> Result<&[Entry], Error> {
        match (self, letter) {
            (Self::Vector(_), 'n') => {
                Err(Error::new("a vector stands where a number belongs")
                    .help("take its `norm`, or its `dot` with another"))
            }
            (Self::Number(_), 'v') => Err(Error::new("a number stands where a vector belongs")
                .help("a vector is a name such as `velocity`, or [x, y, z]")),
            _ => Ok(self.entries()),
        }
    }
}

impl Builder {
    pub fn operate(&mut self, symbol: &str, left: Value, right: Value) -> Result<Value, Error> {
        use Value::{Number, Vector};
        let mut apply = |a: Entry, b: Entry| match symbol {
            "+" => self.add(a, b),
            "-" => self.subtract(a, b),
            "*" => self.multiply(a, b),
            "/" => self.divide(a, b),
            _ => self.power(a, b),
        };
        match (left, symbol, right) {
            (Number(a), _, Number(b)) => Ok(Number(apply(a, b))),
            (Vector(a), "+" | "-", Vector(b)) => Ok(Vector([0, 1, 2].map(|i| apply(a[i], b[i])))),
            (Vector(a), "*" | "/", Number(b)) | (Number(b), "*", Vector(a)) => Ok(Vector(a.map(|a| apply(a, b)))),
            (Vector(_), "*", Vector(_)) => {
                Err(Error::new("`*` stands between two vectors").help("write `dot(a, b)` or `cross(a, b)`"))
            }
            (_, "+" | "-", _) => Err(Error::new(format!("`{symbol}` stands between a number and a vector"))),
            _ => Err(Error::new(format!("`{symbol}` has a vector where a number belongs")).help("take its `norm`")),
        }
    }

    fn power(&mut self, base: Entry, exponent: Entry) -> Entry {
        match self.known(exponent) {
            Some(0.5) => self.push(Operation::Sqrt(base)),
            Some(whole) if whole.fract() == 0.0 && whole.abs() <= MAX_WHOLE_POWER => {
                let (mut product, mut square, mut left) = (self.constant(1.0), base, whole.abs() as u32);
                while left > 0 {
                    product = if left % 2 == 1 { self.multiply(product, square) } else { product };
                    (square, left) = (self.multiply(square, square), left / 2);
                }
                if whole < 0.0 { self.push(Operation::Reciprocal(product)) } else { product }
            }
            _ => {
                let logarithm = self.push(Operation::Log(base));
                let product = self.multiply(logarithm, exponent);
                self.push(Operation::Exp(product))
            }
        }
    }

    /// One of the [`FUNCTIONS`], on the entries of all its arguments.
    pub fn call(&mut self, function: &str, entries: &[Entry]) -> Value {
        let vector = |index: usize| [0, 1, 2].map(|i| entries[3 * index + i]);
        Value::Number(match function {
            "abs" => self.abs(entries[0]),
            "sqrt" => self.push(Operation::Sqrt(entries[0])),
            "exp" => self.push(Operation::Exp(entries[0])),
            "log" => self.push(Operation::Log(entries[0])),
            "sin" => self.push(Operation::Sin(entries[0])),
            "cos" => self.push(Operation::Cos(entries[0])),
            "atan2" => self.push(Operation::Atan2([entries[0], entries[1]])),
            "norm" => self.push(Operation::Norm(vector(0))),
            "unit" => return Value::Vector(self.unit(vector(0))),
            "dot" => self.dot(vector(0), vector(1)),
            "cross" => return Value::Vector(self.cross(vector(0), vector(1))),
            _ => {
                let (across, along) = (self.cross(vector(0), vector(1)), self.dot(vector(0), vector(1)));
                let sides =
                    [self.push(Operation::Norm(across)), if function == "angle_deg" { along } else { self.abs(along) }];
                let angle = self.push(Operation::Atan2(sides));
                self.scale(angle, 1f64.to_degrees())
            }
        })
    }

    pub fn unit(&mut self, vector: Vector) -> Vector {
        let length = self.push(Operation::Norm(vector));
        vector.map(|entry| self.divide(entry, length))
    }

    fn dot(&mut self, a: Vector, b: Vector) -> Entry {
        let [x, y, z] = [0, 1, 2].map(|i| self.multiply(a[i], b[i]));
        let sum = self.add(x, y);
        self.add(sum, z)
    }

    fn cross(&mut self, a: Vector, b: Vector) -> Vector {
        [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
            let [plus, minus] = [self.multiply(a[i], b[j]), self.multiply(a[j], b[i])];
            self.subtract(plus, minus)
        })
    }
}
