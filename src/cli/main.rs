//! The `gluepoll` command.

mod commands;
mod dispatch;
mod failure;
mod flags;
mod hints;
mod identity;
mod input;
mod output;
mod plot;
mod printer;
mod progress;
mod replace;

use std::process::ExitCode;

use failure::Failure;

fn main() -> ExitCode {
    let outcome: Result<(), Failure> = dispatch::run();
    progress::finish();
    outcome.map_or_else(Failure::exit, |()| ExitCode::SUCCESS)
}
