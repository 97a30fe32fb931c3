//! The inequalities that a chain of comparisons amounts to, and the cones of those that bound the thrust's direction.

use super::compiled::{FIRST, INPUTS, MASS, MEAN, SLACK, THRUST, bits};
use super::parser::{Call, Chain, Parser};
use super::tape::{Builder, Entry, Operation};
use super::value::Vector;
use std::f64::consts::PI;

/// `lesser <= greater`.
#[derive(Clone, Copy)]
pub struct Inequality {
    pub lesser: Entry,
    pub greater: Entry,
    pub is_of_equality: bool,
    /// What a unit of slack does to its bound. That of an equality raises the right side.
    pub slack: f64,
}

/// The thrust lies within an angle of an axis, or of either direction along it.
pub struct Cone {
    pub axis: Vector,
    pub half_angle: Entry,
    pub is_line: bool,
}

impl Parser<'_> {
    /// An equality is two, and so is an upper bound on an `abs`, which is smooth that way.
    pub fn inequalities(&mut self, chain: &Chain) -> Vec<Inequality> {
        let mut all = Vec::new();
        for (&symbol, pair) in chain.symbols.iter().zip(chain.sides.windows(2)) {
            let is_of_equality = symbol == "==";
            let forward = Inequality { lesser: pair[0], greater: pair[1], is_of_equality, slack: 1.0 };
            let backward = Inequality {
                lesser: pair[1],
                greater: pair[0],
                slack: if is_of_equality { -1.0 } else { 1.0 },
                ..forward
            };
            for own in [(symbol != ">=").then_some(forward), (symbol != "<=").then_some(backward)].into_iter().flatten()
            {
                match self.builder.tape.operations[own.lesser] {
                    Operation::Norm([x, y, z]) if y == z && self.builder.known(y) == Some(0.0) => {
                        all.extend([x, self.builder.scale(x, -1.0)].map(|lesser| Inequality { lesser, ..own }));
                    }
                    _ => all.push(own),
                }
            }
        }
        all
    }

    /// The cones in which `excess <= 0`, if that is a bound on an angle or a dot product of the thrust and an axis.
    /// Neither may depend on the mass, or on a departure that is free.
    pub fn cones(&mut self, excess: Entry, rating_n: f64) -> Option<Vec<Cone>> {
        let (thrust, calls) = (self.thrust(), self.calls.clone());
        let (direction, builder) = (self.builder.unit(thrust), &mut self.builder);
        // The thrust and its opposite, and then their unit vectors.
        let [opposite, reverse] = [thrust, direction].map(|own| own.map(|part| builder.scale(part, -1.0)));
        let forms = [thrust, opposite, direction, reverse, direction, builder.unit(opposite)];
        let barred = bits(THRUST) | bits(FIRST) | bits(MEAN[1].clone()) | 1 << MASS;
        calls.into_iter().find_map(|Call { function, arguments, result }| {
            let form = |own: usize| Some((own, forms.iter().position(|form| *form == arguments[own])?));
            let (own, form) = form(0).or_else(|| form(1))?;
            let (bound, is_upper) = solve_for(builder, excess, result)?;
            let axis = arguments[1 - own].map(|part| builder.scale(part, if form % 2 == 0 { 1.0 } else { -1.0 }));
            if builder.inputs_of(&[axis[0], axis[1], axis[2], bound]) & barred != 0 {
                return None;
            }
            let (angle, is_within) = match function {
                "dot" if form >= 2 => (arc_cosine(builder, bound, axis), !is_upper),
                "dot" => {
                    // The slack is then that of an engine at its rating.
                    let share = is_zero(builder, bound).then(|| builder.scale(bound, rating_n.recip()))?;
                    (arc_cosine(builder, share, axis), !is_upper)
                }
                _ => (builder.scale(bound, 1f64.to_radians()), is_upper),
            };
            let (angle, axis, half_turn) = (clamp(builder, angle, [0.0, PI]), builder.unit(axis), builder.constant(PI));
            let (rest, opposite) = (builder.subtract(half_turn, angle), axis.map(|part| builder.scale(part, -1.0)));
            let cone = |axis, half_angle, is_line| Cone { axis, half_angle, is_line };
            Some(match (function == "line_angle_deg", is_within) {
                (is_line, true) => vec![cone(axis, angle, is_line)],
                (false, false) => vec![cone(opposite, rest, false)],
                (true, false) => vec![cone(opposite, rest, false), cone(axis, rest, false)],
            })
        })
    }
}

/// The bound that `excess <= 0` puts on an entry in which it is linear, and whether that is an upper one.
fn solve_for(builder: &mut Builder, excess: Entry, sought: Entry) -> Option<(Entry, bool)> {
    let (mut entry, mut bound, mut is_upper) = (excess, builder.constant(0.0), true);
    while entry != sought {
        let mut operation = builder.tape.operations[entry];
        let &mut [a, b] = operation.operands() else { return None };
        let is_first = builder.inputs_of(&[a]) & bits(THRUST) != 0;
        let other = if is_first { b } else { a };
        (bound, is_upper) = match operation {
            Operation::Add(_) => (builder.subtract(bound, other), is_upper),
            Operation::Subtract(_) if is_first => (builder.add(bound, other), is_upper),
            Operation::Subtract(_) => (builder.subtract(other, bound), !is_upper),
            Operation::Multiply(_) => (builder.divide(bound, other), is_upper == (builder.known(other)? > 0.0)),
            _ => return None,
        };
        entry = if is_first { a } else { b };
    }
    Some((bound, is_upper))
}

/// The angle at which a unit vector has this dot product with an axis.
fn arc_cosine(builder: &mut Builder, product: Entry, axis: Vector) -> Entry {
    let (length, one) = (builder.push(Operation::Norm(axis)), builder.constant(1.0));
    let cosine = builder.divide(product, length);
    let cosine = clamp(builder, cosine, [-1.0, 1.0]);
    let square = builder.multiply(cosine, cosine);
    let rest = builder.subtract(one, square);
    let rest = builder.abs(rest);
    let sine = builder.push(Operation::Sqrt(rest));
    builder.push(Operation::Atan2([sine, cosine]))
}

/// Whether a bound on the thrust's own dot product is zero but for its slack. Any other bounds the thrust's size too.
fn is_zero(builder: &Builder, bound: Entry) -> bool {
    let (tape, outputs) = builder.pruned(&[bound]);
    builder.inputs_of(&[bound]) == 1 << SLACK && tape.evaluate(&[0.0; INPUTS], None)[outputs[0]] == 0.0
}

fn clamp(builder: &mut Builder, entry: Entry, range: [f64; 2]) -> Entry {
    let [above, below] = range.map(|end| {
        let end = builder.constant(end);
        let offset = builder.subtract(entry, end);
        builder.abs(offset)
    });
    let (difference, sum) = (builder.subtract(above, below), builder.constant(range[0] + range[1]));
    let twice = builder.add(difference, sum);
    builder.scale(twice, 0.5)
}
