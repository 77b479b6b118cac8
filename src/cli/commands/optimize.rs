//! `gluepoll optimize`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use gluepoll::report::Report;
use gluepoll::{Model, Objective, OptimizeOptions, Options, ParameterOptions, VisitOptions, Warning};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ModelArguments, ReportArguments, Resources};
use crate::cli::output::Output;
use crate::cli::printer::Printer;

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
    /// Also write the best design as a model file: JSON if the name ends in .json, else TOML
    #[arg(long, value_name = "PATH")]
    save: Option<PathBuf>,
    #[command(flatten)]
    report: ReportArguments,
    /// Find the table of at most this many visits with the least weighted mean waits
    #[arg(long, value_name = "MOST", conflicts_with_all = ["GlueArguments", "ParameterArguments"])]
    visits: Option<usize>,
    #[command(flatten)]
    glue: GlueArguments,
    #[command(flatten)]
    parameters: ParameterArguments,
    #[command(flatten)]
    resources: Resources,
}

#[derive(Args)]
#[command(next_help_heading = "The glue lengths with the least weighted mean waits, by default")]
struct GlueArguments {
    /// The sum of the mean glue lengths [default: free]
    #[arg(long, value_name = "L")]
    total: Option<String>,
    /// Whose waits to minimise
    #[arg(long, default_value = "exact", ignore_case = true)]
    objective: ObjectiveChoice,
    /// Make every glue constant, instead of stretching its distribution
    #[arg(long)]
    deterministic: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Any parameters, for any goal")]
#[group(requires = "free", conflicts_with = "GlueArguments")]
struct ParameterArguments {
    /// Let the search set this parameter within this range, such as load=0.1:0.99
    #[arg(long, value_name = "PATH=LOW:HIGH", value_parser = parse_free)]
    free: Vec<FreeRange>,
    /// Seek the least of a free path, or of a metric summed over the stations with their weights [default: cost]
    #[arg(long, visible_alias = "minimise", value_name = "X")]
    minimize: Option<String>,
    /// Seek the greatest
    #[arg(long, visible_alias = "maximise", value_name = "X", conflicts_with = "minimize")]
    maximize: Option<String>,
    /// What must hold at every kept station, such as 'loss<=1e-6'; also with >=, or for one station after station.I.
    #[arg(long, value_name = "'METRIC<=V'")]
    require: Vec<String>,
    /// Keep this station, by its number or name [default: all]
    #[arg(long, value_name = "I")]
    station: Vec<String>,
}

#[derive(Clone)]
struct FreeRange {
    path: String,
    low: String,
    high: String,
}

fn parse_free(text: &str) -> Result<FreeRange, String> {
    let parts = text.rsplit_once('=').and_then(|(path, range)| Some((path, range.split_once(':')?)));
    let (path, (low, high)) = parts.ok_or("write PATH=LOW:HIGH, such as glue.mean=0.1:10")?;
    gluepoll::Path::check(path).map_err(|error| error.to_string())?;
    Ok(FreeRange { path: path.to_owned(), low: low.to_owned(), high: high.to_owned() })
}

impl GlueArguments {
    fn options(&self) -> OptimizeOptions {
        let is_approximate: bool = self.objective == ObjectiveChoice::Approximate;
        let options: OptimizeOptions = OptimizeOptions::new()
            .objective(if is_approximate { Objective::Approximate } else { Objective::Exact })
            .deterministic(self.deterministic);
        match &self.total {
            Some(total) => options.total(total.as_str()),
            None => options,
        }
    }
}

impl ParameterArguments {
    fn options(&self) -> ParameterOptions {
        let mut options: ParameterOptions = match &self.maximize {
            Some(goal) => ParameterOptions::maximize(goal),
            None => ParameterOptions::minimize(self.minimize.as_deref().unwrap_or("cost")),
        };
        for FreeRange { path, low, high } in &self.free {
            options = options.free(path, low.as_str(), high.as_str());
        }
        options = self.require.iter().fold(options, ParameterOptions::require);
        self.station.iter().fold(options, ParameterOptions::station)
    }
}

/// Where the results of any search go.
struct Outlets {
    printer: Printer,
    design_file: Option<Output>,
    is_json: bool,
}

impl Outlets {
    fn deliver(self, design: &Model, warnings: &[Warning], report: &Report, converged: bool) -> Result<(), Failure> {
        warnings.iter().filter(|warning| !warning.is_routine()).for_each(warn);
        if let Some(mut output) = self.design_file {
            output.write_all(if self.is_json { design.to_json() + "\n" } else { design.to_toml() }.as_bytes())?;
            output.finish()?;
        }
        let printed: Result<(), Failure> = self.printer.print(report);
        if converged {
            return printed;
        }
        Err(Failure::Failed("the search did not converge; the design shown is only the best that it found".to_owned()))
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { save, report, visits, glue, parameters, .. } = arguments;
    let (model, input): (Model, &PathBuf) = (arguments.model.read()?, &arguments.model.model);
    let outlets = Outlets {
        printer: report.printer(Some(input))?,
        design_file: save.as_deref().map(|path| report.second_output("--save", path, input)).transpose()?,
        is_json: save.iter().filter_map(|path| path.extension()).any(|ending| ending.eq_ignore_ascii_case("json")),
    };
    let resources: Options = arguments.resources.start()?;
    if let Some(most) = *visits {
        let best = gluepoll::optimize_visits(&model, &VisitOptions::new(most).resources(&resources))?;
        outlets.deliver(&best.model, &best.warnings, &Report::visits(&best), best.converged)
    } else if parameters.free.is_empty() {
        let best = gluepoll::optimize(&model, &glue.options().resources(&resources))?;
        outlets.deliver(&best.model, &best.warnings, &Report::optimum(&best), best.converged)
    } else {
        let best = gluepoll::optimize_parameters(&model, &parameters.options().resources(&resources))?;
        outlets.deliver(&best.model, &best.warnings, &Report::parameters(&best), best.converged)
    }
}
