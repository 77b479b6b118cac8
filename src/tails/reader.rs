//! From a route's curve to the tails and quantiles that were asked for, each checked against the moments.

use super::bounds::{Bounds, Range};
use super::cause::Cause;
use super::consistency::reconcile;
use super::curve::{Curve, Need, Rough, aim};
use super::figure::Figure;
use super::options::{DistributionOptions, TailRoute};
use super::reading::Reading;
use super::search::{Values, crossing};

/// On the moment route, a tail whose error is above this share of it has an error that is itself in doubt.
const UNRESOLVED: f64 = 0.3;
/// The relative accuracy to which a quantile of a time is searched, and its upper bound.
const VALUE_ACCURACY: f64 = 1e-14;
const BOUND_ACCURACY: f64 = 1e-6;
/// A search that ends on an atom is within this share of it.
const ON_ATOM: f64 = 2.0 * VALUE_ACCURACY;
/// A search may end where the tail is within this share of its error of the chance.
const CLOSE_ENOUGH: f64 = 0.01;
/// A count's tail may equal the chance but for a rounding of this share.
const TIE: f64 = 1e-12;
/// A tail commonly falls by less than this many times the share by which its value grows.
const STEEP: f64 = 16.0;

/// Reads one station's curve.
pub(super) struct Reader<'a> {
    pub curve: &'a mut dyn Curve,
    pub bounds: &'a Bounds,
    pub route: TailRoute,
    pub options: &'a DistributionOptions,
}

impl Reader<'_> {
    pub fn is_count(&self) -> bool {
        self.options.of.is_count()
    }

    fn values(&self, accuracy: f64) -> Values {
        if self.is_count() { Values::Whole } else { Values::Real(accuracy) }
    }

    /// The tails and quantiles, but not yet the lists.
    pub fn read(&mut self) -> Reading {
        let options: &DistributionOptions = self.options;
        let mut tails: Vec<Figure> = options.tails.iter().map(|&above| self.tail(above, Need::Figure)).collect();
        let mut quantiles: Vec<Figure> = options.levels.iter().map(|&level| self.quantile(level)).collect();
        reconcile(&mut tails, &mut quantiles);
        let mut probes: Vec<Figure> = Vec::new();
        if self.is_count() && options.has_probabilities {
            // The list is least certain at its start and on its rising side.
            for x in [Ok(0.0), self.position(0.9), self.position(0.5)].into_iter().flatten() {
                probes.push(self.tail(x, Need::List));
            }
        }
        Reading::new(self.route, tails, quantiles, probes)
    }

    /// The curve's estimate, if it is a number.
    pub fn estimate(&mut self, x: f64, need: Need) -> Result<Rough, Cause> {
        let rough: Rough = self.curve.tail(x, need)?;
        if rough.is_finite() { Ok(rough) } else { Err(Cause::Overflow) }
    }

    pub fn tail(&mut self, above: f64, need: Need) -> Figure {
        let x: f64 = if self.is_count() { above.floor() } else { above };
        let range: Range = self.bounds.range(x);
        let estimate: Result<Rough, Cause> = self.estimate(x, need);
        let Rough { value, error, cause } = estimate.unwrap_or(Rough::rounded(range.lower, 0.0));
        let inside: f64 = value.max(range.lower).min(range.upper);
        let unchecked: Option<(f64, f64)> = estimate.is_ok().then_some((value, error));
        let mut figure = Figure {
            at: above,
            value: inside,
            error,
            range,
            is_whole: false,
            miss: 0.0,
            cause,
            has_failed: false,
            unchecked,
        };
        if let Err(cause) = estimate {
            figure.fail(cause);
        } else if self.route == TailRoute::Moments && error > UNRESOLVED * inside {
            figure.error = figure.widest_error();
        } else if (value - inside).abs() > error {
            figure.fail(Cause::FailedCheck);
        } else {
            figure.error = error.min(figure.widest_error());
        }
        Figure { miss: figure.error / aim(self.route, self.is_count(), inside), ..figure }
    }

    /// Where the curve falls to `chance`.
    pub fn position(&mut self, chance: f64) -> Result<f64, Cause> {
        let is_count: bool = self.is_count();
        crossing(self.curve.reach(chance), self.values(VALUE_ACCURACY), |x| {
            let Rough { value, error, .. } = self.estimate(x, Need::Search(chance))?;
            let leeway: f64 = if is_count { error.min(TIE * chance) } else { CLOSE_ENOUGH * error.min(chance) };
            Ok(if (value - chance).abs() <= leeway { 0.0 } else { (value.max(0.0) / chance).ln() })
        })
    }

    /// Where the upper bound falls to `chance`; infinite if it does not.
    pub fn bounding_position(&self, chance: f64) -> f64 {
        let gap = |x: f64| Ok((self.bounds.upper(x) / chance).ln());
        crossing(self.curve.reach(chance), self.values(BOUND_ACCURACY), gap).unwrap_or(f64::INFINITY)
    }

    pub fn quantile(&mut self, level: f64) -> Figure {
        let chance: f64 = 1.0 - level;
        let range = Range { lower: 0.0, upper: self.bounding_position(chance) };
        if !self.is_count() && self.estimate(0.0, Need::Figure).is_ok_and(|tail| tail.value - tail.error <= chance) {
            // So many do not wait at all. A search among the positive times could not end there.
            let unchecked: Option<(f64, f64)> = Some((0.0, 0.0));
            return Figure {
                at: level,
                value: 0.0,
                error: 0.0,
                range,
                miss: 0.0,
                unchecked,
                ..self.tail(0.0, Need::Figure)
            };
        }
        let position: Result<f64, Cause> = self.position(chance);
        let value: f64 = position.unwrap_or_else(|_| self.curve.reach(chance).min(f64::MAX).ceil()).min(range.upper);
        let there: Figure = self.tail(value, Need::Search(chance));
        let mut figure = Figure { at: level, value, range, is_whole: self.is_count(), unchecked: None, ..there };
        if let Err(cause) = position {
            figure.fail(cause);
            return figure;
        }
        let margin: Option<f64> = self.margin(value, chance, there.error / chance);
        figure.unchecked = position.ok().zip(margin);
        figure.error = margin.map_or(figure.widest_error(), |margin| margin.min(figure.widest_error()));
        figure.miss = if figure.error <= ON_ATOM * value { 0.0 } else { self.miss_around(value, chance, &there) };
        if !figure.is_reliable() {
            // However well its tail is known.
            figure.miss = figure.miss.max(1.0_f64.next_up());
        }
        figure
    }

    /// The worst miss of the tails that decide a quantile of this `value`.
    fn miss_around(&mut self, value: f64, chance: f64, there: &Figure) -> f64 {
        let miss: f64 = there.error / aim(self.route, self.is_count(), chance);
        if self.is_count() && value >= 1.0 { miss.max(self.tail(value - 1.0, Need::Figure).miss) } else { miss }
    }

    /// A distance from `value` at which the tail is surely above `chance` on one side, and not above it on the other. The
    /// quantile is then within it, however the search went. `None` if no distance up to the value itself will do.
    fn margin(&mut self, value: f64, chance: f64, relative_error: f64) -> Option<f64> {
        let is_count: bool = self.is_count();
        let mut holds = |margin: f64| {
            let before: f64 = value - margin - f64::from(is_count);
            let is_above: bool = before < 0.0 || self.tail(before, Need::Search(chance)).low() > chance;
            is_above && self.tail(value + margin, Need::Search(chance)).high() <= chance
        };
        // On an atom the tail jumps across the chance, however roughly it is known.
        if !is_count && holds(ON_ATOM * value) {
            return Some(ON_ATOM * value);
        }
        let least: f64 = value * (relative_error / STEEP).clamp(f64::EPSILON, CLOSE_ENOUGH);
        let mut margin: f64 = if is_count { (least / STEEP).floor() } else { least };
        while !holds(margin) {
            // Finer steps would not show in the digits.
            margin = if is_count { (1.5 * margin).floor() + 1.0 } else { 1.5 * margin };
            if margin > value.max(f64::from(is_count)) || margin == 0.0 {
                return None;
            }
        }
        Some(margin)
    }
}
