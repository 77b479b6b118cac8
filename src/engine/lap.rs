//! A lap of all stations, on one degree of the series.

use super::runner::{Routine, Runner};
use super::weights::Weights;
use crate::arithmetic::vectorized;
use crate::kernel::{Arithmetic, Kernel};

/// The solved model at its embedded epochs.
#[derive(Clone, Debug)]
pub(crate) struct State<V> {
    pub weights: Weights<V>,
    /// For each station, the series at the start of its glue period, as it sees it. All are the true
    /// series times one constant. Of the top degree, figures need only the terms that contain the
    /// station's own variable, and only those are kept unless the task says otherwise.
    pub series: Vec<Vec<V>>,
}

impl<V: Clone> State<V> {
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>, keeps_everything: bool) -> Self {
        Self { weights: Weights::new(runner), series: empty_series(runner, keeps_everything) }
    }
}

pub(super) fn empty_series<A: Arithmetic>(runner: &Runner<A>, keeps_everything: bool) -> Vec<Vec<A::Value>> {
    let top: usize = runner.degree;
    let kept: usize = runner.monomials.block(if keeps_everything { top } else { top - 1 }).len();
    vec![runner.zeros(runner.monomials.block(top).start + kept); runner.stations()]
}

/// The terms of `degree` that a series keeps.
#[inline(always)]
pub(super) fn kept_block<V>(series: &mut [V], block: std::ops::Range<usize>) -> &mut [V] {
    let end: usize = block.end.min(series.len());
    &mut series[block.start..end]
}

/// Takes a block from the first station's glue start round to the same point. The lap is x ↦ Tx + r.
pub(crate) struct Lap<A: Arithmetic> {
    pub inflow: Vec<Routine<A>>,
    pub transfer: Vec<Routine<A>>,
    current: Vec<A::Value>,
    next: Vec<A::Value>,
}

impl<A: Arithmetic> Lap<A> {
    pub fn new(runner: &Runner<A>) -> Self {
        let stations: usize = runner.stations();
        let len: usize = runner.monomials.block(runner.degree).len();
        Self {
            inflow: runner.link_degrees(|degree| Kernel::Inflow { stations, degree }),
            transfer: runner.link_degrees(|degree| Kernel::Transfer { stations, degree }),
            current: runner.zeros(len),
            next: runner.zeros(len),
        }
    }

    /// Tx. `visit(station, block)` sees what x has become at each station's glue start.
    #[inline(always)]
    pub fn transfer(
        &mut self,
        runner: &mut Runner<A>,
        step_weights: &[Vec<A::Value>],
        degree: usize,
        x: &[A::Value],
        mut visit: impl FnMut(usize, &[A::Value]),
    ) -> &[A::Value] {
        for (station, weights) in step_weights.iter().enumerate() {
            let block: &[A::Value] = if station == 0 { x } else { &self.current[..x.len()] };
            visit(station, block);
            runner.run(&self.transfer[degree], weights, block, &mut self.next);
            std::mem::swap(&mut self.current, &mut self.next);
        }
        &self.current[..x.len()]
    }

    /// Writes r to `inflow`, from the lower degrees of `series`. Each station's block of `degree`
    /// becomes the part of r that has gathered by then.
    pub fn gather_inflow(
        &mut self,
        runner: &mut Runner<A>,
        step_weights: &[Vec<A::Value>],
        degree: usize,
        series: &mut [Vec<A::Value>],
        inflow: &mut [A::Value],
    ) {
        inflow.fill(runner.ar.zero());
        for (station, (weights, series)) in step_weights.iter().zip(series).enumerate() {
            let kept: &mut [A::Value] = kept_block(series, runner.monomials.block(degree));
            kept.clone_from_slice(&inflow[..kept.len()]);
            if station == 0 {
                runner.run(&self.inflow[degree], weights, series, inflow);
                continue;
            }
            runner.run(&self.transfer[degree], weights, inflow, &mut self.current);
            runner.run(&self.inflow[degree], weights, series, &mut self.next);
            let ar: &A = &runner.ar;
            vectorized!(ar, {
                for ((sum, kept), gained) in inflow.iter_mut().zip(&self.current).zip(&self.next) {
                    *sum = ar.add(kept, gained);
                }
            });
        }
    }
}

/// Adds `terms` to `sums`, as far as both go.
#[inline(always)]
pub(super) fn accumulate<A: Arithmetic>(ar: &A, sums: &mut [A::Value], terms: &[A::Value]) {
    vectorized!(ar, {
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum = ar.add(sum, term);
        }
    });
}
