//! One station's step on the marginal route, backwards, with every variable a series in t.

use crate::Arithmetic;
use crate::layout::{Carried, stop};

/// The length of the scratch that these steps need.
pub const fn scratch_len(degree: usize) -> usize {
    (3 + degree) * degree
}

/// y = b(Λ), or φ(R) if `is_exhaustive`. The product gains s(Λ), the exponent G(R + y), and v becomes pv + (1 − p)y.
/// If the switchover `is_constant`, the exponent gains SΛ in place of that factor.
/// The functions b, φ and s are cut after the `highest_power` of their argument.
#[inline(always)]
pub fn step<A: Arithmetic>(
    ar: &A,
    [degree, highest_power]: [usize; 2],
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
            compose(ar, argument, highest_power, 2, powers, [(switchover, &mut *factor)]);
        }
        for n in (1..degree + 1).filter(|_| is_exhaustive) {
            argument[n - 1] = carried[Carried::Others.at(n)].clone();
        }
        compose(ar, argument, highest_power, 2, powers, [(service, &mut *served)]);
    } else {
        compose(ar, argument, highest_power, 2, powers, [(switchover, &mut *factor), (service, &mut *served)]);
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

/// Writes the product times f(R + y), where `series` has the coefficients of f − 1 from x¹ on. It is cut as in [`step`].
#[inline(always)]
pub fn factor<A: Arithmetic>(
    ar: &A,
    [degree, highest_power]: [usize; 2],
    [series, carried]: [&[A::Value]; 2],
    scratch: &mut [A::Value],
    out: &mut [A::Value],
) {
    let (argument, scratch) = scratch.split_at_mut(degree);
    let (factor, powers) = scratch.split_at_mut(degree);
    for n in 1..degree + 1 {
        argument[n - 1] = carried[Carried::Others.at(n)].clone();
    }
    compose(ar, argument, highest_power, 1, powers, [(series, &mut *factor)]);
    multiply(ar, carried, factor, out);
}

/// A function's coefficients, and the place for its series.
type Outer<'a, V> = (&'a [V], &'a mut [V]);

/// For each of `outers`, writes Σₘ fₘ xᵐ from t¹ on, for m from 1 to `highest_power`. The fₘ lie `stride` apart.
#[inline(always)]
fn compose<A: Arithmetic, const COUNT: usize>(
    ar: &A,
    x: &[A::Value],
    highest_power: usize,
    stride: usize,
    powers: &mut [A::Value],
    outers: [Outer<A::Value>; COUNT],
) {
    // The coefficient of tⁿ⁺¹ in xᵐ⁺¹ is at `m * degree + n`, for n ≥ m.
    let degree: usize = x.len();
    powers[..degree].clone_from_slice(x);
    for m in 1..highest_power {
        let (lower, power) = powers[(m - 1) * degree..].split_at_mut(degree);
        for n in m..degree {
            let terms = lower[m - 1..n].iter().zip(x[..n + 1 - m].iter().rev());
            power[n] = ar.add_products(ar.zero(), terms.map(<[_; 2]>::from));
        }
    }
    for (outer, sums) in outers {
        for (n, sum) in sums.iter_mut().enumerate() {
            let terms = (0..highest_power.min(n + 1)).map(|m| [&outer[stride * m], &powers[m * degree + n]]);
            *sum = ar.add_products(ar.zero(), terms);
        }
    }
}

/// Writes the product times 1 + `factor`. The old terms are added last, so each is rounded once.
#[inline(always)]
fn multiply<A: Arithmetic>(ar: &A, carried: &[A::Value], factor: &[A::Value], out: &mut [A::Value]) {
    for (n, own) in (1..).zip(factor) {
        let terms = (1..n).map(|k| [&carried[Carried::Product.at(k)], &factor[n - k - 1]]);
        let gained: A::Value = ar.add_products(own.clone(), terms);
        out[Carried::Product.at(n)] = ar.add(&carried[Carried::Product.at(n)], &gained);
    }
}
