//! What one station does to each power of its own variable.

use super::GlueTable;
use super::horner::{own_powers, sum_of_powers};
use crate::layout::{self, triangle};
use crate::{Arithmetic, Window};

/// The glue period turns vᵃ into Σₘ C(a, m) vᵃ⁻ᵐ yᵐ Σₙ g(a − m, m, n) (y + R)ⁿ.
/// Writes the terms of one `degree`. For each customer who is known to have `missed` it, g has one more factor p.
pub(super) fn glue<A: Arithmetic>(
    ar: &A,
    degree: usize,
    lone: bool,
    missed: usize,
    binomials: &[A::Value],
    retrials: &[A::Value],
    out: &mut [A::Value],
) {
    ar.vectorize(
        #[inline(always)]
        || {
            for arrivals in 0..=degree {
                let from: usize = degree - arrivals;
                for stick in 0..=from {
                    let stay: usize = from - stick;
                    let weight: A::Value = ar.mul(
                        &binomials[triangle(stick, from)],
                        &retrials[layout::retrial(stay + missed, stick, arrivals)],
                    );
                    for others in 0..=if lone { 0 } else { arrivals } {
                        out[layout::glue(lone, stay, stick, arrivals - others, others)] =
                            ar.mul(&binomials[triangle(others, arrivals)], &weight);
                    }
                }
            }
        },
    );
}

/// After the glue period, the visit and the switchover turn yᵐ into Γₘ(Λ). This adds to `start` the coefficient of
/// v^stay R^others Λ^power in the image of v^(stay + stick).
#[inline(always)]
pub(super) fn served<A: Arithmetic>(
    ar: &A,
    glue: &GlueTable<A::Value>,
    gamma: &[A::Value],
    [stay, stick, others, power]: [usize; 4],
    start: A::Value,
) -> A::Value {
    let gamma: &[A::Value] = &gamma[triangle(0, power)..][..power + 1];
    let terms = gamma.iter().skip(stick).enumerate().map(|(fresh, term)| ([stay, stick, fresh], term));
    glue.add_weighted(ar, start, others, terms)
}

/// Writes the terms of one `degree` in the image of each vᵃ. With Λ + θ for Λ, they are those with θ^age.
pub(super) fn step<A: Arithmetic>(
    ar: &A,
    [degree, age]: [usize; 2],
    lone: bool,
    glue: &GlueTable<A::Value>,
    gamma: &[A::Value],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    ar.vectorize(
        #[inline(always)]
        || {
            for from in 0..=degree {
                let add_served = {
                    #[inline(always)]
                    |powers: [usize; 4], start: A::Value| served(ar, glue, gamma, powers, start)
                };
                expand(ar, [degree, age, from], lone, glue.binomials, add_served, sums, out);
            }
        },
    );
}

/// Writes the terms of one `degree` in the image of v^from, by expanding the powers of Λ in those that `add_served` adds.
#[inline(always)]
pub(super) fn expand<A: Arithmetic>(
    ar: &A,
    [degree, age, from]: [usize; 3],
    lone: bool,
    binomials: &[A::Value],
    add_served: impl Fn([usize; 4], A::Value) -> A::Value,
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    let window = Window { own: degree, others: if lone { 0 } else { degree } };
    sum_of_powers(
        ar,
        window,
        degree - age,
        sums,
        #[inline(always)]
        |stay, others, power, carried| {
            if stay > from || from - stay > power + age {
                return carried;
            }
            let start: A::Value = if age == 0 { carried.clone() } else { ar.zero() };
            let sum: A::Value = add_served([stay, from - stay, others, power + age], start);
            if age == 0 { sum } else { ar.mul_add(&binomials[triangle(age, power + age)], &sum, &carried) }
        },
    );
    for to in own_powers(window, degree - age) {
        out[layout::step(degree, from, to)] = sums[to].clone();
    }
}
