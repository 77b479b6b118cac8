//! Solving exactly, or in long floats of whatever precision it takes.

use num_rational::BigRational;
use num_traits::Zero;

use super::float::PROMISE;
use crate::arithmetic::{Field, LARGEST_DECAY, Long, LongFloats, Rationals, Real, Scalar};
use crate::engine::{Inputs, Observed, Observer, Runner, Setup, State, exact_state, long_state};
use crate::error::{Error, Result};
use crate::model::Rates;
use crate::number::bits_for;
use crate::request::Task;
use crate::request::cost;
use crate::solve::figures::{Accuracy, Finisher, Publish};
use crate::{Model, Number, Precision, Solution, Warning};

/// Digits beyond those asked for, so that the last one is nearly always rounded correctly.
const GUARD_DIGITS: usize = 6;
/// Bits for the roundings of an ordinary solve.
const WORKING_BITS: usize = 48;
/// Two words, the most that a long float holds without allocating.
pub(crate) const LEAST_BITS: usize = 128;
/// Doublings of the precision that may leave the engine without a usable bound.
const MAX_STALLS: usize = 4;

/// A model solved at its embedded epochs, from which figures can be drawn.
pub(crate) struct PreciseState<A: Publish> {
    pub rates: Vec<Rates<A::Value>>,
    pub inputs: Inputs<A::Value>,
    pub runner: Runner<A>,
    pub state: State<A::Value>,
    /// A bound on the relative error of the state.
    pub error: A::Value,
}

impl<A: Publish> PreciseState<A> {
    pub fn observe(&mut self, task: &Task) -> Observed<A::Value> {
        self.observe_by(Observer::new(&self.runner, task), task)
    }

    pub fn observe_by(&mut self, mut observer: Observer<A>, task: &Task) -> Observed<A::Value> {
        let mut observed: Observed<A::Value> = Observed::new(task, self.runner.ar.zero());
        let roundoff: A::Value = self.runner.ar.roundings(1.0);
        observer.observe(&mut self.runner, &self.inputs, &self.state, [&self.error, &roundoff], &mut observed);
        observed
    }

    pub fn figures(&mut self, task: &Task) -> (Solution, Accuracy<A::Value>) {
        let (observed, mut solution) = (self.observe(task), Solution::default());
        let accuracy = Finisher::new(self.runner.ar.clone(), task).finish(
            task,
            &self.rates,
            &self.inputs,
            &observed,
            &mut solution,
        );
        (solution, accuracy)
    }
}

impl PreciseState<Rationals> {
    pub fn exactly(model: &Model, task: &Task) -> Result<Self> {
        let inexact = || Error::Computation("the model has no exact form".to_owned());
        let rates: Vec<Rates<BigRational>> = model.rates_in(&Rationals).map_err(|_| inexact())?;
        let inputs: Inputs<BigRational> =
            Setup::inputs_with(&Rationals, model, &rates, [task.degree, task.wait_order]).ok_or_else(inexact)?;
        let (runner, state) = exact_state(&inputs, task)?;
        Ok(Self { rates, inputs, runner, state, error: BigRational::zero() })
    }
}

impl PreciseState<LongFloats> {
    /// `None` if `bits` are too few to bound the error at all.
    pub fn in_bits(model: &Model, task: &Task, bits: usize) -> Option<Self> {
        let ar = LongFloats::new(bits);
        let rates: Vec<Rates<Long>> = model.rates_in(&ar).ok()?;
        let inputs: Inputs<Long> = Setup::inputs_with(&ar, model, &rates, [task.degree, task.wait_order])?;
        let (runner, state, error) = long_state(ar, &inputs, task);
        // A tenth of the 10⁻³ up to which first-order bounds are used, as the figures add to it.
        (ar.approximate(&error) < 1e-4).then_some(Self { rates, inputs, runner, state, error })
    }
}

pub(super) fn solve_exactly(model: &Model, task: &Task) -> Result<Solution> {
    Ok(PreciseState::exactly(model, task)?.figures(task).0)
}

/// The bits of a result that must be right.
pub(crate) fn goal_bits(precision: Precision) -> usize {
    bits_for(precision.digits().map_or(16, |digits| digits + GUARD_DIGITS))
}

/// The precision to try first: the goal, and what heavy traffic and rare sticking are known to cost.
pub(crate) fn bits_to_start(model: &Model, degree: usize, precision: Precision) -> usize {
    let ar = LongFloats::new(64);
    let exposures = model.stations.iter().filter_map(|station| Some(LongFloats::log2(&station.exposure()?)));
    let loss: f64 = -(exposures.fold(0.0, f64::min) + LongFloats::log2(&ar.rational(&model.slack())));
    (goal_bits(precision) + WORKING_BITS + loss as usize + model.moment_loss(degree)).max(LEAST_BITS)
}

/// Solves in long floats, raising the precision until every figure is as accurate as the task asks.
pub(crate) fn solve_long(model: &Model, task: &Task) -> Result<(Solution, PreciseState<LongFloats>)> {
    let (digits, goal_bits) = (task.options.precision.digits(), goal_bits(task.options.precision));
    let mut bits: usize = bits_to_start(model, task.degree, task.options.precision);
    let mut stalls: usize = 0;
    loop {
        // The digits whose estimate has these bits: log₁₀ 2 is 0.3, and the estimate adds 64.
        cost::check(
            task.stations,
            task.degree - 1,
            &task.options,
            Precision::Digits(bits.saturating_sub(64) * 3 / 10),
        )?;
        let Some(mut solved) = PreciseState::in_bits(model, task, bits) else {
            (stalls, bits) = (stalls + 1, 2 * bits);
            if stalls > MAX_STALLS {
                return Err(Error::Computation(format!("the iteration did not converge, even with {} bits", bits / 2)));
            }
            continue;
        };
        let (mut solution, accuracy) = solved.figures(task);
        let missing = LongFloats::log2(&accuracy.centred) + goal_bits as f64;
        // Ten bits inside the promise is all that a float run needs, even if its last digits are off.
        let keeps_promise = digits.is_none() && LongFloats::log2(&accuracy.centred) < PROMISE.log2() - 10.0;
        if accuracy.is_bounded && (missing <= 0.0 || keeps_promise) {
            let ar: LongFloats = solved.runner.ar;
            // Publishing rounds once more: to half a unit of the last digit, or to an `f64`.
            let rounding: Long =
                digits.map_or(ar.float(f64::EPSILON / 2.0), |digits| ar.count(5) / ar.power(&ar.count(10), digits));
            solution.relative_error = Number::nearest(&(accuracy.relative + &rounding));
            solution.centred_error = Number::nearest(&(accuracy.centred + &rounding));
            solution.warnings.extend(underflowed_orbit(model, task, &solution));
            return Ok((solution, solved));
        }
        // The bound is proportional to the roundoff; 32 bits more cover a change in its other factor.
        bits = if accuracy.is_bounded { bits + missing as usize + 32 } else { 2 * bits };
    }
}

fn underflowed_orbit(model: &Model, task: &Task, solution: &Solution) -> Option<Warning> {
    let index: usize = task.options.epoch.station()? - 1;
    let station = &model.stations[index];
    let exposure = station.exposure()?.to_f64().value() * task.degree as f64;
    let has_zero = solution.stations[index].orbit.factorial.iter().any(|moment| moment.log10() == f64::NEG_INFINITY);
    (has_zero && exposure >= LARGEST_DECAY && !station.arrival_rate.exact.is_zero())
        .then(|| Warning::OrbitUnderflow(model.label(index)))
}
