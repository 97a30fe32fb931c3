//! The allowed direction that is nearest to a vector, where the thrust must lie within some cones.
//!
//! That direction is smooth while it stays on one *face*: free, on the edge of a cone, or where two edges meet. The
//! integrators keep to a face, and locate each change of it as an event. At most the direction has a kink there. Where
//! the allowed directions are no convex set, it can also jump.

use crate::numerics::cone_program::ConeProgram;
use crate::numerics::real::{Real, constants};
use crate::numerics::vector::{add, angle_between, cross, dot, norm, scale, sub, unit};

/// A face is kept until it is wrong by this angle, so that the next one is clearly right.
const OVERLAP: f64 = 1e-8;
/// A vector that passes through a cone's axis takes the direction from one side of the edge to the other at once. Within
/// the second angle of the axis it is pushed to its side, and within the first of a plane that holds the axis the face
/// knows that side.
const NEAR_AXIS: [f64; 2] = [1e-2, 1e-4];
/// A cone program needs room inside its cones, so there none is narrower than this.
const LEAST_OPENING: f64 = 3e-3;
/// The least of the sines by which the stiffness is divided.
const LEAST_SINE: f64 = 0.03;

/// The directions within an angle of an axis, or of either direction along it.
#[derive(Clone, Copy, Debug)]
pub struct Cone<T> {
    pub axis: [T; 3],
    pub half_angle: T,
    pub is_line: bool,
    /// Above zero while it is in force.
    pub term: f64,
}

impl Cone<f64> {
    /// Keeps a relaxed control, a vector and then its size, within the convex hull of the cone, while that is in force.
    pub fn constrain(&self, program: &mut ConeProgram, control: usize) {
        let (sin, cos) = self.half_angle.max(LEAST_OPENING).sin_cos();
        let along = |axis: [f64; 3]| Vec::from_iter((control..).zip(axis));
        if self.term > 0.0 && self.is_line && cos > 0.0 {
            let aside = across(&self.axis);
            program.cone(
                [vec![(control + 3, sin)], along(aside), along(cross(&self.axis, &aside))].map(|terms| (terms, 0.0)),
            );
        } else if self.term > 0.0 && !self.is_line && self.half_angle < std::f64::consts::PI - OVERLAP {
            program.at_most(along(scale(&self.axis, -1.0)).into_iter().chain([(control + 3, cos)]), 0.0);
        }
    }
}

/// The edge of a cone, about its axis or about the opposite of that.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Edge {
    cone: usize,
    sign: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Free,
    /// With the side of the axis, or zero.
    Edge(Edge, f64),
    /// With the side of the plane of the two axes.
    Corner([Edge; 2], f64),
    /// No direction is allowed.
    Blocked,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    shape: Shape,
    /// A bit for each cone that is in force.
    in_force: u32,
}

impl Edge {
    fn of<T: Real>(self, cone: &Cone<T>) -> ([T; 3], T) {
        (cone.axis.map(|part| part * self.sign), cone.half_angle)
    }
}

/// A unit vector across an axis, in the plane of the first two coordinates unless the axis is near the third.
fn across<T: Real>(&[x, y, z]: &[T; 3]) -> [T; 3] {
    unit(&if z.value().abs() < 0.9 { [-y, x, T::constant(0.0)] } else { [T::constant(0.0), -z, y] })
}

impl Shape {
    fn edges(&self) -> &[Edge] {
        match self {
            Self::Edge(edge, _) => std::slice::from_ref(edge),
            Self::Corner(edges, _) => edges,
            Self::Free | Self::Blocked => &[],
        }
    }

    /// For a unit vector.
    fn direction<T: Real>(self, cone: &dyn Fn(usize) -> Cone<T>, vector: &[T; 3]) -> [T; 3] {
        match self {
            Self::Free => *vector,
            Self::Blocked => constants(&[0.0; 3]),
            Self::Edge(edge, side) => {
                let (axis, half_angle) = edge.of(&cone(edge.cone));
                let (sideways, aside) = (sub(vector, &scale(&axis, dot(vector, &axis))), across(&axis));
                let (offset, near) = (dot(vector, &aside), NEAR_AXIS[1]);
                let (own_side, closeness) =
                    (1f64.copysign(offset.value()), (dot(&sideways, &sideways) * near.powi(-2) + 1.0).recip());
                let pushed =
                    (offset * own_side + closeness * closeness * near) * if side == 0.0 { own_side } else { side };
                let (sin, cos) = half_angle.sin_cos();
                add(&scale(&axis, cos), &scale(&unit(&add(&sideways, &scale(&aside, pushed - offset))), sin))
            }
            Self::Corner(edges, side) => {
                let [(first, own), (second, other)] = edges.map(|edge| edge.of(&cone(edge.cone)));
                let ([own, other], between) = ([own, other].map(|angle| angle.sin_cos().1), dot(&first, &second));
                let inverse = (-between * between + 1.0).recip();
                let middle = add(
                    &scale(&first, (own - between * other) * inverse),
                    &scale(&second, (other - between * own) * inverse),
                );
                let height = (-dot(&middle, &middle) + 1.0) * inverse;
                // Edges that have parted leave a vector longer than one.
                if height.value() > 0.0 {
                    add(&middle, &scale(&cross(&first, &second), height.sqrt() * side))
                } else {
                    middle
                }
            }
        }
    }
}

impl Face {
    pub fn is_free(&self) -> bool {
        self.shape == Shape::Free
    }

    pub fn is_blocked(&self) -> bool {
        self.shape == Shape::Blocked
    }

    /// Whether the same edges hold the direction on both.
    pub fn is_like(&self, other: &Self) -> bool {
        self.shape.edges() == other.shape.edges()
    }

    /// The direction on this face that is nearest to a vector. `cone` gives the cone of an index.
    #[inline(never)]
    pub fn direction<T: Real>(&self, cone: &dyn Fn(usize) -> Cone<T>, vector: &[T; 3]) -> [T; 3] {
        self.shape.direction(cone, &unit(vector))
    }
}

/// A vector among the cones of one instant.
pub struct Choice {
    cones: Vec<Cone<f64>>,
    vector: [f64; 3],
}

impl Choice {
    pub fn new(cones: Vec<Cone<f64>>, vector: &[f64; 3]) -> Self {
        Self { cones, vector: if norm(vector).is_normal() { unit(vector) } else { [0.0, 1.0, 0.0] } }
    }

    pub fn best(&self) -> Face {
        let in_force = self.cones.iter().enumerate().map(|(index, cone)| u32::from(cone.term > 0.0) << index).sum();
        let best = self.optima(in_force).max_by(|a, b| dot(&a.1, &self.vector).total_cmp(&dot(&b.1, &self.vector)));
        Face { shape: best.map_or(Shape::Blocked, |best| best.0), in_force }
    }

    pub fn direction(&self, face: &Face) -> [f64; 3] {
        self.direction_on(face.shape)
    }

    /// Above zero as long as a face is the best. It changes about as an angle does.
    pub fn margin(&self, &Face { shape, in_force }: &Face) -> f64 {
        let terms = self
            .cones
            .iter()
            .enumerate()
            .map(|(index, cone)| if in_force >> index & 1 == 1 { cone.term } else { -cone.term });
        let own = self.direction_on(shape);
        let least = match shape {
            Shape::Free => self.validity(shape, &own, in_force),
            Shape::Blocked => {
                let validity = |other| self.validity(other, &self.direction_on(other), in_force);
                self.shapes(in_force).map(|other| -validity(other)).fold(1.0, f64::min)
            }
            _ => {
                let rivals = self
                    .optima(in_force)
                    .filter(|rival| norm(&sub(&rival.1, &own)) > OVERLAP.sqrt() && rival.0.edges() != shape.edges());
                rivals
                    .map(|rival| dot(&sub(&own, &rival.1), &self.vector))
                    .fold(self.validity(shape, &own, in_force), f64::min)
            }
        };
        terms.fold(least, f64::min) + OVERLAP
    }

    /// For each cone that holds the direction, its index and what the product with the unit vector gains for each radian
    /// by which it is opened.
    pub fn multipliers(&self, face: &Face) -> impl Iterator<Item = (usize, f64)> {
        let multipliers = self.multipliers_on(face.shape, &self.direction_on(face.shape));
        Vec::from_iter(face.shape.edges().iter().map(|edge| edge.cone).zip(multipliers)).into_iter()
    }

    /// What a small turn of the vector loses of its product with the direction, against what that is for a free one of
    /// the same product.
    pub fn stiffness(&self, face: &Face) -> f64 {
        let Shape::Edge(edge, _) = face.shape else { return 1.0 };
        let (axis, half_angle) = edge.of(&self.cones[edge.cone]);
        let angle = angle_between(&self.vector, &axis);
        half_angle.sin().max(LEAST_SINE) / (angle.sin() * (angle - half_angle).cos()).max(LEAST_SINE)
    }

    fn direction_on(&self, shape: Shape) -> [f64; 3] {
        shape.direction(&|index| self.cones[index], &self.vector)
    }

    fn edges(&self, in_force: u32) -> impl Iterator<Item = Edge> + Clone {
        let cones = self.cones.iter().enumerate().filter(move |(index, _)| in_force >> index & 1 == 1);
        cones.flat_map(|(cone, own)| {
            [1.0, -1.0].into_iter().take(1 + usize::from(own.is_line)).map(move |sign| Edge { cone, sign })
        })
    }

    fn shapes(&self, in_force: u32) -> impl Iterator<Item = Shape> {
        let axis = |edge: Edge| edge.of(&self.cones[edge.cone]).0;
        let side = move |edge: Edge| {
            let aside = across(&axis(edge));
            let is_planar = dot(&self.vector, &cross(&axis(edge), &aside)).abs() < NEAR_AXIS[0];
            Shape::Edge(edge, f64::from(is_planar).copysign(dot(&self.vector, &aside)))
        };
        let corners = move |first: Edge| {
            let meets = move |second: &Edge| {
                second.cone > first.cone && norm(&cross(&axis(first), &axis(*second))) > OVERLAP.sqrt()
            };
            self.edges(in_force)
                .filter(meets)
                .flat_map(move |second| [1.0, -1.0].map(|side| Shape::Corner([first, second], side)))
        };
        [Shape::Free].into_iter().chain(self.edges(in_force).map(side)).chain(self.edges(in_force).flat_map(corners))
    }

    /// The local optima, with their directions.
    fn optima(&self, in_force: u32) -> impl Iterator<Item = (Shape, [f64; 3])> {
        let all = self.shapes(in_force).map(|shape| (shape, self.direction_on(shape)));
        all.filter(move |(shape, direction)| self.validity(*shape, direction, in_force) > -0.5 * OVERLAP)
    }

    /// Above zero where a direction keeps the other cones, and presses on its own: the conditions of Karush, Kuhn and
    /// Tucker. An edge that is also that of the opposite cone is an equality, and may be pressed either way.
    fn validity(&self, shape: Shape, direction: &[f64; 3], in_force: u32) -> f64 {
        let (mut least, mut kept) = (1.0f64, in_force);
        for (&edge, multiplier) in shape.edges().iter().zip(self.multipliers_on(shape, direction)) {
            let (axis, half_angle) = edge.of(&self.cones[edge.cone]);
            let is_twin = |other: &Edge| {
                let (opposite, rest) = other.of(&self.cones[other.cone]);
                other.cone != edge.cone
                    && norm(&add(&axis, &opposite)) + (half_angle + rest - std::f64::consts::PI).abs() < 0.1 * OVERLAP
            };
            let twin = self.edges(in_force).find(is_twin);
            kept &= !(1 << edge.cone | twin.map_or(0, |twin| 1 << twin.cone));
            least = least.min(match shape {
                _ if twin.is_some() => 1.0,
                Shape::Edge(..) => angle_between(&self.vector, &axis) - half_angle,
                _ if multiplier.is_nan() => -1.0,
                _ => multiplier,
            });
        }
        least = least.min(match shape {
            Shape::Edge(edge, side) => {
                let axis = edge.of(&self.cones[edge.cone]).0;
                if side == 0.0 {
                    norm(&cross(&self.vector, &axis)) - 0.5 * NEAR_AXIS[0]
                } else {
                    side * dot(&self.vector, &across(&axis))
                }
            }
            _ if norm(direction) > 1.0 + 0.1 * OVERLAP => 1.0 - norm(direction) - OVERLAP,
            _ => 1.0,
        });
        let room = |(_, cone): (usize, &Cone<f64>)| {
            let angle = angle_between(direction, &cone.axis);
            cone.half_angle - if cone.is_line { angle.min(std::f64::consts::PI - angle) } else { angle }
        };
        self.cones.iter().enumerate().filter(|(index, _)| kept >> index & 1 == 1).map(room).fold(least, f64::min)
    }

    fn multipliers_on(&self, shape: Shape, direction: &[f64; 3]) -> [f64; 2] {
        let edge = |edge: Edge| edge.of(&self.cones[edge.cone]);
        match shape {
            Shape::Edge(own, _) => [(angle_between(&self.vector, &edge(own).0) - edge(own).1).sin(), 0.0],
            Shape::Corner(edges, _) => {
                let outward =
                    edges.map(|own| unit(&sub(&scale(direction, dot(direction, &edge(own).0)), &edge(own).0)));
                let ([first, second], between) =
                    (outward.map(|own| dot(&own, &self.vector)), dot(&outward[0], &outward[1]));
                [first - between * second, second - between * first].map(|own| own / (1.0 - between * between))
            }
            Shape::Free | Shape::Blocked => [0.0; 2],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Random;

    #[test]
    fn no_allowed_direction_is_nearer_than_the_best() {
        let (mut random, mut shapes) = (Random::new(1, 0), [0; 4]);
        for case in 0..600 {
            let mut vector = || unit(&[0.0; 3].map(|_| random.uniform(-1.0, 1.0)));
            let cone = |index: usize| Cone {
                axis: vector(),
                half_angle: 1.4 + 1.3 * vector()[0],
                is_line: index == 2,
                term: 1.0,
            };
            let cones = Vec::from_iter((0..=case % 3).map(cone));
            let (choice, is_allowed) = (Choice::new(cones.clone(), &vector()), |direction: &[f64; 3]| {
                let cosine = |cone: &Cone<f64>| {
                    if cone.is_line { dot(direction, &cone.axis).abs() } else { dot(direction, &cone.axis) }
                };
                cones.iter().all(|cone| cosine(cone) >= cone.half_angle.cos() - 1e-8)
            });
            let (face, best) = (choice.best(), choice.direction(&choice.best()));
            let nearest =
                (0..2000).map(|_| vector()).filter(is_allowed).map(|own| dot(&own, &choice.vector)).reduce(f64::max);
            assert!(choice.margin(&face) > 0.0, "{face:?} among {cones:?}");
            match face.is_blocked() {
                true => assert_eq!(nearest, None),
                false => {
                    assert!(is_allowed(&best) && nearest.is_none_or(|own| own <= dot(&best, &choice.vector) + 1e-8))
                }
            }
            shapes[if face.is_blocked() { 3 } else { face.shape.edges().len() }] += 1;
        }
        assert!(shapes.iter().all(|&count| count >= 10), "{shapes:?}");
    }
}
