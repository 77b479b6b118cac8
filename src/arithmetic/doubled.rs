//! Pairs of `f64` registers whose sum has twice the digits, after Dekker and Knuth.
//!
//! With u = 2⁻⁵³, a multiply-add of nonnegative values is within 16u² of its result, and a difference
//! within 4u² of the sum of its operands. The registers must have a fused multiply-add.

use super::float::Lanes;
use super::{Arithmetic, Masks};

/// The precision whose roundoff, 32u², covers each operation.
pub(crate) const DOUBLED_BITS: usize = 102;

/// A sum of n products in one pass is within (1.1n² + 11n + 4)u², which up to this n is less than n roundoffs.
const MOST_PRODUCTS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Doubled<A>(pub A);

impl<A: Lanes> Doubled<A> {
    /// `a` + `b` + `small`, where `small` is of the size of their last places.
    #[inline(always)]
    fn sum(&self, a: &A::Value, b: &A::Value, small: &A::Value) -> [A::Value; 2] {
        let ar: &A = &self.0;
        let sum: A::Value = ar.add(a, b);
        let from_b: A::Value = ar.sub(&sum, a);
        let lost: A::Value = ar.add(&ar.sub(a, &ar.sub(&sum, &from_b)), &ar.sub(b, &from_b));
        self.normalised(&sum, &ar.add(&lost, small))
    }

    #[inline(always)]
    fn normalised(&self, large: &A::Value, small: &A::Value) -> [A::Value; 2] {
        let high: A::Value = self.0.add(large, small);
        let low: A::Value = self.0.sub(small, &self.0.sub(&high, large));
        [high, low]
    }

    /// The product of the high parts, and the rest.
    #[inline(always)]
    fn product(&self, a: &[A::Value; 2], b: &[A::Value; 2]) -> [A::Value; 2] {
        let ar: &A = &self.0;
        let high: A::Value = ar.mul(&a[0], &b[0]);
        let lost: A::Value = ar.mul_add(&a[0], &b[0], &ar.neg(&high));
        [high, ar.mul_add(&a[0], &b[1], &ar.mul_add(&a[1], &b[0], &lost))]
    }

    /// `start` plus a few nonnegative products, in half the operations of one multiply-add after another. The high parts are added
    /// to a bias above their sum. So no step doubles the total, and what each added is known exactly from one subtraction.
    #[inline(always)]
    fn add_few_products<'a>(
        &self,
        start: &[A::Value; 2],
        terms: impl Iterator<Item = [&'a [A::Value; 2]; 2]> + Clone,
    ) -> [A::Value; 2] {
        let ar: &A = &self.0;
        let mut estimate: A::Value = start[0].clone();
        for [a, b] in terms.clone() {
            estimate = ar.mul_add(&a[0], &b[0], &estimate);
        }
        let bias: A::Value = ar.mul(&estimate, &ar.float(1.125));
        let mut high: A::Value = ar.add(&bias, &start[0]);
        let mut low: A::Value = ar.add(&ar.add(&start[0], &ar.sub(&bias, &high)), &start[1]);
        for [a, b] in terms {
            let raised: A::Value = ar.mul_add(&a[0], &b[0], &high);
            let lost: A::Value = ar.mul_add(&a[0], &b[0], &ar.sub(&high, &raised));
            low = ar.add(&low, &ar.mul_add(&a[0], &b[1], &ar.mul_add(&a[1], &b[0], &lost)));
            high = raised;
        }
        self.normalised(&ar.sub(&high, &bias), &low)
    }
}

impl<A: Lanes> Arithmetic for Doubled<A> {
    type Value = [A::Value; 2];

    #[inline(always)]
    fn integer(&self, value: u32) -> Self::Value {
        [self.0.integer(value), self.0.zero()]
    }

    #[inline(always)]
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        self.sum(&a[0], &b[0], &self.0.add(&a[1], &b[1]))
    }

    #[inline(always)]
    fn mul(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        let [high, rest] = self.product(a, b);
        self.normalised(&high, &rest)
    }

    #[inline(always)]
    fn mul_add(&self, a: &Self::Value, b: &Self::Value, c: &Self::Value) -> Self::Value {
        let [high, rest] = self.product(a, b);
        self.sum(&high, &c[0], &self.0.add(&rest, &c[1]))
    }

    /// Only for nonnegative terms of two factors.
    #[inline(always)]
    fn add_products<'a, const FACTORS: usize>(
        &self,
        start: Self::Value,
        terms: impl Iterator<Item = [&'a Self::Value; FACTORS]> + Clone,
    ) -> Self::Value
    where
        Self::Value: 'a,
    {
        const { assert!(FACTORS == 2) };
        let mut terms = terms.map(|factors| [factors[0], factors[1]]);
        let mut sum: Self::Value = start;
        while terms.size_hint().0 > MOST_PRODUCTS {
            sum = self.add_few_products(&sum, terms.clone().take(MOST_PRODUCTS));
            terms.nth(MOST_PRODUCTS - 1);
        }
        self.add_few_products(&sum, terms)
    }

    #[inline(always)]
    fn vectorize<R>(&self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize(body)
    }
}

impl<A: Lanes> Masks for Doubled<A> {
    type Mask = A::Mask;

    /// By the high parts alone.
    #[inline(always)]
    fn above(&self, a: &Self::Value, b: &Self::Value) -> A::Mask {
        self.0.above(&a[0], &b[0])
    }

    #[inline(always)]
    fn and(&self, a: A::Mask, b: A::Mask) -> A::Mask {
        self.0.and(a, b)
    }

    #[inline(always)]
    fn any(&self, mask: A::Mask) -> bool {
        self.0.any(mask)
    }

    #[inline(always)]
    fn select(&self, mask: A::Mask, chosen: &Self::Value, other: &Self::Value) -> Self::Value {
        [self.0.select(mask, &chosen[0], &other[0]), self.0.select(mask, &chosen[1], &other[1])]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::float::Single;
    use crate::arithmetic::{Field, LongFloats, Real, Spread};

    type Pairs = Doubled<Single<pulp::Scalar, true>>;

    #[test]
    fn every_operation_is_within_its_roundoff() {
        let (ar, short, exact): (Pairs, _, _) =
            (Doubled(Single(pulp::Scalar)), LongFloats::new(DOUBLED_BITS), LongFloats::new(400));
        let values: Vec<_> =
            (1..24).map(|n| short.exp(&short.float(f64::from(n * n % 13) - 6.1 + f64::from(n) / 7.0))).collect();
        for (a, b, c) in (0..23 * 23 * 23).map(|n| (&values[n % 23], &values[n / 23 % 23], &values[n / 529])) {
            let [x, y, z] = [a, b, c].map(Pairs::store);
            let [a, b, c] = [a, b, c].map(|value| exact.adopt(value.clone()));
            assert_eq!(Pairs::extract(&exact, &x, 0), a);
            for (got, want) in
                [(ar.add(&x, &y), &a + &b), (ar.mul(&x, &y), &a * &b), (ar.mul_add(&x, &y, &z), &a * &b + &c)]
            {
                assert!(exact.abs(&(Pairs::extract(&exact, &got, 0) - &want)) <= want * short.roundoff() / 2);
            }
        }
    }

    #[test]
    fn a_sum_of_products_is_within_a_roundoff_for_each() {
        let (ar, short, exact): (Pairs, _, _) =
            (Doubled(Single(pulp::Scalar)), LongFloats::new(DOUBLED_BITS), LongFloats::new(400));
        for spread in [0.01, 1.0, 9.0] {
            let value = |n: u32| short.exp(&short.float(spread * (f64::from(n * n % 13) - 6.1 + f64::from(n) / 97.0)));
            let values: Vec<_> = (0..120).map(value).collect();
            let stored: Vec<_> = values.iter().map(Pairs::store).collect();
            for (first, count) in (0..30).flat_map(|first| (1..40).map(move |count| (first, count))) {
                let places = (0..count).map(|n| [first + 2 * n + 1, first + 2 * n + 2]);
                let got = ar.add_products(stored[first], places.clone().map(|pair| pair.map(|at| &stored[at])));
                let long = |at: usize| exact.adopt(values[at].clone());
                let want = places.fold(long(first), |sum, [a, b]| sum + long(a) * long(b));
                assert!(exact.abs(&(Pairs::extract(&exact, &got, 0) - &want)) <= want * short.roundoff() * count);
            }
        }
    }
}
