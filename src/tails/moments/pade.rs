//! Padé approximants as sums of partial fractions: Σ w / (1 − au), perhaps with a constant.
//!
//! The denominator solves the Hankel system of the series, and its roots come from Aberth's iteration (1973).

use num_complex::Complex64;

use crate::arithmetic::{Arithmetic, Extended, Field, Lu, Real, Wide, WideFloats};

const AR: WideFloats = WideFloats;
/// Aberth's iteration converges cubically once it is near. Poles that are many decades apart take long to get there.
const MOST_SWEEPS: usize = 400;
/// A real and an imaginary part.
type Pair = [Wide; 2];

/// One partial fraction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mode {
    pub weight: Complex64,
    pub scale: Complex64,
}

/// The constant and the modes that match all of `series`: the approximant [n − 1 / n] of 2n terms, or [n / n] of
/// one more. `None` if it does not exist, or its poles cannot be told apart.
pub(super) fn approximant(series: &[Wide]) -> Option<(f64, Vec<Mode>)> {
    let (first, terms) = series.split_at(series.len() % 2);
    let n: usize = terms.len() / 2;
    // The scales are the roots of aⁿ + q₁aⁿ⁻¹ + …, where Σ qⱼ cₖ₋ⱼ = 0 for each k from n on.
    let rows = (n..2 * n).map(|k| (1..=n).map(|j| terms[k - j]).collect());
    let rhs: Vec<Wide> = terms[n..].iter().map(|term| AR.neg(term)).collect();
    let denominator: Vec<Wide> = [AR.one()].into_iter().chain(Lu::new(&AR, rows.collect())?.solve(&AR, &rhs)).collect();
    let numerator = Vec::from_iter(
        (0..n).map(|k| (0..=k).fold(AR.zero(), |sum, j| AR.mul_add(&denominator[j], &terms[k - j], &sum))),
    );
    let mode = |root: Pair| {
        let (scale, weight) =
            (rounded(&root), rounded(&evaluate(&numerator, &root)[0]).fdiv(rounded(&evaluate(&denominator, &root)[1])));
        Some(Mode { weight: if first.is_empty() { weight } else { weight / scale }, scale })
            .filter(|mode| mode.weight.is_finite())
    };
    let modes: Vec<Mode> = roots(&denominator)?.into_iter().map(mode).collect::<Option<_>>()?;
    let constant = first
        .first()
        .map_or(0.0, |first| WideFloats::to_double(first, 0) - modes.iter().map(|mode| mode.weight.re).sum::<f64>());
    Some((constant, modes))
}

fn rounded(z: &Pair) -> Complex64 {
    Complex64::new(WideFloats::to_double(&z[0], 0), WideFloats::to_double(&z[1], 0))
}

/// A polynomial, highest power first, and its derivative.
fn evaluate(polynomial: &[Wide], z: &Pair) -> [Pair; 2] {
    let times_plus = |a: &Pair, b: &Pair| {
        [
            AR.sub(&AR.mul_add(&a[0], &z[0], &b[0]), &AR.mul(&a[1], &z[1])),
            AR.mul_add(&a[0], &z[1], &AR.mul_add(&a[1], &z[0], &b[1])),
        ]
    };
    polynomial.iter().fold([[AR.zero(); 2]; 2], |[value, slope], term| {
        [times_plus(&value, &[*term, AR.zero()]), times_plus(&slope, &value)]
    })
}

/// Aberth's iteration. Only the values need two words: a correction is added to a root, so `f64` is enough for it.
fn roots(monic: &[Wide]) -> Option<Vec<Pair>> {
    let n: usize = monic.len() - 1;
    // Inside the largest root, which is near 1, and off the real axis, which the iteration could not leave.
    let start = |k: usize| Complex64::from_polar(0.7, 0.4 + std::f64::consts::TAU * k as f64 / n as f64);
    let mut roots: Vec<Pair> = (0..n).map(start).map(|z| [AR.float(z.re), AR.float(z.im)]).collect();
    let mut moving: Vec<usize> = (0..n).collect();
    for _ in 0..MOST_SWEEPS {
        moving.retain(|&index| {
            let (root, [value, slope]) = (roots[index], evaluate(monic, &roots[index]));
            let gaps = roots.iter().map(|other| rounded(&[AR.sub(&root[0], &other[0]), AR.sub(&root[1], &other[1])]));
            let repulsion: Complex64 = gaps.filter(|gap| *gap != Complex64::ZERO).map(|gap| gap.finv()).sum();
            let step: Complex64 = rounded(&value).fdiv(rounded(&slope) - rounded(&value) * repulsion);
            roots[index] = [AR.sub(&root[0], &AR.float(step.re)), AR.sub(&root[1], &AR.float(step.im))];
            step.norm() > 1e-16 * rounded(&root).norm()
        });
        if moving.is_empty() {
            return Some(roots);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rational_function_gives_back_its_partial_fractions() {
        // 5 + 3 / (1 − u/2) + 2 Re 1 / (1 − (1 + i)u/4).
        let term = |k: i32| 5.0 * f64::from(k == 0) + 3.0 / 2_f64.powi(k) + 2.0 * Complex64::new(0.25, 0.25).powi(k).re;
        let (constant, mut modes) = approximant(&Vec::from_iter((0..7).map(|k| AR.float(term(k))))).unwrap();
        modes.sort_by(|a, b| a.scale.im.total_cmp(&b.scale.im));
        for (mode, (weight, re, im)) in modes.iter().zip([(1.0, 0.25, -0.25), (3.0, 0.5, 0.0), (1.0, 0.25, 0.25)]) {
            assert!((mode.weight - weight).norm() + (mode.scale - Complex64::new(re, im)).norm() < 1e-14, "{mode:?}");
        }
        assert!((constant - 5.0).abs() < 1e-14 && modes.len() == 3);
    }
}
