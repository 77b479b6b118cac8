//! The transforms of the times at complex points. Each is given less 1, as its *excess*, which keeps its small terms.

mod fitted;
mod patches;
mod phases;

use std::sync::Arc;

use fitted::Fitted;
use patches::Patches;
use phases::Phases;

use super::points::{Points, Reals, ln_one_plus, on_registers};
use crate::Distribution;
use crate::model::times::{Mixture, Shape};

/// Up to this many phases, an Erlang time's power is taken by squaring, which needs no logarithm.
const MOST_SQUARED_PHASES: usize = 1 << 20;

/// One term of a mixture.
struct Part {
    chance: f64,
    size: f64,
}

/// What is left of a time after its constant, in multiples of [`Time::scale`].
enum Law {
    Exponential,
    /// Phases of mean 1.
    Erlang(usize),
    /// This shape, with the scale 1.
    Gamma(f64),
    Hyperexponential(Vec<Part>),
    Discrete(Vec<Part>),
    /// From 0 to 1.
    Uniform,
    PhaseType(Phases),
    Fitted(Arc<Patches>),
}

/// A time in the ring's unit: a constant, and perhaps a random part.
#[derive(Default)]
pub(super) struct Time {
    pub mean: f64,
    /// The least value that it takes, as far as that is known.
    pub constant: f64,
    scale: f64,
    law: Option<Law>,
}

/// Turns distributions into [`Time`]s. Those of one fitted shape share their patches.
pub(super) struct Times {
    unit: f64,
    tables: Vec<Arc<Patches>>,
}

impl Times {
    pub fn new(unit: f64) -> Self {
        Self { unit, tables: Vec::new() }
    }

    /// `None` for a time that is known only by its moments.
    pub fn of(&mut self, time: &Distribution) -> Option<Time> {
        self.of_shape(&time.shape, time.mean() / self.unit)
    }

    fn of_shape(&mut self, shape: &Shape, mean: f64) -> Option<Time> {
        let random = |constant: f64, scale: f64, law: Law| Time { mean, constant, scale, law: Some(law) };
        let parts = |mixture: &Mixture, least: f64| -> Vec<Part> {
            mixture.iter().map(|(chance, size)| Part { chance: chance.rounded, size: size.rounded - least }).collect()
        };
        Some(match shape {
            Shape::Deterministic => Time::constant(mean),
            Shape::Gamma { phases: Some(1), .. } => random(0.0, mean, Law::Exponential),
            Shape::Gamma { phases: Some(phases @ ..=MOST_SQUARED_PHASES), shape } => {
                random(0.0, mean / shape.rounded, Law::Erlang(*phases))
            }
            Shape::Gamma { shape, .. } => random(0.0, mean / shape.rounded, Law::Gamma(shape.rounded)),
            Shape::Hyperexponential(mixture) => random(0.0, mean, Law::Hyperexponential(parts(mixture, 0.0))),
            Shape::Discrete(mixture) => {
                let least: f64 = mixture.iter().map(|(_, value)| value.rounded).fold(f64::INFINITY, f64::min);
                let mut above: Vec<Part> = parts(mixture, least);
                above.retain(|part| part.size > 0.0);
                random(mean * least, mean, Law::Discrete(above))
            }
            Shape::Uniform { min, max } => random(mean * min.rounded, mean * (max.rounded - min.rounded), Law::Uniform),
            Shape::PhaseType(chain) => random(0.0, mean, Law::PhaseType(Phases::new(chain))),
            Shape::Lognormal(spread) => random(0.0, mean, self.law_of(Fitted::Lognormal(spread.log_variance().sqrt()))),
            Shape::Weibull { shape } => random(0.0, mean, self.law_of(Fitted::Weibull(shape.rounded))),
            Shape::Pareto { shape, .. } => {
                let min: f64 = mean * (shape.rounded - 1.0) / shape.rounded;
                random(min, mean / shape.rounded, self.law_of(Fitted::Lomax(shape.rounded)))
            }
            Shape::Shifted(parts) => {
                let (shift_share, base_share) = parts.shares();
                let base: Time = self.of_shape(&parts.base.shape, mean * base_share)?;
                Time { mean, constant: base.constant + mean * shift_share, ..base }
            }
            Shape::Moments(_) => return None,
        })
    }

    fn law_of(&mut self, fitted: Fitted) -> Law {
        if let Some(table) = self.tables.iter().find(|table| table.fitted == fitted) {
            return Law::Fitted(table.clone());
        }
        let table = Arc::new(Patches::new(fitted));
        self.tables.push(table.clone());
        Law::Fitted(table)
    }
}

impl Time {
    pub fn constant(length: f64) -> Self {
        Self { mean: length, constant: length, ..Self::default() }
    }

    #[inline(always)]
    pub fn is_random(&self) -> bool {
        self.law.is_some()
    }

    /// Whether its transform is known only where Re x ≤ 0.
    pub fn is_fitted(&self) -> bool {
        matches!(self.law, Some(Law::Fitted(_)))
    }

    /// The values that have a positive chance, if all do.
    pub fn atoms(&self) -> Vec<f64> {
        let above: &[Part] = match &self.law {
            None => &[],
            Some(Law::Discrete(parts)) => parts,
            Some(_) => return Vec::new(),
        };
        above.iter().map(|part| self.constant + self.scale * part.size).chain([self.constant]).collect()
    }

    /// The work of [`Time::random_excess`], in evaluations of an exponential time.
    pub fn effort(&self) -> f64 {
        match &self.law {
            None => 0.0,
            Some(Law::Exponential) => 1.0,
            Some(Law::Erlang(phases)) => 1.0 + f64::from(phases.ilog2()),
            Some(Law::Hyperexponential(parts)) => parts.len() as f64,
            Some(Law::Discrete(parts)) => 3.0 * parts.len() as f64,
            Some(Law::Uniform) => 5.0,
            Some(Law::PhaseType(phases)) => 5.0 + (phases.count() as f64).powi(3) / 10.0,
            Some(Law::Gamma(_) | Law::Fitted(_)) => 30.0,
        }
    }

    /// E[e^(xT)] − 1, which is not finite in a lane where the transform is not.
    #[inline(always)]
    pub fn excess(&self, x: Points) -> Points {
        if self.constant == 0.0 {
            return self.random_excess(x);
        }
        let of_constant: Points = (x * self.constant).exp_minus_one();
        if self.is_random() { of_constant.compound(self.random_excess(x)) } else { of_constant }
    }

    /// The same for T less its constant.
    #[inline(always)]
    pub fn random_excess(&self, x: Points) -> Points {
        match &self.law {
            None => Points::ZERO,
            Some(Law::Exponential) => exponential(x * self.scale),
            Some(law) => law.excess(&(x * self.scale)),
        }
    }
}

impl Law {
    #[inline(never)]
    fn excess(&self, x: &Points) -> Points {
        on_registers!({
            let x: Points = *x;
            let mut sum = Points::ZERO;
            match self {
                Self::Exponential => return exponential(x),
                Self::Erlang(phases) => return power(exponential(x), *phases),
                Self::Gamma(shape) => return gamma(&x, *shape),
                Self::Uniform => return uniform(x),
                Self::PhaseType(phases) => return phases.excess(x),
                Self::Fitted(patches) => return patches.excess(x),
                Self::Hyperexponential(parts) => {
                    for part in parts {
                        sum += exponential(x * part.size) * part.chance;
                    }
                }
                Self::Discrete(parts) => {
                    for part in parts {
                        sum += (x * part.size).exp_minus_one() * part.chance;
                    }
                }
            }
            sum
        })
    }
}

/// x / (1 − x).
#[inline(always)]
fn exponential(x: Points) -> Points {
    let gap: Points = -x + 1.0;
    Points::where_positive(gap.re, x / gap, Points::UNDEFINED)
}

/// (1 + `excess`)^`exponent` − 1, by squaring.
#[inline(always)]
fn power(excess: Points, exponent: usize) -> Points {
    let mut result: Points = excess;
    for bit in (0..exponent.ilog2()).rev() {
        result = result.compound(result);
        if exponent >> bit & 1 == 1 {
            result = result.compound(excess);
        }
    }
    result
}

/// (1 − x)^−`shape` − 1.
fn gamma(x: &Points, shape: f64) -> Points {
    let logarithm = |lane: usize| if x.re.0[lane] < 1.0 { ln_one_plus(-x.lane(lane)) } else { f64::NAN.into() };
    (Points::from_fn(logarithm) * -shape).exp_minus_one()
}

/// (eˣ − 1) / x − 1.
#[inline(always)]
fn uniform(x: Points) -> Points {
    // Near 0 that is x/2 (1 + x/3 (1 + …)). Within this radius 14 terms reach rounding, and beyond it little cancels.
    const SERIES_RADIUS: f64 = 0.5;
    let mut series = Points::ZERO;
    for n in (2..16).rev() {
        series = x * (1.0 / f64::from(n)) * (series + 1.0);
    }
    let size: Reals = x.size();
    if size.is_within(Reals::splat(SERIES_RADIUS)) {
        return series;
    }
    Points::where_positive(size - SERIES_RADIUS, x.exp_minus_one() / x - 1.0, series)
}
