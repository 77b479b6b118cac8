//! The best table of visits.

use serde_json::{Value, json};

use super::cell::{Cell, station_cells};
use super::json::texts;
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::{VisitDesign, VisitOptimum};

impl<'a> Report<'a> {
    /// The report of [`optimize_visits`](crate::optimize_visits).
    pub fn visits(optimum: &'a VisitOptimum) -> Self {
        Self(Box::new(VisitReport { names: optimum.model.station_names(), optimum }))
    }
}

struct VisitReport<'a> {
    names: Vec<String>,
    optimum: &'a VisitOptimum,
}

impl VisitReport<'_> {
    fn claim(&self) -> String {
        let VisitOptimum { is_global, converged, tables, .. } = self.optimum;
        match (is_global, converged) {
            (true, _) => format!("That is the best of all {tables} tables."),
            (_, true) => {
                format!("No small change improves it, of {tables} tables tried. A better one is not ruled out.")
            }
            _ => format!("The limit on work ended the search after {tables} tables."),
        }
    }

    /// As `--set visits` takes it.
    fn listed(&self) -> String {
        Vec::from_iter(self.optimum.after.visits.iter().map(usize::to_string)).join(",")
    }

    /// One figure, before and after.
    fn both(&self, figure: impl Fn(&VisitDesign) -> Cell) -> [Cell; 2] {
        [self.optimum.before.as_ref().map_or(Cell::Empty, &figure), figure(&self.optimum.after)]
    }

    /// A station's visits and its wait, each before and after.
    fn figures(&self, index: usize) -> Vec<Cell> {
        let visits = |design: &VisitDesign| Cell::count(design.visits.iter().filter(|&&own| own == index + 1).count());
        [self.both(visits), self.both(|design| Cell::float(design.mean_wait[index]))].concat()
    }

    fn costs(&self) -> [Cell; 2] {
        self.both(|design| Cell::float(design.cost))
    }
}

fn design_json(design: &VisitDesign) -> Value {
    json!({"visits": design.visits, "cost": design.cost, "mean_wait": design.mean_wait})
}

impl Views for VisitReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let rows = self.names.iter().enumerate().map(|(index, name)| [vec![name.into()], self.figures(index)].concat());
        let cost_row: Vec<Cell> = [&["cost".into(), Cell::Empty, Cell::Empty][..], &self.costs()].concat();
        let header: [&str; 5] = ["station", "visits before", "after", "wait before", "after"];
        vec![
            Block::Lines(vec![vec![format!("visits={}", self.listed()).into()], vec![self.claim().into()]]),
            Block::Table(String::new(), Table::new(header, rows.chain([cost_row]))),
        ]
    }

    fn json(&self) -> Value {
        let optimum: &VisitOptimum = self.optimum;
        let mut object: Value = design_json(&optimum.after);
        object["before"] = optimum.before.as_ref().map_or(Value::Null, design_json);
        object["global"] = optimum.is_global.into();
        object["converged"] = optimum.converged.into();
        object["tables"] = optimum.tables.into();
        object["notes"] = json!([self.claim()]);
        object["warnings"] = texts(&optimum.warnings);
        object
    }

    fn records(&self) -> Table {
        let outcome: [Cell; 2] = [self.listed().into(), self.optimum.is_global.into()];
        let row = |index: usize| {
            [&station_cells(&self.names, Some(index))[..], &self.figures(index), &self.costs(), &outcome].concat()
        };
        let header: &str = "station name visits_before visits mean_wait_before mean_wait cost_before cost table global";
        Table::new(header.split(' '), (0..self.names.len()).map(row))
    }
}
