//! Whether a trajectory flies: it must leave from and arrive at what the problem asks, and keep every limit.

use super::control::Trajectory;
use super::flight::{first_mass, fly, start_of};
pub use super::log::Burn;
use super::log::{Log, delta_v_km_s};
use super::margins::{ConstraintReport, Margins};
pub use super::miss::Miss;
use super::rules::broken_rules;
use super::state::{MASS, SWEPT};
use super::stops::{StopReport, check_stops, stopovers};
use crate::error::excerpt;
use crate::formula::compiled::instant;
use crate::mission::constraint::{Constraint, Span};
use crate::mission::end::{ARRIVAL, DEPARTURE};
use crate::mission::{Mission, Objective};
use crate::numerics::real::{exceeds, largest, part};
use crate::numerics::vector::{dot, norm, split, sub};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// The greatest miss, as a share of the target's radius and speed.
pub const MISS_TOLERANCE: f64 = 1e-6;
/// The share by which rounding may carry a trajectory over a limit.
const LIMIT_TOLERANCE: f64 = 1e-8;
/// The share of the flight time by which rounding may carry a date out of its range.
const SCHEDULE_TOLERANCE: f64 = 1e-10;

/// What flying a trajectory showed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flight {
    /// The mass at arrival.
    pub final_mass_kg: f64,
    /// The mass used.
    pub propellant_kg: f64,
    /// The velocity change of all burns.
    pub delta_v_km_s: f64,
    /// The time from departure to arrival.
    pub time_of_flight_days: f64,
    /// The revolutions about the centre, with their fraction.
    pub revolutions: f64,
    /// The miss at arrival.
    pub miss: Miss,
    /// The highest thrust as a share of the limit.
    pub peak_throttle: f64,
    /// The burns, in order.
    pub burns: Vec<Burn>,
    /// The mass at departure, where a launcher left it to be chosen.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub launch_mass_kg: Option<f64>,
    /// The stops of a tour, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stops: Vec<StopReport>,
    /// The value of `maximize` or `minimize`, if the problem has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub objective_value: Option<f64>,
    /// The problem's `[[constraints]]`, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<ConstraintReport>,
}

impl Flight {
    /// What the problem minimizes: the delta-v in km/s, the days, or a goal's cost. In a tour, or where the exhaust speed
    /// varies, the delta-v is no measure of the final mass. It is then the one that would leave as much at
    /// the rated exhaust speed.
    pub(crate) fn objective(&self, mission: &Mission) -> f64 {
        match mission.objective {
            Objective::Formula => {
                mission.goal.iter().zip(self.objective_value).map(|(goal, value)| goal.gain.cost(value)).sum()
            }
            Objective::MinTime => self.time_of_flight_days,
            Objective::MinFuel if mission.tour.is_none() && !mission.engine.exhaust_speed_varies() => self.delta_v_km_s,
            Objective::MinFuel => {
                delta_v_km_s(mission, mission.unspent_mass() * mission.units.mass_kg, self.final_mass_kg)
            }
        }
    }

    /// The share by which this flight has less final mass than another, or has more of any other objective.
    pub(crate) fn shortfall(&self, other: &Self, mission: &Mission) -> f64 {
        match mission.objective {
            Objective::MinFuel => 1.0 - self.final_mass_kg / other.final_mass_kg,
            Objective::MinTime | Objective::Formula => self.objective(mission) / other.objective(mission) - 1.0,
        }
    }
}

/// A flight, and each way in which it fails the problem.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub flight: Option<Flight>,
    pub faults: Vec<String>,
}

/// A trajectory with the flight that proves it. Only [`prove`] makes one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proven {
    pub trajectory: Trajectory,
    pub flight: Flight,
}

/// Flies a trajectory, and keeps it only if it has no fault.
pub fn prove(mission: &Mission, trajectory: Trajectory) -> Result<Proven, String> {
    match judge(mission, &trajectory) {
        Verdict { flight: Some(flight), faults } if faults.is_empty() => Ok(Proven { trajectory, flight }),
        Verdict { faults, .. } => Err(faults.join("; ")),
    }
}

pub fn judge(mission: &Mission, trajectory: &Trajectory) -> Verdict {
    let form = trajectory.check_form().map_err(|error| error.to_string());
    let unknown = trajectory.phases.iter().find(|phase| mission.origin_named(&phase.centre).is_none());
    let form = form.and(unknown.map_or(Ok(()), |phase| {
        Err(format!("it has a phase about \"{}\", which the problem lacks", excerpt(&phase.centre)))
    }));
    if let Err(fault) = form.and_then(|()| check_stops(mission, trajectory)) {
        return Verdict { flight: None, faults: vec![fault] };
    }
    let ends = [0.0, trajectory.duration_s()].map(|seconds| (trajectory.delay_s + seconds) / mission.units.time_s);
    let mut log = Log::new(mission, ends);
    let (mut ahead, mut stops) = (stopovers(mission, trajectory).peekable(), Vec::new());
    let first = instant(ends[0], &start_of(mission, trajectory), first_mass(mission, trajectory));
    let mut margins = Margins::new(mission, first);
    let flown = fly(mission, trajectory, |step| {
        log.note(step);
        margins.note(step);
        if step.before.0 == 0.0 {
            margins.note_place(Span::End(DEPARTURE), 0.0, &step.before.1);
        }
        let reached = ahead.next_if(|stop| step.after.0 >= stop.1.arrival_s / mission.units.time_s);
        reached.iter().for_each(|_| margins.note_place(Span::Stop(stops.len()), step.after.0, &step.after.1));
        stops.extend(reached.map(|(stop, own)| StopReport::new(mission, trajectory.delay_s, stop, own, &step.after.1)));
    });
    let Ok((duration, end)) = flown else {
        return Verdict { flight: None, faults: vec!["it cannot be flown to its end".into()] };
    };
    margins.note_place(Span::End(ARRIVAL), duration, &end);
    let value =
        mission.goal.as_ref().map(|goal| goal.formula.at::<f64, 2>(&margins.inputs(duration, &end, &[0.0; 3]))[1]);
    let units = &mission.units;
    let delay = trajectory.delay_s / units.time_s;
    let start_miss = miss(mission, DEPARTURE, &start_of(mission, trajectory), delay);
    let flight = Flight {
        final_mass_kg: end[MASS] * units.mass_kg,
        propellant_kg: (first_mass(mission, trajectory) + (mission.unspent_mass() - 1.0) - end[MASS]) * units.mass_kg,
        delta_v_km_s: match mission.tour.is_some() || mission.engine.exhaust_speed_varies() {
            true => log.burns.iter().map(|burn| burn.delta_v_km_s).sum(),
            false => delta_v_km_s(mission, 1.0, end[MASS]),
        },
        time_of_flight_days: units.days(duration),
        revolutions: end[SWEPT] / TAU,
        miss: miss(mission, ARRIVAL, &part(&end, 0), delay + duration),
        peak_throttle: log.peak_throttle,
        burns: log.burns,
        launch_mass_kg: trajectory.launch_mass_kg,
        stops,
        objective_value: value.filter(|value| value.is_finite()),
        constraints: margins.reports(),
    };
    let allowed_times = mission.schedule.times(&mission.schedule.parameters_like([delay, delay + duration]));
    let lateness = largest([allowed_times[0] - delay, allowed_times[1] - delay - duration]) / duration;
    let checks = [
        ("misses the departure", start_miss.relative, LIMIT_TOLERANCE),
        ("misses the arrival", flight.miss.relative, MISS_TOLERANCE),
        ("is off its schedule", lateness, SCHEDULE_TOLERANCE),
        ("exceeds the thrust limit", flight.peak_throttle - 1.0, LIMIT_TOLERANCE),
        ("burns in the shadow or a forced coast", log.trespass, 0.0),
    ];
    let mut faults: Vec<_> = checks
        .into_iter()
        .map(|(what, value, limit)| (what.to_owned(), value, limit))
        .chain(tour_checks(mission, trajectory, &flight))
        .filter(|(_, value, limit)| exceeds(*value, *limit))
        .map(|(what, value, limit)| format!("it {what} by a relative {value:.1e}, where {limit:.0e} is allowed"))
        .collect();
    faults.extend(log.margins.iter().filter_map(|&(constraint, margin)| fault(mission, constraint, margin)));
    faults.extend(margins.faults());
    faults.extend(broken_rules(mission, trajectory, &flight.burns));
    faults.extend((value != flight.objective_value).then(|| "its objective has no finite value at the arrival".into()));
    Verdict { flight: Some(flight), faults }
}

/// How a constraint is broken, if it is.
fn fault(mission: &Mission, constraint: Constraint, margin: f64) -> Option<String> {
    match constraint {
        Constraint::MinimumRadius(_) => exceeds(-margin, LIMIT_TOLERANCE).then(|| {
            format!(
                "it passes below the minimum radius by a relative {:.1e}, where {LIMIT_TOLERANCE:.0e} is allowed",
                -margin
            )
        }),
        Constraint::Stated(_) => None,
        Constraint::DryMass(least) => exceeds(-margin, f64::EPSILON).then(|| {
            let dry_kg = least * mission.units.mass_kg;
            format!("it arrives with {:.6} kg, below the dry mass of {dry_kg:.6} kg", dry_kg * (1.0 + margin))
        }),
    }
}

/// The checks of the mass at departure and of a tour's stops and dates, each with its value and its limit.
fn tour_checks(mission: &Mission, trajectory: &Trajectory, flight: &Flight) -> Vec<(String, f64, f64)> {
    let (units, mass) = (&mission.units, first_mass(mission, trajectory));
    let start = start_of(mission, trajectory);
    let resting = mission.ends[DEPARTURE].resting(&start, trajectory.delay_s / units.time_s);
    let excess = sub(&split(&start).1, &split(&resting).1);
    let overweight = match mission.tour.as_ref().and_then(|tour| tour.launch.as_ref()) {
        Some(launch) => mass - launch.most(dot(&excess, &excess)),
        None => (mass - 1.0).abs(),
    };
    let mut checks = vec![("leaves with another mass than it can".to_owned(), overweight, LIMIT_TOLERANCE)];
    let Some(tour) = &mission.tour else { return checks };
    let beyond = tour.declination.map(|declination| norm(&sub(&declination.nearest(&excess), &excess)));
    checks.extend(beyond.map(|beyond| ("leaves beyond the greatest declination".into(), beyond, LIMIT_TOLERANCE)));
    let misses = flight.stops.iter().enumerate();
    checks
        .extend(misses.map(|(index, stop)| (format!("misses stop {}", index + 1), stop.miss.relative, MISS_TOLERANCE)));
    for (index, (stop, flown)) in tour.stops.iter().zip(&flight.stops).enumerate() {
        let [from, to] =
            [flown.arrival_days - units.days(stop.coasts[0]), flown.departure_days + units.days(stop.coasts[1])];
        let overlaps = flight.burns.iter().map(|burn| (burn.end_days.min(to) - burn.start_days.max(from)).max(0.0));
        let share = largest(overlaps) / flight.time_of_flight_days;
        checks.push((format!("burns in the forced coast of stop {}", index + 1), share, SCHEDULE_TOLERANCE));
    }
    let stays = trajectory.stops.iter().flat_map(|stop| [stop.arrival_s, stop.departure_s]);
    let seconds = [-trajectory.delay_s, 0.0].into_iter().chain(stays).chain([trajectory.duration_s()]);
    let times: Vec<_> = seconds.map(|seconds| (trajectory.delay_s + seconds) / units.time_s).collect();
    let lateness = largest(tour.calendar.nearest(&times).iter().zip(&times).map(|(allowed, own)| allowed - own));
    checks.push((
        "is off its legs' dates".into(),
        lateness * units.time_s / trajectory.duration_s(),
        SCHEDULE_TOLERANCE,
    ));
    checks
}

fn miss(mission: &Mission, side: usize, state: &[f64; 6], time: f64) -> Miss {
    let nearest = mission.ends[side].nearest(state, time);
    let ((position, velocity), target) = (split(state), split(&nearest));
    let usual = [norm(&target.0), mission.model.miss_speed(norm(&target.1))];
    let sizes = mission.ends[side].sizes_about_body(&nearest, time).unwrap_or(usual);
    let (distance, speed) = (norm(&sub(&position, &target.0)), norm(&sub(&velocity, &target.1)));
    Miss {
        position_km: distance * mission.units.length_km,
        velocity_km_s: speed * mission.units.speed_km_s(),
        relative: largest([distance / sizes[0], speed / sizes[1]]),
    }
}
