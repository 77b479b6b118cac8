//! Heavy traffic, where nothing flows into a degree, and x = Tx leaves a multiple open.
//!
//! One term is pinned to 1: it leaves the lap, and what it would have become is a source. That is x = T′x + r with nonnegative
//! T′ and r again. The multiple comes from the work, which is the same at every glue start and has a gamma distribution.

use gluepoll_codegen::layout;

use crate::arithmetic::Field;
use crate::engine::tables::ByDiscipline;
use crate::engine::tables::{Inputs, Lap, Runner, State, Step};
use crate::error::Result;

/// The system of one degree, to be solved into `series`.
pub(super) struct Pinned<'a, V> {
    pub degree: usize,
    pub steps: &'a [Step<V>],
    /// For each visit up to the pinned one, what it adds after its step.
    pub sources: &'a [Vec<V>],
    pub series: &'a mut [Vec<V>],
}

/// Fills the series of `state`, which must keep every term, by `solve` for each degree in turn.
pub(super) fn fill_series<A: Field>(
    runner: &mut Runner<A>,
    inputs: &Inputs<A::Value>,
    state: &mut State<A::Value>,
    mut solve: impl FnMut(&mut Runner<A>, Pinned<A::Value>) -> Result<()>,
) -> Result<()> {
    let ar: A = runner.ar.clone();
    let State { weights, series, .. } = state;
    let pinned: usize = fullest_visit(&ar, inputs);
    let whole_step: Step<A::Value> = weights.steps[pinned].clone();
    let mut lap = Lap::new(runner);
    let mut sources: Vec<Vec<A::Value>> = vec![runner.zeros(series[0].len()); pinned + 1];
    // E[Wᵏ] / k! of the work W, and the part of each factor that its mean gives.
    let mut work: A::Value = ar.one();
    let mut mean_work: A::Value = ar.zero();
    for degree in 1..=runner.degree {
        let block = runner.monomials.block(degree);
        let mut unit: Vec<A::Value> = runner.zeros(block.len());
        unit[0] = ar.one();
        let source: &[A::Value] = lap.transfer(runner, std::slice::from_ref(&whole_step), degree, &unit, |_, _| {});
        sources[pinned][block.clone()].clone_from_slice(source);
        for to in 0..=degree {
            weights.steps[pinned].weights[layout::step(degree, degree, to)] = ar.zero();
        }
        solve(runner, Pinned { degree, steps: &weights.steps, sources: &sources, series })?;
        weights.steps[pinned].clone_from(&whole_step);

        let found: A::Value = work_in(runner, inputs, degree, &series[0][block.clone()]);
        let factor: A::Value = if degree == 1 {
            let factor: A::Value = ar.div(inputs.cycle(), &cycle_of(&ar, inputs, series, pinned));
            work = ar.mul(&factor, &found);
            // Without any switchover the mean is of the order of ε, and only its first power is kept.
            mean_work = if inputs.itinerary.has_no_idle_time() { ar.zero() } else { work.clone() };
            factor
        } else {
            let growth: A::Value = ar.mul_add(&ar.count(degree - 1), inputs.work_scale(), &mean_work);
            work = ar.div(&ar.mul(&work, &growth), &ar.count(degree));
            ar.div(&work, &found)
        };
        for term in series.iter_mut().flat_map(|series| &mut series[block.clone()]) {
            *term = ar.mul(term, &factor);
        }
    }
    series.iter_mut().for_each(|series| series[0] = ar.one());
    Ok(())
}

/// The visit whose station commonly has the largest share of the work at its glue start. The smaller the share of the pinned term,
/// the more digits the system loses.
fn fullest_visit<A: Field>(ar: &A, inputs: &Inputs<A::Value>) -> usize {
    let count: usize = inputs.itinerary.visits();
    let mut best: (usize, A::Value) = (0, ar.zero());
    for (visit, station) in inputs.visits().enumerate() {
        let since =
            (1..inputs.itinerary.gap_before(visit)).map(|back| inputs.visit((visit + count - back) % count).load());
        let own_visit: A::Value =
            station.by_discipline(ar, ByDiscipline { gated: station.load(), exhaustive: &ar.zero() });
        let share: A::Value = ar.div(&ar.mul(station.load(), &ar.add(&ar.sum(since), &own_visit)), station.sticks());
        if ar.any(ar.above(&share, &best.1)) {
            best = (visit, share);
        }
    }
    best.0
}

/// E[C] by the terms of degree 1: all who arrive at the station of `visit` outside an exhaustive visit stick in the end.
fn cycle_of<A: Field>(ar: &A, inputs: &Inputs<A::Value>, series: &[Vec<A::Value>], visit: usize) -> A::Value {
    let station = inputs.visit(visit);
    let own_visits: &[usize] = inputs.itinerary.visits_of(inputs.itinerary.station_of(visit));
    let stuck: A::Value = ar.mul(&ar.sum(own_visits.iter().map(|&own| &series[own][1])), station.sticks());
    let outside: A::Value =
        station.by_discipline(ar, ByDiscipline { gated: &ar.one(), exhaustive: &ar.sub(&ar.one(), station.load()) });
    ar.div(&stuck, &outside)
}

/// The value of a `block` at the first glue start, with each station's load for its variable.
fn work_in<A: Field>(runner: &Runner<A>, inputs: &Inputs<A::Value>, degree: usize, block: &[A::Value]) -> A::Value {
    let (ar, monomials) = (&runner.ar, &runner.monomials);
    let first: usize = inputs.itinerary.station_of(0);
    let load = |distance: usize| inputs.station((first + distance) % runner.stations()).load();
    // The others' monomials, level by level, and Horner's rule in the first station's own variable.
    let mut values: Vec<A::Value> = vec![ar.one(); block.len()];
    let mut sum: A::Value = block[0].clone();
    for level in 1..=degree {
        sum = ar.mul(&sum, load(0));
        for index in monomials.level(level) {
            let [variable, parent] = monomials.factorisations()[index].map(|number| number as usize);
            values[index] = ar.mul(&values[monomials.level(level - 1).start + parent], load(variable + 1));
            sum = ar.mul_add(&values[index], &block[index], &sum);
        }
    }
    sum
}
