//! A number as its decimal digits, which round and compare exactly.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

#[derive(Clone, Debug, Default)]
pub(super) struct Digits {
    pub negative: bool,
    /// From the first that is not 0; empty for zero.
    pub text: String,
    /// The power of ten of the first digit.
    pub exponent: i64,
}

impl Digits {
    /// The shortest decimal that reads back as the finite `value`.
    pub fn of_float(value: f64) -> Self {
        let shortest = format!("{:e}", value.abs());
        let (mantissa, exponent) = shortest.split_once('e').unwrap_or_default();
        let text = mantissa.replace('.', "").trim_start_matches('0').to_owned();
        Self { negative: value < 0.0, text, exponent: exponent.parse().unwrap_or(0) }
    }

    /// More than `count` digits of `value`, and more than `count` places. A last digit 1 stands for
    /// any remainder, so that rounding and comparing within `count` are exact.
    pub fn of_fraction(value: &BigRational, count: usize) -> Self {
        if value.is_zero() {
            return Self::default();
        }
        // A bit is worth less than a third of a digit.
        let places: usize = count + 2 + value.denom().bits().saturating_sub(value.numer().bits()) as usize / 3;
        let (whole, rest) = (value.numer().abs() * BigInt::from(10).pow(places as u32)).div_rem(&value.denom().abs());
        let text = whole.to_string();
        Self {
            negative: value.is_negative(),
            exponent: text.len() as i64 - 1 - places as i64,
            text: text + if rest.is_zero() { "" } else { "1" },
        }
    }

    pub fn significant(&self) -> &str {
        self.text.trim_end_matches('0')
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let sign = |digits: &Self| {
            if digits.text.is_empty() {
                0
            } else if digits.negative {
                -1
            } else {
                1
            }
        };
        let size: Ordering = (self.exponent, self.significant()).cmp(&(other.exponent, other.significant()));
        match (sign(self), sign(other)) {
            (1, 1) => size,
            (-1, -1) => size.reverse(),
            (own, others) => own.cmp(&others),
        }
    }

    /// The whole number of the first `count` digits, rounded half to even; empty for 0.
    fn leading(&self, count: i64) -> String {
        let Ok(count) = usize::try_from(count) else { return String::new() };
        let (kept, dropped) = self.significant().split_at(count.min(self.significant().len()));
        let whole: BigInt = kept.parse().unwrap_or_default();
        let rounded: BigInt = if dropped > "5" || dropped == "5" && whole.is_odd() { whole + 1 } else { whole };
        if rounded.is_zero() { String::new() } else { rounded.to_string() + &"0".repeat(count - kept.len()) }
    }

    /// The magnitude to `places` decimal places.
    pub fn fixed(&self, places: usize) -> String {
        let digits: String = self.leading(self.exponent + 1 + places as i64);
        let padded: String = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        with_point(&padded, padded.len() - places)
    }

    /// The magnitude with an exponent, to `places` places or with every digit.
    pub fn scientific(&self, places: Option<usize>, letter: char) -> String {
        let count: usize = places.map_or(self.text.len().max(1), |places| places + 1);
        let digits: String = self.leading(count as i64);
        let padded: String = digits.chars().chain(std::iter::repeat('0')).take(count).collect();
        format!("{}{letter}{}", with_point(&padded, 1), self.exponent + i64::from(digits.len() > count))
    }

    pub fn write_scientific(&self, letter: char, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad_integral(!self.negative, "", &self.scientific(formatter.precision(), letter))
    }
}

fn with_point(digits: &str, whole: usize) -> String {
    match digits.split_at(whole) {
        (whole, "") => whole.to_owned(),
        (whole, fraction) => format!("{whole}.{fraction}"),
    }
}
