//! From a throttle that takes any value to burns at full thrust, which give the same impulse at the same places.

use std::f64::consts::{PI, TAU};

/// A throttle below this share of the highest is a rough solver's way of saying zero.
pub const IDLE: f64 = 0.01;
/// A burn with less than this share of the impulse of the greatest, or of a revolution, is left out.
const FAINT: f64 = 5e-3;
/// A dip of the throttle below this share of the peak before it parts two burns.
const DIP: f64 = 0.5;

/// The throttle at one value of the independent variable.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub at: f64,
    pub throttle: f64,
    /// Whether the engine may be on.
    pub is_lit: bool,
    /// The length of a radian of orbit there.
    pub radian: f64,
}

/// A stretch of the independent variable, and the mean throttle along it.
#[derive(Clone, Copy)]
struct Cell {
    span: [f64; 2],
    throttle: f64,
    radian: f64,
}

impl Cell {
    fn length(&self) -> f64 {
        self.span[1] - self.span[0]
    }

    fn impulse(&self) -> f64 {
        self.throttle * self.length()
    }
}

/// Through a forced coast, the engine is taken to do as it does on the nearer side.
fn cells(settings: &[Setting], is_stepped: bool) -> Vec<Cell> {
    let (mut throttles, mut start) = (Vec::from_iter(settings.iter().map(|setting| setting.throttle)), 0usize);
    for run in settings.chunk_by(|a, b| a.is_lit == b.is_lit) {
        let sides = [start.checked_sub(1), Some(start + run.len()).filter(|&index| index < settings.len())];
        for offset in (0..run.len()).filter(|_| !run[0].is_lit) {
            let nearer = usize::from(2 * offset >= run.len());
            throttles[start + offset] = sides[nearer].or(sides[1 - nearer]).map_or(0.0, |side| settings[side].throttle);
        }
        start += run.len();
    }
    let cell = |index: usize| Cell {
        span: [settings[index].at, settings[index + 1].at],
        throttle: throttles[index].midpoint(throttles[index + usize::from(!is_stepped)]),
        radian: settings[index].radian,
    };
    (0..settings.len() - 1).map(cell).filter(|cell| cell.length() > 0.0).collect()
}

/// The stretches that each become one burn. One at part throttle is cut so that no coast exceeds half a revolution.
fn stretches(cells: &[Cell], idle: f64) -> Vec<&[Cell]> {
    let (mut stretches, mut start, mut peak, mut coasting) = (Vec::new(), 0, 0.0f64, 0.0);
    for (index, cell) in cells.iter().enumerate() {
        (peak, coasting) = (peak.max(cell.throttle), coasting + (cell.length() - cell.impulse()) / cell.radian);
        let next = cells.get(index + 1).map_or(0.0, |next| next.throttle);
        let is_dip = cell.throttle < DIP * peak && next > cell.throttle;
        if cell.throttle.min(next) <= idle || is_dip || coasting > PI {
            stretches.extend((peak > idle).then_some(&cells[start..=index]));
            (start, peak, coasting) = (index + 1, 0.0, 0.0);
        }
    }
    stretches
}

/// The start and the end of each burn in turn. One that reaches an end of the flight goes on for ever.
///
/// The throttle holds up to the next setting if it `is_stepped`, and otherwise blends into it.
pub fn switches(settings: &[Setting], is_stepped: bool) -> Vec<f64> {
    let cells = cells(settings, is_stepped);
    let stretches = stretches(&cells, IDLE * settings.iter().map(|setting| setting.throttle).fold(0.0, f64::max));
    let impulse = |stretch: &[Cell]| stretch.iter().map(Cell::impulse).sum::<f64>();
    let greatest = stretches.iter().map(|stretch| impulse(stretch)).fold(0.0, f64::max);
    let mut switches = Vec::new();
    for stretch in stretches {
        let (whole, first, last) = (impulse(stretch), stretch[0], stretch[stretch.len() - 1]);
        if whole < FAINT * greatest.min(TAU * first.radian) && first.throttle < 1.0 {
            continue;
        }
        let middle =
            stretch.iter().map(|cell| cell.impulse() * cell.span[0].midpoint(cell.span[1])).sum::<f64>() / whole;
        let is_at = |own: Cell, end: Cell| own.span == end.span && (own.throttle > 0.5 || own.impulse() > 0.5 * whole);
        let burn = match [is_at(first, cells[0]), is_at(last, cells[cells.len() - 1])] {
            [true, true] => [f64::NEG_INFINITY, f64::INFINITY],
            [true, false] => [f64::NEG_INFINITY, first.span[0] + whole],
            [false, true] => [last.span[1] - whole, f64::INFINITY],
            [false, false] => [middle - 0.5 * whole, middle + 0.5 * whole],
        };
        match switches.last_mut().filter(|end| **end >= burn[0]) {
            Some(end) => *end = burn[1],
            None => switches.extend(burn),
        }
    }
    switches
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_burn_is_kept_beside_one_of_a_hundred_revolutions() {
        let setting = |(at, throttle)| Setting { at, throttle, is_lit: true, radian: 1.0 };
        let places = switches(&[(0.0, 1.0), (600.0, 0.0), (603.0, 0.9), (604.0, 0.0), (606.0, 0.0)].map(setting), true);
        assert!(places.len() == 4 && (places[3] - places[2] - 0.9).abs() < 1e-9, "{places:?}");
    }
}
