//! Residues modulo a word-sized prime.

use num_bigint::BigInt;
use num_traits::Signed;

use super::Arithmetic;

/// The field of residues modulo a prime below 2⁵⁶.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Residues {
    pub prime: u64,
}

impl Residues {
    /// 56 bits leave room to add 2¹⁶ products in 128 bits before reducing.
    const BITS: u32 = 56;
    const UNREDUCED_TERMS: usize = 1 << (128 - 2 * Self::BITS - 1);

    /// The primes below 2⁵⁶, largest first.
    pub fn primes() -> impl Iterator<Item = u64> {
        (1 << (Self::BITS - 1)..1_u64 << Self::BITS).rev().filter(|&prime| Self { prime }.passes_miller_rabin())
    }

    /// These twelve bases decide primality for every 64-bit number above them.
    fn passes_miller_rabin(&self) -> bool {
        let last: u64 = self.prime - 1;
        let twos: u32 = last.trailing_zeros();
        twos > 0
            && [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
                let start: u64 = self.pow(base, last >> twos);
                let squares = std::iter::successors(Some(start), |x| Some(self.mul(x, x)));
                start == 1 || squares.take(twos as usize).any(|x| x == last)
            })
    }

    pub fn reduce(&self, value: &BigInt) -> u64 {
        let with_word =
            |rest: u64, word: u64| ((u128::from(rest) << 64 | u128::from(word)) % u128::from(self.prime)) as u64;
        let magnitude: u64 = value.iter_u64_digits().rev().fold(0, with_word);
        if value.is_negative() { self.sub(0, magnitude) } else { magnitude }
    }

    pub fn sub(&self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.prime - b }
    }

    fn pow(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square: u64 = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, &base) } else { square }
        })
    }

    /// The inverse of a nonzero residue.
    pub fn inverse(&self, value: u64) -> u64 {
        self.pow(value, self.prime - 2)
    }

    pub fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        a.chunks(Self::UNREDUCED_TERMS).zip(b.chunks(Self::UNREDUCED_TERMS)).fold(0, |sum, (a, b)| {
            let products: u128 = a.iter().zip(b).map(|(&a, &b)| u128::from(a) * u128::from(b)).sum();
            ((products + u128::from(sum)) % u128::from(self.prime)) as u64
        })
    }
}

impl Arithmetic for Residues {
    type Value = u64;
    const IS_FOR_LAPS: bool = true;

    fn integer(&self, value: u32) -> u64 {
        u64::from(value) % self.prime
    }

    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.sub(*a, self.prime - b)
    }

    fn mul(&self, a: &u64, b: &u64) -> u64 {
        (u128::from(*a) * u128::from(*b) % u128::from(self.prime)) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_primes_are_those_of_the_published_tables() {
        let gaps: Vec<u64> = Residues::primes().take(4).map(|prime| (1 << 56) - prime).collect();
        assert_eq!(gaps, [5, 27, 47, 57]);
    }
}
