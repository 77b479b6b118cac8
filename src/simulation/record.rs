//! What is measured at one station.

use super::SimulationOptions;
use super::clock::{Scale, Ticks};
use super::exceedances::Exceedances;
use super::histogram::Histogram;
use super::system::System;
use crate::{Model, Observable};

/// The percentiles of the wait that are estimated.
pub const PERCENTILES: [u32; 4] = [50, 90, 95, 99];

/// A time that is above a threshold by less than this share counts as equal to it. Both are rounded to `f64`.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Something for each of a station's counts.
#[derive(Clone, Copy, Default)]
pub(super) struct ByCount<T> {
    pub orbit: T,
    pub waiting: T,
    pub total: T,
}

/// Something for each of a customer's times.
#[derive(Clone, Copy, Default)]
pub(super) struct ByTime {
    pub wait: f64,
    pub sojourn: f64,
}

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
    /// The integrals over time of the counts, of their squares, and so on.
    pub power_integrals: Vec<ByCount<f64>>,
    /// That of the squared total, whatever the order.
    pub squared_total: f64,
    /// The sums of each power of the waits and of the sojourn times, in multiples of the time scale.
    pub time_powers: Vec<ByTime>,
    /// For each observable whose tails are wanted: the time at each value of a count, or the customers in each bin of a time.
    pub masses: Vec<Vec<f64>>,
    /// For each threshold of a tail, the customers whose times were above it.
    pub above: Vec<ByTime>,
}

impl Tally {
    fn new(order: usize) -> Self {
        Self { time_powers: vec![ByTime::default(); order], ..Self::default() }
    }

    /// The integral over time of each count.
    pub fn integrals(&self) -> ByCount<f64> {
        self.power_integrals[0]
    }

    /// The integral of this `power` of a count, or the sum of that power of a time in multiples of the time scale.
    pub fn power_sum(&self, of: Observable, power: usize) -> f64 {
        match of {
            Observable::Total => self.power_integrals[power - 1].total,
            Observable::Waiting => self.power_integrals[power - 1].waiting,
            Observable::Orbit => self.power_integrals[power - 1].orbit,
            Observable::Wait => self.time_powers[power - 1].wait,
            Observable::Sojourn => self.time_powers[power - 1].sojourn,
        }
    }

    pub fn offered_work(&self) -> f64 {
        self.service_time + self.unserved_work
    }
}

/// What the histogram of sojourn times leaves out. Without any switchover, many customers stay for just their service. If
/// that is constant, this puts them in the bin of 0, which has no width.
pub(super) fn sojourn_offset(model: &Model, index: usize) -> f64 {
    let service = &model.stations[index].service;
    if model.itinerary.has_no_idle_time() && !service.is_random() { service.mean() } else { 0.0 }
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
    clock: Ticks,
    scale: Scale,
    /// The time spent at each value of the counts.
    time_at: Vec<ByCount<Ticks>>,
    /// While nothing is measured, the tally that is to be continued.
    set_aside: Option<Tally>,
    batch_waits: Histogram,
    all_waits: Histogram,
    /// Kept only if their tails are wanted.
    batch_sojourns: Option<Histogram>,
    /// See [`sojourn_offset`].
    sojourn_offset: f64,
    long_waits: Exceedances,
    long_sojourns: Exceedances,
}

impl Recorder {
    pub fn new(system: &System, index: usize, options: &SimulationOptions) -> Self {
        let (model, time_scale): (&Model, f64) = (system.model, system.pace.time_scale);
        Self {
            tally: Tally::new(options.order),
            mean_service: model.rates[index].mean_service,
            per_time_scale: time_scale.recip(),
            clock: 0,
            scale: system.clock.scale,
            set_aside: None,
            time_at: vec![ByCount::default()],
            batch_waits: Histogram::new(time_scale),
            all_waits: Histogram::new(time_scale),
            batch_sojourns: options.with_tails().contains(&Observable::Sojourn).then(|| Histogram::new(time_scale)),
            sojourn_offset: sojourn_offset(model, index),
            long_waits: Exceedances::new(&options.tails),
            long_sojourns: Exceedances::new(&options.tails),
        }
    }

    /// The highest total that it has room for.
    #[inline]
    pub fn room(&self) -> usize {
        self.time_at.len() - 1
    }

    pub fn make_room(&mut self, total: usize) {
        self.time_at.resize(total + 1, ByCount::default());
    }

    /// Measures nothing until it is resumed.
    pub fn suspend(&mut self) {
        self.set_aside = Some(std::mem::take(&mut self.tally));
    }

    pub fn resume(&mut self, now: Ticks) {
        self.tally = self.set_aside.take().expect("it was suspended");
        self.clock = now;
    }

    /// Credits `counts` with the time until `time`.
    #[inline]
    pub fn hold(&mut self, counts: Counts, time: Ticks) {
        if self.set_aside.is_some() {
            return;
        }
        let span: Ticks = time - self.clock;
        self.time_at[counts.in_orbit].orbit += span;
        self.time_at[counts.in_orbit + counts.glued].waiting += span;
        self.time_at[counts.total()].total += span;
        self.clock = time;
    }

    #[inline]
    pub fn add_service(&mut self, wait: Ticks, service: f64) {
        if self.set_aside.is_some() {
            return;
        }
        let wait: f64 = self.scale.time(wait);
        self.batch_waits.record(wait);
        if let Some(sojourns) = &mut self.batch_sojourns {
            sojourns.record(wait + (service - self.sojourn_offset));
        }
        if self.long_waits.has_thresholds() {
            self.compare_with_thresholds(wait, wait + service);
        }
        self.tally.served += 1;
        self.tally.wait_time += wait;
        self.tally.service_time += service;
        let scaled = ByTime { wait: wait * self.per_time_scale, sojourn: (wait + service) * self.per_time_scale };
        let mut power: ByTime = scaled;
        for sums in &mut self.tally.time_powers {
            sums.wait += power.wait;
            sums.sojourn += power.sojourn;
            power.wait *= scaled.wait;
            power.sojourn *= scaled.sojourn;
        }
    }

    fn compare_with_thresholds(&mut self, wait: f64, sojourn: f64) {
        self.long_waits.record(wait * (1.0 - ROUNDING));
        self.long_sojourns.record(sojourn * (1.0 - ROUNDING));
    }

    /// The integral over the batch of this `power` of each count.
    fn integral(&self, power: usize) -> ByCount<f64> {
        let mut integral: ByCount<f64> = ByCount::default();
        for (count, time) in self.time_at.iter().enumerate() {
            let factor: f64 = (count as f64).powi(power as i32);
            integral.orbit += self.scale.time(time.orbit) * factor;
            integral.waiting += self.scale.time(time.waiting) * factor;
            integral.total += self.scale.time(time.total) * factor;
        }
        integral
    }

    /// Ends a batch. Its waits join the overall percentiles if it `is_measured`, and no warm-up.
    pub fn close_batch(&mut self, options: &SimulationOptions, is_measured: bool) -> Tally {
        let order: usize = options.order;
        let masses = |of: &Observable| match of {
            Observable::Orbit => self.time_at.iter().map(|time| self.scale.time(time.orbit)).collect(),
            Observable::Waiting => self.time_at.iter().map(|time| self.scale.time(time.waiting)).collect(),
            Observable::Total => self.time_at.iter().map(|time| self.scale.time(time.total)).collect(),
            Observable::Wait => self.batch_waits.masses(),
            Observable::Sojourn => self.batch_sojourns.iter().flat_map(Histogram::masses).collect(),
        };
        let above = |&threshold: &f64| ByTime {
            wait: self.long_waits.above(threshold),
            sojourn: self.long_sojourns.above(threshold),
        };
        let tally = Tally {
            above: options.tails.iter().map(above).collect(),
            unserved_work: (self.tally.arrived as f64 - self.tally.served as f64) * self.mean_service,
            squared_total: self.integral(2).total,
            masses: options.with_tails().iter().map(masses).collect(),
            percentiles: PERCENTILES.map(|percent| self.batch_waits.percentile(percent)),
            power_integrals: (1..=order).map(|power| self.integral(power)).collect(),
            ..std::mem::replace(&mut self.tally, Tally::new(order))
        };
        if is_measured {
            self.all_waits.absorb(&self.batch_waits);
        }
        self.batch_waits.clear();
        self.long_waits.clear();
        self.long_sojourns.clear();
        self.batch_sojourns.iter_mut().for_each(Histogram::clear);
        self.time_at.fill(ByCount::default());
        tally
    }

    pub fn into_waits(self) -> Histogram {
        self.all_waits
    }
}
