//! NAIF's numbers of the bodies that have names.

use crate::astro::bodies::{self, BODIES};

pub const SOLAR_SYSTEM_BARYCENTRE: i32 = 0;

#[rustfmt::skip]
const OTHERS: [(&str, i32); 34] = [
    ("solar system barycenter", 0), ("ssb", 0), ("earth moon barycenter", 3), ("emb", 3),
    ("phobos", 401), ("deimos", 402),
    ("io", 501), ("europa", 502), ("ganymede", 503), ("callisto", 504), ("amalthea", 505),
    ("mimas", 601), ("enceladus", 602), ("tethys", 603), ("dione", 604), ("rhea", 605), ("titan", 606),
    ("hyperion", 607), ("iapetus", 608), ("phoebe", 609),
    ("ariel", 701), ("umbriel", 702), ("titania", 703), ("oberon", 704), ("miranda", 705),
    ("triton", 801), ("nereid", 802), ("proteus", 808),
    ("charon", 901), ("nix", 902), ("hydra", 903),
    ("ceres", 2_000_001), ("pallas", 2_000_002), ("vesta", 2_000_004),
];

/// The number of a planet's system barycentre, from that of the planet.
pub fn barycentre_of(code: i32) -> Option<i32> {
    (code % 100 == 99 && code < 1000).then_some(code / 100)
}

/// The number of a body, from its name in any spelling or from the number itself.
pub fn code(name: &str) -> Option<i32> {
    if let Ok(code) = name.trim().parse() {
        return Some(code);
    }
    let name = name.trim().to_lowercase().replace(['_', '-'], " ").replace("barycentre", "barycenter");
    let system = || barycentre_of(bodies::named(name.strip_suffix("barycenter")?)?.naif);
    let other = || OTHERS.iter().find(|other| other.0 == name).map(|other| other.1);
    bodies::named(&name).map(|body| body.naif).or_else(other).or_else(system)
}

pub fn all() -> Vec<&'static str> {
    BODIES.iter().map(|body| body.name).chain(OTHERS.map(|other| other.0)).collect()
}
