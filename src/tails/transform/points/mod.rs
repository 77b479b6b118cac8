//! Eight complex numbers at a time, one to a lane.
//!
//! These are plain arrays, which the compiler puts in registers inside [`on_registers`]. No operation is fused, so the
//! bits are the same on every instruction set.

mod exponential;

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use num_complex::Complex64;

pub(super) const LANES: usize = 8;

/// Runs a block with the processor's widest registers enabled.
macro_rules! on_registers {
    ($body:block) => {
        $crate::tails::transform::points::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use on_registers;

/// The bound makes `body` an `FnOnce` itself. The adapter for another kind of closure would not be inlined.
#[inline(always)]
pub(super) fn dispatch<R>(body: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(body)
}

/// A real number for each lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Reals(pub [f64; LANES]);

impl Reals {
    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = function(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = function(self.0[lane], other.0[lane]);
        }
        self
    }

    /// Whether no lane is above `limit`, and none is NaN.
    #[inline(always)]
    pub fn is_within(self, limit: Self) -> bool {
        let mut is_within = true;
        for lane in 0..LANES {
            is_within &= self.0[lane] <= limit.0[lane];
        }
        is_within
    }

    #[inline(always)]
    pub fn is_finite(self) -> bool {
        self.map(f64::abs).is_within(Self::splat(f64::MAX))
    }

    pub fn largest(self) -> f64 {
        self.0.into_iter().fold(0.0, f64::max)
    }

    /// `chosen` where `test` is positive, and `other` where it is not, or is NaN.
    #[inline(always)]
    pub fn where_positive(test: Self, chosen: Self, mut other: Self) -> Self {
        for lane in 0..LANES {
            other.0[lane] = if test.0[lane] > 0.0 { chosen.0[lane] } else { other.0[lane] };
        }
        other
    }
}

/// A complex number for each lane.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Points {
    pub re: Reals,
    pub im: Reals,
}

impl Points {
    pub const ZERO: Self = Self::real(0.0);
    pub const ONE: Self = Self::real(1.0);
    /// What a transform gives where it is infinite.
    pub const UNDEFINED: Self = Self::real(f64::NAN);

    #[inline(always)]
    pub const fn real(value: f64) -> Self {
        Self { re: Reals::splat(value), im: Reals::splat(0.0) }
    }

    pub fn from_fn(mut point: impl FnMut(usize) -> Complex64) -> Self {
        let mut points = Self::ZERO;
        for lane in 0..LANES {
            Complex64 { re: points.re.0[lane], im: points.im.0[lane] } = point(lane);
        }
        points
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane], self.im.0[lane])
    }

    /// |Re| + |Im|, which is between the modulus and √2 times it.
    #[inline(always)]
    pub fn size(self) -> Reals {
        self.re.map(f64::abs) + self.im.map(f64::abs)
    }

    #[inline(always)]
    pub fn modulus(self) -> Reals {
        (self.re * self.re + self.im * self.im).map(f64::sqrt)
    }

    #[inline(always)]
    pub fn where_positive(test: Reals, chosen: Self, other: Self) -> Self {
        Self {
            re: Reals::where_positive(test, chosen.re, other.re),
            im: Reals::where_positive(test, chosen.im, other.im),
        }
    }

    /// (1 + `self`)(1 + `other`) − 1, which keeps the digits of small terms.
    #[inline(always)]
    pub fn compound(self, other: Self) -> Self {
        self + other + self * other
    }

    /// The quotient by a `divisor` whose square may be beyond the range of `f64`.
    #[inline(always)]
    pub fn over_any(self, divisor: Self) -> Self {
        let scale: Reals = Reals::splat(1.0) / divisor.size();
        (self * scale) / (divisor * scale)
    }
}

/// Defines an operator by an expression in its two operands.
macro_rules! operators {
    ($($operator:ident::$method:ident($a:ident: $left:ty, $b:ident: $right:ty) = $result:expr;)+) => {$(
        impl $operator<$right> for $left {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $right) -> Self {
                let $a: Self = self;
                $result
            }
        }
    )+};
}

operators! {
    Add::add(a: Reals, b: Reals) = a.zip(b, f64::add);
    Sub::sub(a: Reals, b: Reals) = a.zip(b, f64::sub);
    Mul::mul(a: Reals, b: Reals) = a.zip(b, f64::mul);
    Div::div(a: Reals, b: Reals) = a.zip(b, f64::div);
    Add::add(a: Reals, b: f64) = a + Reals::splat(b);
    Sub::sub(a: Reals, b: f64) = a - Reals::splat(b);
    Mul::mul(a: Reals, b: f64) = a * Reals::splat(b);
    Add::add(a: Points, b: Points) = Points { re: a.re + b.re, im: a.im + b.im };
    Sub::sub(a: Points, b: Points) = Points { re: a.re - b.re, im: a.im - b.im };
    Mul::mul(a: Points, b: Points) = Points { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
    Div::div(a: Points, b: Points) = a * Points { re: b.re, im: -b.im } * (Reals::splat(1.0) / (b.re * b.re + b.im * b.im));
    Add::add(a: Points, b: f64) = Points { re: a.re + b, im: a.im };
    Sub::sub(a: Points, b: f64) = Points { re: a.re - b, im: a.im };
    Mul::mul(a: Points, b: f64) = a * Reals::splat(b);
    Mul::mul(a: Points, b: Reals) = Points { re: a.re * b, im: a.im * b };
}

impl Neg for Reals {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl Neg for Points {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}

impl AddAssign for Points {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// ln(1 + z), which keeps the digits of a small z.
pub(super) fn ln_one_plus(z: Complex64) -> Complex64 {
    let log_modulus: f64 =
        if z.l1_norm() < 0.5 { (z.re * (2.0 + z.re) + z.im * z.im).ln_1p() / 2.0 } else { (1.0 + z).norm().ln() };
    Complex64::new(log_modulus, z.im.atan2(1.0 + z.re))
}
