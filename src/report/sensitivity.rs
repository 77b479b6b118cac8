//! Derivatives and elasticities.

use serde_json::{Value, json};

use super::cell::{Cell, Digits, latex_exponent};
use super::json::texts;
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::number::{BOUND_DIGITS, rounded_up};
use crate::{Number, Sensitivities, Sensitivity};

impl<'a> Report<'a> {
    /// The report of [`sensitivity`](crate::sensitivity()).
    pub fn sensitivities(found: &'a Sensitivities) -> Self {
        Self(Box::new(SensitivityReport(found)))
    }
}

struct SensitivityReport<'a>(&'a Sensitivities);

const KEYS: [&str; 7] = ["parameter", "parameter_value", "column", "value", "derivative", "elasticity", "error"];

/// A figure whose error leaves its sign but no whole digit is marked as rough.
fn with_error(figure: f64, error: f64) -> Cell {
    let cell = Cell::with_error(figure, error);
    let Cell::Number(number, Digits::Significant(0)) = &cell else { return cell };
    let rough: String = number.rounded(1).to_string();
    Cell::Remarked(format!("≈ {rough}"), format!("\\approx {}", latex_exponent(&rough)))
}

fn shown(own: &Sensitivity) -> Vec<Cell> {
    let supported = |figure: f64| match own.is_significant() {
        true => with_error(figure, (figure * own.error / own.derivative).abs()),
        false if own.error == 0.0 => Cell::count(0),
        false => Cell::Remarked("≈ 0".to_owned(), "\\approx 0".to_owned()),
    };
    // What is shown as 0 may be off by the estimate too.
    let error: f64 = own.error + if own.is_significant() { 0.0 } else { own.derivative.abs() };
    vec![
        own.parameter.as_str().into(),
        Cell::Number(Number::Float(own.parameter_value), Digits::Given),
        own.column.into(),
        own.elasticity().map_or(Cell::Empty, supported),
        supported(own.derivative),
        Cell::Number(rounded_up(error, BOUND_DIGITS).into(), Digits::All),
    ]
}

impl Views for SensitivityReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let title: &str = "The elasticity is the figure's change in percent, for each percent of the parameter";
        let header: [&str; 6] = ["parameter", "at", "figure", "elasticity", "derivative", "its error"];
        let table = Table::new(header, self.0.sensitivities.iter().map(shown));
        let has_rough: bool = table.rows.iter().flatten().any(|cell| matches!(cell, Cell::Remarked(..)));
        let mut blocks: Vec<Block> = vec![Block::Table(title.to_owned(), table)];
        if has_rough {
            blocks.push(Block::note("≈ marks a figure whose error leaves no digit certain.".to_owned()));
        }
        blocks
    }

    fn json(&self) -> Value {
        let object = |row: Vec<Cell>| Value::from_iter(KEYS.into_iter().zip(row.iter().map(Cell::to_json)));
        json!({
            "sensitivities": Value::from_iter(self.records().rows.into_iter().map(object)),
            "warnings": texts(&self.0.warnings),
        })
    }

    fn records(&self) -> Table {
        let row = |own: &Sensitivity| {
            vec![
                own.parameter.as_str().into(),
                Cell::float(own.parameter_value),
                own.column.into(),
                Cell::float(own.value),
                Cell::float(own.derivative),
                own.elasticity().map_or(Cell::Empty, Cell::float),
                Cell::float(own.error),
            ]
        };
        Table::new(KEYS, self.0.sensitivities.iter().map(row))
    }
}
