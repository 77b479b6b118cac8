//! `f64`, alone or several to a register, for each instruction set.

use num_rational::BigRational;
use num_traits::ToPrimitive;
use pulp::{Simd, bytemuck};
use rayon::prelude::*;

use super::{Arithmetic, Field, Function, Irrational, Long, LongFloats, Parameter, Real, Scalar};

#[cfg(target_arch = "x86_64")]
mod target {
    pub type Vector = pulp::x86::V3;
    pub type WideVector = pulp::x86::V4;
    pub const VECTOR_SET: super::InstructionSet = super::InstructionSet::Avx2;

    pub fn detect() -> (Option<Vector>, Option<WideVector>) {
        (Vector::try_new(), WideVector::try_new())
    }
}

#[cfg(target_arch = "aarch64")]
mod target {
    pub type Vector = pulp::aarch64::Neon;
    pub type WideVector = Vector;
    pub const VECTOR_SET: super::InstructionSet = super::InstructionSet::Neon;

    pub fn detect() -> (Option<Vector>, Option<WideVector>) {
        (Vector::try_new(), None)
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod target {
    pub type Vector = pulp::Scalar;
    pub type WideVector = Vector;
    pub const VECTOR_SET: super::InstructionSet = super::InstructionSet::Portable;

    pub fn detect() -> (Option<Vector>, Option<WideVector>) {
        (None, None)
    }
}

pub(crate) use target::{Vector, WideVector, detect};

/// The processor instructions that `f64` runs use. The best available is chosen at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Any processor: no fused multiply-add, and one model at a time.
    Portable,
    /// 64-bit Arm: two models to a register.
    Neon,
    /// x86-64 with AVX2 and FMA: four models to a register.
    Avx2,
    /// x86-64 with AVX-512: eight models to a register.
    Avx512,
}

impl InstructionSet {
    /// The sets that this processor runs, the fastest last.
    pub fn available() -> Vec<Self> {
        let (vector, wide) = detect();
        [Some(Self::Portable), vector.map(|_| target::VECTOR_SET), wide.map(|_| Self::Avx512)]
            .into_iter()
            .flatten()
            .collect()
    }
}

const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// 2²³⁰. While every factor is below this and every result above its reciprocal, what underflow
/// loses along the way is far below one rounding; docs/accuracy.md has the argument.
pub(crate) const MODERATE: f64 = f64::from_bits((1023 + 230) << 52);

pub(crate) fn is_moderate(value: f64) -> bool {
    (1.0 / MODERATE..=MODERATE).contains(&value.abs())
}

/// Splits `out` among the threads when each gets at least `least` terms.
#[inline(always)]
pub(super) fn fill_in_parallel<A: Arithmetic + Sync>(
    ar: &A,
    least: usize,
    out: &mut [A::Value],
    body: impl Fn(&A, usize, &mut [A::Value]) + Sync,
) {
    if out.len() < 2 * least || rayon::current_num_threads() == 1 {
        return body(ar, 0, out);
    }
    let share: usize = out.len().div_ceil(rayon::current_num_threads()).max(least);
    out.par_chunks_mut(share)
        .enumerate()
        .for_each(|(index, part)| super::vectorized!(ar, { body(ar, index * share, part) }));
}

/// An arithmetic whose values are a fixed number of `f64` lanes.
pub(crate) trait Lanes: Real + Arithmetic<Value: bytemuck::Pod> {
    const COUNT: usize = size_of::<Self::Value>() / size_of::<f64>();
}

/// One `f64`, with or without fused multiply-add.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Single<S, const FUSED: bool>(pub S);

/// Plain `f64`, for any processor.
pub(crate) type Double = Single<pulp::Scalar, false>;
pub(crate) const DOUBLE: Double = Single(pulp::Scalar);

impl<S: Simd, const FUSED: bool> Lanes for Single<S, FUSED> {}

impl<S: Simd, const FUSED: bool> Arithmetic for Single<S, FUSED> {
    type Value = f64;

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
    fn fill(&self, out: &mut [f64], body: impl Fn(&Self, usize, &mut [f64]) + Sync) {
        fill_in_parallel(self, 8192, out, body);
    }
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
    fn above(&self, a: &f64, b: &f64) -> f64 {
        f64::from(a > b)
    }

    #[inline(always)]
    fn any(&self, mask: &f64) -> bool {
        *mask > 0.0
    }

    #[inline(always)]
    fn roundoff(&self) -> f64 {
        ROUNDOFF
    }
}

impl Scalar for Double {
    fn bits(&self) -> Option<usize> {
        Some(f64::MANTISSA_DIGITS as usize)
    }

    fn rational(&self, value: &BigRational) -> f64 {
        value.to_f64().unwrap_or(f64::NAN)
    }

    #[inline]
    fn parameter(&self, parameter: &Parameter) -> f64 {
        parameter.rounded
    }

    #[inline]
    fn is_zero(&self, a: &f64) -> bool {
        *a == 0.0
    }

    #[inline]
    fn exceeds(&self, a: &f64, b: &f64) -> bool {
        a > b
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

/// A register of `f64`, each lane a different model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<S>(pub S);

impl<S: Simd> Lanes for Packed<S> {}

/// Defines methods that pass their operands to one instruction.
macro_rules! instructions {
    ($($name:ident($($operand:ident),+) = $instruction:ident;)+) => {$(
        #[inline(always)]
        fn $name(&self, $($operand: &S::f64s),+) -> S::f64s {
            self.0.$instruction($(*$operand),+)
        }
    )+};
}

impl<S: Simd> Arithmetic for Packed<S> {
    type Value = S::f64s;

    instructions! {
        add(a, b) = add_f64s;
        mul(a, b) = mul_f64s;
        mul_add(a, b, c) = mul_add_f64s;
    }

    #[inline(always)]
    fn integer(&self, value: u32) -> S::f64s {
        self.0.splat_f64s(f64::from(value))
    }

    #[inline(always)]
    fn vectorize<R>(&self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize(body)
    }
}

impl<S: Simd> Field for Packed<S> {
    instructions! {
        sub(a, b) = sub_f64s;
        div(a, b) = div_f64s;
        abs(a) = abs_f64s;
    }
}

impl<S: Simd> Real for Packed<S> {
    instructions! {
        sqrt(a) = sqrt_f64s;
        max(a, b) = max_f64s;
    }

    #[inline(always)]
    fn float(&self, value: f64) -> S::f64s {
        self.0.splat_f64s(value)
    }

    #[inline(always)]
    fn above(&self, a: &S::f64s, b: &S::f64s) -> S::f64s {
        self.0.select_f64s(self.0.greater_than_f64s(*a, *b), self.one(), self.zero())
    }

    #[inline(always)]
    fn any(&self, mask: &S::f64s) -> bool {
        self.0.reduce_sum_f64s(*mask) > 0.0
    }

    #[inline(always)]
    fn roundoff(&self) -> S::f64s {
        self.float(ROUNDOFF)
    }
}
