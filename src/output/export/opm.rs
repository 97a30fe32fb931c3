//! A CCSDS orbit parameter message: the state at departure, and a manoeuvre for each burn.
//!
//! A manoeuvre has only a start, a length, a mass and one vector, so each burn must hold its direction.

use super::ccsds::{Message, number};
use super::force_model::ForceModel;
use super::manoeuvre::{Manoeuvre, manoeuvres};
use super::source::ExportOptions;
use crate::astro::time::Scale;
use crate::error::Error;
use crate::mission::burn_rules::HeldIn;
use crate::numerics::vector::{scale, unit};
use crate::output::table::significant;
use crate::solve::solution::Solution;

/// Version 3.0 adds nothing that is used here, and fewer tools read it.
const VERSION: &str = "2.0";
const STATE_KEYWORDS: [(&str, &str); 6] =
    [("X", "km"), ("Y", "km"), ("Z", "km"), ("X_DOT", "km/s"), ("Y_DOT", "km/s"), ("Z_DOT", "km/s")];

impl Solution {
    pub(super) fn to_opm(&self, options: &ExportOptions) -> Result<String, Error> {
        if options.step_s.is_some() {
            return Err(Error::new("an OPM has one state and one entry for each burn, so it takes no step"));
        }
        let message = Message::new(self, options, "OPM", Scale::Utc)?;
        if !message.source.path.stops_s.is_empty() {
            return Err(
                Error::new("an OPM has one state, and a tour starts again at each stop").help("use --format ocm")
            );
        }
        let burns = manoeuvres(&message.source);
        let entries = burns.iter().enumerate().map(|(index, burn)| manoeuvre(&message, index + 1, burn));
        let parts =
            [message.header(VERSION), message.metadata(None), departure(&message, &ForceModel::of(&self.problem))];
        Ok(parts.into_iter().map(Ok).chain(entries).collect::<Result<Vec<_>, _>>()?.join("\n"))
    }
}

fn departure(message: &Message, forces: &ForceModel) -> String {
    let first = message.source.at(0.0);
    let line = |((keyword, unit), value): ((&str, &str), f64)| format!("{keyword} = {} [{unit}]\n", number(value));
    format!(
        "{}EPOCH = {}\n{}\nMASS = {} [kg]\n{}{}",
        forces.comments(),
        message.date(0.0),
        STATE_KEYWORDS.into_iter().zip(message.state(&first.state())).map(line).collect::<String>(),
        number(first.mass_kg),
        forces.solar_keywords(["SOLAR_RAD_AREA", "SOLAR_RAD_COEFF"]),
        forces.drag_keywords(["DRAG_AREA", "DRAG_COEFF"]),
    )
}

fn manoeuvre(message: &Message, count: usize, burn: &Manoeuvre) -> Result<String, Error> {
    check(count, burn)?;
    let whole = burn.slice(&message.source, burn.span_s);
    let delta_v_km_s = scale(&unit(&whole.thrust_n), burn.delta_v_km_s);
    let (frame, delta_v_km_s) = match burn.axes {
        HeldIn::Local => ("RTN", delta_v_km_s),
        HeldIn::Inertial => ("EME2000", message.in_eme2000(&delta_v_km_s)),
    };
    let [least, most] = burn.thrust_range_n.map(|thrust_n| significant(thrust_n, 6));
    let thrust = if burn.has_steady_thrust() { most } else { format!("between {least} and {most}") };
    let [first, second, third] = delta_v_km_s.map(number);
    Ok(format!(
        "COMMENT Burn {count}: {thrust} N, in a direction that is fixed in {frame}\nMAN_EPOCH_IGNITION = {}\n\
         MAN_DURATION = {} [s]\nMAN_DELTA_MASS = {} [kg]\nMAN_REF_FRAME = {frame}\n\
         MAN_DV_1 = {first} [km/s]\nMAN_DV_2 = {second} [km/s]\nMAN_DV_3 = {third} [km/s]\n",
        message.date(burn.span_s[0]),
        number(burn.span_s[1] - burn.span_s[0]),
        number(-whole.propellant_kg),
    ))
}

fn check(count: usize, burn: &Manoeuvre) -> Result<(), Error> {
    let fault = if !burn.is_at_full_thrust() {
        format!("throttles down to {}%", significant(100.0 * burn.least_throttle, 3))
    } else if !burn.holds_its_direction() {
        format!("turns by {} degrees in the local axes", significant(burn.swing.to_degrees(), 3))
    } else {
        return Ok(());
    };
    Err(Error::new(format!("an OPM needs burns that each hold one direction at full thrust, and burn {count} {fault}"))
        .help("set `hold = \"local\"` or \"inertial\" in [burns] and solve again, or use --format ocm"))
}
