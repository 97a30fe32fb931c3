//! The product as its users meet it: through the library's interface and the command line.

mod benchmarks;
mod command_line;
mod engines;
mod exports;
mod forces;
mod frames;
mod fuzz;
mod geometry;
mod kernels;
mod layout;
mod limits;
#[cfg(target_os = "linux")]
mod mishaps;
mod missions;
mod nonlinearity_index;
mod operators;
mod orbit_raising;
mod problem_files;
mod properties;
mod published;
mod released;
mod satellites;
mod scvx;
mod segments;
mod shapes;
mod shooter;
mod short_burns;
mod sources;
mod spirals;
mod stored;
mod support;
mod sweeps;
mod three_body;
mod tour_search;
mod tours;
