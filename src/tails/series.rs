//! The moments of what was asked for, which one route fits and both check their figures against.

use super::bounds::Bounds;
use super::options::DistributionOptions;
use crate::arithmetic::{
    Arithmetic, Extended, Field, LongFloats, Rationals, Real, Scalar, WIDE_BITS, Wide, WideFloats,
};
use crate::engine::Observed;
use crate::error::{Error, Result};
use crate::request::{Task, Wanted};
use crate::solve::observe_briefly;
use crate::{Distribution, Model, Observable, Options};

const AR: WideFloats = WideFloats;
/// The orders that are tried for the checks of the transform route.
const CHECKING_ORDERS: [usize; 3] = [4, 2, 1];

/// The moments up to one order, at every station.
pub(super) struct Series<'a> {
    model: &'a Model,
    of: Observable,
    pub order: usize,
    observed: Observed<Wide>,
    unit: Wide,
}

impl<'a> Series<'a> {
    /// In `f64` if that `is_tried` and serves, and otherwise in two words.
    pub fn new(model: &'a Model, of: Observable, request: &Options, is_tried: bool) -> Result<Self> {
        let task = Task::new(&model.itinerary, request, Wanted { orbit_and_waiting: true, ..Wanted::default() })?;
        task.check_model(model)?;
        let (observed, unit) = observe_briefly(model, &task, is_tried)?.ok_or_else(|| {
            Error::Computation("the moments are beyond the precision that a distribution is found in".to_owned())
        })?;
        Ok(Self { model, of, order: request.order, observed, unit })
    }

    /// What to solve for `order`. The mean wait comes with the counts, which cost less.
    pub fn request(options: &DistributionOptions, order: usize, max_work: f64) -> Options {
        options.resources.clone().order(order).waits(!options.of.is_count() && order > 1).max_work(max_work)
    }

    /// A few moments, if any are finite and within `max_work`.
    pub fn for_checks(model: &'a Model, options: &DistributionOptions, max_work: f64) -> Option<Self> {
        let mut orders: Vec<usize> = CHECKING_ORDERS.map(|order| order.min(model.highest_order())).into();
        orders.dedup();
        orders.into_iter().find_map(|order| {
            let request =
                Options { progress: options.resources.progress.muted(), ..Self::request(options, order, max_work) };
            Self::new(model, options.of, &request, true).ok()
        })
    }

    /// The relative error of the terms.
    pub fn error(&self) -> f64 {
        WideFloats::to_double(&self.observed.error, 0)
    }

    /// The constant that is left out of the terms of a sojourn time. Approximants could not follow its kink.
    pub fn offset(&self, index: usize) -> f64 {
        let service: &Distribution = &self.model.stations[index].service;
        match self.of {
            Observable::Sojourn if service.is_random() => Rationals.approximate(&service.shift()),
            Observable::Sojourn => service.mean(),
            _ => 0.0,
        }
    }

    /// E[C(M, k)] of a count, or E[Xᵏ] / k! of a time less its offset, from k = 1. Of the customers who do not wait, it leaves out
    /// the share 1 − `rest` of all.
    pub fn terms(&self, index: usize, rest: f64) -> Vec<Wide> {
        let of_count = |all: &[Wide]| all[index * self.order..][..self.order].to_vec();
        let service: &Distribution = &self.model.stations[index].service;
        match self.of {
            Observable::Total => of_count(&self.observed.total),
            Observable::Waiting => of_count(&self.observed.waiting),
            Observable::Orbit => of_count(&self.observed.orbit),
            Observable::Sojourn if service.is_random() => {
                plus_time(rest, &self.wait_terms(index), service.without_shift())
            }
            Observable::Wait | Observable::Sojourn => self.wait_terms(index),
        }
    }

    fn wait_terms(&self, index: usize) -> Vec<Wide> {
        if self.order == 1 {
            return vec![AR.mul(&self.observed.mean_wait[index], &self.unit)];
        }
        let terms: &[Wide] = &self.observed.wait[index * (self.order + 1)..];
        (1..=self.order).map(|k| AR.mul(&terms[k], &AR.power(&self.unit, k))).collect()
    }

    pub fn bounds(&self, index: usize) -> Bounds {
        let is_count: bool = self.of.is_count();
        Bounds::new(raw_moments(&self.terms(index, 1.0), is_count), self.error(), is_count, self.offset(index))
    }
}

/// The terms of a time with the constant term `mass` and then `terms`, plus an independent `time`.
fn plus_time(mass: f64, terms: &[Wide], time: &Distribution) -> Vec<Wide> {
    let long = LongFloats::new(2 * WIDE_BITS);
    let (own, _) =
        time.moment_series_in(&long, &time.long_mean(2 * WIDE_BITS), terms.len()).expect("floats hold any moment");
    let own: Vec<Wide> = own.iter().map(WideFloats::narrow).collect();
    (1..=terms.len())
        .map(|n| (1..=n).fold(AR.mul(&AR.float(mass), &own[n]), |sum, k| AR.mul_add(&terms[k - 1], &own[n - k], &sum)))
        .collect()
}

/// E[Xⁿ] from n = 0: Σₖ k!·S(n, k) times the binomial moments, or n! times a time's series.
fn raw_moments(terms: &[Wide], is_count: bool) -> Vec<Wide> {
    let mut surjections: Vec<Wide> = vec![AR.one()];
    let mut moments: Vec<Wide> = vec![AR.one()];
    for n in 1..=terms.len() {
        surjections.push(AR.zero());
        for k in (1..=n).rev() {
            surjections[k] = AR.mul(&AR.count(k), &AR.add(&surjections[k], &surjections[k - 1]));
        }
        surjections[0] = AR.zero();
        let first: usize = if is_count { 1 } else { n };
        moments.push((first..=n).fold(AR.zero(), |sum, k| AR.mul_add(&surjections[k], &terms[k - 1], &sum)));
    }
    moments
}
