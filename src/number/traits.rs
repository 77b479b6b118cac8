//! Formatting, converting and comparing results as if they were `f64`.

use std::cmp::Ordering;
use std::fmt;

use super::digits::Digits;
use super::{DOUBLE_DIGITS, Decimal, Number};
use crate::arithmetic::{Field, Rationals};

/// Without a precision, floats print in the shortest form that reads back the same, and fractions as `31/40`.
impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, formatter.precision()) {
            (Self::Float(value), None) if value.is_finite() => {
                let mut buffer = zmij::Buffer::new();
                let text: &str = buffer.format(value.abs());
                formatter.pad_integral(value.is_sign_positive(), "", text.strip_suffix(".0").unwrap_or(text))
            }
            (Self::Float(value), _) => value.fmt(formatter),
            (Self::Decimal(value), _) => value.fmt(formatter),
            (Self::Exact(value), None) => value.fmt(formatter),
            (Self::Exact(value), Some(places)) => {
                let digits = Digits::of_fraction(value, places);
                formatter.pad_integral(!digits.negative, "", &digits.fixed(places))
            }
        }
    }
}

macro_rules! with_exponent {
    ($style:ident, $letter:literal) => {
        /// Without a precision, a fraction prints as its nearest `f64` would.
        impl fmt::$style for Number {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                match (self, formatter.precision()) {
                    (Self::Decimal(value), _) => fmt::$style::fmt(&**value, formatter),
                    (Self::Exact(value), Some(places)) => {
                        Digits::of_fraction(value, places + 1).write_scientific($letter, formatter)
                    }
                    (Self::Exact(_), None) if !self.to_f64().is_normal() => {
                        fmt::$style::fmt(&self.rounded(DOUBLE_DIGITS), formatter)
                    }
                    _ => fmt::$style::fmt(&self.to_f64(), formatter),
                }
            }
        }
    };
}

with_exponent!(LowerExp, 'e');
with_exponent!(UpperExp, 'E');

impl Number {
    /// The digits of a finite number; of a fraction, more than `count`.
    fn digits(&self, count: usize) -> Digits {
        match self {
            Self::Float(value) => Digits::of_float(*value),
            Self::Decimal(value) => value.digits().clone(),
            Self::Exact(value) => Digits::of_fraction(value, count),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Float(own), Self::Float(other)) => own.partial_cmp(other),
            (Self::Float(own), _) if !own.is_finite() => own.partial_cmp(&0.0),
            (Self::Exact(own), Self::Exact(other)) => Some(Rationals.sub(own, other).numer().cmp(&0.into())),
            (Self::Float(_), _) | (Self::Decimal(_), Self::Exact(_)) => {
                let own: Digits = self.digits(0);
                Some(own.compare(&other.digits(own.text.len())))
            }
            (Self::Decimal(own), Self::Decimal(other)) => Some(own.cmp(other)),
            _ => other.partial_cmp(self).map(Ordering::reverse),
        }
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Exact(own), Self::Exact(other)) if own.denom() == other.denom() => own.numer() == other.numer(),
            _ => self.partial_cmp(other) == Some(Ordering::Equal),
        }
    }
}

impl From<Decimal> for Number {
    fn from(value: Decimal) -> Self {
        Self::Decimal(Box::new(value))
    }
}

// The `f64` goes on the right only. Comparing the other way would break type inference in any
// program that has `x < terms.sum()`.
macro_rules! like_f64 {
    ($type:ty) => {
        impl From<$type> for f64 {
            fn from(value: $type) -> Self {
                value.to_f64()
            }
        }

        impl From<&$type> for f64 {
            fn from(value: &$type) -> Self {
                value.to_f64()
            }
        }

        impl PartialOrd<f64> for $type {
            fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
                let own: Number = self.clone().into();
                own.partial_cmp(&Number::Float(*other))
            }
        }

        impl PartialEq<f64> for $type {
            fn eq(&self, other: &f64) -> bool {
                self.partial_cmp(other) == Some(Ordering::Equal)
            }
        }
    };
}

like_f64!(Number);
like_f64!(Decimal);
