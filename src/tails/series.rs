//! The moments of what was asked for, which one route fits and both check their figures against.

use super::bounds::Bounds;
use super::options::DistributionOptions;
use crate::arithmetic::{
    Arithmetic, Extended, Field, Long, LongFloats, Rationals, Real, Scalar, WIDE_BITS, Wide, WideFloats,
};
use crate::engine::Observed;
use crate::error::{Error, Result};
use crate::model::CheckedStation;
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

/// Generating functions of numbers of batches, as series in z − 1 from the constant term on.
pub(super) struct InBatches {
    pub orbit: Vec<Wide>,
    pub waiting: Vec<Wide>,
    /// Those waiting when a batch's service starts, times the share of the batches that are served.
    pub starts: Vec<Wide>,
    /// Those that arrive during one customer's service.
    pub service: Vec<Wide>,
}

impl<'a> Series<'a> {
    /// In `f64` if that `is_tried` and serves, and otherwise in two words.
    pub fn new(model: &'a Model, of: Observable, request: &Options, is_tried: bool) -> Result<Self> {
        let task = Task::new(
            &model.itinerary,
            request,
            Wanted { orbit_and_waiting: true, batch_series: of.is_count(), ..Wanted::default() },
        )?;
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
            Observable::Total | Observable::Waiting | Observable::Orbit | Observable::Wait => 0.0,
        }
    }

    /// E[C(M, k)] of a count, or E[Xᵏ] / k! of a time less its offset, from k = 1. Of the customers whose batch does not wait, it leaves out
    /// the share 1 − `rest` of all.
    pub fn terms(&self, index: usize, rest: f64) -> Vec<Wide> {
        let of_count = |all: &[Wide]| all[index * self.order..][..self.order].to_vec();
        match self.of {
            Observable::Total => of_count(&self.observed.total),
            Observable::Waiting => of_count(&self.observed.waiting),
            Observable::Orbit => of_count(&self.observed.orbit),
            Observable::Wait => self.wait_terms(index, rest),
            Observable::Sojourn => self.sojourn_terms(index, rest),
        }
    }

    /// The wait of the batch, and then the services ahead in it.
    fn wait_terms(&self, index: usize, rest: f64) -> Vec<Wide> {
        let station: &CheckedStation = &self.model.stations[index];
        let terms: Vec<Wide> = self.batch_wait_terms(index);
        let Some(size) = &station.batch else { return terms };
        let services = size.services(&LongFloats::new(2 * WIDE_BITS), &series_of(&station.service, self.order + 1));
        plus_time(rest, &terms, &services.ahead)
    }

    fn sojourn_terms(&self, index: usize, rest: f64) -> Vec<Wide> {
        let service: &Distribution = &self.model.stations[index].service;
        let terms: Vec<Wide> = self.wait_terms(index, rest);
        if service.is_random() {
            plus_time(rest, &terms, &series_of(service.without_shift(), self.order))
        } else {
            terms
        }
    }

    /// The counts in batches at a station that has them.
    pub fn in_batches(&self, index: usize) -> InBatches {
        let station: &CheckedStation = &self.model.stations[index];
        let long = LongFloats::new(2 * WIDE_BITS);
        let rate: Long = long.parameter(&station.arrival_rate);
        let per_unit: Wide = AR.mul(&WideFloats::narrow(&rate), &self.unit);
        let in_z = |all: &[Wide]| -> Vec<Wide> {
            let terms = all[index * (self.order + 1)..][..=self.order].iter().enumerate();
            terms.map(|(power, term)| AR.mul(term, &AR.power(&per_unit, power))).collect()
        };
        let batches = &self.observed.batches;
        let arrivals: Long = long.mul(&rate, &station.service.long_mean(2 * WIDE_BITS));
        let (service, _) =
            station.service.moment_series_in(&long, &arrivals, self.order).expect("floats hold any moment");
        InBatches {
            orbit: in_z(&batches.orbit),
            waiting: in_z(&batches.waiting),
            starts: in_z(&batches.starts),
            service: service.iter().map(WideFloats::narrow).collect(),
        }
    }

    fn batch_wait_terms(&self, index: usize) -> Vec<Wide> {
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

/// E[Xⁿ] / n! from n = 0 to `degree`.
fn series_of(time: &Distribution, degree: usize) -> Vec<Long> {
    let long = LongFloats::new(2 * WIDE_BITS);
    time.moment_series_in(&long, &time.long_mean(2 * WIDE_BITS), degree).expect("floats hold any moment").0
}

/// The terms of a time with the constant term `mass` and then `terms`, plus an independent time that has the `series`.
fn plus_time(mass: f64, terms: &[Wide], series: &[Long]) -> Vec<Wide> {
    let own: Vec<Wide> = series.iter().map(WideFloats::narrow).collect();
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
