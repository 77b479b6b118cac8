//! The moment route: ever more moments, until the approximants that they give agree.

mod bound;
mod fit;
mod pade;

use fit::Fit;

use super::curve::{Curve, Empty, Reader};
use super::options::{DistributionOptions, TailRoute};
use super::results::StationDistribution;
use crate::arithmetic::{Arithmetic, Extended, Field, WIDE_BITS, Wide, WideFloats};
use crate::engine::Observed;
use crate::error::{Error, Result};
use crate::request::{Task, Wanted, cost};
use crate::solve::observe_briefly;
use crate::threads;
use crate::{Model, Observable, Options};

/// The orders that are tried. Each gives the approximants of all lower ones too.
const ORDERS: [usize; 12] = [1, 2, 4, 6, 8, 10, 12, 20, 26, 34, 44, 56];
/// The first to try, if it is within [`FIRST_WORK`].
const FIRST_ORDER: usize = 12;
const FIRST_WORK: f64 = 3e9;
/// The share of the work limit that a higher order may take.
const RAISING_SHARE: f64 = 0.02;
/// Above this order the rounding of `f64` hides what the moments would add.
const LAST_IN_F64: usize = 20;
/// The work up to which two words are used for lower orders too.
const CHEAP_WORK: f64 = 1e8;

/// The distributions at the stations of `indices`, and what kept them from being more accurate.
pub(super) fn distributions(
    model: &Model,
    options: &DistributionOptions,
    indices: &[usize],
) -> Result<(Vec<StationDistribution>, &'static str)> {
    let (finite, limit) = (model.highest_order(), options.resources.max_work);
    let mut orders: Vec<usize> = ORDERS.map(|order| order.min(finite)).into();
    orders.dedup();
    let attempt = |order: usize, max_work: f64| read_all(model, options, indices, order, max_work);
    // Down to an order that is cheap, and then up.
    let mut best: Result<Reading> = Err(Error::Limit(String::new()));
    for &order in orders.iter().rev().filter(|&&order| order <= FIRST_ORDER) {
        if matches!(best, Err(Error::Limit(_))) {
            best = attempt(order, if order == 1 { limit } else { FIRST_WORK.min(limit) });
        }
    }
    let mut best: Reading = best?;
    let mut reason: &str = if orders.last() == Some(&finite) {
        "too few moments are finite or given"
    } else {
        "its moments converge slowly, as for a narrow or heavy-tailed one"
    };
    let first: usize = best.order;
    for &order in orders.iter().filter(|&&order| order > first) {
        if best.stations.iter().all(|station| station.found.is_accurate) {
            break;
        }
        match attempt(order, RAISING_SHARE * limit) {
            Ok(reading) => {
                if !best.improve(reading) && order > LAST_IN_F64 {
                    break;
                }
            }
            Err(Error::Limit(_)) => {
                reason = "more moments of this many stations are beyond the limits";
                let mut between = (best.order + 1..order).rev().filter(|order| order % 2 == 0);
                if let Some(reading) = between.find_map(|order| attempt(order, RAISING_SHARE * limit).ok()) {
                    best.improve(reading);
                }
                break;
            }
            Err(_) => break,
        }
    }
    let finish = |Fitted { mut curve, mut found, .. }: Fitted| -> Result<StationDistribution> {
        Reader::new(&mut *curve, TailRoute::Moments, options).add_lists(&mut found).ok_or_else(breakdown)?;
        Ok(found)
    };
    Ok((threads::try_map(best.stations, finish)?, reason))
}

struct Reading {
    order: usize,
    stations: Vec<Fitted>,
}

struct Fitted {
    curve: Box<dyn Curve + Send>,
    found: StationDistribution,
    shortfall: f64,
}

impl Reading {
    /// Takes each station of a `higher` order, unless that is clearly worse, as when heavy tails exhaust the
    /// precision. Returns whether any was taken.
    fn improve(&mut self, higher: Self) -> bool {
        let is_no_worse = |(old, new): &(&mut Fitted, Fitted)| new.shortfall <= 1.2 * old.shortfall;
        self.order = higher.order;
        self.stations.iter_mut().zip(higher.stations).filter(is_no_worse).map(|(old, new)| *old = new).count() > 0
    }
}

fn breakdown() -> Error {
    Error::Computation("the moments are beyond the range or the precision that a distribution is found in".to_owned())
}

fn read_all(
    model: &Model,
    options: &DistributionOptions,
    indices: &[usize],
    order: usize,
    max_work: f64,
) -> Result<Reading> {
    let (is_count, stations) = (options.of.is_count(), model.station_count());
    let request: Options = options.resources.clone().order(order).waits(!is_count).max_work(max_work);
    let task = Task::new(stations, &request, Wanted { orbit_and_waiting: true, ..Wanted::default() })?;
    task.check_model(model)?;
    let tries_f64 = order <= LAST_IN_F64
        && (order <= FIRST_ORDER || cost::of_floats(stations, order, &request, WIDE_BITS).work > CHEAP_WORK);
    let (observed, unit): (Observed<Wide>, Wide) = observe_briefly(model, &task, tries_f64)?.ok_or_else(breakdown)?;
    let read = |&index: &usize| -> Result<Fitted> {
        let series: Vec<Wide> = match options.of {
            Observable::Total => observed.total[index * order..][..order].to_vec(),
            Observable::Waiting => observed.waiting[index * order..][..order].to_vec(),
            Observable::Orbit => observed.orbit[index * order..][..order].to_vec(),
            Observable::Wait => (1..=order)
                .map(|k| WideFloats.mul(&observed.wait[index * (order + 1) + k], &WideFloats.power(&unit, k)))
                .collect(),
        };
        let mut curve: Box<dyn Curve + Send> = match series.iter().all(|term| WideFloats::exponent(term).is_some()) {
            true => Box::new(Fit::new(&series, WideFloats::to_double(&observed.error, 0), is_count)),
            false => Box::new(Empty),
        };
        let mut reader = Reader::new(&mut *curve, TailRoute::Moments, options);
        let (found, shortfall) = (reader.read(index + 1).ok_or_else(breakdown)?, reader.shortfall());
        Ok(Fitted { curve, found: StationDistribution { order: Some(order), ..found }, shortfall })
    };
    Ok(Reading { order, stations: threads::try_map(indices, read)? })
}
