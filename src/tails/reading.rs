//! One station's figures, before they are published.

use super::cause::Cause;
use super::figure::Figure;
use super::options::TailRoute;
use super::results::{Quantile, StationDistribution, Tail};

/// No figure counts as further from its aim than this, so that a hopeless one does not hide the others' gains.
const HOPELESS: f64 = 1e12;

#[derive(Clone)]
pub(super) struct Reading {
    pub route: TailRoute,
    /// On the moment route, the highest moment that was used.
    pub order: Option<usize>,
    pub tails: Vec<Figure>,
    pub quantiles: Vec<Figure>,
    /// The tails that stand for the list of probabilities.
    pub probes: Vec<Figure>,
    pub lists: Lists,
}

/// The fields of [`StationDistribution`] of these names.
#[derive(Clone, Default)]
pub(super) struct Lists {
    pub probabilities: Vec<f64>,
    pub probability_errors: Vec<f64>,
    pub outline: Vec<(f64, f64)>,
    pub bound_outline: Vec<(f64, f64)>,
}

impl Reading {
    pub fn new(route: TailRoute, tails: Vec<Figure>, quantiles: Vec<Figure>, probes: Vec<Figure>) -> Self {
        Self { route, order: None, tails, quantiles, probes, lists: Lists::default() }
    }

    fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.tails.iter().chain(&self.quantiles).chain(&self.probes)
    }

    pub fn is_accurate(&self) -> bool {
        self.figures().all(Figure::meets_aim)
    }

    /// How far the figures are from their aim, on a logarithmic scale.
    pub fn shortfall(&self) -> f64 {
        let miss = |figure: &Figure| if figure.has_failed { HOPELESS } else { figure.miss.clamp(1.0, HOPELESS) };
        self.figures().map(|figure| miss(figure).ln()).sum()
    }

    /// What the first figure that misses its aim is due to, an unreliable one before the others.
    pub fn cause(&self) -> Option<Cause> {
        let missing = self.figures().filter(|figure| !figure.meets_aim());
        missing.min_by_key(|figure| figure.is_reliable()).map(|figure| figure.cause)
    }

    pub fn replace_cause(&mut self, old: Cause, new: Cause) {
        let figures = self.tails.iter_mut().chain(&mut self.quantiles).chain(&mut self.probes);
        figures.filter(|figure| figure.cause == old).for_each(|figure| figure.cause = new);
    }

    /// As the distribution of the station of this `number`.
    pub fn publish(&self, number: usize) -> StationDistribution {
        // The transform route's few moments serve only as a check.
        let upper_bound = |figure: &Figure| {
            (self.route == TailRoute::Moments && figure.range.upper.is_finite()).then_some(figure.range.upper)
        };
        let tail = |figure: &Figure| Tail {
            above: figure.at,
            probability: figure.value,
            error: figure.error,
            upper_bound: upper_bound(figure),
            is_reliable: figure.is_reliable(),
            meets_aim: figure.meets_aim(),
            reason: figure.cause.reason(),
            unchecked: figure.unchecked,
        };
        let quantile = |figure: &Figure| Quantile {
            level: figure.at,
            value: figure.value,
            error: figure.error,
            upper_bound: upper_bound(figure),
            is_reliable: figure.is_reliable(),
            meets_aim: figure.meets_aim(),
            reason: figure.cause.reason(),
            unchecked: figure.unchecked,
        };
        let Lists { probabilities, probability_errors, outline, bound_outline } = self.lists.clone();
        StationDistribution {
            station: number,
            route: self.route,
            order: self.order,
            probabilities,
            probability_errors,
            tails: self.tails.iter().map(tail).collect(),
            quantiles: self.quantiles.iter().map(quantile).collect(),
            outline,
            bound_outline,
            is_accurate: self.is_accurate(),
        }
    }
}
