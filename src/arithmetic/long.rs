//! Binary floats of any precision, with an exponent range that moments cannot leave.

use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, FBig};
use dashu_int::ops::{Abs, BitTest};
use dashu_int::{IBig, Sign};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::parallel::fill_in_parallel;
use super::whole::{fraction, to_dashu};
use super::{Arithmetic, Extended, Field, Function, Irrational, Masks, Real, Scalar, one_lane};

pub(crate) type Long = FBig<HalfEven, 2>;

/// Floats of one precision. Every value made here carries it, and operations keep it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LongFloats {
    bits: usize,
}

/// Beyond this x, e⁻ˣ is taken as 0: its powers would overflow even a 64-bit exponent.
pub(crate) const LARGEST_DECAY: f64 = 1e12;

/// The fewest terms that are worth a thread: at some 100 ns each, they outlast waking it.
const LEAST_SHARE: usize = 128;

impl LongFloats {
    pub fn new(bits: usize) -> Self {
        Self { bits }
    }

    /// `value`, rounded or padded to this precision.
    pub fn adopt(&self, value: Long) -> Long {
        value.with_precision(self.bits).value()
    }

    fn big_integer(&self, value: IBig) -> Long {
        Context::<HalfEven>::new(self.bits).convert_int(value).value()
    }

    /// The base-2 logarithm of the magnitude; −∞ for zero.
    pub fn log2(value: &Long) -> f64 {
        Self::exponent(value).map_or(f64::NEG_INFINITY, |exponent| {
            exponent as f64 + Self::shifted(value, -exponent).to_f64().value().abs().log2()
        })
    }

    /// `value` · 2^`shift`.
    pub fn shifted(value: &Long, shift: isize) -> Long {
        if is_zero(value) { value.clone() } else { value.clone() << shift }
    }

    pub fn to_rational(value: &Long) -> BigRational {
        let significand = BigInt::from_signed_bytes_le(&value.repr().significand().to_le_bytes());
        let (exponent, one): (isize, BigInt) = (value.repr().exponent(), 1.into());
        fraction(&(significand << exponent.max(0)), &(one << (-exponent).max(0)))
    }

    pub fn function(&self, function: Function, x: &Long) -> Long {
        // Exact results, such as e⁰, come back with unlimited precision, in which dividing panics.
        self.adopt(match function {
            Function::Exp => self.exp(x),
            Function::ExpMinusOne if self.approximate(x) < -1.0 => self.exp(x) - self.one(),
            Function::ExpMinusOne => x.exp_m1(),
            Function::Gamma => self.gamma(x),
            Function::SquareRoot => self.sqrt(x),
        })
    }

    pub fn exp(&self, x: &Long) -> Long {
        if self.approximate(x) < -LARGEST_DECAY { self.zero() } else { self.adopt(x.exp()) }
    }

    /// Γ(x) = Tˣ e⁻ᵀ Σₖ Tᵏ / (x(x + 1)…(x + k)), plus a tail that a large cut-off T makes
    /// negligible. Every term is positive. Whole arguments take the same route.
    fn gamma(&self, x: &Long) -> Long {
        // The spare bits cover the roundings of all terms, and the x·ln T by which `exp` magnifies its own.
        let ar = Self::new(self.bits + 64);
        let x: Long = ar.adopt(x.clone());
        // The tail is below 2Tˣ⁻¹e⁻ᵀ, which this T puts under 2^−bits of Γ(x).
        let cutoff: Long = ar.float((2.0 * ar.bits as f64 + 4.0 * ar.approximate(&x)).ceil());
        let (mut term, mut divisor): (Long, Long) = (ar.one() / &x, x.clone());
        let mut sum: Long = term.clone();
        while term > &sum * ar.roundoff() {
            divisor += ar.one();
            term = term * &cutoff / &divisor;
            sum += &term;
        }
        self.adopt((x * cutoff.ln() - cutoff).exp() * sum)
    }
}

impl Arithmetic for LongFloats {
    type Value = Long;

    fn integer(&self, value: u32) -> Long {
        self.big_integer(value.into())
    }

    fn add(&self, a: &Long, b: &Long) -> Long {
        a + b
    }

    fn mul(&self, a: &Long, b: &Long) -> Long {
        a * b
    }

    fn mul_add(&self, a: &Long, b: &Long, c: &Long) -> Long {
        a.fma(b, c, Sign::Positive)
    }

    fn fill(&self, out: &mut [Long], _scattered: bool, body: impl Fn(&Self, usize, &mut [Long]) + Sync) {
        fill_in_parallel(self, LEAST_SHARE, out, body);
    }
}

impl Masks for LongFloats {
    // `dashu` orders −0 below 0.
    one_lane!(|a, b| a > b && !(is_zero(a) && is_zero(b)));
}

fn is_zero(value: &Long) -> bool {
    value.repr().significand().is_zero()
}

impl Field for LongFloats {
    fn sub(&self, a: &Long, b: &Long) -> Long {
        a - b
    }

    fn div(&self, a: &Long, b: &Long) -> Long {
        a / b
    }

    fn abs(&self, a: &Long) -> Long {
        a.clone().abs()
    }
}

impl Real for LongFloats {
    /// NaN, which has no counterpart, becomes 0, and infinities the largest `f64`.
    fn float(&self, value: f64) -> Long {
        Long::try_from(value.clamp(f64::MIN, f64::MAX)).map_or_else(|_| self.zero(), |long| self.adopt(long))
    }

    fn sqrt(&self, a: &Long) -> Long {
        if self.above(a, &Long::ZERO) { self.adopt(a.sqrt()) } else { self.zero() }
    }

    fn max(&self, a: &Long, b: &Long) -> Long {
        if a > b { a.clone() } else { b.clone() }
    }

    /// A whole unit in the last place, twice what correct rounding needs.
    fn roundoff(&self) -> Long {
        self.one() >> (self.bits as isize - 1)
    }
}

impl Extended for LongFloats {
    fn precision(&self) -> usize {
        self.bits
    }

    fn exponent(value: &Long) -> Option<isize> {
        let significand: &IBig = value.repr().significand();
        (!significand.is_zero()).then(|| value.repr().exponent() + significand.abs().bit_len() as isize)
    }

    fn to_double(value: &Long, shift: isize) -> f64 {
        Self::shifted(value, shift).to_f64().value()
    }

    fn scaled(&self, value: f64, shift: isize) -> Long {
        Self::shifted(&self.float(value), shift)
    }
}

impl Scalar for LongFloats {
    fn bits(&self) -> Option<usize> {
        Some(self.bits)
    }

    fn rational(&self, value: &BigRational) -> Long {
        // With 8 spare bits, the three roundings here add under 1/64 of the last one.
        let guarded = Self::new(self.bits + 8);
        self.adopt(guarded.big_integer(to_dashu(value.numer())) / guarded.big_integer(to_dashu(value.denom())))
    }

    fn is_zero(&self, a: &Long) -> bool {
        is_zero(a)
    }

    fn approximate(&self, a: &Long) -> f64 {
        a.to_f64().value()
    }

    fn evaluate(&self, function: Function, x: &Long) -> Result<Long, Irrational> {
        Ok(self.function(function, x))
    }

    fn widen(&self, a: &Long, into: &LongFloats) -> Long {
        into.adopt(a.clone())
    }

    fn narrow(&self, a: &Long) -> Result<Long, Irrational> {
        Ok(self.adopt(a.clone()))
    }

    fn roundings(&self, count: f64) -> Long {
        self.float(count) * self.roundoff()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Decimal;

    #[test]
    fn gamma_of_three_halves_is_half_the_root_of_pi() {
        let ar = LongFloats::new(200);
        let twice = ar.gamma(&ar.float(1.5)) * ar.count(2);
        assert_eq!(Decimal::new(&(&twice * &twice), 40).to_string(), "3.141592653589793238462643383279502884197");
        assert_eq!(ar.approximate(&ar.gamma(&ar.count(21))), 2_432_902_008_176_640_000.0);
    }

    #[test]
    fn results_keep_the_precision() {
        let ar = LongFloats::new(150);
        let zero = ar.zero();
        let values =
            [ar.float(0.5), ar.exp(&zero), ar.sub(&ar.one(), &ar.one()), ar.sqrt(&ar.count(4)), ar.roundoff(), zero];
        assert_eq!(values.map(|value| value.precision()), [150; 6]);
    }
}
