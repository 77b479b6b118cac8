//! One station's step on the marginal route, backwards, with every variable a series in t.
//!
//! The loops add a multiple of one row to another, so that neighbouring operations do not wait for each other.

use crate::Arithmetic;
use crate::layout::{Carried, stop};

/// The length of the scratch that these steps need.
pub const fn scratch_len(degree: usize) -> usize {
    5 * degree
}

/// y = b(Λ), or φ(R) if `is_exhaustive`. The product gains s(Λ), the exponent G(R + y), and v becomes pv + (1 − p)y.
/// If the switchover `is_constant`, the exponent gains SΛ in place of that factor.
#[inline(always)]
pub fn step<A: Arithmetic>(
    ar: &A,
    degree: usize,
    [is_exhaustive, is_constant]: [bool; 2],
    [table, carried]: [&[A::Value]; 2],
    scratch: &mut [A::Value],
    out: &mut [A::Value],
) {
    let (argument, scratch) = scratch.split_at_mut(degree);
    let (served, scratch) = scratch.split_at_mut(degree);
    let (factor, powers) = scratch.split_at_mut(degree);
    for n in 1..degree + 1 {
        argument[n - 1] = ar.add(&carried[Carried::Others.at(n)], &carried[Carried::Own.at(n)]);
    }
    let (service, switchover) = (&table[stop::service(1)..], &table[stop::switchover(1)..]);
    for n in 1..degree + 1 {
        let exponent: &A::Value = &carried[Carried::Exponent.at(n)];
        out[Carried::Exponent.at(n)] =
            if is_constant { ar.mul_add(&switchover[0], &argument[n - 1], exponent) } else { exponent.clone() };
        out[Carried::Product.at(n)] = carried[Carried::Product.at(n)].clone();
    }
    if is_exhaustive || is_constant {
        if !is_constant {
            compose(ar, argument, 2, powers, [(switchover, &mut *factor)]);
        }
        for n in (1..degree + 1).filter(|_| is_exhaustive) {
            argument[n - 1] = carried[Carried::Others.at(n)].clone();
        }
        compose(ar, argument, 2, powers, [(service, &mut *served)]);
    } else {
        compose(ar, argument, 2, powers, [(switchover, &mut *factor), (service, &mut *served)]);
    }
    if !is_constant {
        multiply(ar, carried, factor, out);
    }
    for (n, served) in (1..).zip(&*served) {
        let in_glue: A::Value = ar.add(&carried[Carried::Others.at(n)], served);
        out[Carried::Own.at(n)] =
            ar.mul_add(&table[stop::STAYS], &carried[Carried::Own.at(n)], &ar.mul(&table[stop::STICKS], served));
        out[Carried::Exponent.at(n)] = ar.mul_add(&table[stop::GLUE], &in_glue, &out[Carried::Exponent.at(n)]);
        out[Carried::Served.at(n)] = served.clone();
        out[Carried::Others.at(n)] = in_glue;
    }
}

/// Writes the product times f(R + y), where `series` has the coefficients of f − 1 from x¹ on.
#[inline(always)]
pub fn factor<A: Arithmetic>(
    ar: &A,
    degree: usize,
    [series, carried]: [&[A::Value]; 2],
    scratch: &mut [A::Value],
    out: &mut [A::Value],
) {
    let (argument, scratch) = scratch.split_at_mut(degree);
    let (factor, powers) = scratch.split_at_mut(degree);
    for n in 1..degree + 1 {
        argument[n - 1] = carried[Carried::Others.at(n)].clone();
    }
    compose(ar, argument, 1, powers, [(series, &mut *factor)]);
    multiply(ar, carried, factor, out);
}

/// A function's coefficients, and the place for its series.
type Outer<'a, V> = (&'a [V], &'a mut [V]);

/// For each of `outers`, writes Σₘ fₘ xᵐ from t¹ on. The fₘ lie `stride` apart, from m = 1.
#[inline(always)]
fn compose<A: Arithmetic, const COUNT: usize>(
    ar: &A,
    x: &[A::Value],
    stride: usize,
    powers: &mut [A::Value],
    mut outers: [Outer<A::Value>; COUNT],
) {
    let degree = x.len();
    let (mut power, mut next) = powers[..2 * degree].split_at_mut(degree);
    for (outer, sums) in &mut outers {
        for (sum, term) in sums.iter_mut().zip(x) {
            *sum = ar.mul(&outer[0], term);
        }
    }
    for m in 1..degree {
        let lower: &[A::Value] = if m == 1 { x } else { power };
        for (term, x) in next[m..].iter_mut().zip(x) {
            *term = ar.mul(&lower[m - 1], x);
        }
        for (k, lower) in lower.iter().enumerate().skip(m) {
            for (term, x) in next[k + 1..].iter_mut().zip(x) {
                *term = ar.mul_add(lower, x, term);
            }
        }
        for (outer, sums) in &mut outers {
            let weight: &A::Value = &outer[stride * m];
            for (sum, term) in sums[m..].iter_mut().zip(&next[m..]) {
                *sum = ar.mul_add(weight, term, sum);
            }
        }
        std::mem::swap(&mut power, &mut next);
    }
}

/// Writes the product times 1 + `factor`, which it uses up. The old terms are added last, so each is rounded once.
#[inline(always)]
fn multiply<A: Arithmetic>(ar: &A, carried: &[A::Value], factor: &mut [A::Value], out: &mut [A::Value]) {
    for k in (1..factor.len()).rev() {
        let (lower, higher) = factor.split_at_mut(k);
        for (n, term) in (1..).zip(higher) {
            *term = ar.mul_add(&carried[Carried::Product.at(n)], &lower[k - 1], term);
        }
    }
    for (n, gained) in (1..).zip(&*factor) {
        out[Carried::Product.at(n)] = ar.add(&carried[Carried::Product.at(n)], gained);
    }
}
