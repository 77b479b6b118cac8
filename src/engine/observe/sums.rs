//! One station's counts before they are normalised.

/// Series in v from the constant term on, each summed over the visits or the phases of an epoch. They count batches.
#[derive(Clone)]
pub(super) struct CountSums<V> {
    pub orbit: Vec<V>,
    pub waiting: Vec<V>,
    /// Those waiting, over the time in which the station is served.
    pub serving: Vec<V>,
    /// Those waiting, over the starts of the services.
    pub starts: Vec<V>,
}

impl<V: Clone> CountSums<V> {
    pub fn new(zeros: Vec<V>) -> Self {
        Self { orbit: zeros.clone(), waiting: zeros.clone(), serving: zeros.clone(), starts: zeros }
    }

    #[inline(always)]
    pub fn clear(&mut self, zero: V) {
        for series in [&mut self.orbit, &mut self.waiting, &mut self.serving, &mut self.starts] {
            series.fill(zero.clone());
        }
    }
}
