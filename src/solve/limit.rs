//! A limit, as the solution of its fluid model.

use num_rational::BigRational;

use super::{precise, raised};
use crate::error::Result;
use crate::request::Task;
use crate::{Asymptote, Model, Moments, Number, Precision, Solution};

/// Floats start at two words: a fluid has many terms that are truly 0, which `f64` could not tell from underflows.
pub(super) fn solve_limit(model: &Model, task: &Task, asymptote: Asymptote) -> Result<Solution> {
    let fluid: Model = model.fluid(asymptote, task.options.waits)?;
    let task: Task = task.for_itinerary(&fluid.itinerary)?;
    fluid.check_analytic()?;
    task.check_model(&fluid)?;
    let mut solution: Solution = match task.options.precision {
        Precision::Exact => precise::solve_exactly(&fluid, &task)?,
        Precision::Float | Precision::Digits(_) => raised::solve_raised(&fluid, &task)?,
    };
    if asymptote == Asymptote::HeavyTraffic && model.is_one_busy_period() {
        // The fluid is gated, but this station has no gate. Its cycle is the idle time over 1 − ρ all the same.
        empty(&mut solution.stations[0].orbit, task.options.precision);
        let unloaded: Model = model.set("arrival_rate", 0)?;
        let options = task.options.resources().order(1).precision(task.options.precision);
        solution.mean_cycle = super::solve(&unloaded, &options)?.mean_cycle;
    }
    Ok(solution)
}

fn empty(count: &mut Moments, precision: Precision) {
    let zero: Number = match precision {
        Precision::Exact => Number::Exact(Box::<BigRational>::default()),
        Precision::Digits(digits) => Number::Float(0.0).to_digits(digits).into(),
        Precision::Float => Number::Float(0.0),
    };
    let Moments { raw, factorial, central, cumulant, std_dev, .. } = count;
    [raw, factorial, central, cumulant].into_iter().for_each(|list| list.fill(zero.clone()));
    std_dev.iter_mut().for_each(|own| *own = zero.clone());
    (count.scv, count.skewness, count.kurtosis) = (None, None, None);
}
