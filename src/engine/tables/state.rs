//! The series at the glue starts.

use gluepoll_codegen::layout::triangle_len;

use super::runner::Runner;
use super::weights::Weights;
use crate::kernel::Arithmetic;
use crate::request::Task;

/// The solved model at its embedded epochs.
#[derive(Clone, Debug)]
pub(crate) struct State<V> {
    pub weights: Weights<V>,
    /// For each visit, the series at the start of its glue period, as its station sees it. All are the true
    /// series times one constant. Of the top degree, figures need only the terms that contain the
    /// station's own variable, and only those are kept unless the task says otherwise.
    pub series: Vec<Vec<V>>,
    /// For each visit, the coefficient of vᵐ θᶜ in F + θH at `triangle(m, m + c)`, for c ≥ 1. It is empty
    /// without waiting times, and means nothing at a station without retrials.
    pub ages: Vec<Vec<V>>,
}

impl<V: Clone> State<V> {
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>, task: &Task) -> Self {
        Self {
            weights: Weights::new(runner, &task.itinerary),
            series: empty_series(runner, task),
            ages: empty_ages(runner, task),
        }
    }
}

pub(crate) fn empty_series<A: Arithmetic>(runner: &Runner<A>, task: &Task) -> Vec<Vec<A::Value>> {
    let top: usize = runner.degree;
    let kept = runner.monomials.block(if task.keeps_everything { top } else { top - 1 }).len();
    vec![runner.zeros(runner.monomials.block(top).start + kept); task.visits()]
}

pub(crate) fn empty_ages<A: Arithmetic>(runner: &Runner<A>, task: &Task) -> Vec<Vec<A::Value>> {
    if task.wait_order == 0 { Vec::new() } else { vec![runner.zeros(triangle_len(task.wait_order + 2)); task.visits()] }
}

/// Without any switchover, the series are 1 + εF̃ and hold F̃. Each step then adds Λ, and nothing else comes of the constant
/// term. These are those sources of degree 1, with `epsilon(visit)` for ε. Any other model has none.
pub(crate) fn vanishing_sources<A: Arithmetic>(
    runner: &Runner<A>,
    task: &Task,
    epsilon: impl Fn(usize) -> A::Value,
) -> Vec<Vec<A::Value>> {
    let visits: usize = if task.itinerary.has_no_idle_time() { task.visits() } else { 0 };
    (0..visits).map(|visit| vec![epsilon(visit); runner.monomials.block(1).end]).collect()
}
