//! Solves equations that are laid out anew on a reference, and drops each arc that comes out with less than no length.

use super::division::{Structure, divide};
use super::newton::{Newton, Patience, Root};
use super::reference::Reference;
use super::shooting::Shooting;

/// The times that one solve may drop arcs.
const MAX_DROPS: usize = 5;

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
        let arcs = root.system.arcs(&root.x);
        let span = [arcs[0].span[0], arcs[arcs.len() - 1].span[1]];
        model.switch_springs = Some(model.switch_springs?.without_inverted(&root.system.switch_places(&root.x), span)?);
    }
    None
}
