//! The product as its users meet it: through the library's interface and the command line.

mod benchmarks;
mod command_line;
mod exports;
mod geometry;
mod limits;
mod missions;
mod orbit_raising;
mod problem_files;
mod published;
mod scvx;
mod shapes;
mod shooter;
mod sources;
mod support;
mod sweeps;
mod three_body;
