//! Minimum-fuel low-thrust trajectories, from the mission alone.
//!
//! Successive convexification finds the transfer, an indirect shooter takes it to the bang-bang optimum, and the
//! control is flown again before anything is reported.
//!
//! ```
//! let problem = ionarc::Problem::open("earth-mars", &[])?;
//! let solution = ionarc::solve(&problem, &ionarc::Settings::default())?;
//! assert_eq!(solution.status, ionarc::Status::Optimal);
//! assert!((solution.flight.unwrap().final_mass_kg - 603.940156).abs() < 1e-4);
//! # Ok::<(), ionarc::Error>(())
//! ```

mod astro;
mod averaged;
mod dynamics;
mod error;
mod formula;
mod formulation;
mod indirect;
mod input;
#[doc(hidden)]
pub mod internal;
mod mission;
mod numerics;
mod output;
mod problem;
mod scvx;
mod shape;
mod solve;
mod study;
mod trajectory;
mod watch;

pub use error::Error;
pub use indirect::extremal::IndirectReport;
pub use output::export::{ExportFormat, ExportOptions};
pub use output::write_report;
pub use problem::Problem;
pub use scvx::record::{Iteration, NonlinearityReport, ScvxReport};
pub use scvx::region::trust_region::{Nonlinearity, Region, Trial, TrustRegionRule};
pub use shape::{Phase, ShapeReport};
pub use solve::alternative::Alternative;
pub use solve::settings::{Method, Settings};
pub use solve::solution::{Candidate, Optimality, Solution, Status, Timing, Verification, Witness};
pub use solve::solve;
pub use solve::warm_start::Guess;
pub use study::shooting::{ShootingPlan, bench_shooting};
pub use study::sweep::{SweepPlan, sweep};
pub use study::trust_region::{TrustRegionPlan, bench_trust_region};
pub use study::validation::validate;
pub use study::{Row, Study};
pub use trajectory::margins::ConstraintReport;
pub use trajectory::path::{Path, Sample};
pub use trajectory::stops::StopReport;
pub use trajectory::verdict::{Burn, Flight, Miss};
pub use watch::{Estimate, Observer, Progress};
