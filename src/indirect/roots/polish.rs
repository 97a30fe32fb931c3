//! From a first root to an extremal: down the smoothing, to a minimum of the cost, and to full accuracy.

use super::continuation::{narrow_grazing, remove_smoothing};
use super::newton::{LegRoot, Newton, QUICK, Root, STAGE, exact};
use crate::formulation::legs::Legs;
use crate::indirect::equations::throttle::Law;
use crate::indirect::equations::tour::TourEquations;
use crate::indirect::extremal::Extremal;
use crate::indirect::proximal::descent::descend;
use crate::indirect::proximal::parameters::ProximalTerm;
use crate::mission::Mission;
use crate::numerics::dogleg::Equations;

/// The extremal of a root, with a throttle no smoother than `last_smoothing` as far as that can be reached.
pub fn polish(newton: &mut Newton, mission: &Mission, root: Root, last_smoothing: f64) -> Option<Extremal> {
    let mut root = remove_smoothing(newton, root, last_smoothing);
    if root.is_reversed() {
        return None;
    }
    root = descend(newton, root);
    if mission.forced_coasts.shadow.is_some() {
        root = narrow_grazing(newton, root);
        root = descend(newton, root);
    }
    let posed = root.legs.iter().map(|leg| (exact(leg.centred()), leg.x.clone())).collect();
    // Short burns can trade places at almost no cost, and a step along such a valley first raises the residual.
    let budget = if root.legs.iter().any(|leg| matches!(leg.system.first_law(), Law::Held(_))) { STAGE } else { QUICK };
    let root = newton.run(posed, Some(&root.multipliers), root.factors.take(), budget)?;
    let mut root = Some(descend(newton, root)).filter(Root::may_fly)?;
    match newton.tour {
        Some(tour) => joined(mission, tour, root, newton.iterations),
        None => {
            let LegRoot { system, x, shots } = &mut root.legs[0];
            (system.release_normal(x, shots) > 0.0).then(|| Extremal::new(&root.legs[0], newton.iterations).ok())?
        }
    }
}

/// The extremal of a tour. Its residual is that with no proximal terms.
fn joined(mission: &Mission, tour: &Legs, root: Root, iterations: usize) -> Option<Extremal> {
    let mut legs = Vec::from_iter(root.legs.iter().map(|leg| (leg.system.clone(), leg.x.clone())));
    legs.iter_mut().for_each(|leg| leg.0.conditions.terms.fill(ProximalTerm::NONE));
    let (equations, x) = TourEquations::new(tour, legs, Some(&root.multipliers))?;
    // The last steps leave the links a little room, which the check of a date would not.
    let mut parameters = equations.parameters(&x);
    tour.restore(&mut parameters, tour.missions.len());
    let x = equations.with_parameters(x, &parameters);
    let residual = equations.residual(&x)?.0;
    let leg = |(leg, x)| Extremal::new(&LegRoot { x, ..leg }, iterations).ok();
    let legs = root.legs.into_iter().zip(equations.parts(&x)).map(leg).collect::<Option<_>>()?;
    Some(Extremal::joined(
        mission,
        legs,
        parameters[tour.mass()],
        [equations.state_residual(&residual), residual.amax()],
    ))
}
