//! A metric from its name, and back.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use super::definition::{Argument, Definition, Point};
use super::{Mark, Metric};
use crate::error::{Error, Result};
use crate::model::keyword::{Spellings, recognise};
use crate::number::quantity::quote;
use crate::{Number, Remedy};

/// How a metric is made from the text after its colon.
#[derive(Clone, Copy)]
enum Form {
    Plain(Metric),
    Order(fn(usize) -> Metric),
    Pair(fn(usize, usize) -> Metric),
    Mark(fn(Mark) -> Metric),
}

/// Every metric, in the order in which an error lists them.
const FORMS: &[Form] = &[
    Form::Plain(Metric::Mean),
    Form::Plain(Metric::Variance),
    Form::Plain(Metric::StdDev),
    Form::Plain(Metric::Scv),
    Form::Plain(Metric::Skewness),
    Form::Plain(Metric::Kurtosis),
    Form::Plain(Metric::Correlation),
    Form::Pair(Metric::CorrelationOf),
    Form::Plain(Metric::MeanWait),
    Form::Plain(Metric::MeanSojourn),
    Form::Plain(Metric::ApproximateWait),
    Form::Plain(Metric::Cost),
    Form::Plain(Metric::WaitStdDev),
    Form::Plain(Metric::Loss),
    Form::Plain(Metric::Throughput),
    Form::Order(Metric::Raw),
    Form::Order(Metric::WaitRaw),
    Form::Mark(Metric::Tail),
    Form::Mark(Metric::Quantile),
    Form::Mark(Metric::WaitTail),
    Form::Mark(Metric::WaitQuantile),
    Form::Mark(Metric::SojournTail),
    Form::Mark(Metric::SojournQuantile),
];

impl Form {
    fn name(self) -> &'static str {
        let example: Metric = match self {
            Self::Plain(metric) => metric,
            Self::Order(make) => make(1),
            Self::Pair(make) => make(1, 2),
            Self::Mark(make) => make(0.5.into()),
        };
        example.definition().name
    }

    fn read(self, argument: Option<&str>) -> Option<Metric> {
        let whole = |text: &str| text.trim().parse().ok().filter(|&number: &usize| number >= 1);
        match self {
            Self::Plain(metric) => argument.is_none().then_some(metric),
            Self::Order(make) => whole(argument?).map(make),
            Self::Pair(make) => {
                let (first, second) = argument?.split_once(',')?;
                Some(make(whole(first)?, whole(second)?))
            }
            Self::Mark(make) => argument?.parse().ok().map(make),
        }
    }
}

impl FromStr for Metric {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, argument) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        if name.contains(',') {
            return Err(Error::Request(format!("{} names several metrics; {}", quote(text), Remedy::SeparateMetrics)));
        }
        static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| FORMS.iter().map(|form| form.name()).collect());
        let mut names: Vec<Spellings> = NAMES.chunks(1).collect();
        names.dedup();
        let name: &str = recognise(name, &names, "metric").map_err(Error::Request)?;
        let mut forms = FORMS.iter().filter(|form| form.name() == name);
        let metric: Self = forms.find_map(|form| form.read(argument)).ok_or_else(|| {
            Error::Request(format!(
                "{} is not a metric; raw:K, wait_raw:K and correlation:I,J take whole numbers from 1 up, tail:X, quantile:P \
                 and their forms with wait_ and sojourn_ one number, and the others none",
                quote(text)
            ))
        })?;
        metric.point().map_or(Ok(()), Point::check).map(|()| metric)
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Definition { name, argument, .. } = self.definition();
        match argument {
            Argument::None => formatter.write_str(name),
            Argument::Order(order) => write!(formatter, "{name}:{order}"),
            Argument::Pair(first, second) => write!(formatter, "{name}:{first},{second}"),
            Argument::Point(Point { is_quantile, at, .. }) => {
                let short = Number::Float(at).rounded(15);
                // A level must not be shown as 1.
                let at: String = if is_quantile && short.to_f64() == 1.0 { at.to_string() } else { short.to_string() };
                write!(formatter, "{name}:{at}")
            }
        }
    }
}

impl Metric {
    /// It in words, as for the axis of a plot.
    ///
    /// ```
    /// assert_eq!(gluepoll::Metric::WaitRaw(3).label(), "moment 3 of the wait");
    /// ```
    pub fn label(self) -> String {
        let Definition { label, argument, .. } = self.definition();
        let argument: String = match argument {
            Argument::None => String::new(),
            Argument::Order(order) => order.to_string(),
            Argument::Pair(first, second) => format!("{first},{second}"),
            Argument::Point(point) => point.at.to_string(),
        };
        label.replace("{}", &argument)
    }
}
