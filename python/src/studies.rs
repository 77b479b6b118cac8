//! Sweeps and batches.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use gluepoll::report::{Answer, BatchWriter, FloatRows, Format, Report, SweepWriter, Tally};
use gluepoll::{Axis, Batch, Column, Epoch, Error, Selection, SimulationOptions, SolvedSweep, Sweep};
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

/// Each column's name, with its `f64`s in native byte order.
type Columns = Vec<(String, Vec<u8>)>;

/// A sweep with all its rows.
#[pyclass(frozen, module = "gluepoll._native")]
pub struct Swept {
    solved: Arc<SolvedSweep>,
    #[pyo3(get)]
    outcome: Py<Outcome>,
}

#[pymethods]
impl Swept {
    /// Empty unless every value is an `f64`.
    fn columns(&self, py: Python<'_>) -> Columns {
        let in_bytes =
            |(name, values): (String, Vec<f64>)| (name, values.into_iter().flat_map(f64::to_ne_bytes).collect());
        py.detach(|| FloatRows::columns_of(&self.solved).into_iter().flatten().map(in_bytes).collect())
    }

    fn digits(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| FloatRows::digits_of(&self.solved))
    }

    fn errors(&self) -> BTreeMap<usize, String> {
        FloatRows::errors_of(&self.solved)
    }
}

/// The outcome of a sweep that has these parts of [`Swept`].
#[pyfunction]
pub fn restore_sweep(columns: Columns, digits: Vec<u8>, errors: BTreeMap<usize, String>) -> Outcome {
    let in_floats = |(name, bytes): (String, Vec<u8>)| {
        (name, bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect())
    };
    let rows = FloatRows { columns: columns.into_iter().map(in_floats).collect(), digits, errors };
    Outcome::of_rows(Vec::new(), rows.row_count(), "points", move |format, count, out| rows.write(format, count, out))
}

pub fn selection(request: &Request) -> PyResult<Selection> {
    let metrics =
        Selection::parse(request.or_default::<Vec<String>>("metrics")?, request.get("order")?).map_err(raised)?;
    let selection: Selection =
        request.or_default::<Vec<String>>("stations")?.into_iter().fold(metrics, Selection::station);
    Ok(if request.or_default("waits")? { selection.with_waits() } else { selection })
}

#[pyfunction]
pub fn sweep(py: Python<'_>, model: &Model, axes: Vec<(String, Values)>, request: Request) -> PyResult<Swept> {
    let (model, selection) = (model.0.clone(), selection(&request)?);
    let run: Option<SimulationOptions> = request.or_default::<bool>("simulate")?.then(|| request.run()).transpose()?;
    let (solved, outcome) = job::run(py, &request, request.options()?.at(request.epoch(&model)?), move |options| {
        let axis = |(path, values): (String, Values)| match values {
            Values::Range(range) => format!("{path}={range}").parse(),
            Values::List(list) => Axis::list(&path, list.iter().map(String::as_str)),
        };
        let axes: Vec<Axis> = axes.into_iter().map(axis).collect::<Result<_, Error>>()?;
        let solved: SolvedSweep = match run {
            Some(run) => Sweep::simulated(&model, axes, &selection, &run.resources(&options))?.solve(),
            None => Sweep::of(&model, axes, &selection, &options)?.solve(),
        };
        let mut tally = Tally::new("points");
        solved.rows().for_each(|row| tally.count(row.error, row.warnings));
        let warnings: Vec<String> =
            solved.sweep().warnings().iter().map(ToString::to_string).chain(tally.warnings()).collect();
        let solved = Arc::new(solved);
        let kept: Arc<SolvedSweep> = solved.clone();
        let write = move |format: Format, count: usize, out: &mut Vec<u8>| {
            let mut writer = SweepWriter::new(kept.sweep(), format, out)?;
            kept.rows().take(count).try_for_each(|row| writer.write(&row))?;
            writer.finish().map(drop)
        };
        let outcome = Outcome::of_rows(warnings, solved.rows().count(), "points", write);
        Ok((solved, outcome))
    })?;
    Ok(Swept { solved, outcome: Py::new(py, outcome)? })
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
    let wanted: Selection = selection.clone();
    let (answers, names): (Arc<Vec<Answer>>, Vec<String>) = job::run(py, &request, options, move |options| {
        let mut batch: Batch = if has_columns { Batch::of(&wanted, &options) } else { Batch::new(&options) };
        let mut seen: HashSet<Column> = HashSet::new();
        let mut names: Vec<String> = Vec::new();
        let mut prepare = |model: &Arc<gluepoll::Model>| {
            let columns: Vec<Column> = wanted.columns(model)?;
            names.extend(columns.into_iter().filter(|&column| seen.insert(column)).map(|column| column.to_string()));
            Ok((gluepoll::Model::clone(model), Epoch::parse_for(&at, model)?))
        };
        let mut answers: Vec<Answer> = Vec::new();
        for group in models.chunks(GROUP) {
            options.report_progress("models", answers.len(), models.len());
            let lines = answers.len() + 1..;
            answers.extend(lines.zip(batch.solve_each(group.iter().map(&mut prepare).collect())));
        }
        Ok((Arc::new(answers), names))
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
    let count: usize = answers.len();
    let write = move |format: Format, count: usize, out: &mut Vec<u8>| {
        let mut writer = match format {
            Format::Json if !has_columns => BatchWriter::of_solutions(out),
            format => BatchWriter::of(&selection, format, out)?,
        };
        writer.write(&answers[..count])?;
        writer.finish().map(drop)
    };
    Ok((Outcome::of_rows(tally.warnings(), count, "models", write), each, names))
}
