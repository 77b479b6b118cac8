//! A result, which is turned into text only when Python asks for it.

use std::io;
use std::sync::Arc;

use gluepoll::Warning;
use gluepoll::report::{Format, Report, in_memory};
use pyo3::prelude::*;

use crate::errors::with_hints;
use crate::job;

/// A study of up to twice this many rows is shown whole, and a longer one by this many.
const SHOWN_ROWS: usize = 11;
/// A model of a batch takes a line for each figure, so the lines are limited too.
const SHOWN_LINES: usize = 2 * SHOWN_ROWS + 1;

/// What a result can be written as.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Text(Format),
    /// The table, or its start if it is a study's.
    Shown,
    /// The columns of the CSV, in JSON.
    Columns,
}

const FORMS: [(&str, Form); 7] = [
    ("table", Form::Text(Format::Table)),
    ("json", Form::Text(Format::Json)),
    ("csv", Form::Text(Format::Csv)),
    ("latex", Form::Text(Format::Latex)),
    ("html", Form::Text(Format::Html)),
    ("shown", Form::Shown),
    ("columns", Form::Columns),
];

#[pyclass(frozen, module = "gluepoll._native")]
pub struct Outcome {
    write: Arc<dyn Fn(Form) -> String + Send + Sync>,
    /// Whether it is a study's, whose whole text may take long, and a batch's several threads.
    has_rows: bool,
    /// What its reader should be told.
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Outcome {
    /// The `warnings` are in the library's words, and get their hints here alone.
    fn new(warnings: Vec<String>, write: impl Fn(Form) -> String + Send + Sync + 'static) -> Self {
        Self { write: Arc::new(write), has_rows: false, warnings: warnings.into_iter().map(with_hints).collect() }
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

    /// The outcome of a study of `count` rows, which are called `noun`. `write` writes so many of them.
    pub fn of_rows(
        warnings: Vec<String>,
        count: usize,
        noun: &'static str,
        write: impl Fn(Format, usize, &mut Vec<u8>) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let text = move |format: Format, rows: usize| in_memory(|bytes| write(format, rows, bytes));
        let shown: usize = if count > 2 * SHOWN_ROWS { SHOWN_ROWS } else { count };
        let rest = format!("… {count} {noun} in all");
        let outcome = Self::new(warnings, move |form| match form {
            Form::Text(Format::Html) if shown < count => text(Format::Html, shown) + &format!("<p>{rest}</p>\n"),
            Form::Text(format) => text(format, count),
            Form::Shown => {
                let table: String = text(Format::Table, shown);
                let is_cut: bool = shown < count || table.lines().count() > SHOWN_LINES;
                let lines = table.lines().take(SHOWN_LINES).chain(is_cut.then_some(rest.as_str()));
                Vec::from_iter(lines).join("\n")
            }
            Form::Columns => String::new(),
        });
        Self { has_rows: true, ..outcome }
    }
}

fn text_of(report: &Report, form: Form) -> String {
    match form {
        Form::Text(format) => report.text(format),
        Form::Shown => report.text(Format::Table),
        Form::Columns => report.columns().to_string(),
    }
}

pub fn notable(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().filter(|warning| !warning.is_routine()).map(ToString::to_string).collect()
}

#[pymethods]
impl Outcome {
    fn text(&self, py: Python<'_>, form: &str) -> PyResult<String> {
        let Some((_, form)) = FORMS.into_iter().find(|known| known.0 == form) else { return Ok(String::new()) };
        let write = self.write.clone();
        if self.has_rows { job::run_plainly(py, move || write(form)) } else { Ok(py.detach(|| write(form))) }
    }

    /// The texts that a pickle keeps. A study shows only the start of its table, and any other result all of it.
    fn texts(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, String)>> {
        let unused: Form = if self.has_rows { Form::Text(Format::Table) } else { Form::Shown };
        FORMS
            .into_iter()
            .filter(|(_, form)| *form != unused)
            .map(|(name, _)| Ok((name, self.text(py, name)?)))
            .collect()
    }
}
