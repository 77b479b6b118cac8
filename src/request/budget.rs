//! Refusing what is beyond the limits on memory and work, and announcing what is slow.

use gluepoll_codegen::layout::monomial_count;

use super::cost::{Cost, bits_of, of_exact, of_floats, of_paper, of_walk};
use crate::arithmetic::DOUBLE_BITS;
use crate::error::{Error, Remedy, Result, Warning};
use crate::limits::MAX_ORDER;
use crate::model::Size;
use crate::{Method, Model, Options, Precision};

/// The work that is worth a warning: about five seconds.
pub(crate) const PATIENCE: f64 = 5e9;

/// The index tables hold 32-bit positions.
const MAX_BLOCK: f64 = 1e9;

/// The [`Model::parameter_bits`] of Example 1, which stand in until the model is known.
const ORDINARY_BITS: f64 = 8.0;

/// Refuses a solve on the joint route beyond the limits of `options`, naming the highest order within them.
pub(crate) fn check(size: Size, order: usize, options: &Options) -> Result<Cost> {
    match (options.method, options.precision) {
        (Method::Fast, Precision::Exact) => check_fractions(size, order, options, ORDINARY_BITS),
        (Method::Fast, precision @ (Precision::Float | Precision::Digits(_))) => {
            check_floats(size, order, options, bits_of(precision))
        }
        (method @ (Method::Paper | Method::Direct), _) => {
            check_joint(size, order, options, "", |order| of_paper(size.stations, order, method == Method::Direct))
        }
    }
}

/// The same for floats of `bits` bits.
pub(crate) fn check_floats(size: Size, order: usize, options: &Options, bits: usize) -> Result<Cost> {
    check_joint(size, order, options, &in_floats(options, bits), |order| of_floats(size, order, options, bits))
}

/// The same for an exact solve, whose cost grows with the [`Model::parameter_bits`].
pub(crate) fn check_fractions(size: Size, order: usize, options: &Options, bits: f64) -> Result<Cost> {
    let manner: &str = if bits > 4.0 * ORDINARY_BITS { ", in fractions of these long parameters," } else { "" };
    check_joint(size, order, options, manner, |order| of_exact(size, order, options, bits))
}

/// The same for the marginal route.
pub(crate) fn check_walk(size: Size, order: usize, options: &Options, bits: usize, mixing: f64) -> Result<Cost> {
    let manner = format!("{} by the marginal route", in_floats(options, bits));
    check_cost(size, order, options, &manner, |order| of_walk(size, order, bits, mixing), |_| true)
}

fn in_floats(options: &Options, bits: usize) -> String {
    match options.precision.digits() {
        Some(digits) if bits == bits_of(options.precision) => format!(" at {digits} digits"),
        _ if bits > DOUBLE_BITS => format!(" at the {bits} bits that it takes"),
        _ => String::new(),
    }
}

fn check_joint(
    size: Size,
    order: usize,
    options: &Options,
    manner: &str,
    cost: impl Fn(usize) -> Cost,
) -> Result<Cost> {
    check_cost(size, order, options, manner, cost, |order| monomial_count(size.stations, order + 1) <= MAX_BLOCK)
}

fn check_cost(
    size: Size,
    order: usize,
    options: &Options,
    manner: &str,
    cost: impl Fn(usize) -> Cost,
    is_indexable: impl Fn(usize) -> bool,
) -> Result<Cost> {
    let fits = |order: &usize| is_indexable(*order) && cost(*order).fits(options);
    if fits(&order) {
        return Ok(cost(order));
    }
    let Cost { bytes, work } = cost(order);
    let amount = |value: f64| match value {
        _ if !value.is_finite() => "over 1e300".to_owned(),
        0.1..1e4 => format!("{value:.1}"),
        _ => format!("{value:.1e}"),
    };
    let highest: String = match (1..order).take_while(fits).last() {
        Some(highest) => format!("The highest order that fits is {highest}"),
        None => format!("No order fits, though {}", Remedy::Approximate),
    };
    let stations: usize = size.stations;
    let visits: String = if size.visits > stations { format!(" with {} visits", size.visits) } else { String::new() };
    Err(Error::Limit(format!(
        "order {order} on {stations} stations{visits}{manner} needs an estimated {} GB and {} operations, against limits of {} GB and {}, \
         and so too much {}. \
         {highest}; or {}{}",
        amount(bytes / 1e9),
        amount(work),
        amount(options.max_memory / 1e9),
        amount(options.max_work),
        match (bytes > options.max_memory, work > options.max_work) {
            (false, true) => "work",
            (true, true) => "memory and work",
            _ => "memory",
        },
        Remedy::HigherLimits,
        if is_indexable(order) { "" } else { ", up to a billion unknowns" },
    )))
}

/// A warning if an exact run of `model` would take more than a few seconds, which [`Precision::Digits`] would not.
///
/// ```
/// let (model, options) = (gluepoll::example("example1")?, gluepoll::Options::new());
/// assert!(gluepoll::exact_forecast(&model, &options).is_none());
/// assert!(gluepoll::exact_forecast(&model, &options.order(8)).is_some());
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn exact_forecast(model: &Model, options: &Options) -> Option<Warning> {
    let (order, bits) = (options.highest_order().min(MAX_ORDER), model.parameter_bits());
    model.check_solvable(order, Precision::Exact).ok()?;
    let work: f64 = of_exact(model.itinerary.size(), order, options, bits).work;
    (PATIENCE..=options.max_work)
        .contains(&work)
        .then(|| Warning::SlowExactRun { work, digits: (bits * std::f64::consts::LOG10_2).ceil() as usize })
}
