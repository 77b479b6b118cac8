//! A metric at one station, and its value in a solution.

use std::fmt;

use super::metric::{Meaning, Metric, Statistic};
use crate::error::{Error, Result};
use crate::{Moments, Number, Solution};

/// A metric at one station or pair. It prints as `mean_3`, `raw4_3` or `correlation_1_2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Column {
    /// The metric.
    pub metric: Metric,
    /// The station, from 1; 0 for a figure of the whole system.
    pub station: usize,
    /// The second station of a correlation.
    pub other: Option<usize>,
    /// In a simulated sweep, the part of the estimate that it holds. An end of the interval prints as `mean_3_low`.
    pub part: Option<EstimatePart>,
}

/// One of the three numbers of an [`Estimate`](crate::Estimate).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EstimatePart {
    /// The estimate itself.
    Value,
    /// The lower end of its interval.
    Low,
    /// The upper end.
    High,
}

impl Metric {
    /// One column for each station or pair of a system.
    pub fn columns(self, stations: usize) -> Result<Vec<Column>> {
        let single = |station: usize| Column { metric: self, station, other: None, part: None };
        let pair =
            |station: usize, other: usize| Column { metric: Self::Correlation, other: Some(other), ..single(station) };
        let columns: Option<Vec<Column>> = match self.meaning() {
            Meaning::Correlation if let Self::CorrelationOf(first, second) = self => {
                (first.min(second) >= 1 && first.max(second) <= stations).then(|| vec![pair(first, second)])
            }
            Meaning::Correlation => {
                let from = |first: usize| (first + 1..=stations).map(move |second| pair(first, second));
                (stations > 1).then(|| (1..stations).flat_map(from).collect())
            }
            Meaning::Cost => Some(vec![single(0)]),
            Meaning::OfMoments(_, Statistic::Raw(0)) => None,
            Meaning::OfMoments(..) | Meaning::Figure(_) => Some((1..=stations).map(single).collect()),
            Meaning::Point(point) => Some(point.check().map(|()| (1..=stations).map(single).collect())?),
        };
        columns.ok_or_else(|| Error::Request(format!("a model of {stations} station(s) has no metric {self}")))
    }
}

impl Column {
    /// The absolute error of this figure of `solution`.
    pub(crate) fn error(&self, solution: &Solution) -> f64 {
        let size: f64 = self.value(solution).map_or(0.0, |value| value.to_f64().abs());
        match self.metric.meaning() {
            Meaning::Point(_) => {
                size * solution.tails.get(&self.to_string()).map_or(0.0, |figure| figure.relative_error)
            }
            Meaning::Correlation => solution.centred_error.to_f64(),
            Meaning::OfMoments(..) if self.metric.is_centred() => size * solution.centred_error.to_f64(),
            Meaning::OfMoments(..) | Meaning::Figure(_) | Meaning::Cost => size * solution.relative_error.to_f64(),
        }
    }

    /// This figure of `solution`; `None` if it is undefined, of too high an order, or a tail or quantile that is not reliable.
    pub fn value<'a>(&self, solution: &'a Solution) -> Option<&'a Number> {
        let index: Option<usize> = self.station.checked_sub(1);
        match self.metric.meaning() {
            Meaning::OfMoments(of, statistic) => statistic_of(solution.stations.get(index?)?.moments(of)?, statistic),
            Meaning::Figure(figure) => solution.stations.get(index?)?.figure(figure),
            Meaning::Correlation => solution.correlation.get(index?)?.get(self.other?.checked_sub(1)?)?.as_ref(),
            // A solution with only tails has no stations, and no cost.
            Meaning::Cost => (!solution.stations.is_empty()).then_some(&solution.cost),
            Meaning::Point(_) => solution.tails.get(&self.to_string()).map(|figure| &figure.value),
        }
    }
}

fn statistic_of(moments: &Moments, statistic: Statistic) -> Option<&Number> {
    match statistic {
        Statistic::Raw(order) => moments.raw.get(order.checked_sub(1)?),
        Statistic::Variance => moments.central.get(1),
        Statistic::StdDev => moments.std_dev.as_ref(),
        Statistic::Scv => moments.scv.as_ref(),
        Statistic::Skewness => moments.skewness.as_ref(),
        Statistic::Kurtosis => moments.kurtosis.as_ref(),
    }
}

impl fmt::Display for Column {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.metric.to_string().replace(':', ""))?;
        let mut stations = [self.station].into_iter().filter(|&station| station > 0).chain(self.other);
        stations.try_for_each(|station| write!(formatter, "_{station}"))?;
        formatter.write_str(match self.part {
            Some(EstimatePart::Low) => "_low",
            Some(EstimatePart::High) => "_high",
            Some(EstimatePart::Value) | None => "",
        })
    }
}
