//! Runs kernels, from generated code or from index tables.

use std::sync::{Arc, OnceLock};

use gluepoll_codegen::graph::{Graph, Program};
use gluepoll_codegen::layout::glue_len;
use gluepoll_codegen::monomials::Monomials;
use gluepoll_codegen::steps::Steps;

use crate::kernel::{Arithmetic, Finder, Kernel, KernelFn};
use crate::request::cost::SHORT_GLUE_DEGREE;
use crate::request::{Meter, Task};

/// The index tables of `task`. Those of small sizes are kept: building them took a sixth of a whole
/// solve of five stations to order 4.
pub(crate) fn monomials_of(task: &Task) -> Arc<Monomials> {
    static SMALL: [[OnceLock<Arc<Monomials>>; 6]; 9] = [const { [const { OnceLock::new() }; 6] }; 9];
    let build = || Arc::new(Monomials::new(task.stations, task.degree));
    SMALL
        .get(task.stations)
        .and_then(|degrees| degrees.get(task.degree))
        .map_or_else(build, |kept| kept.get_or_init(build).clone())
}

enum Source<A: Arithmetic> {
    Table,
    Native(Finder<A>),
    Replay(Finder<Graph>),
}

/// A kernel that is ready to run.
pub(crate) enum Routine<A: Arithmetic> {
    Table(Kernel),
    Native(KernelFn<A>),
    Replay(Program),
}

pub(crate) struct Runner<A: Arithmetic> {
    pub ar: A,
    pub monomials: Arc<Monomials>,
    pub steps: Steps<A>,
    pub degree: usize,
    /// See [`Task::is_lone`].
    pub lone: bool,
    pub meter: Meter,
    source: Source<A>,
}

impl<A: Arithmetic> Runner<A> {
    fn new(ar: A, monomials: Arc<Monomials>, (degree, lone): (usize, bool), meter: Meter, source: Source<A>) -> Self {
        let mut steps = Steps::new(&ar, monomials.clone(), degree);
        steps.has_short_glue = degree >= SHORT_GLUE_DEGREE && matches!(source, Source::Table);
        Self { steps, ar, monomials, degree, lone, meter, source }
    }

    /// A runner of tables for one station's own series, in which R is 0.
    pub fn alone(ar: A, degree: usize, meter: Meter) -> Self {
        Self::new(ar, Arc::new(Monomials::new(1, degree)), (degree, true), meter, Source::Table)
    }

    /// A runner of machine code compiled for this arithmetic, if there is a `finder`.
    pub fn native(ar: A, monomials: Arc<Monomials>, task: &Task, finder: Option<Finder<A>>) -> Self {
        Self::new(
            ar,
            monomials,
            (task.degree, task.is_lone()),
            Meter::new(&task.options.progress),
            finder.map_or(Source::Table, Source::Native),
        )
    }

    /// A runner that replays the generated kernels of `task`, if it has any.
    pub fn replaying(ar: A, monomials: Arc<Monomials>, task: &Task) -> Self {
        Self::new(
            ar,
            monomials,
            (task.degree, task.is_lone()),
            Meter::new(&task.options.progress),
            task.kernels.map_or(Source::Table, |set| Source::Replay(set.symbolic)),
        )
    }

    /// This runner as a part of the work that `meter` counts.
    pub fn counting_on(self, meter: Meter) -> Self {
        Self { meter, ..self }
    }

    /// A runner of the same size that uses index tables alone.
    pub fn by_tables(&self) -> Self
    where
        A: Clone,
    {
        let mut runner = Self::new(
            self.ar.clone(),
            self.monomials.clone(),
            (self.degree, self.lone),
            self.meter.clone(),
            Source::Table,
        );
        runner.steps.has_short_glue = self.steps.has_short_glue;
        runner
    }

    /// Kernels that were not generated, such as the windows of a joint moment, run from tables.
    pub fn link(&self, kernel: Kernel) -> Routine<A> {
        let generated: Option<Routine<A>> = match self.source {
            Source::Table => None,
            Source::Native(find) => find(kernel).map(Routine::Native),
            Source::Replay(find) => {
                find(kernel).map(|function| Routine::Replay(Program::record(kernel.lengths(), |_, _| None, function)))
            }
        };
        generated.unwrap_or(Routine::Table(kernel))
    }

    /// `special`, unless only the `general` kernel, which does its work too, was generated.
    pub fn link_either(&self, special: Kernel, general: Kernel) -> Routine<A> {
        match self.link(special) {
            Routine::Table(_) if let generated @ Routine::Native(_) = self.link(general) => generated,
            routine @ (Routine::Table(_) | Routine::Native(_) | Routine::Replay(_)) => routine,
        }
    }

    /// One routine for each degree from 0 up.
    pub fn link_degrees(&self, kernel: impl Fn(usize) -> Kernel) -> Vec<Routine<A>> {
        (0..=self.degree).map(|degree| self.link(kernel(degree))).collect()
    }

    #[inline(always)]
    pub fn run(&mut self, routine: &Routine<A>, first: &[A::Value], second: &[A::Value], out: &mut [A::Value]) {
        match routine {
            Routine::Native(function) => return function(&self.ar, first, second, out),
            Routine::Table(kernel) => self.steps.run(&self.ar, *kernel, first, second, out),
            Routine::Replay(program) => program.replay(&self.ar, first, second, out),
        }
        self.meter.pulse();
    }

    /// Whether the order is so high that the loops which share sums between kernels are faster than the kernels.
    #[inline(always)]
    pub fn shares_sums(&self) -> bool {
        // Code for each kind of register would cost more in the build than it saves.
        !A::IS_CHEAP && self.steps.has_short_glue && !self.lone
    }

    /// Room for the weights of a glue period up to `degree`.
    pub fn empty_glue_table(&self, degree: usize) -> Vec<A::Value> {
        self.zeros(glue_len(self.lone || self.steps.has_short_glue, degree + 1))
    }

    pub fn stations(&self) -> usize {
        self.monomials.stations()
    }

    pub fn zeros(&self, len: usize) -> Vec<A::Value> {
        vec![self.ar.zero(); len]
    }
}
