//! The first unknowns: from the duals of SCvx, or drawn at random.

pub mod cold;
pub mod division;
pub mod drawn;
pub mod end_coast;
pub mod reference;
pub mod stated;
pub mod warm;
