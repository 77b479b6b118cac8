//! A lap of all visits, on one degree of the series.

use std::sync::Arc;

use gluepoll_codegen::layout;

use super::permutation::Permutation;
use super::runner::{Routine, Runner};
use crate::arithmetic::vectorized;
use crate::kernel::{Arithmetic, Kernel};

/// The terms of `degree` that a series keeps.
#[inline(always)]
pub(crate) fn kept_block<V>(series: &mut [V], block: std::ops::Range<usize>) -> &mut [V] {
    let end: usize = block.end.min(series.len());
    &mut series[block.start..end]
}

/// What one visit does to a series between two glue starts.
#[derive(Clone, Debug)]
pub(crate) struct Step<V> {
    /// K(a → b, n), at `layout::step`.
    pub weights: Vec<V>,
    pub kind: StepKind,
    /// What follows the kernels, unless the next station is the neighbour.
    pub permutation: Option<Arc<Permutation>>,
}

/// Which of a lap's routines apply a step's weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    General,
    /// In every lane the visit leaves the station empty.
    Exhaustive,
}

impl<V> Step<V> {
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>) -> Self {
        Self { weights: runner.zeros(layout::step_len(runner.degree + 1)), kind: StepKind::General, permutation: None }
    }

    /// Becomes a copy of `other`, without allocating.
    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self)
    where
        V: Clone,
    {
        self.weights.clone_from(&other.weights);
        self.kind = other.kind;
        self.permutation.clone_from(&other.permutation);
    }

    /// Hands a `block` that a kernel wrote to the next visit's station. `spare` is at least as long.
    #[inline(always)]
    pub fn hand_on(&self, degree: usize, block: &mut [V], spare: &mut [V])
    where
        V: Clone,
    {
        if let Some(permutation) = &self.permutation {
            permutation.apply(degree, block, spare);
        }
    }

    /// The same step in another arithmetic.
    pub fn map<W>(&self, convert: impl FnMut(&V) -> W) -> Step<W> {
        Step {
            weights: self.weights.iter().map(convert).collect(),
            kind: self.kind,
            permutation: self.permutation.clone(),
        }
    }
}

/// Takes a block from the first glue start round to the same point. The lap is x ↦ Tx + r.
pub(crate) struct Lap<A: Arithmetic> {
    /// By degree.
    inflow: Vec<Routine<A>>,
    /// By [`StepKind`], then by degree.
    transfer: [Vec<Routine<A>>; 2],
    current: Vec<A::Value>,
    next: Vec<A::Value>,
}

impl<A: Arithmetic> Lap<A> {
    pub fn new(runner: &Runner<A>) -> Self {
        let (stations, len) = (runner.stations(), runner.monomials.block(runner.degree).len());
        let general = |degree: usize| Kernel::Transfer { stations, degree };
        let exhaustive =
            |degree: usize| runner.link_either(Kernel::ExhaustiveTransfer { stations, degree }, general(degree));
        Self {
            inflow: runner.link_degrees(|degree| Kernel::Inflow { stations, degree }),
            transfer: [runner.link_degrees(general), (0..=runner.degree).map(exhaustive).collect()],
            current: runner.zeros(len),
            next: runner.zeros(len),
        }
    }

    /// The block of `degree` at the next glue start, from the whole `series` before `step`.
    pub fn advance(
        &mut self,
        runner: &mut Runner<A>,
        step: &Step<A::Value>,
        degree: usize,
        series: &[A::Value],
    ) -> &[A::Value] {
        let block = runner.monomials.block(degree);
        runner.run(
            &self.transfer[step.kind as usize][degree],
            &step.weights,
            &series[block.clone()],
            &mut self.current,
        );
        runner.run(&self.inflow[degree], &step.weights, series, &mut self.next);
        accumulate(&runner.ar, &mut self.current[..block.len()], &self.next);
        step.hand_on(degree, &mut self.current, &mut self.next);
        &self.current[..block.len()]
    }

    /// Tx. `look(visit, block)` sees what x has become at each glue start.
    #[inline(always)]
    pub fn transfer(
        &mut self,
        runner: &mut Runner<A>,
        steps: &[Step<A::Value>],
        degree: usize,
        x: &[A::Value],
        mut look: impl FnMut(usize, &[A::Value]),
    ) -> &[A::Value] {
        for (visit, Step { weights, kind, permutation }) in steps.iter().enumerate() {
            let block: &[A::Value] = if visit == 0 { x } else { &self.current[..x.len()] };
            look(visit, block);
            runner.meter.advance(x.len());
            runner.run(&self.transfer[*kind as usize][degree], weights, block, &mut self.next);
            match permutation {
                Some(permutation) => permutation.write(degree, &self.next, &mut self.current),
                None => std::mem::swap(&mut self.current, &mut self.next),
            }
        }
        &self.current[..x.len()]
    }

    /// Writes r to `inflow`, from the lower degrees of `series`. Each visit's block of `degree`
    /// becomes the part of r that has gathered by then. Each visit with a series in `sources` adds that after its step.
    pub fn gather_inflow(
        &mut self,
        runner: &mut Runner<A>,
        steps: &[Step<A::Value>],
        degree: usize,
        series: &mut [Vec<A::Value>],
        sources: &[Vec<A::Value>],
        inflow: &mut [A::Value],
    ) {
        inflow.fill(runner.ar.zero());
        for (visit, (step, series)) in steps.iter().zip(series).enumerate() {
            let kept: &mut [A::Value] = kept_block(series, runner.monomials.block(degree));
            kept.clone_from_slice(&inflow[..kept.len()]);
            if visit == 0 {
                runner.run(&self.inflow[degree], &step.weights, series, inflow);
            } else {
                runner.run(&self.transfer[step.kind as usize][degree], &step.weights, inflow, &mut self.current);
                runner.run(&self.inflow[degree], &step.weights, series, &mut self.next);
                let ar: &A = &runner.ar;
                vectorized!(ar, {
                    for ((sum, kept), gained) in inflow.iter_mut().zip(&self.current).zip(&self.next) {
                        *sum = ar.add(kept, gained);
                    }
                });
            }
            step.hand_on(degree, inflow, &mut self.next);
            if let Some(source) = sources.get(visit) {
                accumulate(&runner.ar, inflow, &source[runner.monomials.block(degree)]);
            }
        }
    }
}

/// Adds `terms` to `sums`, as far as both go.
#[inline(always)]
pub(crate) fn accumulate<A: Arithmetic>(ar: &A, sums: &mut [A::Value], terms: &[A::Value]) {
    vectorized!(ar, {
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = ar.add(sum, term);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;
    use crate::arithmetic::DOUBLE;
    use crate::engine::tables::monomials_of;
    use crate::request::{Task, Wanted};

    #[test]
    fn each_station_runs_the_routines_of_its_kind() {
        let task = Task::new(&Arc::new(crate::model::Itinerary::plain(3)), &Options::new(), Wanted::ALL).unwrap();
        let mut runner = Runner::native(DOUBLE, monomials_of(&task), &task, None);
        // Weights that keep every term, unless the routine knows that the station is left empty.
        let steps = [StepKind::General, StepKind::Exhaustive, StepKind::General].map(|kind| Step {
            weights: vec![1.0, 0.0, 0.0, 0.0, 1.0],
            kind,
            permutation: None,
        });
        assert_eq!(Lap::new(&runner).transfer(&mut runner, &steps, 1, &[1.0, 2.0, 3.0], |_, _| {}), [1.0, 0.0, 3.0]);
    }
}
