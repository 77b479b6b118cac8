//! What a glue period does to an orbit: g(a, m, n) = E[pᵃ (1 − p)ᵐ Gⁿ] / n!, with p = e^(−νG).
//!
//! Expanding (1 − p)ᵐ would lose every digit when νG is small. Each shape has a recurrence without
//! subtraction here, or goes to [`differences`](super::differences), which pays for the loss in precision.

use gluepoll_codegen::layout::{retrial, retrial_len};
use num_rational::BigRational;
use num_traits::One;

use super::Shape;
use super::differences::{Table, by_differences};
use crate::arithmetic::{DOUBLE_BITS, Function, Irrational, LARGEST_DECAY, Scalar};

/// Beyond this many phases, stepping through them costs more than differences in long floats.
pub(super) const MOST_PHASES_TO_STEP: usize = 256;

/// An entry of degree k has at most `fixed + k · per_degree` roundings.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Roundings {
    pub fixed: f64,
    pub per_degree: f64,
}

impl Shape {
    /// Writes g up to `degree` for the retrial `rate`, which carries `rate_roundings` itself.
    /// `None` is an infinite rate. A finite one needs a shape whose transform is known.
    pub fn retrials<A: Scalar>(
        &self,
        ar: &A,
        rate: Option<&A::Value>,
        rate_roundings: f64,
        degree: usize,
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> Result<Roundings, Irrational> {
        out.fill(ar.zero());
        let Some(rate) = rate else { return self.certain_retrials(ar, degree, out, scratch) };
        // |d ln g / d ln ν| per degree for a glue of this length. Where e⁻ˣ underflows, x is harmless.
        // In `f64` that is from x = 746.
        let retrials_per_glue = |length: f64| {
            let underflow: f64 = if ar.bits() == Some(DOUBLE_BITS) { 750.0 } else { LARGEST_DECAY };
            1.0 + (ar.approximate(rate) * length).min(underflow)
        };
        let roundings: Roundings = match self {
            Self::Deterministic => {
                add_constant(ar, &ar.one(), &ar.one(), rate, degree, out)?;
                // A factor p or 1 − p is within an ulp, which is two roundings; then a product and a quotient.
                Roundings { fixed: 0.0, per_degree: 4.0 + rate_roundings * retrials_per_glue(1.0) }
            }
            Self::Discrete(parts) => {
                for (probability, length) in parts {
                    add_constant(ar, &ar.parameter(probability), &ar.parameter(length), rate, degree, out)?;
                }
                // As for a constant, with a rounded length in νG; once each, the probability and the sum.
                let longest: f64 = parts.iter().fold(0.0, |longest, part| part.1.rounded.max(longest));
                Roundings {
                    fixed: 1.0 + parts.len() as f64,
                    per_degree: 4.0 + (rate_roundings + 2.0) * retrials_per_glue(longest),
                }
            }
            Self::Gamma { phases: Some(phases), .. } if *phases <= MOST_PHASES_TO_STEP || ar.bits().is_none() => {
                erlang(ar, &ar.count(*phases), *phases, rate, degree, out);
                // Each phase, and each degree, is one step of the recurrence: three products, three sums and a reciprocal.
                Roundings { fixed: (7.0 + rate_roundings) * *phases as f64, per_degree: 7.0 + rate_roundings }
            }
            Self::Hyperexponential(parts) => {
                scratch.resize(out.len(), ar.zero());
                for (probability, mean) in parts {
                    erlang(ar, &ar.div(&ar.one(), &ar.parameter(mean)), 1, rate, degree, scratch);
                    let probability: A::Value = ar.parameter(probability);
                    out.iter_mut().zip(&*scratch).for_each(|(sum, part)| *sum = ar.mul_add(&probability, part, sum));
                }
                // As one Erlang phase, with two more roundings in μ = 1 / mean. μ enters the first step twice, and the
                // probability and its product once.
                Roundings { fixed: 13.0 + rate_roundings + parts.len() as f64, per_degree: 9.0 + rate_roundings }
            }
            Self::PhaseType(chain) => {
                // A solve's right side takes two products and a sum, ν enters it and the matrix, and a time of 0 adds a term.
                let solve: f64 = chain.retrials(ar, rate, degree, out, scratch) + 4.0 + 2.0 * rate_roundings;
                Roundings { fixed: solve, per_degree: solve }
            }
            Self::Gamma { shape, .. } => {
                by_differences(ar, self, rate, Table::Retrials(degree), out)?;
                // The table is right to its last bit, then rounded. ν moves each factor 1 − p or G by at most itself,
                // and p by the least of νG and the shape.
                let decay: f64 = shape.rounded.min(retrials_per_glue(1.0));
                Roundings { fixed: 2.0, per_degree: rate_roundings * (2.0 + decay) }
            }
            Self::Uniform { min, .. } => {
                by_differences(ar, self, rate, Table::Retrials(degree), out)?;
                // Likewise, where the shortest glue dominates p.
                Roundings { fixed: 2.0, per_degree: rate_roundings * (2.0 + retrials_per_glue(min.rounded)) }
            }
            Self::Lognormal(_) | Self::Weibull { .. } | Self::Pareto { .. } | Self::Shifted(_) => {
                by_differences(ar, self, rate, Table::Retrials(degree), out)?;
                // Likewise. −ln E[p] is concave in ν, so ν moves E[p] by at most that.
                let decay: f64 = retrials_per_glue(1.0).min(-ar.approximate(&out[retrial(1, 0, 0)]).ln());
                Roundings { fixed: 2.0, per_degree: rate_roundings * (3.0 + decay) }
            }
            Self::Moments(_) => return Err(Irrational),
        };
        out[0] = ar.one();
        Ok(roundings)
    }

    /// The same as ν grows without bound, so that p is 1 for a glue of length 0, and 0 otherwise.
    pub fn long_retrials<A: Scalar>(
        &self,
        ar: &A,
        degree: usize,
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> Result<Roundings, Irrational> {
        let of_moments: Roundings = self.retrials(ar, None, 0.0, degree, out, scratch)?;
        let missed: BigRational = self.chance_of_zero();
        let [stays, sticks] = [ar.rational(&missed), ar.rational(&(BigRational::one() - &missed))];
        for power in 1..=degree {
            out[retrial(power, 0, 0)] = stays.clone();
            out[retrial(0, power, 0)] = sticks.clone();
        }
        Ok(Roundings { fixed: 1.0, ..of_moments })
    }

    /// With p = 0 everybody sticks, and only the moments of the glue matter.
    fn certain_retrials<A: Scalar>(
        &self,
        ar: &A,
        degree: usize,
        out: &mut [A::Value],
        scratch: &mut Vec<A::Value>,
    ) -> Result<Roundings, Irrational> {
        let per_degree: f64 = self.moment_series(ar, &mut out[..=degree], scratch)?;
        // Falling n: each moment moves to positions beyond those still to be read.
        for n in (0..=degree).rev() {
            let moment: A::Value = std::mem::replace(&mut out[n], ar.zero());
            (0..=degree - n).for_each(|stick| out[retrial(0, stick, n)] = moment.clone());
        }
        Ok(Roundings { fixed: 0.0, per_degree })
    }
}

/// Adds `weight` · pᵃ (1 − p)ᵐ `length`ⁿ / n!.
fn add_constant<A: Scalar>(
    ar: &A,
    weight: &A::Value,
    length: &A::Value,
    rate: &A::Value,
    degree: usize,
    out: &mut [A::Value],
) -> Result<(), Irrational> {
    let exponent: A::Value = ar.neg(&ar.mul(rate, length));
    let stays: A::Value = ar.evaluate(Function::Exp, &exponent)?;
    let sticks: A::Value = ar.abs(&ar.evaluate(Function::ExpMinusOne, &exponent)?);
    let mut with_arrivals: A::Value = weight.clone();
    for n in 0..=degree {
        let mut with_stuck: A::Value = with_arrivals.clone();
        for stick in 0..=degree - n {
            let mut term: A::Value = with_stuck.clone();
            for stay in 0..=degree - n - stick {
                out[retrial(stay, stick, n)] = ar.add(&out[retrial(stay, stick, n)], &term);
                term = ar.mul(&term, &stays);
            }
            with_stuck = ar.mul(&with_stuck, &sticks);
        }
        with_arrivals = ar.div(&ar.mul(&with_arrivals, length), &ar.count(n + 1));
    }
    Ok(())
}

fn erlang<A: Scalar>(
    ar: &A,
    phase_rate: &A::Value,
    phases: usize,
    rate: &A::Value,
    degree: usize,
    out: &mut [A::Value],
) {
    no_phase(ar, degree, out);
    (0..phases).for_each(|_| add_phase(ar, phase_rate, rate, degree, out));
}

/// The table of a glue of length 0.
pub(super) fn no_phase<A: Scalar>(ar: &A, degree: usize, out: &mut [A::Value]) {
    out[..retrial_len(degree + 1)].fill(ar.zero());
    (0..=degree).for_each(|stay| out[retrial(stay, 0, 0)] = ar.one());
}

/// An exponential phase of rate μ turns a table h into the g with
/// (μ + aν) g(a, m, n) = μ h(a, m, n) + mν g(a + 1, m − 1, n) + g(a, m, n − 1).
pub(super) fn add_phase<A: Scalar>(
    ar: &A,
    phase_rate: &A::Value,
    rate: &A::Value,
    degree: usize,
    out: &mut [A::Value],
) {
    for stay in (0..=degree).rev() {
        let sojourn: A::Value = ar.div(&ar.one(), &ar.mul_add(&ar.count(stay), rate, phase_rate));
        for stick in 0..=degree - stay {
            let retrying: A::Value = ar.mul(&ar.count(stick), rate);
            let mut previous: A::Value = ar.zero();
            for n in 0..=degree - stay - stick {
                let mut sum: A::Value = ar.mul(phase_rate, &out[retrial(stay, stick, n)]);
                if stick > 0 {
                    sum = ar.mul_add(&retrying, &out[retrial(stay + 1, stick - 1, n)], &sum);
                }
                previous = ar.mul(&ar.add(&sum, &previous), &sojourn);
                out[retrial(stay, stick, n)] = previous.clone();
            }
        }
    }
}
