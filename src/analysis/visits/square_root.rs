//! Where a local search starts: the square-root rule of Boxma, Levy and Weststrate, evenly spaced.

use super::tables::{Table, canonical};
use crate::{Discipline, Model};

/// A station with m visits in a cycle of length C waits about `delay` · C / m, and each visit takes `overhead`. The cost is then
/// least for m in proportion to the root of weight · `delay` / `overhead`.
fn frequency(model: &Model, index: usize) -> f64 {
    let (station, rates) = (&model.stations[index], &model.rates[index]);
    let load: f64 = (rates.arrival_rate * rates.mean_service * station.mean_batch()).min(1.0);
    let misses: f64 = rates.retrial_rate.map_or(0.0, |rate| (rate * rates.mean_glue).exp_m1().recip());
    let cycles_waited: f64 = match station.discipline {
        Discipline::Gated => (1.0 + load) / 2.0,
        Discipline::Exhaustive => (1.0 - load) / 2.0,
    };
    let delay: f64 = misses + cycles_waited;
    let overhead: f64 = rates.mean_switchover + rates.mean_glue;
    // The roots are taken apart, so that a visit which takes no time gets a frequency in range.
    (rates.weight * delay).sqrt() / overhead.max(f64::MIN_POSITIVE).sqrt()
}

/// One table for each length up to `most`.
pub(super) fn tables(model: &Model, most: usize) -> impl Iterator<Item = Table> {
    let frequencies: Vec<f64> = (0..model.station_count()).map(|index| frequency(model, index)).collect();
    let mut visits: Vec<usize> = vec![1; frequencies.len()];
    (frequencies.len()..=most).map(move |_| {
        let table: Table = spaced(&visits);
        let gain = |index: usize| frequencies[index] / ((visits[index] * (visits[index] + 1)) as f64).sqrt();
        let neediest: usize = (0..visits.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b))).unwrap_or(0);
        visits[neediest] += 1;
        table
    })
}

/// Each station's visits are evenly spread, and stations with as many visits take turns between them.
fn spaced(visits: &[usize]) -> Table {
    let mut times: Vec<(f64, usize)> = Vec::new();
    for (station, &count) in visits.iter().enumerate() {
        let alike = |among: &[usize]| among.iter().filter(|&&other| other == count).count() as f64;
        let phase: f64 = (alike(&visits[..station]) + 0.5) / alike(visits);
        times.extend((0..count).map(|visit| ((visit as f64 + phase) / count as f64, station)));
    }
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    canonical(&Vec::from_iter(times.into_iter().map(|(_, station)| station)))
}
