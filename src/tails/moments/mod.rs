//! The moment route: ever more moments, until the approximants that they give agree, or more would not help.

mod by_batches;
mod exponentials;
mod fit;
mod pade;

use by_batches::{ByBatches, Count};
use fit::{Fit, Traits};

use super::atoms::{Atoms, WithAtoms};
use super::bounds::Bounds;
use super::cause::Cause;
use super::curve::{Curve, Empty};
use super::lists::add_lists;
use super::options::{DistributionOptions, TailRoute};
use super::reader::Reader;
use super::reading::Reading;
use super::series::Series;
use super::transform::{self, Ripples};
use crate::arithmetic::{Extended, WIDE_BITS, Wide, WideFloats};
use crate::error::{Error, Result};
use crate::request::{cost, takes};
use crate::solve::finite_order;
use crate::{Model, Options, threads};

/// The orders that are tried. Each gives the approximants of all lower ones too.
const ORDERS: [usize; 13] = [1, 2, 4, 6, 8, 10, 12, 16, 20, 26, 34, 44, 56];
/// The first to try, if it is within [`BRIEF_WORK`].
const FIRST_ORDER: usize = 12;
/// About a second. An order that takes more is tried only if it promises to meet the aim.
const BRIEF_WORK: f64 = 3e9;
/// The share of the work limit that all higher orders together may take. Each costs about thrice the last, so one may take half of it.
const RAISING_SHARE: f64 = 0.02;
/// Above this order the rounding of `f64` hides what the moments would add.
const LAST_IN_F64: usize = 20;
/// The work up to which two words are used for lower orders too.
const CHEAP_WORK: f64 = 1e8;
/// A higher order replaces a lower one unless its shortfall is this many times as large, as when heavy tails exhaust the precision.
const CLEARLY_WORSE: f64 = 1.2;
/// An order is promising if this many gains like the last one would meet the aim, or if the errors are within about
/// twice the aim, as the gains come unevenly.
const GAINS_AHEAD: f64 = 2.0;
const NEARLY_THERE: f64 = 0.7;

/// One station's best figures so far, with the curve that gave them.
struct Fitted {
    curve: Box<dyn Curve + Send>,
    bounds: Bounds,
    reading: Reading,
    /// By how much the last order lessened the shortfall.
    gain: f64,
}

/// What is asked, and of which stations.
struct Job<'a> {
    model: &'a Model,
    options: &'a DistributionOptions,
    indices: &'a [usize],
    /// One for each of them, as is the next.
    atoms: Vec<Atoms>,
    ripples: Vec<Ripples>,
}

/// The distributions at the stations of `indices`.
pub(super) fn distributions(model: &Model, options: &DistributionOptions, indices: &[usize]) -> Result<Vec<Reading>> {
    let atoms = indices.iter().map(|&index| Atoms::of(model, index, options.of)).collect::<Result<_>>()?;
    takes::moments::obstacle(model).map_or(Ok(()), Err)?;
    let job = Job { model, options, indices, atoms, ripples: transform::ripples(model, options.of, indices) };
    let (stations, end): (Vec<Fitted>, Cause) = match options.order {
        Some(order) => (job.fit(order, options.resources.max_work)?, Cause::ChosenOrder),
        None => job.fit_until_accurate()?,
    };
    let finish = |Fitted { mut curve, bounds, mut reading, .. }: Fitted| {
        add_lists(
            &mut Reader { curve: &mut *curve, bounds: &bounds, route: TailRoute::Moments, options },
            &mut reading,
        );
        reading.replace_cause(Cause::SlowMoments, end);
        if end == Cause::FewMoments {
            reading.replace_cause(Cause::HeavyTail, end);
        }
        reading
    };
    Ok(threads::map(stations, finish))
}

impl Job<'_> {
    /// The best fits of the orders that are worth trying, and what stopped those, in case the aim is not met.
    fn fit_until_accurate(&self) -> Result<(Vec<Fitted>, Cause)> {
        let Self { model, options, .. } = *self;
        // A solve that meets an infinite moment stops there, and names the highest order that is finite.
        let highest: usize = finite_order(model, FIRST_ORDER, &options.resources.clone().max_work(self.brief_work()))
            .filter(|&order| order < FIRST_ORDER)
            .unwrap_or(model.highest_order());
        let mut orders: Vec<usize> = ORDERS.map(|order| order.min(highest.max(1))).into();
        orders.dedup();
        let (first, mut stations) = self.first_fit(&orders)?;
        let end: Cause = self.raise(&orders[first + 1..], highest, &mut stations);
        Ok((stations, end))
    }

    /// The fit of the highest of `orders` up to [`FIRST_ORDER`] that is brief, and its place among them.
    fn first_fit(&self, orders: &[usize]) -> Result<(usize, Vec<Fitted>)> {
        let limit: f64 = self.options.resources.max_work;
        for place in (1..orders.partition_point(|&order| order <= FIRST_ORDER)).rev() {
            match self.fit(orders[place], BRIEF_WORK.min(limit)) {
                Err(Error::Limit(_)) => {}
                fitted => return Ok((place, fitted?)),
            }
        }
        Ok((0, self.fit(orders[0], limit)?))
    }

    /// Improves the `stations` by each of `orders` in turn, up to the `highest` finite one. Returns what stopped that, in case the aim is not met.
    fn raise(&self, orders: &[usize], highest: usize, stations: &mut [Fitted]) -> Cause {
        let share: f64 = RAISING_SHARE / 2.0 * self.options.resources.max_work;
        for &order in orders {
            if stations.iter().all(|station| station.reading.is_accurate()) {
                return Cause::SlowMoments;
            }
            // Until the first order there are too few approximants to show a trend.
            let is_promising: bool = order <= FIRST_ORDER || stations.iter().any(Fitted::is_promising);
            let allowed: f64 = if is_promising { share } else { share.min(self.brief_work()) };
            let higher: Vec<Fitted> = match self.fit(order, allowed) {
                Ok(higher) => higher,
                Err(Error::Limit(_)) if allowed == share => return Cause::CostlyMoments,
                Err(Error::InfiniteMoment { highest_order }) => {
                    return self.raise(&[highest_order], highest_order, stations);
                }
                Err(_) => return Cause::SlowMoments,
            };
            stations.iter_mut().zip(higher).for_each(|(station, higher)| station.improve(higher));
            let has_gained: bool = stations.iter().any(|station| station.gain > 0.0);
            if !has_gained && order > LAST_IN_F64 {
                return Cause::SlowMoments;
            }
        }
        if highest < ORDERS[ORDERS.len() - 1] { Cause::FewMoments } else { Cause::SlowMoments }
    }

    /// Whoever raises the work limit is willing to wait that much longer.
    fn brief_work(&self) -> f64 {
        BRIEF_WORK * (self.options.resources.max_work / Options::DEFAULT_MAX_WORK).max(1.0)
    }

    fn fit(&self, order: usize, max_work: f64) -> Result<Vec<Fitted>> {
        let Self { model, options, indices, .. } = *self;
        let request: Options = Series::request(options, order, max_work);
        let is_costly = || cost::of_floats(model.itinerary.size(), order, &request, WIDE_BITS).work > CHEAP_WORK;
        let tries_f64: bool = order <= FIRST_ORDER || order <= LAST_IN_F64 && is_costly();
        let series = Series::new(model, options.of, &request, tries_f64)?;
        let is_heavy: bool = model.may_run_away() || model.times().any(|(.., time)| time.shape.may_be_heavy());
        let read = |(place, &index): (usize, &usize)| {
            let atoms: Atoms = self.atoms[place].clone();
            let terms: Vec<Wide> = series.terms(index, if atoms.hold_all_undelayed { atoms.rest } else { 1.0 });
            let curve: Box<dyn Curve + Send> = if terms.iter().any(|term| WideFloats::exponent(term).is_none()) {
                Box::new(Empty)
            } else {
                let traits = Traits {
                    is_count: options.of.is_count(),
                    is_heavy,
                    mass: atoms.rest,
                    offset: series.offset(index),
                    ripples: self.ripples[place].clone(),
                };
                let fit = Fit::new(&terms, series.error(), traits);
                match by_batches::sizes_at(&model.stations[index]).zip(Count::of(options.of)) {
                    Some((sizes, count)) => {
                        Box::new(ByBatches::new(sizes, count, series.in_batches(index), series.error(), is_heavy, fit))
                    }
                    None => Box::new(fit),
                }
            };
            let mut curve: Box<dyn Curve + Send> = Box::new(WithAtoms { atoms, curve });
            let bounds: Bounds = series.bounds(index);
            let reading: Reading =
                Reader { curve: &mut *curve, bounds: &bounds, route: TailRoute::Moments, options }.read();
            Fitted { curve, bounds, reading: Reading { order: Some(order), ..reading }, gain: 0.0 }
        };
        Ok(threads::map(indices.iter().enumerate(), read))
    }
}

impl Fitted {
    fn is_promising(&self) -> bool {
        !self.reading.is_accurate() && self.reading.shortfall() <= (GAINS_AHEAD * self.gain).max(NEARLY_THERE)
    }

    /// Takes the fit of a `higher` order, unless that is clearly worse.
    fn improve(&mut self, higher: Self) {
        let shortfall: f64 = self.reading.shortfall();
        if higher.reading.shortfall() <= CLEARLY_WORSE * shortfall {
            *self = higher;
        }
        self.gain = shortfall - self.reading.shortfall();
    }
}
