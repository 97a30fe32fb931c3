//! The planets from JPL's approximate elements for 1800 to 2050 (Standish, *Keplerian Elements for Approximate
//! Positions of the Major Planets*, Table 1). "Earth" is the barycentre of the Earth and the Moon.

use super::bodies::{self, Body, EARTH, MOON, SUN};
use super::frame::Reference;
use super::kepler::{Elements, true_from_mean};
use super::time::CENTURY_S;
use super::{AU_KM, DAY_S};
use crate::numerics::vector::{cross, dot, split, unit};

/// The epochs between which the table holds: 1800-01-01 and the end of 2050.
pub const VALID: [f64; 2] = [-73_048.5 * DAY_S, 18_627.5 * DAY_S];

/// Semi-major axis in au, eccentricity, and in degrees inclination, mean longitude, longitude of perihelion and of
/// the node: at J2000, and their change in a century.
#[rustfmt::skip]
const TABLE: [(&str, [f64; 6], [f64; 6]); 9] = [
    ("mercury", [0.38709927, 0.20563593, 7.00497902, 252.25032350, 77.45779628, 48.33076593],
        [0.00000037, 0.00001906, -0.00594749, 149472.67411175, 0.16047689, -0.12534081]),
    ("venus", [0.72333566, 0.00677672, 3.39467605, 181.97909950, 131.60246718, 76.67984255],
        [0.00000390, -0.00004107, -0.00078890, 58517.81538729, 0.00268329, -0.27769418]),
    ("earth", [1.00000261, 0.01671123, -0.00001531, 100.46457166, 102.93768193, 0.0],
        [0.00000562, -0.00004392, -0.01294668, 35999.37244981, 0.32327364, 0.0]),
    ("mars", [1.52371034, 0.09339410, 1.84969142, -4.55343205, -23.94362959, 49.55953891],
        [0.00001847, 0.00007882, -0.00813131, 19140.30268499, 0.44441088, -0.29257343]),
    ("jupiter", [5.20288700, 0.04838624, 1.30439695, 34.39644051, 14.72847983, 100.47390909],
        [-0.00011607, -0.00013253, -0.00183714, 3034.74612775, 0.21252668, 0.20469106]),
    ("saturn", [9.53667594, 0.05386179, 2.48599187, 49.95424423, 92.59887831, 113.66242448],
        [-0.00125060, -0.00050991, 0.00193609, 1222.49362201, -0.41897216, -0.28867794]),
    ("uranus", [19.18916464, 0.04725744, 0.77263783, 313.23810451, 170.95427630, 74.01692503],
        [-0.00196176, -0.00004397, -0.00242939, 428.48202785, 0.40805281, 0.04240589]),
    ("neptune", [30.06992276, 0.00859048, 1.77004347, -55.12002969, 44.96476227, 131.78422574],
        [0.00026291, 0.00005105, 0.00035372, 218.45945325, -0.32241464, -0.00508664]),
    ("pluto", [39.48211675, 0.24882730, 17.14001206, 238.92903833, 224.06891629, 110.30393684],
        [-0.00031596, 0.00005170, 0.00004818, 145.20780515, -0.04062942, -0.01183482]),
];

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
        let (_, start, change) = TABLE[self.0];
        let [a, e, angles @ ..]: [f64; 6] = std::array::from_fn(|i| start[i] + change[i] * epoch / CENTURY_S);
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
