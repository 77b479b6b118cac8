//! The derivative of each metric by each continuous parameter.

mod differences;
mod ladder;
mod moments;
mod study;
mod tails;

use study::{Derivative, Study};

use crate::error::{Error, Result};
use crate::{Column, Metric, Model, Options, Selection, Warning};

/// How one figure changes with one parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// Its [`Path`](crate::Path). The mean of a switchover that the second visit has of its own is `visits.2.switchover.mean`.
    pub parameter: String,
    /// Its value in the model.
    pub parameter_value: f64,
    /// The figure.
    pub column: Column,
    /// The figure's value.
    pub value: f64,
    /// The change of the figure for each unit of the parameter. At an end of the parameter's range it is one-sided.
    pub derivative: f64,
    /// An estimate of that derivative's absolute error.
    pub error: f64,
}

impl Sensitivity {
    /// The change of the figure in percent, for each percent of the parameter; `None` if the figure is 0.
    pub fn elasticity(&self) -> Option<f64> {
        // Adding 0 takes the sign off a zero.
        Some(self.derivative * self.parameter_value / self.value + 0.0).filter(|own| own.is_finite())
    }

    /// Whether the error leaves at least the derivative's sign.
    pub fn is_significant(&self) -> bool {
        self.derivative.abs() > self.error
    }
}

/// The results of [`sensitivity`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivities {
    /// The largest elasticity first, and last those that are not significant.
    pub sensitivities: Vec<Sensitivity>,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
}

/// The derivative of each column of `selection` by each continuous parameter that `model` has. Of `resources` it takes the limits
/// on memory and work, the kernels and the progress callback.
///
/// ```
/// use gluepoll::{Metric, Options, Selection};
///
/// let found = gluepoll::sensitivity(&gluepoll::example("switch")?, &Selection::new(&[Metric::Cost]), &Options::new())?;
/// assert_eq!(found.sensitivities[0].parameter, "station.1.service.mean");
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn sensitivity(model: &Model, selection: &Selection, resources: &Options) -> Result<Sensitivities> {
    model.check_analytic()?;
    model.check_fits_double("sensitivities")?;
    let columns: Vec<Column> = selection.columns(model)?;
    if let Some(column) = columns.iter().find(|column| column.metric.is_whole()) {
        let metric: Metric = column.metric;
        return Err(Error::Request(format!(
            "`{metric}` moves in steps, and has no derivative; take `tail:X` at its value"
        )));
    }
    let mut found = Sensitivities { sensitivities: Vec::new(), warnings: Vec::new() };
    let mut add = |columns: Vec<Column>, derivatives: fn(&Study) -> Result<Vec<Vec<Derivative>>>| -> Result<()> {
        if !columns.is_empty() {
            let study = Study::new(model, columns, resources.resources())?;
            study.add_to(&mut found, derivatives(&study)?);
        }
        Ok(())
    };
    let (of_tails, of_moments): (Vec<Column>, Vec<Column>) =
        columns.iter().partition(|own| own.metric.point().is_some());
    // The approximation has no value at the models with drops that the others need.
    let (approximate, of_moments): (Vec<Column>, Vec<Column>) =
        of_moments.iter().partition(|own| own.metric == Metric::ApproximateWait);
    add(of_moments, moments::derivatives)?;
    add(approximate, moments::derivatives)?;
    add(of_tails, tails::derivatives)?;
    let size = |own: &Sensitivity| own.elasticity().filter(|_| own.is_significant()).map_or(-1.0, f64::abs);
    found.sensitivities.sort_by(|a, b| size(b).total_cmp(&size(a)));
    Ok(found)
}
