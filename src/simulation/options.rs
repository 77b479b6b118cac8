//! What to simulate, and for how long.

use super::estimate::BATCHES;
use super::sampler;
use crate::arithmetic::{DOUBLE, Scalar};
use crate::error::{Error, Remedy, Result};
use crate::limits::{MAX_SIMULATED_CUSTOMERS, MAX_SIMULATED_ORDER};
use crate::request::check_points;
use crate::{Model, Observable, Options, VisitView};

/// The default run has about this many customers and visits, within the cycles below.
const DEFAULT_EVENTS: f64 = 3e7;
const DEFAULT_CYCLES: std::ops::RangeInclusive<f64> = 3200.0..=1e6;
/// The work of a customer or a visit, in the `f64` operations of [`Options::max_work`].
const WORK_PER_EVENT: f64 = 100.0;
/// The memory of a station's tallies and histograms, over all streams.
const BYTES_PER_STATION: f64 = 1e6;

/// The options of [`simulate`](crate::simulate).
#[derive(Clone, Debug)]
#[must_use]
pub struct SimulationOptions {
    cycles: Option<u64>,
    pub(super) seed: u64,
    pub(super) order: usize,
    pub(super) tails: Vec<f64>,
    pub(super) levels: Vec<f64>,
    pub(super) of: Vec<Observable>,
    pub(super) resources: Options,
}

impl Default for SimulationOptions {
    fn default() -> Self {
        Self {
            cycles: None,
            seed: 1,
            order: 2,
            tails: Vec::new(),
            levels: Vec::new(),
            of: Observable::ALL.into(),
            resources: Options::new(),
        }
    }
}

impl SimulationOptions {
    /// Seed 1, order 2, and a run of a few seconds.
    pub fn new() -> Self {
        Self::default()
    }

    /// The cycles to measure, rounded up to fill 32 batches. A quarter as many again are warm-up.
    pub fn cycles(self, cycles: u64) -> Self {
        Self { cycles: Some(cycles), ..self }
    }

    /// The seed. On one platform the same seed gives the same results, on any number of threads. Another
    /// platform's `exp` and `ln` may round differently, which gives another sample.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The highest order of the moments of the station sizes and the waits.
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// The values x at which to estimate P(X > x).
    pub fn tails(self, above: impl IntoIterator<Item = f64>) -> Self {
        Self { tails: Vec::from_iter(above), ..self }
    }

    /// The levels of the quantiles to estimate.
    pub fn quantiles(self, levels: impl IntoIterator<Item = f64>) -> Self {
        Self { levels: Vec::from_iter(levels), ..self }
    }

    /// What the tails and quantiles are of: by default the three counts, the wait and the sojourn time.
    pub fn of(self, of: impl IntoIterator<Item = Observable>) -> Self {
        Self { of: Vec::from_iter(of), ..self }
    }

    /// What each batch must keep its whole distribution of.
    pub(super) fn with_tails(&self) -> &[Observable] {
        if self.tails.is_empty() && self.levels.is_empty() { &[] } else { &self.of }
    }

    /// Takes the limits on memory and work, and the progress callback, from `options`.
    pub fn resources(self, options: &Options) -> Self {
        Self { resources: options.clone(), ..self }
    }
}

/// What to expect of a cycle.
pub(super) struct Pace {
    /// A time of the order of a common wait: the mean cycle, unless that is 0.
    pub time_scale: f64,
    mean_cycle: f64,
    customers: f64,
}

impl Pace {
    pub fn of(model: &Model) -> Self {
        let slack: f64 = DOUBLE.rational(&model.slack());
        let arrival_rate: f64 = model.stations.iter().map(|station| station.customer_rate_in(&DOUBLE)).sum();
        if model.itinerary.is_instant() {
            let mean_service: f64 = model.load() / arrival_rate;
            let mean_batch: f64 = arrival_rate / model.rates.iter().map(|rates| rates.arrival_rate).sum::<f64>();
            // A busy period takes one cycle or more.
            let time_scale: f64 = if mean_service > 0.0 { mean_service / slack } else { 1.0 };
            return Self { time_scale, mean_cycle: 0.0, customers: mean_batch / slack };
        }
        let idle_in = |visit: VisitView| model.rates[visit.station() - 1].mean_glue + visit.switchover().mean();
        let mean_cycle: f64 = model.visits().map(idle_in).sum::<f64>() / slack;
        Self { time_scale: mean_cycle, mean_cycle, customers: mean_cycle * arrival_rate }
    }
}

/// Checks the request, and returns the cycles in a batch.
pub(super) fn plan(model: &Model, options: &SimulationOptions, pace: &Pace) -> Result<u64> {
    model.check_stable()?;
    if !(1..=MAX_SIMULATED_ORDER).contains(&options.order) {
        return Err(Error::Request(format!("the order of a simulation must be from 1 to {MAX_SIMULATED_ORDER}")));
    }
    if options.cycles == Some(0) {
        return Err(Error::Request("a simulation needs at least one cycle".to_owned()));
    }
    check_points(&options.tails, &options.levels)?;
    sampler::check_can_sample(model)?;
    let stations = model.station_count() as f64;
    let Pace { mean_cycle, customers, .. } = *pace;
    let events: f64 = model.visits().len() as f64 + customers;
    model.check_fits_double("a simulation")?;
    if model.itinerary.is_instant() && model.rates.iter().all(|rates| rates.arrival_rate == 0.0) {
        return Err(Error::Request(
            "there is nothing to simulate: nobody arrives, and a cycle takes no time".to_owned(),
        ));
    }
    if !(0.0..=MAX_SIMULATED_CUSTOMERS as f64).contains(&events) {
        let busiest = (0..model.station_count())
            .max_by(|&a, &b| model.rates[a].arrival_rate.total_cmp(&model.rates[b].arrival_rate));
        return Err(Error::Limit(format!(
            "{}: `arrival_rate`, with the others, brings {events:.1e} customers in a mean cycle of {mean_cycle:.1e} at load {}, and a simulation's limit is {MAX_SIMULATED_CUSTOMERS}",
            model.label(busiest.unwrap_or(0)),
            model.load()
        )));
    }
    let cycles: u64 = options
        .cycles
        .unwrap_or((DEFAULT_EVENTS / events).clamp(*DEFAULT_CYCLES.start(), *DEFAULT_CYCLES.end()) as u64);
    let (bytes, work): (f64, f64) = (
        stations * BYTES_PER_STATION * if options.with_tails().is_empty() { 1.0 } else { 5.0 },
        cycles as f64 * events * WORK_PER_EVENT,
    );
    if !(bytes <= options.resources.max_memory && work <= options.resources.max_work) {
        return Err(Error::Limit(format!(
            "{:.3e} cycles need an estimated {:.3} GB and {work:.3e} operations, against limits of {} GB and {:e}; \
             {}, or {}",
            cycles as f64,
            bytes / 1e9,
            options.resources.max_memory / 1e9,
            options.resources.max_work,
            Remedy::FewerCycles,
            Remedy::HigherLimits
        )));
    }
    Ok(cycles.div_ceil(BATCHES as u64))
}
