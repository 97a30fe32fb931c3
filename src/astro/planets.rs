//! The planets from their approximate elements: those fitted to 1800 to 2050, and outside that the longer table's.

use super::bodies::{self, Body, EARTH, MOON, SUN};
use super::frame::Reference;
use super::kepler::{Elements, true_from_mean};
use super::planet_tables::{LONG_TABLE, LONG_TERMS, Row, TABLE};
use super::time::CENTURY_S;
use super::{AU_KM, DAY_S};
use crate::numerics::vector::{cross, dot, ease, split, unit};

/// The epochs between which the closer table holds: 1800-01-01 and the end of 2050.
pub const CLOSE: [f64; 2] = [-73_048.5 * DAY_S, 18_627.5 * DAY_S];
/// Those between which the longer one is used: 1600-01-01 and the end of 2999.
pub const VALID: [f64; 2] = [-146_097.5 * DAY_S, 365_242.5 * DAY_S];
/// One table passes into the other over this time, since an optimizer cannot take a date across a jump.
const HANDOVER_S: f64 = 0.01 * CENTURY_S;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Planet(usize);

impl Planet {
    pub fn names() -> [&'static str; 9] {
        TABLE.map(|row| row.0)
    }

    pub fn named(name: &str) -> Option<Self> {
        TABLE.iter().position(|row| row.0.eq_ignore_ascii_case(name.trim())).map(Self)
    }

    /// The planet with which a body goes round the Sun. From the Moon the Sun lies within a sixth of a degree of where
    /// it does from the Earth.
    pub fn of(body: &Body) -> Option<Self> {
        Self::named(if *body == MOON { EARTH.name } else { body.name })
    }

    pub fn mean_distance_au(self) -> f64 {
        TABLE[self.0].1[0]
    }

    /// The elements, with the mean anomaly in place of the true one.
    fn mean_elements(self, epoch: f64) -> Elements {
        let centuries = epoch / CENTURY_S;
        let of = |(_, start, change): &Row| std::array::from_fn(|i| start[i] + change[i] * epoch / CENTURY_S);
        let (mut elements, outside): ([f64; 6], _) = (of(&TABLE[self.0]), (CLOSE[0] - epoch).max(epoch - CLOSE[1]));
        if outside > 0.0 {
            let (mut long, [square, by_cos, by_sin, rate]) = (of(&LONG_TABLE[self.0]), LONG_TERMS[self.0]);
            let (sin, cos) = (rate * centuries).to_radians().sin_cos();
            long[3] += square * centuries * centuries + by_cos * cos + by_sin * sin;
            // The two tables count the whole turns of Neptune differently.
            long[3] -= 360.0 * ((long[3] - elements[3]) / 360.0).round();
            elements = ease(&elements, &long, outside / HANDOVER_S);
        }
        let [a, e, angles @ ..] = elements;
        let [inclination, longitude, perihelion, node] = angles.map(f64::to_radians);
        Elements {
            semi_latus: a * AU_KM * (1.0 - e * e),
            eccentricity: e,
            inclination,
            node,
            periapsis: perihelion - node,
            true_anomaly: longitude - perihelion,
        }
    }

    /// The state about the Sun in the ecliptic frame, in kilometres and seconds.
    pub fn state(self, epoch: f64) -> [f64; 6] {
        let mean = self.mean_elements(epoch);
        Elements { true_anomaly: true_from_mean(mean.true_anomaly, mean.eccentricity), ..mean }
            .state_about(SUN.gm_km3_s2)
    }

    /// The right ascension of the planet's mean Sun in a frame of its equator, and the rate of that in a second.
    ///
    /// The mean Sun leaves the equinox with the true one's mean longitude, and goes evenly round the equator.
    pub fn mean_sun(self, frame: Reference, epoch: f64) -> [f64; 2] {
        let (position, velocity) = split(&Reference::Ecliptic.convert(&self.mean_elements(epoch).state(), frame));
        let normal = unit(&cross(&position, &velocity));
        let (equinox, sense) = ([-normal[1], normal[0], 0.0], 1f64.copysign(normal[2]));
        let longitude = (-dot(&position, &cross(&normal, &equinox))).atan2(-dot(&position, &equinox));
        [equinox[1].atan2(equinox[0]) + sense * longitude, sense * TABLE[self.0].2[3].to_radians() / CENTURY_S]
    }
}

/// The state of the solar system's barycentre about the Sun in the ecliptic frame, good to about 2000 km.
fn barycentre(epoch: f64) -> [f64; 6] {
    let (mut moment, mut total) = ([0.0; 6], SUN.gm_km3_s2);
    for (index, gm) in
        TABLE.iter().enumerate().filter_map(|(index, row)| Some((index, bodies::named(row.0)?.gm_km3_s2)))
    {
        let state = Planet(index).state(epoch);
        (0..6).for_each(|i| moment[i] += gm * state[i]);
        total += gm;
    }
    moment.map(|part| part / total)
}

/// A state about the solar system's barycentre, moved to the Sun.
pub fn about_sun(state: &[f64; 6], frame: Reference, epoch: f64) -> [f64; 6] {
    let offset = Reference::Ecliptic.convert(&barycentre(epoch), frame);
    std::array::from_fn(|i| state[i] + offset[i])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::vector::angle_between;

    #[test]
    fn the_two_tables_agree_within_their_errors_where_one_passes_into_the_other() {
        let arcseconds = [35.0, 60.0, 60.0, 140.0, 1000.0, 1600.0, 2050.0, 410.0, 410.0];
        for (index, error) in arcseconds.into_iter().enumerate() {
            let (epoch, (_, start, change)) = (CLOSE[1] + HANDOVER_S, TABLE[index]);
            let long = Planet(index).mean_elements(epoch);
            let gap = (long.node + long.periapsis + long.true_anomaly).to_degrees()
                - start[3]
                - change[3] * epoch / CENTURY_S;
            assert!(gap != 0.0 && 3600.0 * gap.abs() < error, "{index}: {gap}");
            let [before, after] = [-1.0, 1.0].map(|seconds| split(&Planet(index).state(CLOSE[1] + seconds)).0);
            assert!(angle_between(&before, &after) < 3e-6);
        }
    }
}
