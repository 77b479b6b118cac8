//! The moments in time at which station sizes are observed.

use std::fmt;
use std::str::FromStr;

use num_traits::Zero;

use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::keyword::{Spellings, recognise};
use crate::number::quantity::quote;

/// When the system is observed. Stations count from 1, and the text form is `glue-start:2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Epoch {
    /// An arbitrary time.
    #[default]
    Any,
    /// The server's arrival at a station, which starts its glue period if it has one.
    GlueStart(usize),
    /// The start of a visit. Every glued customer still counts as waiting.
    VisitStart(usize),
    /// The end of a visit.
    SwitchoverStart(usize),
    /// An arbitrary time within a station's glue periods.
    Glue(usize),
    /// An arbitrary time within a station's visits.
    Visit(usize),
    /// An arbitrary time within the switchovers from a station.
    Switchover(usize),
}

const NAMES: &[Spellings] =
    &[&["any"], &["glue-start"], &["visit-start"], &["switchover-start"], &["glue"], &["visit"], &["switchover"]];
const AT_STATION: [fn(usize) -> Epoch; 6] =
    [Epoch::GlueStart, Epoch::VisitStart, Epoch::SwitchoverStart, Epoch::Glue, Epoch::Visit, Epoch::Switchover];

impl Epoch {
    /// The station, from 1, unless the epoch is [`Epoch::Any`].
    pub(crate) fn station(self) -> Option<usize> {
        match self {
            Self::Any => None,
            Self::GlueStart(number)
            | Self::VisitStart(number)
            | Self::SwitchoverStart(number)
            | Self::Glue(number)
            | Self::Visit(number)
            | Self::Switchover(number) => Some(number),
        }
    }

    /// Refuses an epoch that takes no time in `model`. The station exists.
    pub(crate) fn check_occurs(self, model: &Model) -> Result<()> {
        let Some(index) = self.station().map(|number| number - 1) else { return Ok(()) };
        let station = &model.stations[index];
        let reason: &str = match self {
            Self::Glue(_) if station.glue.is_none() => "has no glue period",
            Self::Visit(_) if station.arrival_rate.exact.is_zero() => "has no arrivals",
            Self::Visit(_) if station.service.is_zero() => "has a service time of 0",
            Self::Switchover(_) if station.switchover.is_zero() => "has a switchover time of 0",
            _ => return Ok(()),
        };
        Err(Error::Request(format!("the epoch {self} never occurs: {} {reason}", model.label(index))))
    }

    /// Whether the orbit of the station at `index` is certainly empty, as everybody has just stuck.
    pub(crate) fn empties_orbit(self, model: &Model, index: usize) -> bool {
        let everybody_sticks = model.stations[index].retrial_rate().is_none();
        match self {
            Self::VisitStart(number) | Self::Glue(number) => everybody_sticks && number == index + 1,
            Self::Visit(number) => model.stations[index].is_exhaustive() && number == index + 1,
            _ => false,
        }
    }
}

impl Epoch {
    /// Reads an epoch that may give its station by a name in `model`.
    pub fn parse_for(text: &str, model: &Model) -> Result<Self> {
        // A number beyond the stations is refused later, as an epoch that never occurs.
        Self::parse_by(text, |name| model.station_number(name).or_else(|unknown| name.parse().map_err(|_| unknown)))
    }

    /// Refuses text that is no epoch in any model.
    pub fn check(text: &str) -> Result<()> {
        Self::parse_by(text, |_| Ok(1)).map(drop)
    }

    fn parse_by(text: &str, number_of: impl Fn(&str) -> Result<usize>) -> Result<Self> {
        let (name, station) = text.split_once(':').map_or((text, None), |(name, station)| (name, Some(station.trim())));
        let name: &str = recognise(name, NAMES, "epoch").map_err(Error::Request)?;
        let variant = NAMES[1..].iter().position(|names| names[0] == name).map(|index| AT_STATION[index]);
        match (variant, station) {
            (None, None) => Ok(Self::Any),
            (None, Some(_)) => Err(Error::Request("the epoch `any` takes no station".to_owned())),
            (Some(variant), Some(station)) if let number @ 1.. = number_of(station)? => Ok(variant(number)),
            _ => {
                Err(Error::Request(format!("the epoch {} needs a station number from 1, as in {name}:1", quote(text))))
            }
        }
    }
}

impl FromStr for Epoch {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_by(text, |number| Ok(number.parse().unwrap_or(0)))
    }
}

impl fmt::Display for Epoch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(number) = self.station() else { return formatter.write_str("any") };
        let index: usize = AT_STATION.iter().position(|variant| variant(number) == *self).unwrap_or_default();
        write!(formatter, "{}:{number}", NAMES[index + 1][0])
    }
}
