//! What is asked of a distribution.

use crate::{Observable, Options};

/// How a distribution is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TailRoute {
    /// By inverting its transform. The glue must be constant wherever customers retry, and no time may be given by its
    /// moments alone.
    Transform,
    /// By rational approximation from its moments, for any model that can be solved. It gives guaranteed upper bounds.
    Moments,
}

/// The options of [`distribution`](crate::distribution()).
#[derive(Clone, Debug)]
#[must_use]
pub struct DistributionOptions {
    pub(super) of: Observable,
    pub(super) stations: Vec<usize>,
    pub(super) tails: Vec<f64>,
    pub(super) levels: Vec<f64>,
    pub(super) route: Option<TailRoute>,
    pub(super) order: Option<usize>,
    pub(super) has_outline: bool,
    pub(super) has_probabilities: bool,
    pub(super) resources: Options,
}

impl Default for DistributionOptions {
    fn default() -> Self {
        Self {
            of: Observable::Total,
            stations: Vec::new(),
            tails: Vec::new(),
            levels: vec![0.5, 0.9, 0.99, 0.999, 0.999_999],
            route: None,
            order: None,
            has_outline: false,
            has_probabilities: true,
            resources: Options::new(),
        }
    }
}

impl DistributionOptions {
    /// The total count at every station, with the quantiles 0.5, 0.9, 0.99, 0.999 and 0.999999.
    pub fn new() -> Self {
        Self::default()
    }

    /// The count, the wait or the sojourn time.
    pub fn of(self, of: Observable) -> Self {
        Self { of, ..self }
    }

    /// The numbers of the stations, from 1. None means all.
    pub fn stations(self, numbers: impl IntoIterator<Item = usize>) -> Self {
        Self { stations: Vec::from_iter(numbers), ..self }
    }

    /// The values x at which to give P(X > x).
    pub fn tails(self, above: impl IntoIterator<Item = f64>) -> Self {
        Self { tails: Vec::from_iter(above), ..self }
    }

    /// The levels of the quantiles, in place of the default ones.
    pub fn quantiles(self, levels: impl IntoIterator<Item = f64>) -> Self {
        Self { levels: Vec::from_iter(levels), ..self }
    }

    /// Forces a route. By default the transform is inverted where that can be done in minutes.
    pub fn route(self, route: TailRoute) -> Self {
        Self { route: Some(route), ..self }
    }

    /// Takes [`TailRoute::Moments`] with the moments up to this order. By default that route stops at the first order that
    /// meets its aim, so a higher one gives closer bounds on far tails.
    pub fn order(self, order: usize) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Whether to add each station's [`outline`](crate::StationDistribution::outline), for a plot.
    pub fn outline(self, has_outline: bool) -> Self {
        Self { has_outline, ..self }
    }

    /// Whether to list a count's probabilities, as is the default.
    pub fn probabilities(self, has_probabilities: bool) -> Self {
        Self { has_probabilities, ..self }
    }

    /// Takes the limits on memory and work, the kernels and the progress callback from `options`.
    pub fn resources(self, options: &Options) -> Self {
        Self { resources: options.resources(), ..self }
    }
}
