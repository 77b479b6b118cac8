//! Decimals of any length.

use std::cmp::Ordering;
use std::fmt;

use dashu_int::IBig;

use super::digits::Digits;
use super::precision::bits_for;
use crate::arithmetic::{Field, Long, LongFloats, Masks, Real, Scalar};

/// A decimal of any length and magnitude. It formats as an `f64` does, but by default prints every digit
/// it holds, and no other. Decimals compare by their values.
#[derive(Clone, Debug)]
pub struct Decimal {
    digits: Digits,
    /// How many digits are known, trailing zeros included.
    precision: usize,
}

fn times_power_of_ten(ar: &LongFloats, value: Long, power: i64) -> Long {
    let factor: Long = ar.count(10).powi(power.unsigned_abs().into());
    if power < 0 { value / factor } else { value * factor }
}

impl Decimal {
    pub(crate) fn new(value: &Long, precision: usize) -> Self {
        // The power of ten multiplies a rounding by its exponent, below 2⁶⁴; 64 bits more settle the last digit.
        let ar = LongFloats::new(bits_for(precision) + 128);
        if ar.is_zero(value) {
            return Self { digits: Digits::default(), precision };
        }
        let magnitude: Long = ar.abs(&ar.adopt(value.clone()));
        // Starting too low means that the first rounding with no digit to spare is the right one.
        let mut exponent: i64 = (LongFloats::log2(value) * std::f64::consts::LOG10_2).floor() as i64 - 1;
        loop {
            let scaled: Long = times_power_of_ten(&ar, magnitude.clone(), precision as i64 - 1 - exponent);
            let digits = scaled.to_int().value().to_string();
            if digits.len() <= precision {
                return Self {
                    digits: Digits { negative: ar.above(&ar.float(0.0), value), text: digits, exponent },
                    precision,
                };
            }
            exponent += 1;
        }
    }

    pub(super) fn without_trailing_zeros(mut self) -> Self {
        self.digits.text.truncate(self.digits.significant().len());
        self
    }

    pub(super) fn digits(&self) -> &Digits {
        &self.digits
    }

    /// The nearest `f64`. Beyond its range that is infinity or 0.
    pub fn to_f64(&self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    pub(super) fn to_long(&self, ar: &LongFloats) -> Long {
        let Digits { negative, text, exponent } = &self.digits;
        let digits: IBig = text.parse().unwrap_or(IBig::ZERO);
        times_power_of_ten(
            ar,
            ar.adopt(Long::from(if *negative { -digits } else { digits })),
            exponent + 1 - text.len() as i64,
        )
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Digits { negative, text, exponent } = &self.digits;
        let shown: String = match (formatter.precision(), *exponent) {
            (Some(places), _) => self.digits.fixed(places),
            _ if text.is_empty() => "0".to_owned(),
            // Zeros before the point would pass for known digits.
            (None, exponent) if (-5..self.precision as i64).contains(&exponent) => {
                self.digits.fixed((text.len() as i64 - 1 - exponent).max(0) as usize)
            }
            _ => self.digits.scientific(None, 'e'),
        };
        formatter.pad_integral(!negative, "", &shown)
    }
}

impl fmt::LowerExp for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.digits.write_scientific('e', formatter)
    }
}

impl fmt::UpperExp for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.digits.write_scientific('E', formatter)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        self.digits.compare(&other.digits)
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

#[cfg(test)]
mod tests {
    use crate::Number;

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
