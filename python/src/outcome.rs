//! A result, which is turned into text only when Python asks for it.

use gluepoll::Warning;
use gluepoll::report::{Format, Report};
use pyo3::prelude::*;

use crate::errors::with_hints;

/// Writes a result in a format, or without one in HTML.
type Writer = Box<dyn Fn(Option<Format>) -> String + Send + Sync>;

#[pyclass(frozen, module = "gluepoll._native")]
pub struct Outcome {
    write: Writer,
    /// What its reader should be told.
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Outcome {
    pub fn new(warnings: Vec<String>, write: impl Fn(Option<Format>) -> String + Send + Sync + 'static) -> Self {
        Self { write: Box::new(write), warnings: warnings.into_iter().map(with_hints).collect() }
    }

    /// The outcome that `report` makes of `results`.
    pub fn of<T: Send + Sync + 'static>(
        results: T,
        warnings: Vec<String>,
        report: impl Fn(&T) -> Report + Send + Sync + 'static,
    ) -> Self {
        Self::new(warnings, move |format| text_of(&report(&results), format))
    }
}

pub fn text_of(report: &Report, format: Option<Format>) -> String {
    format.map_or_else(|| report.html(), |format| report.text(format))
}

pub fn notable(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().filter(|warning| !warning.is_routine()).map(ToString::to_string).collect()
}

#[pymethods]
impl Outcome {
    fn text(&self, py: Python<'_>, form: &str) -> String {
        let formats =
            [("table", Format::Table), ("json", Format::Json), ("csv", Format::Csv), ("latex", Format::Latex)];
        py.detach(|| (self.write)(formats.into_iter().find(|format| format.0 == form).map(|format| format.1)))
    }
}
