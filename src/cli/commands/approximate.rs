//! `gluepoll approximate`.

use clap::Args;
use gluepoll::report::Report;
use gluepoll::{Approximation, Model, Options};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, PrecisionArguments, ReportArguments};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    precision: PrecisionArguments,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let approximation: Approximation =
        gluepoll::approximate(&model, &Options::new().precision(arguments.precision.get()))?;
    approximation.warnings.iter().for_each(warn);
    printer.print(&Report::approximation(&model, &approximation))
}
