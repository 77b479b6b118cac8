//! The glue period, the visit and the three time integrals, on one window of a series.

use super::GlueTable;
use super::horner::{own_powers, sum_of_powers};
use crate::layout::{self, triangle};
use crate::{Arithmetic, Window};

/// Applies the glue weights to the series at the start of the glue period.
pub(super) fn glue<A: Arithmetic>(
    ar: &A,
    window: Window,
    table: &GlueTable<A::Value>,
    start: &[A::Value],
    out: &mut [A::Value],
) {
    ar.vectorize(
        #[inline(always)]
        || {
            for stay in 0..=window.own {
                for others in 0..=window.others {
                    for glued in 0..=window.depth() - stay - others {
                        let mut sum: A::Value = ar.zero();
                        for before in 0..others + 1 {
                            let term =
                                |stick: usize| ([stay, stick, glued - stick], &start[window.at(stay + stick, before)]);
                            sum = table.add_weighted(ar, sum, others - before, (0..glued + 1).map(term));
                        }
                        out[window.glued_at(stay, others, glued)] = sum;
                    }
                }
            }
        },
    );
}

/// The visit turns yᵐ into Δₘ(Λ).
pub(super) fn visit<A: Arithmetic>(
    ar: &A,
    window: Window,
    delta: &[A::Value],
    glued: &[A::Value],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    expand(
        ar,
        window,
        sums,
        out,
        #[inline(always)]
        |own, others, power, mut sum| {
            for m in 0..power + 1 {
                sum = ar.mul_add(&delta[triangle(m, power)], &glued[window.glued_at(own, others, m)], &sum);
            }
            sum
        },
    );
}

/// Over a glue period, with glued and orbiting customers counted alike, the series gains the factor
/// Σₙ E[Gⁿ⁺¹] Λⁿ / (n + 1)!.
pub(super) fn glue_average<A: Arithmetic>(
    ar: &A,
    window: Window,
    retrials: &[A::Value],
    start: &[A::Value],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    expand(
        ar,
        window,
        sums,
        out,
        #[inline(always)]
        |own, others, power, sum| {
            ar.mul_add(&retrials[layout::retrial(0, 0, power + 1)], &start[window.at(own, others)], &sum)
        },
    );
}

/// Over a visit yᵐ becomes Σₖ yᵐ⁻¹⁻ᵏ ηₖ(Λ). Then y = v if the glued customers count, else y = 0.
pub(super) fn visit_average<A: Arithmetic>(
    ar: &A,
    window: Window,
    count_glued: bool,
    eta: &[A::Value],
    glued: &[A::Value],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    expand(
        ar,
        window,
        sums,
        out,
        #[inline(always)]
        |own, others, power, mut sum| {
            for waiting in 0..if count_glued { own + 1 } else { 1 } {
                for served in 0..power + 1 {
                    let term: usize = window.glued_at(own - waiting, others, waiting + served + 1);
                    sum = ar.mul_add(&eta[triangle(served, power)], &glued[term], &sum);
                }
            }
            sum
        },
    );
}

/// Over a switchover the series gains the factor ζ(Λ).
pub(super) fn switchover_average<A: Arithmetic>(
    ar: &A,
    window: Window,
    zeta: &[A::Value],
    start: &[A::Value],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    expand(
        ar,
        window,
        sums,
        out,
        #[inline(always)]
        |own, others, power, sum| ar.mul_add(&zeta[power], &start[window.at(own, others)], &sum),
    );
}

/// Writes all of Σₜ Λᵗ Pₜ that lies inside `window`; see [`sum_of_powers`].
#[inline(always)]
fn expand<A: Arithmetic>(
    ar: &A,
    window: Window,
    sums: &mut [A::Value],
    out: &mut [A::Value],
    add_term: impl Fn(usize, usize, usize, A::Value) -> A::Value + Copy,
) {
    ar.vectorize(
        #[inline(always)]
        || {
            for degree in 0..window.depth() {
                sum_of_powers(ar, window, degree, sums, add_term);
                for own in own_powers(window, degree) {
                    out[window.at(own, degree - own)] = sums[own].clone();
                }
            }
        },
    );
}
