//! The embedded series in long floats. Residuals are long; corrections come from `f64` when they can.

use gluepoll_codegen::layout;

use super::corrector::Corrector;
use super::embedded::{Embedded, Shortcut};
use super::inputs::Inputs;
use super::lap::{Lap, State};
use super::runner::{Runner, monomials_of};
use super::weights::Weigher;
use crate::arithmetic::{DOUBLE, Double, Long, LongFloats, Real, Scalar};
use crate::cost::RESTART;
use crate::task::Task;

/// The memory that a long Krylov basis may take, which sets the restart length of the last resort.
const BASIS_BYTES: usize = 1 << 30;

/// Solves the embedded series, and returns it with a first-order bound on its relative error.
pub(crate) fn long_state(
    ar: LongFloats,
    inputs: &Inputs<Long>,
    task: &Task,
) -> (Runner<LongFloats>, State<Long>, Long) {
    let monomials = monomials_of(task);
    let vector_bytes: usize = monomials.block(task.degree).len() * (size_of::<Long>() + ar.precision() / 8);
    let restart: usize = (BASIS_BYTES / vector_bytes).clamp(20, 1000);
    let mut shadow =
        Shadow::new(ar, Runner::native(DOUBLE, monomials.clone(), task.degree, task.kernels.map(|set| set.portable)));
    let mut embedded =
        Embedded::new(Runner::replaying(ar, monomials, task), task.keeps_everything, restart, 20 + ar.precision() / 10);
    Weigher::new(&embedded.runner).fill_in_parallel(&embedded.runner, inputs, &mut embedded.state.weights);
    let error: Long = embedded.solve(inputs, Some(&mut shadow), &task.options.progress);
    (embedded.runner, embedded.state, error)
}

/// The same system in `f64`, with r shifted into its range.
struct Shadow {
    long: LongFloats,
    runner: Runner<Double>,
    lap: Lap<Double>,
    corrector: Corrector<Double>,
    step_weights: Vec<Vec<f64>>,
    /// The power of two by which r was divided.
    shift: isize,
    /// The factor by which one solve can cut a defect.
    reduction: f64,
}

/// `values` divided by the power of two that brings the largest to about 1, and that power.
fn normalised(values: &[Long]) -> (Vec<f64>, isize) {
    let shift: isize = values.iter().filter_map(LongFloats::exponent).max().unwrap_or(0);
    (values.iter().map(|value| LongFloats::shifted(value, -shift).to_f64().value()).collect(), shift)
}

impl Shadow {
    fn new(long: LongFloats, runner: Runner<Double>) -> Self {
        let step_weights: Vec<Vec<f64>> = vec![runner.zeros(layout::step_len(runner.degree + 1)); runner.stations()];
        Self {
            long,
            lap: Lap::new(&runner),
            corrector: Corrector::new(&runner, RESTART),
            runner,
            step_weights,
            shift: 0,
            reduction: 1.0,
        }
    }
}

impl Shortcut<Long> for Shadow {
    fn prepare(&mut self, step_weights: &[Vec<Long>], degree: usize, inflow: &[Long], slack: &Long) -> bool {
        // Only the weights that keep the degree are used, and those have no unit of time.
        for (rounded, long) in self.step_weights.iter_mut().zip(step_weights) {
            for from in 0..=degree {
                for at in (0..=from).map(|to| layout::step(from, from, to)) {
                    rounded[at] = self.long.approximate(&long[at]);
                }
            }
        }
        let (rounded, shift) = normalised(inflow);
        let amplification: f64 =
            self.corrector.prepare(&self.runner, &self.step_weights, degree, &rounded, &self.long.approximate(slack));
        (self.shift, self.reduction) = (shift, 100.0 * f64::EPSILON * amplification);
        self.reduction < 1e-4
            && rounded.iter().zip(inflow).all(|(rounded, long)| *rounded > 1e-280 || self.long.is_zero(long))
    }

    fn correct(&mut self, degree: usize, defect: &[Long], x: &mut [Long]) {
        let (defect, shift) = normalised(defect);
        let tolerance: f64 = self.reduction * defect.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let correction: &[f64] =
            self.corrector.correction(&mut self.runner, &mut self.lap, &self.step_weights, degree, &defect, &tolerance);
        for (x, &correction) in x.iter_mut().zip(correction) {
            *x += LongFloats::shifted(&self.long.float(correction), self.shift + shift);
        }
    }
}
