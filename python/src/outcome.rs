//! A result, which is turned into text only when Python asks for it.

use std::io;

use gluepoll::Warning;
use gluepoll::report::{Format, Report};
use pyo3::prelude::*;

use crate::errors::with_hints;
use crate::job;

/// What a result can be written as.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Text(Format),
    Html,
    /// The columns of the CSV, in JSON.
    Columns,
}

const FORMS: [(&str, Form); 6] = [
    ("table", Form::Text(Format::Table)),
    ("json", Form::Text(Format::Json)),
    ("csv", Form::Text(Format::Csv)),
    ("latex", Form::Text(Format::Latex)),
    ("html", Form::Html),
    ("columns", Form::Columns),
];

#[pyclass(frozen, module = "gluepoll._native")]
pub struct Outcome {
    write: Box<dyn Fn(Form) -> String + Send + Sync>,
    /// What its reader should be told.
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Outcome {
    fn new(warnings: Vec<String>, write: impl Fn(Form) -> String + Send + Sync + 'static) -> Self {
        Self { write: Box::new(write), warnings: warnings.into_iter().map(with_hints).collect() }
    }

    /// The outcome that `report` makes of `results`.
    pub fn of<T: Send + Sync + 'static>(
        results: T,
        warnings: Vec<String>,
        report: impl Fn(&T) -> Report + Send + Sync + 'static,
    ) -> Self {
        Self::new(warnings, move |form| text_of(&report(&results), form))
    }

    /// The outcome of a `report` that is too costly to make again.
    pub fn written(report: &Report, warnings: Vec<String>) -> Self {
        let texts = FORMS.map(|(_, form)| (form, text_of(report, form)));
        Self::new(warnings, move |form| {
            texts.iter().filter(|text| text.0 == form).map(|text| text.1.as_str()).collect()
        })
    }

    /// The outcome of a sweep or a batch, which has the command's formats only.
    pub fn of_rows(
        warnings: Vec<String>,
        write: impl Fn(Format) -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        Self::new(warnings, move |form| match form {
            Form::Text(format) => {
                String::from_utf8_lossy(&write(format).expect("writing to memory cannot fail")).into_owned()
            }
            Form::Html | Form::Columns => String::new(),
        })
    }
}

fn text_of(report: &Report, form: Form) -> String {
    match form {
        Form::Text(format) => report.text(format),
        Form::Html => report.html(),
        Form::Columns => report.columns().to_string(),
    }
}

pub fn notable(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().filter(|warning| !warning.is_routine()).map(ToString::to_string).collect()
}

#[pymethods]
impl Outcome {
    fn text(&self, py: Python<'_>, form: &str) -> String {
        job::keep_to_this_thread();
        py.detach(|| FORMS.into_iter().filter(|known| known.0 == form).map(|known| (self.write)(known.1)).collect())
    }
}
