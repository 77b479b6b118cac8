//! One simulated station. It catches up on its arrivals only when the server, or a tally, needs them.
//!
//! Of the events of one instant, a departure comes first, then the arrivals, and then whatever the server does next.

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};

use super::allowance::{ARRIVALS_PER_CHECK, Allowance};
use super::clock::{NEVER, Scale, Ticks};
use super::discipline::{Progress, VisitRule};
use super::pace::SERVICES_PER_PAUSE;
use super::record::{Counts, Recorder, Tally};
use super::sampler::{Draw, Sampler, SizeSampler, exponential};
use super::system::System;
use super::{Generator, SimulationOptions};
use crate::StationLabel;
use crate::error::{Error, Result};
use crate::limits::MAX_SIMULATED_CUSTOMERS;

/// Where the serving has stopped, and when.
pub(super) enum Halt {
    Ended(Ticks),
    Paused(Ticks),
}

/// Customers who arrived together, and have not started service.
#[derive(Clone, Copy)]
struct Arrival {
    time: Ticks,
    size: usize,
}

pub(super) struct Queue<'a> {
    label: StationLabel,
    scale: Scale,
    allowance: &'a Allowance<'a>,
    arrivals_until_check: u32,
    /// `None` where everybody sticks.
    mean_retrial: Option<f64>,
    drop_probability: f64,
    capacity: Option<usize>,
    rule: VisitRule,
    visit: Progress,
    interarrival: Sampler<'a>,
    batch_size: SizeSampler,
    has_glue: bool,
    glue: Sampler<'a>,
    service: Sampler<'a>,
    /// For the retrials and the drops.
    orbit_luck: Generator,
    pub next_arrival: Ticks,
    /// By how much its arrivals have been put off.
    offset: Ticks,
    orbit: Vec<Arrival>,
    /// In the order in which they stuck.
    glued: VecDeque<Arrival>,
    counts: Counts,
    pub recorder: Recorder,
}

impl<'a> Queue<'a> {
    pub fn new(
        system: &'a System,
        index: usize,
        recorder: Recorder,
        allowance: &'a Allowance,
        seeds: &mut Generator,
    ) -> Self {
        let (station, rates) = (&system.model.stations[index], &system.model.rates[index]);
        let (laws, scale) = (&system.stations[index], system.clock.scale);
        let mut interarrival = Sampler::new(&laws.interarrival, seeds);
        // A random start keeps constant times at several stations from all falling together.
        let first_share: f64 = seeds.random();
        Self {
            label: system.model.label(index),
            scale,
            allowance,
            arrivals_until_check: ARRIVALS_PER_CHECK,
            mean_retrial: rates.retrial_rate.map(f64::recip),
            drop_probability: station.drop.as_ref().map_or(0.0, |drop| drop.chance.rounded),
            capacity: station.restrictions.capacity.map(|capacity| capacity.try_into().unwrap_or(usize::MAX)),
            rule: VisitRule::of(station, &system.clock),
            visit: Progress::default(),
            next_arrival: match rates.arrival_rate > 0.0 {
                true => scale.ticks(first_share * interarrival.sample().time),
                false => NEVER,
            },
            offset: 0,
            interarrival,
            batch_size: SizeSampler::new(station.batch.as_ref(), seeds),
            has_glue: station.glue.is_some(),
            glue: Sampler::new(&laws.glue, seeds),
            service: Sampler::new(&laws.service, seeds),
            orbit_luck: Generator::from_rng(seeds),
            orbit: Vec::new(),
            glued: VecDeque::new(),
            counts: Counts::default(),
            recorder,
        }
    }

    #[inline]
    fn hold_until(&mut self, time: Ticks) {
        self.recorder.hold(self.counts, time);
    }

    /// Moves on to the next arrival. The caller places it, unless it is lost.
    #[inline(always)]
    fn arrive(&mut self) -> Result<Option<Arrival>> {
        let arrival = Arrival { time: self.next_arrival, size: self.batch_size.sample() };
        self.hold_until(arrival.time);
        self.recorder.tally.arrived += arrival.size as u64;
        self.next_arrival += self.interarrival.sample().ticks;
        self.arrivals_until_check -= 1;
        if self.arrivals_until_check == 0 {
            self.check_allowance()?;
        }
        let total: usize = self.counts.total() + arrival.size;
        if self.capacity.is_some_and(|capacity| total > capacity) {
            self.recorder.tally.lost += arrival.size as u64;
            return Ok(None);
        }
        if total > self.recorder.room() {
            self.make_room(total)?;
        }
        Ok(Some(arrival))
    }

    #[cold]
    fn check_allowance(&mut self) -> Result<()> {
        self.arrivals_until_check = ARRIVALS_PER_CHECK;
        self.allowance.spend(&self.label)
    }

    #[cold]
    fn make_room(&mut self, total: usize) -> Result<()> {
        if total > MAX_SIMULATED_CUSTOMERS {
            let label: &StationLabel = &self.label;
            return Err(Error::Limit(format!(
                "{label}: the queue grew past the limit of {MAX_SIMULATED_CUSTOMERS} simulated customers, and may be unstable"
            )));
        }
        self.recorder.make_room(total);
        Ok(())
    }

    /// Sends the arrivals before `time` to the orbit.
    #[inline(always)]
    fn catch_up(&mut self, time: Ticks) -> Result<()> {
        while self.next_arrival < time {
            if let Some(arrival) = self.arrive()? {
                self.orbit.push(arrival);
                self.counts.in_orbit += arrival.size;
            }
        }
        Ok(())
    }

    /// Lets the arrivals before `time` join the glued.
    #[inline(always)]
    fn admit_until(&mut self, time: Ticks) -> Result<()> {
        while self.next_arrival < time {
            if let Some(arrival) = self.arrive()? {
                self.glued.push_back(arrival);
                self.counts.glued += arrival.size;
            }
        }
        Ok(())
    }

    /// Places the arrivals of a visit before `time`.
    #[inline(always)]
    fn receive_until(&mut self, time: Ticks) -> Result<()> {
        if self.rule.admits_arrivals() { self.admit_until(time) } else { self.catch_up(time) }
    }

    /// Whether nobody is here at `time`, between visits, even after the arrivals of that instant.
    #[inline]
    pub fn is_empty_at(&self, time: Ticks) -> bool {
        self.counts.total() == 0 && self.next_arrival > time
    }

    /// The glue period and the visit, from `now`.
    #[inline(always)]
    pub fn attend(&mut self, now: Ticks) -> Result<Halt> {
        // In light traffic most visits are of this kind.
        if !self.has_glue && self.is_empty_at(now) {
            self.recorder.tally.has_cleared = true;
            return Ok(Halt::Ended(now));
        }
        self.glue_and_serve(now)
    }

    fn glue_and_serve(&mut self, now: Ticks) -> Result<Halt> {
        self.catch_up(now)?;
        let start: Ticks = self.glue_period(now)?;
        self.visit = Progress::default();
        self.serve(start)
    }

    /// The rest of the visit, from `now`.
    #[inline(always)]
    pub fn serve(&mut self, mut now: Ticks) -> Result<Halt> {
        while self.rule.goes_on(self.visit)
            && let Some(arrival) = self.next_in_line()
        {
            self.hold_until(now);
            self.counts.glued -= 1;
            self.counts.in_service = 1;
            let service: Draw = self.service.sample();
            self.recorder.add_service(now - arrival, service.time);
            self.visit = Progress { served: self.visit.served + 1, elapsed: self.visit.elapsed + service.ticks };
            now += service.ticks;
            self.receive_until(now)?;
            if self.next_arrival == now {
                self.depart_before_arrivals(now)?;
            }
            if self.visit.served.is_multiple_of(SERVICES_PER_PAUSE) && self.capacity.is_some() {
                return Ok(Halt::Paused(now));
            }
        }
        self.depart(now);
        self.recorder.tally.has_cleared |= self.glued.is_empty();
        Ok(Halt::Ended(now))
    }

    #[inline(always)]
    fn depart(&mut self, now: Ticks) {
        self.hold_until(now);
        self.counts.in_service = 0;
    }

    #[inline(never)]
    fn depart_before_arrivals(&mut self, now: Ticks) -> Result<()> {
        self.depart(now);
        self.receive_until(now + 1)
    }

    /// Takes the first of the glued from its batch, and returns the time of its arrival.
    #[inline]
    fn next_in_line(&mut self) -> Option<Ticks> {
        let first: &mut Arrival = self.glued.front_mut()?;
        let arrival: Ticks = first.time;
        first.size -= 1;
        if first.size == 0 {
            self.glued.pop_front();
        }
        Some(arrival)
    }

    /// Returns the time at its end.
    fn glue_period(&mut self, start: Ticks) -> Result<Ticks> {
        let length: Draw = self.glue.sample();
        match self.mean_retrial {
            Some(mean) => self.retry(start, length, mean)?,
            None => {
                self.hold_until(start);
                for arrival in self.orbit.drain(..) {
                    self.glued.push_back(arrival);
                }
                self.counts.glued += std::mem::take(&mut self.counts.in_orbit);
            }
        }
        let end: Ticks = start + length.ticks;
        self.admit_until(end + 1)?;
        if self.drop_probability > 0.0 {
            self.drop_from_orbit(end);
        }
        Ok(end)
    }

    /// Retrials are memoryless, so those outside glue periods need not be drawn: in a glue period the
    /// next comes at the orbit's total rate, from a batch chosen at random.
    fn retry(&mut self, start: Ticks, length: Draw, mean_retrial: f64) -> Result<()> {
        // Counted from the start, so that a glue far shorter than the clock's resolution still works.
        let mut retrial: f64 = 0.0;
        while !self.orbit.is_empty() {
            retrial += mean_retrial * exponential(&mut self.orbit_luck) / self.orbit.len() as f64;
            if retrial >= length.time {
                break;
            }
            let now: Ticks = start + self.scale.ticks(retrial).min(length.ticks);
            self.admit_until(now)?;
            self.hold_until(now);
            let arrival: Arrival = self.orbit.swap_remove(self.orbit_luck.random_range(0..self.orbit.len()));
            self.glued.push_back(arrival);
            self.counts.in_orbit -= arrival.size;
            self.counts.glued += arrival.size;
        }
        Ok(())
    }

    fn drop_from_orbit(&mut self, time: Ticks) {
        self.hold_until(time);
        self.orbit.retain(|arrival| {
            let is_dropped: bool = self.orbit_luck.random::<f64>() < self.drop_probability;
            if is_dropped {
                self.counts.in_orbit -= arrival.size;
                self.recorder.tally.lost += arrival.size as u64;
            }
            !is_dropped
        });
    }

    #[inline(never)]
    fn record_until(&mut self, now: Ticks) -> Result<()> {
        self.catch_up(now)?;
        self.hold_until(now);
        Ok(())
    }

    /// Stops measuring, and moves all later arrivals to another `offset`.
    pub fn suspend_and_shift(&mut self, now: Ticks, offset: Ticks) -> Result<()> {
        self.record_until(now)?;
        self.recorder.suspend();
        self.next_arrival += offset - std::mem::replace(&mut self.offset, offset);
        Ok(())
    }

    pub fn resume(&mut self, now: Ticks) -> Result<()> {
        self.record_until(now)?;
        self.recorder.resume(now);
        Ok(())
    }

    /// Ends a batch at `now`. Its waits join the overall percentiles if it `is_measured`.
    pub fn close_batch(&mut self, now: Ticks, options: &SimulationOptions, is_measured: bool) -> Result<Tally> {
        self.record_until(now)?;
        Ok(self.recorder.close_batch(options, is_measured))
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::*;

    /// The customers whom a visit from time 0 serves, if a first customer waits for it and a second arrives after so many `tenths`.
    fn served(keys: &str, tenths: i32) -> u64 {
        let text = format!("[[station]]\ninterarrival = 100\nservice = 0.1\nswitchover = 1\n{keys}");
        let (model, options) = (text.parse().unwrap(), SimulationOptions::new());
        let (system, allowance) = (System::new(&model).unwrap(), Allowance::new(&options.resources));
        let recorder = Recorder::new(&system, 0, &options);
        let mut queue = Queue::new(&system, 0, recorder, &allowance, &mut Generator::seed_from_u64(1));
        queue.next_arrival = 0;
        queue.admit_until(1).unwrap();
        queue.next_arrival = system.clock.exactly(&BigRational::new(tenths.into(), 10.into()));
        queue.attend(0).unwrap();
        queue.recorder.tally.served
    }

    #[test]
    fn an_arrival_comes_before_what_the_server_does_at_that_instant() {
        assert_eq!([0, 1].map(|tenths| served("", tenths)), [2, 1]);
        assert_eq!([3, 4].map(|tenths| served("glue = 0.3\nretrial_rate = 1", tenths)), [2, 1]);
        assert_eq!([1, 2].map(|tenths| served("discipline = 'exhaustive'\ncapacity = 1", tenths)), [2, 1]);
        assert_eq!(served("discipline = 'exhaustive'\ntime_limit = 0.1", 1), 1);
    }
}
