//! Arithmetics that take their numbers from a scalar one, and work on one or several of them at once.

use super::float::Lanes;
use super::wide::Wide;
use super::{Arithmetic, Double, Doubled, Long, LongFloats, Masks, Real, Scalar, WideFloats};

/// One number of the scalar arithmetic of `A`.
pub(crate) type Source<A> = <<A as Spread>::Scalar as Arithmetic>::Value;

pub(crate) trait Spread: Masks + Clone + Send + Sync {
    /// Its roundoff covers this arithmetic's, and its values convert exactly.
    type Scalar: Scalar + Real + Sync;
    /// One number, as compactly as [`Spread::splat`] can use it.
    type Stored: Clone + Send + Sync;
    const LANES: usize;
    /// Whether the exponents are those of `f64`.
    const IS_SHORT: bool;
    /// Whether generated code is compiled for it.
    const HAS_KERNELS: bool = false;

    fn store(value: &Source<Self>) -> Self::Stored;
    /// `value` in every lane.
    fn splat(&self, value: &Self::Stored) -> Self::Value;
    fn put(register: &mut Self::Value, lane: usize, value: &Self::Stored);
    fn extract(scalar: &Self::Scalar, register: &Self::Value, lane: usize) -> Source<Self>;

    /// One lane. Only an arithmetic that [has kernels](Spread::HAS_KERNELS) is `f64` itself.
    fn lane_in_f64(_register: &Self::Value, _lane: usize) -> f64 {
        unreachable!("this arithmetic is longer than f64")
    }
}

impl<A: Lanes + Send + Sync> Spread for A {
    type Scalar = Double;
    type Stored = f64;
    const HAS_KERNELS: bool = true;
    const LANES: usize = A::COUNT;
    const IS_SHORT: bool = true;

    fn store(value: &f64) -> f64 {
        *value
    }

    #[inline(always)]
    fn splat(&self, value: &f64) -> A::Value {
        self.float(*value)
    }

    fn put(register: &mut A::Value, lane: usize, value: &f64) {
        A::set_lane(register, lane, *value);
    }

    #[inline(always)]
    fn lane_in_f64(register: &A::Value, lane: usize) -> f64 {
        A::lane(register, lane)
    }

    fn extract(_: &Double, register: &A::Value, lane: usize) -> f64 {
        A::lane(register, lane)
    }
}

impl<A: Lanes + Send + Sync> Spread for Doubled<A> {
    type Scalar = LongFloats;
    type Stored = [f64; 2];
    const LANES: usize = A::COUNT;
    const IS_SHORT: bool = true;

    fn store(value: &Long) -> [f64; 2] {
        let (ar, high) = (LongFloats::new(128), value.to_f64().value());
        [high, ar.approximate(&(value - ar.float(high)))]
    }

    #[inline(always)]
    fn splat(&self, value: &[f64; 2]) -> Self::Value {
        [self.0.float(value[0]), self.0.float(value[1])]
    }

    fn put(register: &mut Self::Value, lane: usize, value: &[f64; 2]) {
        register.iter_mut().zip(value).for_each(|(part, value)| A::set_lane(part, lane, *value));
    }

    /// What is not finite comes out as 0 or huge, which no range check lets through.
    fn extract(scalar: &LongFloats, register: &Self::Value, lane: usize) -> Long {
        scalar.float(A::lane(&register[0], lane)) + scalar.float(A::lane(&register[1], lane))
    }
}

/// Two registers side by side, so that one can work while the other waits for a long chain of operations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Twice<A>(pub A);

/// Defines methods that do the same to both halves.
macro_rules! on_both {
    ($($name:ident($($operand:ident),+);)+) => {$(
        #[inline(always)]
        fn $name(&self, $($operand: &Self::Value),+) -> Self::Value {
            [self.0.$name($(&$operand[0]),+), self.0.$name($(&$operand[1]),+)]
        }
    )+};
}

impl<A: Arithmetic> Arithmetic for Twice<A> {
    type Value = [A::Value; 2];

    on_both! { add(a, b); mul(a, b); mul_add(a, b, c); }

    #[inline(always)]
    fn integer(&self, value: u32) -> Self::Value {
        [self.0.integer(value), self.0.integer(value)]
    }

    #[inline(always)]
    fn vectorize<R>(&self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize(body)
    }
}

impl<A: Masks> Masks for Twice<A> {
    type Mask = [A::Mask; 2];

    #[inline(always)]
    fn above(&self, a: &Self::Value, b: &Self::Value) -> Self::Mask {
        [self.0.above(&a[0], &b[0]), self.0.above(&a[1], &b[1])]
    }

    #[inline(always)]
    fn and(&self, a: Self::Mask, b: Self::Mask) -> Self::Mask {
        [self.0.and(a[0], b[0]), self.0.and(a[1], b[1])]
    }

    #[inline(always)]
    fn any(&self, mask: Self::Mask) -> bool {
        self.0.any(mask[0]) || self.0.any(mask[1])
    }

    #[inline(always)]
    fn select(&self, mask: Self::Mask, chosen: &Self::Value, other: &Self::Value) -> Self::Value {
        [self.0.select(mask[0], &chosen[0], &other[0]), self.0.select(mask[1], &chosen[1], &other[1])]
    }
}

impl<A: Spread> Spread for Twice<A> {
    type Scalar = A::Scalar;
    type Stored = A::Stored;
    const LANES: usize = 2 * A::LANES;
    const IS_SHORT: bool = A::IS_SHORT;

    fn store(value: &Source<A>) -> A::Stored {
        A::store(value)
    }

    #[inline(always)]
    fn splat(&self, value: &A::Stored) -> Self::Value {
        [self.0.splat(value), self.0.splat(value)]
    }

    fn put(register: &mut Self::Value, lane: usize, value: &A::Stored) {
        A::put(&mut register[lane / A::LANES], lane % A::LANES, value);
    }

    fn extract(scalar: &A::Scalar, register: &Self::Value, lane: usize) -> Source<A> {
        A::extract(scalar, &register[lane / A::LANES], lane % A::LANES)
    }
}

/// An arithmetic of one lane, given its conversions from and to long floats.
macro_rules! from_long_floats {
    ($arithmetic:ty, $value:ty, $narrow:expr, $widen:expr) => {
        impl Spread for $arithmetic {
            type Scalar = LongFloats;
            type Stored = $value;
            const LANES: usize = 1;
            const IS_SHORT: bool = false;

            fn store(value: &Long) -> $value {
                $narrow(value)
            }

            fn splat(&self, value: &$value) -> $value {
                Clone::clone(value)
            }

            fn put(register: &mut $value, _: usize, value: &$value) {
                register.clone_from(value);
            }

            fn extract(scalar: &LongFloats, register: &$value, _: usize) -> Long {
                $widen(register, scalar)
            }
        }
    };
}

from_long_floats!(WideFloats, Wide, WideFloats::narrow, WideFloats::widen);
from_long_floats!(LongFloats, Long, Long::clone, |value: &Long, _| value.clone());
