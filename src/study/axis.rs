//! One varied parameter of a sweep.

use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::arithmetic::float::is_moderate;
use crate::arithmetic::{DOUBLE, Field, LongFloats, Rationals, Scalar, fraction, lcm};
use crate::error::{Error, Result};
use crate::limits::MAX_POINTS;
use crate::number::DOUBLE_DIGITS;
use crate::number::quantity::quote;
use crate::{Model, Number, Path, Precision, Quantity, Warning};

/// A parameter and its values, written `PATH=1,2,5`, `PATH=FROM:TO:COUNT` or `PATH=FROM:TO:COUNT:log`.
///
/// A station's name in the path is looked up when the axis joins a [`Sweep`](crate::Sweep).
///
/// ```
/// let axis: gluepoll::Axis = "glue.mean=0.1:1000:5:log".parse()?;
/// assert_eq!(axis.value(2).unwrap().to_string(), "10");
/// # Ok::<(), gluepoll::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Axis {
    path: Path,
    /// The name of its station, if it was given by one.
    station: Option<String>,
    values: Values,
    count: u64,
}

#[derive(Clone, Debug)]
enum Values {
    /// Each value with its nearest `f64`; `None` is `inf`.
    List(Vec<(Option<BigRational>, f64)>),
    /// Value i is (first + i·step) / denominator. `rounded` has those three if `f64` holds every
    /// numerator exactly, so that one division rounds the value correctly.
    Linear { first: BigInt, step: BigInt, denominator: BigInt, rounded: Option<[f64; 3]> },
    /// The ends are exact. Values between are cut to 12 digits, so that they print as they are.
    Logarithmic { ends: [BigRational; 2], logs: [f64; 2] },
}

fn check_ends(from: &BigRational, to: &BigRational, count: u64) -> Result<()> {
    if count == 1 && from != to {
        return Err(Error::Request(
            "the third part of a range is the number of points, and one point cannot span it".to_owned(),
        ));
    }
    Ok(())
}

impl Axis {
    /// An axis through `values`.
    pub fn list(path: &str, values: impl IntoIterator<Item: Into<Quantity>>) -> Result<Self> {
        Self::check_is_numeric(path)?;
        let read = |value: Quantity| match value.is_infinite() {
            true => Ok((None, f64::INFINITY)),
            false => value.finite("values").map(|value| (Some(value.clone()), DOUBLE.rational(&value))),
        };
        let values: Vec<_> = values
            .into_iter()
            .zip(1..)
            .map(|(value, place)| read(value.into()).map_err(|bad| Error::entry(bad, &[place])))
            .collect::<Result<_>>()?;
        Self::new(path, values.len() as u64, Values::List(values))
    }

    /// An axis of `count` evenly spaced values from `from` to `to`.
    pub fn linear(path: &str, from: impl Into<Quantity>, to: impl Into<Quantity>, count: u64) -> Result<Self> {
        let (from, to) = (from.into().finite("from")?, to.into().finite("to")?);
        check_ends(&from, &to, count)?;
        let step: BigRational = Rationals
            .div(&Rationals.sub(&to, &from), &BigRational::from_integer(count.saturating_sub(1).max(1).into()));
        let denominator: BigInt = lcm(from.denom(), step.denom());
        let [first, step] = [from, step].map(|value| value.numer() * (&denominator / value.denom()));
        let is_small = [&first, &(&step * count), &denominator].iter().all(|value| value.bits() < 52);
        let rounded = is_small.then(|| [&first, &step, &denominator].map(|value| value.to_f64().unwrap_or(f64::NAN)));
        Self::new(path, count, Values::Linear { first, step, denominator, rounded })
    }

    /// An axis of `count` values from `from` to `to` in equal ratios.
    pub fn logarithmic(path: &str, from: impl Into<Quantity>, to: impl Into<Quantity>, count: u64) -> Result<Self> {
        let ends: [BigRational; 2] = [from.into().positive("from")?, to.into().positive("to")?];
        check_ends(&ends[0], &ends[1], count)?;
        let rounded: [f64; 2] = [0, 1].map(|end| DOUBLE.rational(&ends[end]));
        if !rounded.into_iter().all(is_moderate) {
            return Err(Error::Limit(format!(
                "the logarithmic range of {} must lie between 1e-69 and 1e69",
                quote(path)
            )));
        }
        Self::new(path, count, Values::Logarithmic { ends, logs: rounded.map(libm::log) })
    }

    fn new(path: &str, count: u64, values: Values) -> Result<Self> {
        Self::check_is_numeric(path)?;
        match count {
            0 => Err(Error::Request("an axis needs at least one value".to_owned())),
            1..=MAX_POINTS => Ok(match path.parse() {
                Ok(path) => Self { path, station: None, values, count },
                Err(_) => Path::parse_with_name(path).map(|(path, name)| Self {
                    path,
                    station: name.map(str::to_owned),
                    values,
                    count,
                })?,
            }),
            _ => {
                Err(Error::Limit(format!("the {count} points of {} are above the limit of {MAX_POINTS}", quote(path))))
            }
        }
    }

    fn check_is_numeric(path: &str) -> Result<()> {
        match Path::parse_with_name(path)?.0.non_number() {
            Some(subject) => {
                Err(Error::Request(format!("{subject} is no number to vary: set it, and sweep once for each")))
            }
            None => Ok(()),
        }
    }

    /// This axis with its station looked up in `model`.
    pub(super) fn in_model(self, model: &Model) -> Result<Self> {
        let station: Option<String> =
            self.station.clone().or_else(|| self.path.station().map(|number| number.to_string()));
        Ok(Self { path: station.as_ref().map_or(Ok(self.path), |name| self.path.at(name, model))?, station, ..self })
    }

    /// Whatever about its values would surprise on `model`.
    pub(super) fn warnings(&self, model: &Model) -> impl Iterator<Item = Warning> {
        let ends: [Quantity; 2] = [0, self.count - 1].map(|index| self.quantity(index));
        let is_repeated = self.count > 1 && ends[0] == ends[1] && !matches!(self.values, Values::List(_));
        let makes_constant = (0..self.count.min(3)).any(|index| self.path.makes_constant(model, &self.quantity(index)));
        let repeated = is_repeated.then(|| Warning::RepeatedValue { path: self.label(), count: self.count });
        let made_constant = makes_constant.then(|| Warning::MadeConstant { path: self.label() });
        [made_constant, repeated, self.path.kept_switchovers(model)].into_iter().flatten()
    }

    /// The parameter in words, with its station as that was given.
    pub fn label(&self) -> String {
        self.station
            .as_ref()
            .map_or_else(|| self.path.to_string(), |name| format!("station.{name}.{}", self.path.everywhere()))
    }

    /// The parameter.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The number of values.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Whether the values were listed one by one.
    pub fn is_listed(&self) -> bool {
        matches!(self.values, Values::List(_))
    }

    /// Whether the values are in equal ratios.
    pub fn is_logarithmic(&self) -> bool {
        matches!(self.values, Values::Logarithmic { .. })
    }

    pub(super) fn has_infinity(&self) -> bool {
        matches!(&self.values, Values::List(values) if values.iter().any(|value| value.0.is_none()))
    }

    /// The value at `index`, rounded; `None` beyond the last. A listed `inf` is an infinite float.
    pub fn value(&self, index: u64) -> Option<Number> {
        (index < self.count).then(|| self.shown(index, self.rounded(index), Precision::Float))
    }

    /// The value for a row in `precision`, given its `rounded` form.
    pub(super) fn shown(&self, index: u64, rounded: f64, precision: Precision) -> Number {
        let needs_more = precision != Precision::Float || !rounded.is_normal();
        let Some(value) = needs_more.then(|| self.exact(index)).flatten() else { return Number::Float(rounded) };
        let exact = Number::Exact(Box::new(value));
        match precision {
            Precision::Exact => exact,
            Precision::Digits(digits) => Number::Decimal(Box::new(exact.rounded(digits.max(DOUBLE_DIGITS)))),
            Precision::Float => Number::nearest(&exact.to_long(&LongFloats::new(128))),
        }
    }

    pub(super) fn rounded(&self, index: u64) -> f64 {
        match &self.values {
            Values::List(values) => values[index as usize].1,
            Values::Linear { rounded: Some([first, step, denominator]), .. } => {
                (first + index as f64 * step) / denominator
            }
            Values::Logarithmic { logs: [from, to], .. } if index > 0 && index + 1 < self.count => {
                let value: f64 = libm::exp(from + (to - from) * index as f64 / (self.count - 1) as f64);
                format!("{value:.11e}").parse().unwrap_or(value)
            }
            Values::Linear { .. } | Values::Logarithmic { .. } => {
                self.exact(index).map_or(f64::INFINITY, |value| DOUBLE.rational(&value))
            }
        }
    }

    /// `None` is `inf`.
    fn exact(&self, index: u64) -> Option<BigRational> {
        match &self.values {
            Values::List(values) => values[index as usize].0.clone(),
            Values::Linear { first, step, denominator, .. } => Some(fraction(&(first + step * index), denominator)),
            Values::Logarithmic { ends, .. } if index == 0 || index + 1 == self.count => {
                Some(ends[usize::from(index > 0)].clone())
            }
            Values::Logarithmic { .. } => Quantity::from(self.rounded(index)).finite("value").ok(),
        }
    }

    pub(super) fn quantity(&self, index: u64) -> Quantity {
        self.exact(index).map_or_else(|| f64::INFINITY.into(), Quantity::from)
    }
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            Error::Request(format!("{} is not PATH=1,2,5, PATH=FROM:TO:COUNT or PATH=FROM:TO:COUNT:log", quote(text)))
        };
        let (path, values) = text.rsplit_once('=').ok_or_else(malformed)?;
        let count = |text: &str| {
            let count: BigRational = Quantity::from(text).positive("count")?;
            let whole = count.is_integer().then(|| count.to_integer().to_u64().unwrap_or(u64::MAX));
            whole.ok_or_else(|| {
                Error::Request(format!(
                    "the third part of a range is the number of points, and {} is not whole",
                    quote(text)
                ))
            })
        };
        match *values.split(':').collect::<Vec<&str>>() {
            [list] => Self::list(path, list.split(',')),
            [from, to, points] => Self::linear(path, from, to, count(points)?),
            [from, to, points, log] if log.trim().eq_ignore_ascii_case("log") => {
                Self::logarithmic(path, from, to, count(points)?)
            }
            _ => Err(malformed()),
        }
    }
}
