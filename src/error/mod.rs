//! Everything that can go wrong.

mod label;
mod remedy;
mod warning;

use std::fmt;
use std::ops::Range;

pub use label::StationLabel;
pub(crate) use label::some_of;
pub use remedy::Remedy;
pub use warning::Warning;

use crate::Number;
use crate::number::quantity::BadValue;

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
    /// The place in its list of the value at fault, from 1; in a matrix, its row and column.
    pub entry: Vec<usize>,
    /// The station at fault.
    pub station: Option<StationLabel>,
    /// Where the file says it.
    pub location: Option<Location>,
    /// The length of the start of `message` that names the distribution at fault.
    context_len: usize,
}

impl ModelError {
    /// For the Python package, where a distribution can stand alone: takes off the station and the key that it was read under.
    #[doc(hidden)]
    pub fn remove_context(&mut self) {
        self.station = None;
        self.message.drain(..std::mem::take(&mut self.context_len));
    }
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
    /// The load is too high for a steady state.
    #[error("the model is unstable: its load is {}, and {}must be below {}{}", load.rounded(15),
        if cause.is_empty() { String::new() } else { format!("with {cause} ") }, stable_below.rounded(15), doubt_unless(*is_enough))]
    #[non_exhaustive]
    Unstable {
        /// The load that is offered.
        load: Box<Number>,
        /// The load that a stable model is below, if all arrival rates are scaled alike.
        stable_below: Box<Number>,
        /// What makes that another than 1, such as `its drops`; otherwise empty.
        cause: String,
        /// Whether every lower load is known to be stable. Beside finite buffers and time limits it may not be.
        is_enough: bool,
    },
    /// The model is stable only by its drops, and the moments of some order are infinite.
    #[error("{} infinite: at a load above 1, a run of long glue periods lets the customers multiply; {}",
        match highest_order { 0 => "the mean waits and counts are".to_owned(), order => format!("the moments of order {} and up are", order + 1) },
        match highest_order { 0 => format!("no order is finite; to estimate the loss, {}", Remedy::Simulate), order => format!("the highest finite order is {order}") })]
    #[non_exhaustive]
    InfiniteMoment {
        /// The highest order whose moments are finite.
        highest_order: usize,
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
    /// The ways out that it offers.
    pub fn remedies(&self) -> Vec<Remedy> {
        Remedy::named_in(&self.to_string()).collect()
    }

    /// The terms of this `degree` at the glue starts are infinite. An order needs one degree more.
    pub(crate) fn infinite_at(degree: usize) -> Self {
        Self::InfiniteMoment { highest_order: degree.saturating_sub(2) }
    }

    pub(crate) fn model(message: impl Into<String>) -> Self {
        Self::Model(Box::new(ModelError {
            message: message.into(),
            key: None,
            entry: Vec::new(),
            station: None,
            location: None,
            context_len: 0,
        }))
    }

    /// A fault in the value of `key`; `complaint` continues a sentence that starts with the key.
    pub(crate) fn value(key: &'static str, complaint: impl fmt::Display) -> Self {
        Self::model(format!("`{key}` {complaint}")).amend(|error| error.key = Some(key))
    }

    /// The same for the value at `entry` of a list or a matrix.
    pub(crate) fn entry(BadValue { key, complaint }: BadValue, entry: &[usize]) -> Self {
        let place: String = match entry {
            [row, column] => format!("row {row}, entry {column}"),
            _ => format!("entry {}", entry[0]),
        };
        Self::value(key, format!("{place} {complaint}")).amend(|error| error.entry = entry.to_vec())
    }

    /// This fault in a parameter of the distribution called `key`.
    pub(crate) fn within(self, key: &str) -> Self {
        self.amend(|error| {
            let context: String = format!("{key}: ");
            error.message.insert_str(0, &context);
            error.context_len += context.len();
        })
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

/// What follows a condition for stability.
pub(crate) fn doubt_unless(is_enough: bool) -> &'static str {
    if is_enough { "" } else { ". That is necessary, and may not be enough: a queue can still grow at a lower load" }
}

impl From<BadValue> for Error {
    fn from(BadValue { key, complaint }: BadValue) -> Self {
        Self::value(key, complaint)
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
