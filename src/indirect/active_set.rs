//! Solves equations that are laid out anew on a reference, and drops each arc that comes out with less than no length.

use super::burns::SwitchSprings;
use super::division::{Structure, divide};
use super::newton::{Newton, Patience, Root};
use super::reference::Reference;
use super::shooting::Shooting;

/// The times that one solve may drop arcs.
pub const MAX_DROPS: usize = 5;

pub fn solve<'a>(
    newton: &mut Newton,
    mut model: Shooting<'a>,
    reference: &Reference,
    structure: &Structure,
    patience: Patience,
) -> Option<Root<'a>> {
    for _ in 0..=MAX_DROPS {
        let (system, x) = divide(&model, reference, structure)?;
        let root = newton.attempt(system, x, patience);
        if !root.has_inverted_arc() {
            return Some(root).filter(Root::is_found);
        }
        model.switch_springs = Some(without_inverted_arcs(&root)?);
    }
    None
}

/// The springs of a root's switches without the arcs that came out with less than no length, if any can be dropped.
pub fn without_inverted_arcs(Root { system, x, .. }: &Root) -> Option<SwitchSprings> {
    let arcs = system.arcs(x);
    let span = [arcs[0].span[0], arcs[arcs.len() - 1].span[1]];
    system.switch_springs.as_ref()?.without_inverted(&system.switch_places(x), span)
}
