//! Exact moments of cyclic polling systems with retrials and glue periods.
//!
//! One server visits the stations in turn. Customers wait in an orbit, and are served only if they
//! arrive or retry during the glue period just before a visit. The model is that of Abidini, Boxma,
//! Kim, Kim and Resing, *Performance analysis of polling systems with retrials and glue periods*,
//! Queueing Systems 87 (2017).
//!
//! ```
//! use gluepoll::{Distribution, Model, Options, Station};
//!
//! let station = Station::new(0.1, Distribution::exponential(1.5)?, Distribution::erlang(2, 2)?)
//!     .glue(Distribution::exponential(1)?, 2);
//! let model = Model::builder().stations(vec![station; 5]).build()?;
//!
//! let solution = gluepoll::solve(&model, &Options::new().order(4))?;
//! assert_eq!(solution.stations[0].mean_wait.rounded(9).to_string(), "69");
//! println!("fourth moment of station 1: {}", solution.stations[0].total.raw[3]);
//! # Ok::<(), gluepoll::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | describe a system | [`Model`], [`Station`], [`Distribution`], [`example`] |
//! | solve it, in floats or exactly | [`solve()`], [`Options`], [`Solution`] |
//! | solve many | [`Solver`], [`Batch`], [`Sweep`] |
//! | size a buffer or a delay | [`distribution()`] |
//! | check a result | [`verify()`], [`simulate()`], [`coefficients()`] |
//! | choose glue lengths | [`optimize()`], [`approximate`] |
//!
//! Parallel work runs on the current [rayon](https://docs.rs/rayon) pool, and results never depend
//! on its size. The feature `report` adds the command's output formats as a module of that name. The
//! default feature `cli` adds that, the command and its plots.

// A new variant must stop the build wherever it matters.
#![cfg_attr(not(test), warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants))]

// Generated code names this crate as its users do.
extern crate self as gluepoll;

mod analysis;
mod arithmetic;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
pub mod kernel;
pub mod limits;
mod model;
mod number;
mod paper;
#[cfg(feature = "report")]
pub mod report;
mod request;
mod simulation;
mod solve;
mod study;
mod tails;
mod threads;

pub use analysis::approximate::{Approximation, approximate};
pub use analysis::coefficients::{Coefficient, Family, coefficients};
pub use analysis::formulas::{Formula, Term, formulas};
pub use analysis::optimize::{Design, Objective, OptimizeOptions, Optimum, optimize};
pub use analysis::parameters::{ParameterOptimum, ParameterOptions, Requirement, optimize_parameters};
pub use analysis::sensitivity::{Sensitivities, Sensitivity, sensitivity};
pub use analysis::verify::{Check, Verdict, Verification, verify};
pub use analysis::visits::{VisitDesign, VisitOptimum, VisitOptions, optimize_visits};
pub use arithmetic::instruction_set::InstructionSet;
pub use error::{Error, Location, ModelError, Remedy, StationLabel, Warning};
pub use model::examples::{EXAMPLES, Example, example};
pub use model::times::{Distribution, ParameterValue};
pub use model::{
    Asymptote, BatchSize, Discipline, Model, ModelBuilder, ModelLines, Path, Station, StationView, Visit, VisitView,
};
pub use num_rational::BigRational;
pub use number::quantity::Quantity;
pub use number::{Decimal, Number, Precision};
#[doc(hidden)]
pub use request::StationFigure;
pub use request::budget::exact_forecast;
pub use request::{Epoch, KernelKind, Method, Observable, Options, Progress, Route};
pub use simulation::{
    Estimate, PERCENTILES, SimulatedDistribution, SimulatedStation, Simulation, SimulationOptions, SimulationWarning,
    simulate,
};
pub use solve::solution::{JointMoment, Moments, Solution, StationSolution, Workload};
pub use solve::{Solver, forecast, solve};
pub use study::{Axis, Batch, Column, EstimatePart, Mark, Metric, Row, Selection, SolvedSweep, Sweep};
pub use tails::{DistributionOptions, Distributions, Quantile, StationDistribution, Tail, TailRoute, distribution};
#[doc(hidden)]
pub use threads::on_this_thread;
