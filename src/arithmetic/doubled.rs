//! Pairs of `f64` registers whose sum has twice the digits, after Dekker and Knuth.
//!
//! With u = 2⁻⁵³, a multiply-add of nonnegative values is within 16u² of its result, and a difference
//! within 4u² of the sum of its operands. The registers must have a fused multiply-add.

use super::float::Lanes;
use super::{Arithmetic, Masks};

/// The precision whose roundoff, 32u², covers each operation.
pub(crate) const DOUBLED_BITS: usize = 102;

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
}
