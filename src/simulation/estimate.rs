//! Confidence intervals from batch means.

pub(super) const BATCHES: usize = 32;
/// Independent runs. Their number is fixed, so that the threads only decide who does which.
pub(super) const STREAMS: usize = 8;
pub(super) const BATCHES_PER_STREAM: usize = BATCHES / STREAMS;
/// The 97.5th percentiles of Student's t with `BATCHES − 1` and with `STREAMS − 1` degrees of freedom.
const STUDENT: f64 = 2.039_513_446;
const STUDENT_OF_STREAMS: f64 = 2.364_624_252;
/// Of the batches' squared gaps from their mean, a share is due to the gaps between the streams. For independent batches it has the
/// distribution Beta(7/2, 12), and exceeds this once in a thousand runs. Beyond it only the streams count as independent.
const SHARE_OF_STREAMS: f64 = 0.604;
/// An event that a run never saw may still have this mean number in such a run, as e⁻³ is 5%.
pub(super) const UNSEEN_EVENTS: f64 = 3.0;

/// Whether half the batches saw an event, given whether each did. Otherwise their scatter says little about it.
pub(super) fn is_common(seen: impl Iterator<Item = bool>) -> bool {
    seen.filter(|&is_seen| is_seen).count() >= BATCHES / 2
}

/// The norms of the `gaps` of the batches from an estimate, and of the streams' means of those.
struct Scatter {
    of_batches: f64,
    of_streams: f64,
}

impl Scatter {
    fn new(gaps: &[f64]) -> Self {
        let stream_gaps = gaps.chunks(BATCHES_PER_STREAM).map(|own| own.iter().sum::<f64>() / own.len() as f64);
        Self { of_batches: gaps.iter().copied().fold(0.0, f64::hypot), of_streams: stream_gaps.fold(0.0, f64::hypot) }
    }

    /// See [`SHARE_OF_STREAMS`]. NaN if there is no gap at all.
    fn share_of_streams(&self) -> f64 {
        BATCHES_PER_STREAM as f64 * (self.of_streams / self.of_batches).powi(2)
    }

    fn half_width(&self) -> f64 {
        if self.share_of_streams() > SHARE_OF_STREAMS {
            STUDENT_OF_STREAMS * self.of_streams / ((STREAMS * (STREAMS - 1)) as f64).sqrt()
        } else {
            STUDENT * self.of_batches / ((BATCHES * (BATCHES - 1)) as f64).sqrt()
        }
    }
}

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
        let half_width: f64 = Scatter::new(&gaps).half_width();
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
        let without = |left_out: Option<usize>| {
            let sum = |place: usize| {
                let kept = batches.iter().enumerate().filter(|&(batch, _)| Some(batch) != left_out);
                kept.map(|(_, amounts)| amounts[place]).sum()
            };
            figure(&Vec::from_iter((0..batches[0].len()).map(sum)))
        };
        let estimate: f64 = without(None);
        let own = (0..BATCHES).map(|batch| estimate + (BATCHES - 1) as f64 * (estimate - without(Some(batch))));
        let found = Self::signed(estimate, own);
        found.high.is_finite().then_some(found)
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { estimate: self.estimate * factor, low: self.low * factor, high: self.high * factor }
    }

    pub(super) fn plus(self, term: f64) -> Self {
        Self { estimate: self.estimate + term, low: self.low + term, high: self.high + term }
    }

    /// With this much more at its upper end.
    pub(super) fn raised(self, room: f64) -> Self {
        Self { high: self.high + room, ..self }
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
