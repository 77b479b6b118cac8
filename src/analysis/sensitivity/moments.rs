//! The derivatives of moments, which are smooth in every parameter.

use super::differences::{Reading, Slope, Stencil};
use super::study::{Derivative, GROUP, Study};
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::Result;
use crate::model::ContinuousParameter;
use crate::{Batch, Column, Epoch, Model, Precision, Solution, threads};

/// One way to take differences.
struct Scheme {
    precision: Precision,
    /// As a share of the parameter.
    step: f64,
    levels: u32,
    /// How many times the work of a solve in `f64` each of its solves takes.
    work: f64,
}

/// Rounding over the step, and the step to the fourth power, are then both about 1e-10.
const IN_FLOATS: Scheme = Scheme { precision: Precision::Float, step: 1e-3, levels: 3, work: 1.0 };
/// For what that leaves rough: a tiny derivative, or a load near 1.
const IN_LONG_FLOATS: Scheme = Scheme { precision: Precision::Digits(30), step: 1e-12, levels: 2, work: 100.0 };
/// A derivative with a larger share of error is found again. The error rests on bounds, and the true one is some hundred times smaller.
const ROUGH: f64 = 1e-5;

/// For each parameter, the derivative of each column.
pub(super) fn derivatives(study: &Study) -> Result<Vec<Vec<Derivative>>> {
    let all: Vec<usize> = (0..study.parameters.len()).collect();
    let mut slopes: Vec<Vec<Option<Slope>>> = slopes_by(study, &IN_FLOATS, &all)?;
    let is_rough = |slope: &Option<Slope>| slope.is_none_or(|own| own.error > ROUGH * own.value.abs());
    let again: Vec<usize> = all.into_iter().filter(|&parameter| slopes[parameter].iter().any(is_rough)).collect();
    // Each still has its error if the second pass is too much.
    for (&parameter, finer) in again.iter().zip(slopes_by(study, &IN_LONG_FLOATS, &again).unwrap_or_default()) {
        for (slope, finer) in slopes[parameter].iter_mut().zip(finer) {
            *slope = slope.iter().copied().chain(finer).min_by(|a, b| a.error.total_cmp(&b.error));
        }
    }
    Ok(slopes.into_iter().map(|of_parameter| of_parameter.into_iter().map(Derivative::from).collect()).collect())
}

/// For the parameters at `indices`, the slope of each column, unless that is beyond the limit on work.
fn slopes_by(study: &Study, scheme: &Scheme, indices: &[usize]) -> Result<Vec<Vec<Option<Slope>>>> {
    study.check_work(indices.len(), 2 * scheme.levels as usize, scheme.work)?;
    let mut batch = Batch::for_columns(&study.selection, &study.options.clone().precision(scheme.precision));
    let mut slopes: Vec<Vec<Option<Slope>>> = Vec::new();
    for group in indices.chunks(GROUP) {
        study.options.progress.report("parameters", slopes.len(), indices.len());
        let probes: Vec<Probe> =
            group.iter().map(|&index| Probe::new(study.model, &study.parameters[index], scheme)).collect();
        let models = threads::map(&probes, |probe| probe.models(study.model)).into_iter().flatten().collect();
        let mut solved = batch.solve_each(models).into_iter().map(|own| own.ok().map(|(_, solution)| solution));
        for probe in &probes {
            let own: Vec<Option<Solution>> = solved.by_ref().take(2 * probe.stencil.pairs.len()).collect();
            slopes.push(study.columns.iter().map(|column| probe.slope(column, &own)).collect());
        }
    }
    Ok(slopes)
}

/// The steps of one parameter.
struct Probe<'a> {
    parameter: &'a ContinuousParameter,
    step: f64,
    stencil: Stencil,
}

impl<'a> Probe<'a> {
    fn new(model: &Model, parameter: &'a ContinuousParameter, scheme: &Scheme) -> Self {
        let step: f64 = parameter.step(model, scheme.step);
        let value: f64 = DOUBLE.rational(&parameter.value);
        let stencil = Stencil::new(
            scheme.levels,
            (value - parameter.range.start()) / step,
            (parameter.range.end() - value) / step,
        );
        Self { parameter, step, stencil }
    }

    fn models(&self, model: &Model) -> Vec<Result<(Model, Epoch)>> {
        let at = |&offset: &i32| Ok((self.parameter.moved(model, f64::from(offset) * self.step)?, Epoch::Any));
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
