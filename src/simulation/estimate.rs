//! Confidence intervals from batch means.

pub(super) const BATCHES: usize = 32;
/// Independent runs. Their number is fixed, so that the threads only decide who does which.
pub(super) const STREAMS: usize = 8;
pub(super) const BATCHES_PER_STREAM: usize = BATCHES / STREAMS;
/// The 97.5th percentiles of Student's t with `BATCHES − 1` and with `STREAMS − 1` degrees of freedom.
const STUDENT: f64 = 2.039_513_446;
const STUDENT_OF_STREAMS: f64 = 2.364_624_252;
/// Of independent batches, the streams' means hold more than this share of the squares once in a thousand runs. With constant
/// times a run may never forget its start, and they hold all.
const SHARE_OF_STREAMS: f64 = 0.604;

/// An estimate of a figure, with a 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub estimate: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
}

impl Estimate {
    /// `estimate`, with the spread of the batches' own estimates around it, stream after stream.
    fn signed(estimate: f64, batches: impl Iterator<Item = f64>) -> Self {
        let gaps: Vec<f64> = batches.map(|batch| batch - estimate).collect();
        let spread: f64 = gaps.iter().fold(0.0, |norm, &gap| norm.hypot(gap));
        let stream_gaps = gaps.chunks(BATCHES_PER_STREAM).map(|own| own.iter().sum::<f64>() / own.len() as f64);
        let stream_spread: f64 = stream_gaps.fold(0.0, f64::hypot);
        let half_width: f64 = if BATCHES_PER_STREAM as f64 * (stream_spread / spread).powi(2) > SHARE_OF_STREAMS {
            STUDENT_OF_STREAMS * stream_spread / ((STREAMS * (STREAMS - 1)) as f64).sqrt()
        } else {
            STUDENT * spread / ((BATCHES * (BATCHES - 1)) as f64).sqrt()
        };
        Self { estimate, low: estimate - half_width, high: estimate + half_width }
    }

    /// The same for a figure that cannot be negative.
    pub(super) fn around(estimate: f64, batches: impl Iterator<Item = f64>) -> Self {
        Self::signed(estimate, batches).nonnegative()
    }

    pub(crate) fn nonnegative(self) -> Self {
        Self { estimate: self.estimate.max(0.0), low: self.low.max(0.0), high: self.high.max(0.0) }
    }

    /// A `figure` of sums over the batches, with the interval of the jackknife; `None` where it is undefined.
    pub(super) fn of_sums(batches: &[Vec<f64>], figure: impl Fn(&[f64]) -> f64) -> Option<Self> {
        let without = |left_out: usize| {
            let sum = |place: usize| {
                let kept = batches.iter().enumerate().filter(|&(batch, _)| batch != left_out);
                kept.map(|(_, amounts)| amounts[place]).sum()
            };
            figure(&Vec::from_iter((0..batches[0].len()).map(sum)))
        };
        let estimate: f64 = without(BATCHES);
        let own = (0..BATCHES).map(|batch| estimate + (BATCHES - 1) as f64 * (estimate - without(batch)));
        let found = Self::signed(estimate, own);
        found.high.is_finite().then_some(found)
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { estimate: self.estimate * factor, low: self.low * factor, high: self.high * factor }
    }

    pub(super) fn widened(self, share: f64) -> Self {
        Self { low: self.low * (1.0 - share), high: self.high * (1.0 + share), ..self }
    }

    /// Σ amount / Σ weight over the batches, with the interval of the linearised ratio.
    pub(super) fn ratio(batches: impl Iterator<Item = (f64, f64)> + Clone) -> Self {
        let (amount, weight): (f64, f64) =
            batches.clone().fold((0.0, 0.0), |sums, batch| (sums.0 + batch.0, sums.1 + batch.1));
        // A very short run of glue lengths that may be 0 can take no time at all.
        let mean_weight: f64 = if weight > 0.0 { weight / BATCHES as f64 } else { 1.0 };
        let estimate: f64 = amount / BATCHES as f64 / mean_weight;
        Self::around(estimate, batches.map(|(amount, weight)| estimate + (amount - estimate * weight) / mean_weight))
    }
}
