//! Reading a problem's file, and the files that it names, into a validated mission and the methods' options.

pub mod centre;
mod end;
mod engine;
pub mod examples;
pub mod file;
pub mod mission;
pub mod notes;
pub mod options;
pub mod sources;
mod three_body;
mod times;
