//! Operations on whole vectors. Single values and lanes sum in the same order, so they get the same bits.

use std::array::from_fn;

use super::{RUN, Real};

#[inline(always)]
fn repeated<V: Clone>(value: &V) -> [V; RUN] {
    from_fn(|_| value.clone())
}

#[inline(always)]
fn total<A: Real>(ar: &A, [a, b, c, d, e, f, g, h]: &[A::Value; RUN], rest: &A::Value) -> A::Value {
    let (even, odd) = (ar.add(&ar.add(a, e), &ar.add(c, g)), ar.add(&ar.add(b, f), &ar.add(d, h)));
    ar.add(&ar.add(&even, &odd), rest)
}

#[inline(always)]
pub(crate) fn dot<A: Real>(ar: &A, a: &[A::Value], b: &[A::Value]) -> A::Value {
    let (mut sums, mut rest) = (repeated(&ar.zero()), ar.zero());
    let (a, b) = (a.as_chunks(), b.as_chunks());
    for (a, b) in a.0.iter().zip(b.0) {
        ar.mul_add_run(a, b, &mut sums);
    }
    for (a, b) in a.1.iter().zip(b.1) {
        rest = ar.mul_add(a, b, &rest);
    }
    total(ar, &sums, &rest)
}

/// `sums` += `factor` · `terms`.
#[inline(always)]
pub(crate) fn add_multiple<A: Real>(ar: &A, sums: &mut [A::Value], factor: &A::Value, terms: &[A::Value]) {
    let (factors, terms) = (repeated(factor), terms[..sums.len()].as_chunks());
    let sums = sums.as_chunks_mut();
    for (sums, terms) in sums.0.iter_mut().zip(terms.0) {
        ar.mul_add_run(&factors, terms, sums);
    }
    for (sum, term) in sums.1.iter_mut().zip(terms.1) {
        *sum = ar.mul_add(&factors[0], term, sum);
    }
}

/// [`add_multiple`], then the product of `sums` with `other`, in one pass over memory.
#[inline(always)]
pub(crate) fn add_multiple_then_dot<A: Real>(
    ar: &A,
    sums: &mut [A::Value],
    factor: &A::Value,
    terms: &[A::Value],
    other: &[A::Value],
) -> A::Value {
    let (factors, mut products, mut rest) = (repeated(factor), repeated(&ar.zero()), ar.zero());
    let (terms, other) = (terms[..sums.len()].as_chunks(), other[..sums.len()].as_chunks());
    let sums = sums.as_chunks_mut();
    for ((sums, terms), other) in sums.0.iter_mut().zip(terms.0).zip(other.0) {
        ar.mul_add_run(&factors, terms, sums);
        ar.mul_add_run(other, sums, &mut products);
    }
    for ((sum, term), other) in sums.1.iter_mut().zip(terms.1).zip(other.1) {
        *sum = ar.mul_add(&factors[0], term, sum);
        rest = ar.mul_add(other, sum, &rest);
    }
    total(ar, &products, &rest)
}

#[inline(always)]
pub(crate) fn scale<A: Real>(ar: &A, vector: &mut [A::Value], factor: A::Value) {
    for entry in vector {
        *entry = ar.mul(entry, &factor);
    }
}
