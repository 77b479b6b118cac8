//! How long a batch must be for its mean to be nearly normal, and independent of the next.

use super::estimate::BATCHES;
use super::{BatchRecord, Estimate, SimulationWarning};
use crate::arithmetic::{DOUBLE, Scalar};
use crate::{BatchSize, Distribution, Model};

/// A batch must span this many relaxation times, and serve this many customers at each station.
const RELAXATIONS: f64 = 20.0;
const CUSTOMERS: f64 = 100.0;
/// It must draw each time this often for each unit of [`variability`].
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

/// The warning for batches of `batch_cycles`, if they are too short for some figure.
pub(super) fn check(
    model: &Model,
    batches: &[BatchRecord],
    order: usize,
    mean_cycle: f64,
    batch_cycles: u64,
) -> Option<SimulationWarning> {
    let mut by_station: Vec<f64> =
        (0..model.station_count()).map(|index| needed_by_station(model, batches, index, mean_cycle)).collect();
    let by_order: Vec<f64> =
        (0..=order).map(|order| needed_by_times(model, order, mean_cycle, &mut by_station)).collect();
    let is_short = |needed: &f64| *needed > batch_cycles as f64;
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
    for (index, name, time) in model.times() {
        let draws: f64 =
            if name == "service" { model.stations[index].customer_rate_in(&DOUBLE) * mean_cycle } else { 1.0 };
        let is_minor = name == "service" && work(index) < MINOR_SHARE * all_work;
        let needed: &mut f64 = if is_minor { &mut by_station[index] } else { &mut everywhere };
        *needed = needed.max(if draws > 0.0 { DRAWS * variability(time, order) / draws } else { 0.0 });
    }
    everywhere
}

/// A station forgets its state in about (the cycles that a customer waits) / (1 − ρ) cycles.
fn needed_by_station(model: &Model, batches: &[BatchRecord], index: usize, mean_cycle: f64) -> f64 {
    let station = &model.stations[index];
    let customers: f64 = station.customer_rate_in(&DOUBLE) * mean_cycle;
    let seen_size: f64 = station.batch.as_ref().map_or(1.0, BatchSize::seen_size);
    if customers == 0.0 {
        return 0.0;
    }
    // By Little's law, which counts the customers who are still waiting too.
    let waiting =
        Estimate::ratio(batches.iter().map(|batch| (batch.tallies[index].power_integrals[1][0], batch.duration)));
    let cycles_waited: f64 = (waiting.estimate / customers).max(1.0);
    (RELAXATIONS * cycles_waited / DOUBLE.rational(&model.slack())).max(CUSTOMERS * seen_size / customers)
}
