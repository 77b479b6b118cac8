//! `gluepoll optimize`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use gluepoll::report::Report;
use gluepoll::{Model, Objective, OptimizeOptions, Optimum};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, ReportArguments, Resources};
use crate::cli::output::Output;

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
    /// Also write the best design as a model file: JSON if the name ends in .json, else TOML
    #[arg(long, value_name = "PATH")]
    save: Option<PathBuf>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let design_file: Option<Output> = arguments
        .save
        .as_deref()
        .map(|path| arguments.report.second_output("--save", path, &arguments.model.model))
        .transpose()?;
    let is_approximate = arguments.objective == ObjectiveChoice::Approximate;
    let mut options: OptimizeOptions = OptimizeOptions::new()
        .objective(if is_approximate { Objective::Approximate } else { Objective::Exact })
        .deterministic(arguments.deterministic)
        .resources(&arguments.resources.start()?);
    if let Some(total) = &arguments.total {
        options = options.total(total.as_str());
    }
    let optimum: Optimum = gluepoll::optimize(&model, &options)?;
    optimum.warnings.iter().for_each(warn);
    if let Some((mut output, path)) = design_file.zip(arguments.save.as_ref()) {
        let is_json = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"));
        output.write_all(if is_json { optimum.model.to_json() + "\n" } else { optimum.model.to_toml() }.as_bytes())?;
        output.finish()?;
    }
    let printed: Result<(), Failure> = printer.print(&Report::optimum(&optimum));
    if optimum.converged {
        return printed;
    }
    Err(Failure::Failed("the search did not converge; the design shown is only the best that it found".to_owned()))
}
