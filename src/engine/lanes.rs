//! The engine in `f64`, on one model or on a register of them.

use super::fixed_point::FloatState;
use super::observe::{Observed, Observer};
use super::tables::Inputs;
use super::tables::Weigher;
use super::tables::{Runner, monomials_of};
use crate::InstructionSet;
use crate::arithmetic::float::{Lanes, MODERATE, Single};
use crate::arithmetic::instruction_set::{Vector, WideVector};
use crate::arithmetic::packed::Packed;
use crate::arithmetic::{DOUBLE, instruction_set};
use crate::kernel::Finder;

use crate::request::Task;
use crate::request::cost::RESTART;

/// Restarts of GMRES before `f64` gives up, and long floats take over.
pub(super) const MAX_ROUNDS: usize = 12;

/// From [`Inputs`] to [`Observed`], one model to a lane, in an instruction set chosen at run time.
pub(crate) trait LaneEngine: Send {
    fn load(&mut self, lane: usize, inputs: &Inputs<f64>);
    fn run(&mut self);
    /// Copies out one lane. Its error is infinite if underflow or overflow may have touched its state.
    fn read(&self, lane: usize, out: &mut Observed<f64>);
}

/// How many models the engine of [`lane_engine`] solves at once.
pub(crate) fn lane_count(task: &Task, packed: bool) -> usize {
    match task.instruction_set {
        InstructionSet::Avx512 if packed => WideVector::COUNT,
        InstructionSet::Avx2 | InstructionSet::Neon if packed => Vector::COUNT,
        InstructionSet::Portable | InstructionSet::Neon | InstructionSet::Avx2 | InstructionSet::Avx512 => 1,
    }
}

/// An engine for the instruction set of `task`, with several lanes if `packed` and the set has them.
pub(crate) fn lane_engine(task: &Task, packed: bool) -> Box<dyn LaneEngine> {
    let kernels = task.kernels;
    match (task.instruction_set, instruction_set::detect(), packed) {
        (InstructionSet::Portable, ..) | (_, (None, _), _) => boxed(DOUBLE, kernels.map(|set| set.portable), task),
        (InstructionSet::Avx512, (_, Some(simd)), true) => {
            boxed(Packed::new(simd), kernels.map(|set| set.wide_vector), task)
        }
        (_, (Some(simd), _), true) => boxed(Packed::new(simd), kernels.map(|set| set.vector), task),
        (_, (Some(simd), _), false) => boxed(Single(simd), kernels.map(|set| set.fused), task),
    }
}

fn boxed<A: Lanes + Send>(ar: A, finder: Option<Finder<A>>, task: &Task) -> Box<dyn LaneEngine> {
    let runner = Runner::native(ar, monomials_of(task), task, finder);
    Box::new(RegisterEngine {
        inputs: Inputs::for_task(task, runner.ar.zero()),
        observed: Observed::new(task, runner.ar.zero()),
        observer: Observer::new(&runner, task),
        weigher: Weigher::new(&runner),
        float: FloatState::new(runner, task, RESTART, MAX_ROUNDS),
    })
}

struct RegisterEngine<A: Lanes> {
    inputs: Inputs<A::Value>,
    weigher: Weigher<A>,
    float: FloatState<A>,
    observer: Observer<A>,
    observed: Observed<A::Value>,
}

impl<A: Lanes + Send> LaneEngine for RegisterEngine<A> {
    fn load(&mut self, lane: usize, inputs: &Inputs<f64>) {
        for (register, &value) in self.inputs.values.iter_mut().zip(&inputs.values) {
            A::set_lane(register, lane, value);
        }
    }

    fn run(&mut self) {
        self.weigher.fill(&mut self.float.runner, &self.inputs, &mut self.float.state.weights);
        let error: A::Value = self.float.solve(&self.inputs);
        let FloatState { runner, state, .. } = &mut self.float;
        let roundoff: A::Value = runner.ar.roundoff();
        self.observer.observe(runner, &self.inputs, state, [&error, &roundoff], &mut self.observed);
    }

    fn read(&self, lane: usize, out: &mut Observed<f64>) {
        let in_lane = |register: &A::Value| A::lane(register, lane);
        out.convert_from(&self.observed, in_lane);
        if !(0.0..MODERATE).contains(&in_lane(self.float.extent())) {
            out.error = f64::INFINITY;
        }
    }
}
