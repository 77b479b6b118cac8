//! Sending a report to its output.

use std::path::Path;

use gluepoll::report::{Format, Report, Tally};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::ReportArguments;
use crate::cli::output::Output;
use crate::cli::paths::is_same_file;
use crate::cli::progress;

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

    /// Opens the file of `--plot`.
    pub fn plot_output(&self, path: &Path, input: &Path) -> Result<Output, Failure> {
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return Err(Failure::Input(format!("--plot writes SVG, so {} should end in .svg", path.display())));
        }
        self.second_output("--plot", path, input)
    }

    /// Opens the file of another `option`, which must be neither the `input` nor the report's.
    pub fn second_output(&self, option: &str, path: &Path, input: &Path) -> Result<Output, Failure> {
        if self.output.as_deref().is_some_and(|output| is_same_file(output, path)) {
            return Err(Failure::Input(format!("{option} and --output name the same file")));
        }
        Output::open(Some(path), Some(input))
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
