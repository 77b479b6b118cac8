//! The estimates of one station, and of the cycle.

use super::estimate::{UNSEEN_EVENTS, is_common};
use super::histogram::Histogram;
use super::record::{ByCount, ByTime, Tally, sojourn_offset};
use super::run::Run;
use super::unseen::UnseenWaits;
use super::{Estimate, PERCENTILES, SimulatedStation, SimulationOptions, tails};
use crate::{BatchSize, Model};

/// With constant times, the rounding of the sum over the batches is all the error of a cycle.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

pub(super) fn mean_cycle(model: &Model, run: &Run) -> Estimate {
    let cycles = run.batches.iter().map(|batch| (batch.duration, batch.cycles as f64));
    let cycle: Estimate = Estimate::ratio(cycles).widened(ROUNDING);
    if model.itinerary.has_no_idle_time() {
        // The run counts only the cycles with work, and there are infinitely many others.
        return cycle.times(0.0);
    }
    if is_common(run.batches.iter().map(|batch| batch.cycles > 0)) {
        return cycle;
    }
    let duration: f64 = run.duration();
    let ended = run.batches.iter().map(|batch| batch.cycles).sum::<u64>() as f64;
    // So few ends are like a Poisson count, whose mean may be two standard deviations higher.
    let low: f64 = duration / (ended + 2.0 * ended.sqrt() + UNSEEN_EVENTS);
    Estimate { estimate: duration / ended.max(1.0), low, high: f64::INFINITY }
}

fn over_time(run: &Run, index: usize, amount: impl Fn(&Tally) -> f64) -> Estimate {
    Estimate::ratio(run.batches.iter().map(|batch| (amount(&batch.tallies[index]), batch.duration)))
}

/// The estimates that hold even while a queue grows.
pub(super) fn flows(model: &Model, run: &Run, index: usize) -> SimulatedStation {
    SimulatedStation {
        load: over_time(run, index, Tally::offered_work),
        throughput: throughput(model, run, index),
        loss: loss(model, run, index),
        mean_wait: None,
        mean_sojourn: None,
        wait_percentiles: Vec::new(),
        wait: Vec::new(),
        sojourn: Vec::new(),
        orbit: Vec::new(),
        waiting: Vec::new(),
        total: Vec::new(),
        distributions: Vec::new(),
    }
}

/// A service that was hardly seen may still come, for a batch each time.
fn throughput(model: &Model, run: &Run, index: usize) -> Estimate {
    let mut throughput: Estimate = over_time(run, index, |tally| tally.served as f64);
    let is_rare: bool = !is_common(run.tallies(index).map(|tally| tally.served > 0));
    if is_rare && model.rates[index].arrival_rate > 0.0 && run.duration() > 0.0 {
        let batch: f64 = model.stations[index].batch.as_ref().map_or(1.0, BatchSize::seen_size);
        throughput.high += UNSEEN_EVENTS * batch / run.duration();
    }
    throughput
}

/// A loss that was hardly seen may still come, and take a cycle's customers or a batch each time.
fn loss(model: &Model, run: &Run, index: usize) -> Option<Estimate> {
    let station = &model.stations[index];
    let fates = run.tallies(index).map(|tally| (tally.lost as f64, tally.arrived as f64));
    let customers: f64 = fates.clone().map(|(_, all)| all).sum();
    let mut loss = Estimate::ratio(fates.clone());
    if station.can_lose() && !is_common(fates.map(|(lost, _)| lost > 0.0)) {
        let batch: f64 = station.batch.as_ref().map_or(1.0, BatchSize::seen_size);
        loss.high += UNSEEN_EVENTS * (batch / customers).max(run.trials().recip());
    }
    let [estimate, low, high] = [loss.estimate, loss.low, loss.high].map(|share| share.min(1.0));
    (customers > 0.0).then_some(Estimate { estimate, low, high })
}

pub(super) fn figures(
    model: &Model,
    options: &SimulationOptions,
    run: &Run,
    index: usize,
    order: usize,
    unseen: &UnseenWaits,
) -> SimulatedStation {
    let tallies = || run.tallies(index);
    let per_customer = |amount: fn(&Tally) -> f64| {
        (order > 0 && tallies().any(|tally| tally.served > 0))
            .then(|| Estimate::ratio(tallies().map(|tally| (amount(tally), tally.served as f64))))
    };
    // A count in a finite buffer has every moment.
    let count_order: usize = if model.stations[index].restrictions.capacity.is_some() { options.order } else { order };
    let moments = |count: fn(ByCount<f64>) -> f64| {
        let moment = |power: usize| over_time(run, index, |tally| count(tally.power_integrals[power - 1]));
        (1..=count_order).map(|power| moment(power).raised(unseen.in_count(power))).collect()
    };
    let waits: &Histogram = &run.waits[index];
    let masses: Vec<f64> = waits.masses();
    let percentile = |place: usize| {
        let of_batches = tallies().map(|tally| tally.percentiles[place]);
        waits.widened_at_atoms(Estimate::around(waits.percentile(PERCENTILES[place]), of_batches), &masses)
    };
    let time_moments = |time: fn(ByTime) -> f64, room: fn(&UnseenWaits, usize) -> f64| {
        let moment = |power: usize| {
            let scaled = Estimate::ratio(tallies().map(|tally| (time(tally.time_powers[power]), tally.served as f64)));
            let moment: Estimate = scaled.times(run.time_scale.powi(power as i32 + 1));
            let is_zero: bool = scaled.high == 0.0 && tallies().any(|tally| tally.served > 0);
            (moment.high.is_normal() || is_zero).then(|| moment.raised(room(unseen, power + 1)))
        };
        (0..order).map_while(moment).collect()
    };
    let has_percentiles: bool = tallies().all(|tally| tally.served > 0);
    SimulatedStation {
        wait: time_moments(|time| time.wait, UnseenWaits::in_wait),
        sojourn: time_moments(|time| time.sojourn, UnseenWaits::in_sojourn),
        mean_wait: per_customer(|tally| tally.wait_time).map(|mean| mean.raised(unseen.in_wait(1))),
        mean_sojourn: per_customer(|tally| tally.wait_time + tally.service_time)
            .map(|mean| mean.raised(unseen.in_wait(1))),
        wait_percentiles: if has_percentiles { (0..PERCENTILES.len()).map(percentile).collect() } else { Vec::new() },
        orbit: moments(|count| count.orbit),
        waiting: moments(|count| count.waiting),
        total: moments(|count| count.total),
        distributions: tails::distributions(tallies(), waits, sojourn_offset(model, index), options, run.trials()),
        ..flows(model, run, index)
    }
}
