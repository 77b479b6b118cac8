//! Results as tables, JSON, CSV and LaTeX: the very text that the `gluepoll` command prints.
//!
//! ```
//! use gluepoll::report::{Format, Report};
//!
//! let model = gluepoll::example("table1")?;
//! let solution = gluepoll::solve(&model, &Default::default())?;
//! let report = Report::solution(&model, &solution);
//! assert!(report.text(Format::Table).contains("mean wait"));
//! assert_eq!(report.json()["stations"][1]["name"], "2");
//! # Ok::<(), gluepoll::Error>(())
//! ```

mod approximation;
mod batch;
mod cell;
mod coefficients;
mod distribution;
mod float_rows;
mod json;
mod kernels;
mod layout;
mod notation;
mod optimum;
mod parameters;
mod sensitivity;
mod simulation;
mod solve;
mod stream;
mod study;
mod sweep;
mod text;
mod traffic;
mod verification;
mod visits;

use std::fmt;
use std::io::{self, Write};

pub use batch::{Answer, BatchWriter};
#[doc(hidden)]
pub use float_rows::FloatRows;
use layout::{Block, Table};
use serde_json::Value;
use stream::RowWriter;
pub use study::{Tally, row_error};
pub use sweep::SweepWriter;
pub use text::plain;

/// A way to print results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned text, rounded for people.
    Table,
    /// JSON, with every figure in full.
    Json,
    /// CSV, with every figure in full.
    Csv,
    /// The tables as a LaTeX fragment.
    Latex,
    /// The tables as an HTML fragment.
    Html,
}

/// The three views of some results.
trait Views {
    /// For people: the table and LaTeX formats.
    fn blocks(&self) -> Vec<Block>;
    fn json(&self) -> Value;
    /// One table with every figure in full, for CSV.
    fn records(&self) -> Table;
}

/// The results of one call, ready to print.
pub struct Report<'a>(Box<dyn Views + 'a>);

impl Report<'_> {
    /// Writes the results to `out`.
    pub fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Table => layout::write_text(&self.0.blocks(), out),
            Format::Latex => layout::write_latex(&self.0.blocks(), out),
            Format::Html => out.write_all(self.html().as_bytes()),
            Format::Json => writeln!(out, "{:#}", self.json()),
            Format::Csv => {
                let Table { header, rows } = self.0.records();
                let mut writer = RowWriter::new(Format::Csv, &header, out)?;
                rows.iter().try_for_each(|row| writer.write(row))?;
                writer.finish().map(drop)
            }
        }
    }

    /// The results as text.
    pub fn text(&self, format: Format) -> String {
        in_memory(|bytes| self.write(format, bytes))
    }

    /// The tables as an HTML fragment.
    pub fn html(&self) -> String {
        layout::html(&self.0.blocks())
    }

    /// The results as a JSON value.
    pub fn json(&self) -> Value {
        self.0.json()
    }

    /// The columns of the CSV, for the Python package. Text is unchanged, and a number that JSON has as text is in a list.
    #[doc(hidden)]
    pub fn columns(&self) -> Value {
        let Table { header, rows } = self.0.records();
        let column = |place: usize| rows.iter().map(|row| row[place].to_json()).collect::<Value>();
        header.iter().enumerate().map(|(place, heading)| (heading.to_text(), column(place))).collect()
    }
}

/// The text that `write` writes.
#[doc(hidden)]
pub fn in_memory(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes: Vec<u8> = Vec::new();
    write(&mut bytes).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&bytes).into_owned()
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Report").finish_non_exhaustive()
    }
}
