//! Drops. At the end of a glue period each customer in orbit is kept with the chance κ, so v becomes κv.
//!
//! The other kernels need no change: they take κᵃ g(a, m, n) in place of g.

use crate::Arithmetic;
use crate::layout::{retrial, triangle};

/// What the drops add to the level crossings, up to v^order: D = (F(v) E[e^(Gv)] − Y(v, v)) / v.
///
/// `lost` has (1 − κᵃ) g(a, m, n), the part of g in which somebody is dropped, so that nothing is subtracted.
pub(super) fn crossings<A: Arithmetic>(
    ar: &A,
    order: usize,
    binomials: &[A::Value],
    [lost, start]: [&[A::Value]; 2],
    out: &mut [A::Value],
) {
    ar.vectorize(
        #[inline(always)]
        || {
            for degree in 1..=order + 1 {
                let mut sum: A::Value = ar.zero();
                for from in 1..degree + 1 {
                    let mut weight: A::Value = ar.zero();
                    for stay in 1..from + 1 {
                        let part: &A::Value = &lost[retrial(stay, from - stay, degree - from)];
                        weight = ar.mul_add(&binomials[triangle(stay, from)], part, &weight);
                    }
                    sum = ar.mul_add(&weight, &start[from], &sum);
                }
                out[degree - 1] = sum;
            }
        },
    );
}
