//! Waits in bins of equal relative width. The first holds those of exactly 0.

use super::Estimate;

/// The top bits of an `f64` are its bin: 128 bins to a doubling, each under 0.8% wide.
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - 7;
/// Doublings on either side of the time scale. Waits beyond fall in the end bins.
const DOUBLINGS: u64 = 26;
const BINS: usize = (2 * DOUBLINGS as usize) << 7;
const FIRST_BIN: u64 = (1_f64.to_bits() >> DROPPED_BITS) - (DOUBLINGS << 7);
/// An irrational factor keeps simple multiples of the time scale off the edges of the bins.
const OFF_THE_EDGES: f64 = std::f64::consts::FRAC_PI_3;

/// A bin with this many times the mass of a neighbour is taken to hold an atom. Taking one wrongly only widens an interval by a bin.
const ATOM_RATIO: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Histogram {
    /// The bins are those of the waits in this unit, so that the model's own unit does not move them.
    unit: f64,
    per_unit: f64,
    counts: Vec<u64>,
}

impl Histogram {
    pub fn new(time_scale: f64) -> Self {
        let unit: f64 = time_scale * OFF_THE_EDGES;
        Self { unit, per_unit: unit.recip(), counts: vec![0; BINS] }
    }

    /// The sum of one or more histograms of one time scale.
    pub fn merged<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut sum = Self::new(1.0);
        parts.for_each(|part| sum.absorb(part));
        sum
    }

    pub fn absorb(&mut self, other: &Self) {
        (self.unit, self.per_unit) = (other.unit, other.per_unit);
        self.counts.iter_mut().zip(&other.counts).for_each(|(count, other)| *count += other);
    }

    pub fn clear(&mut self) {
        self.counts.fill(0);
    }

    #[inline]
    fn bin(&self, wait: f64) -> usize {
        let bin = ((wait * self.per_unit).to_bits() >> DROPPED_BITS).saturating_sub(FIRST_BIN) as usize;
        bin.clamp(usize::from(wait > 0.0), BINS - 1)
    }

    #[inline]
    pub fn record(&mut self, wait: f64) {
        let bin: usize = self.bin(wait);
        self.counts[bin] += 1;
    }

    /// The least wait in `bin`.
    pub fn edge(&self, bin: usize) -> f64 {
        if bin <= 1 { 0.0 } else { self.unit * f64::from_bits((FIRST_BIN + bin as u64) << DROPPED_BITS) }
    }

    /// The waits in each bin, up to the last that has any.
    pub fn masses(&self) -> Vec<f64> {
        let len: usize = self.counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
        self.counts[..len].iter().map(|&count| count as f64).collect()
    }

    /// The place of an atom within its bin is unknown. So an interval of a `quantile` that ends in such a bin takes in all of it.
    pub fn widened_at_atoms(&self, quantile: Estimate, masses: &[f64]) -> Estimate {
        let mass = |bin: usize| masses.get(bin).copied().unwrap_or(0.0);
        // Two atoms can be in neighbouring bins, so one light neighbour is enough.
        let has_atom = |bin: usize| bin > 0 && mass(bin) > ATOM_RATIO * mass(bin - 1).min(mass(bin + 1));
        let (low_bin, high_bin) = (self.bin(quantile.low.next_down().max(0.0)), self.bin(quantile.high));
        Estimate {
            estimate: quantile.estimate,
            low: if has_atom(low_bin) { self.edge(low_bin) } else { quantile.low },
            high: if has_atom(high_bin) { self.edge(high_bin + 1) } else { quantile.high },
        }
    }

    /// The wait that `percent` of all stay below, interpolated within its bin; 0 if there are none.
    pub fn percentile(&self, percent: u32) -> f64 {
        let edge = |bin: usize| self.edge(bin);
        let mut remaining: f64 = self.counts.iter().sum::<u64>() as f64 * f64::from(percent) / 100.0;
        for (bin, &count) in self.counts.iter().enumerate().filter(|entry| *entry.1 > 0) {
            if remaining <= count as f64 {
                return edge(bin) + (edge(bin + 1) - edge(bin)) * remaining / count as f64;
            }
            remaining -= count as f64;
        }
        0.0
    }
}
