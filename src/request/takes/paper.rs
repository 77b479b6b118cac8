//! The paper's algorithm, by iteration or directly. It takes the model of the paper's section 3.

use num_traits::Zero;

use super::closed_forms;
use crate::error::{Error, Remedy, Result};
use crate::model::CheckedStation;
use crate::{Discipline, Model, Options, Precision, StationLabel};

pub(crate) enum Obstacle {
    /// Something that was asked for, in words that follow "the paper's methods", and what works instead.
    Request(&'static str, String),
    Model(closed_forms::Obstacle),
    /// A station, and what it would need.
    Station(StationLabel, &'static str),
}

/// A solver is prepared before its `model` is known. Only the request is judged then.
pub(crate) fn obstacle(model: Option<&Model>, options: &Options) -> Option<Obstacle> {
    in_request(options).or_else(|| in_model(model?))
}

pub(crate) fn check(model: Option<&Model>, options: &Options) -> Result<()> {
    obstacle(model, options).map_or(Ok(()), |obstacle| Err(obstacle.error()))
}

fn in_request(options: &Options) -> Option<Obstacle> {
    let refuse = |complaint: &'static str, remedy: Remedy| Some(Obstacle::Request(complaint, remedy.to_string()));
    if options.precision != Precision::Float {
        let instead: &str = "`verify` checks an exact solution against the paper's equations";
        Some(Obstacle::Request("run in f64 only", instead.to_owned()))
    } else if options.asymptote.is_some() {
        refuse("give no limit", Remedy::FastMethod)
    } else if options.waits {
        refuse("give only the mean wait", Remedy::FastMethod)
    } else if options.kernel.is_some() {
        refuse("use no kernel", Remedy::AnyKernel)
    } else {
        None
    }
}

fn in_model(model: &Model) -> Option<Obstacle> {
    if let Some(obstacle) = closed_forms::obstacle(&model.itinerary, None) {
        return Some(Obstacle::Model(obstacle));
    }
    let mut stations = model.stations.iter().enumerate();
    stations.find_map(|(index, station)| need_of(station).map(|need| Obstacle::Station(model.label(index), need)))
}

fn need_of(station: &CheckedStation) -> Option<&'static str> {
    match (station.discipline, station.retrial_shape()) {
        (Discipline::Exhaustive, _) => Some("gated service"),
        (Discipline::Gated, None) => Some("exponential glue with a finite retrial rate"),
        (Discipline::Gated, Some(shape)) if !shape.is_exponential() => Some("exponential glue"),
        (Discipline::Gated, Some(_)) => station.arrival_rate.exact.is_zero().then_some("a positive arrival rate"),
    }
}

impl Obstacle {
    fn error(self) -> Error {
        match self {
            Self::Request(complaint, instead) => Error::Request(format!("the paper's methods {complaint}; {instead}")),
            Self::Model(obstacle) => obstacle.error("the paper's algorithm", Remedy::FastMethod),
            Self::Station(station, need) => {
                let reason = format!("the paper's algorithm needs {need}; {}", Remedy::FastMethod);
                Error::Unsupported { station, reason }
            }
        }
    }
}
