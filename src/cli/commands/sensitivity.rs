//! `gluepoll sensitivity`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use gluepoll::report::Report;
use gluepoll::{Model, Selection, Sensitivities};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, ReportArguments, Resources};
use crate::cli::output::Output;
use crate::cli::plot;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// A metric of `sweep`, other than a count's quantile
    #[arg(long, value_name = "NAME", default_value = "mean_wait")]
    metric: Vec<String>,
    /// Keep the figures of this station, by its number or name
    #[arg(long, value_name = "I")]
    station: Vec<String>,
    /// Also draw the largest elasticities as bars
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { metric, station, report, resources, .. } = arguments;
    let (model, input): (Model, &PathBuf) = (arguments.model.read()?, &arguments.model.model);
    let printer = report.printer(Some(input))?;
    let picture: Option<Output> = arguments.plot.as_deref().map(|path| report.plot_output(path, input)).transpose()?;
    let selection: Selection = station.iter().fold(Selection::parse(metric, None)?, Selection::station);
    let found: Sensitivities = gluepoll::sensitivity(&model, &selection, &resources.start()?)?;
    found.warnings.iter().filter(|warning| !warning.is_routine()).for_each(warn);
    let printed: Result<(), Failure> = printer.print(&Report::sensitivities(&found));
    if let Some(mut output) = picture {
        output.write_all(plot::draw_elasticities(&found)?.as_bytes())?;
        output.finish()?;
    }
    printed
}
