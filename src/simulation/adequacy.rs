//! How long a batch must be for its mean to be nearly normal, and independent of the next.

use super::{BatchRecord, Estimate};
use crate::arithmetic::DOUBLE;
use crate::{Distribution, Model};

/// A batch must span this many relaxation times, and serve this many customers at each station.
const RELAXATIONS: f64 = 20.0;
const CUSTOMERS: f64 = 100.0;
/// It must draw each time this often for each unit of [`variability`].
const DRAWS: f64 = 4.0;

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

/// The cycles that a batch needs. The system forgets its state in about (the cycles that a customer
/// waits) / (1 − ρ) cycles.
pub(super) fn batch_cycles_needed(model: &Model, batches: &[BatchRecord], order: usize, mean_cycle: f64) -> u64 {
    let mut needed: f64 = 0.0;
    for (index, station) in model.stations.iter().enumerate() {
        let customers: f64 = station.arrival_rate.rounded * mean_cycle;
        for (name, time) in station.times() {
            let draws: f64 = if name == "service" { customers } else { 1.0 };
            needed = needed.max(if draws > 0.0 { DRAWS * variability(time, order) / draws } else { 0.0 });
        }
        if customers > 0.0 {
            // By Little's law, which counts the customers who are still waiting too.
            let waiting = Estimate::ratio(
                batches.iter().map(|batch| (batch.tallies[index].power_integrals[1][0], batch.duration)),
            );
            let cycles_waited: f64 = (waiting.estimate / customers).max(1.0);
            needed = needed.max(RELAXATIONS * cycles_waited / (1.0 - model.load())).max(CUSTOMERS / customers);
        }
    }
    needed.ceil() as u64
}
