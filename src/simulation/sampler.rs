//! Random times and sizes. Each source draws from a generator of its own, so that two runs with one seed give their
//! customers the same luck, even if their models differ.

use nalgebra::{DMatrix, DVector};
use num_rational::BigRational;
use num_traits::Zero;
use rand::distr::Distribution as _;
use rand::distr::weighted::WeightedIndex;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, Gamma, LogNormal, Pareto, Weibull};

use super::Generator;
use super::clock::{Clock, Scale, Ticks};
use crate::arithmetic::{Arithmetic, Parameter, Rationals, Scalar};
use crate::error::{Error, Result};
use crate::model::SizeLaw;
use crate::model::times::{PhaseType, Shape};
use crate::{BatchSize, Distribution};

#[inline(always)]
pub(super) fn exponential(generator: &mut Generator) -> f64 {
    Exp1.sample(generator)
}

/// A time that was drawn.
#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub ticks: Ticks,
    /// The same in the model's unit, even if it is shorter than a tick.
    pub time: f64,
}

/// A distribution, ready to be drawn from.
pub(super) enum Law {
    Constant(Draw),
    Discrete(WeightedIndex<f64>, Vec<Draw>),
    /// `shift` plus `mean` times a draw of `unit`.
    Continuous {
        shift: Draw,
        mean: f64,
        unit: UnitLaw,
        scale: Scale,
    },
}

/// Draws with mean 1.
pub(super) enum UnitLaw {
    Exponential,
    Gamma(Gamma<f64>),
    Uniform {
        min: f64,
        width: f64,
    },
    Hyperexponential {
        choice: WeightedIndex<f64>,
        means: Vec<f64>,
    },
    /// For each phase its mean sojourn and its next phase, where one past the last is absorption.
    Chain {
        start: WeightedIndex<f64>,
        phases: Vec<(f64, WeightedIndex<f64>)>,
    },
    Lognormal(LogNormal<f64>),
    Weibull(Weibull<f64>),
    Pareto(Pareto<f64>),
}

fn choice<'a>(weights: impl IntoIterator<Item = &'a Parameter>) -> Option<WeightedIndex<f64>> {
    WeightedIndex::new(weights.into_iter().map(|weight| weight.rounded)).ok()
}

impl UnitLaw {
    fn new(shape: &Shape) -> Option<Self> {
        match shape {
            Shape::Gamma { phases: Some(1), .. } => Some(Self::Exponential),
            Shape::Gamma { shape, .. } => Gamma::new(shape.rounded, shape.rounded.recip()).ok().map(Self::Gamma),
            Shape::Uniform { min, max } => Some(Self::Uniform { min: min.rounded, width: max.rounded - min.rounded }),
            Shape::Hyperexponential(parts) => Some(Self::Hyperexponential {
                choice: choice(parts.iter().map(|(chance, _)| chance))?,
                means: parts.iter().map(|(_, mean)| mean.rounded).collect(),
            }),
            Shape::PhaseType(PhaseType { initial, instant, moves, exits }) => {
                let phases = moves.chunks(exits.len()).zip(exits).map(|(row, exit)| {
                    let next: WeightedIndex<f64> = choice(row.iter().chain([exit]))?;
                    Some((next.total_weight().recip(), next))
                });
                Some(Self::Chain {
                    start: choice(initial.iter().chain([instant]))?,
                    phases: phases.collect::<Option<_>>()?,
                })
            }
            Shape::Lognormal(spread) => {
                let variance: f64 = spread.log_variance();
                LogNormal::new(-variance / 2.0, variance.sqrt()).ok().map(Self::Lognormal)
            }
            Shape::Weibull { shape } => {
                Weibull::new(libm::tgamma(1.0 + shape.rounded.recip()).recip(), shape.rounded).ok().map(Self::Weibull)
            }
            Shape::Pareto { shape, .. } => {
                Pareto::new(1.0 - shape.rounded.recip(), shape.rounded).ok().map(Self::Pareto)
            }
            Shape::Deterministic | Shape::Discrete(_) | Shape::Moments(_) | Shape::Shifted(_) => None,
        }
    }

    #[inline(never)]
    fn sample(&self, generator: &mut Generator) -> f64 {
        match self {
            Self::Exponential => exponential(generator),
            Self::Gamma(gamma) => gamma.sample(generator),
            Self::Uniform { min, width } => min + width * generator.random::<f64>(),
            Self::Hyperexponential { choice, means } => means[choice.sample(generator)] * exponential(generator),
            Self::Chain { start, phases } => {
                let (mut phase, mut time): (usize, f64) = (start.sample(generator), 0.0);
                while let Some((sojourn, next)) = phases.get(phase) {
                    time += sojourn * exponential(generator);
                    phase = next.sample(generator);
                }
                time
            }
            Self::Lognormal(lognormal) => lognormal.sample(generator),
            Self::Weibull(weibull) => weibull.sample(generator),
            Self::Pareto(pareto) => pareto.sample(generator),
        }
    }
}

impl Law {
    pub fn new(time: &Distribution, clock: &Clock) -> Result<Self> {
        let too_extreme = || Error::Limit(format!("this {} time is too extreme to sample", time.shape.name()));
        let exactly = |value: &BigRational| Draw { ticks: clock.exactly(value), time: Rationals.approximate(value) };
        if !time.is_random() {
            return Ok(Self::Constant(exactly(&time.mean_as_fraction())));
        }
        if let Shape::Discrete(parts) = &*time.shape {
            let mean: BigRational = time.mean_as_fraction();
            let values = parts.iter().map(|(_, share)| exactly(&Rationals.mul(&share.exact, &mean))).collect();
            return Ok(Self::Discrete(choice(parts.iter().map(|(chance, _)| chance)).ok_or_else(too_extreme)?, values));
        }
        let base: &Distribution = time.without_shift();
        let mut shift: Draw = exactly(&time.shift());
        // A draw that is shorter than a tick must not coincide with other events.
        shift.ticks += Ticks::from(base.shape.chance_of_zero().is_zero());
        let unit: UnitLaw = UnitLaw::new(&base.shape).ok_or_else(too_extreme)?;
        Ok(Self::Continuous { shift, mean: base.mean(), unit, scale: clock.scale })
    }

    /// Exponential times of this `mean`, which may be infinite.
    pub fn exponential(mean: f64, clock: &Clock) -> Self {
        Self::Continuous { shift: Draw { ticks: 1, time: 0.0 }, mean, unit: UnitLaw::Exponential, scale: clock.scale }
    }

    /// The phases that a draw goes through, if it is of phase type.
    pub fn mean_phases(&self) -> f64 {
        let Self::Continuous { unit: UnitLaw::Chain { start, phases }, .. } = self else { return 0.0 };
        let count: usize = phases.len();
        let chance = |choice: &WeightedIndex<f64>, to: usize| choice.weight(to).unwrap_or(0.0) / choice.total_weight();
        let leaving = DMatrix::from_fn(count, count, |from, to| f64::from(from == to) - chance(&phases[from].1, to));
        let from_each: Option<DVector<f64>> = leaving.lu().solve(&DVector::repeat(count, 1.0));
        let solved = from_each.map(|steps| (0..count).map(|phase| chance(start, phase) * steps[phase]).sum::<f64>());
        // The time has mean 1. This bound stands in where rounding has lost the way out of the chain.
        let fastest: f64 = phases.iter().map(|(sojourn, _)| sojourn.recip()).fold(0.0, f64::max);
        solved.filter(|&steps| steps > 0.0).map_or(fastest, |steps| steps.min(fastest))
    }
}

/// Draws from one law.
pub(super) struct Sampler<'a> {
    law: &'a Law,
    generator: Generator,
}

impl<'a> Sampler<'a> {
    /// It takes its seed from `seeds`.
    pub fn new(law: &'a Law, seeds: &mut Generator) -> Self {
        Self { law, generator: Generator::from_rng(seeds) }
    }

    #[inline(always)]
    pub fn sample(&mut self) -> Draw {
        match self.law {
            Law::Constant(draw) => *draw,
            Law::Discrete(choice, values) => values[choice.sample(&mut self.generator)],
            Law::Continuous { shift, mean, unit, scale } => {
                let is_exponential: bool = matches!(unit, UnitLaw::Exponential);
                let share: f64 =
                    if is_exponential { exponential(&mut self.generator) } else { unit.sample(&mut self.generator) };
                let time: f64 = mean * share;
                Draw { ticks: shift.ticks + scale.ticks(time), time: shift.time + time }
            }
        }
    }
}

/// Draws the sizes of batches.
pub(super) struct SizeSampler {
    law: Sizes,
    generator: Generator,
}

enum Sizes {
    Fixed(usize),
    /// 1 plus the whole part of an exponential of this mean.
    Geometric(f64),
    Listed(WeightedIndex<f64>, Vec<usize>),
}

impl SizeSampler {
    pub fn new(size: Option<&BatchSize>, seeds: &mut Generator) -> Self {
        let law: Sizes = match size.map(|size| &size.law) {
            None => Sizes::Fixed(1),
            Some(SizeLaw::Geometric { surplus }) => Sizes::Geometric(surplus.rounded.recip().ln_1p().recip()),
            Some(SizeLaw::Listed(sizes)) => Sizes::Listed(
                choice(sizes.iter().map(|(_, chance)| chance)).expect("the chances sum to 1"),
                sizes.iter().map(|&(size, _)| size as usize).collect(),
            ),
        };
        Self { law, generator: Generator::from_rng(seeds) }
    }

    #[inline(always)]
    pub fn sample(&mut self) -> usize {
        if let Sizes::Fixed(size) = self.law { size } else { self.draw() }
    }

    #[inline(never)]
    fn draw(&mut self) -> usize {
        match &self.law {
            Sizes::Fixed(size) => *size,
            Sizes::Geometric(mean) => 1 + (mean * exponential(&mut self.generator)) as usize,
            Sizes::Listed(choice, sizes) => sizes[choice.sample(&mut self.generator)],
        }
    }
}
