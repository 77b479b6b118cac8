//! The best glue lengths.

use serde_json::{Value, json};

use super::cell::Cell;
use super::json::texts;
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::{Design, Objective, Optimum};

impl<'a> Report<'a> {
    /// The report of [`optimize`](crate::optimize()).
    pub fn optimum(optimum: &'a Optimum) -> Self {
        let is_approximate = optimum.objective == Objective::Approximate;
        Self(Box::new(OptimizeReport { names: optimum.model.station_names(), is_approximate, optimum }))
    }
}

struct OptimizeReport<'a> {
    names: Vec<String>,
    is_approximate: bool,
    optimum: &'a Optimum,
}

fn optional(value: Option<f64>) -> Cell {
    value.map_or(Cell::Empty, Cell::float)
}

impl OptimizeReport<'_> {
    fn notes(&self) -> Vec<String> {
        let Optimum { converged, is_global, starts, agreeing_starts, vanishing, .. } = self.optimum;
        let claim: String = match (converged, is_global) {
            (_, true) => "Converged to the global minimum.".to_owned(),
            (true, _) => format!(
                "Converged to a local minimum, the best found; {agreeing_starts} \
                 of {starts} starts reached it. A lower one is not ruled out."
            ),
            (false, _) => format!("Did not converge from any of {starts} starts."),
        };
        let vanishing = vanishing.iter().map(|&number| {
            format!(
                "The best glue of station {} tends to zero; the length shown stands in for that.",
                self.names[number - 1]
            )
        });
        [claim].into_iter().chain(vanishing).collect()
    }

    /// For each station: glue, wait and true wait, each before and after.
    fn figures(&self, index: usize) -> Vec<Cell> {
        let designs: [Option<&Design>; 2] = [self.optimum.before.as_ref(), Some(&self.optimum.after)];
        let both = |figure: &dyn Fn(&Design) -> Option<f64>| designs.map(|design| optional(design.and_then(figure)));
        let exact_wait = |design: &Design| Some(design.exact_wait.as_ref()?[index]);
        [both(&|design| Some(design.glue[index])), both(&|design| Some(design.mean_wait[index])), both(&exact_wait)]
            .concat()
    }

    /// Its loss before and after, if the model can lose anybody.
    fn losses(&self, index: usize) -> Vec<Cell> {
        let Optimum { before, after, .. } = self.optimum;
        let loss = |design: Option<&Design>| optional(design.and_then(|design| Some(design.loss.as_ref()?[index])));
        if after.loss.is_some() { vec![loss(before.as_ref()), loss(Some(after))] } else { Vec::new() }
    }
}

fn design_json(design: &Design) -> Value {
    json!({"glue": design.glue, "cost": design.cost, "mean_wait": design.mean_wait, "exact_cost": design.exact_cost, "exact_wait": design.exact_wait, "loss": design.loss})
}

impl Views for OptimizeReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let Optimum { before, after, .. } = self.optimum;
        let header: &[&str] = match self.is_approximate {
            true => &["station", "glue before", "after", "approx. wait before", "after", "exact wait before", "after"],
            false => &["station", "glue before", "after", "wait before", "after"],
        };
        let rows = self.names.iter().enumerate().map(|(index, name)| {
            [&[name.into()], &self.figures(index)[..header.len() - 1], &self.losses(index)].concat()
        });
        let costs =
            |cost: fn(&Design) -> Option<f64>| [optional(before.as_ref().and_then(cost)), optional(cost(after))];
        let cost_row = [
            &["cost".into(), Cell::Empty, Cell::Empty][..],
            &costs(|design| Some(design.cost)),
            &costs(|design| design.exact_cost),
        ]
        .concat();
        let loss_header: &[&str] = if after.loss.is_some() { &["loss before", "after"] } else { &[] };
        let cost_row: Vec<Cell> = [&cost_row[..header.len()], &vec![Cell::Empty; loss_header.len()]].concat();
        vec![
            Block::Table(String::new(), Table::new([header, loss_header].concat(), rows.chain([cost_row]))),
            Block::Lines(self.notes().into_iter().map(|note| vec![note.into()]).collect()),
        ]
    }

    fn json(&self) -> Value {
        let optimum: &Optimum = self.optimum;
        let mut object: Value = design_json(&optimum.after);
        for (key, value) in [
            ("objective", json!(if self.is_approximate { "approximate" } else { "exact" })),
            ("converged", json!(optimum.converged)),
            ("global", json!(optimum.is_global)),
            ("starts", json!(optimum.starts)),
            ("agreeing_starts", json!(optimum.agreeing_starts)),
            ("vanishing", json!(optimum.vanishing)),
            ("before", optimum.before.as_ref().map_or(Value::Null, design_json)),
            ("notes", json!(self.notes())),
            ("warnings", texts(&optimum.warnings)),
        ] {
            object[key] = value;
        }
        object
    }

    fn records(&self) -> Table {
        let Optimum { before, after, converged, vanishing, .. } = self.optimum;
        let rows = self.names.iter().zip(1_usize..).map(|(name, number)| {
            let outcome = [
                optional(before.as_ref().map(|design| design.cost)),
                Cell::float(after.cost),
                converged.into(),
                vanishing.contains(&number).into(),
            ];
            [&[number.into(), name.into()][..], &self.figures(number - 1), &outcome, &self.losses(number - 1)].concat()
        });
        let header = "station name glue_before glue mean_wait_before mean_wait \
         exact_wait_before exact_wait cost_before cost converged vanishing";
        let loss_header: &[&str] = if after.loss.is_some() { &["loss_before", "loss"] } else { &[] };
        Table::new(header.split(' ').chain(loss_header.iter().copied()), rows)
    }
}
