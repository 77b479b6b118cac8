//! What a route gives: a tail at any value, with an estimate of its error.

use super::cause::Cause;
use super::options::TailRoute;

/// A figure has a supported digit while its error is at most this share of it. Its first digit is then right within one
/// unit, rounding included.
const ONE_DIGIT: f64 = 0.049;
/// The relative error that a picture cannot show.
const INVISIBLE: f64 = 0.01;
/// Within this share of the chance that is sought, a search is near its end.
const NEAR: f64 = 0.01;

pub(crate) fn has_a_digit(value: f64, error: f64) -> bool {
    error <= ONE_DIGIT * value
}

/// A value with an estimate of its absolute error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rough {
    pub value: f64,
    pub error: f64,
    pub cause: Cause,
}

impl Rough {
    /// A value whose `error` no more work would lessen.
    pub fn rounded(value: f64, error: f64) -> Self {
        Self { value, error, cause: Cause::Rounding }
    }

    pub fn widened(self, error: f64) -> Self {
        Self { error: self.error + error, ..self }
    }

    /// This plus `factor` times `other`.
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self { value: self.value + factor * other.value, error: self.error + factor.abs() * other.error, ..self }
    }

    pub fn is_finite(self) -> bool {
        self.value.is_finite() && self.error.is_finite()
    }
}

/// What a tail is wanted for, which tells a route how hard to work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Need {
    /// It is reported.
    Figure,
    /// It is compared with this chance.
    Search(f64),
    /// It is one of a list of all tails from 0 on.
    List,
    /// It is drawn.
    Plot,
}

impl Need {
    /// The error that will do for a `tail`.
    pub fn allowed(self, route: TailRoute, is_count: bool, tail: f64) -> f64 {
        let aim: f64 = aim(route, is_count, tail);
        match self {
            // A low level is resolved to 1% of itself.
            Self::Search(chance) => aim.min(NEAR * (1.0 - chance)).max((tail - chance).abs() / 2.0),
            Self::Plot => aim.max(INVISIBLE * tail),
            Self::Figure | Self::List => aim,
        }
    }

    /// Whether digits beyond the aim would show in a result.
    pub fn shows_digits_of(self, tail: f64) -> bool {
        match self {
            Self::Search(chance) => (tail - chance).abs() <= NEAR * chance,
            Self::Figure => true,
            Self::List | Self::Plot => false,
        }
    }

    /// Whether it is enough to know that the tail is below `bound`.
    pub fn is_met_below(self, bound: f64) -> bool {
        matches!(self, Self::Search(chance) if bound < chance / 2.0)
    }
}

/// The error that `route` aims at for a `tail`.
pub(super) fn aim(route: TailRoute, is_count: bool, tail: f64) -> f64 {
    let (absolute, relative, floor): (f64, f64, f64) = match route {
        TailRoute::Moments => (2e-3, 1e-2, 1e-9),
        TailRoute::Transform if is_count => (1e-10, 1e-3, 1e-12),
        TailRoute::Transform => (1e-4, 1e-3, 1e-7),
    };
    absolute.min(relative * tail.max(floor))
}

pub(super) trait Curve {
    /// P(X > `x`), for x ≥ 0 that is whole if X is.
    fn tail(&mut self, x: f64, need: Need) -> Result<Rough, Cause>;

    /// A positive value from which to search for the one at which the tail is `chance`.
    fn reach(&self, chance: f64) -> f64;

    /// Whether a list of probabilities should stop short of `count`, with the chance `rest` left.
    fn ends_list(&self, _count: usize, _rest: f64) -> bool {
        false
    }
}

/// A count or a time that is always 0.
pub(super) struct Empty;

impl Curve for Empty {
    fn tail(&mut self, _: f64, _: Need) -> Result<Rough, Cause> {
        Ok(Rough::rounded(0.0, 0.0))
    }

    fn reach(&self, _: f64) -> f64 {
        1.0
    }
}
