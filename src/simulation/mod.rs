//! A customer-by-customer simulation, whose estimates share only the model with the solver.

mod adequacy;
mod estimate;
mod histogram;
mod options;
mod queue;
mod record;
mod sampler;
mod server;
mod tails;
mod warning;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use estimate::Estimate;
use histogram::Histogram;
use options::Pace;
pub use options::SimulationOptions;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Generator;
use record::Tally;
use server::Server;
pub use tails::SimulatedDistribution;
pub use warning::SimulationWarning;

use crate::error::Result;
use crate::solve::finite_order;
use crate::{BatchSize, Model, Options, Precision, threads};

/// The percentiles of the wait that are estimated.
pub const PERCENTILES: [u32; 4] = [50, 90, 95, 99];

/// The work of the solve that tells which moments are finite at a load above 1: about a second.
const FINITENESS_WORK: f64 = 3e9;

/// Independent runs. Their number is fixed, so that the threads only decide who does which.
const STREAMS: usize = 8;
const BATCHES_PER_STREAM: usize = estimate::BATCHES / STREAMS;

/// The results of [`simulate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// The highest order in the lists of moments: the one asked for, unless moments of that order are
    /// infinite. At 0 the mean waits are infinite too, and missing.
    pub order: usize,
    /// The cycles measured. Without any switchover, an idle period and the cycle that ends it count as one.
    pub cycles: u64,
    /// The cycles discarded before measuring, over all independent runs.
    pub warm_up_cycles: u64,
    /// The customers served while measuring.
    pub customers: u64,
    /// The load that is offered: the share of time spent serving, plus the mean services of those who are lost.
    pub load: Estimate,
    /// The mean cycle time.
    pub mean_cycle: Estimate,
    /// The estimates for each station.
    pub stations: Vec<SimulatedStation>,
    /// The cycles needed for intervals that can be trusted, if this run had fewer.
    pub cycles_needed: Option<u64>,
    /// Whether a time has so heavy a tail that some estimates have no variance, and so no valid interval.
    pub has_heavy_tail: bool,
    /// The seed that was used.
    pub seed: u64,
    /// What the reader of these figures should know.
    pub warnings: Vec<SimulationWarning>,
}

/// The estimates for one station. Those of waits are missing if nobody was served there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulatedStation {
    /// The load that is offered here.
    pub load: Estimate,
    /// The customers served per unit of time.
    pub throughput: Estimate,
    /// The share of the customers who are never served; missing if none came. Where losses are possible but were hardly seen,
    /// the interval's upper end allows for those that a run of this length may miss.
    pub loss: Option<Estimate>,
    /// The mean wait, of those who are served.
    pub mean_wait: Option<Estimate>,
    /// The mean wait plus service.
    pub mean_sojourn: Option<Estimate>,
    /// The wait at each of [`PERCENTILES`], when a visit serves its customers in the order in which they
    /// stuck. At a gated station that is their order of arrival. Empty if some batch served nobody.
    pub wait_percentiles: Vec<Estimate>,
    /// The raw moments of the wait in that order of service, from order 1. Those beyond the range of `f64` are left out.
    pub wait: Vec<Estimate>,
    /// The same with the service.
    pub sojourn: Vec<Estimate>,
    /// The time-averaged raw moments of the orbit, from order 1.
    pub orbit: Vec<Estimate>,
    /// The same with the glued customers who wait.
    pub waiting: Vec<Estimate>,
    /// The same with the customer in service too.
    pub total: Vec<Estimate>,
    /// The tails and quantiles, if any were asked for.
    pub distributions: Vec<SimulatedDistribution>,
}

/// One batch: its length in time, and each station's tally.
struct BatchRecord {
    duration: f64,
    tallies: Vec<Tally>,
}

/// Estimates waits and station sizes, with 95% confidence intervals from 32 batch means.
///
/// ```
/// use gluepoll::SimulationOptions;
///
/// let simulation = gluepoll::simulate(&gluepoll::example("table1")?, &SimulationOptions::new().cycles(100_000))?;
/// let wait = simulation.stations[0].mean_wait.unwrap();
/// assert!((wait.estimate - 20.5013).abs() < 2.0 * (wait.high - wait.low));
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn simulate(model: &Model, options: &SimulationOptions) -> Result<Simulation> {
    let pace = Pace::of(model);
    let time_scale: f64 = pace.time_scale;
    let batch_cycles: u64 = options::plan(model, options, &pace)?;
    let server = |seeds: Generator| Server::new(model, time_scale, options, seeds);
    let mut seeds = Generator::seed_from_u64(options.seed);
    let generators: Vec<Generator> = (0..STREAMS).map(|_| Generator::from_rng(&mut seeds)).collect();
    let done = AtomicUsize::new(0);
    let advance = |cycles: usize| {
        options.resources.progress.report(
            "cycles",
            cycles + done.fetch_add(cycles, Ordering::Relaxed),
            batch_cycles as usize * (estimate::BATCHES + STREAMS),
        );
    };
    let streams = threads::try_map(generators, |seeds| run_stream(server(seeds)?, batch_cycles, options, &advance))?;
    let (batches, histograms): (Vec<Vec<BatchRecord>>, Vec<Vec<Histogram>>) = streams.into_iter().unzip();
    let batches: Vec<BatchRecord> = batches.into_iter().flatten().collect();

    let tallies = || batches.iter().flat_map(|batch| &batch.tallies);
    // A moment of order k has a variance only if that of order 2k is finite; at the edge it converges slowly.
    let brief: Options = options.resources.clone().max_work(FINITENESS_WORK.min(options.resources.max_work));
    let finite: Option<usize> = finite_order(model, 2 * options.order + 1, &brief);
    let highest: usize = finite.unwrap_or(model.highest_order());
    let cause: &'static str = if highest < model.highest_order() { "the load above 1" } else { "a Pareto tail" };
    let order: usize = options.order.min(highest);
    let stations: Vec<SimulatedStation> = (0..model.station_count())
        .map(|index| {
            let waits = Histogram::merged(histograms.iter().map(|stream| &stream[index]));
            let own = batches.iter().map(|batch| &batch.tallies[index]);
            let distributions = tails::distributions(
                own,
                &waits,
                record::sojourn_offset(model, index),
                options,
                batch_cycles * estimate::BATCHES as u64,
            );
            let loss: Option<Estimate> = loss(model, &batches, index, batch_cycles * estimate::BATCHES as u64);
            SimulatedStation { distributions, loss, ..summarise(&batches, index, &waits, order, time_scale) }
        })
        .collect();
    // With constant phases the clock's rounding is all the error there is.
    let clock_error =
        f64::EPSILON * (batch_cycles as usize * (BATCHES_PER_STREAM + 1)) as f64 * model.visits().len() as f64;
    let cycle_time =
        Estimate::ratio(batches.iter().map(|batch| (batch.duration, batch_cycles as f64))).widened(clock_error);
    // Without any switchover the run counts only the cycles with work, and there are infinitely many others.
    let is_instant: bool = model.itinerary.is_instant();
    let mean_cycle: Estimate = if is_instant { cycle_time.times(0.0) } else { cycle_time };
    let time_per_cycle: f64 = if is_instant { cycle_time.estimate } else { time_scale };
    let shortness: Option<SimulationWarning> = adequacy::check(model, &batches, order, time_per_cycle, batch_cycles);
    let cycles_needed: Option<u64> = match shortness {
        Some(SimulationWarning::ShortBatches { cycles_needed, .. }) => Some(cycles_needed),
        _ => None,
    };
    let has_heavy_tail: bool = highest <= 2 * order;
    let is_rare = |index: &usize| stations[*index].distributions.iter().any(|found| found.is_too_rare);
    let rare = Vec::from_iter((0..stations.len()).filter(is_rare).map(|index| model.label(index)));
    let warnings = [
        shortness,
        (!rare.is_empty()).then_some(SimulationWarning::RareTails { stations: rare }),
        (order < options.order).then_some(SimulationWarning::InfiniteMoments { order, cause }),
        has_heavy_tail.then_some(SimulationWarning::HeavyTail { from_order: highest.div_ceil(2), cause }),
        finite.is_none().then_some(SimulationWarning::MayBeInfinite),
    ];
    Ok(Simulation {
        order,
        cycles: batch_cycles * estimate::BATCHES as u64,
        warm_up_cycles: batch_cycles * STREAMS as u64,
        customers: tallies().map(|tally| tally.served).sum(),
        load: Estimate::ratio(
            batches.iter().map(|batch| (batch.tallies.iter().map(Tally::offered_work).sum(), batch.duration)),
        ),
        cycles_needed,
        has_heavy_tail,
        seed: options.seed,
        warnings: model
            .warnings(Precision::Float)
            .into_iter()
            .map(SimulationWarning::Model)
            .chain(warnings.into_iter().flatten())
            .collect(),
        mean_cycle,
        stations,
    })
}

/// One independent run: a batch of warm-up from an empty system, then the batches that count.
fn run_stream(
    mut server: Server,
    batch_cycles: u64,
    options: &SimulationOptions,
    advance: &impl Fn(usize),
) -> Result<(Vec<BatchRecord>, Vec<Histogram>)> {
    const CYCLES_PER_REPORT: u64 = 256;
    let (mut now, mut batches): (f64, Vec<BatchRecord>) = (0.0, Vec::new());
    for batch in 0..=BATCHES_PER_STREAM {
        let start: f64 = now;
        for first in (0..batch_cycles).step_by(CYCLES_PER_REPORT as usize) {
            let cycles: u64 = CYCLES_PER_REPORT.min(batch_cycles - first);
            for _ in 0..cycles {
                now = server.cycle(now)?;
            }
            advance(cycles as usize);
        }
        let tallies =
            server.queues.iter_mut().map(|queue| queue.close_batch(now, options, batch > 0)).collect::<Result<_>>()?;
        batches.extend((batch > 0).then_some(BatchRecord { duration: now - start, tallies }));
    }
    Ok((batches, server.queues.into_iter().map(|queue| queue.recorder.into_waits()).collect()))
}

/// What was hardly seen may still come about three times in a run, and lose a cycle's customers or a batch each time.
fn loss(model: &Model, batches: &[BatchRecord], index: usize, cycles: u64) -> Option<Estimate> {
    let station = &model.stations[index];
    let fates = batches.iter().map(|batch| &batch.tallies[index]);
    let fates = fates.map(|tally| (tally.lost as f64, (tally.lost + tally.served) as f64));
    let customers: f64 = fates.clone().map(|(_, all)| all).sum();
    let mut loss = Estimate::ratio(fates.clone());
    if station.drop.is_some() && fates.filter(|&(lost, _)| lost > 0.0).count() < estimate::BATCHES / 2 {
        let batch: f64 = station.batch.as_ref().map_or(1.0, BatchSize::seen_size);
        loss.high += 3.0 * (batch / customers).max((cycles as f64).recip());
    }
    (customers > 0.0).then_some(Estimate { high: loss.high.min(1.0), ..loss })
}

fn summarise(
    batches: &[BatchRecord],
    index: usize,
    waits: &Histogram,
    order: usize,
    time_scale: f64,
) -> SimulatedStation {
    let tallies = || batches.iter().map(|batch| &batch.tallies[index]);
    let over_time = |amount: &dyn Fn(&Tally) -> f64| {
        Estimate::ratio(batches.iter().map(|batch| (amount(&batch.tallies[index]), batch.duration)))
    };
    let per_customer = |amount: fn(&Tally) -> f64| {
        (order > 0 && tallies().any(|tally| tally.served > 0))
            .then(|| Estimate::ratio(tallies().map(|tally| (amount(tally), tally.served as f64))))
    };
    let moments =
        |count: usize| (0..order).map(|power| over_time(&|tally| tally.power_integrals[count][power])).collect();
    let percentile = |place: usize| {
        Estimate::around(waits.percentile(PERCENTILES[place]), tallies().map(|tally| tally.percentiles[place]))
    };
    let time_moments = |time: usize| {
        let moment = |power: usize| {
            let scaled = Estimate::ratio(tallies().map(|tally| (tally.time_powers[power][time], tally.served as f64)));
            let moment: Estimate = scaled.times(time_scale.powi(power as i32 + 1));
            moment.high.is_normal().then_some(moment)
        };
        (0..order).map_while(moment).collect()
    };
    SimulatedStation {
        wait: time_moments(0),
        sojourn: time_moments(1),
        load: over_time(&Tally::offered_work),
        throughput: over_time(&|tally| tally.served as f64),
        loss: None,
        mean_wait: per_customer(|tally| tally.wait_time),
        mean_sojourn: per_customer(|tally| tally.wait_time + tally.service_time),
        wait_percentiles: (0..PERCENTILES.len())
            .filter(|_| tallies().all(|tally| tally.served > 0))
            .map(percentile)
            .collect(),
        orbit: moments(0),
        waiting: moments(1),
        total: moments(2),
        distributions: Vec::new(),
    }
}
