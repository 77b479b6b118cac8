//! Columns that are differenced alike, with the parameters that they may depend on.

use super::differences::Slope;
use super::{Sensitivities, Sensitivity};
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Remedy, Result};
use crate::limits::MAX_SENSITIVITIES;
use crate::model::{ContinuousParameter, Key};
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
    pub parameters: Vec<ContinuousParameter>,
    pub options: Options,
}

/// Only the cost has weights, and the paper's approximation knows no drops.
fn applies(parameter: &ContinuousParameter, column: &Column) -> bool {
    if parameter.path.key == Key::Weight {
        return column.metric == Metric::Cost;
    }
    !(parameter.path.key == Key::DropProbability && column.metric == Metric::ApproximateWait)
}

impl<'a> Study<'a> {
    pub fn new(model: &'a Model, columns: Vec<Column>, options: Options) -> Result<Self> {
        let mut parameters: Vec<ContinuousParameter> = model.continuous_parameters();
        parameters.retain(|parameter| columns.iter().any(|column| applies(parameter, column)));
        let count: usize = parameters.len() * columns.len();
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
        Ok(Self { model, columns, selection, solution, parameters, options })
    }

    /// Refuses so many solves for each of so many `parameters`, if each takes `factor` times the work of one in `f64`.
    pub fn check_work(&self, parameters: usize, solves_each: usize, factor: f64) -> Result<()> {
        let (options, wanted) = self.selection.request(&self.options);
        let each: f64 = Task::new(&self.model.itinerary, &options, wanted)?.usual_work(self.model);
        let solves: usize = parameters * solves_each;
        let work: f64 = solves as f64 * each * factor;
        if work <= options.max_work {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "the {solves} solves for {parameters} parameters need an estimated {work:.3e} operations, against a limit of {:e}; {}",
            options.max_work,
            Remedy::HigherLimits
        )))
    }

    /// Adds `derivatives`, which has one for each column at each parameter, with the warnings about those that are missing.
    pub fn add_to(&self, found: &mut Sensitivities, derivatives: Vec<Vec<Derivative>>) {
        let new = self.solution.warnings.iter().filter(|warning| !found.warnings.contains(warning)).cloned();
        found.warnings.extend(Vec::from_iter(new));
        let mut unknown: Vec<String> = Vec::new();
        for (parameter, derivatives) in self.parameters.iter().zip(derivatives) {
            for (column, derivative) in self.columns.iter().zip(derivatives).filter(|(own, _)| applies(parameter, own))
            {
                let path: String = parameter.path.to_string();
                match derivative {
                    Derivative::Found(slope) => found.sensitivities.extend(self.entry(parameter, column, slope)),
                    Derivative::AtJump => {
                        found.warnings.push(Warning::AtJump { column: column.to_string(), parameter: path })
                    }
                    Derivative::Unknown => unknown.push(path),
                }
            }
        }
        unknown.dedup();
        if !unknown.is_empty() {
            found.warnings.push(Warning::NoDerivatives { parameters: unknown });
        }
    }

    fn entry(&self, parameter: &ContinuousParameter, column: &Column, slope: Slope) -> Option<Sensitivity> {
        Some(Sensitivity {
            parameter: parameter.path.to_string(),
            parameter_value: DOUBLE.rational(&parameter.value),
            column: *column,
            value: column.value(&self.solution)?.to_f64(),
            derivative: slope.value,
            error: slope.error,
        })
    }
}
