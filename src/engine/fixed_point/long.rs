//! The embedded series in long floats. Residuals are long; corrections come from `f64` when they can.

use gluepoll_codegen::layout;

use super::corrector::Corrector;
use super::float::FloatState;
use super::refinement::{SHORTCUT_PROGRESS, Shortcut};
use crate::arithmetic::{DOUBLE, Double, Long, LongFloats, Real, Scalar};
use crate::engine::tables::Inputs;
use crate::engine::tables::Step;
use crate::engine::tables::Weigher;
use crate::engine::tables::{Lap, State};
use crate::engine::tables::{Runner, monomials_of};
use crate::request::Task;
use crate::request::cost::RESTART;

/// The memory that a long Krylov basis may take, which sets the restart length of the last resort.
const BASIS_BYTES: usize = 1 << 30;
/// Shorter cycles of GMRES stall, and in longer ones the orthogonalisation outweighs the laps.
const RESTARTS: std::ops::RangeInclusive<usize> = 20..=1000;
/// The defect that an `f64` solve leaves, in roundings of x: about the count of one lap.
const SHADOW_ROUNDINGS: f64 = 100.0;
/// The least r, beside the largest, that leaves 10²⁸ of room above underflow for its corrections.
const LEAST_INFLOW: f64 = 1e-280;

/// Solves the embedded series, and returns it with a first-order bound on its relative error.
pub(crate) fn long_state(
    ar: LongFloats,
    inputs: &Inputs<Long>,
    task: &Task,
) -> (Runner<LongFloats>, State<Long>, Long) {
    let monomials = monomials_of(task);
    let vector_bytes: usize = monomials.block(task.degree).len() * (size_of::<Long>() + ar.precision() / 8);
    let restart = (BASIS_BYTES / vector_bytes).clamp(*RESTARTS.start(), *RESTARTS.end());
    let shadow = Shadow::new(ar, Runner::native(DOUBLE, monomials.clone(), task, task.kernels.map(|set| set.portable)));
    // A round by the shortcut gains at least 13 bits, and a few more rounds may be lost to restarts.
    let max_rounds = 20 + ar.precision() / 10;
    let mut float = FloatState::new(Runner::replaying(ar, monomials, task), task, restart, max_rounds);
    Weigher::fill_in_parallel(&float.runner, inputs, &mut float.state.weights);
    float.set_shortcut(shadow);
    let error: Long = float.solve(inputs, &task.options.progress);
    (float.runner, float.state, error)
}

/// The same system in `f64`, with r shifted into its range.
struct Shadow {
    long: LongFloats,
    runner: Runner<Double>,
    lap: Lap<Double>,
    corrector: Corrector<Double>,
    steps: Vec<Step<f64>>,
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
        let steps: Vec<Step<f64>> = vec![Step::new(&runner); runner.stations()];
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

impl Shortcut<Long> for Shadow {
    fn prepare(&mut self, steps: &[Step<Long>], degree: usize, inflow: &[Long], slack: &Long) -> bool {
        // Only the weights that keep the degree are used, and those have no unit of time.
        for (rounded, long) in self.steps.iter_mut().zip(steps) {
            rounded.kind = long.kind;
            for from in 0..=degree {
                for at in (0..=from).map(|to| layout::step(from, from, to)) {
                    rounded.weights[at] = self.long.approximate(&long.weights[at]);
                }
            }
        }
        let (rounded, shift) = normalised(inflow);
        let amplification: f64 =
            self.corrector.prepare(&self.runner, &self.steps, degree, &rounded, &self.long.approximate(slack));
        (self.shift, self.reduction) = (shift, SHADOW_ROUNDINGS * f64::EPSILON * amplification);
        self.reduction < SHORTCUT_PROGRESS
            && rounded.iter().zip(inflow).all(|(rounded, long)| *rounded > LEAST_INFLOW || self.long.is_zero(long))
    }

    fn correct(&mut self, degree: usize, defect: &[Long], x: &mut [Long]) {
        let (defect, shift) = normalised(defect);
        let tolerance: f64 = self.reduction * defect.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let correction: &[f64] =
            self.corrector.correction(&mut self.runner, &mut self.lap, &self.steps, degree, &defect, &tolerance);
        for (x, &correction) in x.iter_mut().zip(correction) {
            *x += LongFloats::shifted(&self.long.float(correction), self.shift + shift);
        }
    }
}
