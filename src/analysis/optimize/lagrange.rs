//! The paper's optimum (section 4.4): deterministic glue, the approximate waits, and a fixed total.

use argmin::core::{CostFunction, Executor, State, TerminationReason};
use argmin::solver::brent::BrentRoot;

use super::cost::Problem;
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Result};

/// The share of an equal split that stands in for a length of 0.
const NEGLIGIBLE_SHARE: f64 = 1e-12;

struct Function<F>(F);

impl<F: Fn(f64) -> Result<f64>> CostFunction for Function<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, argmin::core::Error> {
        Ok(Some(self.0(*x)?).filter(|value| value.is_finite()).ok_or_else(not_found)?)
    }
}

fn not_found() -> Error {
    Error::Computation("the Lagrange multiplier could not be found".to_owned())
}

/// Where a falling `function` crosses 0, or the end of the interval that comes nearest.
fn root(low: f64, high: f64, function: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    if function(low)? <= 0.0 {
        return Ok(low);
    }
    if function(high)? >= 0.0 {
        return Ok(high);
    }
    let search =
        Executor::new(Function(function), BrentRoot::new(low, high, 1e-14)).configure(|state| state.max_iters(300));
    let state = search.run().map_err(|_| not_found())?.state;
    let has_converged: bool = state.get_termination_reason() == Some(&TerminationReason::SolverConverged);
    state.get_param().copied().filter(|x| has_converged && x.is_finite()).ok_or_else(not_found)
}

/// The lengths with sum `total` at which every station's marginal gain is one multiplier. The gain of
/// a longer glue g is −f(g) = c (p / (1 − p) + νp (E[C] − g) / (1 − p)²), with p = e^(−νg). It is
/// taken in logarithms, since p underflows. A station with nothing to gain gets a negligible length.
pub(super) fn allocate(problem: &Problem, total: f64) -> Result<Vec<f64>> {
    let cycle: f64 = (problem.model.mean_switchovers() + total) / DOUBLE.rational(&problem.model.slack());
    let log_gain = |index: usize, glue: f64| -> Option<f64> {
        let (weight, rate) = (problem.model.stations[index].weight.rounded, problem.model.rates[index].retrial_rate?);
        let sticks: f64 = -(-rate * glue).exp_m1();
        (weight > 0.0)
            .then(|| weight.ln() - rate * glue - 2.0 * sticks.ln() + (sticks + rate * (cycle - glue).max(0.0)).ln())
    };
    let gaining: Vec<usize> =
        problem.variables.iter().copied().filter(|&index| log_gain(index, total).is_some()).collect();
    let share = total / problem.variables.len() as f64;
    if gaining.is_empty() {
        return Ok(vec![share; problem.variables.len()]);
    }
    let length = |index: usize, multiplier: f64| -> Result<f64> {
        if log_gain(index, total).is_none() {
            return Ok(share * NEGLIGIBLE_SHARE);
        }
        let excess = |log_glue: f64| Ok(log_gain(index, log_glue.exp()).unwrap_or(multiplier) - multiplier);
        Ok(root(total.ln() - 200.0, total.ln(), excess)?.exp())
    };
    let lengths = |multiplier: f64| {
        problem.variables.iter().map(|&index| length(index, multiplier)).collect::<Result<Vec<f64>>>()
    };
    let highest_gain = |glue: f64| gaining.iter().filter_map(|&index| log_gain(index, glue)).fold(f64::MIN, f64::max);
    let excess = |multiplier: f64| Ok(lengths(multiplier)?.iter().sum::<f64>() - total);
    lengths(root(highest_gain(total), highest_gain(total / gaining.len() as f64), excess)?)
}

/// The paper's optimum at the best of a wide range of totals, a factor 2 apart.
pub(super) fn allocate_best_total(problem: &Problem) -> Result<Vec<f64>> {
    let retrial_times: f64 = problem.model.rates.iter().filter_map(|rates| rates.retrial_rate).map(f64::recip).sum();
    if retrial_times == 0.0 {
        return Ok(problem.current_glue());
    }
    let mut evaluator = problem.approximate_evaluator();
    let mut best: (f64, Vec<f64>) = (f64::INFINITY, problem.current_glue());
    for doublings in -20..=6 {
        let glue: Vec<f64> = allocate(problem, retrial_times * 2_f64.powi(doublings))?;
        let cost: f64 = evaluator.cost(&glue)?;
        if cost < best.0 {
            best = (cost, glue);
        }
    }
    Ok(best.1)
}
