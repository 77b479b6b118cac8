//! Writes specialised solvers for [gluepoll](https://docs.rs/gluepoll).
//!
//! The steps of the moment recursion are written once, generic over the scalar. Run on numbers
//! they are gluepoll's table path. Run on symbols they give an expression graph, which this crate
//! simplifies, schedules and prints as Rust.
//!
//! A build script needs one call:
//!
//! ```no_run
//! # #[cfg(feature = "generator")]
//! gluepoll_codegen::build("7x4", "solver.rs")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Hidden modules are shared with the `gluepoll` runtime and are not a public interface.

// A new variant must stop the build wherever it matters.
#![cfg_attr(not(test), warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants))]

mod arithmetic;
#[cfg(feature = "generator")]
mod generator;
#[doc(hidden)]
pub mod graph;
mod kernel;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod monomials;
mod size;
#[doc(hidden)]
pub mod steps;

pub use arithmetic::Arithmetic;
#[cfg(feature = "generator")]
pub use generator::{GenerateError, build, generate};
pub use kernel::{Kernel, Window};
pub use size::{Size, SizeError};
