//! What each metric is called, and what it means. The solver, the simulator and the reports go by the meaning alone.

use super::{Mark, Metric};
use crate::error::Result;
use crate::request::check_points;
use crate::{Observable, StationFigure};

pub(super) struct Definition {
    pub name: &'static str,
    /// The words for the axis of a plot. `{}` stands for the argument.
    pub label: &'static str,
    pub argument: Argument,
    pub meaning: Meaning,
}

/// What follows the colon in a metric's name.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    None,
    Order(usize),
    Pair(usize, usize),
    Point(Point),
}

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    OfMoments(Observable, Statistic),
    Figure(StationFigure),
    /// Of two stations' totals.
    Correlation,
    Cost,
    Point(Point),
}

/// A function of the first few moments.
#[derive(Clone, Copy)]
pub(crate) enum Statistic {
    Raw(usize),
    Variance,
    StdDev,
    Scv,
    Skewness,
    Kurtosis,
}

/// What a tail or a quantile asks of a distribution.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub of: Observable,
    pub is_quantile: bool,
    pub at: f64,
}

impl Point {
    pub fn check(self) -> Result<()> {
        if self.is_quantile { check_points(&[], &[self.at]) } else { check_points(&[self.at], &[]) }
    }
}

impl Statistic {
    pub fn order(self) -> usize {
        match self {
            Self::Raw(order) => order,
            Self::Variance | Self::StdDev | Self::Scv => 2,
            Self::Skewness => 3,
            Self::Kurtosis => 4,
        }
    }
}

impl Metric {
    #[inline]
    pub(super) fn definition(self) -> Definition {
        use Observable::{Sojourn, Total, Wait};
        let plain = |name, label, meaning| Definition { name, label, argument: Argument::None, meaning };
        let statistic = |name, label, of, statistic| plain(name, label, Meaning::OfMoments(of, statistic));
        let figure = |figure: StationFigure, label| plain(figure.name(), label, Meaning::Figure(figure));
        let raw = |name, label, of, order| Definition {
            argument: Argument::Order(order),
            ..statistic(name, label, of, Statistic::Raw(order))
        };
        let at = |name, label, point| Definition {
            name,
            label,
            argument: Argument::Point(point),
            meaning: Meaning::Point(point),
        };
        let tail = |of, above: Mark| Point { of, is_quantile: false, at: above.into() };
        let quantile = |of, level: Mark| Point { of, is_quantile: true, at: level.into() };
        match self {
            Self::Mean => statistic("mean", "mean number of customers", Total, Statistic::Raw(1)),
            Self::Variance => statistic("variance", "variance of the number of customers", Total, Statistic::Variance),
            Self::StdDev => statistic("std_dev", "std dev of the number of customers", Total, Statistic::StdDev),
            Self::Scv => statistic("scv", "SCV of the number of customers", Total, Statistic::Scv),
            Self::Skewness => statistic("skewness", "skewness of the number of customers", Total, Statistic::Skewness),
            Self::Kurtosis => statistic("kurtosis", "kurtosis of the number of customers", Total, Statistic::Kurtosis),
            Self::WaitStdDev => statistic("wait_std_dev", "std dev of the wait", Wait, Statistic::StdDev),
            Self::Raw(order) => raw("raw", "moment {} of the number of customers", Total, order),
            Self::WaitRaw(order) => raw("wait_raw", "moment {} of the wait", Wait, order),
            Self::Correlation => plain("correlation", "correlation", Meaning::Correlation),
            Self::CorrelationOf(first, second) => Definition {
                argument: Argument::Pair(first, second),
                ..plain("correlation", "correlation:{}", Meaning::Correlation)
            },
            Self::MeanWait => figure(StationFigure::MeanWait, "mean wait"),
            Self::MeanSojourn => figure(StationFigure::MeanSojourn, "mean sojourn"),
            Self::ApproximateWait => figure(StationFigure::ApproximateWait, "approximate wait"),
            Self::Loss => figure(StationFigure::Loss, "loss"),
            Self::Throughput => figure(StationFigure::Throughput, "throughput"),
            Self::Cost => plain("cost", "cost", Meaning::Cost),
            Self::Tail(x) => at("tail", "chance of more than {} customers", tail(Total, x)),
            Self::WaitTail(x) => at("wait_tail", "chance of waiting longer than {}", tail(Wait, x)),
            Self::SojournTail(x) => at("sojourn_tail", "chance of staying longer than {}", tail(Sojourn, x)),
            Self::Quantile(p) => at("quantile", "{} quantile of the number of customers", quantile(Total, p)),
            Self::WaitQuantile(p) => at("wait_quantile", "{} quantile of the wait", quantile(Wait, p)),
            Self::SojournQuantile(p) => at("sojourn_quantile", "{} quantile of the sojourn time", quantile(Sojourn, p)),
        }
    }
}
