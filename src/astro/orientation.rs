//! Where the bodies' north poles point, after the IAU's working group on rotational elements (the report of 2015,
//! and of 2009 for Mars). Periodic terms below 0.01 degrees are left out.

use super::bodies::Body;
use super::earth_frames::mean_of_date;
use super::frame::Frame;
use super::time::CENTURY_S;

/// A periodic term of a pole, in degrees: its argument at J2000 and that argument's change in a century, the
/// amplitude of its sine in right ascension, and that of its cosine in declination.
type Nutation = [f64; 4];

const MOON_NUTATION: [Nutation; 4] = [
    [125.045, -1_935.536_452_5, -3.8787, 1.5419],
    [250.089, -3_871.072_905, -0.1204, 0.0239],
    [260.008, 475_263.332_872_5, 0.0700, -0.0278],
    [176.625, 487_269.629_985, -0.0172, 0.0068],
];
const NEPTUNE_NUTATION: [Nutation; 1] = [[357.85, 52.316, 0.70, -0.51]];

/// The frame of a body's equator at an epoch, within EME2000. Its first axis is the ascending node of that equator
/// on the Earth's of J2000; for the Earth itself it is the mean equinox of the date.
pub fn equator(body: &Body, epoch: f64) -> Frame {
    let nutation: &[Nutation] = match body.name {
        "earth" => return mean_of_date(epoch),
        "moon" => &MOON_NUTATION,
        "neptune" => &NEPTUNE_NUTATION,
        _ => &[],
    };
    let centuries = epoch / CENTURY_S;
    let [mut right_ascension, mut declination] = body.pole_deg.map(|[start, change]| start + change * centuries);
    for [start, change, in_right_ascension, in_declination] in nutation {
        let (sin, cos) = (start + change * centuries).to_radians().sin_cos();
        right_ascension += in_right_ascension * sin;
        declination += in_declination * cos;
    }
    let ((rise, level), (sin, cos)) = (declination.to_radians().sin_cos(), right_ascension.to_radians().sin_cos());
    Frame([[-sin, cos, 0.0], [-rise * cos, -rise * sin, level], [level * cos, level * sin, rise]])
}
