//! What one glue period does to one customer in orbit, for any glue that can be sampled.

use gluepoll_codegen::layout::{retrial, retrial_len};

use super::{Distribution, Shape};
use crate::arithmetic::{Arithmetic, DOUBLE, Field, Irrational, Scalar};

/// The step of the trapezoid rule. Its integrands are smooth and fall fast, so that leaves about nine digits.
const STEP: f64 = 0.005;
/// The range of the variable of integration, beyond which either density is below rounding.
const REACH: f64 = 40.0;

/// E[p] and E[1 − p], with p = e^(−νG).
pub(crate) struct Chances<V> {
    pub stays: V,
    pub sticks: V,
}

impl<V> Chances<V> {
    /// From a table of g(a, m, n).
    pub fn of(table: &[V]) -> Self
    where
        V: Clone,
    {
        Self { stays: table[retrial(1, 0, 0)].clone(), sticks: table[retrial(0, 1, 0)].clone() }
    }

    /// The chances 1 − δ and δ that a customer in orbit sticks in the end, or is dropped, if a miss drops it with the chance `drop`.
    pub fn fates<A: Field<Value = V>>(&self, ar: &A, drop: &V) -> (V, V) {
        let dropped: V = ar.mul(&self.stays, drop);
        let leaves: V = ar.add(&self.sticks, &dropped);
        (ar.div(&self.sticks, &leaves), ar.div(&dropped, &leaves))
    }
}

impl Distribution {
    /// The chances in this glue at the retrial `rate`, unless this arithmetic cannot hold them.
    pub(crate) fn chances_in<A: Scalar>(&self, ar: &A, rate: &A::Value) -> Result<Chances<A::Value>, Irrational> {
        let retrials_per_glue: A::Value = ar.mul(rate, &self.mean_in(ar)?);
        let mut table: Vec<A::Value> = vec![ar.zero(); retrial_len(2)];
        self.shape.retrials(ar, Some(&retrials_per_glue), 0.0, 1, &mut table, &mut Vec::new())?;
        Ok(Chances::of(&table))
    }

    /// The same to some nine digits. It takes no long floats for a lognormal, Weibull or Pareto glue, so a model is checked quickly.
    pub(crate) fn rough_chances(&self, rate: f64) -> Option<Chances<f64>> {
        let base: &Self = self.without_shift();
        let of_base: Chances<f64> = base.integrated_chances(rate).or_else(|| base.chances_in(&DOUBLE, &rate).ok())?;
        let exponent: f64 = -rate * DOUBLE.rational(&self.shift());
        let sticks: f64 = DOUBLE.mul_add(&exponent.exp(), &of_base.sticks, &-exponent.exp_m1());
        Some(Chances { stays: exponent.exp() * of_base.stays, sticks })
    }

    /// By the trapezoid rule, in a normal variable or in the logarithm of an exponential one.
    fn integrated_chances(&self, rate: f64) -> Option<Chances<f64>> {
        let mut sums = Chances { stays: 0.0, sticks: 0.0 };
        for step in 0..=(2.0 * REACH / STEP) as usize {
            let x: f64 = step as f64 * STEP - REACH;
            let of_exponential: f64 = (x - x.exp()).exp();
            let (length, density): (f64, f64) = match &*self.shape {
                Shape::Lognormal(spread) => {
                    let variance: f64 = spread.log_variance();
                    ((x * variance.sqrt() - variance / 2.0).exp(), (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt())
                }
                Shape::Weibull { shape } => {
                    ((x / shape.rounded).exp() / libm::tgamma(1.0 + shape.rounded.recip()), of_exponential)
                }
                Shape::Pareto { shape, .. } => {
                    ((1.0 - shape.rounded.recip()) * (x.exp() / shape.rounded).exp(), of_exponential)
                }
                Shape::Deterministic
                | Shape::Gamma { .. }
                | Shape::Hyperexponential(_)
                | Shape::PhaseType(_)
                | Shape::Uniform { .. }
                | Shape::Discrete(_)
                | Shape::Moments(_)
                | Shape::Shifted(_) => return None,
            };
            let exponent: f64 = -rate * self.mean() * length;
            sums.stays += STEP * density * exponent.exp();
            sums.sticks -= STEP * density * exponent.exp_m1();
        }
        Some(sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_integral_gives_the_chances_of_closed_forms() {
        // A Weibull time of shape 1 is exponential, and a shift multiplies E[p] by a constant.
        let weibull = Distribution::weibull(1, 2).unwrap().with_shift(0.25).unwrap().rough_chances(3.0).unwrap();
        assert!((weibull.stays - (-0.75_f64).exp() / 7.0).abs() < 1e-10);
        assert!((weibull.stays + weibull.sticks - 1.0).abs() < 1e-10);
        // 2 E₃(1), from the tables of Abramowitz and Stegun.
        assert!((Distribution::pareto(2, 1).unwrap().rough_chances(1.0).unwrap().stays - 0.219_383_934).abs() < 1e-8);
        // E[exp(−eᶻ)] for a standard normal Z.
        let lognormal = Distribution::lognormal_from_logs(0, 1).unwrap().rough_chances(1.0).unwrap();
        assert!((lognormal.stays - 0.381_756_465).abs() < 1e-8);
    }
}
