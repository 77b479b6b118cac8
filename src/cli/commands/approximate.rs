//! `gluepoll approximate`.

use clap::Args;
use gluepoll::{Approximation, Model, Number, Options};
use serde_json::{Value, json};

use crate::arguments::{ModelArguments, PrecisionArguments, ReportArguments};
use crate::failure::Failure;
use crate::report::{Block, Cell, Digits, Report, Table, number};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    precision: PrecisionArguments,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let approximation: Approximation =
        gluepoll::approximate(&model, &Options::new().precision(arguments.precision.get()))?;
    printer.print(&ApproximateReport {
        names: model.station_names(),
        approximation,
        digits: Digits::of(arguments.precision.get()),
    })
}

struct ApproximateReport {
    names: Vec<String>,
    approximation: Approximation,
    digits: Digits,
}

impl ApproximateReport {
    fn cell(&self, value: &Number) -> Cell {
        Cell::number(value, self.digits)
    }

    fn waits(&self) -> impl Iterator<Item = (&String, &Number)> {
        self.names.iter().zip(&self.approximation.approximate_wait)
    }
}

impl Report for ApproximateReport {
    fn blocks(&self) -> Vec<Block> {
        let Approximation { load, mean_cycle, conservation_law, .. } = &self.approximation;
        let waits = self.waits().map(|(name, wait)| vec![name.into(), self.cell(wait)]);
        vec![
            Block::Lines(vec![
                vec!["Load ".into(), self.cell(load), ", mean cycle ".into(), self.cell(mean_cycle)],
                vec![
                    "By the pseudo conservation law, the load-weighted sum of the true mean waits is ".into(),
                    self.cell(conservation_law),
                ],
            ]),
            Block::Table(String::new(), Table::new(["station", "approx. wait"], waits)),
        ]
    }

    fn json(&self) -> Value {
        let Approximation { load, mean_cycle, conservation_law, .. } = &self.approximation;
        let stations: Value =
            self.waits().map(|(name, wait)| json!({"name": name, "approximate_wait": number(wait)})).collect();
        json!({"load": number(load), "mean_cycle": number(mean_cycle), "conservation_law": number(conservation_law), "stations": stations})
    }

    fn records(&self) -> Table {
        let law: &Number = &self.approximation.conservation_law;
        let rows = self
            .waits()
            .zip(1_usize..)
            .map(|((name, wait), number)| vec![number.into(), name.into(), self.cell(wait), self.cell(law)]);
        Table::new(["station", "name", "approximate_wait", "conservation_law"], rows)
    }
}
