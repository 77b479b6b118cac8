//! Without any switchover, a customer waits only behind another. A run can miss that altogether, in light traffic or where periodic
//! arrivals seldom collide. The scatter of its batches then says nothing, so the intervals make room for a few such waits.

use super::estimate::{UNSEEN_EVENTS, is_common};
use super::run::Run;
use crate::arithmetic::DOUBLE;
use crate::model::CheckedStation;
use crate::{BatchSize, Model};

/// The waits at one station that a run may have missed.
#[derive(Default)]
pub(super) struct UnseenWaits {
    /// The share of the customers who may have one; 0 if waits were commonly seen.
    share: f64,
    /// How long it would be: the services of one arrival at each station.
    length: f64,
    service: f64,
    customer_rate: f64,
    batch: f64,
}

impl UnseenWaits {
    pub fn at_each_station(model: &Model, run: &Run) -> Vec<Self> {
        let batch = |station: &CheckedStation| station.batch.as_ref().map_or(1.0, BatchSize::seen_size);
        let with_work = model.stations.iter().filter(|station| station.has_work());
        let length: f64 = with_work.map(|station| batch(station) * station.service.mean()).sum();
        let at = |(index, station): (usize, &CheckedStation)| {
            let served = run.served(index) as f64;
            if served == 0.0 || is_common(run.tallies(index).map(|tally| tally.wait_time > 0.0)) {
                return Self::default();
            }
            Self {
                share: (UNSEEN_EVENTS / served.min(run.trials())).min(1.0),
                length,
                service: station.service.mean(),
                customer_rate: station.customer_rate_in(&DOUBLE),
                batch: batch(station),
            }
        };
        model.stations.iter().enumerate().map(at).collect()
    }

    /// What they would add to the wait's moment of this `order`. The next two are alike.
    pub fn in_wait(&self, order: usize) -> f64 {
        (self.share * self.length.powi(order as i32)).min(f64::MAX)
    }

    pub fn in_sojourn(&self, order: usize) -> f64 {
        (self.share * (self.length + self.service).powi(order as i32)).min(f64::MAX)
    }

    /// By Little's law, for a count that then holds two batches.
    pub fn in_count(&self, order: usize) -> f64 {
        self.customer_rate * self.in_wait(1) * ((2.0 * self.batch).powi(order as i32) - self.batch.powi(order as i32))
    }
}
