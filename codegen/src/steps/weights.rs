//! What one station does to each power of its own variable.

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

/// After the glue period, the visit and the switchover turn yᵐ into Γₘ(Λ).
/// Writes the terms of one `degree` in the image of each vᵃ. With Λ + θ for Λ, they are those with θ^age.
pub(super) fn step<A: Arithmetic>(
    ar: &A,
    [degree, age]: [usize; 2],
    lone: bool,
    binomials: &[A::Value],
    [glue, gamma]: [&[A::Value]; 2],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    let window = Window { own: degree, others: if lone { 0 } else { degree } };
    ar.vectorize(
        #[inline(always)]
        || {
            for from in 0..=degree {
                sum_of_powers(
                    ar,
                    window,
                    degree - age,
                    sums,
                    #[inline(always)]
                    |stay, others, power, carried| {
                        let Some(stick) = from.checked_sub(stay) else { return carried };
                        let mut sum: A::Value = if age == 0 { carried.clone() } else { ar.zero() };
                        for glued in stick..power + age + 1 {
                            let weight: &A::Value = &glue[layout::glue(lone, stay, stick, glued - stick, others)];
                            sum = ar.mul_add(weight, &gamma[triangle(glued, power + age)], &sum);
                        }
                        if age == 0 { sum } else { ar.mul_add(&binomials[triangle(age, power + age)], &sum, &carried) }
                    },
                );
                for to in own_powers(window, degree - age) {
                    out[layout::step(degree, from, to)] = sums[to].clone();
                }
            }
        },
    );
}
