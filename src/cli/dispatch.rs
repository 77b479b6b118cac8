//! The commands.

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::cli::commands::{
    approximate, batch, coefficients, distribution, optimize, sensitivity, simulate, solve, sweep, tools, verify,
};
use crate::cli::failure::Failure;
use crate::cli::flags::ReportArguments;

/// Exact moments of cyclic polling systems with retrials and glue periods.
#[derive(Parser)]
#[command(
    name = "gluepoll",
    version,
    after_help = "Example:\n  gluepoll example example1 | gluepoll solve - --order 4"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// A negative number is a value to be judged, not an unknown option.
fn parse(arguments: Vec<OsString>) -> Cli {
    let command = Cli::command().mut_subcommands(|command| command.allow_negative_numbers(true));
    Cli::from_arg_matches(&command.get_matches_from(arguments)).unwrap_or_else(|error| error.exit())
}

#[derive(Subcommand)]
enum Command {
    /// Moments of the station sizes, mean waits and the workload
    #[command(after_help = "Example:\n  gluepoll solve examples/example1.toml --order 4 --set glue.mean=2")]
    Solve(solve::Arguments),
    /// Probabilities, tails and quantiles of the station sizes and the waits
    #[command(
        after_help = "Example:\n  gluepoll distribution examples/table1.toml --of wait --quantile 0.99 --tail 100"
    )]
    Distribution(distribution::Arguments),
    /// The conservation law and the paper's approximate waits alone, for systems of any size
    #[command(after_help = "Example:\n  gluepoll approximate examples/table1.toml")]
    Approximate(approximate::Arguments),
    /// Check a solution against identities that it must satisfy
    #[command(after_help = "Example:\n  gluepoll verify examples/table2.toml --order 3")]
    Verify(verify::Arguments),
    /// The paper's Γ, η, Δ and ζ, as values or as formulas
    #[command(after_help = "Example:\n  gluepoll coefficients --stations 2 --order 2 --format latex")]
    Coefficients(coefficients::Arguments),
    /// Solve a model over a grid of parameter values, one row per point
    #[command(
        after_help = "Example:\n  gluepoll sweep examples/example1.toml --vary glue.mean=0.5:10:20 --metric mean"
    )]
    Sweep(sweep::Arguments),
    /// Solve a JSON Lines file of models, line by line
    #[command(after_help = "Example:\n  gluepoll batch examples/batch.jsonl --metric mean_wait")]
    Batch(batch::Arguments),
    /// Find the best glue lengths, the best values of any parameters, or the best table of visits
    #[command(visible_alias = "optimise", after_help = "Example:\n  gluepoll optimize examples/table7.toml --total 3")]
    Optimize(optimize::Arguments),
    /// The derivative and elasticity of each metric by each parameter, largest first
    #[command(after_help = "Example:\n  gluepoll sensitivity examples/switch.toml --metric cost")]
    Sensitivity(sensitivity::Arguments),
    /// Estimate waits and station sizes by simulation, with confidence intervals
    #[command(after_help = "Example:\n  gluepoll simulate examples/table1.toml --cycles 100000 --seed 7")]
    Simulate(simulate::Arguments),
    /// Write a specialised solver as Rust source
    #[command(after_help = "Example:\n  gluepoll generate --stations 7 --order 4 --output solver.rs")]
    Generate(tools::Generate),
    /// List the sizes with a compiled solver
    #[command(after_help = "Example:\n  gluepoll kernels --format json")]
    Kernels(ReportArguments),
    /// Print a bundled model, or list them
    #[command(after_help = "Example:\n  gluepoll example switch")]
    Example(tools::Example),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  gluepoll completions bash")]
    Completions(tools::Completions),
}

/// Parses the command line, and runs its command.
pub fn run(arguments: Vec<OsString>) -> Result<(), Failure> {
    match parse(arguments).command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Distribution(arguments) => distribution::run(&arguments),
        Command::Approximate(arguments) => approximate::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Coefficients(arguments) => coefficients::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Batch(arguments) => batch::run(&arguments),
        Command::Optimize(arguments) => optimize::run(&arguments),
        Command::Sensitivity(arguments) => sensitivity::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Generate(arguments) => tools::generate(&arguments),
        Command::Kernels(arguments) => tools::kernels(&arguments),
        Command::Example(arguments) => tools::example(&arguments),
        Command::Completions(arguments) => tools::completions(&arguments, Cli::command()),
    }
}
