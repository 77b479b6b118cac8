//! The native part of the Python package: thin calls into the library. `gluepoll/_native.pyi` has their types.

mod calls;
mod design;
mod errors;
mod job;
mod model;
mod outcome;
mod request;
mod studies;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| gluepoll::cli::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::calls::{approximate, coefficients, distribution, formulas, simulate, solve, verify};
    #[pymodule_export]
    use super::command;
    #[pymodule_export]
    use super::design::{optimize, optimize_parameters, optimize_visits, sensitivity};
    #[pymodule_export]
    use super::model::{Model, Time, examples, is_heading, mean_batch_size};
    #[pymodule_export]
    use super::outcome::Outcome;
    #[pymodule_export]
    use super::studies::{Swept, batch, restore_sweep, sweep};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
