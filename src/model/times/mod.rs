//! Service, switchover and glue times: each a mean and a [`Shape`].

mod differences;
mod mean;
mod moments;
mod parameters;
mod phase_type;
mod retrials;
mod shape;

use std::sync::Arc;

use mean::Mean;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
pub use parameters::ParameterValue;
pub(crate) use phase_type::PhaseType;
pub(crate) use retrials::Roundings;
pub(crate) use shape::{Mixture, Shape, Spread};

use crate::arithmetic::{Arithmetic, Field, Function, Irrational, Long, Parameter, Rationals, Scalar, float};
use crate::error::{Error, Result};
use crate::limits::{MAX_LOG_PARAMETER, MAX_MOMENTS, MIN_WEIBULL_SHAPE};
use crate::number::quantity::{Quantity, show};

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
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    pub(crate) shape: Arc<Shape>,
    mean: Mean,
    rounded_mean: f64,
}

fn all_nonnegative(values: impl IntoIterator<Item: Into<Quantity>>, key: &'static str) -> Result<Vec<BigRational>> {
    let values: Vec<BigRational> =
        values.into_iter().map(|value| value.into().nonnegative(key)).collect::<Result<_, _>>()?;
    if values.is_empty() {
        return Err(Error::value(key, "is empty"));
    }
    Ok(values)
}

fn probabilities(values: impl IntoIterator<Item: Into<Quantity>>, key: &'static str) -> Result<Vec<BigRational>> {
    let values: Vec<BigRational> = all_nonnegative(values, key)?;
    let sum: BigRational = Rationals.sum(&values);
    if !sum.is_one() {
        let gap: String = show(&Rationals.abs(&Rationals.sub(&sum, &BigRational::one())));
        let complaint =
            format!("must sum to 1, but the sum is {}, off by {gap}; a fraction such as \"1/3\" is exact", show(&sum));
        return Err(Error::value(key, complaint));
    }
    Ok(values)
}

fn bounded(value: BigRational, key: &'static str) -> Result<BigRational> {
    if Rationals.approximate(&value).abs() > MAX_LOG_PARAMETER {
        return Err(Error::value(key, format!("is {}, and the limit is ±{MAX_LOG_PARAMETER}", show(&value))));
    }
    Ok(value)
}

impl Distribution {
    fn new(shape: Shape, mean: BigRational) -> Self {
        Self::with_parts(Arc::new(shape), Mean::Rational(mean))
    }

    fn with_parts(shape: Arc<Shape>, mean: Mean) -> Self {
        let rounded_mean: f64 = match &mean {
            Mean::Rational(mean) => Rationals.approximate(mean),
            Mean::Transcendental { .. } => mean.to_long(64).to_f64().value(),
        };
        Self { shape, mean, rounded_mean }
    }

    /// A constant time, which may be 0.
    pub fn deterministic(value: impl Into<Quantity>) -> Result<Self> {
        Ok(Self::new(Shape::Deterministic, value.into().nonnegative("mean")?))
    }

    /// An exponential time with this `mean`.
    pub fn exponential(mean: impl Into<Quantity>) -> Result<Self> {
        Self::gamma(1, mean)
    }

    /// The sum of `shape` equal exponential phases, with this `mean` in all.
    pub fn erlang(shape: impl Into<Quantity>, mean: impl Into<Quantity>) -> Result<Self> {
        let shape: BigRational = shape.into().positive("shape")?;
        if !shape.is_integer() {
            return Err(Error::value(
                "shape",
                format!("of an Erlang must be whole, but is {}; use `gamma`", show(&shape)),
            ));
        }
        Self::gamma(shape, mean)
    }

    /// A gamma time with this `shape` and `mean`; its scale is `mean / shape`.
    pub fn gamma(shape: impl Into<Quantity>, mean: impl Into<Quantity>) -> Result<Self> {
        Ok(Self::new(Shape::gamma(shape.into().positive("shape")?), mean.into().positive("mean")?))
    }

    /// An exponential time whose mean is one of `means`, drawn with `probabilities`.
    pub fn hyperexponential(
        probabilities: impl IntoIterator<Item: Into<Quantity>>,
        means: impl IntoIterator<Item: Into<Quantity>>,
    ) -> Result<Self> {
        let means: Vec<BigRational> =
            means.into_iter().map(|mean| mean.into().positive("means")).collect::<Result<_, _>>()?;
        Self::mixture(self::probabilities(probabilities, "probabilities")?, means, Shape::Hyperexponential)
    }

    /// One of `values`, drawn with `probabilities`.
    pub fn discrete(
        values: impl IntoIterator<Item: Into<Quantity>>,
        probabilities: impl IntoIterator<Item: Into<Quantity>>,
    ) -> Result<Self> {
        let values: Vec<BigRational> = all_nonnegative(values, "values")?;
        Self::mixture(self::probabilities(probabilities, "probabilities")?, values, Shape::Discrete)
    }

    /// One of `values`, all equally likely, as for measured samples.
    pub fn samples(values: impl IntoIterator<Item: Into<Quantity>>) -> Result<Self> {
        let values: Vec<BigRational> = all_nonnegative(values, "values")?;
        Self::mixture(vec![BigRational::new(1.into(), values.len().into()); values.len()], values, Shape::Discrete)
    }

    fn mixture(probabilities: Vec<BigRational>, sizes: Vec<BigRational>, shape: fn(Mixture) -> Shape) -> Result<Self> {
        if probabilities.len() != sizes.len() {
            let complaint =
                format!("has {} entries for {} values; they must pair up", probabilities.len(), sizes.len());
            return Err(Error::value("probabilities", complaint));
        }
        let parts = probabilities.into_iter().zip(sizes).filter(|part| !part.0.is_zero()).collect::<Vec<_>>();
        let mean: BigRational =
            parts.iter().fold(BigRational::zero(), |sum, (p, size)| Rationals.mul_add(p, size, &sum));
        if mean.is_zero() {
            return Self::deterministic(0);
        }
        let normalised =
            parts.into_iter().map(|(p, size)| (Parameter::new(p), Parameter::new(Rationals.div(&size, &mean))));
        Ok(Self::new(shape(normalised.collect()), mean))
    }

    /// The time to absorption of a Markov chain that starts by `initial`. `generator` holds the rows
    /// of the rates among its transient phases, with a negative diagonal.
    pub fn phase_type(
        initial: impl IntoIterator<Item: Into<Quantity>>,
        generator: impl IntoIterator<Item: IntoIterator<Item: Into<Quantity>>>,
    ) -> Result<Self> {
        let rows =
            generator.into_iter().map(|row| row.into_iter().map(|rate| rate.into().finite("generator")).collect());
        let (chain, mean) = PhaseType::normalised(probabilities(initial, "initial")?, rows.collect::<Result<_, _>>()?)?;
        Ok(Self::new(Shape::PhaseType(chain), mean))
    }

    /// A time uniform between `min` and `max`.
    pub fn uniform(min: impl Into<Quantity>, max: impl Into<Quantity>) -> Result<Self> {
        let (min, max) = (min.into().nonnegative("min")?, max.into().nonnegative("max")?);
        let width: BigRational = Rationals.sub(&max, &min);
        if width.is_negative() {
            return Err(Error::value("max", format!("is {}, below `min`, which is {}", show(&max), show(&min))));
        }
        if width.is_zero() {
            return Self::deterministic(min);
        }
        let mean: BigRational = Rationals.div(&Rationals.add(&min, &max), &Rationals.count(2));
        let [min, max] = [min, max].map(|end| Parameter::new(Rationals.div(&end, &mean)));
        Ok(Self::new(Shape::Uniform { min, max }, mean))
    }

    /// A lognormal time with this `mean` and squared coefficient of variation.
    pub fn lognormal(mean: impl Into<Quantity>, scv: impl Into<Quantity>) -> Result<Self> {
        let spread = Spread::Scv(Parameter::new(scv.into().positive("scv")?));
        Ok(Self::new(Shape::Lognormal(spread), mean.into().positive("mean")?))
    }

    /// A time whose logarithm is normal, with mean `log_mean` and standard deviation `log_sd`.
    pub fn lognormal_from_logs(log_mean: impl Into<Quantity>, log_sd: impl Into<Quantity>) -> Result<Self> {
        let log_mean: BigRational = bounded(log_mean.into().finite("log_mean")?, "log_mean")?;
        let variance: BigRational = Rationals.power(&bounded(log_sd.into().positive("log_sd")?, "log_sd")?, 2);
        let argument: BigRational = Rationals.add(&log_mean, &Rationals.div(&variance, &Rationals.count(2)));
        let shape = Shape::Lognormal(Spread::LogVariance(Parameter::new(variance)));
        Ok(Self::with_parts(Arc::new(shape), Mean::of(BigRational::one(), Function::Exp, argument)))
    }

    /// A time with P(T > t) = exp(−(t / `scale`)^`shape`).
    pub fn weibull(shape: impl Into<Quantity>, scale: impl Into<Quantity>) -> Result<Self> {
        let shape = Parameter::new(shape.into().positive("shape")?);
        if shape.rounded < MIN_WEIBULL_SHAPE {
            return Err(Error::value(
                "shape",
                format!("is {}, and the lower limit is {MIN_WEIBULL_SHAPE}", show(&shape.exact)),
            ));
        }
        let argument: BigRational = Rationals.add(&shape.exact.recip(), &BigRational::one());
        let mean = Mean::of(scale.into().positive("scale")?, Function::Gamma, argument);
        Ok(Self::with_parts(Arc::new(Shape::Weibull { shape }), mean))
    }

    /// A time with P(T > t) = (`min` / t)^`shape` for t ≥ `min`. Moments from `shape` up are infinite.
    pub fn pareto(shape: impl Into<Quantity>, min: impl Into<Quantity>) -> Result<Self> {
        let shape: BigRational = shape.into().positive("shape")?;
        let excess: BigRational = Rationals.sub(&shape, &BigRational::one());
        if !excess.is_positive() {
            return Err(Error::value(
                "shape",
                format!("is {}, so the mean is infinite; it must exceed 1", show(&shape)),
            ));
        }
        let mean: BigRational = Rationals.div(&Rationals.mul(&min.into().positive("min")?, &shape), &excess);
        Ok(Self::new(Shape::pareto(shape), mean))
    }

    /// A time known only by its `raw` moments E(T), E(T²), …
    pub fn moments(raw: impl IntoIterator<Item: Into<Quantity>>) -> Result<Self> {
        let raw: Vec<BigRational> = all_nonnegative(raw, "raw")?;
        if raw.len() > MAX_MOMENTS {
            return Err(Error::value("raw", format!("has {} moments, and the limit is {MAX_MOMENTS}", raw.len())));
        }
        if let Some(order) = moments::first_impossible(&raw) {
            let complaint =
                format!("is impossible: no nonnegative time has moment {order} together with the ones before it");
            return Err(Error::value("raw", complaint));
        }
        let mean: BigRational = raw[0].clone();
        if mean.is_zero() {
            return Self::deterministic(0);
        }
        let mut divisor = BigRational::one();
        let series = raw.iter().zip(1..).map(|(moment, n)| {
            divisor = Rationals.mul(&Rationals.mul(&divisor, &mean), &Rationals.count(n));
            Parameter::new(Rationals.div(moment, &divisor))
        });
        Ok(Self::new(Shape::Moments(series.collect()), mean))
    }

    /// This distribution stretched to another mean.
    pub fn with_mean(&self, mean: impl Into<Quantity>) -> Result<Self> {
        let mean: BigRational = mean.into().nonnegative("mean")?;
        if mean.is_zero() {
            return Self::deterministic(0);
        }
        Ok(Self::with_parts(self.shape.clone(), Mean::Rational(mean)))
    }

    /// The mean, rounded to an `f64`.
    pub fn mean(&self) -> f64 {
        self.rounded_mean
    }

    /// This mean with the shape of `other`.
    pub(crate) fn with_shape_of(&self, other: &Self) -> Self {
        Self { shape: other.shape.clone(), ..self.clone() }
    }

    pub(crate) fn exact_mean(&self) -> Option<&BigRational> {
        match &self.mean {
            Mean::Rational(mean) => Some(mean),
            Mean::Transcendental { .. } => None,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.exact_mean().is_some_and(Zero::is_zero)
    }

    pub(crate) fn mean_in<A: Scalar>(&self, ar: &A) -> Result<A::Value, Irrational> {
        match &self.mean {
            Mean::Rational(mean) => Ok(ar.rational(mean)),
            mean => ar.narrow(&mean.to_long(ar.bits().ok_or(Irrational)?)),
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
