//! The bounds on the thrust's direction, in a chart's control axes. Points are the independent variable and the states.

use super::Formulation;
use crate::dynamics::forces::{Situation, in_problem};
use crate::dynamics::steering::{Choice, Cone, Face};
use crate::mission::end::DEPARTURE;
use crate::numerics::compact::Compact;
use crate::numerics::dual::Jet;
use crate::numerics::real::{Real, constants, values};
use crate::numerics::vector::{dot, norm, resolve, scale, sub};

/// The step of the differences that give the slopes of a face's margin, which only steer Newton's method.
const DIFFERENCE_STEP: f64 = 1e-7;
/// A direction that changes by less than this from one face to the next has only a kink there.
const LEAST_JUMP: f64 = 1e-5;

impl Formulation<'_> {
    /// The same with the direction kept on one face, for as long as an integrator needs it smooth.
    pub fn on(&self, face: Option<Face>) -> Self {
        Self { face, ..*self }
    }

    /// Whether no cone moves in the control axes.
    pub fn has_fixed_cones(&self) -> bool {
        (0..self.mission.pointing.len()).all(|index| self.fixed_cone(index).is_some())
    }

    fn fixed_cone(&self, index: usize) -> Option<Cone<f64>> {
        self.mission.pointing[index].local.filter(|_| self.slack == 0.0 && self.coordinates.has_orbit_axes())
    }

    fn cone<T: Real>(&self, index: usize, at: T, state: &[T; 6]) -> Cone<T> {
        let Some(Cone { axis, half_angle, is_line, .. }) = self.fixed_cone(index) else {
            return self.loosened_cone(index, at, state, T::constant(self.slack));
        };
        let term = self.mission.pointing[index].term(self.independent.swap(at, state).0.value());
        Cone { axis: constants(&axis), half_angle: T::constant(half_angle), is_line, term }
    }

    fn loosened_cone<T: Real>(&self, index: usize, at: T, state: &[T; 6], slack: T) -> Cone<T> {
        let (pointing, (time, x)) = (&self.mission.pointing[index], self.independent.swap(at, state));
        let (now, axes) = self
            .coordinates
            .observed(&Situation { time, x: &x, mass: T::constant(1.0), frame: &self.frame }, &pointing.formula);
        let origin = self.mission.about.as_ref();
        let cone = pointing.cone(&in_problem(origin, now), slack);
        let axis = origin.map_or(cone.axis, |origin| origin.direction_of_problem(&cone.axis, time));
        Cone { axis: resolve(&axes, &self.frame.vector_from_parent(&axis)), ..cone }
    }

    pub fn cones(&self, at: f64, state: &[f64; 6]) -> Vec<Cone<f64>> {
        (0..self.mission.pointing.len()).map(|index| self.cone(index, at, state)).collect()
    }

    pub fn choice(&self, at: f64, state: &[f64; 6], vector: &[f64; 3]) -> Choice {
        Choice::new(self.cones(at, state), vector)
    }

    /// The best face for a vector, if the direction has bounds.
    pub fn best_face(&self, at: f64, state: &[f64; 6], vector: &[f64; 3]) -> Option<Face> {
        (!self.mission.pointing.is_empty()).then(|| self.choice(at, state, vector).best())
    }

    /// The allowed unit vector that is nearest to a vector, or zero if none is allowed.
    #[inline(never)]
    pub fn steered<T: Real>(&self, at: T, state: &[T; 6], vector: &[T; 3]) -> [T; 3] {
        let face = self.face.unwrap_or_else(|| self.choice(at.value(), &values(state), &values(vector)).best());
        let cone = |index: usize| self.cone(index, Compact(at), &state.map(Compact));
        face.direction(&cone, &vector.map(Compact)).map(|part| part.0)
    }

    /// The greatest product of a primer with an allowed unit vector.
    #[inline(always)]
    pub fn gain<T: Real>(&self, at: T, state: &[T; 6], primer: &[T; 3]) -> T {
        if self.mission.pointing.is_empty() { norm(primer) } else { dot(primer, &self.steered(at, state, primer)) }
    }

    /// Whether a primer can have no allowed direction that helps, so that even the minimum time may coast.
    pub fn may_idle(&self) -> bool {
        if self.mission.pointing.is_empty() {
            return false;
        }
        let (at, state) = self.end(DEPARTURE, &self.place(self.mission.first_parameters([0.0; 2]), [0.0; 2]));
        let cones = Vec::from_iter(self.cones(at, &state).into_iter().map(|cone| Cone { term: 1.0, ..cone }));
        let mut primers = cones.iter().flat_map(|cone| [cone.axis, scale(&cone.axis, -1.0)]);
        primers.any(|primer| {
            let choice = Choice::new(cones.clone(), &primer);
            dot(&primer, &choice.direction(&choice.best())) < -LEAST_JUMP
        })
    }

    /// Adds what that product gains for a unit of slack in each relation, times a weight.
    pub fn add_prices(&self, at: f64, state: &[f64; 6], primer: &[f64; 3], weight: f64, prices: &mut [f64]) {
        let choice = self.choice(at, state, primer);
        for (index, multiplier) in choice.multipliers(&choice.best()) {
            let opening = self.loosened_cone(
                index,
                Jet::<f64, 1>::lift(at),
                &constants(state),
                Jet::variable(self.slack + DIFFERENCE_STEP, 0),
            );
            prices[self.mission.pointing[index].relation] +=
                weight * norm(primer) * multiplier * opening.half_angle.slope[0];
        }
    }

    /// Where the direction jumps from one face to the next, the slopes of the first one's margin by some numbers, of
    /// which `place` makes a point and a vector.
    pub fn jump_slopes<const N: usize>(
        &self,
        faces: [Option<Face>; 2],
        numbers: &[f64; N],
        place: impl Fn(&[f64; N]) -> (f64, [f64; 6], [f64; 3]),
    ) -> Option<[f64; N]> {
        let choice = |numbers: &[f64; N]| {
            let (at, state, vector) = place(numbers);
            self.choice(at, &state, &vector)
        };
        let (here, before, after) = (choice(numbers), faces[0]?, faces[1]?);
        let slope = |moved: usize| {
            let numbers = std::array::from_fn(|i| numbers[i] + DIFFERENCE_STEP * f64::from(i == moved));
            (choice(&numbers).margin(&before) - here.margin(&before)) / DIFFERENCE_STEP
        };
        (norm(&sub(&here.direction(&before), &here.direction(&after))) > LEAST_JUMP).then(|| std::array::from_fn(slope))
    }
}
