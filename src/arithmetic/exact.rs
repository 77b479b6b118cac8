//! Integers and rationals of any length.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};
use num_bigint::{BigInt, BigUint, Sign};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Arithmetic, Field, Function, Irrational, Long, LongFloats, Scalar};

pub(super) fn to_dashu(value: &BigInt) -> IBig {
    let magnitude = IBig::from(UBig::from_le_bytes(&value.magnitude().to_bytes_le()));
    if value.is_negative() { -magnitude } else { magnitude }
}

/// The greatest common divisor, of numbers that are not both zero. `num-bigint` takes it a bit at
/// a time; Lehmer's algorithm in `dashu-int`, which the long floats bring along, a word at a time.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.magnitude().is_one() || b.magnitude().is_one() {
        return BigInt::one();
    }
    if let (Some(a), Some(b)) = (a.magnitude().to_u128(), b.magnitude().to_u128()) {
        return num_integer::gcd(a, b).into();
    }
    BigInt::from_biguint(Sign::Plus, BigUint::from_bytes_le(&to_dashu(a).gcd(to_dashu(b)).to_le_bytes()))
}

pub(crate) fn lcm(a: &BigInt, b: &BigInt) -> BigInt {
    a * (b / gcd(a, b))
}

/// The integers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Integers;

impl Arithmetic for Integers {
    type Value = BigInt;

    fn integer(&self, value: u32) -> BigInt {
        value.into()
    }

    fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a + b
    }

    fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a * b
    }

    fn mul_add(&self, a: &BigInt, b: &BigInt, c: &BigInt) -> BigInt {
        a * b + c
    }
}

/// The rationals, in lowest terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rationals;

impl Rationals {
    /// `numerator / denominator`, for a positive denominator.
    pub fn fraction(numerator: &BigInt, denominator: &BigInt) -> BigRational {
        let common: BigInt = gcd(numerator, denominator);
        BigRational::new_raw(numerator / &common, denominator / &common)
    }
}

impl Arithmetic for Rationals {
    type Value = BigRational;

    fn integer(&self, value: u32) -> BigRational {
        BigRational::from_integer(value.into())
    }

    /// Only the factor that the denominators share can cancel.
    fn add(&self, a: &BigRational, b: &BigRational) -> BigRational {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b.clone() } else { a.clone() };
        }
        let shared: BigInt = gcd(a.denom(), b.denom());
        let (a_rest, b_rest): (BigInt, BigInt) = (a.denom() / &shared, b.denom() / &shared);
        let numerator: BigInt = a.numer() * &b_rest + b.numer() * &a_rest;
        if numerator.is_zero() {
            return BigRational::zero();
        }
        let cancelled: BigInt = gcd(&numerator, &shared);
        BigRational::new_raw(numerator / &cancelled, a_rest * (b.denom() / &cancelled))
    }

    fn mul(&self, a: &BigRational, b: &BigRational) -> BigRational {
        if a.is_zero() || b.is_zero() {
            return BigRational::zero();
        }
        let (left, right): (BigInt, BigInt) = (gcd(a.numer(), b.denom()), gcd(b.numer(), a.denom()));
        BigRational::new_raw((a.numer() / &left) * (b.numer() / &right), (a.denom() / &right) * (b.denom() / &left))
    }
}

impl Field for Rationals {
    fn sub(&self, a: &BigRational, b: &BigRational) -> BigRational {
        self.add(a, &-b)
    }

    fn div(&self, a: &BigRational, b: &BigRational) -> BigRational {
        self.mul(a, &b.recip())
    }

    fn abs(&self, a: &BigRational) -> BigRational {
        if a.is_negative() { -a } else { a.clone() }
    }
}

impl Scalar for Rationals {
    fn bits(&self) -> Option<usize> {
        None
    }

    fn rational(&self, value: &BigRational) -> BigRational {
        value.clone()
    }

    fn is_zero(&self, a: &BigRational) -> bool {
        a.is_zero()
    }

    /// By cross-multiplication: `BigRational`'s own comparison recurses once per partial quotient.
    fn exceeds(&self, a: &BigRational, b: &BigRational) -> bool {
        a.numer() * b.denom() > b.numer() * a.denom()
    }

    fn approximate(&self, a: &BigRational) -> f64 {
        a.to_f64().unwrap_or(f64::NAN)
    }

    fn evaluate(&self, function: Function, x: &BigRational) -> Result<BigRational, Irrational> {
        match (function, x.to_integer().to_u32().filter(|_| x.is_integer())) {
            (Function::Exp, Some(0)) => Ok(self.one()),
            (Function::ExpMinusOne, Some(0)) => Ok(self.zero()),
            (Function::Gamma, Some(whole)) => Ok(BigRational::from_integer((1..whole).map(BigInt::from).product())),
            _ => Err(Irrational),
        }
    }

    fn widen(&self, a: &BigRational, into: &LongFloats) -> Long {
        into.rational(a)
    }

    fn narrow(&self, _: &Long) -> Result<BigRational, Irrational> {
        Err(Irrational)
    }

    fn roundings(&self, _: f64) -> BigRational {
        self.zero()
    }
}
