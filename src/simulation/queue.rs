//! One simulated station. It catches up on its arrivals only when the server, or a tally, needs them.

use rand::RngExt;

use super::histogram::Histogram;
use super::sampler::{Sampler, exponential};
use super::{Generator, PERCENTILES, SimulationOptions};
use crate::error::{Error, Result};
use crate::limits::MAX_SIMULATED_CUSTOMERS;
use crate::{Model, Observable};

/// What one station saw in one batch.
#[derive(Default)]
pub(super) struct Tally {
    pub served: u64,
    pub wait_time: f64,
    pub service_time: f64,
    pub percentiles: [f64; PERCENTILES.len()],
    /// The integrals over time of each power of the orbit, waiting and total counts.
    pub power_integrals: [Vec<f64>; 3],
    /// The sums of each power of the waits and of the sojourn times, in multiples of the time scale.
    pub time_powers: Vec<[f64; 2]>,
    /// For each observable whose tails are wanted: the time at each value of a count, or the customers in each bin of a time.
    pub masses: Vec<Vec<f64>>,
}

impl Tally {
    fn new(order: usize) -> Self {
        Self { time_powers: vec![[0.0; 2]; order], ..Self::default() }
    }
}

/// What the histogram of sojourn times leaves out. Without any switchover, many customers stay for just their service. If
/// that is constant, this puts them in the bin of 0, which has no width.
pub(super) fn sojourn_offset(model: &Model, index: usize) -> f64 {
    let service = &model.stations[index].service;
    if model.itinerary.is_instant() && !service.is_random() { service.mean() } else { 0.0 }
}

pub(super) struct Queue {
    mean_interarrival: f64,
    /// `None` where everybody sticks.
    mean_retrial: Option<f64>,
    is_exhaustive: bool,
    per_time_scale: f64,
    glue: Option<Sampler>,
    service: Sampler,
    pub next_arrival: f64,
    /// Arrival times. The glued are in the order in which they stuck.
    orbit: Vec<f64>,
    glued: Vec<f64>,
    /// How many of `glued` have not started service, and how many are in service.
    waiting: usize,
    serving: usize,
    /// The time up to which `time_at` is complete.
    clock: f64,
    /// The time spent at each value of the orbit, waiting and total counts.
    time_at: Vec<[f64; 3]>,
    tally: Tally,
    batch_waits: Histogram,
    all_waits: Histogram,
    /// Kept only if their tails are wanted.
    batch_sojourns: Option<Histogram>,
    /// See [`sojourn_offset`].
    sojourn_offset: f64,
}

impl Queue {
    pub fn new(model: &Model, index: usize, time_scale: f64, options: &SimulationOptions) -> Result<Self> {
        let (station, rates) = (&model.stations[index], &model.rates[index]);
        Ok(Self {
            mean_interarrival: rates.arrival_rate.recip(),
            mean_retrial: rates.retrial_rate.map(f64::recip),
            is_exhaustive: station.is_exhaustive(),
            per_time_scale: time_scale.recip(),
            glue: station.glue.as_ref().map(|glue| Sampler::new(&glue.length)).transpose()?,
            service: Sampler::new(&station.service)?,
            next_arrival: f64::INFINITY,
            orbit: Vec::new(),
            glued: Vec::new(),
            waiting: 0,
            serving: 0,
            clock: 0.0,
            time_at: vec![[0.0; 3]],
            tally: Tally::new(options.order),
            batch_waits: Histogram::new(time_scale),
            all_waits: Histogram::new(time_scale),
            sojourn_offset: sojourn_offset(model, index),
            batch_sojourns: options.with_tails().contains(&Observable::Sojourn).then(|| Histogram::new(time_scale)),
        })
    }

    /// Draws the first arrival, if there are any.
    pub fn open(&mut self, generator: &mut Generator) {
        if self.mean_interarrival.is_finite() {
            self.next_arrival = self.mean_interarrival * exponential(generator);
        }
    }

    /// Credits the present counts with the time until `time`.
    #[inline]
    fn hold_until(&mut self, time: f64) {
        let (span, orbit): (f64, usize) = (time - self.clock, self.orbit.len());
        self.time_at[orbit][0] += span;
        self.time_at[orbit + self.waiting][1] += span;
        self.time_at[orbit + self.waiting + self.serving][2] += span;
        self.clock = time;
    }

    /// Moves on to the next arrival, and returns its time. The caller places the customer.
    #[inline]
    fn arrive(&mut self, generator: &mut Generator) -> Result<f64> {
        let time: f64 = self.next_arrival;
        self.hold_until(time);
        self.next_arrival += self.mean_interarrival * exponential(generator);
        if self.orbit.len() + self.waiting + self.serving + 1 == self.time_at.len() {
            self.make_room()?;
        }
        Ok(time)
    }

    #[cold]
    fn make_room(&mut self) -> Result<()> {
        if self.time_at.len() > MAX_SIMULATED_CUSTOMERS {
            return Err(Error::Limit(format!(
                "a simulated station grew past the limit of {MAX_SIMULATED_CUSTOMERS} customers"
            )));
        }
        self.time_at.push([0.0; 3]);
        Ok(())
    }

    /// Sends the arrivals before `time` to the orbit.
    #[inline]
    fn catch_up(&mut self, time: f64, generator: &mut Generator) -> Result<()> {
        while self.next_arrival < time {
            self.arrive_in_orbit(generator)?;
        }
        Ok(())
    }

    /// Sends the next arrival to the orbit, and returns its time.
    #[inline]
    pub fn arrive_in_orbit(&mut self, generator: &mut Generator) -> Result<f64> {
        let arrival: f64 = self.arrive(generator)?;
        self.orbit.push(arrival);
        Ok(arrival)
    }

    /// Whether nobody is here at `time`, between visits.
    pub fn is_empty_at(&self, time: f64) -> bool {
        self.orbit.is_empty() && self.next_arrival >= time
    }

    /// Lets the arrivals before `time` join those whom this visit serves.
    #[inline]
    fn admit_until(&mut self, time: f64, generator: &mut Generator) -> Result<()> {
        while self.next_arrival < time {
            let arrival: f64 = self.arrive(generator)?;
            self.glued.push(arrival);
            self.waiting += 1;
        }
        Ok(())
    }

    /// The glue period and the visit, from `now`. Returns the time at their end.
    pub fn attend(&mut self, now: f64, generator: &mut Generator) -> Result<f64> {
        self.catch_up(now, generator)?;
        let mut now: f64 = self.glue_period(now, generator)?;
        let mut place: usize = 0;
        while place < self.glued.len() {
            self.hold_until(now);
            (self.waiting, self.serving) = (self.waiting - 1, 1);
            let (wait, service): (f64, f64) = ((now - self.glued[place]).max(0.0), self.service.sample(generator));
            self.batch_waits.record(wait);
            if let Some(sojourns) = &mut self.batch_sojourns {
                sojourns.record(wait + (service - self.sojourn_offset));
            }
            self.tally.wait_time += wait;
            self.tally.service_time += service;
            let times: [f64; 2] = [wait, wait + service].map(|time| time * self.per_time_scale);
            self.tally.time_powers.iter_mut().fold(times, |powers, sums| {
                *sums = [sums[0] + powers[0], sums[1] + powers[1]];
                [powers[0] * times[0], powers[1] * times[1]]
            });
            (now, place) = (now + service, place + 1);
            if self.is_exhaustive { self.admit_until(now, generator)? } else { self.catch_up(now, generator)? }
        }
        self.hold_until(now);
        self.tally.served += self.glued.len() as u64;
        self.serving = 0;
        self.glued.clear();
        Ok(now)
    }

    /// Retrials are memoryless, so those outside glue periods need not be drawn: in a glue period the
    /// next comes at the orbit's total rate, from a customer chosen at random.
    fn glue_period(&mut self, start: f64, generator: &mut Generator) -> Result<f64> {
        let length: f64 = self.glue.as_ref().map_or(0.0, |glue| glue.sample(generator));
        if self.mean_retrial.is_none() {
            self.hold_until(start);
            std::mem::swap(&mut self.orbit, &mut self.glued);
            self.waiting = self.glued.len();
        }
        // Counted from the start, so that a glue far shorter than the clock's resolution still works.
        let mut retrial: f64 = 0.0;
        loop {
            retrial = match self.mean_retrial.filter(|_| !self.orbit.is_empty()) {
                Some(mean) => retrial + mean * exponential(generator) / self.orbit.len() as f64,
                None => f64::INFINITY,
            };
            self.admit_until(start + retrial.min(length), generator)?;
            if retrial >= length {
                return Ok(start + length);
            }
            self.hold_until(start + retrial);
            self.glued.push(self.orbit.swap_remove(generator.random_range(0..self.orbit.len())));
            self.waiting += 1;
        }
    }

    /// Ends a batch at `now`. Its waits join the overall percentiles if it `counts`.
    pub fn close_batch(
        &mut self,
        now: f64,
        options: &SimulationOptions,
        counts: bool,
        generator: &mut Generator,
    ) -> Result<Tally> {
        self.catch_up(now, generator)?;
        self.hold_until(now);
        let order: usize = options.order;
        let time_at = |count: usize| self.time_at.iter().map(|times| times[count]).collect();
        let masses = |of: &Observable| match of {
            Observable::Orbit => time_at(0),
            Observable::Waiting => time_at(1),
            Observable::Total => time_at(2),
            Observable::Wait => self.batch_waits.masses(),
            Observable::Sojourn => self.batch_sojourns.iter().flat_map(Histogram::masses).collect(),
        };
        let integral = |count: usize, power: usize| {
            self.time_at.iter().enumerate().map(|(size, times)| times[count] * (size as f64).powi(power as i32)).sum()
        };
        let tally = Tally {
            masses: options.with_tails().iter().map(masses).collect(),
            percentiles: PERCENTILES.map(|percent| self.batch_waits.percentile(percent)),
            power_integrals: [0, 1, 2].map(|count| (1..=order).map(|power| integral(count, power)).collect()),
            ..std::mem::replace(&mut self.tally, Tally::new(order))
        };
        if counts {
            self.all_waits.absorb(&self.batch_waits);
        }
        self.batch_waits.clear();
        self.batch_sojourns.iter_mut().for_each(Histogram::clear);
        self.time_at.fill([0.0; 3]);
        Ok(tally)
    }

    pub fn into_waits(self) -> Histogram {
        self.all_waits
    }
}
