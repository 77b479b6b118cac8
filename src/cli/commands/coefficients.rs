//! `gluepoll coefficients`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use gluepoll::Options;
use gluepoll::report::Report;

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{PrecisionArguments, ReportArguments, Settings};
use crate::cli::input::read_model;

#[derive(Args)]
#[command(group(ArgGroup::new("subject").required(true).args(["model", "stations"])))]
pub struct Arguments {
    /// A model file in TOML, JSON or CSV, or - for standard input: gives values
    model: Option<PathBuf>,
    /// A number of stations in place of a model: gives formulas
    #[arg(long, value_name = "N", conflicts_with_all = ["changes", "exact", "digits"])]
    stations: Option<usize>,
    /// The highest sum of the powers l
    #[arg(long, value_name = "K", default_value_t = 2)]
    order: usize,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    precision: PrecisionArguments,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (order, printer) = (arguments.order, arguments.report.printer(arguments.model.as_deref())?);
    let Some(path) = &arguments.model else {
        return printer.print(&Report::formulas(&gluepoll::formulas(arguments.stations.unwrap_or(0), order)?, order));
    };
    let options: Options = Options::new().order(order).precision(arguments.precision.get());
    let model = read_model(path, &arguments.settings)?;
    let coefficients = gluepoll::coefficients(&model, &options)?;
    model.warnings(arguments.precision.get()).iter().for_each(warn);
    printer.print(&Report::coefficients(&coefficients, &options))
}
