//! From the batches of a run to its estimates and warnings.

use std::iter::once;

use super::adequacy::{Needs, is_growing};
use super::figures::{figures, flows, mean_cycle};
use super::finiteness::Finiteness;
use super::record::Tally;
use super::run::{BatchRecord, Run};
use super::unseen::UnseenWaits;
use super::{Estimate, SimulatedStation, Simulation, SimulationOptions, SimulationWarning};
use crate::{Model, Observable, Precision, StationLabel};

/// A simulation with its batches, from which further figures can be drawn.
pub(crate) struct Summary {
    pub simulation: Simulation,
    run: Run,
    /// One for each station.
    unseen: Vec<UnseenWaits>,
}

impl Summary {
    pub(super) fn new(model: &Model, options: &SimulationOptions, finiteness: &Finiteness, run: Run) -> Self {
        let order: usize = options.order.min(finiteness.highest_order);
        let unseen: Vec<UnseenWaits> = UnseenWaits::at_each_station(model, &run);
        let station = |index: usize| match is_growing(model, &run, index) {
            true => flows(model, &run, index),
            false => figures(model, options, &run, index, order, &unseen[index]),
        };
        let stations: Vec<SimulatedStation> = (0..model.station_count()).map(station).collect();
        let mut warnings = Vec::from_iter(model.warnings(Precision::Float).into_iter().map(SimulationWarning::Model));
        warnings.extend(warnings_of_run(model, options, &run, order, &stations));
        warnings.extend(finiteness.warnings(model, options));
        let cycles_needed: Option<u64> = warnings.iter().find_map(|warning| {
            if let SimulationWarning::ShortBatches { cycles_needed, .. } = warning {
                Some(*cycles_needed)
            } else {
                None
            }
        });
        let offered = |batch: &BatchRecord| (batch.tallies.iter().map(Tally::offered_work).sum(), batch.duration);
        let simulation = Simulation {
            order,
            cycles: run.cycles(),
            warm_up_cycles: run.warm_up_cycles,
            customers: run.batches.iter().flat_map(|batch| &batch.tallies).map(|tally| tally.served).sum(),
            load: Estimate::ratio(run.batches.iter().map(offered)),
            mean_cycle: mean_cycle(model, &run),
            cycles_needed,
            has_heavy_tail: finiteness.first_heavy_order(model, options).is_some(),
            seed: options.seed,
            warnings,
            stations,
        };
        Self { simulation, run, unseen }
    }

    pub fn has_growing_queue(&self) -> bool {
        self.simulation.warnings.iter().any(|warning| matches!(warning, SimulationWarning::GrowingQueue { .. }))
    }

    /// The widest interval of a mean wait, as a share of its estimate. It is infinite while some station
    /// has yet to serve anybody.
    pub fn precision(&self, model: &Model, options: &SimulationOptions) -> f64 {
        let share = |index: usize| match self.simulation.stations[index].mean_wait {
            Some(wait) if wait.estimate > 0.0 => wait.high / wait.estimate - 1.0,
            None if model.rates[index].arrival_rate > 0.0 && !self.run.admits_nobody(index) => f64::INFINITY,
            _ => 0.0,
        };
        (0..model.station_count()).filter(|&index| options.watches(index)).map(share).fold(0.0, f64::max)
    }

    /// A `figure` of the first `order` raw moments `of` a count or a time at the station of `index`, if those were estimated.
    pub fn of_moments(
        &self,
        index: usize,
        of: Observable,
        order: usize,
        figure: fn(&[f64]) -> f64,
    ) -> Option<Estimate> {
        let station: &SimulatedStation = &self.simulation.stations[index];
        if order > station.raw_moments(of).len() {
            return None;
        }
        let scale: f64 = if of.is_count() { 1.0 } else { self.run.time_scale };
        // A batch's sums of each power from 0 up.
        let amounts = |batch: &BatchRecord| -> Vec<f64> {
            let tally: &Tally = &batch.tallies[index];
            let whole: f64 = if of.is_count() { batch.duration } else { tally.served as f64 };
            once(whole).chain((1..=order).map(|power| tally.power_sum(of, power))).collect()
        };
        let batches: Vec<Vec<f64>> = self.run.batches.iter().map(amounts).collect();
        let with_room = |room: &dyn Fn(usize) -> f64| {
            Estimate::of_sums(&batches, |sums| {
                let raw_moment = |power: usize| sums[power] / sums[0] * scale.powi(power as i32) + room(power);
                figure(&Vec::from_iter((1..=order).map(raw_moment)))
            })
        };
        let unseen: &UnseenWaits = &self.unseen[index];
        let seen: Estimate = with_room(&|_| 0.0)?;
        let all: Estimate =
            with_room(&|power| if of.is_count() { unseen.in_count(power) } else { unseen.in_wait(power) })?;
        Some(Estimate { low: seen.low.min(all.low), high: seen.high.max(all.high), ..seen })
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
        let room: f64 = counted.iter().map(|&index| model.rates[index].weight * self.unseen[index].in_wait(1)).sum();
        let cost: Estimate = Estimate::of_sums(&Vec::from_iter(self.run.batches.iter().map(amounts)), of_sums)?;
        Some(cost.nonnegative().raised(room))
    }
}

/// What `run` itself shows to be wrong with the estimates of `stations` up to `order`.
fn warnings_of_run(
    model: &Model,
    options: &SimulationOptions,
    run: &Run,
    order: usize,
    stations: &[SimulatedStation],
) -> Vec<SimulationWarning> {
    let labels_where = |test: &dyn Fn(usize) -> bool| -> Vec<StationLabel> {
        (0..stations.len()).filter(|&index| test(index)).map(|index| model.label(index)).collect()
    };
    let growing: Vec<StationLabel> = labels_where(&|index| is_growing(model, run, index));
    let closed: Vec<StationLabel> = labels_where(&|index| run.admits_nobody(index));
    let rare: Vec<StationLabel> =
        labels_where(&|index| stations[index].distributions.iter().any(|own| own.is_too_rare));
    let mut warnings: Vec<SimulationWarning> = Vec::new();
    if !growing.is_empty() {
        warnings.push(SimulationWarning::GrowingQueue { stations: growing });
    }
    if let Some(offsets) = run.offsets.as_ref().filter(|offsets| offsets.are_permanent) {
        let stations: Vec<StationLabel> =
            labels_where(&|index| options.watches(index) && model.rates[index].arrival_rate > 0.0);
        warnings.extend(
            (!stations.is_empty()).then_some(SimulationWarning::DependsOnStart { stations, offsets: offsets.count }),
        );
    }
    if !closed.is_empty() {
        warnings.push(SimulationWarning::NobodyAdmitted { stations: closed });
    }
    warnings.extend(Needs::new(model, options, run, order).warning(model));
    if !rare.is_empty() {
        warnings.push(SimulationWarning::RareTails { stations: rare });
    }
    warnings
}
