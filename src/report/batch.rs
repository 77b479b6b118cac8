//! The answers of a batch, written as they come.

use std::fmt;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::cell::{Cell, Digits};
use super::json::optional;
use super::stream::RowWriter;
use super::study::{Supported, Tally, row_error};
use super::{Format, Report};
use crate::threads;
use crate::{Column, Error, Model, Selection, Solution, Warning};

/// One line of a batch, by its number, with its model and solution or the reason for having none.
pub type Answer = (usize, Result<(Model, Solution), Error>);

/// Writes the answers of a [`Batch`](crate::Batch): in JSON one to a line, and otherwise one figure to a row.
pub struct BatchWriter<W: Write> {
    sink: Sink<W>,
    selection: Option<Selection>,
    tally: Tally,
}

enum Sink<W: Write> {
    JsonLines(W),
    Rows(RowWriter<W>),
}

impl<W: Write> BatchWriter<W> {
    /// A writer of whole solutions, in JSON.
    pub fn of_solutions(out: W) -> Self {
        Self { sink: Sink::JsonLines(out), selection: None, tally: Tally::new("models") }
    }

    /// A writer of the columns of `selection`. It writes the header.
    pub fn of(selection: &Selection, format: Format, out: W) -> io::Result<Self> {
        let header = ["line", "metric", "station", "other", "value", "error"].map(Cell::from);
        let sink: Sink<W> = match format {
            Format::Json => Sink::JsonLines(out),
            Format::Table | Format::Csv | Format::Latex | Format::Html => {
                Sink::Rows(RowWriter::new(format, &header, out)?)
            }
        };
        Ok(Self { sink, selection: Some(selection.clone()), tally: Tally::new("models") })
    }

    /// Writes and flushes, so that a program at the other end of a pipe has its answers at once.
    pub fn write(&mut self, answers: &[Answer]) -> io::Result<()> {
        for (_, answer) in answers {
            self.tally.count(answer.as_ref().err(), answer.as_ref().map_or(&[], |solved| &solved.1.warnings));
        }
        let selection: Option<&Selection> = self.selection.as_ref();
        match &mut self.sink {
            Sink::JsonLines(out) => {
                let lines: Vec<String> = threads::map(answers, |answer| json_line(answer, selection).to_string());
                lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
                out.flush()
            }
            Sink::Rows(writer) => {
                let mut rows = answers.iter().flat_map(|answer| rows(answer, selection));
                rows.try_for_each(|row| writer.write(&row))?;
                writer.flush()
            }
        }
    }

    /// Ends the table.
    pub fn finish(self) -> io::Result<(W, Tally)> {
        match self.sink {
            Sink::JsonLines(out) => Ok((out, self.tally)),
            Sink::Rows(writer) => Ok((writer.finish()?, self.tally)),
        }
    }
}

impl<W: Write> fmt::Debug for BatchWriter<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("BatchWriter").field("selection", &self.selection).finish_non_exhaustive()
    }
}

fn columns(selection: Option<&Selection>, model: &Model) -> impl Iterator<Item = Column> {
    selection.and_then(|selection| selection.columns(model).ok()).into_iter().flatten()
}

fn json_line((line, answer): &Answer, selection: Option<&Selection>) -> Value {
    let mut object: Value = match (answer, selection) {
        (Err(error), _) => json!({"error": error.to_string()}),
        (Ok((model, solution)), None) => Report::solution(model, solution).json(),
        (Ok((model, solution)), Some(_)) => {
            columns(selection, model).map(|column| (column.to_string(), optional(column.value(solution)))).collect()
        }
    };
    if let Some(left_out) = answer.as_ref().ok().and_then(|(_, solution)| row_error(None, &solution.warnings)) {
        object["error"] = left_out.into();
    }
    object["line"] = (*line).into();
    object
}

/// Models differ in size, so each figure has a row of its own.
fn rows((line, answer): &Answer, selection: Option<&Selection>) -> Vec<[Cell; 6]> {
    let (model, solution) = match answer {
        Ok(solved) => solved,
        Err(error) => return vec![[line.into(), Cell::Empty, Cell::Empty, Cell::Empty, Cell::Empty, error.into()]],
    };
    let digits = Digits::of(solution.precision);
    let supported = Supported {
        relative: digits.within(&solution.relative_error),
        centred: digits.within(&solution.centred_error),
        tails: Some(&solution.tails),
    };
    let row = |column: Column| {
        let value = Cell::optional(column.value(solution), supported.digits(&column));
        let is_own = |warning: &&Warning| matches!(warning, Warning::LeftOut { column: name, .. } if *name == column.to_string());
        [
            line.into(),
            column.metric.into(),
            if column.station == 0 { Cell::Empty } else { column.station.into() },
            column.other.map_or(Cell::Empty, Cell::from),
            value,
            solution.warnings.iter().find(is_own).map_or(Cell::Empty, Cell::from),
        ]
    };
    columns(selection, model).map(row).collect()
}
