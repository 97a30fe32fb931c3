//! Where the bodies' north poles point, after the IAU's working group on rotational elements (the report of 2015,
//! and of 2009 for Mars). Periodic terms below 0.01 degrees are left out.

use super::DAY_S;
use super::bodies::{BODIES, Body};
use super::earth_frames::{mean_of_date, true_equator_mean_equinox};
use super::frame::Frame;
use super::time::{CENTURY_S, J2000_JD, Scale};
use crate::numerics::vector::{along, turned};

/// A periodic term of a pole, in degrees: its argument at J2000 and that argument's change in a century, the
/// amplitude of its sine in right ascension, that of its cosine in declination, and that of its sine in the rotation.
type Nutation = [f64; 5];

const MOON_NUTATION: [Nutation; 4] = [
    [125.045, -1_935.536_452_5, -3.8787, 1.5419, 3.5610],
    [250.089, -3_871.072_905, -0.1204, 0.0239, 0.1208],
    [260.008, 475_263.332_872_5, 0.0700, -0.0278, -0.0642],
    [176.625, 487_269.629_985, -0.0172, 0.0068, 0.0158],
];
const NEPTUNE_NUTATION: [Nutation; 1] = [[357.85, 52.316, 0.70, -0.51, -0.48]];

/// The angle of each prime meridian at J2000 in degrees, in the order of [`BODIES`]. The Earth's comes from its clock.
const MERIDIANS_DEG: [f64; 11] =
    [84.176, 329.5988, 160.20, 0.0, 38.3213, 176.630, 284.95, 38.90, 203.81, 249.978, 302.695];
/// The rate of Greenwich mean sidereal time, in degrees a day.
const SIDEREAL_DEG_DAY: f64 = 360.985_647_366_29;

fn nutation(body: &Body) -> &'static [Nutation] {
    match body.name {
        "moon" => &MOON_NUTATION,
        "neptune" => &NEPTUNE_NUTATION,
        _ => &[],
    }
}

/// The frame of a body's equator at an epoch, within EME2000. Its first axis is the ascending node of that equator
/// on the Earth's of J2000; for the Earth itself it is the mean equinox of the date.
pub fn equator(body: &Body, epoch: f64) -> Frame {
    if body.name == "earth" {
        return mean_of_date(epoch);
    }
    let centuries = epoch / CENTURY_S;
    let [mut right_ascension, mut declination] = body.pole_deg.map(|[start, change]| start + change * centuries);
    for [start, change, in_right_ascension, in_declination, _] in nutation(body) {
        let (sin, cos) = (start + change * centuries).to_radians().sin_cos();
        right_ascension += in_right_ascension * sin;
        declination += in_declination * cos;
    }
    let ((rise, level), (sin, cos)) = (declination.to_radians().sin_cos(), right_ascension.to_radians().sin_cos());
    Frame([[-sin, cos, 0.0], [-rise * cos, -rise * sin, level], [level * cos, level * sin, rise]])
}

/// The slowly moving frame, within EME2000, in which a body turns evenly about the third axis.
pub fn spin_frame(body: &Body, epoch: f64) -> Frame {
    if body.name == "earth" {
        return true_equator_mean_equinox(epoch);
    }
    let term = |&[start, change, _, _, amplitude]: &Nutation| {
        amplitude * (start + change * epoch / CENTURY_S).to_radians().sin()
    };
    let (axes, angle) = (equator(body, epoch).0, nutation(body).iter().map(term).sum::<f64>().to_radians());
    Frame(Frame::PARENT.0.map(|axis| along(&axes, &turned(&axis, angle))))
}

/// The angle of the prime meridian in that frame, in radians, and its rate by the second. UTC stands for UT1.
pub fn rotation(body: &Body, epoch: f64) -> [f64; 2] {
    if body.name == "earth" {
        return [
            sofars::erst::gmst82(J2000_JD, Scale::Utc.reading(epoch) / DAY_S),
            SIDEREAL_DEG_DAY.to_radians() / DAY_S,
        ];
    }
    let first = BODIES.iter().zip(MERIDIANS_DEG).find(|own| own.0 == body).map_or(0.0, |own| own.1);
    [(first + body.spin_deg_day * epoch / DAY_S).rem_euclid(360.0), body.spin_deg_day / DAY_S].map(f64::to_radians)
}
