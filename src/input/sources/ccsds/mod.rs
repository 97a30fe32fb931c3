//! CCSDS orbit data messages.

pub mod message;
mod metadata;
pub mod oem;
pub mod omm;
pub mod opm;
