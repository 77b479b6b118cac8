//! A sweep's rows as arrays of `f64`, for the Python package. A pickle keeps these, so their meaning never changes.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::Format;
use super::cell::{Cell, Digits};
use super::stream::RowWriter;
use super::study::{Supported, row_error};
use crate::{Axis, Number, Precision, SolvedSweep};

/// A code below this is a number of significant digits, and one from it on is this plus a number of decimal places.
const PLACES: u8 = 64;
/// The code of a value that is shown as it is.
const GIVEN: u8 = u8::MAX;

/// All that the texts of a sweep in floats need.
#[derive(Clone, Debug)]
pub struct FloatRows {
    /// The axes, the metrics and `relative_error`, each with its name. NaN stands for no value.
    pub columns: Vec<(String, Vec<f64>)>,
    /// Row after row, a code for the digits that a table shows in each of those columns.
    pub digits: Vec<u8>,
    /// The `error` of each row that has one.
    pub errors: BTreeMap<usize, String>,
}

fn encode(digits: Digits) -> u8 {
    match digits {
        Digits::Significant(count) => count as u8,
        Digits::Places(count) => PLACES + count as u8,
        Digits::Given | Digits::All | Digits::Rounded => GIVEN,
    }
}

fn decode(code: u8) -> Digits {
    match code {
        GIVEN => Digits::Given,
        PLACES.. => Digits::Places(usize::from(code - PLACES)),
        _ => Digits::Significant(usize::from(code)),
    }
}

impl FloatRows {
    /// The columns of `solved`, unless some value is no `f64`.
    pub fn columns_of(solved: &SolvedSweep) -> Option<Vec<(String, Vec<f64>)>> {
        let sweep = solved.sweep();
        if sweep.precision() != Precision::Float {
            return None;
        }
        let names = sweep.axes().iter().map(Axis::label).chain(sweep.columns().iter().map(ToString::to_string));
        let names = names.chain(["relative_error".to_owned()]);
        let mut columns: Vec<(String, Vec<f64>)> = names.map(|name| (name, Vec::new())).collect();
        for row in solved.rows() {
            let values =
                row.point.iter().map(Some).chain(row.values.iter().map(Option::as_ref)).chain([row.relative_error]);
            for ((_, column), value) in columns.iter_mut().zip(values) {
                column.push(match value {
                    None => f64::NAN,
                    Some(Number::Float(value)) => *value,
                    Some(_) => return None,
                });
            }
        }
        Some(columns)
    }

    /// The `digits` of `solved`.
    pub fn digits_of(solved: &SolvedSweep) -> Vec<u8> {
        let mut codes: Vec<u8> = Vec::new();
        for row in solved.rows() {
            let supported = Supported::in_row(&row, Precision::Float);
            codes.extend(row.point.iter().map(|_| GIVEN));
            codes.extend(solved.sweep().columns().iter().map(|column| encode(supported.digits(column))));
            codes.push(GIVEN);
        }
        codes
    }

    /// The `errors` of `solved`.
    pub fn errors_of(solved: &SolvedSweep) -> BTreeMap<usize, String> {
        solved
            .rows()
            .enumerate()
            .filter_map(|(place, row)| Some((place, row_error(row.error, row.warnings)?)))
            .collect()
    }

    /// The number of rows that all parts have.
    pub fn row_count(&self) -> usize {
        let with_digits: usize = self.digits.len().checked_div(self.columns.len()).unwrap_or(0);
        self.columns.iter().map(|(_, values)| values.len()).fold(with_digits, usize::min)
    }

    /// Writes the first `count` rows, as a [`SweepWriter`](super::SweepWriter) does.
    pub fn write(&self, format: Format, count: usize, out: impl Write) -> io::Result<()> {
        // Only JSON has the last column.
        let shown = &self.columns[..self.columns.len().saturating_sub(usize::from(format != Format::Json))];
        let header: Vec<Cell> = shown.iter().map(|(name, _)| name.into()).chain(["error".into()]).collect();
        let mut writer = RowWriter::new(format, &header, out)?;
        for row in 0..count.min(self.row_count()) {
            let cell = |((_, values), &code): (&(String, Vec<f64>), &u8)| {
                if values[row].is_nan() { Cell::Empty } else { Cell::Number(Number::Float(values[row]), decode(code)) }
            };
            let cells = shown.iter().zip(&self.digits[row * self.columns.len()..]).map(cell);
            writer.write(&Vec::from_iter(cells.chain([self.errors.get(&row).map_or(Cell::Empty, Cell::from)])))?;
        }
        writer.finish().map(drop)
    }
}
