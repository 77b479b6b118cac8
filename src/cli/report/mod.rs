//! Results in the four formats.

mod cell;
mod json;
mod layout;
mod notation;
mod stream;

use std::io::Write;
use std::path::Path;

pub use cell::{Cell, Digits};
pub use json::{number, numbers, optional};
pub use layout::{Block, Table};
pub use notation::{LATEX, PLAIN};
use serde_json::Value;
pub use stream::RowWriter;

use crate::arguments::{Format, ReportArguments};
use crate::failure::Failure;
use crate::output::Output;
use crate::progress;

/// The three views of a command's results.
pub trait Report {
    /// For people: the table and LaTeX formats.
    fn blocks(&self) -> Vec<Block>;
    fn json(&self) -> Value;
    /// One table with every figure in full, for CSV.
    fn records(&self) -> Table;
}

/// An open output that awaits its report.
pub struct Printer {
    format: Format,
    output: Output,
}

impl ReportArguments {
    pub fn printer(&self, input: Option<&Path>) -> Result<Printer, Failure> {
        Ok(Printer {
            format: self.format.unwrap_or(Format::Table),
            output: Output::open(self.output.as_deref(), input)?,
        })
    }
}

impl Printer {
    pub fn print(self, report: &impl Report) -> Result<(), Failure> {
        let Self { format, mut output } = self;
        progress::finish();
        match format {
            Format::Table => layout::write_text(&report.blocks(), &mut output)?,
            Format::Latex => layout::write_latex(&report.blocks(), &mut output)?,
            Format::Json => writeln!(output, "{:#}", report.json())?,
            Format::Csv => {
                let Table { header, rows } = report.records();
                let mut writer = RowWriter::new(Format::Csv, &header, output)?;
                rows.iter().try_for_each(|row| writer.write(row))?;
                return writer.finish();
            }
        }
        output.finish()
    }
}
