//! From drawn costates to an extremal.

use super::drawn::{self, Unknowns};
use crate::dynamics::Coordinates;
use crate::formulation::options::Start;
use crate::formulation::{BoundaryParameters, Formulation, IndependentVariable};
use crate::indirect::equations::conditions::Conditions;
use crate::indirect::equations::shooting::Shooting;
use crate::indirect::roots::newton::{COLD, Effort, Newton, QUICK};
use crate::indirect::roots::polish::polish;
use crate::indirect::shooter::{Attempt, Shooter};
use crate::mission::Objective;
use crate::mission::end::DEPARTURE;
use crate::numerics::random::Random;
use crate::numerics::real::part;
use nalgebra::DVector;

impl Shooter<'_> {
    /// Starts from drawn costates, by single shooting.
    pub fn search(&self, boundary: &BoundaryParameters, start: Start, random: &mut Random) -> Attempt {
        let (options, mission) = (self.options, self.formulation.mission);
        let has_dry_mass = mission.objective == Objective::MinTime && mission.dry_mass > 0.0;
        let law = self.law(options.first_smoothing.unwrap_or(1.0).max(options.last_smoothing), has_dry_mass);
        // The unmapped transformation belongs to Cartesian coordinates, so its first problem is solved in them.
        let cartesian = Formulation {
            coordinates: Coordinates::Cartesian,
            independent: IndependentVariable::Time,
            ..self.formulation
        };
        let start = if start == Start::Act && !self.formulation.coordinates.has_angle() { Start::Mact } else { start };
        let first = if start == Start::Act { Shooter { formulation: cartesian, ..*self } } else { *self };
        let (unknowns, drawn) = drawn::draw(&first.formulation, boundary, start, options, random);
        let mut newton = Newton::new(self.watch, None, boundary.revolutions(), Effort::Full);
        let [opening, system] = [(&first, unknowns), (self, Unknowns::Costates)].map(|(shooter, unknowns)| {
            let system = shooter.equations(boundary, 1, 1.0);
            Shooting { law, unknowns, conditions: Conditions { has_dry_mass, ..system.conditions }, ..system }
        });
        let x = DVector::from_vec([&drawn[..], &boundary.parameters].concat());
        let extremal = newton.stage(opening, x, COLD).and_then(|root| {
            let mut x = root.legs[0].x.clone();
            let mut costates = unknowns.costates(&part(x.as_slice(), 0));
            if start == Start::Act {
                let state = self.formulation.timed_end(DEPARTURE, &x.as_slice()[7..], boundary.longitudes[DEPARTURE]).1;
                let mapped = self.formulation.coordinates.costates_of_cartesian(&state, &part(&costates, 0));
                costates[..6].copy_from_slice(&mapped);
            }
            x.as_mut_slice()[..7].copy_from_slice(&costates);
            let root = newton.stage(system, x, QUICK)?;
            polish(&mut newton, mission, root, options.last_smoothing)
        });
        Attempt { extremal, iterations: newton.iterations }
    }
}
