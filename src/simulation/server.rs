//! The server's way through the visits of a cycle.

use rand::RngExt;

use super::allowance::Allowance;
use super::clock::{NEVER, Ticks};
use super::queue::{Halt, Queue};
use super::record::Recorder;
use super::sampler::Sampler;
use super::system::System;
use super::{Generator, SimulationOptions};
use crate::error::{Error, Result};

struct Leg<'a> {
    station: usize,
    switchover: Sampler<'a>,
}

/// The end of the settling after new offsets.
pub(super) struct Settled {
    /// The time from which it could end. A spell that counts from this starts and ends alike, at the first end of a cycle after a
    /// time that the system did not choose.
    pub due: Ticks,
    pub now: Ticks,
    /// The cycles that it took.
    pub cycles: u64,
}

pub(super) struct Server<'a> {
    pub queues: Vec<Queue<'a>>,
    legs: Vec<Leg<'a>>,
    /// Whether there is no switchover and no glue, so that time passes only in services.
    has_no_idle_time: bool,
    /// Picks the place of such a server when an idle period ends, and the offsets of periodic arrivals.
    luck: Generator,
    /// The leg whose visit has paused.
    paused: Option<usize>,
    /// The cycles that it has finished.
    pub cycles: u64,
}

impl<'a> Server<'a> {
    /// Every source of chance takes its seed from `seeds`.
    pub fn new(
        system: &'a System,
        options: &SimulationOptions,
        allowance: &'a Allowance,
        mut seeds: Generator,
    ) -> Self {
        let mut queues: Vec<Queue> = Vec::new();
        for index in 0..system.stations.len() {
            queues.push(Queue::new(system, index, Recorder::new(system, index, options), allowance, &mut seeds));
        }
        let mut legs: Vec<Leg> = Vec::new();
        for (visit, law) in system.model.visits().zip(&system.switchovers) {
            legs.push(Leg { station: visit.station() - 1, switchover: Sampler::new(law, &mut seeds) });
        }
        Self {
            queues,
            legs,
            has_no_idle_time: system.model.itinerary.has_no_idle_time(),
            luck: seeds,
            paused: None,
            cycles: 0,
        }
    }

    /// Goes on from `now` to the end of the cycle, or to a pause in a visit. Returns the time then.
    pub fn advance(&mut self, mut now: Ticks) -> Result<Ticks> {
        let paused: Option<usize> = self.paused.take();
        let mut first: usize = paused.unwrap_or(0);
        if self.has_no_idle_time && paused.is_none() && self.queues.iter().all(|queue| queue.is_empty_at(now)) {
            now = self.queues.iter().map(|queue| queue.next_arrival).min().unwrap_or(NEVER);
            // Meanwhile it has gone round and round, and is as likely to be on its way to one visit as to another.
            first = self.luck.random_range(0..self.legs.len());
        }
        if now >= NEVER / 2 {
            return Err(Error::Limit("a time was drawn that is too long for the simulator's clock".to_owned()));
        }
        for (place, leg) in self.legs.iter_mut().enumerate().skip(first) {
            let queue: &mut Queue = &mut self.queues[leg.station];
            let halt: Halt = if paused == Some(place) { queue.serve(now)? } else { queue.attend(now)? };
            match halt {
                Halt::Ended(end) => now = end + leg.switchover.sample().ticks,
                Halt::Paused(time) => {
                    self.paused = Some(place);
                    return Ok(time);
                }
            }
        }
        self.cycles += 1;
        Ok(now)
    }

    /// Draws an offset within each of `widths`, and goes on unmeasured for at least `settling`.
    pub fn draw_offsets(&mut self, mut now: Ticks, widths: &[Ticks], settling: Ticks) -> Result<Settled> {
        for (queue, &width) in self.queues.iter_mut().zip(widths) {
            queue.suspend_and_shift(now, part_of(width, &mut self.luck))?;
        }
        // A fixed length would start every measurement at the same point of the server's own period.
        let due: Ticks = now + settling + part_of(settling / 2, &mut self.luck);
        let measured_cycles: u64 = std::mem::take(&mut self.cycles);
        while now < due {
            now = self.advance(now)?;
        }
        self.queues.iter_mut().try_for_each(|queue| queue.resume(now))?;
        Ok(Settled { due, now, cycles: std::mem::replace(&mut self.cycles, measured_cycles) })
    }
}

/// A uniform part of `length`. It is the same share whatever the tick, so that a seed means the same in every unit of time.
fn part_of(length: Ticks, luck: &mut Generator) -> Ticks {
    (luck.random::<f64>() * length as f64) as Ticks
}
