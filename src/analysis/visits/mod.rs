//! The table of visits with the least weighted sum of the mean waits.

mod search;
mod square_root;
mod tables;

use search::{SAME_COST, Search, with_table};

use super::losses::rising_loss;
use super::means::{check_has_weight, mean_waits, solve_means};
use crate::error::{Error, Result};
use crate::limits::MAX_VISITS;
use crate::{Model, Options, Precision, Solution, Warning};

/// The options of [`optimize_visits`].
#[derive(Clone, Debug)]
#[must_use]
pub struct VisitOptions {
    most: usize,
    try_all_up_to: usize,
    solver: Options,
}

impl VisitOptions {
    /// For tables of at most this many visits.
    pub fn new(most: usize) -> Self {
        Self { most, try_all_up_to: 200_000, solver: Options::new() }
    }

    /// Every table is tried if there are about this many or fewer, and that is within the limit on work. The default is 200,000.
    pub fn try_all_up_to(self, tables: usize) -> Self {
        Self { try_all_up_to: tables, ..self }
    }

    /// Takes the limits on memory and work, the kernels and the progress callback from `options`.
    pub fn resources(self, options: &Options) -> Self {
        Self { solver: options.resources(), ..self }
    }
}

/// A table of visits and its consequences.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VisitDesign {
    /// The station of each visit, from 1.
    pub visits: Vec<usize>,
    /// Each station's mean wait.
    pub mean_wait: Vec<f64>,
    /// Their weighted sum.
    pub cost: f64,
}

/// The results of [`optimize_visits`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VisitOptimum {
    /// The model as given; `None` if it cannot be solved.
    pub before: Option<VisitDesign>,
    /// The best table found.
    pub after: VisitDesign,
    /// The model with that table.
    pub model: Model,
    /// Whether every table was tried.
    pub is_global: bool,
    /// False if the limit on work ended the search while a small change might still have gained.
    pub converged: bool,
    /// How many tables were tried.
    pub tables: usize,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
}

/// Minimises Σ cᵢE(Wᵢ) over the tables of visits. Each visit has its station's switchover, unless the model's own table is the best.
///
/// ```
/// let optimum = gluepoll::optimize_visits(&gluepoll::example("revisit")?, &gluepoll::VisitOptions::new(4))?;
/// assert!(optimum.is_global && optimum.after.visits.len() == 4);
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn optimize_visits(model: &Model, options: &VisitOptions) -> Result<VisitOptimum> {
    let (stations, most): (usize, usize) = (model.station_count(), options.most);
    check(model, most)?;
    let mut search = Search::new(model, most, &options.solver)?;
    let may_try_all: bool = tables::are_few(stations, most, options.try_all_up_to.min(search.affordable) as f64);
    let best = if may_try_all { search.best_of_all() } else { search.best_nearby() };
    let mut best_model: Model = with_table(model, &best.table)?;
    let mut after: VisitDesign = design(&best_model, &options.solver)?;
    let before: Option<VisitDesign> = design(model, &options.solver).ok();
    // Switchovers of its own can make the given table better than all that were tried.
    if let Some(given) = &before
        && given.visits.len() <= most
        && given.cost < after.cost * (1.0 - SAME_COST)
    {
        best_model = model.clone();
        after = given.clone();
    }
    let mut warnings: Vec<Warning> = best_model.warnings(Precision::Float);
    if model.visits.iter().any(|own| own.switchover.is_some()) {
        warnings.push(Warning::LostSwitchovers);
    }
    warnings.extend(rising_loss(model, &best_model, &[], &options.solver));
    Ok(VisitOptimum {
        before,
        after,
        model: best_model,
        is_global: may_try_all,
        converged: may_try_all || !search.is_spent(),
        tables: search.costs.len(),
        warnings,
    })
}

fn check(model: &Model, most: usize) -> Result<()> {
    model.check_analytic()?;
    model.check_fits_double("the optimiser")?;
    let stations: usize = model.station_count();
    if most < stations {
        return Err(Error::Request(format!("each of the {stations} stations needs a visit, so {most} are too few")));
    }
    if most > MAX_VISITS {
        return Err(Error::Limit(format!("{most} visits are above the limit of {MAX_VISITS}")));
    }
    check_has_weight(model)?;
    model.check_solvable(1, Precision::Float)
}

fn design(model: &Model, options: &Options) -> Result<VisitDesign> {
    let solution: Solution = solve_means(model, options)?;
    Ok(VisitDesign {
        visits: model.visits().map(|visit| visit.station()).collect(),
        mean_wait: mean_waits(&solution).collect(),
        cost: solution.cost.to_f64(),
    })
}
