//! Integers and rationals of any length.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::whole::gcd;
use super::{Arithmetic, Field, Function, Irrational, Long, LongFloats, Masks, Scalar, one_lane};

/// The integers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Integers;

impl Arithmetic for Integers {
    type Value = BigInt;
    const IS_FOR_LAPS: bool = true;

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

impl Masks for Rationals {
    // By cross-multiplication: `BigRational`'s own comparison recurses once per partial quotient.
    one_lane!(|a, b| a.numer() * b.denom() > b.numer() * a.denom());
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
