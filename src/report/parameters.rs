//! The best values of free parameters.

use serde_json::{Map, Value, json};

use super::cell::{Cell, Digits, station_cells};
use super::distribution::at_most;
use super::json::texts;
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::{Number, ParameterOptimum, Requirement};

impl<'a> Report<'a> {
    /// The report of [`optimize_parameters`](crate::optimize_parameters).
    pub fn parameters(optimum: &'a ParameterOptimum) -> Self {
        Self(Box::new(ParameterReport { names: optimum.model.station_names(), optimum }))
    }
}

struct ParameterReport<'a> {
    names: Vec<String>,
    optimum: &'a ParameterOptimum,
}

/// A value that was chosen, and so has no error.
fn chosen(value: f64) -> Cell {
    Cell::Number(Number::Float(value), Digits::All)
}

fn figure(value: f64, error: f64) -> Cell {
    if error == 0.0 { Cell::Number(Number::Float(value), Digits::Given) } else { Cell::with_error(value, error) }
}

impl ParameterReport<'_> {
    fn notes(&self) -> Vec<String> {
        let ParameterOptimum { converged, trials, at_ends, requirements, .. } = self.optimum;
        let claim: String = match converged {
            true => {
                format!("Converged to a local optimum, the best of {trials} designs. A better one is not ruled out.")
            }
            false => format!("Did not converge in {trials} designs."),
        };
        let ends = at_ends.iter().map(|path| format!("{path} is at an end of its range."));
        // A moment's error is far below the digits that are shown.
        let is_in_doubt: bool = requirements.iter().any(|own| !own.is_certain && own.column.metric.point().is_some());
        let doubt = is_in_doubt.then(|| "A tail or quantile meets its limit by less than its error.".to_owned());
        [claim].into_iter().chain(ends).chain(doubt).collect()
    }

    fn station(&self, requirement: &Requirement) -> [Cell; 2] {
        station_cells(&self.names, requirement.column.station.checked_sub(1))
    }

    fn requirement_row(&self, requirement: &Requirement) -> Vec<Cell> {
        let Requirement { text, column, value, error, is_binding, .. } = requirement;
        let [_, mut name] = self.station(requirement);
        if let Some(other) = column.other {
            name = format!("{} and {}", self.names[column.station - 1], self.names[other - 1]).into();
        }
        let is_count: bool = column.metric.is_whole();
        let value: Cell =
            if requirement.is_at_most { at_most(*value) } else { figure(*value, if is_count { 0.0 } else { *error }) };
        vec![text.into(), name, value, if *is_binding { "binding".into() } else { Cell::Empty }]
    }
}

impl Views for ParameterReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let ParameterOptimum { parameters, goal, is_maximum, value, error, requirements, .. } = self.optimum;
        let kind: &str = if self.optimum.is_weighted_sum { "weighted sum of " } else { "" };
        let title: String = format!("The {} {kind}{goal} found is ", if *is_maximum { "greatest" } else { "least" });
        let rows = parameters.iter().map(|(path, value)| vec![path.into(), chosen(*value)]);
        let mut blocks: Vec<Block> = vec![
            Block::Lines(vec![vec![title.into(), figure(*value, *error)]]),
            Block::Table(String::new(), Table::new(["parameter", "value"], rows)),
        ];
        if !requirements.is_empty() {
            let rows = requirements.iter().map(|requirement| self.requirement_row(requirement));
            blocks.push(Block::Table(String::new(), Table::new(["requirement", "station", "value", ""], rows)));
        }
        blocks.push(Block::Lines(self.notes().into_iter().map(|note| vec![note.into()]).collect()));
        blocks
    }

    fn json(&self) -> Value {
        let optimum: &ParameterOptimum = self.optimum;
        let parameters = optimum.parameters.iter().map(|(path, value)| (path.to_string(), json!(value)));
        let requirement = |own: &Requirement| {
            json!({
                "text": own.text,
                "station": Some(own.column.station).filter(|&station| station > 0),
                "column": own.column.to_string(),
                "value": own.value,
                "error": own.error,
                "binding": own.is_binding,
                "at_most": own.is_at_most,
            })
        };
        json!({
            "parameters": Map::from_iter(parameters),
            "goal": optimum.goal,
            "maximize": optimum.is_maximum,
            "value": optimum.value,
            "error": optimum.error,
            "requirements": Value::from_iter(optimum.requirements.iter().map(requirement)),
            "converged": optimum.converged,
            "trials": optimum.trials,
            "notes": self.notes(),
            "warnings": texts(&optimum.warnings),
        })
    }

    fn records(&self) -> Table {
        let ParameterOptimum { parameters, goal, value, error, requirements, converged, .. } = self.optimum;
        let row = |kind: &str, text: Cell, station: [Cell; 2], figures: [Cell; 3]| {
            [&[kind.into(), text][..], &station, &figures, &[converged.into()]].concat()
        };
        let nowhere = || station_cells(&[], None);
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for (path, value) in parameters {
            rows.push(row("parameter", path.into(), nowhere(), [chosen(*value), Cell::Empty, Cell::Empty]));
        }
        rows.push(row("goal", goal.into(), nowhere(), [Cell::float(*value), Cell::float(*error), Cell::Empty]));
        for own in requirements {
            let figures: [Cell; 3] = [Cell::float(own.value), Cell::float(own.error), own.is_binding.into()];
            let kind: &str = if own.is_at_most { "requirement_at_most" } else { "requirement" };
            rows.push(row(kind, own.text.as_str().into(), self.station(own), figures));
        }
        Table::new(["kind", "text", "station", "name", "value", "value_error", "binding", "converged"], rows)
    }
}
