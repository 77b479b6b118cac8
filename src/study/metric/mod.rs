//! The figures that a study reports.

mod definition;
mod text;

use std::str::FromStr;

pub(crate) use definition::{Meaning, Point, Statistic};

use crate::Quantity;
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Result};
use crate::number::quantity::quote;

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

impl Metric {
    #[inline]
    pub(crate) fn meaning(self) -> Meaning {
        self.definition().meaning
    }

    /// The order that a solution needs to have this figure.
    pub fn order(self) -> usize {
        match self.meaning() {
            Meaning::OfMoments(_, statistic) => statistic.order(),
            Meaning::Correlation => 2,
            Meaning::Figure(_) | Meaning::Cost | Meaning::Point(_) => 1,
        }
    }

    pub(crate) fn point(self) -> Option<Point> {
        if let Meaning::Point(point) = self.meaning() { Some(point) } else { None }
    }

    /// Whether it is the quantile of a count, which moves in whole steps.
    pub(crate) fn is_whole(self) -> bool {
        self.point().is_some_and(|point| point.is_quantile && point.of.is_count())
    }

    /// Whether it is formed by subtraction, so that the centred error bound speaks for it.
    pub(crate) fn is_centred(self) -> bool {
        match self.meaning() {
            Meaning::OfMoments(_, statistic) => !matches!(statistic, Statistic::Raw(_)),
            Meaning::Correlation => true,
            Meaning::Figure(_) | Meaning::Cost | Meaning::Point(_) => false,
        }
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
