//! Solves equations that are laid out anew on a reference, and drops each arc that comes out with less than no length.

use super::newton::{LegRoot, Newton, Root};
use crate::indirect::equations::shooting::Shooting;
use crate::indirect::starts::division::{Structure, divide};
use crate::indirect::starts::reference::Reference;
use crate::numerics::dogleg::Budget;

/// The times that one solve may drop arcs.
const MAX_DROPS: usize = 5;

/// The equations of one leg before they are divided into arcs, and what they are divided on.
pub struct Draft<'a, 'r> {
    pub system: Shooting<'a>,
    pub reference: &'r Reference,
    pub structure: Structure,
}

pub fn solve<'a>(
    newton: &mut Newton,
    mut legs: Vec<Draft<'a, '_>>,
    multipliers: Option<&[f64]>,
    budget: Budget,
) -> Option<Root<'a>> {
    for _ in 0..=MAX_DROPS {
        let posed = legs.iter().map(|leg| divide(&leg.system, leg.reference, &leg.structure)).collect::<Option<_>>()?;
        let root = newton.run(posed, multipliers, None, budget)?;
        if !root.legs.iter().any(LegRoot::has_inverted_arc) {
            return Some(root).filter(Root::is_found);
        }
        for (leg, LegRoot { system, x, .. }) in
            legs.iter_mut().zip(&root.legs).filter(|(_, own)| own.has_inverted_arc())
        {
            let arcs = system.arcs(x);
            let span = [arcs[0].span[0], arcs[arcs.len() - 1].span[1]];
            leg.system.switch_terms =
                Some(system.switch_terms.as_ref()?.without_inverted(&system.switch_places(x), span)?);
        }
    }
    None
}
