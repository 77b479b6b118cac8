//! A table of visits: as a user writes it, and once its stations are found.

use super::times::Distribution;
use super::{CheckedStation, History, Model};
use crate::error::{Error, Result, StationLabel, Warning, some_of};
use crate::limits::MAX_VISITS;
use crate::number::quantity::Quantity;

/// One entry of a table of visits: a station's glue period, its service, and a switchover.
/// A station's number or name converts to one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Visit {
    station: String,
    switchover: Option<Distribution>,
}

impl Visit {
    /// A visit to the station of this name, or of this number from 1.
    pub fn to(station: impl ToString) -> Self {
        Self { station: station.to_string(), switchover: None }
    }

    /// Replaces the station's switchover, after this visit only.
    pub fn switchover(self, time: Distribution) -> Self {
        Self { switchover: Some(time), ..self }
    }
}

impl From<usize> for Visit {
    fn from(number: usize) -> Self {
        Self::to(number)
    }
}

impl From<&str> for Visit {
    fn from(name: &str) -> Self {
        Self::to(name)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CheckedVisit {
    /// From 0.
    pub station: usize,
    /// `None` for the station's.
    pub switchover: Option<Box<Distribution>>,
}

impl CheckedVisit {
    /// Each station once, in order.
    pub(super) fn plain(stations: usize) -> Vec<Self> {
        (0..stations).map(|station| Self { station, switchover: None }).collect()
    }

    /// Its own switchover, or else that of its station among `stations`.
    pub(super) fn switchover_among<'a>(&'a self, stations: &'a [CheckedStation]) -> &'a Distribution {
        self.switchover.as_deref().unwrap_or(&stations[self.station].switchover)
    }
}

impl Model {
    /// This model with another cycle of the server. Every station must be in it.
    ///
    /// ```
    /// use gluepoll::{Distribution, Visit};
    ///
    /// let model = gluepoll::example("switch")?;
    /// assert_eq!(model.with_visits([1, 2, 1, 3])?.visits().len(), 4);
    /// let back = Visit::to("port B").switchover(Distribution::deterministic(0.9)?);
    /// assert_eq!(model.with_visits([1.into(), 2.into(), 3.into(), back])?.visits().last().unwrap().station(), 2);
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn with_visits(&self, visits: impl IntoIterator<Item: Into<Visit>>) -> Result<Self> {
        let mut checked: Vec<CheckedVisit> = Vec::new();
        for (Visit { station, switchover }, place) in visits.into_iter().map(Into::into).zip(1_usize..) {
            if place > MAX_VISITS {
                return Err(table_error(
                    format!("`visits` is longer than the limit of {MAX_VISITS} entries"),
                    &[place],
                ));
            }
            let unknown = |error: Error| table_error(format!("`visits` entry {place}: {error}"), &[place]);
            let station: usize = self.station_number(&station).map_err(unknown)? - 1;
            checked.push(CheckedVisit { station, switchover: switchover.map(Box::new) });
        }
        self.check_covers(&checked)?;
        let mut history: History = self.history.clone();
        history.notes.retain(|note| !matches!(note, Warning::KeptSwitchovers { .. }));
        Ok(Self { history, ..Self::from_parts(self.stations.clone(), checked)? })
    }

    /// The same from the value of a setting, such as `1,2,1,3`.
    pub(super) fn with_listed_visits(&self, value: &Quantity) -> Result<Self> {
        let no_list = || table_error("`visits` takes stations between commas, such as 1,2,1,3".to_owned(), &[]);
        let text: String = Some(value.text()).filter(|text| !text.is_empty()).ok_or_else(no_list)?;
        let entries = text.trim_matches(['[', ']', '(', ')']).split(',');
        self.with_visits(entries.map(|entry| entry.trim().trim_matches(['"', '\''])))
    }

    fn check_covers(&self, visits: &[CheckedVisit]) -> Result<()> {
        let mut is_visited: Vec<bool> = vec![false; self.station_count()];
        for visit in visits {
            is_visited[visit.station] = true;
        }
        let omitted: Vec<StationLabel> =
            (0..is_visited.len()).filter(|&index| !is_visited[index]).map(|index| self.label(index)).collect();
        if omitted.is_empty() {
            return Ok(());
        }
        Err(table_error(format!("`visits` leaves out {}; every station needs a visit", some_of(&omitted)), &[]))
    }

    /// The switchover after the visit at this index.
    pub(crate) fn switchover_after(&self, visit: usize) -> &Distribution {
        self.visits[visit].switchover_among(&self.stations)
    }

    /// The mean of all switchovers of a cycle.
    pub(crate) fn mean_switchovers(&self) -> f64 {
        (0..self.visits.len()).map(|visit| self.switchover_after(visit).mean()).sum()
    }
}

fn table_error(message: String, entry: &[usize]) -> Error {
    Error::model(message).amend(|error| {
        error.key = Some("visits");
        error.entry = entry.to_vec();
    })
}
