//! The values of any parameters that are best for a goal, under requirements.

mod descent;
mod judge;
mod line;
mod options;
mod question;
mod space;
mod stationary;

use judge::{Judge, Trial, Verdict};
use line::{Line, shifted};
pub use options::ParameterOptions;
use question::{Bound, Free, Goal};

use super::losses::rising_loss;
use super::means::nothing_to_optimise;
use crate::error::{Error, Result};
use crate::number::quantity::quote;
use crate::{Column, Metric, Model, Number, Path, Solution, Warning};

/// The most digits to which a design is rounded.
const MOST_DIGITS: usize = 12;
/// A design this many resolutions from one without figures is at the edge of what can be solved.
const EDGE: f64 = 100.0;
/// The failing requirements that an error names.
const NAMED_FAILURES: usize = 3;

/// A requirement at one station, in the design that was found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Requirement {
    /// As it was given.
    pub text: String,
    /// The metric and the station.
    pub column: Column,
    /// That figure, which meets it.
    pub value: f64,
    /// The figure's absolute error.
    pub error: f64,
    /// Whether the design is at its limit.
    pub is_binding: bool,
    /// Whether it holds for every value within that error.
    pub is_certain: bool,
    /// Whether the figure is a tail or quantile without a reliable digit, of which `value` is only an upper limit.
    pub is_at_most: bool,
}

/// The results of [`optimize_parameters`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParameterOptimum {
    /// Each free parameter with its value.
    pub parameters: Vec<(Path, f64)>,
    /// What was sought, as it was given.
    pub goal: String,
    /// Whether its greatest value was sought.
    pub is_maximum: bool,
    /// Whether it is a metric summed over stations with their weights.
    pub is_weighted_sum: bool,
    /// Its value.
    pub value: f64,
    /// The absolute error of that figure in this design.
    pub error: f64,
    /// Each requirement at each station.
    pub requirements: Vec<Requirement>,
    /// The model with this design.
    pub model: Model,
    /// Whether no design nearby was found to be better. That shows a local optimum, and no more.
    pub converged: bool,
    /// How many designs were tried.
    pub trials: usize,
    /// The parameters that are at an end of their range.
    pub at_ends: Vec<Path>,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
}

/// Finds a locally best design that meets every requirement. One that is unstable, or whose figures are too rough to tell, does not
/// count. If none is found, the error is an [`Error::Computation`] that says how near the search came.
///
/// ```
/// use gluepoll::ParameterOptions;
///
/// let question = ParameterOptions::maximize("load").free("load", 0.1, 0.99).require("mean_wait<=10");
/// let optimum = gluepoll::optimize_parameters(&gluepoll::example("switch")?, &question)?;
/// assert!(optimum.requirements.iter().any(|own| own.is_binding && own.value > 9.9999));
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn optimize_parameters(model: &Model, options: &ParameterOptions) -> Result<ParameterOptimum> {
    let mut judge: Judge = judge_for(model, options)?;
    let rough: Found = search(&judge);
    let Found { best, converged, edge } = refined(&mut judge, rough, options);
    if !best.is_feasible() {
        return Err(why_infeasible(&judge, &best));
    }
    let (design, solution): (Model, Solution) = judge.solve(std::slice::from_ref(&best.values)).swap_remove(0)?;
    let (value, error) = judge.goal_of(&best.values, &solution)?;
    let requirement = |(bound, margin): (&Bound, &f64)| {
        let Verdict { value, error, is_at_most, .. } = Verdict::on(bound, &solution)?;
        let is_certain: bool = is_at_most || bound.holds_for(value - error) && bound.holds_for(value + error);
        let is_binding: bool = *margin < judge.care.binding;
        let text: String = bound.text.clone();
        Ok(Requirement { text, column: bound.column, value, error, is_binding, is_certain, is_at_most })
    };
    let parameters = judge.free.iter().zip(best.values.iter().copied());
    let figures = judge.goal.columns().chain(judge.bounds.iter().map(|bound| bound.column));
    let of_losses = figures.filter(|column| matches!(column.metric, Metric::Loss | Metric::Throughput));
    let minded: Vec<usize> = of_losses.map(|column| column.station).collect();
    let rising: Option<Warning> = rising_loss(model, &design, &minded, &options.solver);
    let of_solution = solution.warnings.iter().filter(|own| !matches!(own, Warning::LeftOut { .. })).cloned();
    Ok(ParameterOptimum {
        parameters: parameters.clone().map(|(free, value)| (free.path, value)).collect(),
        at_ends: parameters.filter(|(free, value)| free.is_at_end(*value)).map(|(free, _)| free.path).collect(),
        goal: options.goal.trim().to_owned(),
        is_maximum: options.is_maximum,
        is_weighted_sum: judge.goal.is_weighted_sum(),
        requirements: judge.bounds.iter().zip(&best.figures?.margins).map(requirement).collect::<Result<_>>()?,
        warnings: of_solution.chain(edge).chain(rising).collect(),
        trials: judge.trials.get(),
        model: design,
        value,
        error,
        converged,
    })
}

/// The outcome of a search.
struct Found {
    best: Trial,
    converged: bool,
    edge: Option<Warning>,
}

fn search(judge: &Judge) -> Found {
    let (best, converged): (Trial, bool) = match judge.free.len() {
        1 => (Line::along(judge, &[0.0], 0).search(), true),
        _ => space::search(judge),
    };
    if !best.is_feasible() {
        return Found { best, converged, edge: None };
    }
    Found { edge: edge_near(judge, &best), best: rounded(judge, best), converged }
}

/// Tails make a search rough. Where they did not hold it back, the finer search without them counts, if its design meets them too.
fn refined(judge: &mut Judge, rough: Found, options: &ParameterOptions) -> Found {
    let Some(finer) = judge.without_idle_tails(&rough.best, options) else { return rough };
    let found: Found = search(&finer);
    judge.trials.update(|trials| trials + finer.trials.get());
    let best: Trial = judge.try_values(vec![found.best.values]).swap_remove(0);
    if !best.is_feasible() || rough.best.clearly_beats(&best, judge.care.gain) {
        return rough;
    }
    judge.care = finer.care;
    Found { best, ..found }
}

fn judge_for<'a>(model: &'a Model, options: &ParameterOptions) -> Result<Judge<'a>> {
    model.check_has_formulas(crate::Remedy::Simulate)?;
    let mut free: Vec<Free> = Vec::new();
    for (path, low, high) in options.free.iter().cloned() {
        let next = Free::new(model, &path, low, high)?;
        if let Some(earlier) = free.iter().find(|earlier| earlier.path.conflicts_with(&next.path)) {
            return Err(Error::Request(format!(
                "{} and {} free the same thing twice; keep one",
                earlier.path, next.path
            )));
        }
        free.push(next);
    }
    if free.is_empty() {
        return Err(nothing_to_optimise("no parameter is free"));
    }
    for station in &options.stations {
        model.station_number(station)?;
    }
    let goal = Goal::new(&options.goal, model, &free, &options.stations)?;
    let mut bounds: Vec<Bound> = Vec::new();
    for text in &options.requirements {
        bounds.extend(Bound::parse(text, model, &options.stations)?);
    }
    Ok(Judge::new(model, free, goal, bounds, options))
}

/// The design in the fewest digits that are about as good, so that the values shown are those that meet the requirements.
fn rounded(judge: &Judge, best: Trial) -> Trial {
    for digits in judge.care.digits..=MOST_DIGITS {
        // To the nearest, down and up.
        for lean in [0.0, -0.5, 0.5] {
            let round = |(free, &value): (&Free, &f64)| {
                let last_digit: f64 = 10_f64.powf(value.log10().floor() + 1.0 - digits as f64);
                free.clamp(Number::Float(value + lean * last_digit).rounded(digits).to_f64())
            };
            let trial: Trial =
                judge.try_values(vec![judge.free.iter().zip(&best.values).map(round).collect()]).swap_remove(0);
            if !best.clearly_beats(&trial, judge.care.gain) {
                return trial;
            }
        }
    }
    best
}

/// A warning if what stopped the search is a design without figures.
fn edge_near(judge: &Judge, best: &Trial) -> Option<Warning> {
    let places: Vec<f64> = judge.places_of(best);
    let distance: f64 = EDGE * judge.care.resolution;
    let moved = |parameter: usize| [-distance, distance].map(|distance| shifted(&places, parameter, distance));
    let near: Vec<Trial> = judge.try_places((0..places.len()).flat_map(moved).collect());
    let reason: Error = near.into_iter().find_map(|trial| trial.figures.err())?;
    Some(Warning::DesignAtEdge { reason: reason.to_string() })
}

fn why_infeasible(judge: &Judge, nearest: &Trial) -> Error {
    let setting =
        |(free, &value): (&Free, &f64)| format!("{}={}", free.path, Number::Float(value).rounded(judge.care.digits));
    let settings: String = Vec::from_iter(judge.free.iter().zip(&nearest.values).map(setting)).join(", ");
    let solved =
        nearest.figures.clone().and_then(|_| judge.solve(std::slice::from_ref(&nearest.values)).swap_remove(0));
    let (model, solution): (Model, Solution) = match solved {
        Ok(solved) => solved,
        Err(cause @ (Error::Unstable { .. } | Error::InfiniteMoment { .. } | Error::Computation(_))) => {
            return Error::Computation(format!("no design that was tried could be solved; at {settings}: {cause}"));
        }
        Err(bad_input) => return bad_input,
    };
    let failure = |bound: &Bound| {
        let verdict: Verdict = Verdict::on(bound, &solution).ok().filter(|verdict| !verdict.holds)?;
        let at_most = Number::Float(verdict.value);
        let value: &Number = bound.column.value(&solution).unwrap_or(&at_most);
        let doubt: &str = if verdict.is_at_most { "at most " } else { "" };
        // Enough digits to see that it fails.
        let mut roundings = (judge.care.digits..=MOST_DIGITS).map(|digits| value.rounded(digits));
        let shown = roundings.find(|own| own.to_f64() == 0.0 || !bound.holds_for(own.to_f64()));
        let shown: String = shown.map_or_else(|| value.to_string(), |own| own.to_string());
        let station: Option<usize> = bound.column.station.checked_sub(1);
        let place: String = station.map_or(String::new(), |index| format!(" at {}", model.label(index)));
        Some(format!("{} fails{place} with {doubt}{shown}", quote(&bound.text)))
    };
    let mut failures: Vec<String> = judge.bounds.iter().filter_map(failure).collect();
    if failures.len() > NAMED_FAILURES {
        let more: usize = failures.drain(NAMED_FAILURES..).count();
        failures.push(format!("{more} more"));
    }
    Error::Computation(format!(
        "no design was found that meets the requirements; the nearest has {settings}, where {}",
        failures.join(", and ")
    ))
}
