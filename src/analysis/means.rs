//! The mean waits, whose weighted sum the searches minimise.

use num_traits::Zero;

use crate::error::{Error, Result};
use crate::request::{Task, Wanted};
use crate::solve::solve_once;
use crate::{Model, Options, Solution};

pub(super) fn check_has_weight(model: &Model) -> Result<()> {
    if model.stations.iter().all(|station| station.weight.exact.is_zero()) {
        return Err(nothing_to_optimise("every weight is 0"));
    }
    Ok(())
}

pub(super) fn nothing_to_optimise(reason: &str) -> Error {
    Error::Request(format!("there is nothing to optimise: {reason}"))
}

/// It reports no progress of its own, since a search counts whole designs.
pub(super) fn task_for_means(model: &Model, options: &Options) -> Result<Task> {
    let options = Options { order: 1, marginals: true, progress: options.progress.muted(), ..options.clone() };
    Task::new(&model.itinerary, &options, Wanted { throughput_and_loss: true, ..Wanted::default() })
}

pub(super) fn solve_means(model: &Model, options: &Options) -> Result<Solution> {
    let task: Task = task_for_means(model, options)?;
    task.check_model(model)?;
    solve_once(model, &task)
}

pub(super) fn mean_waits(solution: &Solution) -> impl Iterator<Item = f64> {
    solution.stations.iter().map(|station| station.mean_wait.to_f64())
}
