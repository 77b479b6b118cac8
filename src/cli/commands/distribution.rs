//! `gluepoll distribution`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use gluepoll::report::Report;
use gluepoll::{DistributionOptions, Distributions, Model, Observable, TailRoute};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, ReportArguments, Resources, parse_mark};
use crate::cli::plot;

#[derive(Clone, Copy, ValueEnum)]
enum RouteChoice {
    /// The transform where it can be inverted, else the moments
    Auto,
    /// Inversion of the transform, for constant glue
    Transform,
    /// Approximants from the moments, for any glue, with guaranteed upper bounds
    Moments,
}

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The count total, waiting or orbit at an arbitrary time, or an arbitrary customer's wait or sojourn
    #[arg(long, value_name = "WHAT", default_value = "total")]
    of: Observable,
    /// Keep this station, by its number or name [default: all]
    #[arg(long, value_name = "I")]
    station: Vec<String>,
    /// Add the chance of a value above X
    #[arg(long, value_name = "X", value_delimiter = ',', value_parser = parse_mark)]
    tail: Vec<f64>,
    /// Give the value that is not exceeded with chance P, such as 0.99 or 99% [default: 0.5, 0.9, 0.99, 0.999 and 0.999999]
    #[arg(long, value_name = "P", value_delimiter = ',', value_parser = parse_mark)]
    quantile: Vec<f64>,
    /// How the distribution is found
    #[arg(long, default_value = "auto", ignore_case = true)]
    route: RouteChoice,
    /// Take the moment route to this order, in place of the first that meets its aim
    #[arg(long, value_name = "K")]
    order: Option<usize>,
    /// Also draw the probabilities and the tails
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { of, station, tail, quantile, route, report, resources, .. } = arguments;
    let (model, input): (Model, &PathBuf) = (arguments.model.read()?, &arguments.model.model);
    let printer = report.printer(Some(input))?;
    let stations: Vec<usize> = station.iter().map(|station| model.station_number(station)).collect::<Result<_, _>>()?;
    let picture = arguments
        .plot
        .as_deref()
        .map(|path| {
            plot::check_curves(if stations.is_empty() { model.station_count() } else { stations.len() })?;
            report.plot_output(path, input)
        })
        .transpose()?;
    let mut options = DistributionOptions::new()
        .of(*of)
        .stations(stations)
        .tails(tail.clone())
        .outline(picture.is_some())
        .resources(&resources.start()?);
    if !quantile.is_empty() {
        options = options.quantiles(quantile.clone());
    }
    if let Some(order) = arguments.order {
        options = options.order(order);
    }
    let found: Distributions = gluepoll::distribution(
        &model,
        &match route {
            RouteChoice::Auto => options,
            RouteChoice::Transform => options.route(TailRoute::Transform),
            RouteChoice::Moments => options.route(TailRoute::Moments),
        },
    )?;
    found.warnings.iter().for_each(warn);
    let printed: Result<(), Failure> = printer.print(&Report::distribution(&model, &found));
    if let Some(mut output) = picture {
        output.write_all(plot::draw_distributions(&found, &model.station_names())?.as_bytes())?;
        output.finish()?;
    }
    printed
}
