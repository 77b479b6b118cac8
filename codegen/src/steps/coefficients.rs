//! Δ, Γ, η and ζ as series in one variable.

use crate::Arithmetic;
use crate::layout::{Families, triangle};

/// Δₘ = bᵐ, Γₘ = bᵐ s, ηₘ = bᵐ⁺¹ / x and ζ = (s − 1) / x, up to x^degree.
///
/// `service` is b(x), whose constant term is 0 and is not read, and `switchover` is s(x), whose constant term is 1.
pub fn coefficients<A: Arithmetic>(
    ar: &A,
    degree: usize,
    service: &[A::Value],
    switchover: &[A::Value],
    out: &mut [A::Value],
) {
    let families = Families::up_to(degree);
    ar.vectorize(
        #[inline(always)]
        || {
            for n in 0..=degree {
                out[families.delta + triangle(0, n)] = ar.integer(u32::from(n == 0));
                out[families.gamma + triangle(0, n)] = switchover[n].clone();
                for family in [families.delta, families.gamma] {
                    for m in 1..=n {
                        let mut sum: A::Value = ar.zero();
                        for lower in m - 1..n {
                            sum = ar.mul_add(&service[n - lower], &out[family + triangle(m - 1, lower)], &sum);
                        }
                        out[family + triangle(m, n)] = sum;
                    }
                }
            }
        },
    );
    for n in 0..degree {
        out[families.zeta + n] = switchover[n + 1].clone();
        for m in 0..=n {
            out[families.eta + triangle(m, n)] = out[families.delta + triangle(m + 1, n + 1)].clone();
        }
    }
}
