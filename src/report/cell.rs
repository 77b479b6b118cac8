//! One cell of a table, and how each format shows it.

use serde_json::Value;

use super::{json, text};
use crate::{Number, Precision};

/// The significant digits that a table shows of a float, and beside a fraction.
const SHOWN_DIGITS: usize = 7;
/// The most significant digits of a given value, such as a point of a sweep.
const GIVEN_DIGITS: usize = 10;
/// The digits kept at each end of a long numerator or denominator.
const KEPT_DIGITS: usize = 5;

/// How much of a number a table may show. Fractions have a form of their own.
#[derive(Clone, Copy)]
pub enum Digits {
    /// This many significant digits.
    Significant(usize),
    /// Digits down to this decimal place.
    Places(usize),
    /// A value that was given, not computed: as much as fits a column.
    Given,
    /// A result to the digits that were asked for: all of them.
    All,
    /// A float among exact results, to be marked as such.
    Rounded,
}

impl Digits {
    /// For a result in `precision` that keeps its promise.
    pub fn of(precision: Precision) -> Self {
        match precision {
            Precision::Exact => Self::Rounded,
            Precision::Digits(_) => Self::All,
            Precision::Float => Self::Significant(SHOWN_DIGITS),
        }
    }

    /// No more digits than a relative error of `bound` leaves within one unit of the last.
    pub fn within(self, bound: &Number) -> Self {
        let supported = (-bound.log10() - std::f64::consts::LOG10_2) as usize;
        if let Self::Significant(count) = self { Self::Significant(count.min(supported)) } else { self }
    }

    /// For a correlation, whose error is absolute.
    pub fn as_places(self) -> Self {
        if let Self::Significant(count) = self { Self::Places(count.min(SHOWN_DIGITS - 1)) } else { self }
    }
}

#[derive(Clone)]
pub enum Cell {
    Empty,
    /// Any text, the user's included.
    Text(String),
    /// A formula, in plain text and in LaTeX.
    Formula(String, String),
    Number(Number, Digits),
    /// A number with a sign such as ≤, in plain text and in LaTeX.
    Remarked(String, String),
}

impl<T: ToString> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::Text(text.to_string())
    }
}

impl Cell {
    pub fn number(value: &Number, digits: Digits) -> Self {
        Self::Number(value.clone(), digits)
    }

    pub fn optional(value: Option<&Number>, digits: Digits) -> Self {
        value.map_or(Self::Empty, |value| Self::number(value, digits))
    }

    pub fn float(value: f64) -> Self {
        Self::Number(Number::Float(value), Digits::of(Precision::Float))
    }

    pub fn count(count: usize) -> Self {
        Self::Number(Number::Float(count as f64), Digits::Given)
    }

    /// With no more digits than its absolute `error` supports.
    pub fn with_error(value: f64, error: f64) -> Self {
        // The last place that is shown is at least twice the error.
        let supported: f64 = value.abs().log10().floor() + 1.0 - (2.0 * error).log10().ceil();
        let count: usize = if error == 0.0 { SHOWN_DIGITS } else { SHOWN_DIGITS.min(supported as usize) };
        Self::Number(Number::Float(value), Digits::Significant(count))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number(..) | Self::Remarked(..))
    }

    pub fn to_text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) => text::plain(text),
            Self::Formula(text, _) | Self::Remarked(text, _) => text.clone(),
            Self::Number(value, digits) => show(value, *digits),
        }
    }

    pub fn to_latex(&self) -> String {
        match self {
            Self::Formula(_, latex) | Self::Remarked(_, latex) => format!("${latex}$"),
            Self::Number(value, digits) => {
                let shown: String =
                    show(value, *digits).replace('≈', "\\approx").replace('…', "\\ldots ").replace("inf", "\\infty");
                format!("${}$", latex_exponent(&shown))
            }
            Self::Empty | Self::Text(_) => text::latex(&self.to_text()),
        }
    }

    /// See [`Report::columns`](super::Report::columns).
    pub fn to_json(&self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Text(text) | Self::Formula(text, _) | Self::Remarked(text, _) => text.as_str().into(),
            Self::Number(value, _) => {
                let shown: Value = json::number(value);
                if shown.is_string() { vec![shown].into() } else { shown }
            }
        }
    }

    /// Appends the cell in full, for CSV.
    pub fn write_field(&self, field: &mut String) {
        match self {
            Self::Empty => {}
            Self::Text(text) | Self::Formula(text, _) | Self::Remarked(text, _) => {
                field.push_str(&text::spreadsheet(text))
            }
            Self::Number(value, _) => std::fmt::Write::write_fmt(field, format_args!("{value}")).unwrap_or_default(),
        }
    }
}

/// The number and the name of the station at `index`, or two empty cells for a figure of the whole system.
pub fn station_cells(names: &[String], index: Option<usize>) -> [Cell; 2] {
    index.map_or([Cell::Empty, Cell::Empty], |index| [(index + 1).into(), (&names[index]).into()])
}

fn show(value: &Number, digits: Digits) -> String {
    match (value, digits) {
        (Number::Exact(fraction), Digits::Given) => fraction.to_string(),
        (Number::Exact(fraction), _) => {
            let parts: Vec<String> = fraction.to_string().split('/').map(abbreviate).collect();
            let is_plain = matches!(parts.as_slice(), [whole] if !whole.contains('…'));
            if is_plain { parts.concat() } else { format!("{} ≈ {}", parts.join("/"), value.rounded(SHOWN_DIGITS)) }
        }
        (Number::Float(float), _) if float.is_infinite() => value.to_string(),
        (_, Digits::All) => value.to_string(),
        (_, Digits::Given) => value.rounded(GIVEN_DIGITS).to_string(),
        (_, Digits::Rounded) => format!("≈ {}", value.rounded(SHOWN_DIGITS)),
        (_, Digits::Significant(0) | Digits::Places(0)) => "?".to_owned(),
        (_, Digits::Significant(count)) => value.to_digits(count).to_string(),
        (_, Digits::Places(places)) => {
            let rounds_to_zero = value.to_f64().abs() < 0.5 / 10_f64.powi(places as i32);
            format!("{:.places$}", if rounds_to_zero { 0.0 } else { value.to_f64() })
        }
    }
}

/// A `number` with its exponent, if it has one, as a power of ten.
pub fn latex_exponent(number: &str) -> String {
    number.split_once('e').map_or(number.to_owned(), |(mantissa, exponent)| {
        format!("{mantissa} \\times 10^{{{}}}", exponent.trim_start_matches('+'))
    })
}

fn abbreviate(integer: &str) -> String {
    if integer.len() <= 2 * KEPT_DIGITS + 2 {
        return integer.to_owned();
    }
    format!("{}…{}", &integer[..KEPT_DIGITS], &integer[integer.len() - KEPT_DIGITS..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_shows_no_digit_that_the_bound_does_not_support() {
        let shown = |bound: f64| {
            Cell::number(&Number::Float(98.765_432_1), Digits::of(Precision::Float).within(&Number::Float(bound)))
                .to_text()
        };
        assert_eq!([shown(1e-13), shown(4e-5), shown(6e-5), shown(0.3)], ["98.76543", "98.77", "98.8", "?"]);
    }
}
