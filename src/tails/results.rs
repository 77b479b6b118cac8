//! The results of [`distribution`](crate::distribution()).

use super::curve::has_a_digit;
use super::options::TailRoute;
use crate::{Observable, Warning};

/// The distribution of one count, or of one time, at some stations.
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
    /// P(M = 0), P(M = 1), … for a count, until the rest is below 10⁻¹⁶ or there are a million. A heavy tail's list ends
    /// sooner, and so does one whose tails become unreliable. It is empty if it would not reach the median.
    pub probabilities: Vec<f64>,
    /// An estimate of the absolute error of each.
    pub probability_errors: Vec<f64>,
    /// The tails, in the order asked.
    pub tails: Vec<Tail>,
    /// The quantiles, in the order asked.
    pub quantiles: Vec<Quantile>,
    /// If asked for, the reliable ones of some 200 pairs of x and P(X > x), from 0 to where the tail is 10⁻⁹ or for a
    /// time 10⁻⁷. That of a heavy tail ends sooner.
    pub outline: Vec<(f64, f64)>,
    /// The same of the guaranteed upper bound, if the moment route left much of the outline out.
    pub bound_outline: Vec<(f64, f64)>,
    /// Whether every figure is as accurate as the route aims at.
    pub is_accurate: bool,
}

impl StationDistribution {
    /// Whether P(M = `count`) is listed, with an error that leaves it a digit.
    pub fn has_reliable_probability(&self, count: usize) -> bool {
        self.probabilities.get(count).is_some_and(|&chance| has_a_digit(chance, self.probability_errors[count]))
    }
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
    /// Whether it passed every check, and its error leaves it a digit. If not, go by [`at_most`](Self::at_most).
    pub is_reliable: bool,
    pub(crate) meets_aim: bool,
    /// What its error is due to.
    pub(crate) reason: &'static str,
    /// For the tests: the route's own value and error, before any check moved them.
    #[doc(hidden)]
    pub unchecked: Option<(f64, f64)>,
}

impl Tail {
    /// The upper bound, or without one the estimate plus its error.
    pub fn at_most(&self) -> f64 {
        self.upper_bound.unwrap_or(self.probability + self.error).min(1.0)
    }
}

/// The least x with P(X ≤ x) ≥ `level`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantile {
    /// The probability.
    pub level: f64,
    /// The value.
    pub value: f64,
    /// An estimate of its absolute error; commonly 0 for a count, and infinite if nothing bounds the value.
    pub error: f64,
    /// A guaranteed upper bound, which the moment route gives.
    pub upper_bound: Option<f64>,
    /// Whether it passed every check, and its error leaves it a digit. If not, go by [`at_most`](Self::at_most).
    pub is_reliable: bool,
    pub(crate) meets_aim: bool,
    /// What its error is due to.
    pub(crate) reason: &'static str,
    /// For the tests: the route's own value and error, before any check moved them.
    #[doc(hidden)]
    pub unchecked: Option<(f64, f64)>,
}

impl Quantile {
    /// The upper bound, or without one the estimate plus its error.
    pub fn at_most(&self) -> f64 {
        self.upper_bound.unwrap_or(self.value + self.error)
    }
}
