//! The commands that read no model: `generate`, `kernels`, `example` and `completions`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use gluepoll::EXAMPLES;
use gluepoll::kernel::KernelSet;
use gluepoll::report::Report;
use gluepoll_codegen::{GenerateError, Size};

use crate::cli::failure::Failure;
use crate::cli::flags::ReportArguments;
use crate::cli::output::Output;

fn write_all(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    let mut output = Output::open(path, None)?;
    output.write_all(bytes)?;
    output.finish()
}

#[derive(Args)]
pub struct Generate {
    /// The number of stations
    #[arg(long, value_name = "N")]
    stations: usize,
    /// The highest order of moment; lower orders are included
    #[arg(long, value_name = "K")]
    order: usize,
    /// Write the source to this file, which is replaced whole or not at all
    #[arg(long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub fn generate(arguments: &Generate) -> Result<(), Failure> {
    let source = Size::new(arguments.stations, arguments.order)
        .map_err(GenerateError::from)
        .and_then(|size| gluepoll_codegen::generate(&[size]));
    write_all(arguments.output.as_deref(), source.map_err(|error| Failure::Input(error.to_string()))?.as_bytes())
}

pub fn kernels(arguments: &ReportArguments) -> Result<(), Failure> {
    arguments.printer(None)?.print(&Report::kernels(KernelSet::built_in()))
}

#[derive(Args)]
pub struct Example {
    /// The example to print; without it, they are listed
    name: Option<String>,
}

pub fn example(arguments: &Example) -> Result<(), Failure> {
    let text: String = match &arguments.name {
        Some(name) => gluepoll::Example::named(name)?.source.to_owned(),
        None => EXAMPLES.iter().map(|example| format!("{:<15}{}\n", example.name, example.summary())).collect(),
    };
    write_all(None, text.as_bytes())
}

#[derive(Args)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn completions(arguments: &Completions, mut command: clap::Command) -> Result<(), Failure> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "gluepoll", &mut script);
    write_all(None, &script)
}
