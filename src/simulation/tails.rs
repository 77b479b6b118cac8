//! Tails and quantiles from each batch's distribution.

use super::estimate::{BATCHES, Estimate};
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

    fn is_common(&self, place: f64) -> bool {
        self.beyond(place).filter(|batch| batch.0 > 0.0).count() >= BATCHES / 2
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
        let (chance, estimate) = (1.0 - level, self.value_at(1.0 - level));
        let places: [f64; 2] =
            [self.place_of(estimate), if self.bins.is_some() { self.place_of(estimate) } else { estimate }];
        let [above, from] =
            places.map(|place| Estimate::ratio(self.beyond(place))).map(|tail| tail.high - tail.estimate);
        self.is_common(places[1]).then(|| Estimate {
            estimate,
            low: self.value_at(chance + from),
            high: self.value_at((chance - above).max(0.0)),
        })
    }
}

/// What `options` asks of one station, from its `tallies` over this many `cycles`. `bins` are those of its times.
pub(super) fn distributions<'a>(
    tallies: impl Iterator<Item = &'a Tally> + Clone,
    bins: &Histogram,
    sojourn_offset: f64,
    options: &SimulationOptions,
    cycles: u64,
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
            offset: if of == Observable::Sojourn { sojourn_offset } else { 0.0 },
        };
        let has_customers = tallies.clone().any(|tally| tally.served > 0);
        let tail = |&above: &f64| {
            let place: f64 = survival.place_of(above);
            let estimate = Estimate::ratio(survival.beyond(place));
            // What is hardly seen may still come about three times in as many cycles.
            let high: f64 = if survival.is_common(place) { estimate.high } else { estimate.high + 3.0 / cycles as f64 };
            (above, (has_customers || of.is_count()).then_some(Estimate { high: high.min(1.0), ..estimate }))
        };
        let quantiles = Vec::from_iter(options.levels.iter().map(|&level| (level, survival.quantile(level))));
        let is_too_rare = quantiles.iter().any(|quantile| quantile.1.is_none())
            || options.tails.iter().any(|&above| !survival.is_common(survival.place_of(above)));
        SimulatedDistribution {
            of,
            tails: options.tails.iter().map(tail).collect(),
            quantiles,
            is_too_rare: is_too_rare && has_customers,
        }
    };
    options.with_tails().iter().enumerate().map(one).collect()
}
