//! What a flight does at the stops of a tour, and what it shows of them.
//!
//! The state with which the spacecraft comes is measured against the body. The flight then goes on from the body
//! itself, with the stored velocity and the mass as flown, so that the miss of one leg is not magnified by the next.
//! During a stay it moves with the body.

use super::control::{Drive, Stopover, Trajectory};
use super::miss::Miss;
use super::state::{Flown, MASS, SWEPT};
use crate::astro::time::{self, Scale};
use crate::mission::Mission;
use crate::mission::stop::{Stop, Visit};
use crate::mission::track::Track;
use crate::numerics::integrator::Interpolant;
use crate::numerics::real::{largest, part};
use crate::numerics::vector::{angle_between, cross, dot, norm, scale, split, sub};
use serde::{Deserialize, Serialize};

/// The steps of a stay, in radians of orbit. A cubic is then good to 1e-9.
const STAY_STEP: f64 = 0.02;

/// A stop as it was flown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StopReport {
    /// The body's name, if the problem gives one.
    pub body: Option<String>,
    /// `rendezvous`, `flyby` or `gravity-assist`.
    pub kind: String,
    /// When the spacecraft gets there, in days since departure.
    pub arrival_days: f64,
    /// When it leaves.
    pub departure_days: f64,
    /// The date of getting there, in TDB.
    pub arrival_epoch: String,
    /// The date of leaving, in TDB.
    pub departure_epoch: String,
    /// The mass with which it comes.
    pub arrival_mass_kg: f64,
    /// The mass with which it leaves.
    pub departure_mass_kg: f64,
    /// The distance from the body, and the change of velocity that the stop does not allow.
    pub miss: Miss,
    /// The velocity against the body on coming.
    pub excess_in_km_s: [f64; 3],
    /// The velocity against the body on leaving.
    pub excess_out_km_s: [f64; 3],
    /// The turn of a gravity assist.
    pub turn_deg: Option<f64>,
    /// Its least distance from the body's centre, unless it makes no turn.
    pub periapsis_km: Option<f64>,
    /// The same above the surface, if the body's radius is known.
    pub altitude_km: Option<f64>,
}

impl StopReport {
    /// The report of a stop that the spacecraft reaches in this state.
    pub(crate) fn new(mission: &Mission, delay_s: f64, stop: &Stop, stopover: &Stopover, flown: &Flown) -> Self {
        let (units, seconds) = (&mission.units, [stopover.arrival_s, stopover.departure_s]);
        let [(place, motion), (_, later_motion)] =
            seconds.map(|own| split(&stop.track.at((delay_s + own) / units.time_s)));
        let incoming = sub(&part(flown, 3), &motion);
        let outgoing = sub(&scale(&stopover.velocity_km_s, units.speed_km_s().recip()), &later_motion);
        let allowed = scale(&incoming, (stop.excess_speed / norm(&incoming)).min(1.0));
        let speed = norm(&sub(&incoming, &allowed)) + norm(&sub(&outgoing, &stop.outgoing(&allowed, &outgoing)));
        let distance = norm(&sub(&part(flown, 0), &place));
        let (kind, assist) = match stop.visit {
            Visit::Rendezvous => ("rendezvous", None),
            Visit::Flyby => ("flyby", None),
            Visit::GravityAssist(assist) => ("gravity-assist", Some(assist)),
        };
        let turn = assist.map(|_| angle_between(&incoming, &outgoing));
        let periapsis = assist
            .zip(turn)
            .map(|(assist, turn)| assist.periapsis(norm(&outgoing), turn))
            .filter(|radius| radius.is_finite());
        let [arrival_epoch, departure_epoch] =
            seconds.map(|own| time::format(stop.track.origin + delay_s + own, Scale::Tdb, 6));
        Self {
            body: stop.name.clone(),
            kind: kind.into(),
            arrival_days: units.days(seconds[0] / units.time_s),
            departure_days: units.days(seconds[1] / units.time_s),
            arrival_epoch,
            departure_epoch,
            arrival_mass_kg: flown[MASS] * units.mass_kg,
            departure_mass_kg: (flown[MASS] + stop.mass_change) * units.mass_kg,
            miss: Miss {
                position_km: distance * units.length_km,
                velocity_km_s: speed * units.speed_km_s(),
                relative: largest([distance / norm(&place), speed / norm(&motion)]),
            },
            excess_in_km_s: scale(&incoming, units.speed_km_s()),
            excess_out_km_s: scale(&outgoing, units.speed_km_s()),
            turn_deg: turn.map(f64::to_degrees),
            periapsis_km: periapsis.map(|radius| radius * units.length_km),
            altitude_km: periapsis
                .zip(assist.and_then(|assist| assist.radius))
                .map(|(own, body)| (own - body) * units.length_km),
        }
    }
}

/// The mission's stops, each with what the trajectory does there.
pub fn stopovers<'a>(
    mission: &'a Mission,
    trajectory: &'a Trajectory,
) -> impl Iterator<Item = (&'a Stop, &'a Stopover)> {
    mission.stops().iter().zip(&trajectory.stops)
}

/// Checks that a trajectory makes the mission's stops in turn, each between two arcs or along one coast.
pub fn check_stops(mission: &Mission, trajectory: &Trajectory) -> Result<(), String> {
    if mission.stops().len() != trajectory.stops.len() {
        return Err(format!(
            "it makes {} stops, and the problem has {}",
            trajectory.stops.len(),
            mission.stops().len()
        ));
    }
    let mut arcs = trajectory.arcs.iter().skip(1);
    for (index, stopover) in trajectory.stops.iter().enumerate() {
        let stay = [stopover.arrival_s, stopover.departure_s];
        let is_sound = arcs.find(|arc| arc.time_s[0] == stay[0]).is_some_and(|arc| {
            stay[0] == stay[1] || arc.drive == Drive::Coast && arc.time_s == stay && arcs.next().is_some()
        });
        if !is_sound {
            return Err(format!("its stop {} does not lie between its arcs", index + 1));
        }
    }
    Ok(())
}

/// The state on a body at a time, with the mass and the angle swept of `flown`.
pub fn on_body(track: &Track, time: f64, flown: &Flown) -> Flown {
    let [x, y, z, u, v, w] = track.at(time);
    [x, y, z, u, v, w, flown[MASS], flown[SWEPT]]
}

/// One step of a stay, from a state on the body towards `end`. Times count from `delay` on the mission's clock.
pub fn stay_step(
    track: &Track,
    delay: f64,
    (time, before): (f64, Flown),
    end: f64,
) -> (Flown, [Flown; 2], Interpolant<8>) {
    let (position, velocity) = split(&part(&before, 0));
    let until = (time + STAY_STEP * norm(&position) / norm(&velocity)).min(end);
    let mut after = on_body(track, delay + until, &before);
    after[SWEPT] += angle_between(&position, &part(&after, 0));
    let rates = |flown: &Flown| {
        let (position, [u, v, w]) = split(&part(flown, 0));
        let ([a, b, c], square) = (scale(&position, -norm(&position).powi(-3)), dot(&position, &position));
        [u, v, w, a, b, c, 0.0, norm(&cross(&position, &[u, v, w])) / square]
    };
    let rates = [rates(&before), rates(&after)];
    (after, rates, Interpolant::cubic([time, until], [before, after], rates))
}
