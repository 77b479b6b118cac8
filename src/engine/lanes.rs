//! The engine in `f64`, on one model or on a register of them.

use super::embedded::Embedded;
use super::inputs::Inputs;
use super::observe::{Observed, Observer};
use super::runner::{Runner, monomials_of};
use super::weights::Weigher;
use crate::InstructionSet;
use crate::arithmetic::float::{Lanes, MODERATE, Single};
use crate::arithmetic::packed::Packed;
use crate::arithmetic::{DOUBLE, instruction_set};
use crate::cost::RESTART;
use crate::kernel::Finder;
use crate::options::Reporter;
use crate::task::Task;

/// Restarts of GMRES before `f64` gives up, and long floats take over.
const MAX_ROUNDS: usize = 12;

/// An engine whose instruction set was chosen at run time.
pub(crate) trait FloatEngine: Send {
    /// How many models it solves at once.
    fn lanes(&self) -> usize;
    fn load(&mut self, lane: usize, inputs: &Inputs<f64>);
    fn run(&mut self, progress: &Reporter);
    /// Copies out one lane. Its error is infinite if underflow or overflow may have touched its state.
    fn read(&self, lane: usize, out: &mut Observed<f64>);
}

/// An engine for the instruction set of `task`, with several lanes if `packed` and the set has them.
pub(crate) fn float_engine(task: &Task, packed: bool) -> Box<dyn FloatEngine> {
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

fn boxed<A: Lanes + Send + 'static>(ar: A, finder: Option<Finder<A>>, task: &Task) -> Box<dyn FloatEngine> {
    let runner = Runner::native(ar, monomials_of(task), task.degree, finder);
    Box::new(Engine {
        inputs: Inputs::new(task.stations, task.degree, runner.ar.zero()),
        observed: Observed::new(task, runner.ar.zero()),
        observer: Observer::new(&runner, task),
        weigher: Weigher::new(&runner),
        embedded: Embedded::new(runner, false, RESTART, MAX_ROUNDS),
    })
}

struct Engine<A: Lanes> {
    inputs: Inputs<A::Value>,
    weigher: Weigher<A>,
    embedded: Embedded<A>,
    observer: Observer<A>,
    observed: Observed<A::Value>,
}

impl<A: Lanes + Send> FloatEngine for Engine<A> {
    fn lanes(&self) -> usize {
        A::COUNT
    }

    fn load(&mut self, lane: usize, inputs: &Inputs<f64>) {
        for (register, &value) in self.inputs.values.iter_mut().zip(&inputs.values) {
            A::set_lane(register, lane, value);
        }
    }

    fn run(&mut self, progress: &Reporter) {
        self.weigher.fill(&mut self.embedded.runner, &self.inputs, &mut self.embedded.state.weights);
        let error: A::Value = self.embedded.solve(&self.inputs, None, progress);
        let Embedded { runner, state, .. } = &mut self.embedded;
        let roundoff: A::Value = runner.ar.roundoff();
        self.observer.observe(runner, &self.inputs, state, [&error, &roundoff], &mut self.observed);
    }

    fn read(&self, lane: usize, out: &mut Observed<f64>) {
        let in_lane = |register: &A::Value| A::lane(register, lane);
        out.convert_from(&self.observed, in_lane);
        if !(0.0..MODERATE).contains(&in_lane(&self.embedded.extent)) {
            out.error = f64::INFINITY;
        }
    }
}
