//! The derivative of each metric by each continuous parameter.

mod differences;

use differences::{Reading, Slope, Stencil};
use num_rational::BigRational;

use crate::arithmetic::{Arithmetic, DOUBLE, Rationals, Scalar};
use crate::error::{Error, Remedy, Result};
use crate::limits::MAX_SENSITIVITIES;
use crate::model::Dial;
use crate::request::Task;
use crate::{Batch, Column, Epoch, Metric, Model, Options, Precision, Selection, Solution, Warning, threads};

/// One way to take differences.
struct Scheme {
    precision: Precision,
    /// As a share of the parameter.
    step: f64,
    levels: u32,
}

/// Rounding over the step, and the step to the fourth power, are then both about 1e-10.
const IN_FLOATS: Scheme = Scheme { precision: Precision::Float, step: 1e-3, levels: 3 };
/// For what that leaves rough: a tiny derivative, or a load near 1.
const IN_LONG_FLOATS: Scheme = Scheme { precision: Precision::Digits(30), step: 1e-12, levels: 2 };
/// Tails have few digits, and near a load of 1 need the shorter step.
const FOR_TAILS: [Scheme; 2] = [
    Scheme { precision: Precision::Float, step: 2e-2, levels: 2 },
    Scheme { precision: Precision::Float, step: 1e-3, levels: 2 },
];
/// A derivative of a moment with a larger share of error is found again. The error rests on bounds, and the true one is some
/// hundred times smaller.
const ROUGH: f64 = 1e-5;
/// The same for a tail.
const ROUGH_FOR_TAILS: f64 = 0.5;
/// How many times the work of a solve in `f64` one in long floats takes.
const LONG_WORK: f64 = 100.0;
/// The parameters whose models are in memory together.
const GROUP: usize = 16;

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
    if let Some(column) = columns.iter().find(|column| matches!(column.metric, Metric::Quantile(_))) {
        let metric: Metric = column.metric;
        return Err(Error::Request(format!(
            "`{metric}` moves in steps, and has no derivative; take `tail:X` at its value"
        )));
    }
    let mut found = Sensitivities { sensitivities: Vec::new(), warnings: Vec::new() };
    let (tails, moments): (Vec<Column>, Vec<Column>) = columns.iter().partition(|own| own.metric.point().is_some());
    for (columns, schemes, rough) in
        [(moments, [IN_FLOATS, IN_LONG_FLOATS], ROUGH), (tails, FOR_TAILS, ROUGH_FOR_TAILS)]
    {
        if !columns.is_empty() {
            Study::new(model, columns, resources.resources())?.add_to(&mut found, &schemes, rough)?;
        }
    }
    let size = |own: &Sensitivity| own.elasticity().filter(|_| own.is_significant()).map_or(-1.0, f64::abs);
    found.sensitivities.sort_by(|a, b| size(b).total_cmp(&size(a)));
    Ok(found)
}

/// Columns that are differenced alike.
struct Study<'a> {
    model: &'a Model,
    /// Those that have a value in `solution`.
    columns: Vec<Column>,
    selection: Selection,
    solution: Solution,
    dials: Vec<Dial>,
    options: Options,
}

impl<'a> Study<'a> {
    fn new(model: &'a Model, columns: Vec<Column>, options: Options) -> Result<Self> {
        let mut dials: Vec<Dial> = model.dials();
        dials.retain(|dial| !dial.path.is_weight() || columns.iter().any(|column| column.metric == Metric::Cost));
        let count: usize = dials.len() * columns.len();
        if count > MAX_SENSITIVITIES {
            return Err(Error::Limit(format!(
                "{count} sensitivities are above the limit of {MAX_SENSITIVITIES}; keep fewer stations, or take `cost`"
            )));
        }
        let selection = Selection::covering(&columns);
        let mut solution: Solution = Batch::of(&selection, &options).solve([model]).swap_remove(0)?;
        let has_value = |column: &Column| column.value(&solution).is_some_and(|own| own.to_f64().is_finite());
        let (columns, blank): (Vec<Column>, Vec<Column>) = columns.into_iter().partition(has_value);
        // A tail that is left out has its warning already.
        for column in blank.iter().filter(|column| column.metric.point().is_none()) {
            let reason: &str = "it is undefined, or beyond the range of f64";
            solution.warnings.push(Warning::LeftOut { column: column.to_string(), at_most: f64::INFINITY, reason });
        }
        Ok(Self { model, columns, selection, solution, dials, options })
    }

    fn add_to(&self, found: &mut Sensitivities, [first, second]: &[Scheme; 2], rough: f64) -> Result<()> {
        let all: Vec<usize> = (0..self.dials.len()).collect();
        self.check_work(first, all.len())?;
        let mut slopes: Vec<Vec<Option<Slope>>> = self.slopes(first, &all);
        let is_rough = |slope: &Option<Slope>| slope.is_none_or(|own| own.error > rough * own.value.abs());
        let mut again: Vec<usize> = all.into_iter().filter(|&dial| slopes[dial].iter().any(is_rough)).collect();
        // Each still has its error if the second pass is too much.
        if self.check_work(second, again.len()).is_err() {
            again.clear();
        }
        for (&dial, finer) in again.iter().zip(self.slopes(second, &again)) {
            for (slope, finer) in slopes[dial].iter_mut().zip(finer) {
                *slope = slope.iter().copied().chain(finer).min_by(|a, b| a.error.total_cmp(&b.error));
            }
        }
        let mut missing: Vec<String> = Vec::new();
        for (dial, slopes) in self.dials.iter().zip(slopes) {
            if slopes.iter().any(Option::is_none) {
                missing.push(dial.path.to_string());
            }
            let entries =
                self.columns.iter().zip(slopes).filter_map(|(column, slope)| self.entry(dial, column, slope?));
            found.sensitivities.extend(entries);
        }
        let new = self.solution.warnings.iter().filter(|warning| !found.warnings.contains(warning)).cloned();
        found.warnings.extend(Vec::from_iter(new));
        if !missing.is_empty() {
            found.warnings.push(Warning::NoDerivatives { parameters: missing });
        }
        Ok(())
    }

    fn entry(&self, dial: &Dial, column: &Column, slope: Slope) -> Option<Sensitivity> {
        (!dial.path.is_weight() || column.metric == Metric::Cost).then_some(Sensitivity {
            parameter: dial.path.to_string(),
            parameter_value: DOUBLE.rational(&dial.value),
            column: *column,
            value: column.value(&self.solution)?.to_f64(),
            derivative: slope.value,
            error: slope.error,
        })
    }

    fn check_work(&self, scheme: &Scheme, dials: usize) -> Result<()> {
        let (options, wanted) = self.selection.request(&self.options);
        let each: f64 = Task::new(&self.model.itinerary, &options, wanted)?.usual_work(self.model);
        let solves: usize = dials * 2 * scheme.levels as usize;
        let work: f64 = solves as f64 * each * if scheme.precision == Precision::Float { 1.0 } else { LONG_WORK };
        if work <= options.max_work {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "the {solves} solves for {dials} parameters need an estimated {work:.3e} operations, against a limit of {:e}; {}",
            options.max_work,
            Remedy::HigherLimits
        )))
    }

    /// For the dials at `indices`, the slope of each column.
    fn slopes(&self, scheme: &Scheme, indices: &[usize]) -> Vec<Vec<Option<Slope>>> {
        let mut batch = Batch::of(&self.selection, &self.options.clone().precision(scheme.precision));
        let mut slopes: Vec<Vec<Option<Slope>>> = Vec::new();
        for group in indices.chunks(GROUP) {
            self.options.progress.report("parameters", slopes.len(), indices.len());
            let probes: Vec<Probe> =
                group.iter().map(|&index| Probe::new(self.model, &self.dials[index], scheme)).collect();
            let models = threads::map(&probes, |probe| probe.models(self.model)).into_iter().flatten().collect();
            let mut solved = batch.solve_each(models).into_iter().map(|own| own.ok().map(|(_, solution)| solution));
            for probe in &probes {
                let own: Vec<Option<Solution>> = solved.by_ref().take(2 * probe.stencil.pairs.len()).collect();
                slopes.push(self.columns.iter().map(|column| probe.slope(column, &own)).collect());
            }
        }
        slopes
    }
}

/// The steps of one parameter.
struct Probe<'a> {
    dial: &'a Dial,
    /// A power of two, which keeps the fractions short.
    step: f64,
    stencil: Stencil,
}

impl<'a> Probe<'a> {
    fn new(model: &Model, dial: &'a Dial, scheme: &Scheme) -> Self {
        let step: f64 = (scheme.step * dial.scale(model)).log2().round().exp2();
        let value: f64 = DOUBLE.rational(&dial.value);
        let stencil = Stencil::new(scheme.levels, (value - dial.least) / step, (dial.greatest - value) / step);
        Self { dial, step, stencil }
    }

    fn models(&self, model: &Model) -> Vec<Result<(Model, Epoch)>> {
        let at = |&offset: &i32| {
            let distance = BigRational::from_float(f64::from(offset) * self.step).unwrap_or_default();
            Ok((model.set_path(&self.dial.path, Rationals.add(&self.dial.value, &distance).into())?, Epoch::Any))
        };
        self.stencil.pairs.as_flattened().iter().map(at).collect()
    }

    /// `None` if one of the `solutions` of its models lacks the figure.
    fn slope(&self, column: &Column, solutions: &[Option<Solution>]) -> Option<Slope> {
        let readings =
            solutions.iter().map(|own| own.as_ref().and_then(|own| Some((column.value(own)?, column.error(own)))));
        let readings: Vec<Reading> = readings.collect::<Option<_>>()?;
        Some(self.stencil.slope(self.step, readings.as_chunks().0)).filter(|slope| slope.error.is_finite())
    }
}
