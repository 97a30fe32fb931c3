//! The problems that come with the program.

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../problems/", $name, ".toml")))),*]
    };
}

/// The name and the commented TOML text of each bundled problem.
pub const EXAMPLES: &[(&str, &str)] = bundle![
    "earth-mars",
    "earth-dionysus",
    "earth-67p",
    "earth-venus",
    "gto-geo",
    "gto-geo-j2",
    "gto-geo-spiral",
    "leo-geo",
    "petropoulos-a",
    "gto-geo-eclipses",
    "leo-shell",
    "leo-disposal",
    "leo-burns",
    "geo-station",
    "earth-mars-2033",
    "earth-mars-nstar",
    "earth-mars-orbits",
    "cubesat-2000-sg344",
    "halo-l2-l1",
    "gto-halo",
    "leo-moon",
    "earth-mars-jupiter",
    "earth-venus-mercury",
    "any-way-to-jupiter",
    "five-asteroids",
    "bennu-sample-return",
    "dionysus-arrays",
    "steepest-orbit"
];
