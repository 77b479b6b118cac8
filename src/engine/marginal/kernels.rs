//! The steps of a walk: generated code where there is some, and otherwise the loops that it is generated from.

use gluepoll_codegen::steps::walk;

use super::stops::StopKind;
use crate::Discipline;
use crate::arithmetic::{Arithmetic, vectorized};
use crate::engine::tables::ByDiscipline;
use crate::kernel::{Finder, Kernel, KernelFn};

/// The kernels of one degree.
/// Released source names a step's kernel by this flag. Another discipline needs a new variant of [`Kernel`].
const KERNEL_FLAG: ByDiscipline<bool> = ByDiscipline { gated: false, exhaustive: true };

pub(super) struct Kernels<A: Arithmetic> {
    pub degree: usize,
    /// For a random and for a constant switchover.
    step: ByDiscipline<[Option<KernelFn<A>>; 2]>,
    factor: Option<KernelFn<A>>,
}

impl<A: Arithmetic> Kernels<A> {
    pub fn new(finder: Option<Finder<A>>, degree: usize) -> Self {
        let find = |kernel: Kernel| finder.and_then(|find| find(kernel));
        let steps = |discipline: Discipline| {
            [false, true].map(|constant| find(Kernel::Walk { degree, exhaustive: KERNEL_FLAG[discipline], constant }))
        };
        let step = ByDiscipline { gated: steps(Discipline::Gated), exhaustive: steps(Discipline::Exhaustive) };
        Self { degree, step, factor: find(Kernel::WalkFactor { degree }) }
    }

    pub fn scratch_len(&self) -> usize {
        walk::scratch_len(self.degree)
    }

    /// See [`walk::step`]. Generated code keeps every power.
    #[inline(always)]
    pub fn step(
        &self,
        ar: &A,
        kind: StopKind,
        highest_power: usize,
        [table, carried]: [&[A::Value]; 2],
        scratch: &mut [A::Value],
        out: &mut [A::Value],
    ) {
        match self.step[kind.discipline][usize::from(kind.has_constant_switchover)] {
            Some(kernel) => kernel(ar, table, carried, out),
            None => step_by_loops(ar, [self.degree, highest_power], kind, [table, carried], scratch, out),
        }
    }

    /// See [`walk::factor`].
    #[inline(always)]
    pub fn factor(
        &self,
        ar: &A,
        highest_power: usize,
        [series, carried]: [&[A::Value]; 2],
        scratch: &mut [A::Value],
        out: &mut [A::Value],
    ) {
        match self.factor {
            Some(kernel) => kernel(ar, series, carried, out),
            None => factor_by_loops(ar, [self.degree, highest_power], [series, carried], scratch, out),
        }
    }
}

/// Like the next, it is never inlined, so that the unrolled laps share one copy of the loops.
#[inline(never)]
fn step_by_loops<A: Arithmetic>(
    ar: &A,
    cuts: [usize; 2],
    kind: StopKind,
    inputs: [&[A::Value]; 2],
    scratch: &mut [A::Value],
    out: &mut [A::Value],
) {
    let kind: [bool; 2] = [KERNEL_FLAG[kind.discipline], kind.has_constant_switchover];
    vectorized!(ar, { walk::step(ar, cuts, kind, inputs, scratch, out) });
}

#[inline(never)]
fn factor_by_loops<A: Arithmetic>(
    ar: &A,
    cuts: [usize; 2],
    inputs: [&[A::Value]; 2],
    scratch: &mut [A::Value],
    out: &mut [A::Value],
) {
    vectorized!(ar, { walk::factor(ar, cuts, inputs, scratch, out) });
}
