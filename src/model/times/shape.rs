//! A distribution scaled to mean 1.

use std::sync::Arc;

use num_rational::BigRational;
use num_traits::Zero;
use num_traits::{One, ToPrimitive};

use super::{Distribution, PhaseType};
use crate::arithmetic::Parameter;
use crate::arithmetic::float::MODERATE;
use crate::limits::MAX_ORDER;

/// Pairs of a positive probability and a size.
pub(crate) type Mixture = Vec<(Parameter, Parameter)>;

/// The spread of a lognormal, in the form in which it was given, since only that one is rational.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Spread {
    Scv(Parameter),
    LogVariance(Parameter),
}

impl Spread {
    /// The variance of the logarithm.
    pub fn log_variance(&self) -> f64 {
        match self {
            Self::Scv(scv) => scv.rounded.ln_1p(),
            Self::LogVariance(variance) => variance.rounded,
        }
    }
}

/// The sum of `shift` and `base`.
#[derive(Debug, PartialEq)]
pub(crate) struct Shifted {
    /// Positive.
    pub shift: Parameter,
    /// It has no shift of its own.
    pub base: Distribution,
}

/// A distribution with mean 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Deterministic,
    /// Exponential and Erlang too: `phases` is the shape when that is whole.
    Gamma {
        shape: Parameter,
        phases: Option<usize>,
    },
    Hyperexponential(Mixture),
    PhaseType(PhaseType),
    Uniform {
        min: Parameter,
        max: Parameter,
    },
    Discrete(Mixture),
    Lognormal(Spread),
    Weibull {
        shape: Parameter,
    },
    /// `moments` is how many are finite.
    Pareto {
        shape: Parameter,
        moments: usize,
    },
    /// E[Tⁿ] / n! for n = 1, 2, …
    Moments(Vec<Parameter>),
    /// That sum, divided by its mean.
    Shifted(Arc<Shifted>),
}

impl Shape {
    pub fn gamma(shape: BigRational) -> Self {
        let phases: Option<usize> = shape.is_integer().then(|| shape.to_integer().to_usize().unwrap_or(usize::MAX));
        Self::Gamma { shape: Parameter::new(shape), phases }
    }

    pub fn pareto(shape: BigRational) -> Self {
        let moments: usize = shape.ceil().to_integer().to_usize().map_or(usize::MAX, |ceiling| ceiling - 1);
        Self::Pareto { shape: Parameter::new(shape), moments }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Deterministic => "deterministic",
            Self::Gamma { phases: Some(1), .. } => "exponential",
            Self::Gamma { .. } => "gamma",
            Self::Hyperexponential(_) => "hyperexponential",
            Self::PhaseType(_) => "phase-type",
            Self::Uniform { .. } => "uniform",
            Self::Discrete(_) => "discrete",
            Self::Lognormal(_) => "lognormal",
            Self::Weibull { .. } => "weibull",
            Self::Pareto { .. } => "pareto",
            Self::Moments(_) => "moments",
            Self::Shifted(parts) => parts.base.shape.name(),
        }
    }

    /// The shape of the part that is not a shift.
    pub fn unshifted(&self) -> &Self {
        if let Self::Shifted(parts) = self { &parts.base.shape } else { self }
    }

    /// Whether its tail falls more slowly than any exponential, or is not known.
    pub fn may_be_heavy(&self) -> bool {
        match self.unshifted() {
            Self::Lognormal(_) | Self::Pareto { .. } | Self::Moments(_) => true,
            Self::Weibull { shape } => shape.rounded < 1.0,
            Self::Deterministic
            | Self::Gamma { .. }
            | Self::Hyperexponential(_)
            | Self::PhaseType(_)
            | Self::Uniform { .. }
            | Self::Discrete(_)
            | Self::Shifted(_) => false,
        }
    }

    pub fn chance_of_zero(&self) -> BigRational {
        match self {
            Self::Discrete(parts) | Self::Hyperexponential(parts) => {
                parts.iter().filter(|(_, time)| time.exact.is_zero()).map(|(chance, _)| &chance.exact).sum()
            }
            Self::PhaseType(chain) => chain.instant.exact.clone(),
            Self::Deterministic
            | Self::Gamma { .. }
            | Self::Uniform { .. }
            | Self::Lognormal(_)
            | Self::Weibull { .. }
            | Self::Pareto { .. }
            | Self::Moments(_)
            | Self::Shifted(_) => BigRational::zero(),
        }
    }

    /// Whether nothing is known of it but some moments.
    pub fn is_listed_moments(&self) -> bool {
        matches!(self.unshifted(), Self::Moments(_))
    }

    /// Whether the chances to stick in such a glue come from a numerical integral.
    pub fn is_integrated(&self) -> bool {
        matches!(self.unshifted(), Self::Lognormal(_) | Self::Weibull { .. } | Self::Pareto { .. })
    }

    /// How far the logarithm of such a glue spreads, in the units of [`MAX_INTEGRATED_SPREAD`](crate::limits::MAX_INTEGRATED_SPREAD).
    pub fn log_spread(&self) -> f64 {
        match self.unshifted() {
            Self::Lognormal(spread) => spread.log_variance().sqrt(),
            Self::Weibull { shape } => shape.rounded.recip(),
            Self::Deterministic
            | Self::Gamma { .. }
            | Self::Hyperexponential(_)
            | Self::PhaseType(_)
            | Self::Uniform { .. }
            | Self::Discrete(_)
            | Self::Pareto { .. }
            | Self::Moments(_)
            | Self::Shifted(_) => 1.0,
        }
    }

    pub fn is_exponential(&self) -> bool {
        matches!(self, Self::Gamma { phases: Some(1), .. })
    }

    /// How many moments are finite and known; more than any order needs if all are.
    pub fn moment_count(&self) -> usize {
        match self.unshifted() {
            Self::Pareto { moments, .. } => *moments,
            Self::Moments(series) => series.len(),
            Self::Deterministic
            | Self::Gamma { .. }
            | Self::Hyperexponential(_)
            | Self::PhaseType(_)
            | Self::Uniform { .. }
            | Self::Discrete(_)
            | Self::Lognormal(_)
            | Self::Weibull { .. }
            | Self::Shifted(_) => MAX_ORDER + 1,
        }
    }

    /// The exponential phases of a time of phase type.
    pub fn phases(&self) -> usize {
        match self {
            Self::Gamma { phases, .. } => phases.unwrap_or(1),
            Self::Hyperexponential(parts) => parts.len(),
            Self::PhaseType(chain) => chain.exits.len(),
            Self::Deterministic
            | Self::Uniform { .. }
            | Self::Discrete(_)
            | Self::Lognormal(_)
            | Self::Weibull { .. }
            | Self::Pareto { .. }
            | Self::Moments(_)
            | Self::Shifted(_) => 1,
        }
    }

    /// The parameters that set the speed of those phases.
    pub fn rates(&self) -> impl Iterator<Item = &Parameter> {
        let (parts, chain): (&[(Parameter, Parameter)], Option<&PhaseType>) = match self {
            Self::Hyperexponential(parts) => (parts, None),
            Self::PhaseType(chain) => (&[], Some(chain)),
            Self::Deterministic
            | Self::Gamma { .. }
            | Self::Uniform { .. }
            | Self::Discrete(_)
            | Self::Lognormal(_)
            | Self::Weibull { .. }
            | Self::Pareto { .. }
            | Self::Moments(_)
            | Self::Shifted(_) => (&[], None),
        };
        parts
            .iter()
            .map(|part| &part.1)
            .chain(chain.into_iter().flat_map(|chain| chain.moves.iter().chain(&chain.exits)))
    }

    pub fn has_rational_moments(&self) -> bool {
        match self {
            Self::Lognormal(spread) => matches!(spread, Spread::Scv(_)),
            Self::Weibull { shape } => shape.exact.numer().is_one(),
            Self::Shifted(parts) => parts.base.shape.has_rational_moments(),
            Self::Deterministic
            | Self::Gamma { .. }
            | Self::Hyperexponential(_)
            | Self::PhaseType(_)
            | Self::Uniform { .. }
            | Self::Discrete(_)
            | Self::Pareto { .. }
            | Self::Moments(_) => true,
        }
    }

    /// Whether every parameter is well inside the range of `f64`.
    pub fn fits_double(&self) -> bool {
        match self {
            Self::Deterministic => true,
            Self::Gamma { shape: only, .. }
            | Self::Weibull { shape: only }
            | Self::Lognormal(Spread::Scv(only) | Spread::LogVariance(only)) => only.fits_double(),
            // Moments divide by shape − n, which a rounded shape must not have lost.
            Self::Pareto { shape, .. } => {
                shape.fits_double() && (shape.exact.is_integer() || shape.rounded.fract() != 0.0)
            }
            Self::Hyperexponential(parts) => parts.iter().all(|part| is_harmless(part) && part.1.fits_double()),
            Self::Discrete(parts) => parts.iter().all(|part| is_harmless(part) && part.1.rounded < MODERATE),
            Self::PhaseType(chain) => chain.fits_double(),
            // Both ends are at most 2, and a vanishing lower one only adds to the upper one's powers.
            Self::Uniform { .. } => true,
            Self::Moments(series) => series.iter().all(Parameter::fits_double),
            Self::Shifted(parts) => parts.shift.fits_double() && parts.base.fits_double(),
        }
    }
}

/// Whether a part's probability, however small, loses nothing that matters in `f64`: it does not
/// underflow, or no power of the size up to the 101st lifts 2⁻¹⁰⁷⁴ above 2⁻³⁰⁰.
fn is_harmless((probability, size): &(Parameter, Parameter)) -> bool {
    probability.rounded.is_normal() || size.rounded < 200.0
}
