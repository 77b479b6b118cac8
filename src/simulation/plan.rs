//! How long to run.

use super::SimulationOptions;
use super::allowance::WORK_PER_EVENT;
use super::estimate::BATCHES;
use super::system::System;
use crate::Model;
use crate::error::{Error, Remedy, Result};
use crate::limits::MAX_SIMULATED_ORDER;
use crate::request::{check_points, takes};

/// The default run has about this many customers and visits, within the cycles below.
const DEFAULT_EVENTS: f64 = 3e7;
const DEFAULT_CYCLES: std::ops::RangeInclusive<f64> = 3200.0..=1e6;
/// The first run towards a precision has this many.
const PILOT_EVENTS: f64 = 3e5;
/// The events that a model without formulas may take in all, where the default run is too short for it.
const PATIENT_EVENTS: f64 = 3e8;
/// The work of each phase that the draw of a phase-type time goes through.
const WORK_PER_PHASE: f64 = 20.0;
/// The memory of a station's tallies and histograms, over all streams.
const BYTES_PER_STATION: f64 = 1e6;
/// The factor on that if each batch keeps its distributions.
const BYTES_WITH_TAILS: f64 = 5.0;
/// A longer run is this many times the last. Short runs misjudge what is needed, and small steps waste the runs before.
const GROWTH: std::ops::RangeInclusive<f64> = 2.0..=30.0;
/// The estimate of what is needed is itself off by about a quarter.
const MARGIN: f64 = 1.4;

/// The lengths of the runs. Each starts afresh, so the last one is that of a fixed number of cycles.
pub(super) struct Plan {
    /// The cycles in a batch of the next run.
    pub batch_cycles: u64,
    /// The events that may still be simulated; 0 if the length is fixed.
    events_left: f64,
}

impl Plan {
    /// Checks the request.
    pub fn new(system: &System, options: &SimulationOptions) -> Result<Self> {
        let model: &Model = system.model;
        let events: f64 = system.pace.events(model);
        let work_per_event: f64 = WORK_PER_EVENT + WORK_PER_PHASE * system.phases_per_cycle() / events;
        let allowed_events: f64 = options.resources.max_work / work_per_event;
        let first_events: f64 = if options.precision.is_some() { PILOT_EVENTS } else { DEFAULT_EVENTS };
        let mut usual: f64 = (first_events / events).clamp(*DEFAULT_CYCLES.start(), *DEFAULT_CYCLES.end());
        if options.precision.is_some() {
            usual = usual.min(allowed_events / events).max(BATCHES as f64);
        }
        let cycles: u64 = options.cycles.unwrap_or(usual as u64);
        check_resources(model, options, cycles, cycles as f64 * events * work_per_event)?;
        let events_left: f64 = match (options.cycles, options.precision) {
            (None, Some(_)) => allowed_events,
            (None, None) if model.is_simulated_only() => allowed_events.min(PATIENT_EVENTS),
            _ => 0.0,
        };
        Ok(Self { batch_cycles: cycles.div_ceil(BATCHES as u64), events_left })
    }

    /// Lengthens the run by about `factor`, after one of this many `events`. False if no longer one is allowed.
    pub fn lengthen(&mut self, factor: f64, events: f64) -> bool {
        self.events_left -= events;
        let affordable: f64 = self.events_left / events;
        let factor: f64 = (MARGIN * factor).clamp(*GROWTH.start(), *GROWTH.end());
        // A run that leaves too little for another takes all.
        let with_another: f64 = factor + factor * GROWTH.start();
        let factor: f64 = if affordable < with_another { affordable } else { factor };
        if factor <= 1.0 {
            return false;
        }
        self.batch_cycles = (self.batch_cycles as f64 * factor).ceil() as u64;
        true
    }
}

/// Refuses options that suit no model.
pub(crate) fn check_options(options: &SimulationOptions) -> Result<()> {
    let refuse = |reason: &str| Err(Error::Request(reason.to_owned()));
    if !(1..=MAX_SIMULATED_ORDER).contains(&options.order) {
        return refuse(&format!("the order of a simulation must be from 1 to {MAX_SIMULATED_ORDER}"));
    }
    match (options.cycles, options.precision) {
        (Some(0), _) => refuse("a simulation needs at least one cycle"),
        (Some(_), Some(_)) => refuse("give a number of cycles or a precision, not both"),
        (_, Some(share)) if !(share > 0.0 && share < 1.0) => {
            refuse(&format!("the precision is a share between 0 and 1, such as 0.01, not {share}"))
        }
        _ => check_points(&options.tails, &options.levels),
    }
}

/// Refuses a model that no run can serve.
pub(super) fn check_model(model: &Model, options: &SimulationOptions) -> Result<()> {
    takes::simulation::obstacle(model).map_or(Ok(()), Err)?;
    model.check_fits_double("a simulation")?;
    model.check_stable()?;
    if model.itinerary.has_no_idle_time() && model.rates.iter().all(|rates| rates.arrival_rate == 0.0) {
        return Err(Error::Request(
            "there is nothing to simulate: nobody arrives, and a cycle takes no time".to_owned(),
        ));
    }
    check_options(options)
}

fn check_resources(model: &Model, options: &SimulationOptions, cycles: u64, work: f64) -> Result<()> {
    let with_tails: f64 = if options.with_tails().is_empty() { 1.0 } else { BYTES_WITH_TAILS };
    let bytes: f64 = model.station_count() as f64 * BYTES_PER_STATION * with_tails;
    if bytes <= options.resources.max_memory && work <= options.resources.max_work {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "{:.3e} cycles need an estimated {:.3} GB and {work:.3e} operations, against limits of {} GB and {:e}; {}, or {}",
        cycles as f64,
        bytes / 1e9,
        options.resources.max_memory / 1e9,
        options.resources.max_work,
        Remedy::FewerCycles,
        Remedy::HigherLimits
    )))
}
