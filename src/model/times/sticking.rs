//! When in a glue period a customer sticks. With P = e^(−νt), a wait needs the integrals
//!
//! I(m, a, c) = E ∫₀ᴳ (1 − P)ᵐ tᵃ (G − t)ᶜ dt / (a! c!) for a customer who arrives at t, and
//! J(m, a, c), which has the factor νP too, for one who retries at t.

use gluepoll_codegen::layout::{retrial, retrial_len, sticking, sticking_len};

use super::differences::{Table, by_differences};
use super::retrials::{MOST_PHASES_TO_STEP, add_phase, no_phase};
use super::{Shape, triples};
use crate::arithmetic::{Function, Irrational, Scalar};

fn retried(m: usize, a: usize, c: usize) -> usize {
    sticking(true, m, a, c)
}

impl Shape {
    /// Writes I and J up to `order` for the retrial `rate`, given the table `retrials` to one degree
    /// more. Returns their roundings, beyond those of that table and of the rate.
    pub fn sticking<A: Scalar>(
        &self,
        ar: &A,
        rate: &A::Value,
        order: usize,
        retrials: &[A::Value],
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> Result<f64, Irrational> {
        out.fill(ar.zero());
        let terms = order as f64 + 1.0;
        // Where a recurrence is that of `retrials`, so are its roundings.
        let roundings: f64 = match self {
            Self::Deterministic => add_constant(ar, [&ar.one(), &ar.one(), rate], order, out, scratch)?,
            Self::Discrete(parts) => {
                let mut most: f64 = 0.0;
                for (probability, length) in parts {
                    most = most.max(add_constant(
                        ar,
                        [&ar.parameter(probability), &ar.parameter(length), rate],
                        order,
                        out,
                        scratch,
                    )?);
                }
                most
            }
            Self::Gamma { phases: Some(phases), .. } if *phases <= MOST_PHASES_TO_STEP || ar.bits().is_none() => {
                add_erlang(ar, [&ar.one(), &ar.count(*phases), rate], *phases, order, out, scratch);
                *phases as f64 + 4.0 * terms
            }
            Self::Hyperexponential(parts) => {
                for (probability, mean) in parts {
                    add_erlang(
                        ar,
                        [&ar.parameter(probability), &ar.div(&ar.one(), &ar.parameter(mean)), rate],
                        1,
                        order,
                        out,
                        scratch,
                    );
                }
                6.0 * terms
            }
            Self::PhaseType(chain) => {
                let solve: f64 = chain.sticking(ar, rate, order, out, scratch);
                out.iter_mut().for_each(|integral| *integral = ar.mul(integral, rate));
                solve
            }
            Self::Gamma { .. }
            | Self::Uniform { .. }
            | Self::Lognormal(_)
            | Self::Weibull { .. }
            | Self::Pareto { .. }
            | Self::Shifted(_) => by_differences(ar, self, rate, Table::Sticking(order), out).map(|()| 0.0)?,
            Self::Moments(_) => return Err(Irrational),
        };
        // By parts, I(m, a, c) = [m = a = 0] E[Gᶜ⁺¹] / (c + 1)! + m J(m − 1, a, c + 1) + I(m, a − 1, c + 1).
        for [m, a, c] in triples(order) {
            let mut sum: A::Value = match (m, a) {
                (0, 0) => retrials[retrial(0, 0, c + 1)].clone(),
                (_, 0) => ar.zero(),
                _ => out[sticking(false, m, a - 1, c + 1)].clone(),
            };
            if m > 0 {
                sum = ar.mul_add(&ar.count(m), &out[retried(m - 1, a, c + 1)], &sum);
            }
            out[sticking(false, m, a, c)] = sum;
        }
        Ok(roundings + 2.0 * terms)
    }
}

/// In phase k of n the time left has the moments C(n − k + c, c) / μᶜ, and the integral over that phase
/// is the table g after it, over μ.
fn add_erlang<A: Scalar>(
    ar: &A,
    [weight, phase_rate, rate]: [&A::Value; 3],
    phases: usize,
    order: usize,
    out: &mut [A::Value],
    table: &mut Vec<A::Value>,
) {
    table.resize(retrial_len(order + 2), ar.zero());
    no_phase(ar, order + 1, table);
    for later in (0..phases).rev() {
        add_phase(ar, phase_rate, rate, order + 1, table);
        let mut factor: A::Value = ar.div(&ar.mul(weight, rate), phase_rate);
        for c in 0..=order {
            for [m, a] in (0..=order - c).flat_map(|m| (0..=order - c - m).map(move |a| [m, a])) {
                out[retried(m, a, c)] = ar.mul_add(&factor, &table[retrial(1, m, a)], &out[retried(m, a, c)]);
            }
            factor = ar.div(&ar.mul(&factor, &ar.count(later + c + 1)), &ar.mul(phase_rate, &ar.count(c + 1)));
        }
    }
}

/// Adds `weight` times the J of a constant `length`, and returns its roundings. J starts from a series,
/// at a length so short that the series has hardly any cancellation, and is doubled from there.
fn add_constant<A: Scalar>(
    ar: &A,
    [weight, length, rate]: [&A::Value; 3],
    order: usize,
    out: &mut [A::Value],
    scratch: &mut Vec<A::Value>,
) -> Result<f64, Irrational> {
    let (len, two) = (sticking_len(order + 1), ar.count(2));
    let (mut span, mut doublings): (A::Value, usize) = (length.clone(), 0);
    while ar.above(&ar.mul(&ar.mul(&span, rate), &ar.count(2 * order + 4)), &ar.one()) {
        (span, doublings) = (ar.div(&span, &two), doublings + 1);
    }
    scratch.clear();
    scratch.resize(len + order + 1, ar.zero());
    let (table, work) = scratch.split_at_mut(len);
    let series_terms: usize = short_constant(ar, &span, rate, order, table, work)?;
    for _ in 0..doublings {
        double(ar, &span, rate, order, table, work)?;
        span = ar.mul(&span, &two);
    }
    for [m, a, c] in triples(order) {
        out[retried(m, a, c)] = ar.mul_add(weight, &table[retried(m, a, c)], &out[retried(m, a, c)]);
    }
    // The series' terms sum to at most e times its value, and the first ones have about five roundings
    // an order. A doubling takes three sums of products of powers, which have up to four an order; its
    // factors P carry their own error no further than P is from 0.
    let terms = order as f64 + 1.0;
    Ok(3.0 * (series_terms as f64 + 5.0 * terms + 10.0) + doublings as f64 * (6.0 * terms + 8.0))
}

/// With x = ν·`span`, P(1 − P)ᵐ is Σᵣ (−1)ʳ⁻ᵐ d(m, r) (νt)ʳ / r!, where d(m, r) = (m + 1) d(m, r − 1) +
/// m d(m − 1, r − 1). Each term integrates to a multiple of xʳ⁺¹. Returns the number of terms.
fn short_constant<A: Scalar>(
    ar: &A,
    span: &A::Value,
    rate: &A::Value,
    order: usize,
    table: &mut [A::Value],
    work: &mut [A::Value],
) -> Result<usize, Irrational> {
    let (x, bits) = (ar.mul(span, rate), ar.bits().ok_or(Irrational)? as f64);
    // Beyond r = m, term k is at most 2⁻ᵏ / k! of the first.
    let beyond = (1..).scan(0.0, |gained, k: usize| {
        *gained += 1.0 + (k as f64).log2();
        (*gained <= bits + 8.0).then_some(k)
    });
    let count = order + 2 + beyond.count();
    // ±d(m, r) xʳ⁺¹ / (r + 1)!.
    let factors: &mut [A::Value] = &mut work[..=order];
    factors.fill(ar.zero());
    factors[0] = x.clone();
    for r in 0..count {
        for m in 0..=order.min(r) {
            let mut with_before: A::Value = factors[m].clone();
            for a in 0..=order - m {
                let mut term: A::Value = with_before.clone();
                for c in 0..=order - m - a {
                    table[retried(m, a, c)] = ar.add(&table[retried(m, a, c)], &term);
                    term = ar.div(&ar.mul(&term, span), &ar.count(r + a + c + 2));
                }
                with_before = ar
                    .div(&ar.mul(&ar.mul(&with_before, span), &ar.count(r + a + 1)), &ar.count((a + 1) * (r + a + 2)));
            }
        }
        for m in (0..=order).rev() {
            let raised: A::Value = if m > 0 { ar.mul(&ar.count(m), &factors[m - 1]) } else { ar.zero() };
            factors[m] =
                ar.div(&ar.mul(&ar.sub(&raised, &ar.mul(&ar.count(m + 1), &factors[m])), &x), &ar.count(r + 2));
        }
    }
    Ok(count)
}

/// From J at `span` to J at twice that. In the first half G − t gains `span`. In the second t gains it,
/// P gains the factor p, and 1 − P becomes (1 − p) + p(1 − P). The places of I serve as work space.
fn double<A: Scalar>(
    ar: &A,
    span: &A::Value,
    rate: &A::Value,
    order: usize,
    table: &mut [A::Value],
    work: &mut [A::Value],
) -> Result<(), Irrational> {
    let exponent: A::Value = ar.neg(&ar.mul(rate, span));
    let (stays, sticks) =
        (ar.evaluate(Function::Exp, &exponent)?, ar.abs(&ar.evaluate(Function::ExpMinusOne, &exponent)?));
    let powers: &mut [A::Value] = &mut work[..=order];
    powers[0] = ar.one();
    (1..=order).for_each(|n| powers[n] = ar.div(&ar.mul(&powers[n - 1], span), &ar.count(n)));
    let late = |m: usize, a: usize, c: usize| sticking(false, m, a, c);
    // Falling powers, so that each term is read before it is overwritten.
    for [m, a, c] in triples(order).rev() {
        table[late(m, a, c)] =
            (0..=a).fold(ar.zero(), |sum, k| ar.mul_add(&powers[k], &table[retried(m, a - k, c)], &sum));
        table[retried(m, a, c)] =
            (0..=c).fold(ar.zero(), |sum, k| ar.mul_add(&powers[k], &table[retried(m, a, c - k)], &sum));
    }
    // De Casteljau's triangle forms Σₖ C(m, k) (1 − p)ᵐ⁻ᵏ pᵏ of the terms k in place.
    for level in 1..=order {
        for [m, a, c] in triples(order).rev().filter(|triple| triple[0] >= level) {
            table[late(m, a, c)] =
                ar.mul_add(&stays, &table[late(m, a, c)], &ar.mul(&sticks, &table[late(m - 1, a, c)]));
        }
    }
    for [m, a, c] in triples(order) {
        table[retried(m, a, c)] = ar.mul_add(&stays, &table[late(m, a, c)], &table[retried(m, a, c)]);
    }
    Ok(())
}
