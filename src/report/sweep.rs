//! The rows of a sweep, written as they come.

use std::fmt;
use std::io::{self, Write};

use super::Format;
use super::cell::{Cell, Digits};
use super::stream::RowWriter;
use super::study::{Supported, Tally, row_error};
use crate::{Column, Row, Sweep};

/// Writes the rows of a [`Sweep`] in constant memory.
///
/// ```
/// use gluepoll::report::{Format, SweepWriter};
/// use gluepoll::{Metric, Sweep};
///
/// let axes = vec!["load=0.5,0.9".parse()?];
/// let sweep = Sweep::new(&gluepoll::example("table1")?, axes, &[Metric::Mean], &Default::default())?;
/// let mut writer = SweepWriter::new(&sweep, Format::Csv, Vec::new())?;
/// sweep.try_for_each(|row| writer.write(&row))?;
/// assert!(writer.finish()?.0.starts_with(b"load,mean_1,mean_2,error\n0.5,"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SweepWriter<'a, W: Write> {
    sweep: &'a Sweep,
    format: Format,
    rows: RowWriter<W>,
    cells: Vec<Cell>,
    tally: Tally,
}

impl<'a, W: Write> SweepWriter<'a, W> {
    /// Writes the header.
    pub fn new(sweep: &'a Sweep, format: Format, out: W) -> io::Result<Self> {
        let header = sweep.axes().iter().map(|axis| axis.label().into()).chain(sweep.columns().iter().map(Cell::from));
        let cells: Vec<Cell> =
            header.chain((format == Format::Json).then(|| "relative_error".into())).chain(["error".into()]).collect();
        Ok(Self { sweep, format, rows: RowWriter::new(format, &cells, out)?, cells, tally: Tally::new("points") })
    }

    /// Writes the next row.
    pub fn write(&mut self, row: &Row) -> io::Result<()> {
        let Self { sweep, format, rows, cells, tally } = self;
        tally.count(row.error, row.warnings);
        // CSV and JSON have every digit, and a sweep is fast enough for the logarithms of its bounds to show.
        let is_in_full = matches!(format, Format::Csv | Format::Json);
        let supported: Option<Supported> = (!is_in_full).then(|| Supported::in_row(row, sweep.precision()));
        let digits = |column: &Column| supported.map_or(Digits::All, |supported| supported.digits(column));
        cells.clear();
        cells.extend(row.point.iter().map(|value| Cell::number(value, Digits::Given)));
        let values = sweep.columns().iter().zip(row.values);
        cells.extend(values.map(|(column, value)| Cell::optional(value.as_ref(), digits(column))));
        cells.extend((*format == Format::Json).then(|| Cell::optional(row.relative_error, Digits::Given)));
        cells.push(row_error(row.error, row.warnings).map_or(Cell::Empty, Cell::from));
        rows.write(cells)
    }

    /// Passes on the rows so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.rows.flush()
    }

    /// Ends the table.
    pub fn finish(self) -> io::Result<(W, Tally)> {
        Ok((self.rows.finish()?, self.tally))
    }
}

impl<W: Write> fmt::Debug for SweepWriter<'_, W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("SweepWriter").field("format", &self.format).finish_non_exhaustive()
    }
}
