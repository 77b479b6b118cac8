//! The weights of a glue period, in either of their layouts.

use crate::Arithmetic;
use crate::layout::{self, triangle};

/// A *short* table has only the weights without R, at the positions of a lone station. The others are those times a binomial
/// coefficient. At high orders that saves most of all memory.
pub struct GlueTable<'a, V> {
    pub(super) weights: &'a [V],
    pub(super) binomials: &'a [V],
    pub(super) is_short: bool,
}

impl<V: Clone> GlueTable<'_, V> {
    /// The weight at [`layout::glue`].
    #[inline(always)]
    pub fn weight<A: Arithmetic<Value = V>>(&self, ar: &A, [stay, stick, fresh]: [usize; 3], others: usize) -> V {
        if !self.is_short {
            return self.weights[layout::glue(false, stay, stick, fresh, others)].clone();
        }
        ar.mul(
            &self.binomials[triangle(others, fresh + others)],
            &self.weights[layout::retrial(stay, stick, fresh + others)],
        )
    }

    /// `start` plus the sum over `terms` of a factor times such a weight. All have this power of R.
    #[inline(always)]
    pub(super) fn add_weighted<'b, A: Arithmetic<Value = V>>(
        &'b self,
        ar: &A,
        start: V,
        others: usize,
        terms: impl Iterator<Item = ([usize; 3], &'b V)> + Clone,
    ) -> V {
        let weight =
            |[stay, stick, fresh]: [usize; 3]| &self.weights[layout::glue(self.is_short, stay, stick, fresh, others)];
        if !self.is_short || others == 0 {
            return ar.add_products(start, terms.map(|(powers, factor)| [weight(powers), factor]));
        }
        let with_binomial = |([stay, stick, fresh], factor): ([usize; 3], &'b V)| {
            [&self.binomials[triangle(others, fresh + others)], weight([stay, stick, fresh + others]), factor]
        };
        ar.add_products(start, terms.map(with_binomial))
    }
}
