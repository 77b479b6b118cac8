//! A lap of all stations, on one degree of the series.

use super::runner::{Routine, Runner};

use crate::arithmetic::vectorized;
use crate::kernel::{Arithmetic, Kernel};

/// The terms of `degree` that a series keeps.
#[inline(always)]
pub(crate) fn kept_block<V>(series: &mut [V], block: std::ops::Range<usize>) -> &mut [V] {
    let end: usize = block.end.min(series.len());
    &mut series[block.start..end]
}

/// What one station does to a series between two glue starts.
#[derive(Clone, Debug)]
pub(crate) struct Step<V> {
    /// K(a → b, n), at `layout::step`.
    pub weights: Vec<V>,
    /// Which of the lap's routines apply them.
    pub kind: usize,
}

impl<V> Step<V> {
    /// The same step in another arithmetic.
    pub fn map<W>(&self, convert: impl FnMut(&V) -> W) -> Step<W> {
        Step { weights: self.weights.iter().map(convert).collect(), kind: self.kind }
    }
}

/// The routines of one kind of step, by degree.
struct StepRoutines<A: Arithmetic> {
    inflow: Vec<Routine<A>>,
    transfer: Vec<Routine<A>>,
}

impl<A: Arithmetic> StepRoutines<A> {
    /// Those that serve any weights.
    fn general(runner: &Runner<A>) -> Self {
        let stations: usize = runner.stations();
        Self {
            inflow: runner.link_degrees(|degree| Kernel::Inflow { stations, degree }),
            transfer: runner.link_degrees(|degree| Kernel::Transfer { stations, degree }),
        }
    }
}

/// Takes a block from the first station's glue start round to the same point. The lap is x ↦ Tx + r.
pub(crate) struct Lap<A: Arithmetic> {
    /// By [`Step::kind`].
    routines: Vec<StepRoutines<A>>,
    current: Vec<A::Value>,
    next: Vec<A::Value>,
}

impl<A: Arithmetic> Lap<A> {
    pub fn new(runner: &Runner<A>) -> Self {
        let len = runner.monomials.block(runner.degree).len();
        Self { routines: vec![StepRoutines::general(runner)], current: runner.zeros(len), next: runner.zeros(len) }
    }

    /// The block of `degree` at the next glue start, from the whole `series` before `step`.
    pub fn advance(
        &mut self,
        runner: &mut Runner<A>,
        step: &Step<A::Value>,
        degree: usize,
        series: &[A::Value],
    ) -> &[A::Value] {
        let (routines, block) = (&self.routines[step.kind], runner.monomials.block(degree));
        runner.run(&routines.transfer[degree], &step.weights, &series[block.clone()], &mut self.current);
        runner.run(&routines.inflow[degree], &step.weights, series, &mut self.next);
        accumulate(&runner.ar, &mut self.current[..block.len()], &self.next);
        &self.current[..block.len()]
    }

    /// Tx. `visit(station, block)` sees what x has become at each station's glue start.
    #[inline(always)]
    pub fn transfer(
        &mut self,
        runner: &mut Runner<A>,
        steps: &[Step<A::Value>],
        degree: usize,
        x: &[A::Value],
        mut visit: impl FnMut(usize, &[A::Value]),
    ) -> &[A::Value] {
        for (station, Step { weights, kind }) in steps.iter().enumerate() {
            let block: &[A::Value] = if station == 0 { x } else { &self.current[..x.len()] };
            visit(station, block);
            runner.run(&self.routines[*kind].transfer[degree], weights, block, &mut self.next);
            std::mem::swap(&mut self.current, &mut self.next);
        }
        &self.current[..x.len()]
    }

    /// Writes r to `inflow`, from the lower degrees of `series`. Each station's block of `degree`
    /// becomes the part of r that has gathered by then.
    pub fn gather_inflow(
        &mut self,
        runner: &mut Runner<A>,
        steps: &[Step<A::Value>],
        degree: usize,
        series: &mut [Vec<A::Value>],
        inflow: &mut [A::Value],
    ) {
        inflow.fill(runner.ar.zero());
        for (station, (Step { weights, kind }, series)) in steps.iter().zip(series).enumerate() {
            let routines: &StepRoutines<A> = &self.routines[*kind];
            let kept: &mut [A::Value] = kept_block(series, runner.monomials.block(degree));
            kept.clone_from_slice(&inflow[..kept.len()]);
            if station == 0 {
                runner.run(&routines.inflow[degree], weights, series, inflow);
                continue;
            }
            runner.run(&routines.transfer[degree], weights, inflow, &mut self.current);
            runner.run(&routines.inflow[degree], weights, series, &mut self.next);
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
    use crate::arithmetic::{DOUBLE, Double};
    use gluepoll_codegen::monomials::Monomials;

    #[test]
    fn each_station_runs_the_routines_of_its_kind() {
        let mut runner = Runner::native(DOUBLE, Monomials::new(3, 1).into(), 1, None);
        let tenfold = || Routine::<Double>::Native(|_, _, block, out| (0..3).for_each(|at| out[at] = 10.0 * block[at]));
        let mut lap = Lap::new(&runner);
        lap.routines.push(StepRoutines { inflow: Vec::new(), transfer: vec![tenfold(), tenfold()] });
        // Weights that keep every term, so that the general routine only rotates the stations.
        let step = |kind| Step { weights: vec![1.0, 0.0, 0.0, 0.0, 1.0], kind };
        let steps = [step(0), step(lap.routines.len() - 1), step(0)];
        assert_eq!(lap.transfer(&mut runner, &steps, 1, &[1.0, 2.0, 3.0], |_, _| {}), [30.0, 10.0, 20.0]);
    }
}
