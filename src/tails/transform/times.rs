//! The transforms of the times at complex points, less 1, which keeps their small terms.

use num_complex::Complex64;

use crate::model::times::{PhaseType, Shape};

pub(super) fn exp_minus_one(z: Complex64) -> Complex64 {
    let (excess, (sine, cosine)) = (z.re.exp_m1(), (z.im / 2.0).sin_cos());
    let versine: f64 = 2.0 * sine * sine;
    Complex64::new(excess - (1.0 + excess) * versine, (1.0 + excess) * 2.0 * sine * cosine)
}

fn ln_one_plus(z: Complex64) -> Complex64 {
    let modulus: f64 =
        if z.l1_norm() < 0.5 { (z.re * (2.0 + z.re) + z.im * z.im).ln_1p() / 2.0 } else { (1.0 + z).norm().ln() };
    Complex64::new(modulus, z.im.atan2(1.0 + z.re))
}

/// (1 + `a`)(1 + `b`) − 1.
pub(super) fn compound(a: Complex64, b: Complex64) -> Complex64 {
    a + b + a * b
}

/// The work of [`excess`] in evaluations of an exponential time, or `None` if `shape` has no transform to evaluate.
pub(super) fn effort(shape: &Shape) -> Option<f64> {
    match shape {
        Shape::Gamma { phases: Some(1), .. } => Some(1.0),
        Shape::Deterministic | Shape::Gamma { .. } | Shape::Uniform { .. } => Some(3.0),
        Shape::Hyperexponential(parts) | Shape::Discrete(parts) => Some(2.0 * parts.len() as f64),
        Shape::PhaseType(chain) => Some(5.0 + (chain.exits.len() as f64).powi(3) / 10.0),
        Shape::Lognormal(_) | Shape::Weibull { .. } | Shape::Pareto { .. } | Shape::Moments(_) | Shape::Shifted(_) => {
            None
        }
    }
}

/// E[e^(xT)] − 1 for a time of mean 1, or `None` where that is infinite.
pub(super) fn excess(shape: &Shape, x: Complex64) -> Option<Complex64> {
    let exponential = |x: Complex64| (x.re < 1.0).then(|| x / (1.0 - x));
    match shape {
        Shape::Deterministic => Some(exp_minus_one(x)),
        Shape::Gamma { phases: Some(1), .. } => exponential(x),
        Shape::Gamma { shape, .. } => {
            (x.re < shape.rounded).then(|| exp_minus_one(-shape.rounded * ln_one_plus(-x / shape.rounded)))
        }
        Shape::Hyperexponential(parts) => {
            parts.iter().map(|(chance, mean)| Some(chance.rounded * exponential(x * mean.rounded)?)).sum()
        }
        Shape::Discrete(parts) => {
            Some(parts.iter().map(|(chance, value)| chance.rounded * exp_minus_one(x * value.rounded)).sum())
        }
        Shape::Uniform { min, max } => {
            let z: Complex64 = x * (max.rounded - min.rounded);
            // (eᶻ − 1) / z − 1 = z/2 (1 + z/3 (1 + …)), of which 18 terms reach rounding.
            let series = || (2..20).rev().fold(Complex64::ZERO, |sum, n| z / f64::from(n) * (1.0 + sum));
            Some(compound(
                exp_minus_one(x * min.rounded),
                if z.l1_norm() < 1.0 { series() } else { exp_minus_one(z) / z - 1.0 },
            ))
        }
        Shape::PhaseType(chain) => phase_type(chain, x),
        Shape::Lognormal(_) | Shape::Weibull { .. } | Shape::Pareto { .. } | Shape::Moments(_) | Shape::Shifted(_) => {
            None
        }
    }
}

/// x α (−xI − Q)⁻¹ 1. Each pivot is a sum of rates out of its phase, and has a positive real part where this is finite.
fn phase_type(chain: &PhaseType, x: Complex64) -> Option<Complex64> {
    let n = chain.exits.len();
    let mut moves: Vec<Complex64> = chain.moves.iter().map(|rate| rate.rounded.into()).collect();
    let mut leaks: Vec<Complex64> = chain.exits.iter().map(|exit| exit.rounded - x).collect();
    let mut times: Vec<Complex64> = vec![Complex64::ONE; n];
    for pivot in 0..n {
        let (done, below) = moves.split_at_mut((pivot + 1) * n);
        let onward: &mut [Complex64] = &mut done[pivot * n + pivot + 1..];
        let per_rate: Complex64 =
            Some(leaks[pivot] + onward.iter().sum::<Complex64>()).filter(|rate| rate.re > 0.0)?.inv();
        onward.iter_mut().chain([&mut leaks[pivot], &mut times[pivot]]).for_each(|entry| *entry *= per_rate);
        for (row, rates) in (pivot + 1..).zip(below.chunks_mut(n)) {
            let entering: Complex64 = rates[pivot];
            rates[pivot + 1..].iter_mut().zip(&*onward).for_each(|(rate, share)| *rate += entering * share);
            (leaks[row], times[row]) = (leaks[row] + entering * leaks[pivot], times[row] + entering * times[pivot]);
        }
    }
    for row in (0..n).rev() {
        times[row] = (row + 1..n).fold(times[row], |time, column| time + moves[row * n + column] * times[column]);
    }
    Some(x * chain.initial.iter().zip(&times).map(|(chance, time)| chance.rounded * time).sum::<Complex64>())
}

/// A shape with its mean.
#[derive(Clone, Copy)]
pub(super) struct Time<'a> {
    pub shape: &'a Shape,
    pub mean: f64,
}

impl Time<'_> {
    #[inline]
    pub fn excess(self, x: Complex64) -> Option<Complex64> {
        excess(self.shape, x * self.mean)
    }
}
