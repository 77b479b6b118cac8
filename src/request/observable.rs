//! What a distribution is of, and the points at which it is asked for.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::model::keyword::recognise;

/// A station's count at an arbitrary time, or an arbitrary customer's wait or sojourn time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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

impl Observable {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Total, Self::Waiting, Self::Orbit, Self::Wait, Self::Sojourn];

    /// Whether its values are whole numbers.
    pub fn is_count(self) -> bool {
        !matches!(self, Self::Wait | Self::Sojourn)
    }

    /// `total`, `waiting`, `orbit`, `wait` or `sojourn`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Total => "total",
            Self::Waiting => "waiting",
            Self::Orbit => "orbit",
            Self::Wait => "wait",
            Self::Sojourn => "sojourn",
        }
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
        let name: &str =
            recognise(text, &[&["total"], &["waiting"], &["orbit"], &["wait"], &["sojourn"]], "count or time")
                .map_err(Error::Request)?;
        Ok(Self::ALL.iter().copied().find(|of| of.name() == name).unwrap_or_default())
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
