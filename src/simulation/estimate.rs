//! Confidence intervals from batch means.

pub(super) const BATCHES: usize = 32;
/// The 97.5th percentile of Student's t with `BATCHES − 1` degrees of freedom.
const STUDENT: f64 = 2.039_513_446;

/// An estimate of a nonnegative figure, with a 95% confidence interval.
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
    /// `estimate`, with the spread of the batches' own estimates around it.
    pub(super) fn around(estimate: f64, batches: impl Iterator<Item = f64>) -> Self {
        let spread: f64 = batches.fold(0.0, |norm, batch| norm.hypot(batch - estimate));
        let half_width: f64 = STUDENT * spread / ((BATCHES * (BATCHES - 1)) as f64).sqrt();
        Self { estimate, low: (estimate - half_width).max(0.0), high: estimate + half_width }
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
