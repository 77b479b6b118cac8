//! The server's way through the visits of a cycle.

use rand::RngExt;

use super::queue::{Halt, Queue};
use super::record::Recorder;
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
    /// Picks the place of such a server when an idle period ends.
    luck: Generator,
    /// The leg whose visit has paused.
    paused: Option<usize>,
    /// The cycles that it has finished.
    pub cycles: u64,
}

impl Server {
    /// Every source of chance takes its seed from `seeds`.
    pub fn new(model: &Model, time_scale: f64, options: &SimulationOptions, mut seeds: Generator) -> Result<Self> {
        let mut queues: Vec<Queue> = Vec::new();
        for index in 0..model.station_count() {
            queues.push(Queue::new(model, index, Recorder::new(model, index, time_scale, options), &mut seeds)?);
        }
        let mut legs: Vec<Leg> = Vec::new();
        for visit in model.visits() {
            legs.push(Leg { station: visit.station() - 1, switchover: Sampler::new(visit.switchover(), &mut seeds)? });
        }
        Ok(Self { queues, legs, is_instant: model.itinerary.is_instant(), luck: seeds, paused: None, cycles: 0 })
    }

    /// Goes on from `now` to the end of the cycle, or to a pause in a visit. Returns the time then.
    #[inline]
    pub fn advance(&mut self, mut now: f64) -> Result<f64> {
        let paused: Option<usize> = self.paused.take();
        let mut first: usize = paused.unwrap_or(0);
        if self.is_instant && paused.is_none() && self.queues.iter().all(|queue| queue.is_empty_at(now)) {
            now = self.await_arrival()?;
            // Meanwhile it has gone round and round, and is as likely to be on its way to one visit as to another.
            first = self.luck.random_range(0..self.legs.len());
        }
        for (place, leg) in self.legs.iter_mut().enumerate().skip(first) {
            let queue: &mut Queue = &mut self.queues[leg.station];
            let halt: Halt = if paused == Some(place) { queue.serve(now)? } else { queue.attend(now)? };
            match halt {
                Halt::Ended(end) => now = end + leg.switchover.sample(),
                Halt::Paused(time) => {
                    self.paused = Some(place);
                    return Ok(time);
                }
            }
        }
        self.cycles += 1;
        Ok(now)
    }

    /// Lets the next customer of any station arrive, and returns the time.
    fn await_arrival(&mut self) -> Result<f64> {
        let soonest = self.queues.iter_mut().min_by(|a, b| a.next_arrival.total_cmp(&b.next_arrival));
        let soonest: &mut Queue = soonest.expect("a model has a station");
        let time: f64 = soonest.next_arrival;
        soonest.arrive_in_orbit().map(|()| time)
    }
}
