//! What is measured at one station.

use super::SimulationOptions;
use super::histogram::Histogram;
use crate::{Model, Observable};

/// The percentiles of the wait that are estimated.
pub const PERCENTILES: [u32; 4] = [50, 90, 95, 99];

/// What one station saw in one batch of cycles.
#[derive(Default)]
pub(super) struct Tally {
    pub arrived: u64,
    pub served: u64,
    pub lost: u64,
    /// Whether some visit left no glued customer behind.
    pub has_cleared: bool,
    pub wait_time: f64,
    pub service_time: f64,
    /// The mean services of those who arrived, less those of the served. Unless some are lost or left to pile up, it is small.
    unserved_work: f64,
    pub percentiles: [f64; PERCENTILES.len()],
    /// The integrals over time of each power of the orbit, waiting and total counts.
    pub power_integrals: [Vec<f64>; 3],
    /// That of the squared total, whatever the order.
    pub squared_total: f64,
    /// The sums of each power of the waits and of the sojourn times, in multiples of the time scale.
    pub time_powers: Vec<[f64; 2]>,
    /// For each observable whose tails are wanted: the time at each value of a count, or the customers in each bin of a time.
    pub masses: Vec<Vec<f64>>,
}

impl Tally {
    fn new(order: usize) -> Self {
        Self { time_powers: vec![[0.0; 2]; order], ..Self::default() }
    }

    pub fn offered_work(&self) -> f64 {
        self.service_time + self.unserved_work
    }
}

/// What the histogram of sojourn times leaves out. Without any switchover, many customers stay for just their service. If
/// that is constant, this puts them in the bin of 0, which has no width.
pub(super) fn sojourn_offset(model: &Model, index: usize) -> f64 {
    let service = &model.stations[index].service;
    if model.itinerary.is_instant() && !service.is_random() { service.mean() } else { 0.0 }
}

/// The customers at a station.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub in_orbit: usize,
    /// The glued who have not started service.
    pub glued: usize,
    pub in_service: usize,
}

impl Counts {
    #[inline]
    pub fn total(self) -> usize {
        self.in_orbit + self.glued + self.in_service
    }
}

pub(super) struct Recorder {
    pub tally: Tally,
    mean_service: f64,
    per_time_scale: f64,
    /// The time up to which `time_at` is complete.
    clock: f64,
    /// The time spent at each value of the orbit, waiting and total counts.
    time_at: Vec<[f64; 3]>,
    batch_waits: Histogram,
    all_waits: Histogram,
    /// Kept only if their tails are wanted.
    batch_sojourns: Option<Histogram>,
    /// See [`sojourn_offset`].
    sojourn_offset: f64,
}

impl Recorder {
    pub fn new(model: &Model, index: usize, time_scale: f64, options: &SimulationOptions) -> Self {
        Self {
            tally: Tally::new(options.order),
            mean_service: model.rates[index].mean_service,
            per_time_scale: time_scale.recip(),
            clock: 0.0,
            time_at: vec![[0.0; 3]],
            batch_waits: Histogram::new(time_scale),
            all_waits: Histogram::new(time_scale),
            batch_sojourns: options.with_tails().contains(&Observable::Sojourn).then(|| Histogram::new(time_scale)),
            sojourn_offset: sojourn_offset(model, index),
        }
    }

    /// The highest total that it has room for.
    #[inline]
    pub fn room(&self) -> usize {
        self.time_at.len() - 1
    }

    pub fn make_room(&mut self, total: usize) {
        self.time_at.resize(total + 1, [0.0; 3]);
    }

    /// Credits `counts` with the time until `time`.
    #[inline]
    pub fn hold(&mut self, counts: Counts, time: f64) {
        let span: f64 = time - self.clock;
        self.time_at[counts.in_orbit][0] += span;
        self.time_at[counts.in_orbit + counts.glued][1] += span;
        self.time_at[counts.total()][2] += span;
        self.clock = time;
    }

    #[inline]
    pub fn add_service(&mut self, wait: f64, service: f64) {
        self.batch_waits.record(wait);
        if let Some(sojourns) = &mut self.batch_sojourns {
            sojourns.record(wait + (service - self.sojourn_offset));
        }
        self.tally.served += 1;
        self.tally.wait_time += wait;
        self.tally.service_time += service;
        let times: [f64; 2] = [wait, wait + service].map(|time| time * self.per_time_scale);
        let mut powers: [f64; 2] = times;
        for sums in &mut self.tally.time_powers {
            *sums = [sums[0] + powers[0], sums[1] + powers[1]];
            powers = [powers[0] * times[0], powers[1] * times[1]];
        }
    }

    /// Ends a batch. Its waits join the overall percentiles if it `counts`.
    pub fn close_batch(&mut self, options: &SimulationOptions, counts: bool) -> Tally {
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
            unserved_work: (self.tally.arrived as f64 - self.tally.served as f64) * self.mean_service,
            squared_total: integral(2, 2),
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
        tally
    }

    pub fn into_waits(self) -> Histogram {
        self.all_waits
    }
}
