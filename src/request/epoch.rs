//! The moments in time at which station sizes are observed.

use std::fmt;
use std::str::FromStr;

use num_traits::Zero;

use crate::Discipline;
use crate::error::{Error, Result};
use crate::model::keyword::{Spellings, recognise};
use crate::model::{Asymptote, Model};
use crate::number::quantity::quote;

/// When the system is observed. The number is a place in the cycle, from 1, which without a table of visits is a
/// station's. The text form is `glue-start:2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Epoch {
    /// An arbitrary time.
    #[default]
    Any,
    /// The server's arrival at a station, which starts its glue period if it has one.
    GlueStart(usize),
    /// The start of a visit, after any drops. Every glued customer still counts as waiting.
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
    /// The visit, from 1, unless the epoch is [`Epoch::Any`].
    pub(crate) fn visit(self) -> Option<usize> {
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

    /// Refuses an epoch that takes no time in `model`. The visit exists.
    pub(crate) fn check_occurs(self, model: &Model) -> Result<()> {
        let Some(visit) = self.visit().map(|number| number - 1) else { return Ok(()) };
        let index: usize = model.itinerary.station_of(visit);
        let station = &model.stations[index];
        let reason: &str = match self {
            Self::GlueStart(_) | Self::VisitStart(_) | Self::SwitchoverStart(_)
                if model.itinerary.has_no_idle_time() =>
            {
                return Err(Error::Request(format!(
                    "at the epoch {self} every count is 0: without any switchover, the server passes through an empty \
                     system infinitely often. Observe at `any` or `visit:{}`, or give a switchover",
                    visit + 1
                )));
            }
            Self::Glue(_) if station.glue.is_none() => "has no glue period",
            Self::Visit(_) if station.arrival_rate.exact.is_zero() => "has no arrivals",
            Self::Visit(_) if station.service.is_zero() => "has a service time of 0",
            Self::Visit(_) if Self::VisitStart(visit + 1).finds_emptied(model, index) => "has just been emptied then",
            Self::Switchover(_) if model.switchover_after(visit).is_zero() => "has a switchover time of 0",
            Self::Any
            | Self::GlueStart(_)
            | Self::VisitStart(_)
            | Self::SwitchoverStart(_)
            | Self::Glue(_)
            | Self::Visit(_)
            | Self::Switchover(_) => return Ok(()),
        };
        Err(Error::Request(format!("the epoch {self} never occurs: {} {reason}", model.label(index))))
    }

    /// Refuses an epoch of `model` that the limit has no time for.
    pub(crate) fn check_lasts(self, model: &Model, asymptote: Asymptote) -> Result<()> {
        let is_heavy: bool = asymptote == Asymptote::HeavyTraffic;
        let instead: Self = match self {
            Self::Any => return Ok(()),
            _ if is_heavy && model.is_one_busy_period() => Self::Any,
            Self::Switchover(number) => Self::SwitchoverStart(number),
            Self::Glue(number) if is_heavy => Self::GlueStart(number),
            Self::Visit(number) => {
                let start = Self::VisitStart(number);
                let index: usize = model.itinerary.station_of(number - 1);
                if !start.finds_emptied_in(model, index, Some(asymptote)) {
                    return Ok(());
                }
                if model.itinerary.has_no_idle_time() { Self::Any } else { start }
            }
            Self::GlueStart(_) | Self::VisitStart(_) | Self::SwitchoverStart(_) | Self::Glue(_) => return Ok(()),
        };
        Err(Error::Request(format!(
            "the epoch {self} has no part in the {asymptote} limit of this model; observe at {instead}"
        )))
    }

    /// Whether the orbit of the station at `index` is certainly empty.
    pub(crate) fn empties_orbit(self, model: &Model, index: usize) -> bool {
        let station = &model.stations[index];
        let is_here = |number: usize| model.itinerary.station_of(number - 1) == index;
        let has_no_gate: bool = match station.discipline {
            Discipline::Gated => false,
            Discipline::Exhaustive => true,
        };
        match self {
            // Everybody has just stuck, or been dropped.
            Self::Glue(number) => station.retrial_rate().is_none() && is_here(number),
            Self::VisitStart(number) => station.clears_orbit() && is_here(number),
            Self::Visit(number) => has_no_gate && is_here(number),
            // The server is never anywhere else.
            Self::Any if model.itinerary.has_no_idle_time() && has_no_gate => {
                model.stations.iter().enumerate().all(|(other, station)| other == index || !station.has_work())
            }
            Self::Any | Self::GlueStart(_) | Self::SwitchoverStart(_) | Self::Switchover(_) => false,
        }
    }

    /// Whether it is an instant that no time parts from the end of an exhaustive visit to the station at `index`.
    pub(crate) fn finds_emptied(self, model: &Model, index: usize) -> bool {
        !model.itinerary.has_no_idle_time() && self.finds_emptied_in(model, index, None)
    }

    /// The same in a `limit`, where switchovers take no time. In heavy traffic glue periods take none either.
    fn finds_emptied_in(self, model: &Model, index: usize, limit: Option<Asymptote>) -> bool {
        // Phases are counted from the first glue period, three to a visit.
        const GLUE: usize = 0;
        const SERVICE: usize = 1;
        const SWITCHOVER: usize = 2;
        let next: usize = match self {
            _ if !model.stations[index].discipline.serves_arrivals() => return false,
            Self::GlueStart(number) => 3 * (number - 1) + GLUE,
            Self::VisitStart(number) => 3 * (number - 1) + SERVICE,
            Self::SwitchoverStart(number) => 3 * (number - 1) + SWITCHOVER,
            Self::Any | Self::Glue(_) | Self::Visit(_) | Self::Switchover(_) => return false,
        };
        for phase in (next..3 * model.itinerary.visits()).chain(0..next).rev() {
            let visit: usize = phase / 3;
            let visited: usize = model.itinerary.station_of(visit);
            let takes_time: bool = match phase % 3 {
                GLUE => limit != Some(Asymptote::HeavyTraffic) && model.stations[visited].glue.is_some(),
                SERVICE if visited == index => return true,
                SERVICE => model.stations[visited].has_work(),
                _ => limit.is_none() && !model.switchover_after(visit).is_zero(),
            };
            if takes_time {
                break;
            }
        }
        false
    }
}

impl Epoch {
    /// Reads an epoch that may give its visit by the name of a station in `model`, if that has only one.
    pub fn parse_for(text: &str, model: &Model) -> Result<Self> {
        Self::parse_by(text, |name| visit_number(name, model))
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

/// The visit, from 1, that `text` numbers, or whose station it names.
fn visit_number(text: &str, model: &Model) -> Result<usize> {
    if let Some(number) = text.parse().ok().filter(|number| (1..=model.itinerary.visits()).contains(number)) {
        return Ok(number);
    }
    let index: usize = match model.station_number(text) {
        Ok(number) => number - 1,
        // A number beyond the visits is refused later, as an epoch that never occurs.
        Err(unknown) => return text.parse().map_err(|_| unknown),
    };
    match model.itinerary.visits_of(index) {
        [only] => Ok(only + 1),
        several => {
            let places: Vec<String> = several.iter().map(|visit| (visit + 1).to_string()).collect();
            Err(Error::Request(format!(
                "{} has several visits; in the epoch, give one of their places in `visits`: {}",
                model.label(index),
                places.join(", ")
            )))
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
        let Some(number) = self.visit() else { return formatter.write_str("any") };
        let index: usize = AT_STATION.iter().position(|variant| variant(number) == *self).unwrap_or_default();
        write!(formatter, "{}:{number}", NAMES[index + 1][0])
    }
}
