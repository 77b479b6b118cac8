//! What is free, what is wanted and what is required, as found in a model.

use std::cell::OnceCell;

use crate::analysis::means::{check_has_weight, nothing_to_optimise};
use crate::error::{Error, Result};
use crate::model::Key;
use crate::number::quantity::quote;
use crate::{Column, Mark, Metric, Model, Path, Quantity, Selection};

/// A free parameter. A search moves its *place*, from 0 to 1, and equal steps of that are about equal factors.
#[derive(Clone)]
pub(super) struct Free {
    pub path: Path,
    low: f64,
    high: f64,
    /// Lifts a range that starts at 0, where no factor would lead anywhere.
    offset: f64,
    /// Its value in the model, or else the middle of the range.
    pub own: f64,
}

/// An end of a range is checked this share inside it, as it may itself be ruled out, like a glue of 0.
const INSIDE: f64 = 1e-9;

impl Free {
    pub fn new(model: &Model, path: &str, low: Quantity, high: Quantity) -> Result<Self> {
        let path = Path::parse_for(path, model)?;
        let refuse = |reason: &str| Error::Request(format!("`{path}` cannot be free: {reason}"));
        if path.needs_simulation() {
            return Err(refuse("it has no exact solution, and only a simulated sweep can vary it"));
        }
        if path.key == Key::Weight {
            return Err(refuse("a weight says what a wait costs, and changes nothing in the system"));
        }
        if !path.is_continuous() {
            return Err(refuse("it is not a continuous number"));
        }
        let end = |end: Quantity| end.nonnegative("range").map(|exact| crate::Number::Exact(exact.into()).to_f64());
        let (Ok(low), Ok(high)) = (end(low), end(high)) else {
            return Err(refuse("the ends of its range must be finite numbers, and not negative"));
        };
        if !(low < high && high.is_finite()) {
            return Err(refuse("its range must go from a lower number to a higher one"));
        }
        let margin: f64 = INSIDE * (high - low);
        for value in [low + margin, high - margin] {
            model.set_path(&path, value.into())?;
        }
        let own: f64 = path.value_in(model).filter(|own| (low..=high).contains(own)).unwrap_or(low.midpoint(high));
        let small = [own, high, path.small_value_in(model)].into_iter().filter(|&size| size > 0.0);
        let offset: f64 = if low > 0.0 { 0.0 } else { small.fold(f64::INFINITY, f64::min) };
        Ok(Self { path, low, high, offset, own })
    }

    /// The value from which the factors count.
    pub fn base(&self) -> f64 {
        self.low + self.offset
    }

    /// The logarithm of the factor from the start of the range to `value`. The factor itself may overflow.
    fn log_factor(&self, value: f64) -> f64 {
        let direct: f64 = ((value - self.low) / self.base()).ln_1p();
        if direct.is_finite() { direct } else { value.ln() - self.base().ln() }
    }

    pub fn log_width(&self) -> f64 {
        self.log_factor(self.high)
    }

    pub fn value_at(&self, place: f64) -> f64 {
        let log_factor: f64 = place * self.log_width();
        let direct: f64 = self.low + self.base() * log_factor.exp_m1();
        let value: f64 = if direct.is_finite() { direct } else { (log_factor + self.base().ln()).exp() };
        if place >= 1.0 { self.high } else { self.clamp(value) }
    }

    pub fn place_of(&self, value: f64) -> f64 {
        self.log_factor(value) / self.log_width()
    }

    pub fn clamp(&self, value: f64) -> f64 {
        value.clamp(self.low, self.high)
    }

    pub fn is_at_end(&self, value: f64) -> bool {
        value == self.low || value == self.high
    }
}

/// What is minimised or maximised.
#[derive(Clone)]
pub(super) enum Goal {
    /// The free parameter at this index.
    Parameter(usize),
    /// Columns, each with its weight.
    Sum(Vec<(Column, f64)>),
}

impl Goal {
    pub fn new(text: &str, model: &Model, free: &[Free], stations: &[String]) -> Result<Self> {
        if let Ok(path) = Path::parse_for(text, model) {
            let not_free = || Error::Request(format!("`{path}` is the goal, so it must be one of the free parameters"));
            return free.iter().position(|own| own.path.names_same(path)).map(Self::Parameter).ok_or_else(not_free);
        }
        let weight = |column: &Column| match column.other {
            None if column.station > 0 => model.rates[column.station - 1].weight,
            _ => 1.0,
        };
        let mut terms = Vec::from_iter(columns(text, stations, model)?.iter().map(|own| (*own, weight(own))));
        if terms.iter().any(|(column, _)| column.metric == Metric::Cost) {
            check_has_weight(model)?;
        }
        terms.retain(|&(_, weight)| weight > 0.0);
        if terms.is_empty() {
            return Err(nothing_to_optimise("the goal has no figure with a weight above 0"));
        }
        Ok(Self::Sum(terms))
    }

    /// Whether it is other than one figure as it stands.
    pub fn is_weighted_sum(&self) -> bool {
        matches!(self, Self::Sum(terms) if !matches!(terms.as_slice(), [(_, 1.0)]))
    }

    pub fn columns(&self) -> impl Iterator<Item = Column> {
        let terms: &[(Column, f64)] = if let Self::Sum(terms) = self { terms } else { &[] };
        terms.iter().map(|&(column, _)| column)
    }
}

/// A requirement at one station.
#[derive(Clone)]
pub(super) struct Bound {
    pub text: String,
    pub column: Column,
    limit: f64,
    is_upper: bool,
    /// For a limit of 0, the size of the first figure that was not 0.
    first_size: OnceCell<f64>,
}

/// Below this share of its limit, a figure's margin no longer grows as a logarithm.
const LINEAR_SHARE: f64 = 1e-3;

impl Bound {
    /// Those of `METRIC<=V` or `METRIC>=V`, at each of `stations` or at the one that stands before the metric.
    pub fn parse(text: &str, model: &Model, stations: &[String]) -> Result<Vec<Self>> {
        let signs: [(&str, bool); 4] = [("<=", true), ("≤", true), (">=", false), ("≥", false)];
        let parts = signs.into_iter().find_map(|(sign, is_upper)| Some((text.rsplit_once(sign)?, is_upper)));
        let Some(((figure, limit), is_upper)) = parts else {
            return Err(Error::Request(format!(
                "{} is not a requirement; write METRIC<=V or METRIC>=V, which in a shell needs quotes",
                quote(text)
            )));
        };
        let limit: f64 = limit.parse::<Mark>()?.into();
        if !limit.is_finite() {
            return Err(Error::Request(format!("the limit of {} must be a finite number", quote(text))));
        }
        let found: Vec<Column> = match with_own_station(figure.trim()) {
            Some((_, metric)) if metric.parse().is_ok_and(|metric: Metric| metric == Metric::Cost) => {
                return Err(Error::Request(
                    "`cost` is of the whole system; for one station take `mean_wait`".to_owned(),
                ));
            }
            Some((station, metric)) => columns(metric, &[station.to_owned()], model)?,
            None => columns(figure, stations, model)?,
        };
        let bound = |column: Column| Self {
            text: text.trim().to_owned(),
            column,
            limit,
            is_upper,
            first_size: OnceCell::new(),
        };
        Ok(found.into_iter().map(bound).collect())
    }

    pub fn holds_for(&self, value: f64) -> bool {
        if self.is_upper { value <= self.limit } else { value >= self.limit }
    }

    /// By about which factor `value` keeps the limit, as a logarithm; negative if it does not.
    pub fn margin(&self, value: f64) -> f64 {
        if value == self.limit {
            return 0.0;
        }
        let size: f64 = if self.limit == 0.0 { *self.first_size.get_or_init(|| value.abs()) } else { self.limit.abs() };
        let room: f64 = soft_log(self.limit, LINEAR_SHARE * size) - soft_log(value, LINEAR_SHARE * size);
        if self.is_upper { room } else { -room }
    }

    /// A count's quantile moves in steps, which show a search no way. This bound on a tail says the same smoothly.
    pub fn as_tail(&self) -> Option<Self> {
        let Metric::Quantile(level) = self.column.metric else { return None };
        let above: f64 = if self.is_upper { self.limit.floor() } else { self.limit.ceil() - 1.0 };
        let column = Column { metric: Metric::Tail(above.into()), ..self.column };
        (above >= 0.0).then(|| Self { text: String::new(), column, limit: 1.0 - f64::from(level), ..self.clone() })
    }
}

/// asinh(`value` / `scale`), which is like a logarithm above the scale and linear below. It is finite for any finite value.
pub(super) fn soft_log(value: f64, scale: f64) -> f64 {
    let scale: f64 = scale.max(f64::MIN_POSITIVE);
    let direct: f64 = (value / scale).asinh();
    if direct.is_finite() { direct } else { (value.abs().ln() - scale.ln() + std::f64::consts::LN_2).copysign(value) }
}

/// The two parts of `station.I.METRIC`. A name and a metric's number may both hold dots, but no colon is before the metric.
fn with_own_station(figure: &str) -> Option<(&str, &str)> {
    let rest: &str = figure.strip_prefix("station.")?;
    let dot: usize = rest[..rest.rfind(':').unwrap_or(rest.len())].rfind('.')?;
    Some((&rest[..dot], &rest[dot + 1..]))
}

fn columns(metric: &str, stations: &[String], model: &Model) -> Result<Vec<Column>> {
    stations.iter().fold(Selection::parse([metric.trim()], None)?, Selection::station).columns(model)
}
