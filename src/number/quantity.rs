//! Numbers as a user writes them.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::Number;
use crate::arithmetic::{Field, Rationals, fraction};

use crate::limits::{MAX_EXPONENT, MAX_NUMBER_DIGITS};

/// A number for a model, kept exactly. Functions take anything that converts to one, and report a
/// malformed one under the name of its parameter.
///
/// An `f64` stands for the decimal that it prints as, so `0.1` is 1/10. Text may be a decimal, a
/// fraction or `inf`.
///
/// ```
/// use gluepoll::Distribution;
///
/// assert_eq!(Distribution::exponential(0.1)?, Distribution::exponential("1/10")?);
/// assert!(Distribution::exponential(f64::NAN).is_err());
/// # Ok::<(), gluepoll::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Quantity {
    reading: Reading,
    /// The text that it was read from, which some parameters take as a name.
    typed: Option<Box<str>>,
}

/// Quantities are equal however they were spelled.
impl PartialEq for Quantity {
    fn eq(&self, other: &Self) -> bool {
        self.reading == other.reading
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Reading {
    Finite(BigRational),
    Infinite,
    /// A word, such as `none` for a glue or the name of a discipline.
    Word(String),
    /// Text with commas, such as the stations of a table of visits.
    List(String),
    /// What is wrong, as the end of a sentence about the parameter.
    Malformed(String),
}

/// A number that its parameter cannot take. `complaint` continues a sentence that starts with `key`.
#[derive(Debug)]
pub(crate) struct BadValue {
    pub key: &'static str,
    pub complaint: String,
}

impl Quantity {
    pub(crate) fn is_infinite(&self) -> bool {
        self.reading == Reading::Infinite
    }

    pub(crate) fn word(&self) -> Option<&str> {
        if let Reading::Word(word) = &self.reading { Some(word) } else { None }
    }

    /// It as it was typed, without quotes around it.
    pub(crate) fn text(&self) -> String {
        match (&self.typed, &self.reading) {
            (Some(typed), _) => typed.trim_matches(['"', '\'']).to_owned(),
            (None, Reading::Finite(value)) => value.to_string(),
            (None, _) => String::new(),
        }
    }

    pub(crate) fn finite(self, key: &'static str) -> Result<BigRational, BadValue> {
        let typed = || self.typed.as_deref().unwrap_or_default();
        match self.reading {
            Reading::Finite(value) => Ok(value),
            Reading::Infinite => Err(BadValue { key, complaint: "must be finite".to_owned() }),
            Reading::Word(_) => Err(BadValue { key, complaint: not_a_number(typed()) }),
            Reading::List(text) => {
                let advice = "write a decimal point, and no separators";
                let complaint =
                    format!("is {}, where the comma could mark decimals or thousands; {advice}", quote(&text));
                Err(BadValue { key, complaint })
            }
            Reading::Malformed(complaint) => Err(BadValue { key, complaint }),
        }
    }

    pub(crate) fn nonnegative(self, key: &'static str) -> Result<BigRational, BadValue> {
        let value: BigRational = self.finite(key)?;
        if value.is_negative() {
            return Err(BadValue { key, complaint: format!("must not be negative, but is {}", show(&value)) });
        }
        Ok(value)
    }

    pub(crate) fn positive(self, key: &'static str) -> Result<BigRational, BadValue> {
        let value: BigRational = self.finite(key)?;
        if !value.is_positive() {
            return Err(BadValue { key, complaint: format!("must be positive, but is {}", show(&value)) });
        }
        Ok(value)
    }
}

/// A rational as a short decimal, for messages.
pub(crate) fn show(value: &BigRational) -> String {
    Number::Exact(Box::new(value.clone())).rounded(15).to_string()
}

/// `text` in quotes, cut short if it is long, for messages.
pub(crate) fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

/// `typed` without underscores, if it is a number with each of them between two digits.
pub(crate) fn without_separators(typed: &str) -> Cow<'_, str> {
    if !typed.contains('_') {
        return typed.into();
    }
    let bytes: &[u8] = typed.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let is_numeric = |(at, byte): (usize, &u8)| {
        byte.is_ascii_digit()
            || b"+-./eE ".contains(byte)
            || *byte == b'_' && is_digit(at.wrapping_sub(1)) && is_digit(at + 1)
    };
    if bytes.iter().enumerate().all(is_numeric) { typed.replace('_', "").into() } else { typed.into() }
}

fn read(text: &str) -> Result<Reading, String> {
    let typed: &str = text.trim();
    if typed.contains(',') {
        return Ok(Reading::List(typed.to_owned()));
    }
    let lowered: String = typed.replace('\u{2212}', "-").to_ascii_lowercase();
    let text: Cow<str> = without_separators(&lowered);
    match text.strip_prefix('+').unwrap_or(&text) {
        "inf" | "infinity" | "∞" => return Ok(Reading::Infinite),

        "-inf" | "-infinity" => return Err("must not be negative, but is -inf".to_owned()),
        "nan" | "-nan" => return Err("is NaN, and must be a number".to_owned()),
        "" => return Err("is empty, and must be a number".to_owned()),
        word if word.chars().all(|letter| letter.is_ascii_alphabetic() || "\"'".contains(letter)) => {
            return Ok(Reading::Word(word.trim_matches(['"', '\'']).to_owned()));
        }
        _ => {}
    }
    let Some((top, bottom)) = text.split_once('/') else { return read_decimal(&text, typed).map(Reading::Finite) };
    let (top, bottom) = (read_decimal(top.trim(), typed)?, read_decimal(bottom.trim(), typed)?);
    if bottom.is_zero() {
        return Err(format!("is {}, which divides by zero", quote(typed)));
    }
    Ok(Reading::Finite(Rationals.div(&top, &bottom)))
}

fn not_a_number(text: &str) -> String {
    format!("is {}, which is not a number such as 0.25, 1e-3 or 1/3", quote(text))
}

fn read_decimal(text: &str, whole_text: &str) -> Result<BigRational, String> {
    let malformed = || not_a_number(whole_text);
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let unsigned: &str = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (whole, places) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits: String = [whole, places].concat();
    let exponent_digits: &str = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if digits.is_empty() || exponent_digits.is_empty() || !is_digits(&digits) || !is_digits(exponent_digits) {
        return Err(malformed());
    }
    if digits.len() > MAX_NUMBER_DIGITS {
        return Err(format!("has {} digits, and the limit is {MAX_NUMBER_DIGITS}", digits.len()));
    }
    let Some(exponent) = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT) else {
        return Err(format!("is {}, and the limit of an exponent is ±{MAX_EXPONENT}", quote(whole_text)));
    };
    let magnitude: BigInt = digits.parse().map_err(|_| malformed())?;
    let numerator: BigInt = if mantissa.starts_with('-') { -magnitude } else { magnitude };
    let shift = exponent - places.len() as i32;
    let power: BigInt = BigInt::from(10).pow(shift.unsigned_abs());
    Ok(if shift >= 0 { BigRational::from_integer(numerator * power) } else { fraction(&numerator, &power) })
}

impl From<&str> for Quantity {
    fn from(text: &str) -> Self {
        Self { reading: read(text).unwrap_or_else(Reading::Malformed), typed: Some(text.trim().into()) }
    }
}

impl From<f64> for Quantity {
    fn from(value: f64) -> Self {
        zmij::Buffer::new().format(value).into()
    }
}

impl From<i32> for Quantity {
    fn from(value: i32) -> Self {
        BigRational::from_integer(value.into()).into()
    }
}

impl From<BigRational> for Quantity {
    fn from(value: BigRational) -> Self {
        // `BigRational::new_raw` lets a caller build a fraction that is not in normal form.
        let sign: BigInt = value.denom().signum();
        if sign.is_zero() {
            return Self { reading: Reading::Malformed("divides by zero".to_owned()), typed: None };
        }
        Self { reading: Reading::Finite(fraction(&(value.numer() * &sign), &(value.denom() * &sign))), typed: None }
    }
}
