//! The work that arrives, the part of it that is served, and whether the server can keep up.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::CheckedStation;
use super::times::{Chances, Distribution, Shape};
use crate::Number;
use crate::arithmetic::{Arithmetic, DOUBLE, Field, Irrational, Long, LongFloats, Parameter, Rationals, Scalar};
use crate::error::{Error, Result};

/// The precision at which an irrational load is compared with 1, and scaled.
pub(super) const IRRATIONAL_BITS: usize = 1024;
/// The same where a glue's chances are integrals, which would take seconds at that precision.
const INTEGRATED_BITS: usize = 128;
/// Those of them that roundings may reach.
const DOUBTFUL_BITS: usize = 64;
/// The bits that are right of a load in `f64`, whose glue may have been integrated numerically.
const ROUGH_BITS: usize = 20;

/// A load, and how well it is known.
#[derive(Clone, Debug)]
pub(super) struct Load {
    pub value: Parameter,
    /// The bits that are right, unless it is exact.
    bits: Option<usize>,
}

impl Load {
    /// ρ = Σ λᵢE[Xᵢ]E[Bᵢ].
    pub fn offered<'a>(stations: impl IntoIterator<Item = &'a CheckedStation>) -> Self {
        let mut load = BigRational::zero();
        let mut bits: Option<usize> = None;
        for station in stations.into_iter().filter(|station| !station.arrival_rate.exact.is_zero()) {
            let mean: BigRational = station.service.mean_in(&Rationals).unwrap_or_else(|Irrational| {
                bits = Some(IRRATIONAL_BITS - DOUBTFUL_BITS);
                LongFloats::to_rational(&station.service.long_mean(IRRATIONAL_BITS))
            });
            load = Rationals.mul_add(&station.customer_rate_in(&Rationals), &mean, &load);
        }
        Self { value: Parameter::new(load), bits }
    }

    /// Σ ρᵢ(1 − δᵢ), where δᵢ is the chance that a customer in orbit is dropped in the end, over the stations without a
    /// finite buffer. The model is stable if that is
    /// below 1, so near 1 and above it is exact if it is rational.
    pub fn kept(stations: &[CheckedStation]) -> Self {
        let in_f64 = |glue: &Distribution, rate: &f64| glue.rough_chances(*rate).ok_or(Irrational);
        let rough: Option<Self> = kept_in(&DOUBLE, stations, in_f64)
            .ok()
            .and_then(BigRational::from_float)
            .map(|load| Self { value: Parameter::new(load), bits: Some(ROUGH_BITS) });
        if let Some(rough) = &rough
            && rough.is_below_one()
            && stations.iter().all(|station| station.beyond_double().is_none())
        {
            return rough.clone();
        }
        if stations.iter().all(CheckedStation::has_few_phases)
            && let Ok(load) = kept_in(&Rationals, stations, |glue, rate| glue.chances_in(&Rationals, rate))
        {
            return Self { value: Parameter::new(load), bits: None };
        }
        let is_integrated = |station: &CheckedStation| {
            station.drop.is_some() && station.retrial_shape().is_some_and(Shape::is_integrated)
        };
        let bits: usize = if stations.iter().any(is_integrated) { INTEGRATED_BITS } else { IRRATIONAL_BITS };
        let long = LongFloats::new(bits);
        let is_extreme: bool = stations.iter().any(|station| station.drop.is_some() && station.has_extreme_integral());
        let in_long =
            |glue: &Distribution, rate: &Long| if is_extreme { Err(Irrational) } else { glue.chances_in(&long, rate) };
        match kept_in(&long, stations, in_long) {
            Ok(load) => {
                Self { value: Parameter::new(LongFloats::to_rational(&load)), bits: Some(bits - DOUBTFUL_BITS) }
            }
            Err(Irrational) => rough
                .unwrap_or_else(|| Self::offered(stations.iter().filter(|own| own.restrictions.capacity.is_none()))),
        }
    }

    pub fn is_exact(&self) -> bool {
        self.bits.is_none()
    }

    /// Whether it is so beyond doubt.
    pub fn is_below_one(&self) -> bool {
        let slack: BigRational = Rationals.sub(&BigRational::one(), &self.value.exact);
        let doubt =
            self.bits.map_or_else(BigRational::zero, |bits| BigRational::new_raw(1.into(), BigInt::one() << bits));
        Rationals.sub(&slack, &doubt).is_positive()
    }

    pub fn as_number(&self) -> Number {
        let exact = Number::Exact(Box::new(self.value.exact.clone()));
        match self.bits {
            None => exact,
            Some(ROUGH_BITS) => exact.rounded(6).into(),
            Some(_) => Number::nearest(&LongFloats::new(64).rational(&self.value.exact)),
        }
    }

    /// Refuses this offered load unless the part of it that is `kept` is below 1.
    pub fn check_stable(&self, kept: &Self, stations: &[CheckedStation]) -> Result<()> {
        if kept.is_below_one() {
            return Ok(());
        }
        // The chances to be dropped do not depend on the arrival rates.
        let bound = Parameter::new(Rationals.div(&self.value.exact, &kept.value.exact));
        let is_raised: bool = !bound.exact.is_one();
        let bits: Option<usize> = if is_raised { kept.bits.or(self.bits) } else { None };
        let causes = [
            ("its drops", stations.iter().any(|station| station.drop.is_some())),
            ("its finite buffers", stations.iter().any(|station| station.restrictions.capacity.is_some())),
        ];
        let causes = causes.into_iter().filter_map(|(cause, applies)| (applies && is_raised).then_some(cause));
        Err(Error::Unstable {
            load: Box::new(self.as_number()),
            stable_below: Box::new(Self { value: bound, bits }.as_number()),
            cause: Vec::from_iter(causes).join(" and "),
            is_enough: true,
        })
    }
}

fn kept_in<A: Scalar>(
    ar: &A,
    stations: &[CheckedStation],
    chances: impl Fn(&Distribution, &A::Value) -> Result<Chances<A::Value>, Irrational>,
) -> Result<A::Value, Irrational> {
    let mut load: A::Value = ar.zero();
    for station in stations.iter().filter(|station| station.has_work() && station.restrictions.capacity.is_none()) {
        let work: A::Value = ar.mul(&station.customer_rate_in(ar), &station.service.mean_in(ar)?);
        load = ar.add(&load, &ar.mul(&work, &station.kept_share_in(ar, &chances)?));
    }
    Ok(load)
}
