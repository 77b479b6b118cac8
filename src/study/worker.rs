//! One thread's solver for groups of models.

use std::sync::{Mutex, PoisonError};

use crate::error::Result;
use crate::model::Rates;
use crate::request::Task;
use crate::solve::{F64Pipeline, MAX_LANES, Outcome, fits_lanes, runs_in_f64, solve_once, solve_slowly};
use crate::{Model, Solution};

/// The estimated work of one thread's share: long enough to hide the hand-over, and short enough
/// for rows to stream.
const CHUNK_WORK: f64 = 3e7;

/// How many models a thread takes at a time.
pub(super) fn chunk_len(task: &Task) -> usize {
    if !runs_in_f64(task) || !fits_lanes(task) {
        return 1;
    }
    MAX_LANES * ((CHUNK_WORK / task.float_cost().work) as usize / MAX_LANES).clamp(1, 4)
}

/// What the `f64` engine needs of a model: its shapes, and rates within `roundings` of the true ones.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub model: &'a Model,
    pub rates: &'a [Rates<f64>],
    pub roundings: f64,
}

impl<'a> Job<'a> {
    /// The job of a model, unless it has an error to report, or needs another task.
    pub fn of(model: &'a Model, task: &Task) -> Option<Self> {
        let fits: bool = model.itinerary == task.itinerary && task.check_model(model).is_ok();
        fits.then_some(Self { model, rates: &model.rates, roundings: 1.0 })
    }
}

pub(crate) struct Worker {
    float: Option<F64Pipeline>,
    solution: Solution,
}

impl Worker {
    pub fn new(task: &Task) -> Self {
        Self { float: F64Pipeline::new(task, fits_lanes(task)), solution: Solution::default() }
    }

    pub fn lanes(&self) -> usize {
        self.float.as_ref().map_or(1, F64Pipeline::lanes)
    }

    /// Solves `job(0)` to `job(count − 1)` together, for `count` up to [`Worker::lanes`]. `take` gets
    /// each solution in turn, or `None` where `f64` did worse than `least`.
    pub fn solve<'a>(
        &mut self,
        task: &Task,
        count: usize,
        least: Outcome,
        job: impl Fn(usize) -> Option<Job<'a>>,
        mut take: impl FnMut(usize, Option<&Solution>),
    ) {
        let Some(float) = &mut self.float else { return (0..count).for_each(|lane| take(lane, None)) };
        let loaded: [Option<Job>; MAX_LANES] = std::array::from_fn(|lane| {
            (lane < count)
                .then(|| job(lane))
                .flatten()
                .filter(|job| float.load(lane, task, job.model, job.rates, job.roundings))
        });
        float.run();
        for (lane, job) in loaded[..count].iter().enumerate() {
            let is_solved =
                job.is_some_and(|job| float.finish(lane, task, job.model, job.rates, &mut self.solution) >= least);
            take(lane, is_solved.then_some(&self.solution));
        }
    }
}

/// The error of a model that the lanes left, or its solution in a higher precision.
pub(super) fn solve_alone(model: &Model, task: &Task) -> Result<Solution> {
    if model.itinerary != task.itinerary {
        // A point of a sweep has, say, lost its last switchover, or gained its first drop.
        let task: Task = task.for_itinerary(&model.itinerary)?;
        task.check_model(model)?;
        return solve_once(model, &task);
    }
    task.check_model(model)?;
    solve_slowly(model, task)
}

/// A task with the idle workers that were prepared for it.
pub(super) struct Crew {
    pub task: Task,
    idle: Mutex<Vec<Worker>>,
}

impl Crew {
    /// Progress within one model is not reported: a study counts whole models.
    pub fn new(mut task: Task) -> Self {
        task.options.progress = task.options.progress.muted();
        Self { task, idle: Mutex::default() }
    }

    pub fn with_worker<R>(&self, work: impl FnOnce(&mut Worker) -> R) -> R {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare: Option<Worker> = idle().pop();
        let mut worker: Worker = spare.unwrap_or_else(|| Worker::new(&self.task));
        let result: R = work(&mut worker);
        idle().push(worker);
        result
    }
}
