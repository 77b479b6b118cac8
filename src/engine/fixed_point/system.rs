//! One system x = Tx + r.

use crate::engine::tables::{Inputs, Step};

/// The lap at one degree.
pub(super) struct System<'a, V> {
    pub inputs: &'a Inputs<V>,
    pub steps: &'a [Step<V>],
    pub degree: usize,
    /// The relative error of each term of Tx.
    pub lap_error: V,
    /// For each station as the lap's start sees them, 0 if no term has its variable, and otherwise positive.
    pub presence: &'a [V],
    /// For the ages of an orbit: the station whose glues one more customer misses. The lap starts at its first visit.
    pub orbit_of: Option<usize>,
}

/// Writes to its second argument the product of a matrix with its first.
pub(super) type Operator<'a, V> = &'a mut dyn FnMut(&[V], &mut [V]);
