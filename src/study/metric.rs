//! The figures that a study reports.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::limits::MAX_ORDER;
use crate::model::keyword::{Spellings, recognise};
use crate::number::quantity::quote;
use crate::request::Wanted;
use crate::{Number, Options, Remedy, Solution};

/// A figure for each station, or each pair. Those of counts are of the total count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// `mean`.
    Mean,
    /// `variance`.
    Variance,
    /// `scv`.
    Scv,
    /// `skewness`.
    Skewness,
    /// `kurtosis`, which is 3 for a normal.
    Kurtosis,
    /// `raw:K`, the raw moment of order K.
    Raw(usize),
    /// `correlation`, for every pair of stations.
    Correlation,
    /// `correlation:I,J`, for one pair, counting from 1.
    CorrelationOf(usize, usize),
    /// `mean_wait`.
    MeanWait,
    /// `approximate_wait`.
    ApproximateWait,
}

const NAMES: &[Spellings] = &[
    &["mean"],
    &["variance"],
    &["scv"],
    &["skewness"],
    &["kurtosis"],
    &["correlation"],
    &["mean_wait"],
    &["approximate_wait"],
    &["raw"],
];
/// The metrics of [`NAMES`] that take no number.
const PLAIN: [Metric; 8] = [
    Metric::Mean,
    Metric::Variance,
    Metric::Scv,
    Metric::Skewness,
    Metric::Kurtosis,
    Metric::Correlation,
    Metric::MeanWait,
    Metric::ApproximateWait,
];

impl Metric {
    /// The order that a solution needs to have this figure.
    pub fn order(self) -> usize {
        match self {
            Self::Mean | Self::MeanWait | Self::ApproximateWait => 1,
            Self::Variance | Self::Scv | Self::Correlation | Self::CorrelationOf(..) => 2,
            Self::Skewness => 3,
            Self::Kurtosis => 4,
            Self::Raw(order) => order,
        }
    }

    /// One column for each station or pair of a system.
    pub fn columns(self, stations: usize) -> Result<Vec<Column>> {
        let pair = |station: usize, other: usize| Column { metric: Self::Correlation, station, other: Some(other) };
        match self {
            Self::Correlation if stations > 1 => Ok((1..stations)
                .flat_map(|first| (first + 1..=stations).map(move |second| pair(first, second)))
                .collect()),
            Self::CorrelationOf(first, second) if first.min(second) >= 1 && first.max(second) <= stations => {
                Ok(vec![pair(first, second)])
            }
            Self::Correlation | Self::CorrelationOf(..) | Self::Raw(0) => {
                Err(Error::Request(format!("a model of {stations} station(s) has no metric {self}")))
            }
            _ => Ok((1..=stations).map(|station| Column { metric: self, station, other: None }).collect()),
        }
    }

    /// `asked`, or if that is empty the raw moments up to `order` and the mean wait. An `order` below
    /// what a metric needs is refused.
    pub fn or_default(asked: &[Self], order: Option<usize>) -> Result<Vec<Self>> {
        if let Some(order) = order {
            if !(1..=MAX_ORDER).contains(&order) {
                return Err(Error::Request(format!("the order must be from 1 to {MAX_ORDER}, not {order}")));
            }
            if let Some(metric) = asked.iter().find(|metric| metric.order() > order) {
                return Err(Error::Request(format!(
                    "{metric} needs order {}, above order {order}; {}",
                    metric.order(),
                    Remedy::NoOrder
                )));
            }
        }
        let default = [Self::Mean].into_iter().chain((2..=order.unwrap_or(1)).map(Self::Raw)).chain([Self::MeanWait]);
        Ok(if asked.is_empty() { default.collect() } else { asked.to_vec() })
    }

    /// `options` cut down to what `metrics` need.
    pub(super) fn request(metrics: &[Self], options: &Options) -> (Options, Wanted) {
        let any = |test: fn(&Self) -> bool| metrics.iter().any(test);
        let order = metrics.iter().map(|metric| metric.order()).fold(1, usize::max);
        let wanted = Wanted {
            centred: any(|metric| metric.order() > 1 && !matches!(metric, Self::Raw(_))),
            covariance: any(|metric| matches!(metric, Self::Correlation | Self::CorrelationOf(..))),
            approximation: any(|metric| *metric == Self::ApproximateWait),
            ..Wanted::default()
        };
        (Options { order, joint: Vec::new(), ..options.clone() }, wanted)
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, numbers) = text.split_once(':').map_or((text, None), |(name, numbers)| (name, Some(numbers)));
        if name.contains(',') {
            return Err(Error::Request(format!("{} names several metrics; {}", quote(text), Remedy::SeparateMetrics)));
        }
        let name: &str = recognise(name, NAMES, "metric").map_err(Error::Request)?;
        let numbers: Vec<usize> =
            numbers.iter().flat_map(|list| list.split(',')).map(|number| number.trim().parse().unwrap_or(0)).collect();
        let plain: Option<&Self> = NAMES.iter().zip(&PLAIN).find(|entry| entry.0[0] == name).map(|entry| entry.1);
        match (name, numbers.as_slice(), plain) {
            (_, [], Some(metric)) => Ok(*metric),
            ("raw", &[order @ (1..)], _) => Ok(Self::Raw(order)),
            ("correlation", &[first @ (1..), second @ (1..)], _) => Ok(Self::CorrelationOf(first, second)),
            _ => Err(Error::Request(format!(
                "{} is not a metric; only raw:K and correlation:I,J take numbers, from 1 up",
                quote(text)
            ))),
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Raw(order) => write!(formatter, "raw:{order}"),
            Self::CorrelationOf(first, second) => write!(formatter, "correlation:{first},{second}"),
            _ => formatter.write_str(NAMES[PLAIN.iter().position(|metric| metric == self).unwrap_or_default()][0]),
        }
    }
}

/// A metric at one station or pair. It prints as `mean_3`, `raw4_3` or `correlation_1_2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// The metric.
    pub metric: Metric,
    /// The station, from 1.
    pub station: usize,
    /// The second station of a correlation.
    pub other: Option<usize>,
}

impl Column {
    /// This figure of `solution`; `None` if it is undefined or of too high an order.
    pub fn value<'a>(&self, solution: &'a Solution) -> Option<&'a Number> {
        let index: usize = self.station.checked_sub(1)?;
        let station = solution.stations.get(index)?;
        match self.metric {
            Metric::Mean => station.total.raw.first(),
            Metric::Variance => station.total.central.get(1),
            Metric::Scv => station.total.scv.as_ref(),
            Metric::Skewness => station.total.skewness.as_ref(),
            Metric::Kurtosis => station.total.kurtosis.as_ref(),
            Metric::Raw(order) => station.total.raw.get(order.checked_sub(1)?),
            Metric::Correlation | Metric::CorrelationOf(..) => {
                solution.correlation.get(index)?.get(self.other?.checked_sub(1)?)?.as_ref()
            }
            Metric::MeanWait => Some(&station.mean_wait),
            Metric::ApproximateWait => Some(&station.approximate_wait),
        }
    }
}

impl fmt::Display for Column {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}_{}", self.metric.to_string().replace(':', ""), self.station)?;
        self.other.map_or(Ok(()), |other| write!(formatter, "_{other}"))
    }
}
