//! Results, in whichever arithmetic produced them.

use std::fmt;

use dashu_int::IBig;
use num_rational::BigRational;

use crate::arithmetic::{DOUBLE, Field, Long, LongFloats, Rationals, Real, Scalar};

/// Significant digits that identify an `f64`.
pub(crate) const DOUBLE_DIGITS: usize = 17;

/// The arithmetic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// `f64` where that is accurate enough, and otherwise as many bits as it takes.
    #[default]
    Float,
    /// This many significant digits, all of them right.
    Digits(usize),
    /// Fractions in lowest terms.
    Exact,
}

impl Precision {
    pub(crate) fn digits(self) -> Option<usize> {
        if let Self::Digits(digits) = self { Some(digits) } else { None }
    }
}

/// A result.
#[derive(Clone, Debug, PartialEq)]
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
            Self::Decimal(value) => value.to_string().parse().unwrap_or(f64::NAN),
            Self::Exact(value) => Rationals.approximate(value),
        }
    }

    /// The fraction, if this number is exact.
    pub fn as_exact(&self) -> Option<&BigRational> {
        match self {
            Self::Exact(value) => Some(value),
            _ => None,
        }
    }

    /// This number to at most `digits` significant digits, without trailing zeros.
    pub fn rounded(&self, digits: usize) -> Decimal {
        let mut decimal: Decimal = self.to_digits(digits);
        decimal.digits.truncate(decimal.digits.trim_end_matches('0').len());
        decimal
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
            _ => log2(&self.to_long(&LongFloats::new(64))) * std::f64::consts::LOG10_2,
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

/// Floats print in the shortest form that reads back the same; fractions as `31/40`.
impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(value) => {
                let mut buffer = zmij::Buffer::new();
                let text: &str = buffer.format(*value);
                formatter.pad(text.strip_suffix(".0").unwrap_or(text))
            }
            Self::Decimal(value) => value.fmt(formatter),
            Self::Exact(value) => value.fmt(formatter),
        }
    }
}

/// The bits that carry `digits` decimal digits.
pub(crate) fn bits_for(digits: usize) -> usize {
    (digits as f64 * std::f64::consts::LOG2_10).ceil() as usize
}

/// The base-2 logarithm of the magnitude; −∞ for zero.
pub(crate) fn log2(value: &Long) -> f64 {
    LongFloats::exponent(value).map_or(f64::NEG_INFINITY, |exponent| {
        exponent as f64 + LongFloats::shifted(value, -exponent).to_f64().value().abs().log2()
    })
}

/// A decimal of any length and magnitude. It prints every digit it holds, and no other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    negative: bool,
    /// Empty for zero.
    digits: String,
    /// The power of ten of the first digit.
    exponent: i64,
    /// How many digits are known, trailing zeros included.
    precision: usize,
}

fn times_power_of_ten(ar: &LongFloats, value: Long, power: i64) -> Long {
    let factor: Long = ar.count(10).powi(power.unsigned_abs().into());
    if power < 0 { value / factor } else { value * factor }
}

impl Decimal {
    pub(crate) fn new(value: &Long, precision: usize) -> Self {
        let ar = LongFloats::new(bits_for(precision) + 128);
        if ar.is_zero(value) {
            return Self { negative: false, digits: String::new(), exponent: 0, precision };
        }
        let magnitude: Long = ar.abs(&ar.adopt(value.clone()));
        // Starting too low means that the first rounding with no digit to spare is the right one.
        let mut exponent: i64 = (log2(value) * std::f64::consts::LOG10_2).floor() as i64 - 1;
        loop {
            let scaled: Long = times_power_of_ten(&ar, magnitude.clone(), precision as i64 - 1 - exponent);
            let digits: String = scaled.to_int().value().to_string();
            if digits.len() <= precision {
                return Self { negative: ar.exceeds(&ar.float(0.0), value), digits, exponent, precision };
            }
            exponent += 1;
        }
    }

    fn to_long(&self, ar: &LongFloats) -> Long {
        let digits: IBig = self.digits.parse().unwrap_or(IBig::ZERO);
        let signed: Long = ar.adopt(Long::from(if self.negative { -digits } else { digits }));
        times_power_of_ten(ar, signed, self.exponent + 1 - self.digits.len() as i64)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let with_point = |digits: &str, whole: usize| match digits.split_at(whole) {
            (whole, "") => whole.to_owned(),
            (whole, fraction) => format!("{whole}.{fraction}"),
        };
        let text: String = match self.exponent {
            _ if self.digits.is_empty() => "0".to_owned(),
            -5..0 => format!("0.{}{}", "0".repeat((-1 - self.exponent) as usize), self.digits),
            exponent if (0..self.precision as i64).contains(&exponent) => {
                let whole: usize = exponent as usize + 1;
                with_point(&format!("{:0<whole$}", self.digits), whole)
            }
            exponent => format!("{}e{exponent}", with_point(&self.digits, 1)),
        };
        formatter.pad(&format!("{}{text}", if self.negative { "-" } else { "" }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_show_their_digits_and_no_padding_that_looks_like_digits() {
        let cases = [
            (0.775, 5, "0.77500", "0.775"),
            (999.96, 4, "1000", "1000"),
            (99_996.0, 4, "1.000e5", "1e5"),
            (-0.000_123_46, 3, "-0.000123", "-0.000123"),
            (1.5e-300, 3, "1.50e-300", "1.5e-300"),
            (1200.0, 7, "1200.000", "1200"),
            (0.0, 7, "0", "0"),
        ];
        for (value, digits, full, trimmed) in cases {
            assert_eq!(Number::Float(value).to_digits(digits).to_string(), full);
            assert_eq!(Number::Float(value).rounded(digits).to_string(), trimmed);
        }
    }
}
