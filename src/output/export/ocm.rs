//! A CCSDS orbit comprehensive message: the ephemeris, the spacecraft, every burn, and the forces that were assumed.

use super::ccsds::{Message, number};
use super::ephemeris::{DEGREE, Segment, segments};
use super::force_model::ForceModel;
use super::manoeuvre::{Manoeuvre, Slice, manoeuvres};
use super::source::ExportOptions;
use crate::astro::STANDARD_GRAVITY_KM_S2;
use crate::astro::time::Scale;
use crate::error::Error;
use crate::mission::burn_rules::HeldIn;
use crate::numerics::vector::norm;
use crate::solve::solution::Solution;

impl Solution {
    pub(super) fn to_ocm(&self, options: &ExportOptions) -> Result<String, Error> {
        let (message, forces) = (Message::new(self, options, "OCM", Scale::Utc)?, ForceModel::of(&self.problem));
        let burns = manoeuvres(&message.source);
        let blocks = [message.header("3.0"), metadata(&message)]
            .into_iter()
            .chain(segments(&message).into_iter().map(|segment| trajectory(&message, segment)))
            .chain([spacecraft(&message, &forces)])
            .chain(burns.iter().enumerate().map(|(index, burn)| manoeuvre(&message, index + 1, burn)))
            .chain([block("PERT", &forces.perturbations())]);
        Ok(blocks.collect())
    }
}

fn block(name: &str, lines: &str) -> String {
    format!("\n{name}_START\n{lines}{name}_STOP\n")
}

fn metadata(message: &Message) -> String {
    let path = &message.source.path;
    let stops = match path.stops_s.is_empty() {
        true => "",
        false => "COMMENT What a stop does to the state is in the trajectory, and is no maneuver\n",
    };
    let [start, stop] = [0.0, path.duration_s()].map(|time_s| message.date(time_s));
    let lines = format!(
        "{stops}OBJECT_NAME = {}\nTIME_SYSTEM = {}\nEPOCH_TZERO = {start}\nSTART_TIME = {start}\nSTOP_TIME = {stop}\n",
        message.object,
        message.scale.name(),
    );
    block("META", &lines)
}

fn trajectory(message: &Message, Segment { activity, lines, .. }: Segment) -> String {
    let keywords = format!(
        "COMMENT {activity}\nTRAJ_BASIS = PREDICTED\nINTERPOLATION = LAGRANGE\nINTERPOLATION_DEGREE = {DEGREE}\n\
         CENTER_NAME = {}\nTRAJ_REF_FRAME = EME2000\nTRAJ_TYPE = CARTPV\nTRAJ_UNITS = [km,km,km,km/s,km/s,km/s]\n",
        message.centre
    );
    block("TRAJ", &(keywords + &lines))
}

fn spacecraft(message: &Message, forces: &ForceModel) -> String {
    let lines = [
        forces.drag_keywords(["DRAG_CONST_AREA", "DRAG_COEFF_NOM"]),
        format!("WET_MASS = {} [kg]\n", number(message.source.at(0.0).mass_kg)),
        forces.solar_keywords(["SRP_CONST_AREA", "SOLAR_RAD_COEFF"]),
    ];
    block("PHYS", &lines.concat())
}

fn manoeuvre(message: &Message, count: usize, burn: &Manoeuvre) -> String {
    let line = |Slice { span_s: [start, end], thrust_n, propellant_kg }: Slice| {
        let thrust_n = if burn.axes == HeldIn::Inertial { message.in_eme2000(&thrust_n) } else { thrust_n };
        let isp_s = norm(&thrust_n) * (end - start) / (propellant_kg * 1e3 * STANDARD_GRAVITY_KM_S2);
        let [duration, mass, isp] = [end - start, -propellant_kg, isp_s].map(number);
        format!("{} {duration} {mass} {} OFF {isp}\n", message.date(start), thrust_n.map(number).join(" "))
    };
    // Where a throttle ramps from nothing, a slice may spend no mass, and so has no specific impulse.
    let slices = burn.slices(&message.source).into_iter().filter(|slice| slice.propellant_kg > 0.0);
    let lines: String = slices.map(line).collect();
    let keywords = format!(
        "COMMENT Each line holds its thrust for its duration\nMAN_ID = BURN-{count}\nMAN_BASIS = PLANNED\n\
         MAN_DEVICE_ID = ALL\nMAN_REF_FRAME = {}\nDC_TYPE = CONTINUOUS\n\
         MAN_COMPOSITION = TIME_ABSOLUTE,MAN_DURA,DELTA_MASS,THR_X,THR_Y,THR_Z,THR_INTERP,THR_ISP\n\
         MAN_UNITS = [s,kg,N,N,N,n/a,s]\n",
        if burn.axes == HeldIn::Inertial { "EME2000" } else { "RSW_ROTATING" }
    );
    if lines.is_empty() { lines } else { block("MAN", &(keywords + &lines)) }
}
