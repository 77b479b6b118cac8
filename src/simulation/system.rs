//! A model as the streams of all its runs share it: its times on the clock.

use super::clock::Clock;
use super::offsets::Offsets;
use super::pace::Pace;
use super::sampler::Law;
use crate::error::Result;
use crate::model::CheckedStation;
use crate::{Distribution, Model};

pub(super) struct StationLaws {
    pub interarrival: Law,
    pub glue: Law,
    pub service: Law,
}

pub(super) struct System<'a> {
    pub model: &'a Model,
    pub pace: Pace,
    pub clock: Clock,
    pub stations: Vec<StationLaws>,
    /// One for each visit.
    pub switchovers: Vec<Law>,
    pub offsets: Option<Offsets>,
}

impl<'a> System<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let pace = Pace::of(model);
        pace.check_fits(model)?;
        let clock = Clock::new(model, pace.cycle);
        let no_glue = Distribution::deterministic(0)?;
        let laws = |station: &CheckedStation| {
            Ok(StationLaws {
                interarrival: match &station.interarrival {
                    Some(time) => Law::new(time, &clock)?,
                    None => Law::exponential(station.arrival_rate.rounded.recip(), &clock),
                },
                glue: Law::new(station.glue.as_ref().map_or(&no_glue, |glue| &glue.length), &clock)?,
                service: Law::new(&station.service, &clock)?,
            })
        };
        Ok(Self {
            model,
            stations: model.stations.iter().map(laws).collect::<Result<_>>()?,
            switchovers: model.visits().map(|visit| Law::new(visit.switchover(), &clock)).collect::<Result<_>>()?,
            offsets: Offsets::of(model, &pace, &clock),
            pace,
            clock,
        })
    }

    /// The phases that the draws of a cycle go through, for its times of phase type.
    pub fn phases_per_cycle(&self) -> f64 {
        let mut phases: f64 = self.switchovers.iter().map(Law::mean_phases).sum();
        for (index, laws) in self.stations.iter().enumerate() {
            let arrivals: f64 = self.model.rates[index].arrival_rate * self.pace.cycle;
            let per_arrival: f64 =
                laws.interarrival.mean_phases() + self.model.stations[index].mean_batch() * laws.service.mean_phases();
            phases += arrivals * per_arrival;
            phases += self.model.itinerary.visits_of(index).len() as f64 * laws.glue.mean_phases();
        }
        phases
    }
}
