//! From a rough root to an extremal: its parameters settled, its grazing passes resolved, and full accuracy.

use super::continuation::narrow_grazing;
use super::extremal::Extremal;
use super::newton::{Newton, Root, STAGE_RESIDUAL};
use super::settle::{at_rest, is_settled, settle, slackened, steepest};
use super::shooting::Shooting;
use super::throttle::Law;
use crate::dynamics::Coordinates;
use crate::numerics::dogleg::Budget;

/// An error in a Cartesian state disturbs the orbit far more than one in its elements.
const CARTESIAN_SHARE: f64 = 0.03;
/// The last residual, as a multiple of the integration's tolerance; and its range: the least that rounding lets one reach,
/// and the most at which the nine digits of a printed mass are right.
const RESIDUAL_PER_TOLERANCE: f64 = 10.0;
const RESIDUALS: [f64; 2] = [3e-12, 2e-10];
/// A rough root is deep inside Newton's basin, so a step that fails has met the integration's noise.
const FINAL_BUDGET: Budget =
    Budget { tolerance: 0.0, first_radius: 1.0, max_jacobians: 5, max_rejections: 1, max_stalls: 1 };
/// Short burns can trade places at almost no cost, and a step along such a valley first raises the residual.
const VALLEY_BUDGET: Budget = Budget { max_jacobians: 10, max_rejections: 3, max_stalls: 4, ..FINAL_BUDGET };
/// Along a flat direction the springs are moved at full accuracy too, so many times and each time this much slacker,
/// until the slope is well inside the bound of the verdict.
const LAST_MOVES: usize = 16;
const LAST_SLACKENING: f64 = 0.3;
const FLAT: f64 = 3e-9;
/// A steeper slope is more than those moves can remove.
const NEARLY_FLAT: f64 = 1e-5;
/// On very slack springs even a rough root can lie outside the basin. If the last steps fail, they
/// are taken again with the springs stiffer by each of these factors.
const LAST_STIFFENINGS: [f64; 2] = [10.0, 1000.0];
/// Rounding may leave a move this many times the last residual, which is still far inside the verdict.
const ROUNDING_ROOM: f64 = 10.0;

/// The extremal, and the rough root that it came from.
pub fn polish<'a>(newton: &mut Newton, root: Root<'a>) -> (Option<Extremal>, Root<'a>) {
    let mut root = settle(newton, root);
    if root.system.conditions.formulation.mission.forced_coasts.shadow.is_some() {
        root = narrow_grazing(newton, root);
        root = settle(newton, root);
    }
    (sharpen(newton, &mut root), root)
}

/// The extremal of these equations as they stand.
pub fn sharpen(newton: &mut Newton, root: &mut Root) -> Option<Extremal> {
    let formulation = root.system.conditions.formulation;
    let share = if formulation.coordinates == Coordinates::Cartesian { CARTESIAN_SHARE } else { 1.0 };
    let tolerance = share * formulation.mission.model.tolerances(root.system.boundary(&root.x).sweep()).shooting;
    let system = if is_settled(root) { at_rest(root) } else { root.system.clone() };
    let residual = (RESIDUAL_PER_TOLERANCE * tolerance).clamp(RESIDUALS[0], RESIDUALS[1]);
    // The states' rows are magnified by their size, but those of slopes and switches are not.
    let residual = (residual / system.sizes[0]).min(residual.max(FLAT));
    let budget = if matches!(system.first_law(), Law::Held(_)) { VALLEY_BUDGET } else { FINAL_BUDGET };
    let budget = Budget { tolerance: residual, ..budget };
    let mut exact = newton.run(Shooting { tolerance, ..system }, root.x.clone(), root.factors.take(), budget);
    for stiffening in LAST_STIFFENINGS.into_iter().filter(|_| root.system.switch_springs.is_some()) {
        if !may_fly(&exact) {
            let firmer = Shooting { tolerance, ..slackened(at_rest(root), stiffening) };
            exact = newton.run(firmer, root.x.clone(), None, Budget { tolerance: residual, ..VALLEY_BUDGET });
        }
    }
    let mut factor = LAST_SLACKENING;
    for _ in 0..LAST_MOVES {
        if !(exact.is_found() && (FLAT..NEARLY_FLAT).contains(&steepest(&exact))) {
            break;
        }
        let next = newton.run(slackened(at_rest(&exact), factor), exact.x.clone(), exact.factors.take(), budget);
        let is_flatter = is_settled(&next) || steepest(&next) < steepest(&exact);
        match next.residual <= (ROUNDING_ROOM * residual).max(exact.residual) && !next.has_inverted_arc() && is_flatter
        {
            true => (exact, factor) = (next, LAST_SLACKENING),
            false if factor < 1.0 => factor = 1.0,
            false => break,
        }
    }
    may_fly(&exact).then(|| {
        let is_reversed = exact.system.release_normal(&mut exact.x, &exact.shots) < 0.0;
        Extremal::new(&exact, newton.iterations, is_reversed).ok()
    })?
}

/// Whether the gaps between the arcs are small enough for a flight to be worth a try.
fn may_fly(root: &Root) -> bool {
    root.residual * root.system.sizes[0] <= STAGE_RESIDUAL
}
