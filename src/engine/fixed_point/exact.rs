//! The embedded series in exact arithmetic.
//!
//! A greatest common divisor per operation would dominate everything. So each station's weights are
//! scaled to integers, the series share one denominator, and laps run on integers.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

use super::dixon::{self, IntegerSystem};
use crate::arithmetic::{Arithmetic, Integers, Rationals, Residues, fraction, lcm};
use crate::engine::tables::Inputs;
use crate::engine::tables::Step;
use crate::engine::tables::{Lap, State, accumulate, empty_series, kept_block};
use crate::engine::tables::{Runner, monomials_of};
use crate::engine::tables::{Weigher, Weights};
use crate::error::Result;
use crate::request::Task;

/// Solves the embedded series. All its terms are multiplied by their common denominator, which
/// leaves them small denominators and keeps observation cheap.
pub(crate) fn exact_state(
    inputs: &Inputs<BigRational>,
    task: &Task,
) -> Result<(Runner<Rationals>, State<BigRational>)> {
    let monomials = monomials_of(task);
    let rational = Runner::replaying(Rationals, monomials.clone(), task);
    let mut weights = Weights::new(&rational);
    Weigher::new(&rational).fill_in_parallel(&rational, inputs, &mut weights);

    // A series gains each station's denominator as it passes: `scales[i]` on reaching station i.
    let mut scales: Vec<BigInt> = vec![BigInt::one()];
    let mut steps: Vec<Step<BigInt>> = Vec::new();
    for (station, step) in weights.steps.iter().enumerate() {
        let denominator: BigInt =
            step.weights.iter().fold(BigInt::one(), |common, weight| lcm(&common, weight.denom()));
        steps.push(step.map(|weight| weight.numer() * (&denominator / weight.denom())));
        scales.push(&scales[station] * denominator);
    }
    let runner = Runner::replaying(Integers, monomials.clone(), task);
    let mut series: Vec<Vec<BigInt>> = empty_series(&runner, task.keeps_everything);
    series.iter_mut().zip(&scales).for_each(|(series, scale)| series[0] = scale.clone());
    let mut system =
        LapSystem { lap: Lap::new(&runner), runner, steps, scale: scales[task.stations].clone(), degree: 0, task };

    for degree in 1..=task.degree {
        let block = monomials.block(degree);
        let mut inflow: Vec<BigInt> = system.runner.zeros(block.len());
        system.degree = degree;
        system.lap.gather_inflow(&mut system.runner, &system.steps, degree, &mut series, &mut inflow);
        let (numerators, denominator) = dixon::solve(&mut system, &inflow, Residues::primes(), &task.options.progress)?;
        series.iter_mut().flatten().for_each(|term| *term *= &denominator);
        system.lap.transfer(&mut system.runner, &system.steps, degree, &numerators, |station, carried| {
            accumulate(&Integers, kept_block(&mut series[station], block.clone()), carried);
        });
    }
    let unscale = |(series, scale): (Vec<BigInt>, &BigInt)| series.iter().map(|term| fraction(term, scale)).collect();
    Ok((rational, State { weights, series: series.into_iter().zip(&scales).map(unscale).collect() }))
}

/// `scale` · (I − T) at one degree, which has integer entries.
struct LapSystem<'a> {
    runner: Runner<Integers>,
    lap: Lap<Integers>,
    steps: Vec<Step<BigInt>>,
    scale: BigInt,
    degree: usize,
    task: &'a Task,
}

impl IntegerSystem for LapSystem<'_> {
    fn apply(&mut self, x: &[BigInt]) -> Vec<BigInt> {
        let carried: &[BigInt] = self.lap.transfer(&mut self.runner, &self.steps, self.degree, x, |_, _| {});
        x.iter().zip(carried).map(|(x, carried)| x * &self.scale - carried).collect()
    }

    fn columns(&self, field: Residues) -> impl FnMut(usize) -> Vec<u64> {
        let mut runner = Runner::replaying(field, self.runner.monomials.clone(), self.task);
        let mut lap = Lap::new(&runner);
        let steps: Vec<Step<u64>> = self.steps.iter().map(|step| step.map(|weight| field.reduce(weight))).collect();
        let scale: u64 = field.reduce(&self.scale);
        move |column| {
            let mut unit: Vec<u64> = runner.zeros(runner.monomials.block(self.degree).len());
            unit[column] = 1;
            let carried: &[u64] = lap.transfer(&mut runner, &steps, self.degree, &unit, |_, _| {});
            unit.iter().zip(carried).map(|(unit, &carried)| field.sub(field.mul(unit, &scale), carried)).collect()
        }
    }
}
