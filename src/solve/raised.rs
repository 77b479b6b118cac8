//! Solving in floats of whatever precision it takes: pairs of `f64`, two words, and then long floats.

use num_traits::Zero;

use super::float::{CENTRED_PROMISE, F64Pipeline, PROMISE};
use super::precise::PreciseState;
use crate::arithmetic::{
    Arithmetic, DOUBLE_BITS, DOUBLED_BITS, Extended, Field, LARGEST_DECAY, Long, LongFloats, Real, Scalar, WIDE_BITS,
    Wide, WideFloats,
};
use crate::engine::{Inputs, Observed, Observer, Orders, Runner, Setup, long_state, marginals_in, monomials_of};
use crate::error::{Error, Result};
use crate::model::Rates;
use crate::number::bits_for;
use crate::request::{Task, Wanted};
use crate::solve::figures::{Accuracy, Finisher};
use crate::{Model, Number, Precision, Route, Solution, Warning};

/// Digits beyond those asked for, so that the last one is nearly always rounded correctly.
const GUARD_DIGITS: usize = 6;
/// Bits for the roundings of an ordinary solve.
const WORKING_BITS: usize = 48;
/// Two words, the most that a long float holds without allocating.
const LEAST_BITS: usize = 128;
/// Doublings of the precision that may leave the engine without a usable bound.
const MAX_STALLS: usize = 4;
/// The fewest bits that the roundings of a solve take. A short arithmetic is tried if it has these to spare.
const LEAST_WORKING_BITS: usize = 24;

/// The bits of a result that must be right.
pub(crate) fn goal_bits(precision: Precision) -> usize {
    bits_for(precision.digits().map_or(16, |digits| digits + GUARD_DIGITS))
}

/// The precision of the first long floats to try.
pub(crate) fn bits_to_start(model: &Model, degree: usize, precision: Precision) -> usize {
    with_working_bits(needed_bits(model, degree, precision))
}

fn with_working_bits(needed: usize) -> usize {
    (needed + WORKING_BITS).max(LEAST_BITS)
}

/// The goal, and what heavy traffic and rare sticking are known to cost.
fn needed_bits(model: &Model, degree: usize, precision: Precision) -> usize {
    let ar = LongFloats::new(64);
    let retrials_per_glue =
        model.stations.iter().filter_map(|station| Some(LongFloats::log2(&station.retrials_per_glue()?)));
    let loss: f64 = -(retrials_per_glue.fold(0.0, f64::min) + LongFloats::log2(&ar.rational(&model.slack())));
    goal_bits(precision) + loss as usize + model.moment_loss(degree)
}

/// Solves in floats, raising the precision until every figure is as accurate as the task asks.
pub(super) fn solve_raised(model: &Model, task: &Task) -> Result<Solution> {
    let needed: usize = needed_bits(model, task.degree, task.options.precision);
    let (least, long): (usize, usize) = (needed + LEAST_WORKING_BITS, with_working_bits(needed));
    let short = [DOUBLED_BITS, WIDE_BITS]
        .into_iter()
        .filter(|&bits| bits >= least && (bits == WIDE_BITS || task.route(model, 1.0, bits) == Ok(Route::Marginal)));
    let attempt = |Prepared { ar, rates, inputs, route }: Prepared| {
        let observed: Option<Observed<Long>> = match (route, ar.precision()) {
            (Route::Marginal, _) => marginals_in(&ar, &inputs, task),
            (_, DOUBLED_BITS) => None,
            (_, WIDE_BITS) => {
                Some(observe_in_two_words(&inputs, task)?.map(task, |value| WideFloats::widen(value, &ar)))
            }
            _ => Some(observe_jointly(Runner::replaying(ar, monomials_of(task), task), &inputs, task)?),
        };
        let Some(observed) = observed.filter(|observed| is_usable(&ar, &observed.error)) else { return Ok(None) };
        let mut solution = Solution::default();
        let accuracy: Accuracy<Long> = Finisher::new(ar, task).finish(task, &rates, &inputs, &observed, &mut solution);
        Ok(Some((solution, accuracy, ())))
    };
    Ok(raise(model, task, short.collect(), long, attempt)?.0)
}

/// The same in long floats on the joint route, which the task must force, keeping the series.
pub(crate) fn solve_long(model: &Model, task: &Task) -> Result<(Solution, PreciseState<LongFloats>)> {
    let attempt = |Prepared { ar, rates, inputs, .. }: Prepared| {
        let mut solved = PreciseState::in_floats(ar, rates, inputs, task)?;
        if !is_usable(&ar, &solved.error) {
            return Ok(None);
        }
        let (solution, accuracy) = solved.figures(task);
        Ok(Some((solution, accuracy, solved)))
    };
    raise(model, task, Vec::new(), bits_to_start(model, task.degree, task.options.precision), attempt)
}

/// A tenth of the 10⁻³ up to which first-order bounds are used, as the figures add to it.
fn is_usable(ar: &LongFloats, error: &Long) -> bool {
    ar.approximate(error) < 1e-4
}

fn observe_in_two_words(inputs: &Inputs<Long>, task: &Task) -> Result<Observed<Wide>> {
    observe_jointly(Runner::native(WideFloats, monomials_of(task), task, None), &inputs.map(WideFloats::narrow), task)
}

fn observe_jointly<A: Extended>(
    runner: Runner<A>,
    inputs: &Inputs<A::Value>,
    task: &Task,
) -> Result<Observed<A::Value>> {
    let (mut runner, state, error) = long_state(runner, inputs, task)?;
    let roundoff: A::Value = runner.ar.roundoff();
    Ok(Observer::new(&runner, task).observe_once(task, &mut runner, inputs, &state, [&error, &roundoff]))
}

/// A model in floats of one precision, with the route that it takes there.
struct Prepared {
    ar: LongFloats,
    rates: Vec<Rates<Long>>,
    inputs: Inputs<Long>,
    route: Route,
}

impl Prepared {
    /// `None` if the inputs take more than `bits`, and an error if the solve is beyond the limits.
    fn new(model: &Model, task: &Task, bits: usize) -> Result<Option<Self>> {
        let ar = LongFloats::new(bits);
        // The inputs themselves must fit before they can tell how fast the system mixes.
        task.route(model, 1.0, bits)?;
        let Ok(rates) = model.rates_in(&ar) else { return Ok(None) };
        let Some(inputs) = Setup::inputs_with(&ar, model, &rates, Orders::of(task)) else {
            return Ok(None);
        };
        if task.options.precision == Precision::Float {
            // What is too large even for `f64` is refused in those terms.
            task.route(model, inputs.mixing(&ar), DOUBLE_BITS)?;
        }
        Ok(Some(Self { route: task.route(model, inputs.mixing(&ar), bits)?, ar, rates, inputs }))
    }
}

/// The binomial moments and their unit of time, without the figures: by `f64` if that `is_tried` and serves, and
/// otherwise in two words. `None` if even those leave no usable bound.
pub(crate) fn observe_briefly(model: &Model, task: &Task, is_tried: bool) -> Result<Option<(Observed<Wide>, Wide)>> {
    if let Some((observed, unit)) =
        is_tried.then(|| F64Pipeline::new(task, false)?.observe_alone(task, model)).flatten()
    {
        return Ok(Some((observed.map(task, |&value| WideFloats.float(value)), WideFloats.float(unit))));
    }
    let Some(Prepared { ar, inputs, route, .. }) = Prepared::new(model, task, WIDE_BITS)? else { return Ok(None) };
    let observed: Option<Observed<Wide>> = match route {
        Route::Marginal => marginals_in(&ar, &inputs, task).map(|observed| observed.map(task, WideFloats::narrow)),
        Route::Joint => Some(observe_in_two_words(&inputs, task)?),
    };
    let is_sound = |observed: &Observed<Wide>| is_usable(&ar, &WideFloats::widen(&observed.error, &ar));
    Ok(observed.filter(is_sound).map(|observed| (observed, WideFloats.one())))
}

/// Makes an `attempt` in each `short` precision, and then from `long` bits up, until one is accurate enough.
fn raise<T>(
    model: &Model,
    task: &Task,
    short: Vec<usize>,
    mut long: usize,
    attempt: impl Fn(Prepared) -> Result<Option<(Solution, Accuracy<Long>, T)>>,
) -> Result<(Solution, T)> {
    let (digits, goal_bits) = (task.options.precision.digits(), goal_bits(task.options.precision));
    let (mut short, mut stalls) = (short.into_iter(), 0);
    loop {
        let bits: usize = short.next().unwrap_or(long);
        let ar = LongFloats::new(bits);
        let Some((mut solution, accuracy, kept)) = Prepared::new(model, task, bits)?.map_or(Ok(None), &attempt)? else {
            if bits == long {
                (stalls, long) = (stalls + 1, 2 * long);
                if stalls > MAX_STALLS {
                    return Err(failure_to_converge(model, task, bits));
                }
            }
            continue;
        };
        let missing = LongFloats::log2(&accuracy.centred) + goal_bits as f64;
        // A float run needs only to be well inside its promises, even if its last digits are off.
        let is_inside = |error: &Long, promise: f64| ar.approximate(error) < promise / 1000.0;
        let keeps_promise =
            digits.is_none() && is_inside(&accuracy.relative, PROMISE) && is_inside(&accuracy.centred, CENTRED_PROMISE);
        if accuracy.is_bounded && (missing <= 0.0 || keeps_promise) {
            // Publishing rounds once more: to half a unit of the last digit, or to an `f64`.
            let rounding: Long =
                digits.map_or(ar.float(f64::EPSILON / 2.0), |digits| ar.count(5) / ar.power(&ar.count(10), digits));
            solution.relative_error = Number::nearest(&(accuracy.relative + &rounding));
            solution.centred_error = Number::nearest(&(accuracy.centred + &rounding));
            solution.warnings.extend(underflowed_orbit(model, task, &solution));
            solution.warnings.extend(underflowed_losses(model, task, &solution));
            return Ok((solution, kept));
        }
        // The bound is proportional to the roundoff; 32 bits more cover a change in its other factor.
        long = long.max(if accuracy.is_bounded { bits + missing as usize + 32 } else { 2 * bits });
    }
}

/// At the very load at which a moment becomes infinite its system is singular, which only fractions can show.
fn failure_to_converge(model: &Model, task: &Task, bits: usize) -> Error {
    if model.may_run_away() {
        let exactly = Task::new(&model.itinerary, &task.options.clone().precision(Precision::Exact), Wanted::default());
        let verdict =
            exactly.and_then(|task| task.check_model(model).and_then(|()| PreciseState::exactly(model, &task)));
        if let Err(infinite @ Error::InfiniteMoment { .. }) = verdict {
            return infinite;
        }
    }
    let doubt: &str =
        if model.may_run_away() { "; at this load above 1, moments of this order may be infinite" } else { "" };
    Error::Computation(format!("the iteration did not converge, even with {bits} bits{doubt}"))
}

fn underflowed_losses(model: &Model, task: &Task, solution: &Solution) -> Vec<Warning> {
    let is_lost = |index: &usize| {
        model.stations[*index].drop.is_some() && solution.stations[*index].loss.log10() == f64::NEG_INFINITY
    };
    let stations = (0..if task.wanted.throughput_and_loss { task.stations } else { 0 }).filter(is_lost);
    stations.map(|index| Warning::LossUnderflow(model.label(index))).collect()
}

fn underflowed_orbit(model: &Model, task: &Task, solution: &Solution) -> Option<Warning> {
    let index: usize = task.itinerary.station_of(task.options.epoch.visit()? - 1);
    let station = &model.stations[index];
    let retrials_per_glue = station.retrials_per_glue()?.to_f64().value() * task.degree as f64;
    let has_zero = solution.stations[index].orbit.factorial.iter().any(|moment| moment.log10() == f64::NEG_INFINITY);
    (has_zero && retrials_per_glue >= LARGEST_DECAY && !station.clears_orbit() && !station.arrival_rate.exact.is_zero())
        .then(|| Warning::OrbitUnderflow(model.label(index)))
}
