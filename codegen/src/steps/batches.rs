//! Batches. The other kernels count them as single customers, and these turn batches into customers.
//!
//! With u = z − 1 and xₖ = E[C(X, k)] for a batch of size X, a station's variable is v = λ Σ xₖuᵏ.

use crate::layout::{Sizes, triangle, triangle_len};
use crate::{Arithmetic, Window};

/// What [`tables`] writes.
pub struct Tables<'a, V> {
    /// b(x) = λ(X(β(x)) − 1), where β(x) = E[e^(xB)].
    pub service: &'a mut [V],
    /// E Σₖ βᵏ over those of a batch's customers that have k ahead of them in it. It is one term shorter.
    pub ahead: &'a mut [V],
    /// Laid out by [`Sizes`], to the same degree as `ahead`.
    pub sizes: &'a mut [V],
}

/// Fills the tables of a station with batches at the rate λ. `moments` has the xₖ and `own_service` the series β, both
/// from the constant term to the top degree.
pub fn tables<A: Arithmetic>(
    ar: &A,
    rate: &A::Value,
    moments: &[A::Value],
    own_service: &[A::Value],
    scratch: &mut Vec<A::Value>,
    out: Tables<A::Value>,
) {
    let top: usize = moments.len() - 1;
    scratch.resize(triangle_len(top + 1), ar.zero());
    powers(ar, own_service, top, scratch, triangle);
    // The coefficient of xⁿ in Σ x_{skipped + j} (β − 1)ʲ.
    let composed = |skipped: usize, n: usize| {
        (0..=n).fold(ar.zero(), |sum, j| ar.mul_add(&moments[skipped + j], &scratch[triangle(j, n)], &sum))
    };
    out.service[0] = ar.zero();
    for n in 0..top {
        out.ahead[n] = composed(1, n);
        for left in 0..top - n {
            out.sizes[Sizes::Rest.at(left, left + n)] = ar.mul(rate, &composed(left, n + 1));
        }
        out.service[n + 1] = out.sizes[Sizes::Rest.at(0, n)].clone();
    }
    for (term, moment) in scratch.iter_mut().zip(moments) {
        *term = ar.mul(rate, moment);
    }
    powers(ar, scratch, top - 1, out.sizes, |m, n| Sizes::Powers.at(m, n));
}

/// Writes to `out[at(m, n)]` the coefficient of xⁿ in the mth power of `series` less its constant term.
fn powers<A: Arithmetic>(
    ar: &A,
    series: &[A::Value],
    degree: usize,
    out: &mut [A::Value],
    at: impl Fn(usize, usize) -> usize,
) {
    for n in 0..=degree {
        out[at(0, n)] = ar.integer(u32::from(n == 0));
        for m in 1..=n {
            let mut sum: A::Value = ar.zero();
            for lower in m - 1..n {
                sum = ar.mul_add(&series[n - lower], &out[at(m - 1, lower)], &sum);
            }
            out[at(m, n)] = sum;
        }
    }
}

/// A series in v as one in u, up to u^order.
pub(super) fn customers<A: Arithmetic>(ar: &A, order: usize, [sizes, series]: [&[A::Value]; 2], out: &mut [A::Value]) {
    ar.vectorize(
        #[inline(always)]
        || {
            out[0] = series[0].clone();
            for n in 1..order + 1 {
                let mut sum: A::Value = ar.zero();
                for m in 1..n + 1 {
                    sum = ar.mul_add(&sizes[Sizes::Powers.at(m, n)], &series[m], &sum);
                }
                out[n] = sum;
            }
        },
    );
}

/// What those left of the batch in service add to a visit's integral: Σ uˡ hₗ(Λ) from l = 1, times the series that is summed
/// over the `starts` of the batches' services. It writes the terms in u that have the window's highest power of R.
pub(super) fn rest<A: Arithmetic>(
    ar: &A,
    window: Window,
    binomials: &[A::Value],
    [sizes, starts]: [&[A::Value]; 2],
    out: &mut [A::Value],
) {
    ar.vectorize(
        #[inline(always)]
        || {
            out[..=window.own].fill(ar.zero());
            for left in 1..window.own + 1 {
                for own in 0..window.own - left + 1 {
                    let mut term: A::Value = ar.zero();
                    for by_own in 0..own + 1 {
                        for by_others in 0..window.others + 1 {
                            let power: usize = by_own + by_others;
                            let weight: A::Value =
                                ar.mul(&binomials[triangle(by_own, power)], &sizes[Sizes::Rest.at(left, left + power)]);
                            let start: &A::Value = &starts[window.at(own - by_own, window.others - by_others)];
                            term = ar.mul_add(&weight, start, &term);
                        }
                    }
                    for n in own..window.own - left + 1 {
                        out[left + n] = ar.mul_add(&sizes[Sizes::Powers.at(own, n)], &term, &out[left + n]);
                    }
                }
            }
        },
    );
}
