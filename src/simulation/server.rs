//! The server's way through the visits of a cycle.

use rand::RngExt;

use super::queue::Queue;
use super::sampler::Sampler;
use super::{Generator, SimulationOptions};
use crate::Model;
use crate::error::Result;

struct Leg {
    station: usize,
    switchover: Sampler,
}

pub(super) struct Server {
    pub queues: Vec<Queue>,
    legs: Vec<Leg>,
    /// Whether there is no switchover and no glue, so that time passes only in services.
    is_instant: bool,
}

impl Server {
    pub fn new(model: &Model, time_scale: f64, options: &SimulationOptions) -> Result<Self> {
        let queues = (0..model.station_count()).map(|index| Queue::new(model, index, time_scale, options));
        let legs = model
            .visits()
            .map(|visit| Ok(Leg { station: visit.station() - 1, switchover: Sampler::new(visit.switchover())? }));
        Ok(Self {
            queues: queues.collect::<Result<_>>()?,
            legs: legs.collect::<Result<_>>()?,
            is_instant: model.itinerary.is_instant(),
        })
    }

    /// One cycle from `now`. Returns the time at its end.
    #[inline]
    pub fn cycle(&mut self, mut now: f64, generator: &mut Generator) -> Result<f64> {
        let mut first: usize = 0;
        if self.is_instant && self.queues.iter().all(|queue| queue.is_empty_at(now)) {
            now = self.await_arrival(generator)?;
            // Meanwhile it has gone round and round, and is as likely to be on its way to one visit as to another.
            first = generator.random_range(0..self.legs.len());
        }
        for leg in &self.legs[first..] {
            now = self.queues[leg.station].attend(now, generator)?;
            now += leg.switchover.sample(generator);
        }
        Ok(now)
    }

    /// Lets the next customer of any station arrive, and returns the time.
    fn await_arrival(&mut self, generator: &mut Generator) -> Result<f64> {
        let soonest = self.queues.iter_mut().min_by(|a, b| a.next_arrival.total_cmp(&b.next_arrival));
        soonest.expect("a model has a station").arrive_in_orbit(generator)
    }
}
