//! The closed forms.

use serde_json::{Value, json};

use super::cell::{Cell, Digits};
use super::json::{number, texts};
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::{Approximation, Model, Number};

impl<'a> Report<'a> {
    /// The report of [`approximate`](crate::approximate()).
    pub fn approximation(model: &Model, approximation: &'a Approximation) -> Self {
        Self(Box::new(ApproximateReport { names: model.station_names(), approximation }))
    }
}

struct ApproximateReport<'a> {
    names: Vec<String>,
    approximation: &'a Approximation,
}

impl ApproximateReport<'_> {
    fn cell(&self, value: &Number) -> Cell {
        Cell::number(value, Digits::of(self.approximation.precision))
    }

    fn waits(&self) -> impl Iterator<Item = (&String, &Number)> {
        self.names.iter().zip(&self.approximation.approximate_wait)
    }
}

impl Views for ApproximateReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let Approximation { load, mean_cycle, conservation_law, .. } = self.approximation;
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
        let Approximation { load, mean_cycle, conservation_law, .. } = self.approximation;
        let stations: Value =
            self.waits().map(|(name, wait)| json!({"name": name, "approximate_wait": number(wait)})).collect();
        json!({
            "load": number(load),
            "mean_cycle": number(mean_cycle),
            "conservation_law": number(conservation_law),
            "stations": stations,
            "warnings": texts(&self.approximation.warnings),
        })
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
