//! Tails and quantiles from each batch's distribution.

use super::estimate::{Estimate, UNSEEN_EVENTS, is_common};
use super::histogram::Histogram;
use super::options::SimulationOptions;
use super::record::Tally;
use crate::Observable;

/// The estimated tails and quantiles of one count, or of one time, at one station.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulatedDistribution {
    /// What they are of.
    pub of: Observable,
    /// Each x that was asked for, with P(X > x); `None` for the wait if nobody was served.
    pub tails: Vec<(f64, Option<Estimate>)>,
    /// Each level, with its quantile; `None` if fewer than half the batches got that far.
    pub quantiles: Vec<(f64, Option<Estimate>)>,
    /// Whether some tail or quantile is so rare that fewer than half the batches saw it.
    pub is_too_rare: bool,
}

/// For each batch, the mass from each bin on. A count's bins are its values.
struct Survival<'a> {
    batches: Vec<Vec<f64>>,
    bins: Option<&'a Histogram>,
    /// What each value has beyond that of its bin.
    offset: f64,
}

impl Survival<'_> {
    fn len(&self) -> usize {
        self.batches.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn edge(&self, bin: usize) -> f64 {
        self.bins.map_or(bin as f64, |bins| self.offset + bins.edge(bin))
    }

    /// Each batch's mass above a `place` among the bins, which is spread evenly within each, with its whole mass.
    fn beyond(&self, place: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.batches.iter().map(move |sums| {
            let from = |bin: usize| sums.get(bin).copied().unwrap_or(0.0);
            let bin = (place as usize).min(sums.len());
            (from(bin) - place.fract() * (from(bin) - from(bin + 1)), from(0))
        })
    }

    /// The mass in each bin, over all batches.
    fn masses(&self) -> Vec<f64> {
        let from = |bin: usize| self.beyond(bin as f64).map(|(above, _)| above).sum::<f64>();
        (0..self.len()).map(|bin| from(bin) - from(bin + 1)).collect()
    }

    /// The place just above the value `x`.
    fn place_of(&self, x: f64) -> f64 {
        let Some(bins) = self.bins else { return x.floor() + 1.0 };
        let x: f64 = x - self.offset;
        if x < 0.0 {
            return 0.0;
        }
        let bin = (0..self.len()).find(|&bin| bins.edge(bin + 1) > x);
        bin.map_or(self.len() as f64, |bin| bin as f64 + (x - bins.edge(bin)) / (bins.edge(bin + 1) - bins.edge(bin)))
    }

    /// The least value that only the share `chance` of the mass is above.
    fn value_at(&self, chance: f64) -> f64 {
        let share = |bin: usize| Estimate::ratio(self.beyond(bin as f64)).estimate;
        let next = 1 + Vec::from_iter(1..self.len()).partition_point(|&bin| share(bin) > chance);
        let within: f64 =
            if self.bins.is_some() { (share(next - 1) - chance) / (share(next - 1) - share(next)) } else { 0.0 };
        self.edge(next - 1)
            + (if within.is_finite() { within.clamp(0.0, 1.0) } else { 0.0 }) * (self.edge(next) - self.edge(next - 1))
    }

    /// The interval is that of the tail there, carried back through the distribution (Woodruff).
    fn quantile(&self, level: f64) -> Option<Estimate> {
        let chance: f64 = 1.0 - level;
        let estimate: f64 = self.value_at(chance);
        let after: f64 = self.place_of(estimate);
        // A count's value fills its bin.
        let before: f64 = if self.bins.is_some() { after } else { estimate };
        if !is_common(self.beyond(before).map(reaches)) {
            return None;
        }
        let half_width = |place: f64| {
            let tail = Estimate::ratio(self.beyond(place));
            tail.high - tail.estimate
        };
        let low: f64 = self.value_at(chance + half_width(before));
        let high: f64 = self.value_at((chance - half_width(after)).max(0.0));
        let quantile = Estimate { estimate, low, high };
        let Some(bins) = self.bins else { return Some(quantile) };
        Some(bins.widened_at_atoms(quantile.plus(-self.offset), &self.masses()).plus(self.offset))
    }
}

/// Whether a batch has some of its mass in a tail.
fn reaches((above, _): (f64, f64)) -> bool {
    above > 0.0
}

/// A tail from each batch's mass in it and its whole mass.
fn tail(batches: &[(f64, f64)], trials: f64) -> Estimate {
    let estimate = Estimate::ratio(batches.iter().copied());
    let unseen: f64 = if is_common(batches.iter().copied().map(reaches)) { 0.0 } else { UNSEEN_EVENTS / trials };
    Estimate { high: (estimate.high + unseen).min(1.0), ..estimate }
}

/// What `options` asks of one station, from its `tallies` over this many independent `trials`. `bins` are those of its times.
pub(super) fn distributions<'a>(
    tallies: impl Iterator<Item = &'a Tally> + Clone,
    bins: &Histogram,
    sojourn_offset: f64,
    options: &SimulationOptions,
    trials: f64,
) -> Vec<SimulatedDistribution> {
    let one = |(place, &of): (usize, &Observable)| {
        let from_each_bin = |tally: &Tally| {
            let mut sums: Vec<f64> = tally.masses[place].clone();
            (1..sums.len()).rev().for_each(|bin| sums[bin - 1] += sums[bin]);
            sums
        };
        let survival = Survival {
            batches: tallies.clone().map(from_each_bin).collect(),
            bins: (!of.is_count()).then_some(bins),
            offset: match of {
                Observable::Sojourn => sojourn_offset,
                Observable::Total | Observable::Waiting | Observable::Orbit | Observable::Wait => 0.0,
            },
        };
        let has_customers = tallies.clone().any(|tally| tally.served > 0);
        let in_tail = |(threshold, &above): (usize, &f64)| -> Vec<(f64, f64)> {
            match of {
                Observable::Wait => tallies.clone().map(|own| (own.above[threshold].wait, own.served as f64)).collect(),
                Observable::Sojourn => {
                    tallies.clone().map(|own| (own.above[threshold].sojourn, own.served as f64)).collect()
                }
                Observable::Total | Observable::Waiting | Observable::Orbit => {
                    survival.beyond(survival.place_of(above)).collect()
                }
            }
        };
        let in_tails: Vec<Vec<(f64, f64)>> = options.tails.iter().enumerate().map(in_tail).collect();
        let estimates = in_tails.iter().map(|batches| (has_customers || of.is_count()).then(|| tail(batches, trials)));
        let quantiles = Vec::from_iter(options.levels.iter().map(|&level| (level, survival.quantile(level))));
        let is_too_rare: bool = quantiles.iter().any(|(_, quantile)| quantile.is_none())
            || in_tails.iter().any(|batches| !is_common(batches.iter().copied().map(reaches)));
        SimulatedDistribution {
            of,
            tails: options.tails.iter().copied().zip(estimates).collect(),
            quantiles,
            is_too_rare: is_too_rare && has_customers,
        }
    };
    options.with_tails().iter().enumerate().map(one).collect()
}
