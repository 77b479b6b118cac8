//! One customer's wait. Its age is marked by θ, which is added to R wherever that customer waits in orbit.

use crate::layout::{self, triangle};
use crate::{Arithmetic, Window};

/// With R + θ for R, the coefficient of θ^age vᵇ Rⁿ is C(n + age, age) K(a → b, n + age).
/// Writes the terms of one `degree`, which counts θ too.
pub(super) fn aged<A: Arithmetic>(
    ar: &A,
    degree: usize,
    age: usize,
    binomials: &[A::Value],
    weights: &[A::Value],
    out: &mut [A::Value],
) {
    ar.vectorize(
        #[inline(always)]
        || {
            for to in 0..=degree - age {
                for at in layout::step(degree, 0, to)..layout::step(degree, 0, to + 1) {
                    out[at] = ar.mul(&binomials[triangle(age, degree - to)], &weights[at]);
                }
            }
        },
    );
}

/// The customer sticks at time t of the glue, behind those who retried or arrived before. With y for
/// the service of each, and w = (1 − e^(−νt)) y, this writes up to `order` the series in θ and y
///
/// E ∫₀ᴳ e^(θ(G − t)) e^(ty) [F(w) + νe^(−νt) e^(θt) H(w, θ)] dt,
///
/// as the glued series of a window in which θ is the own variable. `orbit` has the coefficient of
/// vᵐ θᶜ in F + θH at `triangle(m, m + c)`.
pub(super) fn sticking<A: Arithmetic>(
    ar: &A,
    order: usize,
    binomials: &[A::Value],
    [integrals, orbit]: [&[A::Value]; 2],
    out: &mut [A::Value],
) {
    let window = Window { own: order, others: 0 };
    ar.vectorize(
        #[inline(always)]
        || {
            for age in 0..=order {
                for ahead in 0..=order - age {
                    let mut sum: A::Value = ar.zero();
                    for stick in 0..ahead + 1 {
                        let fresh: usize = ahead - stick;
                        sum = ar.mul_add(
                            &integrals[layout::sticking(false, stick, fresh, age)],
                            &orbit[triangle(stick, stick)],
                            &sum,
                        );
                        for in_glue in 0..age + 1 {
                            let mut weight: A::Value = ar.zero();
                            for before in 0..in_glue + 1 {
                                let integral: &A::Value =
                                    &integrals[layout::sticking(true, stick, fresh + before, in_glue - before)];
                                weight = ar.mul_add(&binomials[triangle(before, fresh + before)], integral, &weight);
                            }
                            sum = ar.mul_add(&weight, &orbit[triangle(stick, stick + 1 + age - in_glue)], &sum);
                        }
                    }
                    out[window.glued_at(age, 0, ahead)] = sum;
                }
            }
        },
    );
}
