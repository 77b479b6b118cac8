//! Everything that can go wrong.

use std::fmt;
use std::ops::Range;

use crate::Number;
use crate::number::quantity::BadValue;

/// The station that a message is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationLabel {
    /// Its place in the cycle, from 1.
    pub number: usize,
    /// Its name, if it was given one.
    pub name: Option<String>,
}

impl fmt::Display for StationLabel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "station {}", self.number)?;
        self.name.as_ref().map_or(Ok(()), |name| write!(formatter, " ({name:?})"))
    }
}

/// A place in a model file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The line number, from 1.
    pub line: usize,
    /// The text of that line.
    pub text: String,
    /// The bytes of `text` at fault.
    pub span: Range<usize>,
}

/// A model, or a value in one, that makes no sense.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelError {
    /// What is wrong.
    pub message: String,
    /// The key at fault, as a model file spells it.
    pub key: Option<&'static str>,
    /// The station at fault.
    pub station: Option<StationLabel>,
    /// Where the file says it.
    pub location: Option<Location>,
}

impl fmt::Display for ModelError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(formatter, "line {}: ", location.line)?;
        }
        if let Some(station) = &self.station {
            write!(formatter, "{station}: ")?;
        }
        formatter.write_str(&self.message)
    }
}

/// A way out that an error or a warning may name. Its text knows no interface, so that each can add
/// how its own users take it: the command adds its flags.
///
/// ```
/// use gluepoll::{Options, Precision, Remedy};
///
/// let error = gluepoll::solve(&gluepoll::example("table1")?, &Options::new().precision(Precision::Exact)).unwrap_err();
/// assert!(Remedy::named_in(&error.to_string()).eq([Remedy::Digits]));
/// # Ok::<(), gluepoll::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// [`Precision::Digits`](crate::Precision::Digits) in place of an exact run.
    Digits,
    /// [`Method::Fast`](crate::Method::Fast).
    FastMethod,
    /// No forced [`KernelKind`](crate::KernelKind).
    AnyKernel,
    /// Higher limits on memory and work.
    HigherLimits,
    /// [`simulate`](crate::simulate()).
    Simulate,
    /// [`approximate`](crate::approximate()).
    Approximate,
    /// A longer simulation.
    MoreCycles,
    /// A shorter simulation.
    FewerCycles,
    /// No order beside the metrics.
    NoOrder,
    /// One metric to a name.
    SeparateMetrics,
}

const REMEDIES: &[(Remedy, &str)] = &[
    (Remedy::Digits, "ask for a number of digits instead"),
    (Remedy::FastMethod, "use the fast method"),
    (Remedy::AnyKernel, "leave the choice of kernel open"),
    (Remedy::HigherLimits, "raise the limits on memory and work"),
    (Remedy::Simulate, "estimate this model by simulation"),
    (Remedy::Approximate, "the approximate waits can be had at any size"),
    (Remedy::MoreCycles, "simulate more cycles"),
    (Remedy::FewerCycles, "simulate fewer cycles"),
    (Remedy::NoOrder, "leave the order to the metrics"),
    (Remedy::SeparateMetrics, "give each metric on its own"),
];

impl Remedy {
    /// The remedies that the text of an error or a warning names.
    pub fn named_in(message: &str) -> impl Iterator<Item = Self> {
        REMEDIES.iter().filter(move |entry| message.contains(entry.1)).map(|entry| entry.0)
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        REMEDIES.iter().filter(|entry| entry.0 == *self).try_for_each(|entry| formatter.write_str(entry.1))
    }
}

/// Why a request gave no result.
///
/// ```
/// use gluepoll::{Distribution, Error, Model, Options, Station};
///
/// let station = Station::new(2, Distribution::exponential(0.6)?, Distribution::deterministic(1)?);
/// let model = Model::builder().station(station).build()?;
/// match gluepoll::solve(&model, &Options::new()) {
///     Err(Error::Unstable { load, .. }) => assert_eq!(load.to_f64(), 1.2),
///     other => panic!("{other:?}"),
/// }
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is malformed.
    #[error("{0}")]
    Model(Box<ModelError>),
    /// The load is 1 or more.
    #[error("the model is unstable: its load is {}, and must be below 1", load.rounded(15))]
    #[non_exhaustive]
    Unstable {
        /// Σ λᵢE(Bᵢ).
        load: Box<Number>,
    },
    /// The order needs a moment that is infinite or was not given.
    #[error("{station}: moment {moment} of {time} is {}, and order K needs K + 1 moments of every time; {}",
        if *infinite { "infinite" } else { "not given" },
        match highest_order { 0 => "no order is possible".to_owned(), order => format!("the highest order possible is {order}") })]
    #[non_exhaustive]
    MissingMoment {
        /// The station with the fewest moments.
        station: StationLabel,
        /// `service`, `switchover` or `glue`.
        time: &'static str,
        /// The first moment that is missing.
        moment: usize,
        /// Whether it is infinite, rather than not given.
        infinite: bool,
        /// The highest order that this model allows.
        highest_order: usize,
    },
    /// An exact run was asked of a model whose results are not rational.
    #[error("{station}: {reason}, so the results are not rational; {}", Remedy::Digits)]
    #[non_exhaustive]
    NotRational {
        /// The first such station.
        station: StationLabel,
        /// What is irrational there.
        reason: String,
    },
    /// The chosen method cannot handle a station.
    #[error("{station}: {reason}")]
    #[non_exhaustive]
    Unsupported {
        /// The first such station.
        station: StationLabel,
        /// Why, and what to use instead.
        reason: String,
    },
    /// An option is malformed, or does not fit the model.
    #[error("{0}")]
    Request(String),
    /// The request is beyond a limit.
    #[error("{0}")]
    Limit(String),
    /// The request was valid, but the computation failed.
    #[error("{0}")]
    Computation(String),
}

impl Error {
    pub(crate) fn model(message: impl Into<String>) -> Self {
        Self::Model(Box::new(ModelError { message: message.into(), key: None, station: None, location: None }))
    }

    /// A fault in the value of `key`; `complaint` continues a sentence that starts with the key.
    pub(crate) fn value(key: &'static str, complaint: impl fmt::Display) -> Self {
        Self::model(format!("`{key}` {complaint}")).amend(|error| error.key = Some(key))
    }

    pub(crate) fn at_station(self, station: StationLabel) -> Self {
        self.amend(|error| error.station = Some(station))
    }

    pub(crate) fn amend(mut self, change: impl FnOnce(&mut ModelError)) -> Self {
        if let Self::Model(error) = &mut self {
            change(error);
        }
        self
    }
}

impl From<BadValue> for Error {
    fn from(BadValue { key, complaint }: BadValue) -> Self {
        Self::value(key, complaint)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
