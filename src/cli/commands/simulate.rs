//! `gluepoll simulate`.

use clap::Args;
use gluepoll::report::Report;
use gluepoll::{Model, Observable, Options, Simulation, SimulationOptions};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, ReportArguments, Resources, parse_mark};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The cycles to measure [default: a million, or fewer if cycles are long]
    #[arg(long, value_name = "C", value_parser = parse_cycles)]
    cycles: Option<u64>,
    /// The seed of the random numbers; it repeats a run on the same platform
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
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

fn parse_cycles(text: &str) -> Result<u64, &'static str> {
    let cycles: Option<f64> = text
        .trim()
        .replace('_', "")
        .parse()
        .ok()
        .filter(|cycles: &f64| (1.0..=1e18).contains(cycles) && cycles.fract() == 0.0);
    cycles.map(|cycles| cycles as u64).ok_or("write a whole number from 1 to 1e18, such as 50000 or 1e7")
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { cycles, seed, order, tail, quantile, of, resources, .. } = arguments;
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let resources: Options = resources.start()?;
    let options = SimulationOptions::new()
        .seed(*seed)
        .order(*order)
        .tails(tail.clone())
        .quantiles(quantile.clone())
        .of(of.clone())
        .resources(&resources);
    let simulation: Simulation =
        gluepoll::simulate(&model, &cycles.iter().fold(options, |options, &cycles| options.cycles(cycles)))?;
    simulation.warnings.iter().for_each(warn);
    printer.print(&Report::simulation(&model, &simulation, &resources))
}
