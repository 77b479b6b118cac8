//! `gluepoll optimize`.

use clap::{Args, ValueEnum};
use gluepoll::report::Report;
use gluepoll::{Model, Objective, OptimizeOptions, Optimum};

use crate::failure::Failure;
use crate::flags::{ModelArguments, ReportArguments, Resources};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ObjectiveChoice {
    /// The true mean waits
    Exact,
    /// The paper's approximation of them
    Approximate,
}

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The sum of the mean glue lengths [default: free]
    #[arg(long, value_name = "L")]
    total: Option<String>,
    /// Whose waits to minimise
    #[arg(long, default_value = "exact", ignore_case = true)]
    objective: ObjectiveChoice,
    /// Make every glue constant, instead of stretching its distribution
    #[arg(long)]
    deterministic: bool,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let is_approximate = arguments.objective == ObjectiveChoice::Approximate;
    let mut options: OptimizeOptions = OptimizeOptions::new()
        .objective(if is_approximate { Objective::Approximate } else { Objective::Exact })
        .deterministic(arguments.deterministic)
        .resources(&arguments.resources.start()?);
    if let Some(total) = &arguments.total {
        options = options.total(total.as_str());
    }
    let optimum: Optimum = gluepoll::optimize(&model, &options)?;
    printer.print(&Report::optimum(&optimum))?;
    let unconverged =
        || Failure::Failed("the search did not converge; the design shown is only the best that it found".to_owned());
    optimum.converged.then_some(()).ok_or_else(unconverged)
}
