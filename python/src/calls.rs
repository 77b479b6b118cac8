//! The calls on one model.

use std::sync::Arc;

use gluepoll::report::Report;
use gluepoll::{DistributionOptions, Observable, Options, Precision, SimulationOptions, TailRoute, Warning};
use pyo3::prelude::*;

use crate::errors::{raised, with_hints};
use crate::job;
use crate::model::Model;
use crate::outcome::{Outcome, notable};
use crate::request::Request;

/// Up to these stations and this order, a solve in floats commonly takes under a millisecond.
const SMALL: (usize, usize) = (8, 4);

/// Warns of a long run before it starts.
fn announce(py: Python<'_>, forecast: Option<Warning>) -> PyResult<()> {
    forecast.map_or(Ok(()), |slow| py.import("gluepoll.errors")?.call_method1("warn", ([with_hints(slow)],)).map(drop))
}

#[pyfunction]
pub fn solve(py: Python<'_>, model: &Model, request: Request) -> PyResult<Outcome> {
    let (model, options, precision) =
        (model.0.clone(), request.options()?.at(request.epoch(&model.0)?), request.precision()?);
    let work = |model: Arc<gluepoll::Model>| {
        move |options: Options| {
            let solution = gluepoll::solve(&model, &options)?;
            let warnings: Vec<String> = notable(&solution.warnings);
            Ok(Outcome::of((model, solution), warnings, |(model, solution)| Report::solution(model, solution)))
        }
    };
    let is_small = precision == Precision::Float
        && model.station_count() <= SMALL.0
        && request.or_default::<usize>("order")? <= SMALL.1
        && request.get::<String>("asymptote")?.is_none();
    let is_plain = request.get::<Py<PyAny>>("progress")?.is_none() && request.get::<usize>("threads")?.is_none();
    if let Some(outcome) =
        (is_small && is_plain).then(|| job::try_here(py, options.clone(), work(model.clone()))).flatten()
    {
        return outcome;
    }
    announce(py, gluepoll::forecast(&model, &options))?;
    job::run(py, &request, options, work(model))
}

/// With the outcome come each station's outlines, if they were asked for.
#[pyfunction]
pub fn distribution(py: Python<'_>, model: &Model, request: Request) -> PyResult<(Outcome, Vec<Outlines>)> {
    let model = model.0.clone();
    let stations: Result<Vec<usize>, _> =
        request.or_default::<Vec<String>>("stations")?.iter().map(|station| model.station_number(station)).collect();
    let mut asked = DistributionOptions::new()
        .of(request.or_default::<String>("of")?.parse().map_err(raised)?)
        .stations(stations.map_err(raised)?)
        .tails(request.or_default::<Vec<f64>>("tails")?)
        .outline(request.or_default("outline")?);
    if let Some(levels) = request.get::<Vec<f64>>("quantiles")? {
        asked = asked.quantiles(levels);
    }
    if let Some(route) = request.choice(
        "tail_route",
        &[("auto", None), ("transform", Some(TailRoute::Transform)), ("moments", Some(TailRoute::Moments))],
    )? {
        asked = asked.route(route);
    }
    if let Some(order) = request.get::<usize>("order")? {
        asked = asked.order(order);
    }
    job::run(py, &request, request.options()?, move |options| {
        let found = gluepoll::distribution(&model, &asked.resources(&options))?;
        let outlines: Vec<Outlines> =
            found.stations.iter().map(|station| (station.outline.clone(), station.bound_outline.clone())).collect();
        let warnings: Vec<String> = notable(&found.warnings);
        Ok((Outcome::of((model, found), warnings, |(model, found)| Report::distribution(model, found)), outlines))
    })
}

/// The points of a tail, and those of its upper bound.
type Outlines = (Vec<(f64, f64)>, Vec<(f64, f64)>);

#[pyfunction]
pub fn approximate(py: Python<'_>, model: &Model, request: Request) -> PyResult<Outcome> {
    let model = model.0.clone();
    job::run(py, &request, request.options()?, move |options| {
        let found = gluepoll::approximate(&model, &options)?;
        let warnings: Vec<String> = notable(&found.warnings);
        Ok(Outcome::of((model, found), warnings, |(model, found)| Report::approximation(model, found)))
    })
}

#[pyfunction]
pub fn verify(py: Python<'_>, model: &Model, request: Request) -> PyResult<Outcome> {
    let (model, options) = (model.0.clone(), request.options()?);
    announce(
        py,
        request.get::<usize>("digits")?.is_none().then(|| gluepoll::exact_forecast(&model, &options)).flatten(),
    )?;
    job::run(py, &request, options, move |options| {
        let found = gluepoll::verify(&model, &options)?;
        let warnings: Vec<String> = notable(&found.warnings);
        Ok(Outcome::of(found, warnings, |found| Report::verification(found)))
    })
}

#[pyfunction]
pub fn coefficients(py: Python<'_>, model: &Model, request: Request) -> PyResult<Outcome> {
    let (model, precision) = (model.0.clone(), request.precision()?);
    job::run(py, &request, request.options()?, move |options| {
        let found = gluepoll::coefficients(&model, &options)?;
        Ok(Outcome::of(found, notable(&model.warnings(precision)), move |found| Report::coefficients(found, &options)))
    })
}

#[pyfunction]
pub fn formulas(py: Python<'_>, request: Request) -> PyResult<Outcome> {
    let (stations, order): (usize, usize) = (request.or_default("stations")?, request.or_default("order")?);
    job::run(py, &request, Options::new(), move |_| {
        Ok(Outcome::of(gluepoll::formulas(stations, order)?, Vec::new(), move |found| Report::formulas(found, order)))
    })
}

#[pyfunction]
pub fn simulate(py: Python<'_>, model: &Model, request: Request) -> PyResult<Outcome> {
    let (model, of) = (
        model.0.clone(),
        request
            .get::<Vec<String>>("of")?
            .map_or(Ok(Observable::ALL.to_vec()), |of| of.iter().map(|of| of.parse()).collect()),
    );
    let asked: SimulationOptions = request
        .run()?
        .order(request.or_default("order")?)
        .tails(request.or_default::<Vec<f64>>("tails")?)
        .quantiles(request.or_default::<Vec<f64>>("quantiles")?)
        .of(of.map_err(raised)?);
    job::run(py, &request, request.options()?, move |options| {
        let simulation = gluepoll::simulate(&model, &asked.resources(&options))?;
        let warnings: Vec<String> = simulation.warnings.iter().map(ToString::to_string).collect();
        // The report solves the model too.
        Ok(Outcome::written(&Report::simulation(&model, &simulation, &options), warnings))
    })
}
