//! What to simulate, and for how long.

use crate::{Observable, Options};

/// The options of [`simulate`](crate::simulate).
#[derive(Clone, Debug)]
#[must_use]
pub struct SimulationOptions {
    pub(super) cycles: Option<u64>,
    pub(super) precision: Option<f64>,
    pub(super) seed: u64,
    pub(super) order: usize,
    pub(super) tails: Vec<f64>,
    pub(super) levels: Vec<f64>,
    pub(super) of: Vec<Observable>,
    /// The indices of the stations whose figures are wanted, unless all are.
    pub(crate) watched: Option<Vec<usize>>,
    pub(crate) resources: Options,
}

impl Default for SimulationOptions {
    fn default() -> Self {
        Self {
            cycles: None,
            precision: None,
            seed: 1,
            order: 2,
            tails: Vec::new(),
            levels: Vec::new(),
            of: Observable::ALL.into(),
            watched: None,
            resources: Options::new(),
        }
    }
}

impl SimulationOptions {
    /// Seed 1, order 2, and a run of a few seconds. A model that can only be simulated gets a longer one if it needs that.
    pub fn new() -> Self {
        Self::default()
    }

    /// The cycles to measure, rounded up to fill 32 batches. A quarter as many again are warm-up.
    pub fn cycles(self, cycles: u64) -> Self {
        Self { cycles: Some(cycles), ..self }
    }

    /// In place of a number of cycles: runs until the interval of every mean wait is within this `share` of its estimate, or
    /// until the limit on work.
    pub fn precision(self, share: f64) -> Self {
        Self { precision: Some(share), ..self }
    }

    /// The seed. On one platform the same seed gives the same results, on any number of threads. Another
    /// platform's `exp` and `ln` may round differently, which gives another sample.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The highest order of the moments of the station sizes and the waits.
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// The values x at which to estimate P(X > x).
    pub fn tails(self, above: impl IntoIterator<Item = f64>) -> Self {
        Self { tails: Vec::from_iter(above), ..self }
    }

    /// The levels of the quantiles to estimate.
    pub fn quantiles(self, levels: impl IntoIterator<Item = f64>) -> Self {
        Self { levels: Vec::from_iter(levels), ..self }
    }

    /// What the tails and quantiles are of: by default the three counts, the wait and the sojourn time.
    pub fn of(self, of: impl IntoIterator<Item = Observable>) -> Self {
        Self { of: Vec::from_iter(of), ..self }
    }

    pub(super) fn watches(&self, index: usize) -> bool {
        self.watched.as_ref().is_none_or(|watched| watched.contains(&index))
    }

    /// What each batch must keep its whole distribution of.
    pub(super) fn with_tails(&self) -> &[Observable] {
        if self.tails.is_empty() && self.levels.is_empty() { &[] } else { &self.of }
    }

    /// Takes the limits on memory and work, and the progress callback, from `options`.
    pub fn resources(self, options: &Options) -> Self {
        Self { resources: options.clone(), ..self }
    }
}
