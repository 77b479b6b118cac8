//! One system x = Tx + r.

use crate::engine::tables::{Inputs, Step};

/// The lap at one degree.
pub(super) struct System<'a, V> {
    pub inputs: &'a Inputs<V>,
    pub steps: &'a [Step<V>],
    pub degree: usize,
    /// The relative error of each term of Tx.
    pub lap_error: V,
    /// The terms of degree 1 of the series F at the lap's start.
    pub means: &'a [V],
    /// The station where the lap starts and whose glue one more customer misses, for the ages of its orbit.
    pub orbit_of: Option<usize>,
}
