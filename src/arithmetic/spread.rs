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
