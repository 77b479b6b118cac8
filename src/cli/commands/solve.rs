//! `gluepoll solve`.

use clap::Args;
use gluepoll::report::{Format, Report};
use gluepoll::{Model, Options, Solution};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{JointArguments, ModelArguments, ReportArguments, SolverArguments};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The highest order of moment
    #[arg(long, value_name = "K", default_value_t = 2)]
    order: usize,
    #[command(flatten)]
    joint: JointArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    solver: SolverArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let mut options: Options =
        arguments.joint.add_to(arguments.solver.start()?.at(arguments.solver.epoch(&model)?).order(arguments.order));
    if !arguments.report.format().unwrap_or(Format::Table).shows_correlations(model.station_count()) {
        options = options.marginals(true);
    }
    gluepoll::forecast(&model, &options).inspect(|slow| warn(slow));
    let solution: Solution = gluepoll::solve(&model, &options)?;
    solution.warnings.iter().filter(|warning| !warning.is_routine()).for_each(warn);
    printer.print(&Report::solution(&model, &solution))
}
