//! `gluepoll solve`.

mod data;
mod tables;

use clap::Args;
use gluepoll::{KernelKind, Method, Model, Moments, Options, Solution, StationSolution};
use serde_json::Value;

use crate::arguments::{JointArguments, ModelArguments, ReportArguments, SolverArguments};
use crate::failure::{Failure, warn};
use crate::report::{Block, Report, Table};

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
    let options: Options = arguments.joint.add_to(arguments.solver.start()?.order(arguments.order));
    let solution: Solution = gluepoll::solve(&model, &options)?;
    solution.warnings.iter().for_each(warn);
    printer.print(&SolveReport { names: model.station_names(), solution: &solution })
}

pub struct SolveReport<'a> {
    pub names: Vec<String>,
    pub solution: &'a Solution,
}

impl Report for SolveReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        tables::blocks(self)
    }

    fn json(&self) -> Value {
        data::json(self)
    }

    fn records(&self) -> Table {
        data::records(self)
    }
}

impl SolveReport<'_> {
    fn stations(&self) -> impl Iterator<Item = (&String, &StationSolution)> {
        self.names.iter().zip(&self.solution.stations)
    }

    fn method(&self) -> &'static str {
        match self.solution.method {
            Method::Paper => "paper",
            Method::Direct => "direct",
            _ => "fast",
        }
    }

    fn kernel(&self) -> &'static str {
        match self.solution.kernel {
            Some(KernelKind::Generated) => "generated",
            Some(_) => "table",
            None => "none",
        }
    }
}

pub(super) fn counts(station: &StationSolution) -> [(&'static str, &Moments); 3] {
    [("orbit", &station.orbit), ("waiting", &station.waiting), ("total", &station.total)]
}
