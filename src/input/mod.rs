//! Reading a problem's file, and the files that it names, into a validated mission and the methods' options.

pub mod assists;
mod burns;
mod calendar;
pub mod centre;
pub mod changed_defaults;
pub mod drag;
mod elements;
mod end;
mod engine;
pub mod examples;
pub mod file;
pub mod forces;
pub mod formulas;
mod gravity;
mod hardware;
mod launcher;
pub mod mission;
pub mod notes;
pub mod options;
mod paths;
mod periodic;
mod satellite;
pub mod sources;
mod three_body;
mod thrusters;
mod times;
mod tour;
