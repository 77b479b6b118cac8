//! What to expect of a cycle. It plans a run and sets its clock, and no estimate rests on it.

use crate::Model;
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Result};
use crate::limits::{LEAST_SIMULATED_LOAD, MAX_SIMULATED_CUSTOMERS};
use crate::model::{CheckedStation, Restrictions};

/// An overloaded finite buffer can keep the server for ever. So its visit pauses after this many services, and the run
/// counts that as a cycle.
pub(super) const SERVICES_PER_PAUSE: u64 = 1024;
/// Each round shortens the cycle, and frees some stations of their limits. A rough cycle is enough, so not all need be freed.
const ROUNDS: usize = 20;
/// Stands for a slack of 0, at which a finite buffer still has a steady state.
const NO_SLACK: f64 = 1e-3;

pub(super) struct Pace {
    /// A time of the order of a common wait.
    pub time_scale: f64,
    /// Without any switchover, a cycle with work and the idle time before it.
    pub cycle: f64,
    /// The customers who arrive in a cycle.
    pub customers: f64,
    /// The least share by which the server, or a station's visits, could do more than they must. A short glue
    /// empties an orbit as slowly, and counts too.
    pub least_slack: f64,
}

/// One station's part in a cycle of length C: the lesser of `load` · C and `most`.
struct Share {
    load: f64,
    most: f64,
}

impl Pace {
    pub fn of(model: &Model) -> Self {
        let customer_rate: f64 = model.stations.iter().map(|station| station.customer_rate_in(&DOUBLE)).sum();
        let idle: f64 = if model.itinerary.has_no_idle_time() {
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
        let least_slack: f64 = least_slack(model, cycle);
        if !model.itinerary.has_no_idle_time() {
            return Self { time_scale: cycle, cycle, customers, least_slack };
        }
        let busy_period: f64 = customers * model.load() / customer_rate;
        Self { time_scale: if busy_period > 0.0 { busy_period } else { cycle }, cycle, customers, least_slack }
    }

    /// The visits and the customers of a cycle.
    pub fn events(&self, model: &Model) -> f64 {
        model.visits().len() as f64 + self.customers
    }

    /// Refuses a model whose cycles have too many customers, or are too long for the clock to show a service.
    pub fn check_fits(&self, model: &Model) -> Result<()> {
        let (events, load) = (self.events(model), model.load());
        if !(0.0..=MAX_SIMULATED_CUSTOMERS as f64).contains(&events) {
            let busiest = (0..model.station_count())
                .max_by(|&a, &b| model.rates[a].arrival_rate.total_cmp(&model.rates[b].arrival_rate));
            return Err(Error::Limit(format!(
                "{}: `arrival_rate`, with the others, brings {events:.1e} customers in a mean cycle of {:.1e} at load {load}, \
                 and a simulation's limit is {MAX_SIMULATED_CUSTOMERS}",
                model.label(busiest.unwrap_or(0)),
                self.cycle,
            )));
        }
        if self.time_scale < self.cycle * LEAST_SIMULATED_LOAD {
            return Err(Error::Limit(format!(
                "the load is {load:e}, and without any switchover a simulation's limit is {LEAST_SIMULATED_LOAD:e}"
            )));
        }
        Ok(())
    }
}

/// A finite buffer settles as slowly just above its limit as just below it.
fn least_slack(model: &Model, cycle: f64) -> f64 {
    let mut least: f64 = DOUBLE.rational(&model.slack()).min((1.0 - model.load()).abs());
    for (index, station) in model.stations.iter().enumerate() {
        let in_time = station.restrictions.time_limit.iter().map(|limit| 1.0 + limit.rounded / station.service.mean());
        let known: Option<f64> = station.most_served().map(|(services, _)| DOUBLE.rational(&services));
        let most: f64 = in_time.chain(known).fold(f64::INFINITY, f64::min);
        let customers: f64 = station.customer_rate_in(&DOUBLE) * station.kept_share() * cycle;
        let per_visit: f64 = customers / model.itinerary.visits_of(index).len() as f64;
        least = least.min((1.0 - per_visit / most).abs());
        least = least.min(station.rough_retrials_per_glue().unwrap_or(1.0));
    }
    least.max(NO_SLACK)
}

/// About the longest that a visit takes on average, however long the server was away.
fn longest_visit(station: &CheckedStation, load: f64) -> f64 {
    let Restrictions { limit, time_limit, capacity } = &station.restrictions;
    let of_capacity = |capacity: u64| {
        // Each generation of arrivals multiplies a full buffer's customers by the load.
        let generations: u64 = if station.discipline.serves_arrivals() { capacity.min(SERVICES_PER_PAUSE) } else { 1 };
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
