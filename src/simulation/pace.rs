//! What to expect of a cycle. It only plans the length of a run, and no estimate rests on it.

use super::queue::SERVICES_PER_PAUSE;
use crate::Model;
use crate::arithmetic::DOUBLE;
use crate::model::{CheckedStation, Restrictions};

/// Each round shortens the cycle, and frees some stations of their limits. A rough cycle is enough, so not all need be freed.
const ROUNDS: usize = 20;

pub(super) struct Pace {
    /// A time of the order of a common wait.
    pub time_scale: f64,
    pub mean_cycle: f64,
    /// The customers who arrive in a cycle.
    pub customers: f64,
}

/// One station's part in a cycle of length C: the lesser of `load` · C and `most`.
struct Share {
    load: f64,
    most: f64,
}

impl Pace {
    pub fn of(model: &Model) -> Self {
        let customer_rate: f64 = model.stations.iter().map(|station| station.customer_rate_in(&DOUBLE)).sum();
        let idle: f64 = if model.itinerary.is_instant() {
            // A cycle with work starts with the wait for an arrival.
            model.rates.iter().map(|rates| rates.arrival_rate).sum::<f64>().recip()
        } else {
            model.visits().map(|visit| model.rates[visit.station() - 1].mean_glue + visit.switchover().mean()).sum()
        };
        let share = |(index, station): (usize, &CheckedStation)| {
            let load: f64 = station.customer_rate_in(&DOUBLE) * station.service.mean() * station.kept_share();
            let visits = model.itinerary.visits_of(index).len() as f64;
            Share { load, most: visits * longest_visit(station, load) }
        };
        let shares: Vec<Share> = model.stations.iter().enumerate().map(share).filter(|own| own.load > 0.0).collect();
        // C = idle + Σ min(load · C, most), solved from above.
        let mut cycle: f64 = f64::INFINITY;
        for _ in 0..ROUNDS {
            let (full, free): (Vec<&Share>, Vec<&Share>) = shares.iter().partition(|own| own.most < own.load * cycle);
            let slack: f64 = 1.0 - free.iter().map(|own| own.load).sum::<f64>();
            cycle = (idle + full.iter().map(|own| own.most).sum::<f64>()) / slack.max(f64::MIN_POSITIVE);
        }
        let customers: f64 = cycle * customer_rate;
        if !model.itinerary.is_instant() {
            return Self { time_scale: cycle, mean_cycle: cycle, customers };
        }
        let busy_period: f64 = customers * model.load() / customer_rate;
        Self { time_scale: if busy_period > 0.0 { busy_period } else { 1.0 }, mean_cycle: 0.0, customers }
    }
}

/// About the longest that a visit takes on average, however long the server was away.
fn longest_visit(station: &CheckedStation, load: f64) -> f64 {
    let Restrictions { limit, time_limit, capacity } = &station.restrictions;
    let of_capacity = |capacity: u64| {
        // Each generation of arrivals multiplies a full buffer's customers by the load.
        let generations: u64 = if station.is_exhaustive() { capacity.min(SERVICES_PER_PAUSE) } else { 1 };
        let growth: f64 = (0..generations).map(|generation| load.powi(generation as i32)).sum();
        (capacity as f64 * growth).min(SERVICES_PER_PAUSE as f64)
    };
    let service: f64 = station.service.mean();
    let mut longest: f64 = f64::INFINITY;
    if let Some(limit) = limit {
        longest = longest.min(*limit as f64 * service);
    }
    if let Some(capacity) = capacity {
        longest = longest.min(of_capacity(*capacity) * service);
    }
    if let Some(time_limit) = time_limit {
        longest = longest.min(time_limit.rounded + service);
    }
    longest
}
