//! Sending a report to its output.

use std::path::Path;

use gluepoll::report::{Format, Report, Tally};

use crate::failure::{Failure, warn};
use crate::flags::ReportArguments;
use crate::output::Output;
use crate::progress;

/// An open output that awaits its report.
pub struct Printer {
    format: Format,
    output: Output,
}

impl ReportArguments {
    pub fn printer(&self, input: Option<&Path>) -> Result<Printer, Failure> {
        Ok(Printer {
            format: self.format().unwrap_or(Format::Table),
            output: Output::open(self.output.as_deref(), input)?,
        })
    }
}

impl Printer {
    pub fn print(mut self, report: &Report) -> Result<(), Failure> {
        progress::finish();
        report.write(self.format, &mut self.output)?;
        self.output.finish()
    }
}

/// Ends the output of a sweep or a batch, and says what went wrong in it.
pub fn close((output, tally): (Output, Tally)) -> Result<(), Failure> {
    output.finish()?;
    tally.warnings().into_iter().for_each(warn);
    Ok(())
}
