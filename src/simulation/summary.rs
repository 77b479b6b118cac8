//! From the batches of a run to its estimates and warnings.

use super::estimate::{BATCHES, BATCHES_PER_STREAM, STREAMS};
use super::record::{Tally, sojourn_offset};
use super::run::{BatchRecord, Run};
use super::{
    Estimate, PERCENTILES, SimulatedStation, Simulation, SimulationOptions, SimulationWarning, adequacy, tails,
};
use crate::model::Rates;
use crate::model::times::Shape;
use crate::solve::finite_order;
use crate::{BatchSize, Model, Observable, Options, Precision, StationLabel};

/// The work of the solve that tells which moments are finite at a load above 1: about a second.
const FINITENESS_WORK: f64 = 3e9;

/// Which moments a model has, which no run can tell.
pub(super) struct Finiteness {
    /// As far as it matters for the order that was asked for.
    pub highest_order: usize,
    /// What makes the others infinite.
    pub cause: &'static str,
    is_known: bool,
}

impl Finiteness {
    pub fn of(model: &Model, options: &SimulationOptions) -> Self {
        let brief: Options = options.resources.clone().max_work(FINITENESS_WORK.min(options.resources.max_work));
        let wanted: usize = 2 * options.order + 1;
        let found: Option<usize> = finite_order(model, wanted, &brief);
        let of_times: usize = model.highest_order();
        if let Some(order) = found.filter(|&order| order < wanted.min(of_times)) {
            return Self { highest_order: order, cause: "the load above 1", is_known: true };
        }
        // A long time delays a bounded number of customers in a finite buffer, which spares the waits one moment.
        let are_bounded: bool = model.stations.iter().all(|station| station.restrictions.capacity.is_some());
        Self { highest_order: of_times + usize::from(are_bounded), cause: "a Pareto tail", is_known: found.is_some() }
    }
}

/// A simulation with its batches, from which further figures can be drawn.
pub(crate) struct Summary {
    pub simulation: Simulation,
    run: Run,
}

impl Summary {
    pub(super) fn new(model: &Model, options: &SimulationOptions, finiteness: &Finiteness, run: Run) -> Self {
        let Finiteness { highest_order, cause, is_known } = *finiteness;
        let order: usize = options.order.min(highest_order);
        let indices = 0..model.station_count();
        let is_growing: Vec<bool> = indices.clone().map(|index| adequacy::is_growing(model, &run, index)).collect();
        let station = |index: usize| match is_growing[index] {
            true => flows(model, &run, index),
            false => figures(model, options, &run, index, order),
        };
        let stations: Vec<SimulatedStation> = indices.clone().map(station).collect();
        let labels = |test: &dyn Fn(usize) -> bool| -> Option<Vec<StationLabel>> {
            let labels = Vec::from_iter(indices.clone().filter(|&index| test(index)).map(|index| model.label(index)));
            (!labels.is_empty()).then_some(labels)
        };
        let shortness: Option<SimulationWarning> = adequacy::check(model, &run, order);
        let cycles_needed: Option<u64> = match shortness {
            Some(SimulationWarning::ShortBatches { cycles_needed, .. }) => Some(cycles_needed),
            _ => None,
        };
        // A moment of order k has a variance only if that of order 2k is finite; at the edge it converges slowly.
        let mut from_order: Option<usize> = (highest_order <= 2 * order).then(|| highest_order.div_ceil(2));
        let mut interarrivals = model.stations.iter().filter_map(|station| station.interarrival.as_ref());
        if interarrivals.any(|time| matches!(time.shape.unshifted(), Shape::Pareto { moments: ..=1, .. })) {
            from_order = Some(0);
        }
        let is_rare = |index: usize| stations[index].distributions.iter().any(|found| found.is_too_rare);
        let warnings = [
            labels(&|index| is_growing[index]).map(|stations| SimulationWarning::GrowingQueue { stations }),
            shortness,
            labels(&is_rare).map(|stations| SimulationWarning::RareTails { stations }),
            (order < options.order).then_some(SimulationWarning::InfiniteMoments { order, cause }),
            from_order.map(|from_order| SimulationWarning::HeavyTail { from_order, cause }),
            (!is_known).then_some(SimulationWarning::MayBeInfinite),
        ];
        let of_model = model.warnings(Precision::Float).into_iter().map(SimulationWarning::Model);
        let offered = |batch: &BatchRecord| (batch.tallies.iter().map(Tally::offered_work).sum(), batch.duration);
        let simulation = Simulation {
            order,
            cycles: run.cycles(),
            warm_up_cycles: run.batch_cycles * STREAMS as u64,
            customers: run.batches.iter().flat_map(|batch| &batch.tallies).map(|tally| tally.served).sum(),
            load: Estimate::ratio(run.batches.iter().map(offered)),
            mean_cycle: mean_cycle(model, &run),
            cycles_needed,
            has_heavy_tail: from_order.is_some(),
            seed: options.seed,
            warnings: of_model.chain(warnings.into_iter().flatten()).collect(),
            stations,
        };
        Self { simulation, run }
    }

    pub fn has_growing_queue(&self) -> bool {
        self.simulation.warnings.iter().any(|warning| matches!(warning, SimulationWarning::GrowingQueue { .. }))
    }

    /// The widest interval of a mean wait, as a share of its estimate. It is infinite while some station has seen nobody yet.
    pub fn precision(&self, model: &Model) -> f64 {
        let share = |(station, rates): (&SimulatedStation, &Rates<f64>)| match station.mean_wait {
            Some(wait) if wait.estimate > 0.0 => wait.high / wait.estimate - 1.0,
            None if station.loss.is_none() && rates.arrival_rate > 0.0 => f64::INFINITY,
            _ => 0.0,
        };
        self.simulation.stations.iter().zip(&model.rates).map(share).fold(0.0, f64::max)
    }

    /// A `figure` of the first `order` raw moments of the total or the wait at the station of `index`, if those were estimated.
    pub fn of_moments(
        &self,
        index: usize,
        of: Observable,
        order: usize,
        figure: fn(&[f64]) -> f64,
    ) -> Option<Estimate> {
        let station: &SimulatedStation = &self.simulation.stations[index];
        if order > if of.is_count() { station.total.len() } else { station.wait.len() } {
            return None;
        }
        let scale: f64 = if of.is_count() { 1.0 } else { self.run.time_scale };
        let amounts = |batch: &BatchRecord| -> Vec<f64> {
            let tally: &Tally = &batch.tallies[index];
            match of.is_count() {
                true => [&[batch.duration], &tally.power_integrals[2][..order]].concat(),
                false => [tally.served as f64]
                    .into_iter()
                    .chain(tally.time_powers[..order].iter().map(|own| own[0]))
                    .collect(),
            }
        };
        let of_sums =
            |sums: &[f64]| figure(&Vec::from_iter((1..).zip(&sums[1..]).map(|(k, sum)| sum / sums[0] * scale.powi(k))));
        Estimate::of_sums(&Vec::from_iter(self.run.batches.iter().map(amounts)), of_sums)
    }

    /// The sum of the mean waits by the stations' weights, if each that counts was estimated.
    pub fn cost(&self, model: &Model) -> Option<Estimate> {
        let counted: Vec<usize> = (0..model.station_count()).filter(|&index| model.rates[index].weight > 0.0).collect();
        if counted.iter().any(|&index| self.simulation.stations[index].mean_wait.is_none()) {
            return None;
        }
        let amounts = |batch: &BatchRecord| -> Vec<f64> {
            let weighted = |&index: &usize| {
                let tally: &Tally = &batch.tallies[index];
                [model.rates[index].weight * tally.wait_time, tally.served as f64]
            };
            counted.iter().flat_map(weighted).collect()
        };
        let of_sums = |sums: &[f64]| sums.as_chunks().0.iter().map(|[waited, served]| waited / served).sum();
        Estimate::of_sums(&Vec::from_iter(self.run.batches.iter().map(amounts)), of_sums).map(Estimate::nonnegative)
    }
}

fn mean_cycle(model: &Model, run: &Run) -> Estimate {
    // With constant phases the clock's rounding is all the error there is.
    let clock_error =
        f64::EPSILON * (run.batch_cycles as usize * (BATCHES_PER_STREAM + 1) * model.visits().len()) as f64;
    let cycle =
        Estimate::ratio(run.batches.iter().map(|batch| (batch.duration, batch.cycles as f64))).widened(clock_error);
    if model.itinerary.is_instant() {
        // The run counts only the cycles with work, and there are infinitely many others.
        return cycle.times(0.0);
    }
    if run.batches.iter().filter(|batch| batch.cycles > 0).count() >= BATCHES / 2 {
        return cycle;
    }
    let duration: f64 = run.batches.iter().map(|batch| batch.duration).sum();
    let ended = run.batches.iter().map(|batch| batch.cycles).sum::<u64>() as f64;
    // As for a loss that is hardly seen.
    let low: f64 = duration / (ended + 2.0 * ended.sqrt() + 3.0);
    Estimate { estimate: duration / ended.max(1.0), low, high: f64::INFINITY }
}

fn over_time(run: &Run, index: usize, amount: impl Fn(&Tally) -> f64) -> Estimate {
    Estimate::ratio(run.batches.iter().map(|batch| (amount(&batch.tallies[index]), batch.duration)))
}

/// The estimates that hold even while a queue grows.
fn flows(model: &Model, run: &Run, index: usize) -> SimulatedStation {
    SimulatedStation {
        load: over_time(run, index, Tally::offered_work),
        throughput: over_time(run, index, |tally| tally.served as f64),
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

/// What was hardly seen may still come about three times in a run, and lose a cycle's customers or a batch each time.
fn loss(model: &Model, run: &Run, index: usize) -> Option<Estimate> {
    let station = &model.stations[index];
    let fates = run.tallies(index).map(|tally| (tally.lost as f64, tally.arrived as f64));
    let customers: f64 = fates.clone().map(|(_, all)| all).sum();
    let mut loss = Estimate::ratio(fates.clone());
    if station.can_lose() && fates.filter(|&(lost, _)| lost > 0.0).count() < BATCHES / 2 {
        let batch: f64 = station.batch.as_ref().map_or(1.0, BatchSize::seen_size);
        loss.high += 3.0 * (batch / customers).max((run.cycles() as f64).recip());
    }
    let [estimate, low, high] = [loss.estimate, loss.low, loss.high].map(|share| share.min(1.0));
    (customers > 0.0).then_some(Estimate { estimate, low, high })
}

fn figures(model: &Model, options: &SimulationOptions, run: &Run, index: usize, order: usize) -> SimulatedStation {
    let tallies = || run.tallies(index);
    let per_customer = |amount: fn(&Tally) -> f64| {
        (order > 0 && tallies().any(|tally| tally.served > 0))
            .then(|| Estimate::ratio(tallies().map(|tally| (amount(tally), tally.served as f64))))
    };
    // A count in a finite buffer has every moment.
    let count_order: usize = if model.stations[index].restrictions.capacity.is_some() { options.order } else { order };
    let moments = |count: usize| {
        (0..count_order).map(|power| over_time(run, index, |tally| tally.power_integrals[count][power])).collect()
    };
    let percentile = |place: usize| {
        Estimate::around(
            run.waits[index].percentile(PERCENTILES[place]),
            tallies().map(|tally| tally.percentiles[place]),
        )
    };
    let time_moments = |time: usize| {
        let moment = |power: usize| {
            let scaled = Estimate::ratio(tallies().map(|tally| (tally.time_powers[power][time], tally.served as f64)));
            let moment: Estimate = scaled.times(run.time_scale.powi(power as i32 + 1));
            let is_zero: bool = scaled.high == 0.0 && tallies().any(|tally| tally.served > 0);
            (moment.high.is_normal() || is_zero).then_some(moment)
        };
        (0..order).map_while(moment).collect()
    };
    let has_percentiles: bool = tallies().all(|tally| tally.served > 0);
    SimulatedStation {
        wait: time_moments(0),
        sojourn: time_moments(1),
        mean_wait: per_customer(|tally| tally.wait_time),
        mean_sojourn: per_customer(|tally| tally.wait_time + tally.service_time),
        wait_percentiles: if has_percentiles { (0..PERCENTILES.len()).map(percentile).collect() } else { Vec::new() },
        orbit: moments(0),
        waiting: moments(1),
        total: moments(2),
        distributions: tails::distributions(
            tallies(),
            &run.waits[index],
            sojourn_offset(model, index),
            options,
            run.cycles(),
        ),
        ..flows(model, run, index)
    }
}
