//! How many times were above each threshold of a tail. A histogram cannot tell that where constant services give the times atoms.

pub(super) struct Exceedances {
    /// In rising order.
    thresholds: Vec<f64>,
    /// At k, the times that were above exactly k thresholds.
    counts: Vec<u64>,
}

impl Exceedances {
    pub fn new(thresholds: &[f64]) -> Self {
        let mut thresholds: Vec<f64> = thresholds.to_vec();
        thresholds.sort_by(f64::total_cmp);
        Self { counts: vec![0; thresholds.len() + 1], thresholds }
    }

    #[inline]
    pub fn has_thresholds(&self) -> bool {
        !self.thresholds.is_empty()
    }

    fn place(&self, time: f64) -> usize {
        self.thresholds.partition_point(|&threshold| threshold < time)
    }

    pub fn record(&mut self, time: f64) {
        let place: usize = self.place(time);
        self.counts[place] += 1;
    }

    /// The times above `threshold`, which is one of its own.
    pub fn above(&self, threshold: f64) -> f64 {
        self.counts[self.place(threshold) + 1..].iter().sum::<u64>() as f64
    }

    pub fn clear(&mut self) {
        self.counts.fill(0);
    }
}
