//! Mending parameters that were computed in floats or printed to a few digits.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::arithmetic::{Field, Rationals, Scalar};
use crate::error::{Error, Result};
use crate::number::quantity::{BadValue, Quantity, show};

/// A relative gap up to this is the noise of `f64`, even after some thousands of operations.
pub(crate) const FLOAT_NOISE: f64 = 1e-12;
/// A gap up to this is printed rounding: four numbers cut to three decimals can be that far off.
pub(crate) const PRINTED_ROUNDING: f64 = 2e-3;

/// One change to a time's parameters.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Repair {
    pub description: String,
    /// Whether it is too small for a result in floats to show.
    pub is_noise: bool,
}

/// The repairs of one time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Repairs(pub Vec<Repair>);

impl Repairs {
    /// Whether a `gap`, relative to `scale`, is small enough to mend. If so, and it is not 0, the
    /// repair is recorded.
    pub fn allow(&mut self, gap: &BigRational, scale: &BigRational, describe: impl FnOnce() -> String) -> bool {
        if gap.is_zero() || !scale.is_positive() {
            return gap.is_zero();
        }
        let share: f64 = Rationals.approximate(&Rationals.div(gap, scale)).abs();
        if share <= PRINTED_ROUNDING {
            self.record(describe(), share <= FLOAT_NOISE);
        }
        share <= PRINTED_ROUNDING
    }

    pub fn record(&mut self, description: String, is_noise: bool) {
        self.0.push(Repair { description, is_noise });
    }

    /// `value`, or `least` if it is below that by no more than rounding beside `scale`.
    pub fn at_least(
        &mut self,
        value: BigRational,
        least: &BigRational,
        scale: &BigRational,
        key: &'static str,
    ) -> Result<BigRational, BadValue> {
        let gap: BigRational = Rationals.sub(least, &value);
        if !gap.is_positive() {
            return Ok(value);
        }
        if self.allow(&gap, scale, || format!("{} in `{key}` was taken as {least}", show(&value))) {
            return Ok(least.clone());
        }
        let rule: String = if least.is_zero() { "not be negative".to_owned() } else { format!("be at least {least}") };
        Err(BadValue { key, complaint: format!("must {rule}, but is {}", show(&value)) })
    }

    /// Chances that are not negative, with their sum.
    pub fn chances(
        &mut self,
        values: impl IntoIterator<Item: Into<Quantity>>,
        key: &'static str,
    ) -> Result<(Vec<BigRational>, BigRational)> {
        let (zero, one) = (BigRational::zero(), BigRational::one());
        let values: Vec<BigRational> =
            entries(values, key, |value| self.at_least(value.finite(key)?, &zero, &one, key))?;
        let sum: BigRational = Rationals.sum(&values);
        Ok((values, sum))
    }

    /// `chances` scaled to a sum of 1, if their `sum` is that near to it.
    pub fn normalised(&mut self, chances: &[BigRational], sum: &BigRational, key: &str) -> Option<Vec<BigRational>> {
        let describe = || format!("the sum of `{key}` is {}, and it was scaled to 1", show_in_full(sum));
        self.allow(&Rationals.sub(sum, &BigRational::one()), &BigRational::one(), describe)
            .then(|| shares(chances, sum))
    }

    pub fn probabilities(&mut self, values: impl IntoIterator<Item: Into<Quantity>>) -> Result<Vec<BigRational>> {
        let (chances, sum) = self.chances(values, "probabilities")?;
        self.normalised(&chances, &sum, "probabilities").ok_or_else(|| {
            // No slip of one digit gives so large a sum.
            let advice: &str = if Rationals.approximate(&sum) >= 2.0 {
                "; counts and percentages go in `weights` instead"
            } else {
                ""
            };
            Error::value("probabilities", format!("must sum to 1, but the sum is {}{advice}", show(&sum)))
        })
    }
}

/// To more digits than an `f64` has, so that its noise shows.
pub(super) fn show_in_full(value: &BigRational) -> String {
    crate::Number::Exact(Box::new(value.clone())).rounded(20).to_string()
}

fn shares(values: &[BigRational], sum: &BigRational) -> Vec<BigRational> {
    values.iter().map(|value| Rationals.div(value, sum)).collect()
}

/// Counts of any positive sum, as probabilities.
pub(crate) fn proportions(weights: impl IntoIterator<Item: Into<Quantity>>) -> Result<Vec<BigRational>> {
    let weights: Vec<BigRational> = entries(weights, "weights", |weight| weight.nonnegative("weights"))?;
    let sum: BigRational = Rationals.sum(&weights);
    if sum.is_zero() {
        return Err(Error::value("weights", "are all 0"));
    }
    Ok(shares(&weights, &sum))
}

/// A list that is not empty, with each value passed through `check`.
pub(crate) fn entries(
    values: impl IntoIterator<Item: Into<Quantity>>,
    key: &'static str,
    mut check: impl FnMut(Quantity) -> Result<BigRational, BadValue>,
) -> Result<Vec<BigRational>> {
    let checked = values
        .into_iter()
        .zip(1..)
        .map(|(value, place)| check(value.into()).map_err(|bad| Error::entry(bad, &[place])));
    Some(checked.collect::<Result<Vec<BigRational>>>()?)
        .filter(|values| !values.is_empty())
        .ok_or_else(|| Error::value(key, "is empty"))
}
