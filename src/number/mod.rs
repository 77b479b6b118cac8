//! Results, in whichever arithmetic produced them.

mod decimal;
mod digits;
mod precision;
pub(crate) mod quantity;
mod traits;

pub use decimal::Decimal;
use num_rational::BigRational;
pub use precision::Precision;
pub(crate) use precision::bits_for;

use crate::arithmetic::{DOUBLE, Extended, Long, LongFloats, Rationals, Scalar};

/// Significant digits that identify an `f64`.
pub(crate) const DOUBLE_DIGITS: usize = 17;

/// A result. It formats as an `f64` does, converts to one, and compares by its value, also with an `f64` on its right.
/// In a comparison a float stands for the decimal that it prints as.
///
/// ```
/// let solution = gluepoll::solve(&gluepoll::example("example1")?, &Default::default())?;
/// let wait = &solution.stations[0].mean_wait;
/// assert_eq!(format!("{wait:>8.2} {wait:.3e}"), "  103.01 1.030e2");
/// assert!(*wait > 100.0 && *wait < solution.stations[4].mean_wait && f64::from(wait) == wait.to_f64());
/// # Ok::<(), gluepoll::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Number {
    /// A finite `f64`.
    Float(f64),
    /// A result to a requested number of digits, or one beyond the range of `f64`.
    Decimal(Box<Decimal>),
    /// An exact result, in lowest terms.
    Exact(Box<BigRational>),
}

impl Default for Number {
    fn default() -> Self {
        Self::Float(0.0)
    }
}

impl Number {
    /// The nearest `f64`. Beyond its range that is infinity or 0.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Float(value) => *value,
            Self::Decimal(value) => value.to_f64(),
            Self::Exact(value) => Rationals.approximate(value),
        }
    }

    /// The fraction, if this number is exact.
    pub fn as_exact(&self) -> Option<&BigRational> {
        match self {
            Self::Exact(value) => Some(value),
            Self::Float(_) | Self::Decimal(_) => None,
        }
    }

    /// This number to at most `digits` significant digits, without trailing zeros.
    pub fn rounded(&self, digits: usize) -> Decimal {
        self.to_digits(digits).without_trailing_zeros()
    }

    /// This number to `digits` significant digits; at least one is given.
    pub fn to_digits(&self, digits: usize) -> Decimal {
        let digits: usize = digits.clamp(1, crate::limits::MAX_DIGITS);
        Decimal::new(&self.to_long(&LongFloats::new(bits_for(digits) + 64)), digits)
    }

    /// The base-10 logarithm of the magnitude, also beyond the range of `f64`; −∞ for zero.
    pub fn log10(&self) -> f64 {
        match self {
            Self::Float(value) => value.abs().log10(),
            Self::Decimal(_) | Self::Exact(_) => {
                LongFloats::log2(&self.to_long(&LongFloats::new(64))) * std::f64::consts::LOG10_2
            }
        }
    }

    pub(crate) fn to_long(&self, ar: &LongFloats) -> Long {
        match self {
            Self::Float(value) => DOUBLE.widen(value, ar),
            Self::Decimal(value) => value.to_long(ar),
            Self::Exact(value) => ar.rational(value),
        }
    }

    /// An `f64` if one holds `value` to full precision, else as many digits.
    pub(crate) fn nearest(value: &Long) -> Self {
        let float: f64 = value.to_f64().value();
        match LongFloats::exponent(value) {
            None => Self::Float(0.0),
            Some(_) if float.is_normal() => Self::Float(float),
            Some(_) => Self::Decimal(Box::new(Decimal::new(value, DOUBLE_DIGITS))),
        }
    }
}

/// The significant digits that are shown of an upper bound.
pub(crate) const BOUND_DIGITS: usize = 3;

/// A finite upper `bound`, rounded up to this many `digits` unless it is a whole number that `f64` holds exactly.
pub(crate) fn rounded_up(bound: f64, digits: usize) -> Decimal {
    if bound.fract() == 0.0 && bound < 1e15 {
        return Number::Float(bound).rounded(15);
    }
    let nearest: Decimal = Number::Float(bound).rounded(digits);
    if nearest.to_f64() >= bound {
        return nearest;
    }
    Number::Float(nearest.to_f64() + 10_f64.powf(bound.log10().floor() + 1.0 - digits as f64)).rounded(digits)
}
