//! Columns that are differenced alike, with the parameters that they may depend on.

use super::differences::Slope;
use super::{Sensitivities, Sensitivity};
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Remedy, Result};
use crate::limits::MAX_SENSITIVITIES;
use crate::model::Dial;
use crate::request::Task;
use crate::{Batch, Column, Metric, Model, Options, Selection, Solution, Warning};

/// The parameters whose models are in memory together.
pub(super) const GROUP: usize = 16;

/// What was found for one figure and one parameter.
pub(super) enum Derivative {
    Found(Slope),
    /// The figure jumps at the parameter's value.
    AtJump,
    /// The models beside this one have no reliable figures.
    Unknown,
}

impl From<Option<Slope>> for Derivative {
    fn from(slope: Option<Slope>) -> Self {
        slope.map_or(Self::Unknown, Self::Found)
    }
}

pub(super) struct Study<'a> {
    pub model: &'a Model,
    /// Those that have a value in `solution`.
    pub columns: Vec<Column>,
    pub selection: Selection,
    pub solution: Solution,
    pub dials: Vec<Dial>,
    pub options: Options,
}

/// Only the cost has weights, and the paper's approximation knows no drops.
fn applies(dial: &Dial, column: &Column) -> bool {
    if dial.path.is_weight() {
        return column.metric == Metric::Cost;
    }
    !(dial.path.is_drop() && column.metric == Metric::ApproximateWait)
}

impl<'a> Study<'a> {
    pub fn new(model: &'a Model, columns: Vec<Column>, options: Options) -> Result<Self> {
        let mut dials: Vec<Dial> = model.dials();
        dials.retain(|dial| columns.iter().any(|column| applies(dial, column)));
        let count: usize = dials.len() * columns.len();
        if count > MAX_SENSITIVITIES {
            return Err(Error::Limit(format!(
                "{count} sensitivities are above the limit of {MAX_SENSITIVITIES}; keep fewer stations, or take `cost`"
            )));
        }
        let selection = Selection::covering(&columns);
        let mut solution: Solution = Batch::for_columns(&selection, &options).solve([model]).swap_remove(0)?;
        let has_value = |column: &Column| column.value(&solution).is_some_and(|own| own.to_f64().is_finite());
        let (columns, blank): (Vec<Column>, Vec<Column>) = columns.into_iter().partition(has_value);
        // A tail that is left out has its warning already.
        for column in blank.iter().filter(|column| column.metric.point().is_none()) {
            let reason: &str = "it is undefined, or beyond the range of f64";
            solution.warnings.push(Warning::LeftOut { column: column.to_string(), at_most: f64::INFINITY, reason });
        }
        Ok(Self { model, columns, selection, solution, dials, options })
    }

    /// Refuses so many solves for each of so many `dials`, if each takes `factor` times the work of one in `f64`.
    pub fn check_work(&self, dials: usize, solves_per_dial: usize, factor: f64) -> Result<()> {
        let (options, wanted) = self.selection.request(&self.options);
        let each: f64 = Task::new(&self.model.itinerary, &options, wanted)?.usual_work(self.model);
        let solves: usize = dials * solves_per_dial;
        let work: f64 = solves as f64 * each * factor;
        if work <= options.max_work {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "the {solves} solves for {dials} parameters need an estimated {work:.3e} operations, against a limit of {:e}; {}",
            options.max_work,
            Remedy::HigherLimits
        )))
    }

    /// Adds `derivatives`, which has one for each column at each dial, with the warnings about those that are missing.
    pub fn add_to(&self, found: &mut Sensitivities, derivatives: Vec<Vec<Derivative>>) {
        let new = self.solution.warnings.iter().filter(|warning| !found.warnings.contains(warning)).cloned();
        found.warnings.extend(Vec::from_iter(new));
        let mut unknown: Vec<String> = Vec::new();
        for (dial, derivatives) in self.dials.iter().zip(derivatives) {
            for (column, derivative) in self.columns.iter().zip(derivatives).filter(|(own, _)| applies(dial, own)) {
                let parameter: String = dial.path.to_string();
                match derivative {
                    Derivative::Found(slope) => found.sensitivities.extend(self.entry(dial, column, slope)),
                    Derivative::AtJump => {
                        found.warnings.push(Warning::AtJump { column: column.to_string(), parameter })
                    }
                    Derivative::Unknown => unknown.push(parameter),
                }
            }
        }
        unknown.dedup();
        if !unknown.is_empty() {
            found.warnings.push(Warning::NoDerivatives { parameters: unknown });
        }
    }

    fn entry(&self, dial: &Dial, column: &Column, slope: Slope) -> Option<Sensitivity> {
        Some(Sensitivity {
            parameter: dial.path.to_string(),
            parameter_value: DOUBLE.rational(&dial.value),
            column: *column,
            value: column.value(&self.solution)?.to_f64(),
            derivative: slope.value,
            error: slope.error,
        })
    }
}
