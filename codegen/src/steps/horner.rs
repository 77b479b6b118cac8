//! Horner's rule in Λ = v + R, on series in v and R.

use std::ops::Range;

use crate::{Arithmetic, Window};

/// The powers of v that the terms of `degree` have inside `window`.
#[inline(always)]
pub(super) fn own_powers(window: Window, degree: usize) -> Range<usize> {
    degree.saturating_sub(window.others)..degree.min(window.own) + 1
}

/// Leaves in `sums[b]` the coefficient of v^b R^(degree − b) in Σₜ Λᵗ Pₜ(v, R), for each such term
/// inside `window`. `add_term(b, n, t, sum)` returns `sum` plus the coefficient of vᵇ Rⁿ in Pₜ.
#[inline(always)]
pub(super) fn sum_of_powers<A: Arithmetic>(
    ar: &A,
    window: Window,
    degree: usize,
    sums: &mut [A::Value],
    add_term: impl Fn(usize, usize, usize, A::Value) -> A::Value,
) {
    for level in 0..=degree {
        // Falling powers, so that each sum is read before it is overwritten.
        for own in own_powers(window, level).rev() {
            let carried: A::Value = match (own > 0, own < level) {
                (true, true) => ar.add(&sums[own - 1], &sums[own]),
                (true, false) => sums[own - 1].clone(),
                (false, true) => sums[own].clone(),
                (false, false) => ar.zero(),
            };
            sums[own] = add_term(own, level - own, degree - level, carried);
        }
    }
}
