//! The arithmetics that the solver runs in, and what it asks of them beyond the kernels' needs.

mod dense;
mod doubled;
mod exact;
pub(crate) mod float;
pub(crate) mod instruction_set;
mod limbs;
mod long;
mod modular;
pub(crate) mod packed;
mod parallel;
mod spread;
pub(crate) mod vectors;
mod whole;
mod wide;

pub(crate) use dense::Lu;
pub(crate) use doubled::{DOUBLED_BITS, Doubled};
pub(crate) use exact::{Integers, Rationals};
pub(crate) use float::{DOUBLE, DOUBLE_BITS, Double};
pub(crate) use gluepoll_codegen::Arithmetic;
pub(crate) use limbs::Limbs;
pub(crate) use long::{LARGEST_DECAY, Long, LongFloats};
pub(crate) use modular::Residues;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
pub(crate) use spread::{Source, Spread};
pub(crate) use whole::{common_denominator, common_step, fraction, lcm, sum_of_many};
pub(crate) use wide::{WIDE_BITS, Wide, WideFloats};

/// Runs a block with the instruction set of an arithmetic enabled.
macro_rules! vectorized {
    ($ar:expr, $body:block) => {
        $ar.vectorize(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// A truth for each lane of an arithmetic's values, so that lanes can take different branches.
pub(crate) trait Masks: Arithmetic {
    type Mask: Copy + Send + Sync;

    /// Where `a > b`; false where either is NaN.
    fn above(&self, a: &Self::Value, b: &Self::Value) -> Self::Mask;
    fn and(&self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn any(&self, mask: Self::Mask) -> bool;
    /// `chosen` where `mask` holds, and `other` elsewhere.
    fn select(&self, mask: Self::Mask, chosen: &Self::Value, other: &Self::Value) -> Self::Value;

    #[inline(always)]
    fn is_positive(&self, a: &Self::Value) -> Self::Mask {
        self.above(a, &self.zero())
    }
}

/// The items of [`Masks`] for an arithmetic of single numbers, given its test for `a > b`.
macro_rules! one_lane {
    (|$a:ident, $b:ident| $above:expr) => {
        type Mask = bool;

        #[inline(always)]
        fn above(&self, $a: &Self::Value, $b: &Self::Value) -> bool {
            $above
        }

        #[inline(always)]
        fn and(&self, a: bool, b: bool) -> bool {
            a && b
        }

        #[inline(always)]
        fn any(&self, mask: bool) -> bool {
            mask
        }

        #[inline(always)]
        fn select(&self, mask: bool, chosen: &Self::Value, other: &Self::Value) -> Self::Value {
            Clone::clone(if mask { chosen } else { other })
        }
    };
}
pub(crate) use one_lane;

/// An arithmetic with signs and division. Callers never divide by zero.
pub(crate) trait Field: Masks + Clone {
    fn sub(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn div(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn abs(&self, a: &Self::Value) -> Self::Value;

    #[inline(always)]
    fn count(&self, n: usize) -> Self::Value {
        self.integer(n as u32)
    }

    #[inline(always)]
    fn neg(&self, a: &Self::Value) -> Self::Value {
        self.sub(&self.zero(), a)
    }

    #[inline(always)]
    fn power(&self, base: &Self::Value, exponent: usize) -> Self::Value {
        let mut product: Self::Value = self.one();
        for _ in 0..exponent {
            product = self.mul(&product, base);
        }
        product
    }

    #[inline(always)]
    fn sum<'a>(&self, terms: impl IntoIterator<Item = &'a Self::Value>) -> Self::Value
    where
        Self::Value: 'a,
    {
        let mut sum: Self::Value = self.zero();
        for term in terms {
            sum = self.add(&sum, term);
        }
        sum
    }
}

/// The values that vector operations take at a time: enough to hide the latency of an addition.
pub(crate) const RUN: usize = 8;

/// A floating-point arithmetic, whose values may hold several independent lanes.
pub(crate) trait Real: Field {
    fn float(&self, value: f64) -> Self::Value;
    fn sqrt(&self, a: &Self::Value) -> Self::Value;
    fn max(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;

    /// A bound on the relative error of one operation.
    fn roundoff(&self) -> Self::Value;

    /// `sums` += `a` · `b`, entry by entry.
    #[inline(always)]
    fn mul_add_run(&self, a: &[Self::Value; RUN], b: &[Self::Value; RUN], sums: &mut [Self::Value; RUN]) {
        for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
            *sum = self.mul_add(a, b, sum);
        }
    }

    /// 1 / `a` where `a` is positive, and 0 elsewhere.
    #[inline(always)]
    fn reciprocal_or_zero(&self, a: &Self::Value) -> Self::Value {
        let positive: Self::Mask = self.is_positive(a);
        self.select(positive, &self.div(&self.one(), &self.select(positive, a, &self.one())), &self.zero())
    }
}

/// A floating-point arithmetic of single numbers, longer than `f64` and of a far wider range.
pub(crate) trait Extended: Real<Mask = bool> + Copy + Send + Sync + 'static {
    fn precision(&self) -> usize;
    /// The e with 2ᵉ⁻¹ ≤ |value| < 2ᵉ, or `None` for zero.
    fn exponent(value: &Self::Value) -> Option<isize>;
    /// The `f64` near `value` · 2^`shift`.
    fn to_double(value: &Self::Value, shift: isize) -> f64;
    /// `value` · 2^`shift`.
    fn scaled(&self, value: f64, shift: isize) -> Self::Value;
}

/// A function that leaves the rationals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Exp,
    /// eˣ − 1.
    ExpMinusOne,
    /// Γ(x), for x ≥ 1.
    Gamma,
    SquareRoot,
}

/// An exact arithmetic met a value that is not rational.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Irrational;

/// An arithmetic of single numbers, in which a model is set up and its results are finished.
pub(crate) trait Scalar: Field<Mask = bool> {
    /// The precision, or `None` if the arithmetic is exact.
    fn bits(&self) -> Option<usize>;
    fn rational(&self, value: &BigRational) -> Self::Value;
    fn is_zero(&self, a: &Self::Value) -> bool;

    /// The nearest `f64`.
    fn approximate(&self, a: &Self::Value) -> f64;
    fn evaluate(&self, function: Function, x: &Self::Value) -> Result<Self::Value, Irrational>;
    fn widen(&self, a: &Self::Value, into: &LongFloats) -> Long;
    fn narrow(&self, a: &Long) -> Result<Self::Value, Irrational>;
    /// A bound on the relative error of `count` roundings, to first order.
    fn roundings(&self, count: f64) -> Self::Value;

    #[inline]
    fn parameter(&self, parameter: &Parameter) -> Self::Value {
        self.rational_near(&parameter.exact, parameter.rounded)
    }

    /// A rational whose nearest `f64` is known to be `_rounded`, which saves `f64` a long division.
    fn rational_near(&self, exact: &BigRational, _rounded: f64) -> Self::Value {
        self.rational(exact)
    }

    /// A power of two near `a` where the range of exponents is short, and otherwise 1.
    fn unit_near(&self, _a: &Self::Value) -> Self::Value {
        self.one()
    }

    /// Whether `a` has neither overflowed nor lost digits to underflow.
    fn is_in_range(&self, _a: &Self::Value) -> bool {
        true
    }

    fn larger(&self, a: Self::Value, b: Self::Value) -> Self::Value {
        if self.above(&b, &a) { b } else { a }
    }
}

/// A number of a model, kept exactly, with its nearest `f64` at hand.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub exact: BigRational,
    pub rounded: f64,
}

impl Parameter {
    pub fn new(exact: BigRational) -> Self {
        Self { rounded: exact.to_f64().unwrap_or(f64::NAN), exact }
    }

    pub fn fits_double(&self) -> bool {
        self.exact.is_zero() || float::is_moderate(self.rounded)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Evaluates ((2/3 + 5)·7 − 1/9) / 4 and friends, and compares with exact fractions.
    fn obeys_the_field_laws<A: Scalar>(ar: A) {
        let wide = LongFloats::new(400);
        let number = |text: &str| ar.rational(&text.parse().unwrap());
        let value =
            ar.div(&ar.sub(&ar.mul(&ar.add(&number("2/3"), &ar.count(5)), &ar.count(7)), &number("1/9")), &ar.count(4));
        let fused = ar.abs(&ar.mul_add(&number("-3/7"), &number("14/5"), &ar.one()));
        for (got, want) in [(value, "89/9"), (fused, "1/5"), (ar.power(&number("2/3"), 5), "32/243")] {
            let want = wide.rational(&want.parse().unwrap());
            let error = wide.abs(&wide.div(&wide.sub(&ar.widen(&got, &wide), &want), &want));
            assert!(!wide.above(&error, &ar.widen(&ar.roundings(24.0), &wide)), "{error}");
        }
        assert!(ar.above(&ar.one(), &number("99/100")) && ar.is_zero(&ar.sub(&ar.one(), &ar.one())));
    }

    #[test]
    fn every_scalar_obeys_the_field_laws() {
        obeys_the_field_laws(DOUBLE);
        obeys_the_field_laws(Rationals);
        obeys_the_field_laws(LongFloats::new(100));
        obeys_the_field_laws(LongFloats::new(300));
    }
}
