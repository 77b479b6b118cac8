//! The transform route to a distribution, beyond [what no such route takes](super::tails).

use crate::Model;
use crate::error::{Error, Remedy};
use crate::model::CheckedStation;

/// Each has the index of its station.
#[derive(Clone, Copy)]
pub(crate) enum Obstacle {
    RandomGlue(usize),
    ListedMoments(usize),
}

pub(crate) fn obstacle(model: &Model) -> Option<Obstacle> {
    if let Some(index) = model.stations.iter().position(CheckedStation::retries_in_random_glue) {
        return Some(Obstacle::RandomGlue(index));
    }
    (0..model.itinerary.visits()).find_map(|visit| {
        let index: usize = model.itinerary.station_of(visit);
        let station: &CheckedStation = &model.stations[index];
        let is_listed: bool = station.service.shape.is_listed_moments()
            || model.switchover_after(visit).shape.is_listed_moments()
            || station.glue.as_ref().is_some_and(|glue| glue.length.shape.is_listed_moments());
        is_listed.then_some(Obstacle::ListedMoments(index))
    })
}

impl Obstacle {
    /// For whoever insists on this route.
    pub fn error(self, model: &Model) -> Error {
        let (index, what): (usize, &str) = match self {
            Self::RandomGlue(index) => (index, "retrials in a random glue"),
            Self::ListedMoments(index) => (index, "a time given by its moments"),
        };
        let station = model.label(index);
        Error::Request(format!("{station} has {what}, which the transform route cannot take; {}", Remedy::AnyRoute))
    }

    /// The change to the model that would remove it.
    pub fn advice(self) -> &'static str {
        match self {
            Self::RandomGlue(_) => {
                "make the glue constant where customers retry, so that the transform can be inverted"
            }
            Self::ListedMoments(_) => {
                "give whole distributions in place of moments, so that the transform can be inverted"
            }
        }
    }
}
