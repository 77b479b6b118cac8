//! From a route's tail function to the figures that were asked for, with none negative and no tail rising.

use super::options::{DistributionOptions, TailRoute};
use super::results::{Quantile, StationDistribution, Tail};

/// The most probabilities that are listed.
const MOST_LISTED: usize = 1_000_000;
/// A tail whose error is above this share of it has no digit right, and the error itself is then in doubt.
const UNRESOLVED: f64 = 0.3;
const OUTLINE_POINTS: usize = 200;

/// A value with an estimate of its absolute error.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rough {
    pub value: f64,
    pub error: f64,
}

pub(super) trait Curve {
    /// P(X > `x`), for x ≥ 0 that is whole if X is. `None` if the route breaks down.
    fn tail(&mut self, x: f64) -> Option<Rough>;
    /// A positive value, roughly where the tail falls to `chance`.
    fn reach(&self, chance: f64) -> f64;
    /// A guaranteed bound on the tail.
    fn bound(&self, _x: f64) -> Option<f64> {
        None
    }
}

/// A count that is always 0.
pub(super) struct Empty;

impl Curve for Empty {
    fn tail(&mut self, _: f64) -> Option<Rough> {
        Some(Rough::default())
    }
    fn reach(&self, _: f64) -> f64 {
        1.0
    }
    fn bound(&self, _: f64) -> Option<f64> {
        Some(0.0)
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

/// The least x from which `is_beyond` holds, by a search from `start`.
fn first_beyond(start: f64, is_count: bool, mut is_beyond: impl FnMut(f64) -> Option<bool>) -> Option<f64> {
    let mut high: f64 = if is_count { start.ceil() } else { start };
    while !is_beyond(high)? {
        high = Some(2.0 * high).filter(|high| high.is_finite())?;
    }
    // A wait's low end comes down by halves, as its curve costs more for each halving.
    let mut low: f64 = if is_count { -1.0 } else { high / 2.0 };
    while !is_count && is_beyond(low)? {
        if low < 1e-12 * start {
            return Some(0.0);
        }
        (low, high) = (low / 2.0, low);
    }
    while high - low > if is_count { (1e-15 * high).max(1.0) } else { 1e-14 * high } {
        let middle: f64 = if is_count { low.midpoint(high).floor() } else { low.midpoint(high) };
        if is_beyond(middle)? { high = middle } else { low = middle }
    }
    Some(high)
}

/// Reads one station's curve.
pub(super) struct Reader<'a> {
    curve: &'a mut dyn Curve,
    route: TailRoute,
    options: &'a DistributionOptions,
    /// For each tail that was judged, its error in multiples of the aim.
    misses: Vec<f64>,
}

impl<'a> Reader<'a> {
    pub fn new(curve: &'a mut dyn Curve, route: TailRoute, options: &'a DistributionOptions) -> Self {
        Self { curve, route, options, misses: Vec::new() }
    }

    /// How far the figures that were read are from their aim, on a logarithmic scale.
    pub fn shortfall(&self) -> f64 {
        self.misses.iter().map(|miss| miss.max(1.0).ln()).sum()
    }

    fn is_count(&self) -> bool {
        self.options.of.is_count()
    }

    fn tail(&mut self, above: f64) -> Option<Tail> {
        let x: f64 = if self.is_count() { above.floor() } else { above };
        let (Rough { value, error }, upper_bound) = (self.curve.tail(x)?, self.curve.bound(x));
        let ceiling: f64 = upper_bound.unwrap_or(1.0);
        let probability: f64 = value.max(0.0).min(ceiling);
        let widest: f64 = probability.max(ceiling - probability);
        let is_resolved = error <= UNRESOLVED * probability || upper_bound.is_none();
        Some(Tail { above, probability, error: if is_resolved { error.min(widest) } else { widest }, upper_bound })
    }

    fn judge(&mut self, error: f64, tail: f64) {
        self.misses.push(error / aim(self.route, self.is_count(), tail));
    }

    fn position(&mut self, chance: f64) -> Option<f64> {
        // A count's tail may equal the chance but for rounding.
        let is_beyond = |tail: Rough| tail.value <= chance + tail.error.min(1e-12 * chance);
        first_beyond(self.curve.reach(chance), self.is_count(), |x| self.curve.tail(x).map(is_beyond))
    }

    fn quantile(&mut self, level: f64) -> Option<Quantile> {
        let (chance, is_count) = (1.0 - level, self.is_count());
        let is_bounded = |x: f64| Some(self.curve.bound(x)? <= chance);
        let upper_bound: Option<f64> = first_beyond(self.curve.reach(chance), is_count, is_bounded);
        let value: f64 = self.position(chance)?.min(upper_bound.unwrap_or(f64::INFINITY));
        let step: f64 = if is_count { 1.0 } else { 1e-3 * value };
        let at: Tail = self.tail(value)?;
        let before: Tail =
            if value >= step { self.tail(value - step)? } else { Tail { probability: 1.0, error: 0.0, ..at } };
        let shift: f64 = step * at.error.max(before.error) / (before.probability - at.probability).max(0.0);
        let error: f64 = match is_count {
            true if at.probability + at.error <= chance && before.probability - before.error > chance => 0.0,
            true => shift.ceil(),
            false => shift,
        };
        let widest: f64 = value.max(upper_bound.unwrap_or(0.0) - value).max(step);
        let is_resolved = at.error <= UNRESOLVED * chance;
        self.judge(at.error, chance);
        self.judge(before.error, before.probability.max(chance));
        Some(Quantile { level, value, error: if is_resolved { error.min(widest) } else { widest }, upper_bound })
    }

    /// The tails and quantiles, but not yet the lists.
    pub fn read(&mut self, station: usize) -> Option<StationDistribution> {
        let options: &DistributionOptions = self.options;
        let mut tails: Vec<Tail> = options.tails.iter().map(|&above| self.tail(above)).collect::<Option<_>>()?;
        let mut rising: Vec<&mut Tail> = tails.iter_mut().collect();
        rising.sort_by(|a, b| a.above.total_cmp(&b.above));
        rising.into_iter().fold(1.0, |before: f64, tail| {
            tail.error += (tail.probability - before).max(0.0);
            tail.probability = tail.probability.min(before);
            tail.probability
        });
        let mut quantiles: Vec<Quantile> =
            options.levels.iter().map(|&level| self.quantile(level)).collect::<Option<_>>()?;
        let mut rising: Vec<&mut Quantile> = quantiles.iter_mut().collect();
        rising.sort_by(|a, b| a.level.total_cmp(&b.level));
        rising.into_iter().rev().fold(f64::INFINITY, |after: f64, quantile| {
            quantile.error += (quantile.value - after).max(0.0);
            quantile.value = quantile.value.min(after);
            quantile.value
        });
        tails.iter().for_each(|tail| self.judge(tail.error, tail.probability));
        if self.is_count() && options.has_probabilities {
            // The list is least certain at its start and on its rising side.
            for x in [0.0, self.position(0.9)?, self.position(0.5)?] {
                let tail: Tail = self.tail(x)?;
                self.judge(tail.error, tail.probability);
            }
        }
        Some(StationDistribution {
            station,
            route: self.route,
            order: None,
            probabilities: Vec::new(),
            tails,
            quantiles,
            outline: Vec::new(),
            is_accurate: self.misses.iter().all(|&miss| miss <= 1.0),
        })
    }

    /// Adds the probabilities and the outline, as far as they were asked for.
    pub fn add_lists(&mut self, out: &mut StationDistribution) -> Option<()> {
        let mut left: f64 = 1.0;
        while self.is_count() && self.options.has_probabilities && left > 1e-16 && out.probabilities.len() < MOST_LISTED
        {
            let tail: f64 = self.curve.tail(out.probabilities.len() as f64)?.value.max(0.0).min(left);
            out.probabilities.push(left - tail);
            left = tail;
        }
        if self.options.has_outline {
            let end: f64 = self.position(if self.is_count() { 1e-9 } else { 1e-7 })?;
            let step: f64 = if self.is_count() {
                ((end + 1.0) / OUTLINE_POINTS as f64).ceil()
            } else {
                end / OUTLINE_POINTS as f64
            };
            left = 1.0;
            for x in (0..=OUTLINE_POINTS).map(|point| point as f64 * step).take_while(|&x| x <= end) {
                let tail: Rough = self.curve.tail(x)?;
                if tail.error > UNRESOLVED * tail.value {
                    break;
                }
                left = left.min(tail.value);
                out.outline.push((x, left));
            }
        }
        Some(())
    }
}
