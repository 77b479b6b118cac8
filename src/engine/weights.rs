//! Each station's coefficient tables.

use gluepoll_codegen::layout::{self, Families};

use super::inputs::Inputs;
use super::runner::{Routine, Runner};
use crate::kernel::{Arithmetic, Kernel};

/// The tables of every station, by station.
#[derive(Clone, Debug)]
pub(crate) struct Weights<V> {
    /// Δ, Γ, η and ζ, laid out by [`Families`].
    pub families: Vec<Vec<V>>,
    pub glue: Vec<Vec<V>>,
    pub step: Vec<Vec<V>>,
}

impl<V: Clone> Weights<V> {
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>) -> Self {
        let tables = |len: usize| vec![runner.zeros(len); runner.stations()];
        Self {
            families: tables(Families::up_to(runner.degree).len),
            glue: tables(layout::glue_len(runner.stations() == 1, runner.degree + 1)),
            step: tables(layout::step_len(runner.degree + 1)),
        }
    }
}

/// The kernels that fill [`Weights`].
pub(crate) struct Weigher<A: Arithmetic> {
    coefficients: Routine<A>,
    glue: Vec<Routine<A>>,
    step: Vec<Routine<A>>,
}

impl<A: Arithmetic> Weigher<A> {
    pub fn new(runner: &Runner<A>) -> Self {
        let lone: bool = runner.stations() == 1;
        Self {
            coefficients: runner.link(Kernel::Coefficients { degree: runner.degree }),
            glue: runner.link_degrees(|degree| Kernel::GlueWeights { degree, lone }),
            step: runner.link_degrees(|degree| Kernel::StepWeights { degree, lone }),
        }
    }

    pub fn fill(&self, runner: &mut Runner<A>, inputs: &Inputs<A::Value>, weights: &mut Weights<A::Value>) {
        let gamma: usize = Families::up_to(runner.degree).gamma;
        for (index, station) in inputs.stations().enumerate() {
            runner.run(&self.coefficients, station.service, station.switchover, &mut weights.families[index]);
            for (glue, step) in self.glue.iter().zip(&self.step) {
                runner.run(glue, station.retrials, &[], &mut weights.glue[index]);
                runner.run(step, &weights.glue[index], &weights.families[index][gamma..], &mut weights.step[index]);
            }
        }
    }
}
