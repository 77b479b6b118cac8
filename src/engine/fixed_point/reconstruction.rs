//! From the p-adic digits of a solution to its fractions.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Bits of the modulus left unused, so that a wrong reconstruction rarely reaches the exact check.
pub(super) const SAFETY_BITS: u64 = 24;
/// The bits of two remainders from which a run of quotients is found.
const LEADING_BITS: u64 = 120;

/// The digits of x, lowest first. They are summed only when a reconstruction gets as far as needing them.
pub(super) struct Expansion {
    digits: Vec<Vec<u64>>,
    /// The prime to the powers 1, 2, 4, …
    powers: Vec<BigInt>,
}

impl Expansion {
    pub fn new(prime: u64, len: usize) -> Self {
        Self { digits: vec![Vec::new(); len], powers: vec![prime.into()] }
    }

    pub fn len(&self) -> usize {
        self.digits[0].len()
    }

    pub fn push(&mut self, digits: &[u64]) {
        self.digits.iter_mut().zip(digits).for_each(|(known, &digit)| known.push(digit));
        if self.len() > 1 << self.powers.len() {
            self.powers.push(self.powers[self.powers.len() - 1].pow(2));
        }
    }

    pub fn values(&self) -> impl Iterator<Item = BigInt> {
        self.digits.iter().map(|digits| self.sum(digits))
    }

    fn sum(&self, digits: &[u64]) -> BigInt {
        if let [digit] = digits {
            return (*digit).into();
        }
        let level = (digits.len() - 1).ilog2() as usize;
        let (low, high) = digits.split_at(1 << level);
        self.sum(high) * &self.powers[level] + self.sum(low)
    }
}

/// Fractions with one denominator that are congruent to `expansion`, if the modulus is long enough.
pub(super) fn reconstruct(
    expansion: impl Iterator<Item = BigInt>,
    modulus: &BigInt,
    surplus: u64,
) -> Option<(Vec<BigInt>, BigInt)> {
    let denominator_bits: u64 = (modulus.bits() - surplus - SAFETY_BITS) / 2;
    let (mut numerators, mut denominator): (Vec<BigInt>, BigInt) = (Vec::new(), BigInt::one());
    for value in expansion {
        // Euclid's algorithm, stopped at the first short remainder. Once the denominator is complete
        // that takes a step at most.
        let (mut previous, mut remainder): (BigInt, BigInt) = (modulus.clone(), value * &denominator % modulus);
        let (mut previous_factor, mut factor): (BigInt, BigInt) = (BigInt::zero(), BigInt::one());
        while remainder.bits() > denominator_bits + surplus {
            if remainder.bits() > denominator_bits + surplus + LEADING_BITS
                && let Some([a, b, c, d]) = leading_steps(&previous, &remainder)
            {
                (previous, remainder) = (&previous * a + &remainder * b, &previous * c + &remainder * d);
                (previous_factor, factor) = (&previous_factor * a + &factor * b, &previous_factor * c + &factor * d);
                continue;
            }
            let (quotient, next) = previous.div_rem(&remainder);
            previous = std::mem::replace(&mut remainder, next);
            previous_factor -= quotient * &factor;
            std::mem::swap(&mut previous_factor, &mut factor);
        }
        denominator *= factor.abs();
        if denominator.bits() > denominator_bits {
            return None;
        }
        if !factor.magnitude().is_one() {
            numerators.iter_mut().for_each(|numerator| *numerator *= factor.abs());
        }
        numerators.push(remainder * factor.signum());
    }
    Some((numerators, denominator))
}

/// The matrix of as many of Euclid's steps as the leading bits decide, if any (Lehmer).
fn leading_steps(larger: &BigInt, smaller: &BigInt) -> Option<[i128; 4]> {
    let shift: u64 = larger.bits() - LEADING_BITS;
    let (mut x, mut y): (i128, i128) = ((larger >> shift).to_i128()?, (smaller >> shift).to_i128()?);
    let [mut a, mut b, mut c, mut d]: [i128; 4] = [1, 0, 0, 1];
    while y + c > 0
        && y + d > 0
        && let quotient = (x + a) / (y + c)
        && quotient == (x + b) / (y + d)
    {
        (a, b, c, d, x, y) = (c, d, a - quotient * c, b - quotient * d, y, x - quotient * y);
    }
    (b != 0).then_some([a, b, c, d])
}
