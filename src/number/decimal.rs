//! Decimals of any length.

use std::fmt;

use dashu_int::IBig;

use super::precision::bits_for;
use crate::arithmetic::{Field, Long, LongFloats, Masks, Real, Scalar};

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
        // The power of ten multiplies a rounding by its exponent, below 2⁶⁴; 64 bits more settle the last digit.
        let ar = LongFloats::new(bits_for(precision) + 128);
        if ar.is_zero(value) {
            return Self { negative: false, digits: String::new(), exponent: 0, precision };
        }
        let magnitude: Long = ar.abs(&ar.adopt(value.clone()));
        // Starting too low means that the first rounding with no digit to spare is the right one.
        let mut exponent: i64 = (LongFloats::log2(value) * std::f64::consts::LOG10_2).floor() as i64 - 1;
        loop {
            let scaled: Long = times_power_of_ten(&ar, magnitude.clone(), precision as i64 - 1 - exponent);
            let digits = scaled.to_int().value().to_string();
            if digits.len() <= precision {
                return Self { negative: ar.above(&ar.float(0.0), value), digits, exponent, precision };
            }
            exponent += 1;
        }
    }

    pub(super) fn without_trailing_zeros(mut self) -> Self {
        self.digits.truncate(self.digits.trim_end_matches('0').len());
        self
    }

    pub(super) fn to_long(&self, ar: &LongFloats) -> Long {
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
