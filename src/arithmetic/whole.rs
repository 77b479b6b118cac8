//! Divisors of whole numbers of any length.

use dashu_int::ops::Gcd;
use dashu_int::{IBig, UBig};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

pub(super) fn to_dashu(value: &BigInt) -> IBig {
    let magnitude = IBig::from(UBig::from_le_bytes(&value.magnitude().to_bytes_le()));
    if value.is_negative() { -magnitude } else { magnitude }
}

/// The greatest common divisor, of numbers that are not both zero. `num-bigint` takes it a bit at
/// a time; Lehmer's algorithm in `dashu-int`, which the long floats bring along, a word at a time.
pub(super) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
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

pub(crate) fn common_denominator<'a>(values: impl Iterator<Item = &'a BigRational>) -> BigInt {
    values.fold(BigInt::one(), |common, value| lcm(&common, value.denom()))
}

/// The largest number of which both are whole multiples; 0 if both are 0.
pub(crate) fn common_step(a: &BigRational, b: &BigRational) -> BigRational {
    if a.is_zero() || b.is_zero() {
        return if a.is_zero() { b.clone() } else { a.clone() };
    }
    BigRational::new_raw(gcd(a.numer(), b.numer()), lcm(a.denom(), b.denom()))
}

/// `numerator / denominator` in lowest terms, for a positive denominator.
pub(crate) fn fraction(numerator: &BigInt, denominator: &BigInt) -> BigRational {
    let common: BigInt = gcd(numerator, denominator);
    BigRational::new_raw(numerator / &common, denominator / &common)
}

/// A sum that is reduced only at the end, which suits decimals: their denominators soon all divide the common one.
pub(crate) fn sum_of_many(terms: &[BigRational]) -> BigRational {
    let mut numerator = BigInt::zero();
    let mut denominator = BigInt::one();
    for term in terms {
        let (mut factor, rest) = denominator.div_rem(term.denom());
        if !rest.is_zero() {
            let common: BigInt = lcm(&denominator, term.denom());
            numerator *= &common / &denominator;
            factor = &common / term.denom();
            denominator = common;
        }
        numerator += factor * term.numer();
    }
    fraction(&numerator, &denominator)
}
