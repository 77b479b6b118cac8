//! How long a batch must be for its mean to be nearly normal, and independent of the next.

use super::estimate::{BATCHES, BATCHES_PER_STREAM};
use super::run::Run;
use super::{SimulationOptions, SimulationWarning};
use crate::arithmetic::{DOUBLE, Scalar};
use crate::model::TimeKey;
use crate::{BatchSize, Distribution, Model};

/// A batch must span this many relaxation times, and serve this many customers at each station.
const RELAXATIONS: f64 = 20.0;
const CUSTOMERS: f64 = 100.0;
/// Where no formula gives that time, a batch must span this many of those that the run itself shows.
const MEASURED_RELAXATIONS: f64 = 50.0;
/// A batch must measure this many sets of offsets. It shares one with each neighbour, which then hardly narrows an interval.
const SPELLS: f64 = 16.0;
/// A queue is growing if in this many of the eight streams no visit of the last two batches cleared it.
const GROWING_STREAMS: usize = 6;
/// A batch must draw each time this often for each unit of [`variability`].
const DRAWS: f64 = 4.0;
/// Missing this share of the work moves the other stations' figures by less than a typical interval.
const MINOR_SHARE: f64 = 1e-3;

/// E[T²ᵏ] / E[Tᵏ]² for k = `order` + 1, the power of a time that moments of that order rest on. It is
/// large when rare long times decide them. A tail without these moments has a warning of its own.
fn variability(time: &Distribution, order: usize) -> f64 {
    let power: usize = (order + 1).min(time.shape.moment_count() / 2);
    let Ok((series, _)) = time.moment_series_in(&DOUBLE, &1.0, 2 * power) else { return f64::INFINITY };
    // The series has E[Tⁿ] / n!, which leaves a factor (2k)! / k!².
    let central_binomial: f64 = (1..=power).map(|n| (power + n) as f64 / n as f64).product();
    let ratio: f64 = series[2 * power] / series[power] / series[power] * central_binomial;
    if ratio.is_nan() { f64::INFINITY } else { ratio }
}

/// Whether the visits to the station at `index` have stopped catching up with its queue.
pub(super) fn is_growing(model: &Model, run: &Run, index: usize) -> bool {
    let restrictions = &model.stations[index].restrictions;
    let streams = run.batches.chunks(BATCHES_PER_STREAM);
    let behind = streams.filter(|own| own.iter().rev().take(2).all(|batch| !batch.tallies[index].has_cleared));
    restrictions.cuts_visits() && restrictions.capacity.is_none() && behind.count() >= GROWING_STREAMS
}

/// The cycles that a batch needs.
pub(super) struct Needs {
    /// For each station's own figures.
    by_station: Vec<f64>,
    /// For the moments of each order from 0, at every station.
    by_order: Vec<f64>,
    batch_cycles: f64,
}

impl Needs {
    /// For the moments up to `order`.
    pub fn new(model: &Model, options: &SimulationOptions, run: &Run, order: usize) -> Self {
        let mean_cycle: f64 = run.duration() / run.cycles() as f64;
        let mut needs = Self {
            by_station: vec![0.0; model.station_count()],
            by_order: vec![0.0; order + 1],
            batch_cycles: run.batch_cycles as f64,
        };
        needs.by_order[0] = run.offsets.as_ref().map_or(0.0, |offsets| SPELLS * offsets.shortest_spell / mean_cycle);
        for index in 0..model.station_count() {
            needs.add_station(model, run, index, options.watches(index));
        }
        for order in 0..=order {
            needs.add_times(model, options, order, mean_cycle);
        }
        needs
    }

    fn most(&self) -> f64 {
        self.by_order.iter().chain(&self.by_station).copied().fold(0.0, f64::max)
    }

    /// How many times longer the run must be.
    pub fn lack(&self) -> f64 {
        self.most() / self.batch_cycles
    }

    /// The warning for a run whose batches are too short for some figure.
    pub fn warning(&self, model: &Model) -> Option<SimulationWarning> {
        let is_short = |needed: &f64| *needed > self.batch_cycles;
        let short_stations = (0..self.by_station.len()).filter(|&index| is_short(&self.by_station[index]));
        is_short(&self.most()).then(|| SimulationWarning::ShortBatches {
            cycles_needed: (self.most().ceil() as u64).saturating_mul(BATCHES as u64),
            from_order: self.by_order.iter().position(is_short),
            stations: short_stations.map(|index| model.label(index)).collect(),
        })
    }

    fn raise_station(&mut self, index: usize, cycles: f64) {
        self.by_station[index] = self.by_station[index].max(cycles);
    }

    /// A rare long time delays every station. Only a service that is a minor part of all work counts for its own station alone.
    fn add_times(&mut self, model: &Model, options: &SimulationOptions, order: usize, mean_cycle: f64) {
        let all_work: f64 = (0..model.station_count()).map(|index| work(model, index, order)).sum();
        for (index, key, time) in model.drawn_times() {
            let (draws_per_cycle, is_local): (f64, bool) = match key {
                TimeKey::Interarrival => (model.rates[index].arrival_rate * mean_cycle, true),
                TimeKey::Service => (
                    model.stations[index].customer_rate_in(&DOUBLE) * mean_cycle,
                    work(model, index, order) < MINOR_SHARE * all_work,
                ),
                TimeKey::Switchover | TimeKey::Glue => (1.0, false),
            };
            if draws_per_cycle == 0.0 || is_local && !options.watches(index) {
                continue;
            }
            // A long gap between arrivals only empties the station, so it counts as for a load.
            let needed: f64 =
                DRAWS * variability(time, if key == TimeKey::Interarrival { 0 } else { order }) / draws_per_cycle;
            if is_local {
                self.raise_station(index, needed);
            } else {
                self.by_order[order] = self.by_order[order].max(needed);
            }
        }
    }

    /// A station forgets its state in about (the cycles that a customer waits) / (1 − ρ) cycles.
    fn add_station(&mut self, model: &Model, run: &Run, index: usize, is_watched: bool) {
        let station = &model.stations[index];
        let offered: f64 = station.customer_rate_in(&DOUBLE) * run.duration() / run.cycles() as f64;
        if offered == 0.0 || is_growing(model, run, index) {
            return;
        }
        let mut served: f64 = offered;
        if station.can_lose() && !run.admits_nobody(index) {
            served = offered.min(run.served(index).max(1) as f64 / run.cycles() as f64);
        }
        // By Little's law, which counts the customers who are still waiting too. Those who find no room do not wait.
        let waiting: f64 = run.tallies(index).map(|tally| tally.integrals().waiting).sum::<f64>() / run.duration();
        let admitted: f64 = if station.restrictions.capacity.is_some() { served } else { offered };
        let cycles_waited: f64 = (waiting / admitted).max(1.0);
        self.raise_station(index, RELAXATIONS * cycles_waited / DOUBLE.rational(&model.slack()));
        if model.is_simulated_only() {
            self.raise_station(index, MEASURED_RELAXATIONS * relaxation(run, index));
        }
        if is_watched {
            let seen_size: f64 = station.batch.as_ref().map_or(1.0, BatchSize::seen_size);
            self.raise_station(index, CUSTOMERS * seen_size / served);
        }
    }
}

/// The part of the station at `index` in the work's moment of this `order`, up to a common factor.
fn work(model: &Model, index: usize, order: usize) -> f64 {
    let station = &model.stations[index];
    let power: usize = (order + 1).min(station.service.shape.moment_count());
    match station.service.moment_series_in(&DOUBLE, &model.rates[index].mean_service, power) {
        Ok((series, _)) => station.customer_rate_in(&DOUBLE) * series[power],
        Err(_) => f64::INFINITY,
    }
}

/// The cycles over which a station's total stays correlated. The variance of a batch's mean is that of the total itself, divided by
/// the number of such stretches in the batch.
fn relaxation(run: &Run, index: usize) -> f64 {
    let duration: f64 = run.duration();
    let mean: f64 = run.tallies(index).map(|tally| tally.integrals().total).sum::<f64>() / duration;
    let variance: f64 = run.tallies(index).map(|tally| tally.squared_total).sum::<f64>() / duration - mean * mean;
    let gaps = run.batches.iter().map(|batch| batch.tallies[index].integrals().total - mean * batch.duration);
    let of_batches: f64 = gaps.map(|gap| (gap * BATCHES as f64 / duration).powi(2)).sum::<f64>() / (BATCHES - 1) as f64;
    if variance > 0.0 { run.batch_cycles as f64 * (of_batches / variance).min(1.0) } else { 0.0 }
}
