//! Each station's coefficient tables.

use gluepoll_codegen::layout::{self, Families};
use rayon::prelude::*;

use super::inputs::{Inputs, StationInputs};
use super::lap::Step;
use super::runner::{Routine, Runner};
use crate::kernel::{Arithmetic, Kernel};

/// The tables of every station, by station.
#[derive(Clone, Debug)]
pub(crate) struct Weights<V> {
    /// Δ, Γ, η and ζ, laid out by [`Families`].
    pub families: Vec<Vec<V>>,
    pub glue: Vec<Vec<V>>,
    pub steps: Vec<Step<V>>,
}

impl<V: Clone> Weights<V> {
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>) -> Self {
        let tables = |len: usize| vec![runner.zeros(len); runner.stations()];
        Self {
            families: tables(Families::up_to(runner.degree).len),
            glue: tables(layout::glue_len(runner.stations() == 1, runner.degree + 1)),
            steps: vec![
                Step { weights: runner.zeros(layout::step_len(runner.degree + 1)), kind: 0 };
                runner.stations()
            ],
        }
    }

    fn by_station(&mut self) -> impl Iterator<Item = [&mut Vec<V>; 3]> {
        self.families
            .iter_mut()
            .zip(&mut self.glue)
            .zip(&mut self.steps)
            .map(|((families, glue), step)| [families, glue, &mut step.weights])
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
        let lone = runner.stations() == 1;
        Self {
            coefficients: runner.link(Kernel::Coefficients { degree: runner.degree }),
            glue: runner.link_degrees(|degree| Kernel::GlueWeights { degree, lone }),
            step: runner.link_degrees(|degree| Kernel::StepWeights { degree, lone }),
        }
    }

    pub fn fill(&self, runner: &mut Runner<A>, inputs: &Inputs<A::Value>, weights: &mut Weights<A::Value>) {
        for (index, tables) in weights.by_station().enumerate() {
            self.fill_station(runner, &inputs.station(index), tables);
        }
    }

    fn fill_station(
        &self,
        runner: &mut Runner<A>,
        station: &StationInputs<A::Value>,
        [families, glue, step]: [&mut Vec<A::Value>; 3],
    ) {
        let gamma: usize = Families::up_to(runner.degree).gamma;
        runner.run(&self.coefficients, station.service, station.switchover, families);
        for (glue_kernel, step_kernel) in self.glue.iter().zip(&self.step) {
            runner.run(glue_kernel, station.retrials, &[], glue);
            runner.run(step_kernel, glue, &families[gamma..], step);
        }
    }
}

impl<A: Arithmetic + Clone + Sync> Weigher<A> {
    /// As [`Weigher::fill`], for arithmetics so slow that at high orders the tables are most of the work.
    pub fn fill_in_parallel(&self, runner: &Runner<A>, inputs: &Inputs<A::Value>, weights: &mut Weights<A::Value>) {
        let own_runner = || Runner::native(runner.ar.clone(), runner.monomials.clone(), runner.degree, None);
        let stations: Vec<[&mut Vec<A::Value>; 3]> = weights.by_station().collect();
        let share: usize = stations.len().div_ceil(rayon::current_num_threads());
        stations.into_par_iter().enumerate().with_min_len(share / 2).for_each_init(
            own_runner,
            |runner, (index, tables)| {
                self.fill_station(runner, &inputs.station(index), tables);
            },
        );
    }
}
