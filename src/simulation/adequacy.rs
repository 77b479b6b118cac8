//! How long a batch must be for its mean to be nearly normal, and independent of the next.

use super::estimate::{BATCHES, BATCHES_PER_STREAM};
use super::run::Run;
use super::{Estimate, SimulationWarning};
use crate::arithmetic::{DOUBLE, Scalar};
use crate::{BatchSize, Distribution, Model};

/// A batch must span this many relaxation times, and serve this many customers at each station.
const RELAXATIONS: f64 = 20.0;
const CUSTOMERS: f64 = 100.0;
/// Where no formula gives that time, a batch must span this many of those that the run itself shows.
const MEASURED_RELAXATIONS: f64 = 50.0;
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
    let ratio = time.moment_series_in(&DOUBLE, &1.0, 2 * power).map(|(series, _)| {
        (1..=power)
            .fold(series[2 * power] / series[power] / series[power], |ratio, n| ratio * (power + n) as f64 / n as f64)
    });
    ratio.ok().filter(|ratio| !ratio.is_nan()).unwrap_or(f64::INFINITY)
}

/// Whether the visits to the station at `index` have stopped catching up with its queue.
pub(super) fn is_growing(model: &Model, run: &Run, index: usize) -> bool {
    let restrictions = &model.stations[index].restrictions;
    let streams = run.batches.chunks(BATCHES_PER_STREAM);
    let behind = streams.filter(|own| own.iter().rev().take(2).all(|batch| !batch.tallies[index].has_cleared));
    restrictions.cuts_visits() && restrictions.capacity.is_none() && behind.count() >= GROWING_STREAMS
}

/// The cycles that a batch needs: for each station's own figures, and everywhere for each order from 0.
fn needs(model: &Model, run: &Run, order: usize) -> (Vec<f64>, Vec<f64>) {
    let mean_cycle: f64 = run.batches.iter().map(|batch| batch.duration).sum::<f64>() / run.cycles() as f64;
    let mut by_station: Vec<f64> =
        (0..model.station_count()).map(|index| needed_by_station(model, run, index, mean_cycle)).collect();
    let by_order: Vec<f64> =
        (0..=order).map(|order| needed_by_times(model, order, mean_cycle, &mut by_station)).collect();
    (by_station, by_order)
}

/// How many times longer the run must be for the intervals of the means to be trusted.
pub(super) fn lack_for_means(model: &Model, run: &Run) -> f64 {
    let (by_station, by_order) = needs(model, run, 1);
    by_station.into_iter().chain(by_order).fold(0.0, f64::max) / run.batch_cycles as f64
}

/// The warning for a run whose batches are too short for some figure.
pub(super) fn check(model: &Model, run: &Run, order: usize) -> Option<SimulationWarning> {
    let (by_station, by_order) = needs(model, run, order);
    let is_short = |needed: &f64| *needed > run.batch_cycles as f64;
    let most: f64 = by_order.iter().chain(&by_station).copied().fold(0.0, f64::max);
    is_short(&most).then(|| SimulationWarning::ShortBatches {
        cycles_needed: (most.ceil() as u64).saturating_mul(BATCHES as u64),
        from_order: by_order.iter().position(is_short),
        stations: (0..by_station.len())
            .filter(|&index| is_short(&by_station[index]))
            .map(|index| model.label(index))
            .collect(),
    })
}

/// A rare long time delays every station. Only a service that is a minor part of all work counts for
/// its own station alone, in `by_station`.
fn needed_by_times(model: &Model, order: usize, mean_cycle: f64, by_station: &mut [f64]) -> f64 {
    let work = |index: usize| {
        let (service, rates) = (&model.stations[index].service, &model.rates[index]);
        let power: usize = (order + 1).min(service.shape.moment_count());
        service
            .moment_series_in(&DOUBLE, &rates.mean_service, power)
            .map_or(f64::INFINITY, |series| model.stations[index].customer_rate_in(&DOUBLE) * series.0[power])
    };
    let (all_work, mut everywhere): (f64, f64) = ((0..by_station.len()).map(work).sum(), 0.0);
    for (index, name, time) in model.drawn_times() {
        if name == "interarrival" {
            // A long gap only empties the station, so it counts as for a load.
            let needed: f64 = DRAWS * variability(time, 0) / (model.rates[index].arrival_rate * mean_cycle);
            by_station[index] = by_station[index].max(needed);
            continue;
        }
        let draws: f64 =
            if name == "service" { model.stations[index].customer_rate_in(&DOUBLE) * mean_cycle } else { 1.0 };
        let is_minor = name == "service" && work(index) < MINOR_SHARE * all_work;
        let needed: &mut f64 = if is_minor { &mut by_station[index] } else { &mut everywhere };
        *needed = needed.max(if draws > 0.0 { DRAWS * variability(time, order) / draws } else { 0.0 });
    }
    everywhere
}

/// A station forgets its state in about (the cycles that a customer waits) / (1 − ρ) cycles.
fn needed_by_station(model: &Model, run: &Run, index: usize, mean_cycle: f64) -> f64 {
    let station = &model.stations[index];
    let customers: f64 = station.customer_rate_in(&DOUBLE) * mean_cycle;
    let seen_size: f64 = station.batch.as_ref().map_or(1.0, BatchSize::seen_size);
    if customers == 0.0 || is_growing(model, run, index) {
        return 0.0;
    }
    // By Little's law, which counts the customers who are still waiting too.
    let waiting =
        Estimate::ratio(run.batches.iter().map(|batch| (batch.tallies[index].power_integrals[1][0], batch.duration)));
    let cycles_waited: f64 = (waiting.estimate / customers).max(1.0);
    let by_formula: f64 = RELAXATIONS * cycles_waited / DOUBLE.rational(&model.slack());
    let measured: f64 = if model.is_simulated_only() { MEASURED_RELAXATIONS * relaxation(run, index) } else { 0.0 };
    by_formula.max(measured).max(CUSTOMERS * seen_size / customers)
}

/// The cycles over which a station's total stays correlated. The variance of a batch's mean is that of the total itself, divided by
/// the number of such stretches in the batch.
fn relaxation(run: &Run, index: usize) -> f64 {
    let duration: f64 = run.batches.iter().map(|batch| batch.duration).sum();
    let mean: f64 = run.tallies(index).map(|tally| tally.power_integrals[2][0]).sum::<f64>() / duration;
    let variance: f64 = run.tallies(index).map(|tally| tally.squared_total).sum::<f64>() / duration - mean * mean;
    let gaps = run.batches.iter().map(|batch| batch.tallies[index].power_integrals[2][0] - mean * batch.duration);
    let of_batches: f64 = gaps.map(|gap| (gap * BATCHES as f64 / duration).powi(2)).sum::<f64>() / (BATCHES - 1) as f64;
    if variance > 0.0 { run.batch_cycles as f64 * (of_batches / variance).min(1.0) } else { 0.0 }
}
