//! The number of customers who arrive together.

use std::collections::BTreeMap;
use std::sync::Arc;

use gluepoll_codegen::layout::Sizes;
use gluepoll_codegen::steps::batches::{self, Tables};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::times::repair::Repair;
use super::times::{Distribution, ParameterValue};
use crate::arithmetic::{Arithmetic, Field, Parameter, Rationals, Scalar};
use crate::error::{Error, Result};
use crate::limits::MAX_BATCH_SIZE;
use crate::number::quantity::{Quantity, show};

const KEY: &str = "batch_size";

/// The size of a batch. A batch retries, sticks and is dropped as one, and its customers are served one by one.
///
/// ```
/// use gluepoll::BatchSize;
///
/// assert_eq!(BatchSize::discrete([1, 4], [0.75, 0.25])?.mean(), 1.75);
/// assert!(BatchSize::fixed(2.5).is_err());
/// # Ok::<(), gluepoll::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BatchSize {
    pub(crate) law: SizeLaw,
    pub(crate) mean: Parameter,
    pub(crate) repairs: Vec<Repair>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SizeLaw {
    /// On 1, 2, …. `surplus` is the mean less 1, and is positive.
    Geometric { surplus: Parameter },
    /// Rising sizes, each with its positive chance.
    Listed(Arc<[(u32, Parameter)]>),
}

/// Series of sums of service times, from the constant term on.
pub(crate) struct Services<V> {
    /// Those of a whole batch.
    pub whole: Vec<V>,
    /// Those ahead of a customer in its own batch. It is one term shorter.
    pub ahead: Vec<V>,
}

/// Sizes are equal whatever was repaired to get them.
impl PartialEq for BatchSize {
    fn eq(&self, other: &Self) -> bool {
        self.law == other.law
    }
}

impl BatchSize {
    /// Always `size` customers.
    pub fn fixed(size: impl Into<Quantity>) -> Result<Self> {
        Self::listed([(size.into().finite(KEY)?, BigRational::one())])
    }

    /// A geometric size on 1, 2, …, of this `mean`.
    pub fn geometric(mean: impl Into<Quantity>) -> Result<Self> {
        let mean: BigRational = mean.into().finite("mean")?;
        if mean < BigRational::one() || mean > BigRational::from_integer(MAX_BATCH_SIZE.into()) {
            return Err(Error::value("mean", format!("must be from 1 to {MAX_BATCH_SIZE}, but is {}", show(&mean))));
        }
        if mean.is_one() {
            return Self::fixed(1);
        }
        let surplus = Parameter::new(Rationals.sub(&mean, &BigRational::one()));
        Ok(Self { law: SizeLaw::Geometric { surplus }, mean: Parameter::new(mean), repairs: Vec::new() })
    }

    /// One of `values`, drawn with `probabilities`.
    pub fn discrete(
        values: impl IntoIterator<Item: Into<Quantity>>,
        probabilities: impl IntoIterator<Item: Into<Quantity>>,
    ) -> Result<Self> {
        Self::of_values(&Distribution::discrete(values, probabilities)?)
    }

    /// The size that a constant or discrete distribution gives.
    pub(super) fn of_values(values: &Distribution) -> Result<Self> {
        let Some(atoms) = values.exact_atoms() else {
            let complaint = format!("must be a whole number, `geometric` or `discrete`, but is {}", values.family());
            return Err(Error::value(KEY, complaint));
        };
        Ok(Self { repairs: values.repairs.clone(), ..Self::listed(atoms)? })
    }

    fn listed(atoms: impl IntoIterator<Item = (BigRational, BigRational)>) -> Result<Self> {
        let mut chances: BTreeMap<u32, BigRational> = BTreeMap::new();
        for (size, chance) in atoms {
            let whole: Option<u32> = if size.is_integer() { size.to_integer().to_u32() } else { None };
            let Some(whole @ 1..=MAX_BATCH_SIZE) = whole else {
                let complaint = format!("must be a whole number from 1 to {MAX_BATCH_SIZE}, but has {}", show(&size));
                return Err(Error::value(KEY, complaint));
            };
            let sum: &mut BigRational = chances.entry(whole).or_insert_with(BigRational::zero);
            *sum = Rationals.add(sum, &chance);
        }
        let mut mean = BigRational::zero();
        for (&size, chance) in &chances {
            mean = Rationals.mul_add(&Rationals.integer(size), chance, &mean);
        }
        let sizes = chances.into_iter().map(|(size, chance)| (size, Parameter::new(chance)));
        Ok(Self { law: SizeLaw::Listed(sizes.collect()), mean: Parameter::new(mean), repairs: Vec::new() })
    }

    /// The mean, rounded to an `f64`.
    pub fn mean(&self) -> f64 {
        self.mean.rounded
    }

    /// Its `dist` in a model file: `deterministic`, `geometric` or `discrete`.
    pub fn family(&self) -> &'static str {
        match &self.law {
            SizeLaw::Geometric { .. } => "geometric",
            SizeLaw::Listed(sizes) if sizes.len() == 1 => "deterministic",
            SizeLaw::Listed(_) => "discrete",
        }
    }

    /// Its exact parameters, by their keys in a model file.
    pub fn parameters(&self) -> Vec<(&'static str, ParameterValue)> {
        match &self.law {
            SizeLaw::Listed(sizes) if sizes.len() > 1 => {
                let values = sizes.iter().map(|&(size, _)| Rationals.integer(size)).collect();
                let chances = sizes.iter().map(|(_, chance)| chance.exact.clone()).collect();
                vec![("values", ParameterValue::List(values)), ("probabilities", ParameterValue::List(chances))]
            }
            SizeLaw::Geometric { .. } | SizeLaw::Listed(_) => {
                vec![("mean", ParameterValue::Number(self.mean.exact.clone()))]
            }
        }
    }

    pub(super) fn is_geometric(&self) -> bool {
        matches!(self.law, SizeLaw::Geometric { .. })
    }

    /// It, unless every batch is one customer.
    pub(super) fn if_several(self) -> Option<Self> {
        if self.mean.exact.is_one() { None } else { Some(self) }
    }

    pub(super) fn fits_double(&self) -> bool {
        match &self.law {
            SizeLaw::Geometric { surplus } => surplus.fits_double(),
            SizeLaw::Listed(sizes) => sizes.iter().all(|(_, chance)| chance.fits_double()),
        }
    }

    /// P(X > `count`), for a whole number.
    pub(crate) fn chance_above(&self, count: f64) -> f64 {
        match &self.law {
            SizeLaw::Geometric { surplus } => (surplus.rounded / self.mean()).powf(count),
            SizeLaw::Listed(sizes) => {
                sizes.iter().filter(|(size, _)| f64::from(*size) > count).map(|(_, chance)| chance.rounded).sum()
            }
        }
    }

    /// E[X²] / E[X]: the size of the batch that a customer comes in, on average.
    pub(crate) fn seen_size(&self) -> f64 {
        match &self.law {
            SizeLaw::Geometric { surplus } => 1.0 + 2.0 * surplus.rounded,
            SizeLaw::Listed(sizes) => {
                sizes.iter().map(|(size, chance)| f64::from(*size).powi(2) * chance.rounded).sum::<f64>() / self.mean()
            }
        }
    }

    /// What a batch makes of one customer's `service`, which has E[Bⁿ] / n! from n = 0.
    pub(crate) fn services<A: Scalar>(&self, ar: &A, service: &[A::Value]) -> Services<A::Value> {
        let degree: usize = service.len() - 1;
        let mut moments: Vec<A::Value> = service.to_vec();
        self.binomial_moments(ar, &mut moments);
        let mut whole: Vec<A::Value> = vec![ar.zero(); degree + 1];
        let mut ahead: Vec<A::Value> = vec![ar.zero(); degree];
        let sizes: &mut [A::Value] = &mut vec![ar.zero(); Sizes::len(degree)];
        let tables = Tables { service: &mut whole, ahead: &mut ahead, sizes };
        batches::tables(ar, &ar.one(), &moments, service, &mut Vec::new(), tables);
        whole[0] = ar.one();
        Services { whole, ahead: ahead.iter().map(|term| ar.div(term, &moments[1])).collect() }
    }

    /// Writes E[C(X, k)] to `out[k]`, and returns a c such that entry k has at most c·k roundings.
    pub(crate) fn binomial_moments<A: Scalar>(&self, ar: &A, out: &mut [A::Value]) -> f64 {
        out.fill(ar.zero());
        let roundings: f64 = match &self.law {
            SizeLaw::Geometric { surplus } => {
                // E[zˣ] = (1 + u) / (1 − (mean − 1)u).
                let surplus: A::Value = ar.parameter(surplus);
                let mut moment: A::Value = ar.parameter(&self.mean);
                for term in &mut out[1..] {
                    term.clone_from(&moment);
                    moment = ar.mul(&moment, &surplus);
                }
                2.0
            }
            SizeLaw::Listed(sizes) => {
                for (size, chance) in sizes.iter() {
                    let mut term: A::Value = ar.parameter(chance);
                    for k in 1..out.len().min(*size as usize + 1) {
                        term = ar.div(&ar.mul(&term, &ar.count(*size as usize + 1 - k)), &ar.count(k));
                        out[k] = ar.add(&out[k], &term);
                    }
                }
                3.0 + sizes.len() as f64
            }
        };
        out[0] = ar.one();
        out[1] = ar.parameter(&self.mean);
        roundings
    }
}
