//! E[e^(−sG) Gⁿ] / n! for a lognormal, Weibull or Pareto glue of mean 1, by the trapezoid rule in long floats.
//!
//! In a variable x that is about the logarithm of G, each integrand is log-concave and analytic in a strip. So the nodes can
//! stop where the terms have become negligible, and halving the step squares the error.

use std::f64::consts::{LN_2, PI, TAU};

use num_rational::BigRational;
use num_traits::One;

use super::Spread;
use crate::arithmetic::{Arithmetic, Extended, Field, Function, Irrational, Long, LongFloats, Parameter, Real, Scalar};

/// Bits for the roundings that `exp` magnifies: its argument can be 10¹² before it gives 0.
const GUARD_BITS: usize = 64;
/// The integrands grow without bound beyond an angle of π/2 in G. The first step relies on this share of that strip.
const STRIP_SHARE: f64 = 0.8;
/// The distance in x, to the left of every peak, from which the nodes thin out.
const THINNING_DISTANCE: f64 = 3.0;
/// An integral is given up after this many nodes, which take minutes.
const MOST_NODES: usize = 1 << 21;

/// A glue whose transform must be integrated.
#[derive(Clone, Copy)]
pub(super) enum Fitted<'a> {
    Lognormal(&'a Spread),
    Weibull(&'a Parameter),
    Pareto(&'a Parameter),
}

/// G and its density, as functions of x.
enum Law {
    /// ln G = σx − σ²/2, for a standard normal x.
    Lognormal { deviation: Long, height: Long },
    /// G = `scale` e^(x/k), where eˣ is exponential.
    Weibull { slope: Long, scale: Long },
    /// G = `min` (1 + eˣ).
    Pareto { shape: Long, min: Long },
}

impl Law {
    fn new(ar: &LongFloats, fitted: Fitted) -> Self {
        match fitted {
            Fitted::Lognormal(spread) => {
                let variance: Long = match spread {
                    Spread::Scv(scv) => ar.parameter(scv).ln_1p(),
                    Spread::LogVariance(variance) => ar.parameter(variance),
                };
                // 1 / √(2π), as Γ(3/2) = √π / 2.
                let root: Long = ar.function(Function::Gamma, &ar.float(1.5)) * ar.sqrt(&ar.count(8));
                Self::Lognormal { deviation: ar.sqrt(&ar.adopt(variance)), height: ar.one() / root }
            }
            Fitted::Weibull(shape) => {
                let slope: Long = ar.one() / ar.parameter(shape);
                Self::Weibull { scale: ar.one() / ar.function(Function::Gamma, &(&slope + ar.one())), slope }
            }
            Fitted::Pareto(shape) => {
                let excess: Long = ar.rational(&(&shape.exact - BigRational::one()));
                Self::Pareto { min: excess / ar.parameter(shape), shape: ar.parameter(shape) }
            }
        }
    }

    /// G at `x`, and the density there.
    fn at(&self, ar: &LongFloats, x: &Long) -> (Long, Long) {
        let half: Long = ar.float(0.5);
        match self {
            Self::Lognormal { deviation, height } => {
                (ar.exp(&(deviation * (x - deviation * &half))), ar.exp(&-(x * x * &half)) * height)
            }
            Self::Weibull { slope, scale } => (ar.exp(&(x * slope)) * scale, ar.exp(&(x - ar.exp(x)))),
            Self::Pareto { shape, min } => {
                let excess: Long = ar.exp(x);
                let density: Long = ar.exp(&-(excess.ln_1p() * (shape + ar.one()))) * &excess * shape;
                ((excess + ar.one()) * min, density)
            }
        }
    }

    /// The most that ln G grows with x.
    fn slope(&self, ar: &LongFloats) -> f64 {
        match self {
            Self::Lognormal { deviation: slope, .. } | Self::Weibull { slope, .. } => ar.approximate(slope),
            Self::Pareto { .. } => 1.0,
        }
    }

    /// Whether e^(−sG) times the density grows at `x`, for ln s = `log_rate`.
    fn rises(&self, ar: &LongFloats, log_rate: f64, x: f64) -> bool {
        let (slope, ln) = (self.slope(ar), |value: &Long| LongFloats::log2(value) * LN_2);
        // The derivative of the logarithm of the density, and ln G′.
        let (of_density, log_growth): (f64, f64) = match self {
            Self::Lognormal { .. } => (-x, slope.ln() + slope * (x - slope / 2.0)),
            Self::Weibull { scale, .. } => (1.0 - x.exp(), slope.ln() + ln(scale) + slope * x),
            Self::Pareto { shape, min } => (1.0 - (ar.approximate(shape) + 1.0) / (1.0 + (-x).exp()), ln(min) + x),
        };
        of_density > 0.0 && of_density.ln() > log_rate + log_growth
    }

    /// The x at which e^(−sG) times the density is largest. That is never above 0.
    fn peak(&self, ar: &LongFloats, rate: &Long) -> f64 {
        let log_rate: f64 = LongFloats::log2(rate) * LN_2;
        let (mut low, mut high): (f64, f64) = (-1.0, 0.0);
        while !self.rises(ar, log_rate, low) && low.is_finite() {
            (low, high) = (2.0 * low, low);
        }
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle: f64 = (low + high) / 2.0;
            *if self.rises(ar, log_rate, middle) { &mut low } else { &mut high } = middle;
        }
        low
    }

    /// A step that leaves an error of 2^−`bits`, unless a peak is narrow.
    fn first_step(&self, ar: &LongFloats, bits: usize) -> f64 {
        let (of_glue, digits): (f64, f64) = (STRIP_SHARE * PI / 2.0 / self.slope(ar), bits as f64 * LN_2);
        match self {
            // At the height d above the real axis, the normal density is e^(d²/2) times as large.
            Self::Lognormal { .. } => {
                let height: f64 = of_glue.min((2.0 * digits).sqrt());
                TAU * height / (digits + height * height / 2.0)
            }
            Self::Weibull { .. } | Self::Pareto { .. } => TAU * of_glue.min(STRIP_SHARE * PI / 2.0) / digits,
        }
    }
}

/// The integrals for s = ν, 2ν and so on, as sums over nodes.
struct Sums {
    ar: LongFloats,
    law: Law,
    rate: Long,
    /// The x of the leftmost peak.
    peak: Long,
    /// For each s = aν, a sum of terms with Gⁿ for each n up to the degree less a.
    sums: Vec<Vec<Long>>,
    /// The share of its sum below which a term is left out.
    negligible: Long,
    nodes: usize,
}

impl Sums {
    /// The x of the node at `t`, and dx/dt. To the left a density that falls as eˣ would take many nodes, so there they thin out.
    fn place(&self, t: &Long) -> (Long, Long) {
        let ar: &LongFloats = &self.ar;
        match self.law {
            Law::Lognormal { .. } => (&self.peak + t, ar.one()),
            Law::Weibull { .. } | Law::Pareto { .. } => {
                let pull: Long = ar.exp(&-(t + ar.float(THINNING_DISTANCE)));
                (&self.peak + t - &pull, pull + ar.one())
            }
        }
    }

    /// Adds the node at `t`, and says whether it mattered to any sum.
    fn add_node(&mut self, t: &Long) -> bool {
        let (x, stretch) = self.place(t);
        let (length, density) = self.law.at(&self.ar, &x);
        let stays: Long = self.ar.exp(&-(&self.rate * &length));
        let (mut weight, mut matters): (Long, bool) = (density * stretch, false);
        for column in &mut self.sums {
            weight *= &stays;
            let mut term: Long = weight.clone();
            for sum in column {
                matters = matters || term > &*sum * &self.negligible;
                *sum += &term;
                term *= &length;
            }
        }
        self.nodes += 1;
        matters
    }

    /// Adds the nodes at `first` plus each multiple of `step`, to both sides as far as they matter.
    fn add_grid(&mut self, first: &Long, step: &Long) -> Result<(), Irrational> {
        for (mut t, step) in [(first.clone(), step.clone()), (first - step, -step)] {
            while self.add_node(&t) {
                t += &step;
                if self.nodes > MOST_NODES {
                    return Err(Irrational);
                }
            }
        }
        Ok(())
    }
}

/// For each a from 1 to `degree`, E[e^(−aνG) Gⁿ] / n! for n up to `degree` − a. They are estimated to be right to the precision of `target`.
pub(super) fn transforms(
    target: &LongFloats,
    fitted: Fitted,
    rate: &Long,
    degree: usize,
) -> Result<Vec<Vec<Long>>, Irrational> {
    let (bits, ar) = (target.precision(), LongFloats::new(target.precision() + GUARD_BITS));
    let (law, rate): (Law, Long) = (Law::new(&ar, fitted), ar.adopt(rate.clone()));
    let peak: f64 = law.peak(&ar, &(&rate * ar.count(degree)));
    if !peak.is_finite() {
        return Err(Irrational);
    }
    let mut step: Long = ar.float(2.0 * law.first_step(&ar, bits));
    let sums: Vec<Vec<Long>> = (1..=degree).map(|stay| vec![ar.zero(); degree - stay + 1]).collect();
    let negligible: Long = LongFloats::shifted(&ar.one(), -(bits as isize) - 16);
    let mut grid = Sums { ar, law, rate, peak: ar.float(peak), sums, negligible, nodes: 0 };
    grid.add_grid(&ar.zero(), &step)?;

    // The change that a halving brings is the error before it, so the error after it is the square of that.
    let allowed: Long = LongFloats::shifted(&ar.one(), -(bits as isize) / 2 - 4);
    loop {
        let coarse: Vec<Vec<Long>> = grid.sums.clone();
        let half: Long = LongFloats::shifted(&step, -1);
        grid.add_grid(&half, &step)?;
        step = half;
        let agrees = |(coarse, fine): (&Long, &Long)| ar.abs(&(coarse + coarse - fine)) <= fine * &allowed;
        if coarse.iter().flatten().zip(grid.sums.iter().flatten()).all(agrees) {
            break;
        }
    }
    let integrals = |column: Vec<Long>| {
        let mut factor: Long = step.clone();
        let integral = |(n, sum): (usize, Long)| {
            factor /= ar.count(n.max(1));
            target.adopt(sum * &factor)
        };
        column.into_iter().enumerate().map(integral).collect()
    };
    Ok(grid.sums.into_iter().map(integrals).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::times::Shape;
    use crate::{Distribution, Quantity};

    /// From mpmath at 50 digits, by its own quadrature, and for Pareto by the exponential integral.
    #[test]
    fn the_integrals_are_right_to_thirty_digits() {
        let cases = [
            ("lognormal", "0.5", "2", ["0.0502388424882437789382654058727", "0.0370626016609419650088775341164"]),
            (
                "lognormal",
                "1e-6",
                "300",
                ["2.69093222782214190896648747338e-131", "2.04501944362905258570277927414e-391"],
            ),
            ("lognormal", "1e6", "1e-3", ["50.4450655842794068326192485836", "0.998698259269685284822246258476"]),
            ("lognormal", "3", "1e9", ["7.5822906795348418442047776971e-71", "5.41262038929919362452803166186e-61"]),
            ("weibull", "0.1", "1", ["0.00215813345936050802542134774059", "0.97625831636504154714635139572"]),
            ("weibull", "1.5", "1e-6", ["0.730497883839144250815671653349", "0.999997000006574480954559094565"]),
            ("weibull", "40", "90", ["3.20195176502296470974028779325e-32", "2.60157162971313316599559055156e-50"]),
            ("pareto", "3.001", "1e-5", ["0.666390133434989433997390481785", "0.999970000599752169913841059852"]),
            ("pareto", "4", "2", ["0.0638319264416485606758688759233", "0.00492446295291853141376246511626"]),
            ("pareto", "50.5", "70", ["3.27714281083862284362907099828e-31", "7.89319877441312144277791343292e-91"]),
        ];
        let ar = LongFloats::new(128);
        let number = |text: &str| ar.rational(&Quantity::from(text).finite("number").ok().unwrap());
        for (family, parameter, rate, expected) in cases {
            let glue = match family {
                "lognormal" => Distribution::lognormal(1, parameter),
                "weibull" => Distribution::weibull(parameter, 1),
                _ => Distribution::pareto(parameter, 1),
            };
            let glue = glue.unwrap();
            let fitted = match &*glue.shape {
                Shape::Lognormal(spread) => Fitted::Lognormal(spread),
                Shape::Weibull { shape } => Fitted::Weibull(shape),
                Shape::Pareto { shape, .. } => Fitted::Pareto(shape),
                _ => unreachable!(),
            };
            let found = transforms(&ar, fitted, &number(rate), 3).unwrap();
            for (found, expected) in [&found[0][2], &found[2][0]].into_iter().zip(expected) {
                let error = ar.approximate(&(found / number(expected) - ar.one()));
                assert!(error.abs() < 1e-29, "{family} {parameter} at {rate}: {error:e}");
            }
        }
    }
}
