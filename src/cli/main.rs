//! The `gluepoll` command.

mod arguments;
mod commands;
mod failure;
mod input;
mod lines;
mod output;
mod plot;
mod progress;
mod report;
mod text;

use std::process::ExitCode;

use arguments::Command;
use failure::Failure;

fn main() -> ExitCode {
    let outcome: Result<(), Failure> = run(arguments::parse().command);
    progress::finish();
    outcome.map_or_else(Failure::exit, |()| ExitCode::SUCCESS)
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Solve(arguments) => commands::solve::run(&arguments),
        Command::Approximate(arguments) => commands::approximate::run(&arguments),
        Command::Verify(arguments) => commands::verify::run(&arguments),
        Command::Coefficients(arguments) => commands::coefficients::run(&arguments),
        Command::Sweep(arguments) => commands::sweep::run(&arguments),
        Command::Batch(arguments) => commands::batch::run(&arguments),
        Command::Optimize(arguments) => commands::optimize::run(&arguments),
        Command::Simulate(arguments) => commands::simulate::run(&arguments),
        Command::Generate(arguments) => commands::tools::generate(&arguments),
        Command::Kernels(arguments) => commands::tools::kernels(&arguments),
        Command::Example(arguments) => commands::tools::example(&arguments),
        Command::Completions(arguments) => commands::tools::completions(&arguments),
    }
}
