//! What a distribution is of, and the points at which it is asked for.

use std::fmt;
use std::str::FromStr;

use strum::VariantArray;

use crate::error::{Error, Result};
use crate::model::keyword::{Spellings, choose};

/// A station's count at an arbitrary time, or an arbitrary customer's wait or sojourn time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, VariantArray)]
#[non_exhaustive]
pub enum Observable {
    /// Everybody at the station.
    #[default]
    Total,
    /// Those who are not in service.
    Waiting,
    /// Those in orbit, or behind the gate.
    Orbit,
    /// The time from arrival to the start of service.
    Wait,
    /// The time from arrival to the end of service.
    Sojourn,
}

/// What is the same of an observable on every route, and in every report.
#[cfg_attr(not(feature = "report"), expect(dead_code, reason = "the last three serve the reports"))]
pub(crate) struct Definition {
    spellings: Spellings,
    is_count: bool,
    label: &'static str,
    /// Its name in a sentence, and its symbol.
    pub noun: &'static str,
    pub letter: char,
    /// Its place among a station's moments in a report.
    pub place: usize,
}

impl Observable {
    /// All of them.
    pub const ALL: &[Self] = Self::VARIANTS;

    #[inline]
    pub(crate) fn definition(self) -> Definition {
        let count =
            |spellings, label, noun, place| Definition { spellings, is_count: true, label, noun, letter: 'M', place };
        let time = |spellings, noun, letter, place| Definition {
            spellings,
            is_count: false,
            label: noun,
            noun,
            letter,
            place,
        };
        match self {
            Self::Orbit => count(&["orbit"], "customers in orbit", "orbit", 0),
            Self::Waiting => count(&["waiting"], "customers waiting", "number waiting", 1),
            Self::Total => count(&["total"], "customers", "number of customers", 2),
            Self::Wait => time(&["wait"], "wait", 'W', 3),
            Self::Sojourn => time(&["sojourn"], "sojourn time", 'T', 4),
        }
    }

    /// Whether its values are whole numbers.
    pub fn is_count(self) -> bool {
        self.definition().is_count
    }

    /// `total`, `waiting`, `orbit`, `wait` or `sojourn`.
    pub fn name(self) -> &'static str {
        self.definition().spellings[0]
    }

    /// It in words, as for the axis of a plot.
    pub fn label(self) -> &'static str {
        self.definition().label
    }
}

impl fmt::Display for Observable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Observable {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        choose(text, Self::ALL, |of| of.definition().spellings, "count or time").map_err(Error::Request)
    }
}

/// Refuses a tail that is not at a number from 0 up, and a quantile's level that is not strictly between 0 and 1.
pub(crate) fn check_points(tails: &[f64], levels: &[f64]) -> Result<()> {
    if let Some(above) = tails.iter().find(|above| !(0.0..f64::INFINITY).contains(*above)) {
        return Err(Error::Request(format!("a tail must be at a finite number from 0 up, not {above}")));
    }
    match levels.iter().find(|&&level| !(level > 0.0 && level < 1.0)) {
        Some(level) => Err(Error::Request(format!(
            "a quantile's level must be above 0 and below 1, such as 0.99 for the 99th percentile, not {level}"
        ))),
        None => Ok(()),
    }
}
