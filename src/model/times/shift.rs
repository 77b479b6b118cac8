//! A time with a constant added to it.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Zero;

use super::Distribution;
use super::shape::{Shape, Shifted};
use crate::arithmetic::{Arithmetic, Field, Irrational, LongFloats, Parameter, Rationals, Scalar};
use crate::error::Result;
use crate::number::quantity::Quantity;

/// The precision of the factor that stretches a shifted time whose mean is irrational.
const STRETCH_BITS: usize = 256;

impl Distribution {
    /// This time with the constant `shift` added, in place of any shift that it has.
    ///
    /// ```
    /// let service = gluepoll::Distribution::lognormal(1, 2)?.with_shift(0.5)?;
    /// assert_eq!((service.family(), service.mean()), ("lognormal", 1.5));
    /// # Ok::<(), gluepoll::Error>(())
    /// ```
    pub fn with_shift(&self, shift: impl Into<Quantity>) -> Result<Self> {
        let shift: BigRational = shift.into().nonnegative("shift")?;
        let base: &Self = self.without_shift();
        if shift.is_zero() {
            return Ok(base.clone());
        }
        let mean = base.mean.plus(&shift);
        let parts = Arc::new(Shifted { shift: Parameter::new(shift), base: base.clone() });
        let shape: Shape = parts.within_its_family().unwrap_or_else(|| Shape::Shifted(parts.clone()));
        Ok(Self { parts: Some(parts), repairs: base.repairs.clone(), ..Self::with_parts(Arc::new(shape), mean) })
    }

    /// The time that the parameters other than `shift` describe.
    pub(crate) fn without_shift(&self) -> &Self {
        self.parts.as_ref().map_or(self, |parts| &parts.base)
    }

    /// The constant that was added, or 0.
    pub(crate) fn shift(&self) -> BigRational {
        self.parts.as_ref().map_or_else(BigRational::zero, |parts| parts.shift.exact.clone())
    }

    /// Stretches the shift and the rest alike, to a positive `mean` in all.
    pub(super) fn stretched_with_shift(&self, mean: &BigRational) -> Result<Self> {
        let nearly_exact = |time: &Self| {
            time.exact_mean().cloned().unwrap_or_else(|| LongFloats::to_rational(&time.long_mean(STRETCH_BITS)))
        };
        let base: &Self = self.without_shift();
        let base_mean: BigRational = Rationals.mul(mean, &Rationals.div(&nearly_exact(base), &nearly_exact(self)));
        let shift: BigRational = Rationals.sub(mean, &base_mean);
        base.with_mean(base_mean)?.with_shift(shift)
    }
}

impl Shifted {
    /// The shape of the sum, if the family of the base has it.
    fn within_its_family(&self) -> Option<Shape> {
        let base_mean: &BigRational = self.base.exact_mean()?;
        let mean: BigRational = Rationals.add(base_mean, &self.shift.exact);
        let moved = |point: &Parameter| {
            Parameter::new(Rationals.div(&Rationals.mul_add(&point.exact, base_mean, &self.shift.exact), &mean))
        };
        match &*self.base.shape {
            Shape::Deterministic => Some(Shape::Deterministic),
            Shape::Uniform { min, max } => Some(Shape::Uniform { min: moved(min), max: moved(max) }),
            Shape::Discrete(parts) => {
                Some(Shape::Discrete(parts.iter().map(|(chance, value)| (chance.clone(), moved(value))).collect()))
            }
            Shape::Gamma { .. }
            | Shape::Hyperexponential(_)
            | Shape::PhaseType(_)
            | Shape::Lognormal(_)
            | Shape::Weibull { .. }
            | Shape::Pareto { .. }
            | Shape::Moments(_)
            | Shape::Shifted(_) => None,
        }
    }

    /// The shares of the mean that the shift and the base have.
    pub fn shares(&self) -> (f64, f64) {
        let mean: f64 = self.shift.rounded + self.base.mean();
        (self.shift.rounded / mean, self.base.mean() / mean)
    }

    /// As [`Shape::moment_series`]. The series of a sum is the product of the series of its terms.
    pub fn moment_series<A: Scalar>(
        &self,
        ar: &A,
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> Result<f64, Irrational> {
        let base_roundings: f64 = self.base.shape.moment_series(ar, out, scratch)?;
        let shift: A::Value = ar.parameter(&self.shift);
        let base_mean: A::Value = self.base.mean_in(ar)?;
        let mean: A::Value = ar.add(&shift, &base_mean);
        let shift_share: A::Value = ar.div(&shift, &mean);
        let base_share: A::Value = ar.div(&base_mean, &mean);

        let mut power: A::Value = ar.one();
        let mut of_shift: Vec<A::Value> = vec![ar.one()];
        for n in 1..out.len() {
            power = ar.mul(&power, &base_share);
            out[n] = ar.mul(&out[n], &power);
            of_shift.push(ar.div(&ar.mul(&of_shift[n - 1], &shift_share), &ar.count(n)));
        }
        // From the top down, so that the lower terms are still those of the base.
        for n in (1..out.len()).rev() {
            out[n] = (0..=n).fold(ar.zero(), |sum, k| ar.mul_add(&out[k], &of_shift[n - k], &sum));
        }
        // A share has six roundings. Each order takes one share, two products, a quotient and a term of the sum.
        Ok(base_roundings + 10.0)
    }
}
