//! `f64`, one at a time, and the range in which it can be trusted.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use pulp::Simd;

use super::parallel::fill_in_parallel;
use super::{Arithmetic, Field, Function, Irrational, Long, LongFloats, Masks, RUN, Real, Scalar, one_lane};

/// The precision of an `f64`.
pub(crate) const DOUBLE_BITS: usize = f64::MANTISSA_DIGITS as usize;
pub(super) const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// 2²³⁰. While every factor is below this and every result above its reciprocal, what underflow
/// loses along the way is far below one rounding; docs/accuracy.md has the argument.
pub(crate) const MODERATE: f64 = f64::from_bits((1023 + 230) << 52);

/// Puts any sum of magnitudes above [`MODERATE`].
pub(crate) const IMMODERATE: f64 = 2.0 * MODERATE;

/// The fewest terms that are worth a thread of their own: 400 stations broke even, and 500 gained.
/// Scattered reads never gained, as moving the terms between cores costs more than adding them.
const LEAST_SHARE: usize = 50_000;

pub(crate) fn is_moderate(value: f64) -> bool {
    (1.0 / MODERATE..=MODERATE).contains(&value.abs())
}

/// An arithmetic whose values are a fixed number of `f64` lanes.
pub(crate) trait Lanes: Real + 'static {
    const COUNT: usize;

    fn lane(register: &Self::Value, lane: usize) -> f64;
    fn set_lane(register: &mut Self::Value, lane: usize, value: f64);
}

/// One `f64`, with or without fused multiply-add.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Single<S, const FUSED: bool>(pub S);

/// Plain `f64`, for any processor.
pub(crate) type Double = Single<pulp::Scalar, false>;
pub(crate) const DOUBLE: Double = Single(pulp::Scalar);

impl<S: Simd, const FUSED: bool> Lanes for Single<S, FUSED> {
    const COUNT: usize = 1;

    #[inline(always)]
    fn lane(register: &f64, _: usize) -> f64 {
        *register
    }

    #[inline(always)]
    fn set_lane(register: &mut f64, _: usize, value: f64) {
        *register = value;
    }
}

impl<S: Simd, const FUSED: bool> Arithmetic for Single<S, FUSED> {
    type Value = f64;
    const IS_CHEAP: bool = true;

    #[inline(always)]
    fn integer(&self, value: u32) -> f64 {
        f64::from(value)
    }

    #[inline(always)]
    fn add(&self, a: &f64, b: &f64) -> f64 {
        *a + *b
    }

    #[inline(always)]
    fn mul(&self, a: &f64, b: &f64) -> f64 {
        *a * *b
    }

    #[inline(always)]
    fn mul_add(&self, a: &f64, b: &f64, c: &f64) -> f64 {
        if FUSED { f64::mul_add(*a, *b, *c) } else { *a * *b + *c }
    }

    #[inline(always)]
    fn vectorize<R>(&self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize(body)
    }

    #[inline(always)]
    fn fill(&self, out: &mut [f64], scattered: bool, body: impl Fn(&Self, usize, &mut [f64]) + Sync) {
        if scattered { body(self, 0, out) } else { fill_in_parallel(self, LEAST_SHARE, out, body) }
    }
}

impl<S: Simd, const FUSED: bool> Masks for Single<S, FUSED> {
    one_lane!(|a, b| a > b);
}

impl<S: Simd, const FUSED: bool> Field for Single<S, FUSED> {
    #[inline(always)]
    fn sub(&self, a: &f64, b: &f64) -> f64 {
        a - b
    }

    #[inline(always)]
    fn div(&self, a: &f64, b: &f64) -> f64 {
        a / b
    }

    #[inline(always)]
    fn abs(&self, a: &f64) -> f64 {
        a.abs()
    }
}

impl<S: Simd, const FUSED: bool> Real for Single<S, FUSED> {
    #[inline(always)]
    fn float(&self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn sqrt(&self, a: &f64) -> f64 {
        a.sqrt()
    }

    #[inline(always)]
    fn max(&self, a: &f64, b: &f64) -> f64 {
        if a > b { *a } else { *b }
    }

    #[inline(always)]
    fn roundoff(&self) -> f64 {
        ROUNDOFF
    }

    /// Left to itself, the compiler vectorises this with shuffles that cost more than they save.
    #[inline(always)]
    fn mul_add_run(&self, a: &[f64; RUN], b: &[f64; RUN], sums: &mut [f64; RUN]) {
        for ((sum, &a), &b) in
            S::as_mut_simd_f64s(sums).0.iter_mut().zip(S::as_simd_f64s(a).0).zip(S::as_simd_f64s(b).0)
        {
            *sum = self.0.mul_add_e_f64s(a, b, *sum);
        }
    }
}

impl Scalar for Double {
    fn bits(&self) -> Option<usize> {
        Some(DOUBLE_BITS)
    }

    fn rational(&self, value: &BigRational) -> f64 {
        value.to_f64().unwrap_or(f64::NAN)
    }

    #[inline]
    fn rational_near(&self, _exact: &BigRational, rounded: f64) -> f64 {
        rounded
    }

    #[inline]
    fn is_zero(&self, a: &f64) -> bool {
        *a == 0.0
    }

    #[inline]
    fn approximate(&self, a: &f64) -> f64 {
        *a
    }

    fn evaluate(&self, function: Function, x: &f64) -> Result<f64, Irrational> {
        Ok(match function {
            Function::Exp => libm::exp(*x),
            Function::ExpMinusOne => libm::expm1(*x),
            Function::Gamma => libm::tgamma(*x),
            Function::SquareRoot => x.sqrt(),
        })
    }

    fn widen(&self, a: &f64, into: &LongFloats) -> Long {
        into.float(*a)
    }

    fn narrow(&self, a: &Long) -> Result<f64, Irrational> {
        Ok(a.to_f64().value())
    }

    #[inline]
    fn roundings(&self, count: f64) -> f64 {
        count * ROUNDOFF
    }

    #[inline]
    fn unit_near(&self, a: &f64) -> f64 {
        f64::from_bits(a.to_bits() & f64::INFINITY.to_bits())
    }

    #[inline]
    fn is_in_range(&self, a: &f64) -> bool {
        a.is_normal() || *a == 0.0
    }
}
