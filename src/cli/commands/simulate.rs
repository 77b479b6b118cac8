//! `gluepoll simulate`.

use clap::Args;
use gluepoll::report::Report;
use gluepoll::{Model, Observable, Options, Simulation, SimulationOptions};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, ReportArguments, Resources, RunArguments, parse_mark};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    run: RunArguments,
    /// Accepted as in `solve`; the waits' moments are estimated with or without it
    #[arg(long = "waits")]
    _waits: bool,
    /// The highest order of the moments of the station sizes and the waits
    #[arg(long, value_name = "K", default_value_t = 2)]
    order: usize,
    /// Estimate the chance of a value above X
    #[arg(long, value_name = "X", value_delimiter = ',', value_parser = parse_mark)]
    tail: Vec<f64>,
    /// Estimate the value that is not exceeded with chance P, such as 0.99 or 99%
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = parse_mark)]
    quantile: Vec<f64>,
    /// What the tails and quantiles are of: total, waiting, orbit, wait or sojourn
    #[arg(long, value_name = "WHAT", default_values_t = Observable::ALL.to_vec())]
    of: Vec<Observable>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { run, order, tail, quantile, of, resources, .. } = arguments;
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let resources: Options = resources.start()?;
    let options: SimulationOptions =
        run.options(&resources).order(*order).tails(tail.clone()).quantiles(quantile.clone()).of(of.clone());
    let simulation: Simulation = gluepoll::simulate(&model, &options)?;
    simulation.warnings.iter().for_each(warn);
    printer.print(&Report::simulation(&model, &simulation, &resources))
}
