//! Electric thrusters whose thrust and flow follow their power. Units are kilowatts, millinewtons and mg/s.
//!
//! The power is shared evenly among as many as give the most thrust. That has corners and jumps, which are rounded so
//! that they can be differentiated twice, and always towards less power than there is.

use crate::numerics::polynomial::power_series;
use crate::numerics::real::{Real, soft_ramp};
use crate::numerics::root::bracketed_root;

/// Shares of one thruster's greatest power. A corner is rounded over the first. Over the second, from the power at
/// which another number of thrusters becomes best, the time is shared between the two numbers.
const CORNER_WIDTH: f64 = 2e-4;
const CHANGE_WIDTH: f64 = 1e-2;
/// A rounded corner is straight to 1e-13 at so many of its widths, which must fit before halfway to the next.
const CORNER_REACH: f64 = 30.0;
/// The powers at which each thruster's range is searched for a better number of them.
const SCAN_POINTS: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub enum Curves {
    /// The thrust and the flow, in rising powers of the power, between the least and the greatest power.
    Polynomials { range: [f64; 2], terms: [Vec<f64>; 2] },
    /// Rows of power, thrust and flow, at rising powers, with straight lines between.
    Table(Vec<[f64; 3]>),
}

impl Curves {
    pub fn range(&self) -> [f64; 2] {
        match self {
            Self::Polynomials { range, .. } => *range,
            Self::Table(rows) => [rows[0][0], rows[rows.len() - 1][0]],
        }
    }

    /// The thrust and the flow of one thruster.
    pub fn at<T: Real>(&self, power: T) -> [T; 2] {
        let rows = match self {
            Self::Polynomials { terms, .. } => return terms.each_ref().map(|terms| power_series(terms, power)),
            Self::Table(rows) => rows,
        };
        let index = rows.windows(2).take_while(|pair| pair[0][0].midpoint(pair[1][0]) < power.value()).count();
        let (row, neighbours) = (rows[index], [index.checked_sub(1), Some(index + 1)].map(|index| rows.get(index?)));
        let gap = neighbours.iter().flatten().map(|other| (other[0] - row[0]).abs()).fold(f64::INFINITY, f64::min);
        let above = power - row[0];
        let ramp = soft_ramp(above, (CORNER_WIDTH * self.range()[1]).min(0.5 * gap / CORNER_REACH));
        [1, 2].map(|column| {
            let [before, after] =
                neighbours.map(|other| other.map(|other| (other[column] - row[column]) / (other[0] - row[0])));
            let [before, after] = [before.or(after), after.or(before)].map(Option::unwrap_or_default);
            above * before + ramp * (after - before) + row[column]
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Thrusters {
    curves: Curves,
    /// Each power from which another number of them is best, with that number. The first is the least power.
    changes: Vec<(f64, usize)>,
}

impl Thrusters {
    pub fn new(curves: Curves, count: usize) -> Self {
        let [least, most] = curves.range();
        let best = |power: f64| best(&curves, count, power).0;
        let (mut changes, mut before) = (vec![(least, 1)], least);
        for point in 1..=SCAN_POINTS * count + 1 {
            let (power, running) = (most * point as f64 / SCAN_POINTS as f64, changes[changes.len() - 1].1);
            if power > before && best(power) != running {
                let side = |power: f64| if best(power) == running { -1.0 } else { 1.0 };
                changes.push((bracketed_root(side, (before, -1.0), (power, 1.0)), best(power)));
            }
            before = power.max(least);
        }
        Self { curves, changes }
    }

    fn running<T: Real>(&self, count: usize, power: T) -> [T; 2] {
        let most = self.curves.range()[1];
        let each = -soft_ramp(power * -(count as f64).recip() + most, CORNER_WIDTH * most) + most;
        self.curves.at(each).map(|output| output * count as f64)
    }

    /// The thrust at a power, and the flow per thrust. Below the least power the latter stays what it is there.
    pub fn at<T: Real>(&self, power: T) -> [T; 2] {
        let next = self.changes.partition_point(|change| change.0 <= power.value());
        let Some(&(start, count)) = self.changes[..next].last() else {
            let [thrust, flow] = self.running(1, self.changes[0].0);
            return [T::constant(0.0), T::constant(flow / thrust)];
        };
        let room = self.changes.get(next).map_or(f64::INFINITY, |change| change.0 - start);
        let (done, [thrust, flow]) =
            ((power - start) * room.min(CHANGE_WIDTH * self.curves.range()[1]).recip(), self.running(count, power));
        if done.value() >= 1.0 {
            return [thrust, flow / thrust];
        }
        let share = done * done * done * (done * (done * 6.0 - 15.0) + 10.0);
        let Some(earlier) = next.checked_sub(2) else { return [thrust * share, flow / thrust] };
        let [old_thrust, old_flow] = self.running(self.changes[earlier].1, power);
        let thrust = old_thrust + (thrust - old_thrust) * share;
        [thrust, (old_flow + (flow - old_flow) * share) / thrust]
    }
}

/// Of `count` thrusters, the number that gives the most thrust at a power, with that thrust and its flow. Nothing is
/// rounded but a table's corners. Below the least power the number is zero.
pub fn best(curves: &Curves, count: usize, power: f64) -> (usize, [f64; 2]) {
    let [least, most] = curves.range();
    let output =
        |running: usize| (running, curves.at((power / running as f64).min(most)).map(|each| each * running as f64));
    let allowed = (1..=count).filter(|&running| power / running as f64 >= least).map(output);
    // Where the thrust is in proportion to the power, rounding must not choose.
    allowed.fold((0, [0.0; 2]), |best, other| if other.1[0] > best.1[0] * (1.0 + 1e-12) { other } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::dual::Jet;

    #[test]
    fn rounding_never_adds_thrust_and_is_smooth_and_local() {
        let polynomials = Curves::Polynomials { range: [0.5, 2.5], terms: [vec![8.0, 20.0, 4.0], vec![0.8, 0.7]] };
        let table = Curves::Table(vec![[1.0, 40.0, 3.0], [2.0, 100.0, 5.0], [2.5, 110.0, 5.2]]);
        for curves in [polynomials, table] {
            let (thrusters, mut rounded) = (Thrusters::new(curves.clone(), 3), 0);
            for power in (0..90_000).map(|step| f64::from(step) * 1e-4) {
                let ([thrust, flow_per_thrust], [most, flow]) =
                    (thrusters.at(Jet::<f64, 1>::variable(power, 0)), best(&curves, 3, power).1);
                assert!(thrust.value <= most * (1.0 + 1e-12), "{power}");
                let slope = (thrusters.at(power + 1e-7)[0] - thrusters.at(power - 1e-7)[0]) / 2e-7;
                assert!((slope - thrust.slope[0]).abs() < 1e-3, "{power}");
                rounded += usize::from(
                    (thrust.value - most).abs() > 1e-4 || (thrust.value * flow_per_thrust.value - flow).abs() > 1e-5,
                );
            }
            // Each change is rounded over its width, and the corner of each count over its reach on both sides.
            let widths =
                thrusters.changes.len() as f64 * CHANGE_WIDTH + (1.0 + 2.0 + 3.0) * 2.0 * CORNER_REACH * CORNER_WIDTH;
            assert!(rounded > 0 && rounded as f64 * 1e-4 < widths * curves.range()[1], "{rounded}");
        }
    }
}
