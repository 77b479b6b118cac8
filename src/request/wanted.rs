//! Which figures are computed.

/// The figures to compute beyond the raw moments of the totals and the mean waits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted {
    pub orbit_and_waiting: bool,
    pub centred: bool,
    pub centred_waits: bool,
    pub covariance: bool,
    pub workload: bool,
    pub approximation: bool,
    pub throughput_and_loss: bool,
    /// The counts in batches, from which the tails of the counts in customers are found. No solution has them.
    pub batch_series: bool,
}

impl Wanted {
    pub const ALL: Self = Self {
        orbit_and_waiting: true,
        centred: true,
        centred_waits: true,
        covariance: true,
        workload: true,
        approximation: true,
        throughput_and_loss: true,
        batch_series: false,
    };
}
