//! The glue lengths that minimise a weighted sum of the mean waits.

mod cost;
mod lagrange;
mod search;

use std::sync::atomic::{AtomicUsize, Ordering};

use self::cost::{Problem, Tolerance};
use self::search::{Minimum, Region, SAME_COST};
use super::losses::rising_loss;
use super::means::{check_has_weight, mean_waits, nothing_to_optimise, solve_means};
use crate::arithmetic::float::is_moderate;
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Result};
use crate::model::CheckedStation;
use crate::request::Reporter;
use crate::request::takes;
use crate::threads;
use crate::{Distribution, Model, Number, Options, Precision, Quantity, Solution, Warning};

/// The total that stands in for 0, as a share of the shortest time between retrials.
const LEAST_TOTAL_SHARE: f64 = 1e-4;
/// Keeps that total within the optimiser's range, when a drop probability shortens it.
const LEAST_DROP: f64 = 1e-12;
/// The most work spent on an exact cost that is only shown beside an approximate one.
const COMPARISON_WORK: f64 = 1e10;

/// Whose mean waits are minimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The true ones.
    #[default]
    Exact,
    /// Those of the paper's approximation.
    Approximate,
}

/// The options of [`optimize`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct OptimizeOptions {
    total: Option<Quantity>,
    objective: Objective,
    deterministic: bool,
    solver: Options,
}

impl OptimizeOptions {
    /// The exact objective, a free total, and each glue keeping its shape.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the sum of the stations' mean glue lengths. Each counts once, however many visits it has.
    pub fn total(self, total: impl Into<Quantity>) -> Self {
        Self { total: Some(total.into()), ..self }
    }

    /// Whose waits to minimise.
    pub fn objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Whether to replace every glue by a constant one.
    pub fn deterministic(self, deterministic: bool) -> Self {
        Self { deterministic, ..self }
    }

    /// Takes the limits on memory and work, the kernels and the progress callback from `options`.
    pub fn resources(self, options: &Options) -> Self {
        Self { solver: options.resources(), ..self }
    }
}

/// A choice of glue lengths and its consequences, station by station.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The mean glue lengths; 0 at an ordinary gated station.
    pub glue: Vec<f64>,
    /// The mean waits of the chosen objective.
    pub mean_wait: Vec<f64>,
    /// Their weighted sum.
    pub cost: f64,
    /// The true mean waits. With the approximate objective they are left out for large systems.
    pub exact_wait: Option<Vec<f64>>,
    /// Their weighted sum.
    pub exact_cost: Option<f64>,
    /// The share of the customers who are lost, if the model has drops.
    pub loss: Option<Vec<f64>>,
}

/// The results of [`optimize`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// Whose waits were minimised.
    pub objective: Objective,
    /// The model as given; `None` if it could not be solved before its glue was made deterministic.
    pub before: Option<Design>,
    /// The best design found.
    pub after: Design,
    /// The model with that design.
    pub model: Model,
    /// Whether it was checked to be a local minimum.
    pub converged: bool,
    /// Whether it is known to be the global minimum, as it is for the paper's Lagrange method.
    pub is_global: bool,
    /// How many starting points were tried.
    pub starts: usize,
    /// How many of them reached this cost.
    pub agreeing_starts: usize,
    /// The stations, from 1, whose best glue tends to zero. Theirs is a negligible length that stands in for 0.
    pub vanishing: Vec<usize>,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
}

/// Minimises Σ cᵢE(Wᵢ) over the mean glue lengths, with the stations' weights as the cᵢ.
///
/// ```
/// use gluepoll::OptimizeOptions;
///
/// let optimum = gluepoll::optimize(&gluepoll::example("table7")?, &OptimizeOptions::new().total(3))?;
/// assert!(optimum.converged && (optimum.after.cost - 270.18481).abs() < 1e-4);
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn optimize(model: &Model, options: &OptimizeOptions) -> Result<Optimum> {
    let total: Option<f64> =
        options.total.clone().map(|total| total.positive("total")).transpose()?.map(|total| DOUBLE.rational(&total));
    check(model, total)?;
    if options.objective == Objective::Approximate {
        takes::closed_forms::check(model, "the approximate objective", "take the exact one")?;
    }
    let shaped: Model = if options.deterministic { with_constant_glue(model)? } else { model.clone() };
    let problem = Problem::new(shaped, options.objective, &options.solver)?;
    let paper_optimum: Vec<f64> = match total {
        Some(total) => lagrange::allocate(&problem, total)?,
        None => lagrange::allocate_best_total(&problem)?,
    };
    let region = Region::new(&problem, total, &paper_optimum);
    let is_global = total.is_some()
        && (problem.variables.len() == 1 || options.deterministic && options.objective == Objective::Approximate);
    let Search { mut best, starts, agreeing_starts } = match is_global {
        true => Search {
            best: Minimum { glue: region.feasible(&paper_optimum), cost: 0.0, converged: true, failure: None },
            starts: 1,
            agreeing_starts: 1,
        },
        false => search_from(
            &region.starts(&paper_optimum, &problem.current_glue()),
            &problem,
            &region,
            &options.solver.progress,
        )?,
    };
    // Without switchovers the cycle itself can shrink to nothing, and every glue with it.
    let least_total: f64 = LEAST_TOTAL_SHARE * problem.shortest_time();
    if total.is_none() && problem.model.mean_switchovers() == 0.0 && best.glue.iter().sum::<f64>() < least_total {
        let vanishing: Vec<usize> = problem.variables.iter().map(|index| index + 1).collect();
        // A glue is negligible only if sticking in it is far rarer than a drop.
        let drops = model.stations.iter().filter_map(|station| station.drop.as_ref());
        let rarest_drop: f64 = drops.map(|drop| drop.chance.rounded).fold(1.0, f64::min).max(LEAST_DROP);
        let stand_in: Optimum = optimize(model, &options.clone().total(least_total * rarest_drop))?;
        return Ok(Optimum { vanishing, is_global: false, ..stand_in });
    }
    if !best.converged {
        best = search::descend(&problem, &region, &best.glue, Tolerance::FINE, None)?;
    }
    let best_model: Model = problem.model_with(&best.glue)?;
    let before: Option<Design> = design(model, options).ok();
    let after: Design = design(&best_model, options)?;
    let mut warnings: Vec<Warning> = model.warnings(Precision::Float);
    warnings.extend(best.failure.map(|reason| Warning::SearchStopped { reason }));
    warnings.extend(rising_loss(model, &best_model, &[], &options.solver));
    Ok(Optimum {
        objective: options.objective,
        warnings,
        before,
        after,
        model: best_model,
        converged: best.converged,
        is_global,
        starts,
        agreeing_starts,
        vanishing: region.at_floor(&best.glue).map(|variable| problem.variables[variable] + 1).collect(),
    })
}

fn with_constant_glue(model: &Model) -> Result<Model> {
    let mut stations: Vec<CheckedStation> = model.stations.clone();
    for glue in stations.iter_mut().filter_map(|station| station.glue.as_mut()) {
        glue.length = glue.length.with_shape_of(&Distribution::deterministic(1)?);
    }
    model.with_stations(stations)
}

/// The best of several descents.
struct Search {
    best: Minimum,
    starts: usize,
    agreeing_starts: usize,
}

fn search_from(starts: &[Vec<f64>], problem: &Problem, region: &Region, progress: &Reporter) -> Result<Search> {
    let done = AtomicUsize::new(0);
    progress.report("starts", 0, starts.len());
    let descend = |start: &[f64], known: Option<f64>| {
        let minimum: Result<Minimum> = search::descend(problem, region, start, Tolerance::ROUGH, known);
        progress.report("starts", 1 + done.fetch_add(1, Ordering::Relaxed), starts.len());
        minimum
    };
    let first: Minimum = descend(&starts[0], None)?;
    let known: Option<f64> = first.converged.then_some(first.cost);
    let mut minima: Vec<Minimum> = threads::try_map(&starts[1..], |start| descend(start, known))?;
    minima.insert(0, first);
    let least: f64 = minima.iter().fold(f64::INFINITY, |least, minimum| least.min(minimum.cost));
    minima.retain(|minimum| minimum.cost <= least * (1.0 + SAME_COST));
    let (agreeing_starts, best) = (minima.len(), minima.iter().position(|minimum| minimum.converged).unwrap_or(0));
    Ok(Search { best: minima.swap_remove(best), starts: starts.len(), agreeing_starts })
}

fn check(model: &Model, total: Option<f64>) -> Result<()> {
    model.check_analytic()?;
    if model.stations.iter().all(|station| station.glue.is_none()) {
        return Err(nothing_to_optimise("no station has a glue period"));
    }
    check_has_weight(model)?;
    if !total.is_none_or(is_moderate) {
        return Err(Error::Limit("`total` is outside 1e-69 to 1e69, the limit for the optimiser".to_owned()));
    }
    model.check_fits_double("the optimiser")
}

fn design(model: &Model, options: &OptimizeOptions) -> Result<Design> {
    let exact = |max_work: f64| solve_means(model, &options.solver.clone().max_work(max_work));
    let (mean_wait, solution): (Vec<f64>, Option<Solution>) = match options.objective {
        Objective::Exact => exact(options.solver.max_work).map(|found| (mean_waits(&found).collect(), Some(found)))?,
        Objective::Approximate => {
            let waits = crate::approximate(model, &options.solver)?.approximate_wait;
            (waits.iter().map(Number::to_f64).collect(), exact(COMPARISON_WORK.min(options.solver.max_work)).ok())
        }
    };
    let exact_wait: Option<Vec<f64>> = solution.as_ref().map(|found| mean_waits(found).collect());
    let losses = |found: Solution| found.stations.iter().map(|station| station.loss.to_f64()).collect();
    let total_cost: f64 = cost::weighted(model, mean_wait.iter().copied());
    if !total_cost.is_finite() {
        return Err(Error::Computation("the cost is beyond the range of f64".to_owned()));
    }
    Ok(Design {
        glue: model.rates.iter().map(|rates| rates.mean_glue).collect(),
        cost: total_cost,
        exact_cost: exact_wait.as_ref().map(|waits| cost::weighted(model, waits.iter().copied())),
        mean_wait,
        exact_wait,
        loss: solution.filter(|_| model.can_lose()).map(losses),
    })
}
