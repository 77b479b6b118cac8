//! One simulated station. It catches up on its arrivals only when the server, or a tally, needs them.

use std::collections::VecDeque;

use rand::{RngExt, SeedableRng};

use super::discipline::{Discipline, Progress};
use super::record::{Counts, Recorder, Tally};
use super::sampler::{Sampler, SizeSampler, exponential};
use super::{Generator, SimulationOptions};
use crate::error::{Error, Result};
use crate::limits::MAX_SIMULATED_CUSTOMERS;
use crate::{Distribution, Model, StationLabel};

/// An overloaded finite buffer can keep the server for ever. So its visit pauses after this many services, and the run counts
/// that as a cycle.
pub(super) const SERVICES_PER_PAUSE: u64 = 1024;

/// Where the serving has stopped, and when.
pub(super) enum Halt {
    Ended(f64),
    Paused(f64),
}

/// Customers who arrived together, and have not started service.
#[derive(Clone, Copy)]
struct Party {
    arrival: f64,
    size: usize,
}

pub(super) struct Queue {
    label: StationLabel,
    /// `None` where everybody sticks.
    mean_retrial: Option<f64>,
    drop_probability: f64,
    capacity: Option<usize>,
    discipline: Discipline,
    visit: Progress,
    interarrival: Sampler,
    batch_size: SizeSampler,
    has_glue: bool,
    glue: Sampler,
    service: Sampler,
    /// For the retrials and the drops.
    orbit_luck: Generator,
    pub next_arrival: f64,
    orbit: Vec<Party>,
    /// In the order in which they stuck.
    glued: VecDeque<Party>,
    counts: Counts,
    pub recorder: Recorder,
}

impl Queue {
    pub fn new(model: &Model, index: usize, recorder: Recorder, seeds: &mut Generator) -> Result<Self> {
        let station = &model.stations[index];
        let rates = &model.rates[index];
        let mut interarrival: Sampler = match &station.interarrival {
            Some(time) => Sampler::new(time, seeds)?,
            None => Sampler::exponential(rates.arrival_rate.recip(), seeds),
        };
        // A random start keeps constant times at several stations from all falling together.
        let first_share: f64 = seeds.random();
        let no_glue = Distribution::deterministic(0)?;
        Ok(Self {
            label: model.label(index),
            mean_retrial: rates.retrial_rate.map(f64::recip),
            drop_probability: station.drop.as_ref().map_or(0.0, |drop| drop.chance.rounded),
            capacity: station.restrictions.capacity.map(|capacity| capacity.try_into().unwrap_or(usize::MAX)),
            discipline: Discipline::of(station),
            visit: Progress::default(),
            next_arrival: if rates.arrival_rate > 0.0 { first_share * interarrival.sample() } else { f64::INFINITY },
            interarrival,
            batch_size: SizeSampler::new(station.batch.as_ref(), seeds),
            has_glue: station.glue.is_some(),
            glue: Sampler::new(station.glue.as_ref().map_or(&no_glue, |glue| &glue.length), seeds)?,
            service: Sampler::new(&station.service, seeds)?,
            orbit_luck: Generator::from_rng(seeds),
            orbit: Vec::new(),
            glued: VecDeque::new(),
            counts: Counts::default(),
            recorder,
        })
    }

    #[inline]
    fn hold_until(&mut self, time: f64) {
        self.recorder.hold(self.counts, time);
    }

    /// Moves on to the next arrival. The caller places it, unless it is lost.
    #[inline(always)]
    fn arrive(&mut self) -> Result<Option<Party>> {
        let party = Party { arrival: self.next_arrival, size: self.batch_size.sample() };
        self.hold_until(party.arrival);
        self.recorder.tally.arrived += party.size as u64;
        self.next_arrival += self.interarrival.sample();
        let total: usize = self.counts.total() + party.size;
        if self.capacity.is_some_and(|capacity| total > capacity) {
            self.recorder.tally.lost += party.size as u64;
            return Ok(None);
        }
        if total > self.recorder.room() {
            self.make_room(total)?;
        }
        Ok(Some(party))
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
    #[inline]
    fn catch_up(&mut self, time: f64) -> Result<()> {
        while self.next_arrival < time {
            self.arrive_in_orbit()?;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn arrive_in_orbit(&mut self) -> Result<()> {
        if let Some(party) = self.arrive()? {
            self.orbit.push(party);
            self.counts.in_orbit += party.size;
        }
        Ok(())
    }

    /// Lets the arrivals before `time` join the glued.
    #[inline(always)]
    fn admit_until(&mut self, time: f64) -> Result<()> {
        while self.next_arrival < time {
            if let Some(party) = self.arrive()? {
                self.glued.push_back(party);
                self.counts.glued += party.size;
            }
        }
        Ok(())
    }

    /// Whether nobody is here at `time`, between visits.
    #[inline]
    pub fn is_empty_at(&self, time: f64) -> bool {
        self.counts.total() == 0 && self.next_arrival >= time
    }

    /// The glue period and the visit, from `now`.
    #[inline(always)]
    pub fn attend(&mut self, now: f64) -> Result<Halt> {
        // In light traffic most visits are of this kind.
        if !self.has_glue && self.is_empty_at(now) {
            self.recorder.tally.has_cleared = true;
            return Ok(Halt::Ended(now));
        }
        self.glue_and_serve(now)
    }

    fn glue_and_serve(&mut self, now: f64) -> Result<Halt> {
        self.catch_up(now)?;
        let start: f64 = self.glue_period(now)?;
        self.visit = Progress::default();
        self.serve(start)
    }

    /// The rest of the visit, from `now`.
    #[inline(always)]
    pub fn serve(&mut self, mut now: f64) -> Result<Halt> {
        while self.discipline.goes_on(self.visit)
            && let Some(arrival) = self.next_in_line()
        {
            self.hold_until(now);
            self.counts.glued -= 1;
            self.counts.in_service = 1;
            let service: f64 = self.service.sample();
            self.recorder.add_service((now - arrival).max(0.0), service);
            self.visit = Progress { served: self.visit.served + 1, elapsed: self.visit.elapsed + service };
            now += service;
            if self.discipline.admits_arrivals() {
                self.admit_until(now)?
            } else {
                self.catch_up(now)?
            }
            if self.visit.served.is_multiple_of(SERVICES_PER_PAUSE) && self.capacity.is_some() {
                return Ok(Halt::Paused(now));
            }
        }
        self.hold_until(now);
        self.counts.in_service = 0;
        self.recorder.tally.has_cleared |= self.glued.is_empty();
        Ok(Halt::Ended(now))
    }

    /// Takes the first of the glued from its party, and returns the time of its arrival.
    #[inline]
    fn next_in_line(&mut self) -> Option<f64> {
        let first: &mut Party = self.glued.front_mut()?;
        let arrival: f64 = first.arrival;
        first.size -= 1;
        if first.size == 0 {
            self.glued.pop_front();
        }
        Some(arrival)
    }

    /// Returns the time at its end.
    fn glue_period(&mut self, start: f64) -> Result<f64> {
        let length: f64 = self.glue.sample();
        match self.mean_retrial {
            Some(mean) => self.retry(start, length, mean)?,
            None => {
                self.hold_until(start);
                for party in self.orbit.drain(..) {
                    self.glued.push_back(party);
                }
                self.counts.glued += std::mem::take(&mut self.counts.in_orbit);
            }
        }
        let end: f64 = start + length;
        self.admit_until(end)?;
        if self.drop_probability > 0.0 {
            self.drop_from_orbit(end);
        }
        Ok(end)
    }

    /// Retrials are memoryless, so those outside glue periods need not be drawn: in a glue period the
    /// next comes at the orbit's total rate, from a party chosen at random.
    fn retry(&mut self, start: f64, length: f64, mean_retrial: f64) -> Result<()> {
        // Counted from the start, so that a glue far shorter than the clock's resolution still works.
        let mut retrial: f64 = 0.0;
        while !self.orbit.is_empty() {
            retrial += mean_retrial * exponential(&mut self.orbit_luck) / self.orbit.len() as f64;
            if retrial >= length {
                break;
            }
            self.admit_until(start + retrial)?;
            self.hold_until(start + retrial);
            let party: Party = self.orbit.swap_remove(self.orbit_luck.random_range(0..self.orbit.len()));
            self.glued.push_back(party);
            self.counts.in_orbit -= party.size;
            self.counts.glued += party.size;
        }
        Ok(())
    }

    fn drop_from_orbit(&mut self, time: f64) {
        self.hold_until(time);
        self.orbit.retain(|party| {
            let is_dropped: bool = self.orbit_luck.random::<f64>() < self.drop_probability;
            if is_dropped {
                self.counts.in_orbit -= party.size;
                self.recorder.tally.lost += party.size as u64;
            }
            !is_dropped
        });
    }

    /// Ends a batch at `now`. Its waits join the overall percentiles if it `is_measured`.
    pub fn close_batch(&mut self, now: f64, options: &SimulationOptions, is_measured: bool) -> Result<Tally> {
        self.catch_up(now)?;
        self.hold_until(now);
        Ok(self.recorder.close_batch(options, is_measured))
    }
}
