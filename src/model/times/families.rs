//! A constructor for each family of times.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::mean::Mean;
use super::repair::{FLOAT_NOISE, Repairs, entries, proportions, show_in_full};
use super::shape::{Mixture, Shape, Spread};
use super::{Distribution, chain, listed_moments};
use crate::arithmetic::{Arithmetic, Field, Function, Parameter, Rationals, Scalar, sum_of_many};
use crate::error::{Error, Result};
use crate::limits::{MAX_LOG_PARAMETER, MAX_MOMENTS, MIN_WEIBULL_SHAPE};
use crate::number::quantity::{Quantity, show};

fn bounded(value: BigRational, key: &'static str) -> Result<BigRational> {
    if Rationals.approximate(&value).abs() > MAX_LOG_PARAMETER {
        return Err(Error::value(key, format!("is {}, and the limit is ±{MAX_LOG_PARAMETER}", show(&value))));
    }
    Ok(value)
}

/// Measured or computed times, among which a 0 may have come out just negative.
fn times(values: impl IntoIterator<Item: Into<Quantity>>, repairs: &mut Repairs) -> Result<Vec<BigRational>> {
    let given: Vec<BigRational> = entries(values, "values", |value| value.finite("values"))?;
    if !given.iter().any(Signed::is_negative) {
        return Ok(given);
    }
    // A negative time of a size that can be printed is a fault in the data, so only noise is forgiven.
    let largest: BigRational =
        given.iter().fold(BigRational::zero(), |largest, value| Rationals.larger(largest, value.clone()));
    let is_noise = |value: &BigRational| {
        largest.is_positive() && Rationals.approximate(&Rationals.div(value, &largest)) >= -FLOAT_NOISE
    };
    entries(given, "values", |value| match value.clone().finite("values")? {
        small if small.is_negative() && is_noise(&small) => {
            repairs.at_least(small, &BigRational::zero(), &largest, "values")
        }
        _ => value.nonnegative("values"),
    })
}

impl Distribution {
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
        let (shape, mut repairs) = (shape.into().positive("shape")?, Repairs::default());
        let (whole, describe) = (shape.round(), || format!("`shape` is {}, and was rounded", show_in_full(&shape)));
        if whole.is_zero() || !repairs.allow(&Rationals.sub(&shape, &whole), &BigRational::one(), describe) {
            return Err(Error::value(
                "shape",
                format!("of an Erlang must be whole, but is {}; use `gamma`", show(&shape)),
            ));
        }
        Ok(Self::gamma(whole, mean)?.after(repairs))
    }

    /// A gamma time with this `shape` and `mean`; its scale is `mean / shape`.
    pub fn gamma(shape: impl Into<Quantity>, mean: impl Into<Quantity>) -> Result<Self> {
        Ok(Self::new(Shape::gamma(shape.into().positive("shape")?), mean.into().positive("mean")?))
    }

    /// A gamma time with this `mean` and squared coefficient of variation. With an `scv` of 0 it is a constant.
    pub fn gamma_with_scv(mean: impl Into<Quantity>, scv: impl Into<Quantity>) -> Result<Self> {
        let mut repairs = Repairs::default();
        let scv: BigRational =
            repairs.at_least(scv.into().finite("scv")?, &BigRational::zero(), &BigRational::one(), "scv")?;
        let time: Self = if scv.is_zero() { Self::deterministic(mean) } else { Self::gamma(scv.recip(), mean) }?;
        Ok(time.after(repairs))
    }

    /// The hyperexponential time of two phases with this `mean` and an `scv` of at least 1, in which each
    /// phase carries half of the mean.
    ///
    /// Its probabilities have a square root in them. So it is kept as a phase-type time of the same
    /// distribution, whose rates are rational, and exact runs can take it.
    pub fn balanced_hyperexponential(mean: impl Into<Quantity>, scv: impl Into<Quantity>) -> Result<Self> {
        let (ar, one, mut repairs) = (Rationals, BigRational::one(), Repairs::default());
        let scv: BigRational = repairs.at_least(scv.into().finite("scv")?, &one, &one, "scv").map_err(|bad| {
            Error::value("scv", format!("of a hyperexponential {}; a `gamma` takes any", bad.complaint))
        })?;
        if scv.is_one() {
            return Ok(Self::exponential(mean)?.after(repairs));
        }
        // At mean 1 the two rates have the sum 2 and the product 2 / (scv + 1), and the density starts at
        // 2 scv / (scv + 1). A chain that ends only from its first phase matches these three.
        let (ends, resumes) = (ar.div(&ar.add(&scv, &scv), &ar.add(&scv, &one)), scv.recip());
        let leaves: BigRational = ar.sub(&ar.count(2), &resumes);
        let chain = Self::phase_type([1, 0], [[-&leaves, ar.sub(&leaves, &ends)], [resumes.clone(), -resumes]])?;
        Ok(chain.with_mean(mean.into().positive("mean")?)?.after(repairs))
    }

    /// An exponential time whose mean is one of `means`, drawn with `probabilities`.
    pub fn hyperexponential(
        probabilities: impl IntoIterator<Item: Into<Quantity>>,
        means: impl IntoIterator<Item: Into<Quantity>>,
    ) -> Result<Self> {
        let (means, mut repairs) = (entries(means, "means", |mean| mean.positive("means"))?, Repairs::default());
        Ok(Self::mixture(repairs.probabilities(probabilities)?, "probabilities", means, Shape::Hyperexponential)?
            .after(repairs))
    }

    /// One of `values`, drawn with `probabilities`.
    pub fn discrete(
        values: impl IntoIterator<Item: Into<Quantity>>,
        probabilities: impl IntoIterator<Item: Into<Quantity>>,
    ) -> Result<Self> {
        let mut repairs = Repairs::default();
        let values: Vec<BigRational> = times(values, &mut repairs)?;
        Ok(Self::mixture(repairs.probabilities(probabilities)?, "probabilities", values, Shape::Discrete)?
            .after(repairs))
    }

    /// One of `values`, drawn in proportion to `weights`, which may be counts of any sum.
    pub fn histogram(
        values: impl IntoIterator<Item: Into<Quantity>>,
        weights: impl IntoIterator<Item: Into<Quantity>>,
    ) -> Result<Self> {
        let (chances, mut repairs) = (proportions(weights)?, Repairs::default());
        let values: Vec<BigRational> = times(values, &mut repairs)?;
        Ok(Self::mixture(chances, "weights", values, Shape::Discrete)?.after(repairs))
    }

    /// [`Distribution::hyperexponential`], with `weights` of any sum.
    pub(crate) fn weighted_hyperexponential(weights: Vec<Quantity>, means: Vec<Quantity>) -> Result<Self> {
        let chances: Vec<BigRational> = proportions(weights)?;
        Self::mixture(
            chances,
            "weights",
            entries(means, "means", |mean| mean.positive("means"))?,
            Shape::Hyperexponential,
        )
    }

    /// One of `values`, all equally likely, as for measured samples.
    pub fn samples(values: impl IntoIterator<Item: Into<Quantity>>) -> Result<Self> {
        let mut repairs = Repairs::default();
        let values: Vec<BigRational> = times(values, &mut repairs)?;
        let chances = vec![BigRational::new(1.into(), values.len().into()); values.len()];
        Ok(Self::mixture(chances, "values", values, Shape::Discrete)?.after(repairs))
    }

    /// `key` is what the user called the `probabilities`.
    fn mixture(
        probabilities: Vec<BigRational>,
        key: &'static str,
        sizes: Vec<BigRational>,
        shape: fn(Mixture) -> Shape,
    ) -> Result<Self> {
        if probabilities.len() != sizes.len() {
            let complaint =
                format!("has {} entries for {} values; they must pair up", probabilities.len(), sizes.len());
            return Err(Error::value(key, complaint));
        }
        // Samples have few different chances, in long runs. Each run is rounded and multiplied in once.
        let mut parts: Mixture = Vec::with_capacity(sizes.len());
        let mut mean = BigRational::zero();
        let mut runs: Vec<(Parameter, &[BigRational])> = Vec::new();
        let mut rest: &[BigRational] = &sizes;
        for run in probabilities.chunk_by(|a, b| a.numer() == b.numer() && a.denom() == b.denom()) {
            let own: &[BigRational] = rest.split_off(..run.len()).unwrap_or_default();
            if !run[0].is_zero() {
                mean = Rationals.mul_add(&run[0], &sum_of_many(own), &mean);
                runs.push((Parameter::new(run[0].clone()), own));
            }
        }
        if mean.is_zero() {
            return Self::deterministic(0);
        }
        let per_mean: BigRational = mean.recip();
        for (chance, own) in runs {
            parts.extend(own.iter().map(|size| (chance.clone(), Parameter::new(Rationals.mul(size, &per_mean)))));
        }
        Ok(Self::new(shape(parts), mean))
    }

    /// The time to absorption of a Markov chain that starts by `initial`. `generator` holds the rows
    /// of the rates among its transient phases, with a negative diagonal. What `initial` lacks of a sum
    /// of 1 is the chance of a time of 0.
    pub fn phase_type(
        initial: impl IntoIterator<Item: Into<Quantity>>,
        generator: impl IntoIterator<Item: IntoIterator<Item: Into<Quantity>>>,
    ) -> Result<Self> {
        let (rows, mut repairs) =
            (generator.into_iter().map(|row| row.into_iter().map(Into::into).collect()), Repairs::default());
        let (chain, mean) =
            chain::checked(initial.into_iter().map(Into::into).collect(), rows.collect(), &mut repairs)?;
        Ok(Self::new(Shape::PhaseType(chain), mean).after(repairs))
    }

    /// A time uniform between `min` and `max`.
    pub fn uniform(min: impl Into<Quantity>, max: impl Into<Quantity>) -> Result<Self> {
        let (min, max, mut repairs) = (min.into().finite("min")?, max.into().nonnegative("max")?, Repairs::default());
        let min: BigRational = repairs.at_least(min, &BigRational::zero(), &max, "min")?;
        let width: BigRational = Rationals.sub(&max, &min);
        if width.is_negative() {
            return Err(Error::value("max", format!("is {}, below `min`, which is {}", show(&max), show(&min))));
        }
        if width.is_zero() {
            return Self::deterministic(min);
        }
        let mean: BigRational = Rationals.div(&Rationals.add(&min, &max), &Rationals.count(2));
        let [min, max] = [min, max].map(|end| Parameter::new(Rationals.div(&end, &mean)));
        Ok(Self::new(Shape::Uniform { min, max }, mean).after(repairs))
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

    /// Its squared coefficient of variation, if that is a parameter of its family.
    pub(crate) fn scv_parameter(&self) -> Option<BigRational> {
        match &*self.shape {
            Shape::Gamma { shape, .. } => Some(shape.exact.recip()),
            Shape::Lognormal(Spread::Scv(scv)) => Some(scv.exact.clone()),
            Shape::PhaseType(chain) if chain.exits.len() == 2 => {
                let own: BigRational = Some(&chain.moves[2].exact).filter(|rate| rate.is_positive())?.recip();
                (Self::balanced_hyperexponential(1, own.clone()).ok()?.shape == self.shape).then_some(own)
            }
            Shape::Deterministic
            | Shape::Hyperexponential(_)
            | Shape::PhaseType(_)
            | Shape::Uniform { .. }
            | Shape::Discrete(_)
            | Shape::Lognormal(_)
            | Shape::Weibull { .. }
            | Shape::Pareto { .. }
            | Shape::Moments(_)
            | Shape::Shifted(_) => None,
        }
    }

    /// This time with another one, or `None` if it has no such parameter.
    pub(crate) fn with_scv(&self, scv: Quantity) -> Option<Result<Self>> {
        self.scv_parameter()?;
        let unit: Result<Self> = match &*self.shape {
            Shape::Gamma { .. } => Self::gamma_with_scv(1, scv),
            Shape::Lognormal(_) => Self::lognormal(1, scv),
            Shape::Deterministic
            | Shape::Hyperexponential(_)
            | Shape::PhaseType(_)
            | Shape::Uniform { .. }
            | Shape::Discrete(_)
            | Shape::Weibull { .. }
            | Shape::Pareto { .. }
            | Shape::Moments(_)
            | Shape::Shifted(_) => Self::balanced_hyperexponential(1, scv),
        };
        Some(unit.map(|unit| self.with_shape_of(&unit)))
    }

    /// A time known only by its `raw` moments E(T), E(T²), …
    pub fn moments(raw: impl IntoIterator<Item: Into<Quantity>>) -> Result<Self> {
        let raw: Vec<BigRational> = entries(raw, "raw", |moment| moment.nonnegative("raw"))?;
        if raw.len() > MAX_MOMENTS {
            return Err(Error::value("raw", format!("has {} moments, and the limit is {MAX_MOMENTS}", raw.len())));
        }
        let mut repairs = Repairs::default();
        let raw: Vec<BigRational> = listed_moments::possible(raw, &mut repairs)?;
        let mean: BigRational = raw[0].clone();
        if mean.is_zero() {
            return Self::deterministic(0);
        }
        let mut divisor = BigRational::one();
        let series = raw.iter().zip(1..).map(|(moment, n)| {
            divisor = Rationals.mul(&Rationals.mul(&divisor, &mean), &Rationals.count(n));
            Parameter::new(Rationals.div(moment, &divisor))
        });
        Ok(Self::new(Shape::Moments(series.collect()), mean).after(repairs))
    }
}
