//! Memory and work, estimated before anything is allocated.

use gluepoll_codegen::layout::monomial_count;

use crate::arithmetic::DOUBLE_BITS;
use crate::error::{Error, Remedy, Result, Warning};
use crate::limits::MAX_ORDER;
use crate::number::bits_for;
use crate::{Method, Model, Options, Precision};

/// GMRES iterations before a restart, in `f64`.
pub(crate) const RESTART: usize = 80;
/// Laps per degree: about twice what Example 1 takes, to allow for lopsided models.
const TYPICAL_LAPS: f64 = 25.0;
/// Sweeps per degree of the paper's iteration, per station, on Example 1.
const TYPICAL_SWEEPS: f64 = 200.0;
/// The [`Model::parameter_bits`] of Example 1, which stand in until the model is known.
const ORDINARY_BITS: f64 = 8.0;
/// The index tables hold 32-bit positions.
const MAX_BLOCK: f64 = 1e9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub bytes: f64,
    /// In `f64` operations, of which a core does 10⁹ to 10¹⁰ a second.
    pub work: f64,
}

/// What the fast method stores and computes, in values and operations of any arithmetic.
struct Counts {
    /// The unknowns of the top degree.
    unknowns: f64,
    values: f64,
    index_bytes: f64,
    /// Operations in one lap of every degree.
    lap: f64,
    /// Operations that are done once.
    once: f64,
}

impl Counts {
    fn new(stations: usize, order: usize, options: &Options) -> Self {
        let (n, k): (f64, f64) = (stations as f64, order as f64 + 1.0);
        let unknowns: f64 = monomial_count(stations, order + 1);
        let (lower, all): (f64, f64) =
            (monomial_count(stations.saturating_add(1), order), monomial_count(stations.saturating_add(1), order + 1));
        let weight_indices: usize = if stations == 1 && !options.waits { 4 } else { 5 };
        let (weights, weight_work) =
            (monomial_count(weight_indices, order + 1), monomial_count(weight_indices + 1, order + 1));
        let lap: f64 = n * ((n - 1.0) * lower + 2.0 * all);
        let pairs: f64 = if order >= 2 { n * n / 2.0 } else { 0.0 };
        let joint_terms = options
            .joint
            .iter()
            .map(|powers| powers.iter().map(|&p| (p as f64 + 1.0) * (p as f64 + 2.0) / 2.0).product::<f64>());
        let joint_terms: f64 = joint_terms.sum();
        // Each station's wait is a series in one variable more, of one degree less. Its laps are those of
        // each power of θ, and aging them takes about k² laps more.
        let waits: f64 = if options.waits { n } else { 0.0 };
        let aged: f64 = monomial_count(stations.saturating_add(2), options.order.min(order));
        let wait_lap: f64 = waits * n * (n + 1.0) * aged * k / (n + k);
        Self {
            unknowns,
            values: waits * (2.0 * aged + k * k * k)
                + n * (lower + 2.0 * monomial_count(stations, order) + weights + k.powi(3) / 2.0)
                + 8.0 * unknowns
                + 20.0 * pairs
                + n * joint_terms,
            index_bytes: 4.0 * (all + n * monomial_count(stations, order) + n * pairs),
            lap: lap + wait_lap,
            once: wait_lap * k * k / 2.0
                + waits * k * weight_work / 2.0
                + lap * (2.0 + k / n)
                + n * 3.0 * weight_work
                + n * n * k.powi(4) / 8.0
                + n * (100.0 * pairs + k * k * joint_terms),
        }
    }
}

/// The cost of a solve in floats of `bits` bits.
pub(crate) fn of_floats(stations: usize, order: usize, options: &Options, bits: usize) -> Cost {
    let counts = Counts::new(stations, order, options);
    let in_doubles = Cost {
        bytes: 8.0 * (counts.values + RESTART as f64 * counts.unknowns) + counts.index_bytes,
        work: counts.once + TYPICAL_LAPS * (counts.lap + TYPICAL_LAPS * counts.unknowns),
    };
    if bits <= DOUBLE_BITS {
        return in_doubles;
    }
    // Each round of refinement gains about 36 bits, for one long lap and one solve in `f64`.
    let (rounds, words): (f64, f64) = (bits as f64 / 36.0, bits as f64 / 64.0);
    Cost {
        bytes: in_doubles.bytes + (48.0 + 8.0 * words) * counts.values,
        // A long operation costs about 150 `f64` ones in overhead, and its product grows as Karatsuba's.
        work: rounds * in_doubles.work + (counts.once + rounds * counts.lap) * (150.0 + 4.0 * words.powf(1.6)),
    }
}

/// `bits` is [`Model::parameter_bits`].
pub(crate) fn of_exact(stations: usize, order: usize, options: &Options, bits: f64) -> Cost {
    let Counts { unknowns, values, index_bytes, lap, once } = Counts::new(stations, order, options);
    // The denominators have about that many bits per unknown and degree, and lifting needs thrice that.
    let degree = order as f64 + 1.0;
    let words: f64 = (bits * degree * unknowns + (order as f64).powi(3)) / 64.0;
    // A lap multiplies by the denominator of every station's weights.
    let (weight_words, lap_words) = (bits * degree * degree / 64.0, stations as f64 * bits * degree * degree / 128.0);
    let lifts: f64 = 3.5 * words;
    Cost {
        bytes: index_bytes + 8.0 * unknowns * (unknowns + 8.0 * words) + values * (100.0 + 8.0 * words),
        work: unknowns.powi(3)
            + 20.0 * unknowns * lap
            + once * (500.0 + 20.0 * words * (1.0 + weight_words.sqrt()))
            + lifts * (2.0 * unknowns * unknowns + (100.0 + weight_words * lap_words) * lap + 10.0 * unknowns * words),
    }
}

fn of_paper(stations: usize, order: usize, method: Method) -> Cost {
    let n = stations as f64;
    let unknowns: f64 = n * monomial_count(stations.saturating_add(1), order + 1);
    let terms: f64 = n * monomial_count(stations.saturating_mul(2), order + 1);
    match method {
        Method::Direct => Cost { bytes: 16.0 * (unknowns * unknowns + terms), work: unknowns.powi(3) },
        _ => Cost {
            bytes: 16.0 * (terms + unknowns * (4.0 + order as f64)),
            work: terms * (TYPICAL_SWEEPS * n + 10.0 * (order * order) as f64),
        },
    }
}

/// Refuses a solve beyond the limits of `options`, naming the highest order within them.
pub(crate) fn check(stations: usize, order: usize, options: &Options, precision: Precision) -> Result<()> {
    check_with(stations, order, options, precision, ORDINARY_BITS)
}

/// The same for an exact solve, whose cost grows with the digits of `model`.
pub(crate) fn check_exact(model: &Model, order: usize, options: &Options) -> Result<()> {
    check_with(model.station_count(), order, options, Precision::Exact, model.parameter_bits())
}

fn check_with(stations: usize, order: usize, options: &Options, precision: Precision, bits: f64) -> Result<()> {
    let cost = |order: usize| match (options.method, precision) {
        (Method::Fast, Precision::Float) => of_floats(stations, order, options, DOUBLE_BITS),
        (Method::Fast, Precision::Digits(digits)) => of_floats(stations, order, options, bits_for(digits) + 64),
        (Method::Fast, Precision::Exact) => of_exact(stations, order, options, bits),
        (method, _) => of_paper(stations, order, method),
    };
    let is_indexable = |order: usize| monomial_count(stations, order + 1) <= MAX_BLOCK;
    let fits = |order: &usize| {
        is_indexable(*order) && cost(*order).bytes <= options.max_memory && cost(*order).work <= options.max_work
    };
    if fits(&order) {
        return Ok(());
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
    Err(Error::Limit(format!(
        "order {order} on {stations} stations{} needs an estimated {} GB and {} operations, against limits of {} GB and {}, \
         and so too much {}. \
         {highest}; or {}{}",
        match precision {
            Precision::Digits(digits) => format!(" at {digits} digits"),
            Precision::Exact if bits > 4.0 * ORDINARY_BITS => ", in fractions of these long parameters,".to_owned(),
            _ => String::new(),
        },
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
    /// About five seconds.
    const PATIENCE: f64 = 5e9;
    let (order, bits) = (options.highest_order().min(MAX_ORDER), model.parameter_bits());
    model.check_solvable(order, Precision::Exact).ok()?;
    let work: f64 = of_exact(model.station_count(), order, options, bits).work;
    (PATIENCE..=options.max_work)
        .contains(&work)
        .then(|| Warning::SlowExactRun { work, digits: (bits * std::f64::consts::LOG10_2).ceil() as usize })
}
