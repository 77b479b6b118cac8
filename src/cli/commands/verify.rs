//! `gluepoll verify`.

use clap::Args;
use gluepoll::report::Report;
use gluepoll::{Model, Precision, Verdict, Verification};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, PrecisionArguments, ReportArguments, Resources};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The highest order of moment
    #[arg(long, value_name = "K", default_value_t = 2)]
    order: usize,
    /// Check the moments of the waiting and sojourn times too
    #[arg(long)]
    waits: bool,
    #[command(flatten)]
    precision: PrecisionArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let options =
        arguments.resources.start()?.order(arguments.order).waits(arguments.waits).precision(arguments.precision.get());
    if !matches!(arguments.precision.get(), Precision::Digits(_)) {
        gluepoll::exact_forecast(&model, &options).inspect(|slow| warn(slow));
    }
    let verification: Verification = gluepoll::verify(&model, &options)?;
    verification.warnings.iter().for_each(warn);
    let printed: Result<(), Failure> = printer.print(&Report::verification(&verification));
    let failed: Vec<&str> =
        verification.checks.iter().filter(|check| check.verdict == Verdict::Failed).map(|check| check.name).collect();
    if failed.is_empty() { printed } else { Err(Failure::Failed(format!("the solution fails {}", failed.join(", ")))) }
}
