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

use gluepoll::{Observable, StationFigure};
use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| gluepoll::cli::run(arguments))
}

/// Each observable's name and label, and whether it is a count.
#[pyfunction]
fn observables() -> Vec<(&'static str, &'static str, bool)> {
    Observable::ALL.iter().map(|of| (of.name(), of.label(), of.is_count())).collect()
}

/// The name of each figure of a station, and whether a simulation has it too.
#[pyfunction]
fn station_figures() -> Vec<(&'static str, bool)> {
    StationFigure::ALL.iter().map(|figure| (figure.name(), figure.is_simulated())).collect()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::calls::{approximate, coefficients, distribution, formulas, simulate, solve, verify};
    #[pymodule_export]
    use super::design::{optimize, optimize_parameters, optimize_visits, sensitivity};
    #[pymodule_export]
    use super::model::{Model, Time, examples, is_heading, mean_batch_size};
    #[pymodule_export]
    use super::outcome::Outcome;
    #[pymodule_export]
    use super::studies::{Swept, batch, restore_sweep, sweep};
    #[pymodule_export]
    use super::{command, observables, station_figures};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
