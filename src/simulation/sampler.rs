//! Random times and sizes. Each source draws from a generator of its own, so that two runs with one seed give their
//! customers the same luck, even if their models differ.

use rand::distr::Distribution as _;
use rand::distr::weighted::WeightedIndex;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, Gamma, LogNormal, Pareto, Weibull};

use super::Generator;
use crate::arithmetic::{Parameter, Rationals, Scalar};
use crate::error::{Error, Result};
use crate::model::SizeLaw;
use crate::model::times::{Mixture, PhaseType, Shape};
use crate::{BatchSize, Distribution, Model};

pub(super) fn check_can_sample(model: &Model) -> Result<()> {
    if let Some((index, name, _)) =
        model.drawn_times().find(|(.., time)| matches!(time.shape.unshifted(), Shape::Moments(_)))
    {
        let reason = format!("the {name} is given by its moments alone, which cannot be sampled");
        return Err(Error::Unsupported { station: model.label(index), reason });
    }
    Ok(())
}

#[inline(always)]
pub(super) fn exponential(generator: &mut Generator) -> f64 {
    Exp1.sample(generator)
}

/// Draws from one distribution.
pub(super) struct Sampler {
    shift: f64,
    /// That of the time without its shift.
    mean: f64,
    unit: UnitSampler,
    generator: Generator,
}

/// Draws with mean 1.
enum UnitSampler {
    Constant,
    Exponential,
    Gamma(Gamma<f64>),
    Uniform {
        min: f64,
        width: f64,
    },
    Mixture {
        choice: WeightedIndex<f64>,
        sizes: Vec<f64>,
        is_exponential: bool,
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

impl UnitSampler {
    fn new(shape: &Shape) -> Option<Self> {
        let mixture = |parts: &Mixture, is_exponential: bool| {
            Some(Self::Mixture {
                choice: choice(parts.iter().map(|part| &part.0))?,
                sizes: parts.iter().map(|part| part.1.rounded).collect(),
                is_exponential,
            })
        };
        match shape {
            Shape::Deterministic => Some(Self::Constant),
            Shape::Gamma { phases: Some(1), .. } => Some(Self::Exponential),
            Shape::Gamma { shape, .. } => Gamma::new(shape.rounded, shape.rounded.recip()).ok().map(Self::Gamma),
            Shape::Uniform { min, max } => Some(Self::Uniform { min: min.rounded, width: max.rounded - min.rounded }),
            Shape::Hyperexponential(parts) => mixture(parts, true),
            Shape::Discrete(parts) => mixture(parts, false),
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
            Shape::Moments(_) | Shape::Shifted(_) => None,
        }
    }

    #[inline(never)]
    fn sample(&self, generator: &mut Generator) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Exponential => exponential(generator),
            Self::Gamma(gamma) => gamma.sample(generator),
            Self::Uniform { min, width } => min + width * generator.random::<f64>(),
            Self::Mixture { choice, sizes, is_exponential } => {
                sizes[choice.sample(generator)] * if *is_exponential { exponential(generator) } else { 1.0 }
            }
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

impl Sampler {
    /// It takes its seed from `seeds`.
    pub fn new(time: &Distribution, seeds: &mut Generator) -> Result<Self> {
        let shift: f64 = Rationals.approximate(&time.shift());
        let time: &Distribution = time.without_shift();
        let unit = UnitSampler::new(&time.shape)
            .ok_or_else(|| Error::Limit(format!("this {} time is too extreme to sample", time.shape.name())))?;
        Ok(Self { shift, mean: time.mean(), unit, generator: Generator::from_rng(seeds) })
    }

    /// Exponential times of this `mean`, which may be infinite.
    pub fn exponential(mean: f64, seeds: &mut Generator) -> Self {
        Self { shift: 0.0, mean, unit: UnitSampler::Exponential, generator: Generator::from_rng(seeds) }
    }

    #[inline]
    pub fn sample(&mut self) -> f64 {
        let unit: f64 = match self.unit {
            UnitSampler::Constant => 1.0,
            UnitSampler::Exponential => exponential(&mut self.generator),
            _ => self.unit.sample(&mut self.generator),
        };
        self.shift + self.mean * unit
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

    #[inline]
    pub fn sample(&mut self) -> usize {
        match &self.law {
            Sizes::Fixed(size) => *size,
            Sizes::Geometric(mean) => 1 + (mean * exponential(&mut self.generator)) as usize,
            Sizes::Listed(choice, sizes) => sizes[choice.sample(&mut self.generator)],
        }
    }
}
