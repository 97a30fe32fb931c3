//! What the numbers of a message refer to: its centre, its frame and its time system.

use super::message::Message;
use crate::astro::bodies::{EARTH, MARS, SUN};
use crate::astro::frame::{Frame, Reference};
use crate::astro::time::Scale;
use crate::astro::{dates, earth_frames, orientation};
use crate::error::{Error, excerpt};
use crate::input::sources::record::BARYCENTRE;

pub struct Metadata {
    /// In lower case.
    pub centre: String,
    pub scale: Scale,
    axes: Axes,
    /// The epoch of a frame of date, unless it is that of each state.
    frame_epoch: Option<f64>,
}

enum Axes {
    Fixed(Reference),
    OfDate(fn(f64) -> Frame),
}

impl Metadata {
    pub fn read(message: &Message) -> Result<Self, Error> {
        let (kind, scale) = (message.kind, message.scale()?);
        let centre = message.get("CENTER_NAME")?.to_lowercase().replace('_', " ").replace("barycentre", "barycenter");
        let centre = if centre == "ssb" { BARYCENTRE.to_owned() } else { centre };
        let frame = message.get("REF_FRAME")?.to_uppercase();
        let axes = axes(&frame, &centre).map_err(|cause| {
            let error = Error::new(format!("the {kind}'s frame {} {cause}", excerpt(&frame)));
            error.help("give the states in EME2000, GCRF or ICRF")
        })?;
        let frame_epoch = message.optional("REF_FRAME_EPOCH")?.map(|text| dates::parse(text, scale)).transpose()?;
        Ok(Self { centre, scale, axes, frame_epoch })
    }

    /// A note where the frame is read as the Earth's, and some programs mean the centre's by its name.
    pub fn doubt(&self) -> Option<String> {
        (matches!(self.axes, Axes::OfDate(_)) && self.centre != EARTH.name)
            .then(|| "Its frame of date is taken as that of the Earth's equator, and not of the Sun's.".into())
    }

    /// A state of the message in the equatorial frame of J2000.
    pub fn equatorial(&self, epoch: f64, state: &[f64; 6]) -> [f64; 6] {
        match self.axes {
            Axes::Fixed(reference) => reference.convert(state, Reference::Equatorial),
            Axes::OfDate(frame) => frame(self.frame_epoch.unwrap_or(epoch)).state_to_parent(state),
        }
    }
}

fn axes(frame: &str, centre: &str) -> Result<Axes, String> {
    match frame {
        "EME2000" | "J2000" | "ICRF" | "ICRF1" | "ICRF2" | "ICRF3" | "GCRF" => Ok(Axes::Fixed(Reference::Equatorial)),
        "ECLIPJ2000" => Ok(Axes::Fixed(Reference::Ecliptic)),
        "MCI" if centre.trim_end_matches(" barycenter") != MARS.name => {
            Err(format!("is Mars-centred inertial, and the centre is {}", excerpt(centre)))
        }
        "MCI" => Ok(Axes::Fixed(Reference::BodyEquator(orientation::equator(&MARS, 0.0)))),
        "TOD" | "MOD" | "TEME" if ![EARTH.name, SUN.name, BARYCENTRE].contains(&centre) => {
            Err(format!("is ambiguous about {}: it may be of that body's equator or of the Earth's", excerpt(centre)))
        }
        "TOD" => Ok(Axes::OfDate(earth_frames::true_of_date)),
        "MOD" => Ok(Axes::OfDate(earth_frames::mean_of_date)),
        "TEME" => Ok(Axes::OfDate(earth_frames::true_equator_mean_equinox)),
        _ if frame.starts_with("ITRF") => Err("turns with the Earth, and needs its measured orientation".into()),
        _ => Err("is not known".into()),
    }
}
