//! The paper's formulas: its approximation, its conservation law and its algorithm.

use std::fmt;

use crate::error::{Error, Result};
use crate::model::Itinerary;
use crate::{Asymptote, Model};

/// What a model has that the paper's lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Table,
    Drops,
    Batches,
    Limit,
}

/// `asymptote` is the limit that is asked of the model, if any is.
pub(crate) fn obstacle(itinerary: &Itinerary, asymptote: Option<Asymptote>) -> Option<Obstacle> {
    if !itinerary.is_plain() {
        Some(Obstacle::Table)
    } else if itinerary.has_drops() {
        Some(Obstacle::Drops)
    } else if itinerary.has_batches() {
        Some(Obstacle::Batches)
    } else if asymptote.is_some() || itinerary.is_fluid() {
        Some(Obstacle::Limit)
    } else {
        None
    }
}

/// Refuses a model to which `subject`, one of those formulas, does not apply. `instead` says what works.
pub(crate) fn check(model: &Model, subject: &str, instead: &str) -> Result<()> {
    obstacle(&model.itinerary, None).map_or(Ok(()), |obstacle| Err(obstacle.error(subject, instead)))
}

impl Obstacle {
    pub fn error(self, subject: &str, instead: impl fmt::Display) -> Error {
        Error::Request(format!("{subject} holds for {self}; {instead}"))
    }
}

/// In words that follow "holds for".
impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Table => "a server that visits each station once, in order, and this model has a table of `visits`",
            Self::Drops => "customers who are never lost, and this model has a `drop_probability`",
            Self::Batches => "customers who arrive one by one, and this model has a `batch_size`",
            Self::Limit => "a model as it is, and this is a limit",
        })
    }
}
