//! Whole numbers of a few words, which never allocate.

use num_bigint::{BigInt, Sign};

use super::Arithmetic;

const MOST_WORDS: usize = 16;

/// The integers modulo 2^(64 · `words`), lowest word first. A result that fits is therefore exact.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limbs {
    words: usize,
}

impl Limbs {
    /// `None` if numbers of `bits` bits are too long.
    pub fn holding(bits: u64) -> Option<Self> {
        Some(Self { words: bits.div_ceil(64) as usize }).filter(|limbs| limbs.words <= MOST_WORDS)
    }

    /// The residue of a nonnegative `value`.
    pub fn reduce(words: impl IntoIterator<Item = u64>) -> [u64; MOST_WORDS] {
        let mut value = [0; MOST_WORDS];
        value.iter_mut().zip(words).for_each(|(place, word)| *place = word);
        value
    }

    pub fn to_integer(self, value: &[u64; MOST_WORDS]) -> BigInt {
        let halves: [u32; 2 * MOST_WORDS] = std::array::from_fn(|at| (value[at / 2] >> (at % 2 * 32)) as u32);
        BigInt::from_slice(Sign::Plus, &halves[..2 * self.words])
    }
}

impl Arithmetic for Limbs {
    type Value = [u64; MOST_WORDS];
    const IS_FOR_LAPS: bool = true;

    fn integer(&self, value: u32) -> Self::Value {
        Self::reduce([value.into()])
    }

    #[inline]
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        let (mut sum, mut carry) = (*a, false);
        for (sum, &term) in sum[..self.words].iter_mut().zip(b) {
            (*sum, carry) = sum.carrying_add(term, carry);
        }
        sum
    }

    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        self.mul_add(a, b, &self.zero())
    }

    /// Quickest when `a` is short.
    #[inline]
    fn mul_add(&self, a: &Self::Value, b: &Self::Value, c: &Self::Value) -> Self::Value {
        let mut sum: Self::Value = *c;
        for (shift, &factor) in a[..self.words].iter().enumerate().filter(|entry| *entry.1 != 0) {
            let mut carry: u64 = 0;
            for (sum, &term) in sum[shift..self.words].iter_mut().zip(b) {
                (*sum, carry) = factor.carrying_mul_add(term, *sum, carry);
            }
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_that_fit_are_exact() {
        let [a, b, c] = [(3, 70), (7, 90), (5, 170)].map(|(base, power)| BigInt::from(base).pow(power));
        let (ar, [x, y, z]) =
            (Limbs::holding(400).unwrap(), [&a, &b, &c].map(|value| Limbs::reduce(value.iter_u64_digits())));
        assert_eq!(ar.to_integer(&ar.add(&ar.mul_add(&x, &y, &z), &z)), a * b + 2 * c);
        assert!(Limbs::holding(1025).is_none());
    }
}
