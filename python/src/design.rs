//! The searches for a design, each of which gives its model with the outcome, and sensitivities.

use std::sync::Arc;

use gluepoll::report::Report;
use gluepoll::{Objective, OptimizeOptions, ParameterOptions, Selection, VisitOptions, Warning};
use pyo3::prelude::*;

use crate::job;
use crate::model::Model;
use crate::outcome::{Outcome, notable};
use crate::request::Request;
use crate::studies::selection;

/// The model of a `design`, and what its reader should be told.
fn found(design: &gluepoll::Model, warnings: &[Warning], converged: bool) -> (Model, Vec<String>) {
    let mut warnings: Vec<String> = notable(warnings);
    if !converged {
        warnings.push("the search did not converge; the design is only the best that it found".to_owned());
    }
    (Model(Arc::new(design.clone())), warnings)
}

#[pyfunction]
pub fn optimize(py: Python<'_>, model: &Model, request: Request) -> PyResult<(Outcome, Model)> {
    let model = model.0.clone();
    let objective: Objective =
        request.choice("objective", &[("exact", Objective::Exact), ("approximate", Objective::Approximate)])?;
    let mut asked = OptimizeOptions::new().objective(objective).deterministic(request.or_default("deterministic")?);
    if let Some(total) = request.get::<String>("total")? {
        asked = asked.total(total.as_str());
    }
    job::run(py, &request, request.options()?, move |options| {
        let best = gluepoll::optimize(&model, &asked.resources(&options))?;
        let (design, warnings) = found(&best.model, &best.warnings, best.converged);
        Ok((Outcome::of(best, warnings, |best| Report::optimum(best)), design))
    })
}

#[pyfunction]
pub fn optimize_parameters(py: Python<'_>, model: &Model, request: Request) -> PyResult<(Outcome, Model)> {
    let model = model.0.clone();
    let mut asked: ParameterOptions = match request.get::<String>("maximize")? {
        Some(goal) => ParameterOptions::maximize(goal),
        None => ParameterOptions::minimize(request.get::<String>("minimize")?.unwrap_or("cost".to_owned())),
    };
    for (path, low, high) in request.or_default::<Vec<(String, String, String)>>("free")? {
        asked = asked.free(path, low.as_str(), high.as_str());
    }
    asked = request.or_default::<Vec<String>>("require")?.into_iter().fold(asked, ParameterOptions::require);
    asked = request.or_default::<Vec<String>>("stations")?.into_iter().fold(asked, ParameterOptions::station);
    job::run(py, &request, request.options()?, move |options| {
        let best = gluepoll::optimize_parameters(&model, &asked.resources(&options))?;
        let (design, warnings) = found(&best.model, &best.warnings, best.converged);
        Ok((Outcome::of(best, warnings, |best| Report::parameters(best)), design))
    })
}

#[pyfunction]
pub fn optimize_visits(py: Python<'_>, model: &Model, request: Request) -> PyResult<(Outcome, Model)> {
    let (model, asked) = (model.0.clone(), VisitOptions::new(request.or_default("visits")?));
    job::run(py, &request, request.options()?, move |options| {
        let best = gluepoll::optimize_visits(&model, &asked.resources(&options))?;
        let (design, warnings) = found(&best.model, &best.warnings, best.converged);
        Ok((Outcome::of(best, warnings, |best| Report::visits(best)), design))
    })
}

#[pyfunction]
pub fn sensitivity(py: Python<'_>, model: &Model, request: Request) -> PyResult<Outcome> {
    let (model, selection): (Arc<gluepoll::Model>, Selection) = (model.0.clone(), selection(&request)?);
    job::run(py, &request, request.options()?, move |options| {
        let found = gluepoll::sensitivity(&model, &selection, &options)?;
        let warnings: Vec<String> = notable(&found.warnings);
        Ok(Outcome::of(found, warnings, |found| Report::sensitivities(found)))
    })
}
