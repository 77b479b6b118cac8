//! The results of [`distribution`](crate::distribution()).

use super::options::TailRoute;
use crate::{Observable, Warning};

/// The distribution of one count, or of the wait, at some stations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distributions {
    /// What they are of.
    pub of: Observable,
    /// The stations, in the order asked.
    pub stations: Vec<StationDistribution>,
    /// What the reader of these figures should know.
    pub warnings: Vec<Warning>,
}

/// One station's distribution. A count's is that of an unlimited buffer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationDistribution {
    /// Its number, from 1.
    pub station: usize,
    /// The route that ran.
    pub route: TailRoute,
    /// On the moment route, the highest moment that was used.
    pub order: Option<usize>,
    /// P(M = 0), P(M = 1), … for a count, until the rest is below 10⁻¹⁶ or there are a million.
    pub probabilities: Vec<f64>,
    /// The tails, in the order asked.
    pub tails: Vec<Tail>,
    /// The quantiles, in the order asked.
    pub quantiles: Vec<Quantile>,
    /// If asked for, pairs of x and P(X > x) from 0 to where the tail is 10⁻⁹, for a wait 10⁻⁷, or no longer known to a digit.
    pub outline: Vec<(f64, f64)>,
    /// Whether every figure is as accurate as the route aims at.
    pub is_accurate: bool,
}

/// P(X > `above`).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tail {
    /// The value.
    pub above: f64,
    /// The probability.
    pub probability: f64,
    /// An estimate of its absolute error.
    pub error: f64,
    /// A guaranteed upper bound, which the moment route gives.
    pub upper_bound: Option<f64>,
}

/// The least x with P(X ≤ x) ≥ `level`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantile {
    /// The probability.
    pub level: f64,
    /// The value.
    pub value: f64,
    /// An estimate of its absolute error; commonly 0 for a count.
    pub error: f64,
    /// A guaranteed upper bound, which the moment route gives.
    pub upper_bound: Option<f64>,
}
