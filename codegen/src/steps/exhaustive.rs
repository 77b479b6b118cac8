//! Exhaustive service. Arrivals during the visit join y, so the visit turns y into the busy period φ(R).

use super::GlueTable;
use super::horner::{own_powers, sum_of_powers};
use crate::layout::{self, Busy, triangle};
use crate::{Arithmetic, Window};

/// Every [`Busy`] series up to `degree`. `service` is b(x) / (1 − ρ), so that φ = b(φ + R) needs no division.
pub(super) fn busy_period<A: Arithmetic>(
    ar: &A,
    degree: usize,
    binomials: &[A::Value],
    [service, switchover]: [&[A::Value]; 2],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    ar.vectorize(
        #[inline(always)]
        || {
            for n in 0..=degree {
                out[Busy::Switchover.at(0, n)] = switchover[n].clone();
                let mut period: A::Value = if n == 1 { service[1].clone() } else { ar.zero() };
                for series in [Busy::Period, Busy::Arrivals] {
                    out[series.at(0, n)] = ar.integer(u32::from(n == 0));
                    for m in 2..=n {
                        let mut sum: A::Value = ar.zero();
                        for lower in m - 1..n {
                            sum = ar.mul_add(&out[series.at(1, n - lower)], &out[series.at(m - 1, lower)], &sum);
                        }
                        out[series.at(m, n)] = sum;
                    }
                }
                for m in 2..=n {
                    period = ar.mul_add(&service[m], &out[Busy::Arrivals.at(m, n)], &period);
                }
                if n > 0 {
                    out[Busy::Arrivals.at(1, n)] = ar.add(&period, &ar.integer(u32::from(n == 1)));
                    out[Busy::Period.at(1, n)] = period;
                }
            }
            visit_factor(ar, degree, binomials, service, sums, out);
        },
    );
}

/// Q = b(Λ) / Λ + slope · Q in the scaled b, whose divided difference is Σ b_{t+k+1} Λᵗ ψᵏ.
#[inline(always)]
fn visit_factor<A: Arithmetic>(
    ar: &A,
    degree: usize,
    binomials: &[A::Value],
    service: &[A::Value],
    sums: &mut [A::Value],
    out: &mut [A::Value],
) {
    for total in 0..degree {
        sum_of_powers(
            ar,
            Window { own: total, others: total },
            total,
            sums,
            #[inline(always)]
            |own, others, power, mut sum| {
                for k in (0..others + 1).filter(|_| own == 0 && total > 0) {
                    sum = ar.mul_add(&service[power + k + 1], &out[Busy::Arrivals.at(k, others)], &sum);
                }
                sum
            },
        );
        for own in 0..=total {
            out[Busy::Slope.at(own, total)] = sums[own].clone();
        }
        for own in 0..=total {
            let mut sum: A::Value = ar.mul(&binomials[triangle(own, total)], &service[total + 1]);
            for lower_own in 0..own + 1 {
                for lower in lower_own..total.min(lower_own + total - own + 1) {
                    let slope: &A::Value = &out[Busy::Slope.at(own - lower_own, total - lower)];
                    sum = ar.mul_add(slope, &out[Busy::Visit.at(lower_own, lower)], &sum);
                }
            }
            out[Busy::Visit.at(own, total)] = sum;
        }
    }
}

/// After the set-up, yᵐ becomes φᵐ s(Λ). Writes the terms of one `degree` in the image of each vᵃ.
pub(super) fn step<A: Arithmetic>(
    ar: &A,
    degree: usize,
    lone: bool,
    glue: &GlueTable<A::Value>,
    busy: &[A::Value],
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
                    degree,
                    sums,
                    #[inline(always)]
                    |own, others, power, sum| {
                        if own > 0 || from > others {
                            return sum;
                        }
                        let mut left: A::Value = ar.zero();
                        for during_visit in from..others + 1 {
                            let term = |m: usize| ([0, from, m - from], &busy[Busy::Period.at(m, during_visit)]);
                            left =
                                glue.add_weighted(ar, left, others - during_visit, (from..during_visit + 1).map(term));
                        }
                        ar.mul_add(&left, &busy[Busy::Switchover.at(0, power)], &sum)
                    },
                );
                for to in own_powers(window, degree) {
                    out[layout::step(degree, from, to)] = sums[to].clone();
                }
            }
        },
    );
}

/// The coefficient of Rⁿ in Σₖ φᵏ Y_{first + k}(R), where Yₘ has the terms of `glued` with yᵐ.
#[inline(always)]
fn served<A: Arithmetic>(ar: &A, window: Window, [busy, glued]: [&[A::Value]; 2], first: usize, n: usize) -> A::Value {
    let mut sum: A::Value = ar.zero();
    for during_visit in 0..n + 1 {
        for k in 0..during_visit + 1 {
            sum = ar.mul_add(
                &busy[Busy::Period.at(k, during_visit)],
                &glued[window.glued_at(0, n - during_visit, first + k)],
                &sum,
            );
        }
    }
    sum
}

/// The visit turns yᵐ into φᵐ, and leaves nobody at the station.
pub(super) fn visit<A: Arithmetic>(ar: &A, window: Window, inputs: [&[A::Value]; 2], out: &mut [A::Value]) {
    ar.vectorize(
        #[inline(always)]
        || {
            out[..window.plain_len()].fill(ar.zero());
            for others in 0..=window.others {
                out[window.at(0, others)] = served(ar, window, inputs, 0, others);
            }
        },
    );
}

/// Over the visit yᵐ becomes Σₖ vᵐ⁻¹⁻ᵏ φᵏ Q(v, R).
pub(super) fn visit_average<A: Arithmetic>(ar: &A, window: Window, inputs: [&[A::Value]; 2], out: &mut [A::Value]) {
    ar.vectorize(
        #[inline(always)]
        || {
            for own in 0..=window.own {
                for others in 0..=window.others {
                    out[window.at(own, others)] = served(ar, window, inputs, own + 1, others);
                }
            }
            // Falling powers, so that each term is read before it is overwritten.
            for own in (0..=window.own).rev() {
                for others in (0..=window.others).rev() {
                    let mut sum: A::Value = ar.zero();
                    for by_own in 0..own + 1 {
                        for by_others in 0..others + 1 {
                            let factor: &A::Value = &inputs[0][Busy::Visit.at(by_own, by_own + by_others)];
                            sum = ar.mul_add(factor, &out[window.at(own - by_own, others - by_others)], &sum);
                        }
                    }
                    out[window.at(own, others)] = sum;
                }
            }
        },
    );
}

/// The same without the length of a service, which sums the series over the starts of the services. In place of Q it has
/// 1 / (1 − b[Λ, ψ]), which is (1 + Q(0, 0)) / (1 − slope).
pub(super) fn service_starts<A: Arithmetic>(ar: &A, window: Window, inputs: [&[A::Value]; 2], out: &mut [A::Value]) {
    ar.vectorize(
        #[inline(always)]
        || {
            let busy: &[A::Value] = inputs[0];
            for own in 0..=window.own {
                for others in 0..=window.others {
                    let first: A::Value = served(ar, window, inputs, own + 1, others);
                    let mut sum: A::Value = ar.mul_add(&busy[Busy::Visit.at(0, 0)], &first, &first);
                    for by_own in 0..own + 1 {
                        for by_others in usize::from(by_own == 0)..others + 1 {
                            let slope: &A::Value = &busy[Busy::Slope.at(by_own, by_own + by_others)];
                            sum = ar.mul_add(slope, &out[window.at(own - by_own, others - by_others)], &sum);
                        }
                    }
                    out[window.at(own, others)] = sum;
                }
            }
        },
    );
}
