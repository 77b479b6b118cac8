//! Sweeps and batches.

use std::collections::HashSet;
use std::sync::Arc;

use gluepoll::report::{Answer, BatchWriter, Format, Report, SweepWriter, Tally, row_error};
use gluepoll::{Axis, Batch, Column, Epoch, Error, Number, Precision, Selection, SolvedSweep, Sweep};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::job;
use crate::model::Model;
use crate::outcome::Outcome;
use crate::request::Request;

/// The models between two reports of a batch's progress.
const GROUP: usize = 1024;

#[derive(FromPyObject)]
pub enum Values {
    /// As on the command line, such as `0.1:5:100`.
    Range(String),
    List(Vec<String>),
}

/// Each column's name, with its `f64`s in native byte order. Empty unless every value is one.
type Columns = Vec<(String, Vec<u8>)>;

/// The place and the reason of each point that lacks a value.
type Failures = Vec<(usize, String)>;

fn selection(request: &Request) -> PyResult<Selection> {
    let metrics =
        Selection::parse(request.or_default::<Vec<String>>("metrics")?, request.get("order")?).map_err(raised)?;
    let selection: Selection =
        request.or_default::<Vec<String>>("stations")?.into_iter().fold(metrics, Selection::station);
    Ok(if request.or_default("waits")? { selection.with_waits() } else { selection })
}

/// With the outcome come its columns and its failures.
#[pyfunction]
pub fn sweep(
    py: Python<'_>,
    model: &Model,
    axes: Vec<(String, Values)>,
    request: Request,
) -> PyResult<(Outcome, Columns, Failures)> {
    let (model, selection) = (model.0.clone(), selection(&request)?);
    job::run(py, &request, request.options()?.at(request.epoch(&model)?), move |options| {
        let axis = |(path, values): (String, Values)| match values {
            Values::Range(range) => format!("{path}={range}").parse(),
            Values::List(list) => Axis::list(&path, list.iter().map(String::as_str)),
        };
        let solved: SolvedSweep =
            Sweep::of(&model, axes.into_iter().map(axis).collect::<Result<_, Error>>()?, &selection, &options)?.solve();
        let mut tally = Tally::new("points");
        solved.rows().for_each(|row| tally.count(row.error, row.warnings));
        let warnings: Vec<String> =
            solved.sweep().warnings().iter().map(ToString::to_string).chain(tally.warnings()).collect();
        let failures = solved
            .rows()
            .enumerate()
            .filter_map(|(place, row)| Some((place, row_error(row.error, row.warnings)?)))
            .collect();
        let columns: Columns = float_columns(&solved).unwrap_or_default();
        let write = move |format: Format| {
            let mut writer = SweepWriter::new(solved.sweep(), format, Vec::new())?;
            solved.rows().try_for_each(|row| writer.write(&row))?;
            Ok(writer.finish()?.0)
        };
        Ok((Outcome::of_rows(warnings, write), columns, failures))
    })
}

fn float_columns(solved: &SolvedSweep) -> Option<Columns> {
    let sweep: &Sweep = Some(solved.sweep()).filter(|sweep| sweep.precision() == Precision::Float)?;
    let names = sweep.axes().iter().map(Axis::label).chain(sweep.columns().iter().map(ToString::to_string));
    let mut columns: Columns = names.chain(["relative_error".to_owned()]).map(|name| (name, Vec::new())).collect();
    for row in solved.rows() {
        let cells = row.point.iter().map(Some).chain(row.values.iter().map(Option::as_ref)).chain([row.relative_error]);
        for (column, cell) in columns.iter_mut().zip(cells) {
            let value: f64 = match cell {
                None => f64::NAN,
                Some(Number::Float(value)) => *value,
                Some(_) => return None,
            };
            column.1.extend(value.to_ne_bytes());
        }
    }
    Some(columns)
}

/// With the outcome of all come each model's own or its error, and the names of the columns.
#[pyfunction]
pub fn batch(
    py: Python<'_>,
    models: Vec<PyRef<'_, Model>>,
    request: Request,
) -> PyResult<(Outcome, Vec<Py<PyAny>>, Vec<String>)> {
    let models: Vec<Arc<gluepoll::Model>> = models.iter().map(|model| model.0.clone()).collect();
    let at: String = request.get("at")?.unwrap_or_else(|| Epoch::Any.to_string());
    Epoch::check(&at).map_err(raised)?;
    let (selection, has_columns, options) =
        (selection(&request)?, request.or_default::<bool>("has_columns")?, request.options()?);
    let (columns, mut seen): (Selection, HashSet<Column>) = (selection.clone(), HashSet::new());
    let all = models.iter().filter(|_| has_columns).flat_map(|model| selection.columns(model).unwrap_or_default());
    let names: Vec<String> = all.filter(|&column| seen.insert(column)).map(|column| column.to_string()).collect();
    let answers: Arc<Vec<Answer>> = job::run(py, &request, options, move |options| {
        let mut answers: Vec<Answer> = Vec::new();
        let mut batch: Batch = if has_columns { Batch::of(&columns, &options) } else { Batch::new(&options) };
        for group in models.chunks(GROUP) {
            options.report_progress("models", answers.len(), models.len());
            let epochs = Vec::from_iter(
                group.iter().map(|model| columns.columns(model).and_then(|_| Epoch::parse_for(&at, model))),
            );
            let sound = group.iter().zip(&epochs).filter_map(|(model, epoch)| Some((&**model, *epoch.as_ref().ok()?)));
            let mut solutions = batch.solve_at(sound).into_iter();
            for (model, epoch) in group.iter().zip(epochs) {
                let solution = epoch.and_then(|_| solutions.next().expect("each model has a result"));
                answers.push((answers.len() + 1, solution.map(|solution| ((**model).clone(), solution))));
            }
        }
        Ok(Arc::new(answers))
    })?;
    let mut tally = Tally::new("models");
    let own = |(place, (_, answer)): (usize, &Answer)| {
        tally.count(answer.as_ref().err(), answer.as_ref().map_or(&[], |solved| &solved.1.warnings));
        match answer {
            Err(error) => Ok(raised(error.clone()).into_value(py).into_any()),
            Ok(_) => Py::new(
                py,
                Outcome::of(answers.clone(), Vec::new(), move |answers| {
                    let (model, solution) = answers[place].1.as_ref().expect("this model was solved");
                    Report::solution(model, solution)
                }),
            )
            .map(Py::into_any),
        }
    };
    let each: Vec<Py<PyAny>> = answers.iter().enumerate().map(own).collect::<PyResult<_>>()?;
    let write = move |format: Format| {
        let mut writer = match format {
            Format::Json if !has_columns => BatchWriter::of_solutions(Vec::new()),
            format => BatchWriter::of(&selection, format, Vec::new())?,
        };
        writer.write(&answers)?;
        Ok(writer.finish()?.0)
    };
    Ok((Outcome::of_rows(tally.warnings(), write), each, names))
}
