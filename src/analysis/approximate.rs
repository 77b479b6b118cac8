//! The closed forms alone, in time proportional to the number of stations.

use crate::arithmetic::float::is_moderate;
use crate::arithmetic::{DOUBLE, LongFloats, Rationals};
use crate::engine::{Inputs, Setup};
use crate::error::{Error, Result};
use crate::request::check_options;
use crate::request::takes;
use crate::solve::figures::{Publish, approximate_waits};
use crate::solve::{PROMISE, bits_to_start};
use crate::{Model, Number, Options, Precision, Warning};

/// Bits for the roundings of sums over very many stations.
const SUMMATION_BITS: usize = 32;

/// The results of [`approximate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Approximation {
    /// The arithmetic that was asked for.
    pub precision: Precision,
    /// The load ρ.
    pub load: Number,
    /// The mean cycle time.
    pub mean_cycle: Number,
    /// Σ ρᵢE(Wᵢ) by the pseudo conservation law, which is no approximation.
    pub conservation_law: Number,
    /// The paper's approximation of each station's mean wait.
    pub approximate_wait: Vec<Number>,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
}

/// The pseudo conservation law and the paper's approximation of the mean waits, without solving
/// the model. Of `options` only the precision matters; in floats the formulas are right to 1e-9.
///
/// ```
/// let approximation = gluepoll::approximate(&gluepoll::example("table1")?, &Default::default())?;
/// assert_eq!(approximation.approximate_wait[0].rounded(4).to_string(), "20.55");
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn approximate(model: &Model, options: &Options) -> Result<Approximation> {
    let precision: Precision = options.precision;
    check_options(model.itinerary.size(), options)?;
    model.check_analytic()?;
    takes::closed_forms::check(model, "the paper's approximation", "`solve` gives the exact mean waits")?;
    model.check_solvable(1, precision)?;
    let is_enough = |inputs: &Inputs<f64>| {
        *inputs.closed_form_error() <= PROMISE
            && inputs.stations().all(|station| is_moderate(*station.sticks()) && is_moderate(1.0 + station.service[2]))
    };
    let in_doubles = || {
        Setup::inputs_of(&DOUBLE, model, 2).filter(is_enough).and_then(|inputs| evaluate(&DOUBLE, &inputs, precision))
    };
    let in_long_floats = || {
        let ar = LongFloats::new(bits_to_start(model, 2, precision) + SUMMATION_BITS);
        evaluate(&ar, &Setup::inputs_of(&ar, model, 2)?, precision)
    };
    let approximation: Option<Approximation> = match precision {
        Precision::Exact => {
            Setup::inputs_of(&Rationals, model, 2).and_then(|inputs| evaluate(&Rationals, &inputs, precision))
        }
        Precision::Float if model.fits_double => in_doubles().or_else(in_long_floats),
        Precision::Float | Precision::Digits(_) => in_long_floats(),
    };
    approximation
        .map(|figures| Approximation { warnings: model.warnings(precision), ..figures })
        .ok_or_else(|| Error::Computation("the closed forms could not be evaluated".to_owned()))
}

/// `None` if a figure leaves the range of the arithmetic.
fn evaluate<A: Publish>(ar: &A, inputs: &Inputs<A::Value>, precision: Precision) -> Option<Approximation> {
    let digits: Option<usize> = precision.digits();
    let mut waits: Vec<A::Value> = vec![ar.zero(); inputs.stations().len()];
    let law: A::Value = approximate_waits(ar, inputs, &mut waits);
    let time = |value: &A::Value| {
        Some(ar.mul(value, inputs.unit())).filter(|time| ar.is_in_range(time)).map(|time| ar.publish(&time, digits))
    };
    Some(Approximation {
        warnings: Vec::new(),
        precision,
        load: ar.publish(&ar.sum(inputs.stations().map(|station| station.load())), digits),
        mean_cycle: time(&inputs.mean_cycle(ar))?,
        conservation_law: time(&law)?,
        approximate_wait: waits.iter().map(time).collect::<Option<_>>()?,
    })
}
