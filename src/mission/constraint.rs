//! The constraints. Each is one function of a formula's inputs over any scalar, which the subproblems, the merit and the
//! flight all take.

use crate::dynamics::origin::Origin;
use crate::error::excerpt;
use crate::formula::compiled::{Formula, Inputs, MASS, STATE, THRUST, TIME};
use crate::numerics::real::{Real, constants, part};
use crate::numerics::vector::{norm, sub};

/// A relation may be broken by this share of its greater side.
const TOLERANCE: f64 = 1e-6;
/// Or, as a bound of zero needs, by as little as so small a canonical change of the state would mend.
const STATE_TOLERANCE: f64 = 1e-7;

/// A sphere that the trajectory must stay out of.
#[derive(Clone, Debug)]
pub struct MinimumRadius {
    /// Where it is, unless it moves with a planet.
    pub centre: [f64; 3],
    pub planet: Option<Origin>,
    pub radius: f64,
}

impl MinimumRadius {
    /// The distance of a position from its centre.
    pub fn distance<T: Real>(&self, position: &[T; 3], time: T) -> T {
        norm(&sub(
            position,
            &self.planet.as_ref().map_or(constants(&self.centre), |planet| part(&planet.state(time), 0)),
        ))
    }
}

/// Where a constraint holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    /// Between two times since the departure.
    During([f64; 2]),
    /// Between two times on the mission's clock, as a leg of a tour knows them.
    Between([f64; 2]),
    /// At the departure or at the arrival.
    End(usize),
    /// On reaching the stop of this index.
    Stop(usize),
    /// On another leg.
    Elsewhere,
}

impl Span {
    pub const ALL_THE_WAY: Self = Self::During([f64::NEG_INFINITY, f64::INFINITY]);

    /// The times between which it holds, unless it is one place, for a departure at this time.
    pub fn window<T: Real>(self, departure: T) -> Option<[T; 2]> {
        match self {
            Self::During(since) => Some(since.map(|since| departure + since)),
            Self::Between(times) => Some(constants(&times)),
            _ => None,
        }
    }
}

/// A constraint as the user states it.
#[derive(Clone, Debug)]
pub struct Statement {
    pub name: Option<String>,
    pub text: String,
    pub span: Span,
    /// The values that it compares, and the text of each.
    pub sides: Formula,
    pub side_texts: Vec<String>,
}

impl Statement {
    /// Its name or its formula, for messages.
    pub fn label(&self) -> String {
        self.name.as_ref().map_or_else(|| format!("`{}`", excerpt(&self.text)), |name| format!("\"{}\"", excerpt(name)))
    }
}

/// How the methods impose a relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    /// By its convex model.
    Linearized,
    /// The same, but it must follow a phase that averaging does not know.
    Phased,
    /// The same for one on the thrust that may call for a part throttle, and for one that a full burn can keep.
    Throttle,
    Direction,
    /// As the cones of [`Mission::pointing`](super::Mission::pointing).
    Pointing,
}

/// One inequality of a statement.
#[derive(Clone, Debug)]
pub struct Relation {
    /// The index of the statement.
    pub statement: usize,
    pub span: Span,
    /// Its outputs are the scaled excess less the slack, the lesser side and the greater side.
    pub formula: Formula,
    /// About what its sides change by when the state changes by its own size.
    pub scale: f64,
    pub is_of_equality: bool,
    /// Its slack for each unit of slack in the statement.
    pub slack_rate: f64,
    pub treatment: Treatment,
    /// Whether it reads no more of the thrust than its size.
    pub is_on_size: bool,
}

impl Relation {
    /// Whether it holds, but for what a flight is allowed.
    pub fn tolerates(&self, inputs: &Inputs<f64>) -> bool {
        let [excess, lesser, greater] = self.formula.at(inputs);
        let slope = || {
            let model = self.formula.model(inputs);
            let slopes = model.0.iter().flat_map(|own| own.slope[STATE..=MASS].iter().chain(&own.slope[THRUST]));
            slopes.fold(0.0, |size, own| own.hypot(size))
        };
        excess.is_finite()
            && (lesser - greater <= TOLERANCE * lesser.abs().max(greater.abs()) || excess <= STATE_TOLERANCE * slope())
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Constraint<'a> {
    MinimumRadius(&'a MinimumRadius),
    DryMass(f64),
    Stated(&'a Relation),
}

impl<'a> Constraint<'a> {
    /// The share of its scale that is left, which is negative where it is broken.
    pub fn margin<T: Real>(&self, inputs: &Inputs<T>) -> T {
        match self {
            Self::MinimumRadius(sphere) => {
                sphere.distance(&part(inputs, STATE), inputs[TIME]) * sphere.radius.recip() - 1.0
            }
            Self::DryMass(least) => inputs[MASS] * least.recip() - 1.0,
            Self::Stated(relation) => -relation.formula.at::<T, 1>(inputs)[0],
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::MinimumRadius(_) => Span::ALL_THE_WAY,
            Self::DryMass(_) => Span::End(super::end::ARRIVAL),
            Self::Stated(relation) => relation.span,
        }
    }

    pub fn relation(&self) -> Option<&'a Relation> {
        if let Self::Stated(relation) = self { Some(relation) } else { None }
    }

    /// Whether it holds only while the engine is on.
    pub fn is_on_thrust(&self) -> bool {
        self.relation().is_some_and(|relation| relation.formula.reads(THRUST))
    }
}
