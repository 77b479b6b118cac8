//! Each visit's coefficient tables.

use gluepoll_codegen::layout::{self, Busy, Families};

use super::inputs::{Inputs, StationInputs};
use super::lap::{Step, StepKind};
use super::permutation::Permutation;
use super::runner::{Routine, Runner};
use super::service::{ByDiscipline, Service};
use crate::Discipline;
use crate::arithmetic::{Field, vectorized};
use crate::kernel::{Arithmetic, Kernel};
use crate::model::Itinerary;
use crate::threads;

/// What the phases of one visit read.
#[derive(Clone, Debug)]
pub(crate) struct PhaseTables<V> {
    /// Δ, Γ, η and ζ, laid out by [`Families`].
    pub families: Vec<V>,
    pub glue: Vec<V>,
    /// Laid out by [`Busy`], and filled only where some lane is exhaustive.
    pub busy: Vec<V>,
}

impl<V> PhaseTables<V> {
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>) -> Self {
        Self {
            families: runner.zeros(Families::up_to(runner.degree).len),
            glue: runner.empty_glue_table(runner.degree),
            busy: runner.zeros(Busy::len(runner.degree + 1)),
        }
    }
}

/// The tables of every visit.
#[derive(Clone, Debug)]
pub(crate) struct Weights<V> {
    pub phases: Vec<PhaseTables<V>>,
    pub steps: Vec<Step<V>>,
}

impl<V: Clone> Weights<V> {
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>, itinerary: &Itinerary) -> Self {
        let mut steps: Vec<Step<V>> = vec![Step::new(runner); itinerary.visits()];
        if itinerary.size().permutations > 0 {
            for (step, permutation) in
                steps.iter_mut().zip(Permutation::after_each(itinerary, &runner.monomials, runner.degree))
            {
                step.permutation = permutation;
            }
        }
        Self { phases: vec![PhaseTables::new(runner); itinerary.visits()], steps }
    }
}

/// The kernels that fill [`Weights`].
pub(crate) struct Weigher<A: Arithmetic> {
    coefficients: Routine<A>,
    busy_period: Routine<A>,
    glue: Vec<Routine<A>>,
    step: ByDiscipline<Vec<Routine<A>>>,
    spare: Vec<A::Value>,
}

impl<A: Field> Weigher<A> {
    pub fn new(runner: &Runner<A>) -> Self {
        let (lone, degree) = (runner.lone, runner.degree);
        Self {
            coefficients: runner.link(Kernel::Coefficients { degree }),
            busy_period: runner.link(Kernel::BusyPeriod { degree }),
            glue: runner.link_degrees(|degree| Kernel::GlueWeights { degree, lone }),
            step: ByDiscipline {
                gated: runner.link_degrees(|degree| Kernel::StepWeights { degree, lone }),
                exhaustive: runner.link_degrees(|degree| Kernel::ExhaustiveWeights { degree, lone }),
            },
            spare: runner.zeros(layout::step_len(degree + 1)),
        }
    }

    pub fn fill(&mut self, runner: &mut Runner<A>, inputs: &Inputs<A::Value>, weights: &mut Weights<A::Value>) {
        Self::announce(runner, weights.steps.len());
        for ((station, phases), step) in inputs.visits().zip(&mut weights.phases).zip(&mut weights.steps) {
            self.fill_visit(runner, &station, phases, step);
        }
    }

    /// The step weights of a degree take time in proportion to its fourth power.
    fn announce(runner: &Runner<A>, visits: usize) {
        runner.meter.start("weights", visits * (0..=runner.degree).map(|degree| degree.pow(4)).sum::<usize>());
    }

    pub fn fill_phases(
        &mut self,
        runner: &mut Runner<A>,
        station: &StationInputs<A::Value>,
        tables: &mut PhaseTables<A::Value>,
    ) {
        runner.run(&self.coefficients, station.service, station.switchover, &mut tables.families);
        self.glue.iter().for_each(|routine| runner.run(routine, station.retrials, &[], &mut tables.glue));
        let ar: &A = &runner.ar;
        if Service::of(ar, station).has_busy_periods() {
            vectorized!(ar, {
                let busy_cycles: A::Value = ar.div(&ar.one(), &ar.sub(&ar.one(), station.load()));
                for (scaled, term) in self.spare.iter_mut().zip(station.service) {
                    *scaled = ar.mul(term, &busy_cycles);
                }
            });
            runner.run(&self.busy_period, &self.spare, station.switchover, &mut tables.busy);
        }
    }

    fn fill_visit(
        &mut self,
        runner: &mut Runner<A>,
        station: &StationInputs<A::Value>,
        tables: &mut PhaseTables<A::Value>,
        step: &mut Step<A::Value>,
    ) {
        self.fill_phases(runner, station, tables);
        let (ar, gamma) = (runner.ar.clone(), &tables.families[Families::up_to(runner.degree).gamma..]);
        let service = Service::of(&ar, station);
        step.kind = match service {
            Service::All(Discipline::Exhaustive) => StepKind::Exhaustive,
            Service::All(Discipline::Gated) | Service::Mixed(_) => StepKind::General,
        };
        let of_visit = ByDiscipline { gated: gamma, exhaustive: tables.busy.as_slice() };
        service.fill(&ar, &mut step.weights, &mut self.spare, |discipline, out| {
            if runner.shares_sums() && discipline == Discipline::Gated {
                return Self::fill_by_powers(runner, [&tables.glue, gamma], out);
            }
            for (degree, routine) in self.step[discipline].iter().enumerate() {
                runner.run(routine, &tables.glue, of_visit[discipline], out);
                runner.meter.advance(degree.pow(4));
            }
        });
    }

    fn fill_by_powers(runner: &mut Runner<A>, glue_and_gamma: [&[A::Value]; 2], out: &mut [A::Value]) {
        let top: usize = runner.degree;
        let mut table: Vec<A::Value> = runner.zeros(layout::retrial_len(top + 1));
        for from in 0..=top {
            runner.steps.weights_from(&runner.ar, [from, top], glue_and_gamma, &mut table, out);
            runner.meter.advance((top - from).pow(4));
            runner.meter.pulse();
        }
    }
}

impl<A: Field + Sync> Weigher<A> {
    /// As [`Weigher::fill`], for arithmetics so slow that at high orders the tables are most of the work.
    pub fn fill_in_parallel(runner: &Runner<A>, inputs: &Inputs<A::Value>, weights: &mut Weights<A::Value>) {
        Self::announce(runner, weights.steps.len());
        // Two runs of visits for each thread even out the load, and share the set-up within a run.
        let len: usize = weights.steps.len().div_ceil(2 * threads::count());
        threads::map(
            weights.phases.chunks_mut(len).zip(weights.steps.chunks_mut(len)).enumerate(),
            |(run, (phases, steps))| {
                let (mut weigher, mut runner) = (Self::new(runner), runner.by_tables());
                for (index, (phases, step)) in (run * len..).zip(phases.iter_mut().zip(steps)) {
                    weigher.fill_visit(&mut runner, &inputs.visit(index), phases, step);
                }
            },
        );
    }
}
