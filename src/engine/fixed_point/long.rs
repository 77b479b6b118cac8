//! The embedded series in long floats. Residuals are long; corrections come from `f64` when they can.

use gluepoll_codegen::layout;

use super::corrector::Corrector;
use super::float::FloatState;
use super::refinement::{SHORTCUT_PROGRESS, Shortcut};
use crate::arithmetic::{DOUBLE, Double, Extended};
use crate::engine::tables::{Inputs, Lap, Runner, State, Step, Weigher};
use crate::error::{Error, Result};
use crate::request::Task;
use crate::request::cost::RESTART;

/// The memory that a long Krylov basis may take, which sets the restart length of the last resort.
const BASIS_BYTES: usize = 1 << 30;
/// Shorter cycles of GMRES stall, and in longer ones the orthogonalisation outweighs the laps.
const RESTARTS: std::ops::RangeInclusive<usize> = 20..=1000;
/// The residual that an `f64` solve leaves, in roundings of x: about the count of one lap.
const SHADOW_ROUNDINGS: f64 = 100.0;
/// The least r, beside the largest, that leaves 10²⁸ of room above underflow for its corrections.
const LEAST_INFLOW: f64 = 1e-280;

/// The embedded series between its runner and a first-order bound on its relative error.
type Solved<A, V> = (Runner<A>, State<V>, V);

/// Solves the embedded series.
pub(crate) fn long_state<A: Extended>(
    runner: Runner<A>,
    inputs: &Inputs<A::Value>,
    task: &Task,
) -> Result<Solved<A, A::Value>> {
    let (ar, monomials) = (runner.ar, runner.monomials.clone());
    let vector_bytes: usize = monomials.block(task.degree).len() * (size_of::<A::Value>() + ar.precision() / 8);
    let restart = (BASIS_BYTES / vector_bytes).clamp(*RESTARTS.start(), *RESTARTS.end());
    let in_doubles =
        Runner::native(DOUBLE, monomials, task, task.kernels.map(|set| set.portable)).counting_on(runner.meter.clone());
    // A round by the shortcut gains at least 13 bits, and a few more rounds may be lost to restarts.
    let mut float = FloatState::new(runner, task, restart, 20 + ar.precision() / 10);
    Weigher::fill_in_parallel(&float.runner, inputs, &mut float.state.weights);
    float.set_shortcut(Shadow::new(ar, in_doubles, task.visits()));
    let error: A::Value =
        if task.itinerary.is_heavy_traffic() { float.solve_heavy_traffic(inputs)? } else { float.solve(inputs) };
    match float.infinite_degree {
        Some(degree) => Err(Error::infinite_at(degree)),
        None => Ok((float.runner, float.state, error)),
    }
}

/// The same system in `f64`, with r shifted into its range.
struct Shadow<A> {
    long: A,
    runner: Runner<Double>,
    lap: Lap<Double>,
    corrector: Corrector<Double>,
    steps: Vec<Step<f64>>,
    /// The power of two by which r was divided.
    shift: isize,
    /// The factor by which one solve can cut a residual.
    reduction: f64,
}

/// `values` divided by the power of two that brings the largest to about 1, and that power.
fn normalised<A: Extended>(values: &[A::Value]) -> (Vec<f64>, isize) {
    let shift: isize = values.iter().filter_map(A::exponent).max().unwrap_or(0);
    (values.iter().map(|value| A::to_double(value, -shift)).collect(), shift)
}

impl<A> Shadow<A> {
    fn new(long: A, runner: Runner<Double>, visits: usize) -> Self {
        let steps: Vec<Step<f64>> = vec![Step::new(&runner); visits];
        Self {
            long,
            lap: Lap::new(&runner),
            corrector: Corrector::new(&runner, RESTART),
            runner,
            steps,
            shift: 0,
            reduction: 1.0,
        }
    }
}

impl<A: Extended> Shortcut<A::Value> for Shadow<A> {
    fn prepare(&mut self, steps: &[Step<A::Value>], degree: usize, inflow: &[A::Value], slack: &A::Value) -> bool {
        // Only the weights that keep the degree are used, and those have no unit of time.
        for (rounded, long) in self.steps.iter_mut().zip(steps) {
            rounded.kind = long.kind;
            rounded.permutation.clone_from(&long.permutation);
            for from in 0..=degree {
                for at in (0..=from).map(|to| layout::step(from, from, to)) {
                    rounded.weights[at] = A::to_double(&long.weights[at], 0);
                }
            }
        }
        let (rounded, shift) = normalised::<A>(inflow);
        let gains = self.corrector.prepare(&self.runner, &self.steps, degree, &rounded, &A::to_double(slack, 0));
        (self.shift, self.reduction) = (shift, SHADOW_ROUNDINGS * f64::EPSILON * gains.staying * gains.traffic);
        self.reduction < SHORTCUT_PROGRESS
            && rounded.iter().zip(inflow).all(|(rounded, long)| *rounded > LEAST_INFLOW || A::exponent(long).is_none())
    }

    fn correct(&mut self, degree: usize, residual: &[A::Value], x: &mut [A::Value]) {
        let (residual, shift) = normalised::<A>(residual);
        let tolerance: f64 = self.reduction * residual.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let correction: &[f64] =
            self.corrector.correction(&mut self.runner, &mut self.lap, &self.steps, degree, &residual, &tolerance);
        for (x, &correction) in x.iter_mut().zip(correction) {
            *x = self.long.add(x, &self.long.scaled(correction, self.shift + shift));
        }
    }
}
