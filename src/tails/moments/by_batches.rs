//! A count at a station whose batches have a few sizes. Its tail has steps that no moments can show, but the tails of numbers
//! of batches are smooth.
//!
//! Line the customers up with the batch in service last. Let the first n batches hold x − j of them, and the next have the size
//! s > j. Then the count is above x if more than n batches wait, or if just n do and at most s − j of the one in service have
//! started. With K for s − j, that chance is the tail at n of W + S (βᴷ − 1), where W is the generating function of the waiting
//! batches, and S that at the start of a service.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::fit::{Fit, Traits};
use crate::Observable;
use crate::arithmetic::{Arithmetic, Parameter, Wide, WideFloats};
use crate::model::{CheckedStation, SizeLaw};
use crate::tails::cause::Cause;
use crate::tails::curve::{Curve, Need, Rough};
use crate::tails::series::InBatches;

/// The most that the sizes may sum to. A tail has that many terms for each n, and a fit for each K.
const MOST_PLACES: u64 = 1024;
/// The most chances of sums that are kept, which take some 50 MB. Further out the customers are fitted themselves.
const MOST_KEPT: usize = 1 << 20;
/// A chance below this share of the largest for its sum is left out.
const NEGLIGIBLE: f64 = 1e-40;

type Sizes = Arc<[(u32, Parameter)]>;

/// The observables that can be found in this way.
#[derive(Clone, Copy)]
pub(super) enum Count {
    Total,
    Waiting,
    Orbit,
}

impl Count {
    pub fn of(observable: Observable) -> Option<Self> {
        match observable {
            Observable::Total => Some(Self::Total),
            Observable::Waiting => Some(Self::Waiting),
            Observable::Orbit => Some(Self::Orbit),
            Observable::Wait | Observable::Sojourn => None,
        }
    }
}

/// The sizes of the batches at `station`, if they suit.
pub(super) fn sizes_at(station: &CheckedStation) -> Option<Sizes> {
    let SizeLaw::Listed(sizes) = &station.batch.as_ref()?.law else { return None };
    let places: u64 = sizes.iter().map(|&(size, _)| u64::from(size)).sum();
    (places <= MOST_PLACES).then(|| sizes.clone())
}

/// For each sum y from 0, the pairs of an n and the chance that n batches hold y customers.
struct Sums {
    sizes: Sizes,
    by_sum: Vec<Vec<(usize, f64)>>,
    kept: usize,
}

impl Sums {
    /// Whether they now go up to `sum`.
    fn reach(&mut self, sum: usize) -> bool {
        while self.by_sum.len() <= sum && self.kept < MOST_KEPT {
            let mut chances: BTreeMap<usize, f64> = BTreeMap::new();
            for (size, chance) in self.sizes.iter() {
                let Some(before) = self.by_sum.len().checked_sub(*size as usize) else { continue };
                for &(batches, so_far) in &self.by_sum[before] {
                    *chances.entry(batches + 1).or_default() += chance.rounded * so_far;
                }
            }
            let least: f64 = NEGLIGIBLE * chances.values().copied().fold(0.0, f64::max);
            chances.retain(|_, chance| *chance > least);
            self.kept += 1 + chances.len();
            self.by_sum.push(chances.into_iter().collect());
        }
        sum < self.by_sum.len()
    }
}

/// The tails of numbers of batches.
struct BatchTails {
    count: Count,
    series: InBatches,
    /// The relative error of those series.
    error: f64,
    is_heavy: bool,
    /// By K, and the tails by K and n.
    fits: BTreeMap<u32, Fit>,
    known: BTreeMap<(u32, usize), Rough>,
}

impl BatchTails {
    /// The chance of more than so many `batches`, where the one in service counts while at most `started` of it have started.
    fn tail(&mut self, started: u32, batches: usize) -> Result<Rough, Cause> {
        let started: u32 = match self.count {
            Count::Total => started,
            // The customer in service does not count.
            Count::Waiting => started - 1,
            Count::Orbit => 0,
        };
        if let Some(&known) = self.known.get(&(started, batches)) {
            return Ok(known);
        }
        let fit: &mut Fit = self.fits.entry(started).or_insert_with(|| {
            let series: Vec<Wide> = match self.count {
                Count::Orbit => self.series.orbit.clone(),
                Count::Total | Count::Waiting => with_batch_in_service(&self.series, started),
            };
            let traits =
                Traits { is_count: true, is_heavy: self.is_heavy, mass: 1.0, offset: 0.0, ripples: Default::default() };
            Fit::new(&series[1..], self.error, traits)
        });
        let tail: Rough = fit.tail(batches as f64, Need::Figure)?;
        self.known.insert((started, batches), tail);
        Ok(tail)
    }
}

pub(super) struct ByBatches {
    sums: Sums,
    tails: BatchTails,
    customers: Fit,
}

impl ByBatches {
    /// `customers` is the fit of the count itself.
    pub fn new(sizes: Sizes, count: Count, series: InBatches, error: f64, is_heavy: bool, customers: Fit) -> Self {
        Self {
            sums: Sums { sizes, by_sum: vec![vec![(0, 1.0)]], kept: 0 },
            tails: BatchTails { count, series, error, is_heavy, fits: BTreeMap::new(), known: BTreeMap::new() },
            customers,
        }
    }
}

fn product(a: &[Wide], b: &[Wide]) -> Vec<Wide> {
    let term = |n: usize| (0..=n).fold(WideFloats.zero(), |sum, k| WideFloats.mul_add(&a[k], &b[n - k], &sum));
    (0..a.len()).map(term).collect()
}

/// W + S (βᴷ − 1), for K = `started`.
fn with_batch_in_service(series: &InBatches, started: u32) -> Vec<Wide> {
    let mut power: Vec<Wide> = vec![WideFloats.zero(); series.service.len()];
    power[0] = WideFloats.one();
    for bit in (0..u32::BITS - started.leading_zeros()).rev() {
        power = product(&power, &power);
        if started >> bit & 1 == 1 {
            power = product(&power, &series.service);
        }
    }
    power[0] = WideFloats.zero();
    series.waiting.iter().zip(product(&series.starts, &power)).map(|(a, b)| WideFloats.add(a, &b)).collect()
}

impl Curve for ByBatches {
    fn tail(&mut self, x: f64, need: Need) -> Result<Rough, Cause> {
        let count = x as usize;
        if count >= MOST_KEPT || !self.sums.reach(count) {
            return self.customers.tail(x, need);
        }
        let mut sum = Rough::rounded(0.0, 0.0);
        for (size, chance) in self.sums.sizes.iter() {
            for (short, held) in (0..*size).zip(self.sums.by_sum[..=count].iter().rev()) {
                for &(batches, so_far) in held {
                    let tail: Rough = self.tails.tail(size - short, batches)?;
                    sum = Rough { cause: tail.cause, ..sum.plus(chance.rounded * so_far, tail) };
                }
            }
        }
        Ok(sum)
    }

    fn reach(&self, chance: f64) -> f64 {
        self.customers.reach(chance)
    }
}
