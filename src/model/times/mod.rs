//! Service, switchover and glue times: each a mean and a [`Shape`].

mod chain;
mod chances;
mod differences;
mod families;
mod listed_moments;
mod mean;
mod moments;
mod parameters;
mod phase_type;
mod quadrature;
pub(crate) mod repair;
mod retrials;
mod shape;
mod shift;
mod sticking;

use std::sync::Arc;

pub(crate) use chances::Chances;
pub(crate) use gluepoll_codegen::layout::triples;
use mean::Mean;
use num_rational::BigRational;
use num_traits::Zero;
pub use parameters::ParameterValue;
pub(crate) use phase_type::PhaseType;
use repair::{Repair, Repairs};
pub(crate) use retrials::Roundings;
pub(crate) use shape::{Mixture, Shape, Shifted, Spread};

use crate::arithmetic::{Arithmetic, DOUBLE, Irrational, Long, LongFloats, Rationals, Scalar, common_step, float};
use crate::error::Result;
use crate::number::quantity::Quantity;

/// The distribution of a time.
///
/// ```
/// use gluepoll::Distribution;
///
/// let bursty = Distribution::hyperexponential([0.9, 0.1], [0.5, 6.0])?;
/// assert_eq!(bursty.mean(), 1.05);
/// assert_eq!(bursty.with_mean(2)?.mean(), 2.0);
/// # Ok::<(), gluepoll::Error>(())
/// ```
///
/// Parameters that are right but for rounding, such as probabilities that sum to 0.999999, are
/// repaired; [`Model::warnings`](crate::Model::warnings) says how.
#[derive(Clone, Debug)]
pub struct Distribution {
    pub(crate) shape: Arc<Shape>,
    mean: Mean,
    rounded_mean: f64,
    /// The two parts of a time that was given a shift. `shape` and `mean` are those of their sum.
    parts: Option<Arc<Shifted>>,
    pub(crate) repairs: Vec<Repair>,
}

/// Times are equal whatever was repaired to get them.
impl PartialEq for Distribution {
    fn eq(&self, other: &Self) -> bool {
        (Arc::ptr_eq(&self.shape, &other.shape) || self.shape == other.shape) && self.mean == other.mean
    }
}

impl Distribution {
    fn new(shape: Shape, mean: BigRational) -> Self {
        Self::with_parts(Arc::new(shape), Mean::Rational(mean))
    }

    pub(crate) fn is_random(&self) -> bool {
        !matches!(*self.shape, Shape::Deterministic)
    }

    fn with_parts(shape: Arc<Shape>, mean: Mean) -> Self {
        let rounded_mean: f64 = match &mean {
            Mean::Rational(mean) => Rationals.approximate(mean),
            Mean::Transcendental { .. } => mean.to_long(64).to_f64().value(),
        };
        Self { shape, mean, rounded_mean, parts: None, repairs: Vec::new() }
    }

    /// This time with the record of `repairs`, of which the gravest few stand for the rest.
    fn after(self, Repairs(mut repairs): Repairs) -> Self {
        const KEPT_REPAIRS: usize = 3;
        repairs.sort_by_key(|repair| repair.is_noise);
        repairs.truncate(KEPT_REPAIRS);
        Self { repairs, ..self }
    }

    /// This distribution stretched to another mean. A shift is stretched with it.
    pub fn with_mean(&self, mean: impl Into<Quantity>) -> Result<Self> {
        let mean: BigRational = mean.into().nonnegative("mean")?;
        if mean.is_zero() {
            return Self::deterministic(0);
        }
        if self.parts.is_some() {
            return self.stretched_with_shift(&mean);
        }
        Ok(Self { repairs: self.repairs.clone(), ..Self::with_parts(self.shape.clone(), Mean::Rational(mean)) })
    }

    /// The mean, rounded to an `f64`.
    pub fn mean(&self) -> f64 {
        self.rounded_mean
    }

    /// This mean with the shape of `other`, which has no shift.
    pub(crate) fn with_shape_of(&self, other: &Self) -> Self {
        Self { shape: other.shape.clone(), parts: None, repairs: other.repairs.clone(), ..self.clone() }
    }

    /// The mean; an irrational one to 38 digits.
    pub(crate) fn mean_as_fraction(&self) -> BigRational {
        self.exact_mean().cloned().unwrap_or_else(|| LongFloats::to_rational(&self.long_mean(128)))
    }

    pub(crate) fn exact_mean(&self) -> Option<&BigRational> {
        match &self.mean {
            Mean::Rational(mean) => Some(mean),
            Mean::Transcendental { .. } => None,
        }
    }

    /// Every value with its chance, if the time is constant or discrete.
    pub(crate) fn exact_atoms(&self) -> Option<Vec<(BigRational, BigRational)>> {
        let base: &Self = self.without_shift();
        match &*base.shape {
            Shape::Deterministic => Some(vec![(self.exact_mean()?.clone(), Rationals.one())]),
            Shape::Discrete(mixture) => {
                let mean: &BigRational = base.exact_mean()?;
                let shift: BigRational = self.shift();
                let value = |share: &BigRational| Rationals.mul_add(share, mean, &shift);
                Some(mixture.iter().map(|(chance, share)| (value(&share.exact), chance.exact.clone())).collect())
            }
            Shape::Gamma { .. }
            | Shape::Hyperexponential(_)
            | Shape::PhaseType(_)
            | Shape::Uniform { .. }
            | Shape::Lognormal(_)
            | Shape::Weibull { .. }
            | Shape::Pareto { .. }
            | Shape::Moments(_)
            | Shape::Shifted(_) => None,
        }
    }

    /// The longest step of which all its values are multiples, if the time is constant or discrete. It is 0 for a time of 0.
    pub(crate) fn step(&self) -> Option<BigRational> {
        let mean: &BigRational = self.exact_mean()?;
        if let Shape::Discrete(mixture) = &*self.shape {
            let share = mixture.iter().fold(BigRational::zero(), |step, (_, share)| common_step(&step, &share.exact));
            return Some(Rationals.mul(&share, mean));
        }
        (!self.is_random()).then(|| mean.clone())
    }

    /// The values that have a positive chance, with those chances.
    pub(crate) fn atoms(&self) -> Vec<(f64, f64)> {
        match self.shape.unshifted() {
            Shape::Deterministic => vec![(self.mean(), 1.0)],
            Shape::PhaseType(chain) if chain.instant.rounded > 0.0 => {
                vec![(DOUBLE.rational(&self.shift()), chain.instant.rounded)]
            }
            Shape::Gamma { .. }
            | Shape::Hyperexponential(_)
            | Shape::PhaseType(_)
            | Shape::Uniform { .. }
            | Shape::Discrete(_)
            | Shape::Lognormal(_)
            | Shape::Weibull { .. }
            | Shape::Pareto { .. }
            | Shape::Moments(_)
            | Shape::Shifted(_) => {
                let atoms = self.exact_atoms().into_iter().flatten();
                atoms.map(|(value, chance)| (DOUBLE.rational(&value), DOUBLE.rational(&chance))).collect()
            }
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.exact_mean().is_some_and(Zero::is_zero)
    }

    pub(crate) fn mean_in<A: Scalar>(&self, ar: &A) -> Result<A::Value, Irrational> {
        match &self.mean {
            Mean::Rational(mean) => Ok(ar.rational_near(mean, self.rounded_mean)),
            mean @ Mean::Transcendental { .. } => ar.narrow(&mean.to_long(ar.bits().ok_or(Irrational)?)),
        }
    }

    /// E[Tⁿ] / n! up to `degree` when the mean is `mean`, and the roundings per degree of its shape.
    pub(crate) fn moment_series_in<A: Scalar>(
        &self,
        ar: &A,
        mean: &A::Value,
        degree: usize,
    ) -> Result<(Vec<A::Value>, f64), Irrational> {
        let mut terms: Vec<A::Value> = vec![ar.zero(); degree + 1];
        let roundings: f64 = self.shape.moment_series(ar, &mut terms, &mut Vec::new())?;
        Ok((terms.iter().enumerate().map(|(n, term)| ar.mul(term, &ar.power(mean, n))).collect(), roundings))
    }

    pub(crate) fn long_mean(&self, bits: usize) -> Long {
        self.mean.to_long(bits)
    }

    pub(crate) fn fits_double(&self) -> bool {
        (self.is_zero() || float::is_moderate(self.rounded_mean)) && self.shape.fits_double()
    }
}
