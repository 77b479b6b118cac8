//! The figures that a study reports.

use std::fmt;
use std::str::FromStr;

use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Result};
use crate::model::keyword::{Spellings, recognise};
use crate::number::quantity::quote;
use crate::request::check_points;
use crate::{Number, Observable, Quantity, Remedy, Solution};

/// A figure for each station, or each pair. Those of counts are of the total count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// `std_dev`.
    StdDev,
    /// `mean_sojourn`.
    MeanSojourn,
    /// `cost`, the sum of the mean waits by the stations' weights. It has one column.
    Cost,
    /// `wait_std_dev`.
    WaitStdDev,
    /// `wait_raw:K`, the raw moment of order K of the wait.
    WaitRaw(usize),
    /// `tail:X`, the chance that the count is above X.
    Tail(Mark),
    /// `quantile:P`, the count that is not exceeded with chance P.
    Quantile(Mark),
    /// `wait_tail:T`, the chance of waiting longer than T.
    WaitTail(Mark),
    /// `wait_quantile:P`, the wait that is not exceeded with chance P.
    WaitQuantile(Mark),
    /// `sojourn_tail:T`, the chance of staying longer than T, service included.
    SojournTail(Mark),
    /// `sojourn_quantile:P`, the sojourn time that is not exceeded with chance P.
    SojournQuantile(Mark),
    /// `loss`, the share of the customers who are never served.
    Loss,
    /// `throughput`, the customers served per unit of time.
    Throughput,
}

/// The number at which a tail or a quantile is taken. Two are equal if their bits are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark(u64);

impl From<f64> for Mark {
    fn from(value: f64) -> Self {
        Self(value.to_bits())
    }
}

impl From<Mark> for f64 {
    fn from(mark: Mark) -> Self {
        Self::from_bits(mark.0)
    }
}

/// A number, a fraction such as `1/3`, or a percentage such as `99.9%`.
impl FromStr for Mark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.contains('/')
            && let Ok(fraction) = Quantity::from(text).finite("number")
        {
            return Ok(DOUBLE.rational(&fraction).into());
        }
        // Moving the point in the text gives the float of 0.999, which a division by 100 would miss.
        let number: String = match text.trim().strip_suffix('%') {
            Some(percent) => format!("{}e-2", percent.trim_end()),
            None => text.trim().to_owned(),
        };
        number.parse::<f64>().map(Self::from).map_err(|_| Error::Request(format!("{} is not a number", quote(text))))
    }
}

/// What a tail or a quantile asks of a distribution.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub of: Observable,
    pub is_quantile: bool,
    pub at: f64,
}

impl Point {
    fn check(self) -> Result<()> {
        if self.is_quantile { check_points(&[], &[self.at]) } else { check_points(&[self.at], &[]) }
    }
}

/// The metrics that take no number.
const PLAIN: &[(Spellings, Metric)] = &[
    (&["mean"], Metric::Mean),
    (&["variance"], Metric::Variance),
    (&["std_dev"], Metric::StdDev),
    (&["scv"], Metric::Scv),
    (&["skewness"], Metric::Skewness),
    (&["kurtosis"], Metric::Kurtosis),
    (&["correlation"], Metric::Correlation),
    (&["mean_wait"], Metric::MeanWait),
    (&["mean_sojourn"], Metric::MeanSojourn),
    (&["approximate_wait"], Metric::ApproximateWait),
    (&["cost"], Metric::Cost),
    (&["wait_std_dev"], Metric::WaitStdDev),
    (&["loss"], Metric::Loss),
    (&["throughput"], Metric::Throughput),
];
const NUMBERED: &[Spellings] = &[
    &["raw"],
    &["wait_raw"],
    &["tail"],
    &["quantile"],
    &["wait_tail"],
    &["wait_quantile"],
    &["sojourn_tail"],
    &["sojourn_quantile"],
];

impl Metric {
    /// The order that a solution needs to have this figure.
    pub fn order(self) -> usize {
        match self {
            Self::Mean | Self::MeanWait | Self::MeanSojourn | Self::ApproximateWait | Self::Cost => 1,
            Self::Tail(_) | Self::Quantile(_) | Self::WaitTail(_) | Self::WaitQuantile(_) => 1,
            Self::SojournTail(_) | Self::SojournQuantile(_) | Self::Loss | Self::Throughput => 1,
            Self::Variance
            | Self::StdDev
            | Self::WaitStdDev
            | Self::Scv
            | Self::Correlation
            | Self::CorrelationOf(..) => 2,
            Self::Skewness => 3,
            Self::Kurtosis => 4,
            Self::Raw(order) | Self::WaitRaw(order) => order,
        }
    }

    pub(crate) fn point(self) -> Option<Point> {
        let (of, is_quantile, mark) = match self {
            Self::Tail(mark) => (Observable::Total, false, mark),
            Self::Quantile(mark) => (Observable::Total, true, mark),
            Self::WaitTail(mark) => (Observable::Wait, false, mark),
            Self::WaitQuantile(mark) => (Observable::Wait, true, mark),
            Self::SojournTail(mark) => (Observable::Sojourn, false, mark),
            Self::SojournQuantile(mark) => (Observable::Sojourn, true, mark),
            _ => return None,
        };
        Some(Point { of, is_quantile, at: mark.into() })
    }

    /// Whether it is formed by subtraction, so that the centred error bound speaks for it.
    pub(crate) fn is_centred(self) -> bool {
        self.order() > 1 && !matches!(self, Self::Raw(_) | Self::WaitRaw(_))
    }

    /// One column for each station or pair of a system.
    pub fn columns(self, stations: usize) -> Result<Vec<Column>> {
        self.point().map(Point::check).transpose()?;
        let pair = |station: usize, other: usize| Column {
            metric: Self::Correlation,
            station,
            other: Some(other),
            part: None,
        };
        match self {
            Self::Correlation if stations > 1 => Ok((1..stations)
                .flat_map(|first| (first + 1..=stations).map(move |second| pair(first, second)))
                .collect()),
            Self::CorrelationOf(first, second) if first.min(second) >= 1 && first.max(second) <= stations => {
                Ok(vec![pair(first, second)])
            }
            Self::Correlation | Self::CorrelationOf(..) | Self::Raw(0) | Self::WaitRaw(0) => {
                Err(Error::Request(format!("a model of {stations} station(s) has no metric {self}")))
            }
            Self::Cost => Ok(vec![Column { metric: self, station: 0, other: None, part: None }]),
            _ => Ok((1..=stations).map(|station| Column { metric: self, station, other: None, part: None }).collect()),
        }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, numbers) = text.split_once(':').map_or((text, None), |(name, numbers)| (name, Some(numbers)));
        if name.contains(',') {
            return Err(Error::Request(format!("{} names several metrics; {}", quote(text), Remedy::SeparateMetrics)));
        }
        let names: Vec<Spellings> = PLAIN.iter().map(|entry| entry.0).chain(NUMBERED.iter().copied()).collect();
        let name: &str = recognise(name, &names, "metric").map_err(Error::Request)?;
        let mark: Option<Mark> = numbers.and_then(|number| number.parse().ok());
        let marked: Option<Self> = match name {
            "tail" => mark.map(Self::Tail),
            "quantile" => mark.map(Self::Quantile),
            "wait_tail" => mark.map(Self::WaitTail),
            "wait_quantile" => mark.map(Self::WaitQuantile),
            "sojourn_tail" => mark.map(Self::SojournTail),
            "sojourn_quantile" => mark.map(Self::SojournQuantile),
            _ => None,
        };
        if let Some((metric, point)) = marked.zip(marked.and_then(Self::point)) {
            return point.check().map(|()| metric);
        }
        let numbers: Vec<usize> =
            numbers.iter().flat_map(|list| list.split(',')).map(|number| number.trim().parse().unwrap_or(0)).collect();
        let plain: Option<&Self> = PLAIN.iter().find(|entry| entry.0[0] == name).map(|entry| &entry.1);
        match (name, numbers.as_slice(), plain) {
            (_, [], Some(metric)) => Ok(*metric),
            ("raw", &[order @ (1..)], _) => Ok(Self::Raw(order)),
            ("wait_raw", &[order @ (1..)], _) => Ok(Self::WaitRaw(order)),
            ("correlation", &[first @ (1..), second @ (1..)], _) => Ok(Self::CorrelationOf(first, second)),
            _ => Err(Error::Request(format!(
                "{} is not a metric; raw:K, wait_raw:K and correlation:I,J take whole numbers from 1 up, tail:X, quantile:P and their forms with wait_ and sojourn_ one number, and the others none",
                quote(text)
            ))),
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Raw(order) => write!(formatter, "raw:{order}"),
            Self::WaitRaw(order) => write!(formatter, "wait_raw:{order}"),
            _ if let Some(Point { of, is_quantile, at }) = self.point() => {
                let prefix: String = if of.is_count() { String::new() } else { format!("{of}_") };
                let name: &str = if is_quantile { "quantile" } else { "tail" };
                let short = Number::Float(at).rounded(15);
                // A level must not be shown as 1.
                let at: String = if is_quantile && short.to_f64() == 1.0 { at.to_string() } else { short.to_string() };
                write!(formatter, "{prefix}{name}:{at}")
            }
            Self::CorrelationOf(first, second) => write!(formatter, "correlation:{first},{second}"),
            _ => PLAIN.iter().filter(|entry| entry.1 == *self).try_for_each(|entry| formatter.write_str(entry.0[0])),
        }
    }
}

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

impl Column {
    /// The absolute error of this figure of `solution`.
    pub(crate) fn error(&self, solution: &Solution) -> f64 {
        let size: f64 = self.value(solution).map_or(0.0, |value| value.to_f64().abs());
        match self.metric {
            metric if metric.point().is_some() => {
                size * solution.tails.get(&self.to_string()).map_or(0.0, |figure| figure.relative_error)
            }
            Metric::Correlation => solution.centred_error.to_f64(),
            metric if metric.is_centred() => size * solution.centred_error.to_f64(),
            _ => size * solution.relative_error.to_f64(),
        }
    }

    /// This figure of `solution`; `None` if it is undefined, of too high an order, or a tail or quantile that is not reliable.
    pub fn value<'a>(&self, solution: &'a Solution) -> Option<&'a Number> {
        if self.metric.point().is_some() {
            return solution.tails.get(&self.to_string()).map(|figure| &figure.value);
        }
        let index: usize = self.station.checked_sub(1).or((self.metric == Metric::Cost).then_some(0))?;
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
            Metric::StdDev => station.total.std_dev.as_ref(),
            Metric::MeanSojourn => Some(&station.mean_sojourn),
            Metric::Cost => Some(&solution.cost),
            Metric::WaitStdDev => station.wait.as_ref()?.std_dev.as_ref(),
            Metric::WaitRaw(order) => station.wait.as_ref()?.raw.get(order.checked_sub(1)?),
            Metric::Loss => Some(&station.loss),
            Metric::Throughput => Some(&station.throughput),
            Metric::MeanWait => Some(&station.mean_wait),
            Metric::ApproximateWait => station.approximate_wait(),
            Metric::Tail(_) | Metric::Quantile(_) | Metric::WaitTail(_) | Metric::WaitQuantile(_) => None,
            Metric::SojournTail(_) | Metric::SojournQuantile(_) => None,
        }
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
            _ => "",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The metric after `metric`, so that a new one cannot be left out.
    fn next(metric: Metric) -> Option<Metric> {
        let (level, time) = (Mark::from(0.999), Mark::from(2.5));
        Some(match metric {
            Metric::Mean => Metric::Variance,
            Metric::Variance => Metric::Scv,
            Metric::Scv => Metric::Skewness,
            Metric::Skewness => Metric::Kurtosis,
            Metric::Kurtosis => Metric::Raw(7),
            Metric::Raw(_) => Metric::Correlation,
            Metric::Correlation => Metric::CorrelationOf(3, 2),
            Metric::CorrelationOf(..) => Metric::MeanWait,
            Metric::MeanWait => Metric::ApproximateWait,
            Metric::ApproximateWait => Metric::StdDev,
            Metric::StdDev => Metric::MeanSojourn,
            Metric::MeanSojourn => Metric::Cost,
            Metric::Cost => Metric::WaitStdDev,
            Metric::WaitStdDev => Metric::WaitRaw(3),
            Metric::WaitRaw(_) => Metric::Tail(time),
            Metric::Tail(_) => Metric::Quantile(level),
            Metric::Quantile(_) => Metric::WaitTail(time),
            Metric::WaitTail(_) => Metric::WaitQuantile(level),
            Metric::WaitQuantile(_) => Metric::SojournTail(time),
            Metric::SojournTail(_) => Metric::SojournQuantile(level),
            Metric::SojournQuantile(_) => Metric::Loss,
            Metric::Loss => Metric::Throughput,
            Metric::Throughput => return None,
        })
    }

    #[test]
    fn every_metric_is_read_back_from_its_name() {
        let all = Vec::from_iter(std::iter::successors(Some(Metric::Mean), |&metric| next(metric)));
        assert_eq!(all.len(), 23);
        for metric in all {
            assert_eq!(metric.to_string().parse(), Ok(metric));
        }
    }
}
