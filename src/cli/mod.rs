//! The `gluepoll` command. It is in the library so that the Python package can run it too.

mod commands;
mod dispatch;
mod failure;
mod flags;
mod hints;
mod input;
mod output;
mod paths;
mod plot;
mod printer;
mod progress;
mod replace;

use std::ffi::OsString;

use failure::Failure;

/// Runs the command line `arguments`, of which the first is the program's name, and returns the exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let outcome: Result<(), Failure> = dispatch::run(arguments);
    progress::finish();
    outcome.map_or_else(Failure::exit, |()| 0)
}
