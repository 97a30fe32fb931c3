//! SPICE's SPK kernels of ephemerides. Only the records that are asked for are read, so a kernel may have any size.

mod daf;
mod differences;
mod kernels;
mod names;
pub mod sample;
mod segment;
