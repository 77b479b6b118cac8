//! The series at the glue starts in exact arithmetic.
//!
//! A greatest common divisor per operation would dominate everything. So each visit's weights are
//! scaled to integers, the series share one denominator, and laps run on integers.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::aging::{Ager, ByAge, by_age};
use super::dixon::{self, IntegerSystem};
use super::heavy_traffic::{self, Pinned};
use crate::arithmetic::{Arithmetic, Integers, Limbs, Rationals, Residues, common_denominator, fraction};
use crate::engine::tables::{
    Inputs, Lap, Runner, State, Step, Weigher, Weights, accumulate, empty_ages, empty_series, kept_block, monomials_of,
    vanishing_sources,
};
use crate::error::{Error, Result};
use crate::request::{Meter, Task};

/// Solves the series. All their terms are multiplied by their common denominator, which leaves them
/// small denominators and keeps observation cheap.
pub(crate) fn exact_state(
    inputs: &Inputs<BigRational>,
    task: &Task,
) -> Result<(Runner<Rationals>, State<BigRational>)> {
    let mut rational = Runner::replaying(Rationals, monomials_of(task), task);
    let mut weights = Weights::new(&rational, &task.itinerary);
    Weigher::fill_in_parallel(&rational, inputs, &mut weights);

    let mut state = State { weights, series: empty_series(&rational, task), ages: empty_ages(&rational, task) };
    if task.itinerary.is_heavy_traffic() {
        heavy_traffic::fill_series(&mut rational, inputs, &mut state, |runner, pinned| {
            solve_pinned(runner, pinned, task)
        })?;
    } else {
        state.series = LapSystem::new(&rational, &state.weights.steps, task).solve_series()?;
    }
    if task.wait_order > 0 {
        solve_ages(&mut rational, inputs, &mut state, task)?;
    }
    Ok((rational, state))
}

/// Any multiple of the solution serves.
fn solve_pinned(rational: &Runner<Rationals>, pinned: Pinned<BigRational>, task: &Task) -> Result<()> {
    let Pinned { degree, steps, sources, series } = pinned;
    let mut system = LapSystem::new(rational, steps, task);
    let common: BigInt = common_denominator(sources.iter().flatten());
    let mut whole: Vec<Vec<BigInt>> = empty_series(&system.runner, task);
    let sources: Vec<Vec<BigInt>> = system.scaled_sources(sources, &common);
    system.solve(degree, &mut whole, &sources)?;
    for ((series, whole), scale) in series.iter_mut().zip(whole).zip(&system.scales) {
        for index in rational.monomials.block(degree) {
            series[index] = fraction(&whole[index], scale);
        }
    }
    Ok(())
}

fn solve_ages(
    rational: &mut Runner<Rationals>,
    inputs: &Inputs<BigRational>,
    state: &mut State<BigRational>,
    task: &Task,
) -> Result<()> {
    let (State { weights, series, ages }, order) = (state, task.wait_order);
    let (mut ager, mut arrivals, mut sources) =
        (Ager::new(rational, order), by_age(rational, task.visits(), order), by_age(rational, task.visits(), order));
    if inputs.stations().any(|station| station.has_retrials(&Rationals)) {
        ager.arrivals(rational, &weights.steps, series, &mut arrivals);
    }
    for index in (0..task.stations).filter(|&index| inputs.station(index).has_retrials(&Rationals)) {
        let own_visits: &[usize] = task.itinerary.visits_of(index);
        ager.sources_for(rational, own_visits, weights, series, &arrivals, &mut sources);
        let mut steps: Vec<Step<BigRational>> = weights.steps.clone();
        for &visit in own_visits {
            steps[visit] = Step::new(rational);
            ager.missed_step(rational, inputs, weights, visit, &mut steps[visit]);
        }
        steps.rotate_left(own_visits[0]);
        LapSystem::new(rational, &steps, task).solve_orbit(&sources, own_visits, ages)?;
    }
    Ok(())
}

/// A multiple of I − T at one degree, which has integer entries.
struct LapSystem<'a> {
    runner: Runner<Integers>,
    lap: Lap<Integers>,
    steps: Vec<Step<BigInt>>,
    /// A series gains each step's denominator as it passes: `scales[i]` on reaching visit i.
    scales: Vec<BigInt>,
    degree: usize,
    /// The same lap on short numbers, if Tx fits them for x of single words.
    short: Option<ShortLap>,
    task: &'a Task,
}

struct ShortLap {
    runner: Runner<Limbs>,
    lap: Lap<Limbs>,
    steps: Vec<Step<<Limbs as Arithmetic>::Value>>,
}

impl<'a> LapSystem<'a> {
    fn new(rational: &Runner<Rationals>, steps: &[Step<BigRational>], task: &'a Task) -> Self {
        let mut scales: Vec<BigInt> = vec![BigInt::one()];
        let scaled = |step: &Step<BigRational>| {
            let denominator: BigInt = common_denominator(step.weights.iter());
            scales.push(&scales[scales.len() - 1] * &denominator);
            step.map(|weight| weight.numer() * (&denominator / weight.denom()))
        };
        let steps: Vec<Step<BigInt>> = steps.iter().map(scaled).collect();
        let runner = Runner::replaying(Integers, rational.monomials.clone(), task).counting_on(rational.meter.clone());
        Self { lap: Lap::new(&runner), runner, steps, scales, degree: 0, short: None, task }
    }

    fn solve_series(mut self) -> Result<Vec<Vec<BigRational>>> {
        let mut series: Vec<Vec<BigInt>> = empty_series(&self.runner, self.task);
        series.iter_mut().zip(&self.scales).for_each(|(series, scale)| series[0] = scale.clone());
        let first_sources = vanishing_sources(&self.runner, self.task, |visit| self.scales[visit + 1].clone());
        self.solve(1, &mut series, &first_sources)?;
        for degree in 2..=self.task.degree {
            self.solve(degree, &mut series, &[])?;
        }
        let unscale =
            |(series, scale): (Vec<BigInt>, &BigInt)| series.iter().map(|term| fraction(term, scale)).collect();
        Ok(series.into_iter().zip(&self.scales).map(unscale).collect())
    }

    /// What each visit adds after its step, times their `common` denominator and the scale there.
    fn scaled_sources(&self, sources: &[Vec<BigRational>], common: &BigInt) -> Vec<Vec<BigInt>> {
        let scaled = |(source, scale): (&Vec<BigRational>, &BigInt)| {
            source.iter().map(|term| term.numer() * (common / term.denom()) * scale).collect()
        };
        sources.iter().zip(&self.scales[1..]).map(scaled).collect()
    }

    /// Fills `degree` of `series`, all of which gains the denominator that is returned.
    fn solve(&mut self, degree: usize, series: &mut [Vec<BigInt>], sources: &[Vec<BigInt>]) -> Result<BigInt> {
        let block = self.runner.monomials.block(degree);
        let (mut inflow, progress) = (self.runner.zeros(block.len()), &self.task.options.progress);
        self.degree = degree;
        let ones: Vec<BigInt> = vec![BigInt::one(); block.len()];
        let longest: u64 = self
            .lap
            .transfer(&mut self.runner, &self.steps, degree, &ones, |_, _| {})
            .iter()
            .map(BigInt::bits)
            .fold(0, u64::max);
        self.short = Limbs::holding(longest + 64).map(|limbs| {
            let runner =
                Runner::native(limbs, self.runner.monomials.clone(), self.task, None).counting_on(Meter::default());
            let steps =
                self.steps.iter().map(|step| step.map(|weight| Limbs::reduce(weight.iter_u64_digits()))).collect();
            ShortLap { lap: Lap::new(&runner), runner, steps }
        });
        self.lap.gather_inflow(&mut self.runner, &self.steps, degree, series, sources, &mut inflow);
        // I − T has a nonnegative inverse just if the sum of the Tⁿ is finite.
        let (numerators, denominator) = dixon::solve(self, &inflow, Residues::primes(), progress)
            .filter(|(numerators, _)| !numerators.iter().any(BigInt::is_negative))
            .ok_or(Error::infinite_at(degree))?;
        series.iter_mut().flat_map(|series| series.iter_mut().take(block.end)).for_each(|term| *term *= &denominator);
        self.lap.transfer(&mut self.runner, &self.steps, degree, &numerators, |visit, carried| {
            accumulate(&Integers, kept_block(&mut series[visit], block.clone()), carried);
        });
        self.runner.meter.start("summing", 1);
        Ok(denominator)
    }

    /// Writes the `ages` at the `own_visits` of one station. The lap starts at the first of them.
    fn solve_orbit(
        mut self,
        sources: &ByAge<BigRational>,
        own_visits: &[usize],
        ages: &mut [Vec<BigRational>],
    ) -> Result<()> {
        let first: usize = own_visits[0];
        let mut common: BigInt = common_denominator(sources.iter().flatten().flatten());
        let mut sources: ByAge<BigInt> = sources.iter().map(|own| self.scaled_sources(own, &common)).collect();
        let mut ager = Ager::new(&self.runner, sources.len() - 1);
        let mut series: Vec<Vec<BigInt>> = sources[0].clone();
        let mut orbits: Vec<Vec<BigInt>> = vec![self.runner.zeros(ages[first].len()); own_visits.len()];
        for age in 0..sources.len() {
            for degree in 0..sources.len() - age {
                let denominator: BigInt = self.solve(degree, &mut series, &sources[age])?;
                let others = sources[age..].iter_mut().flatten().chain(&mut orbits).flatten().chain([&mut common]);
                others.for_each(|term| *term *= &denominator);
            }
            for (orbit, &visit) in orbits.iter_mut().zip(own_visits) {
                ager.keep_own(&self.runner, age, &series[visit - first], orbit);
            }
            ager.pass_on(&mut self.runner, &self.steps, &series, &mut sources[age + 1..]);
        }
        for (orbit, &visit) in orbits.iter().zip(own_visits) {
            let scale: BigInt = &common * &self.scales[visit - first];
            ages[visit] = orbit.iter().map(|term| fraction(term, &scale)).collect();
        }
        Ok(())
    }
}

impl IntegerSystem for LapSystem<'_> {
    fn apply(&mut self, x: &[BigInt]) -> Vec<BigInt> {
        let carried: &[BigInt] = self.lap.transfer(&mut self.runner, &self.steps, self.degree, x, |_, _| {});
        x.iter().zip(carried).map(|(x, carried)| x * &self.scales[self.steps.len()] - carried).collect()
    }

    fn apply_to_digits(&mut self, x: &[u64]) -> Option<Vec<BigInt>> {
        let ShortLap { runner, lap, steps } = self.short.as_mut()?;
        let (limbs, digits) = (runner.ar, Vec::from_iter(x.iter().map(|&digit| Limbs::reduce([digit]))));
        let carried = lap.transfer(runner, steps, self.degree, &digits, |_, _| {});
        Some(
            x.iter()
                .zip(carried)
                .map(|(&x, carried)| &self.scales[steps.len()] * x - limbs.to_integer(carried))
                .collect(),
        )
    }

    fn columns(&self, field: Residues) -> impl FnMut(usize) -> Vec<u64> {
        let mut runner =
            Runner::replaying(field, self.runner.monomials.clone(), self.task).counting_on(Meter::default());
        let mut lap = Lap::new(&runner);
        let steps: Vec<Step<u64>> = self.steps.iter().map(|step| step.map(|weight| field.reduce(weight))).collect();
        let scale: u64 = field.reduce(&self.scales[steps.len()]);
        move |column| {
            let mut unit: Vec<u64> = runner.zeros(runner.monomials.block(self.degree).len());
            unit[column] = 1;
            let carried: &[u64] = lap.transfer(&mut runner, &steps, self.degree, &unit, |_, _| {});
            unit.iter().zip(carried).map(|(unit, &carried)| field.sub(field.mul(unit, &scale), carried)).collect()
        }
    }
}
