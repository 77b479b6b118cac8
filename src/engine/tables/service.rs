//! Gated and exhaustive stations, which may share a register.

use super::inputs::StationInputs;
use crate::arithmetic::{Masks, vectorized};

/// One station's discipline, over all lanes.
#[derive(Clone, Copy)]
pub(crate) enum Service<M> {
    Gated,
    Exhaustive,
    /// Exhaustive where the mask holds.
    Mixed(M),
}

impl<M: Copy> Service<M> {
    #[inline(always)]
    pub fn of<A: Masks<Mask = M>>(ar: &A, station: &StationInputs<A::Value>) -> Self {
        vectorized!(ar, {
            let mask: M = station.is_exhaustive(ar);
            match (ar.any(mask), ar.any(ar.above(&ar.one(), station.exhaustive))) {
                (false, _) => Self::Gated,
                (true, false) => Self::Exhaustive,
                (true, true) => Self::Mixed(mask),
            }
        })
    }

    /// Fills `out` by `compute(is_exhaustive, out)` for each lane's own discipline. `spare` is at least as long.
    #[inline(always)]
    pub fn fill<A: Masks<Mask = M>>(
        self,
        ar: &A,
        out: &mut [A::Value],
        spare: &mut [A::Value],
        mut compute: impl FnMut(bool, &mut [A::Value]),
    ) {
        compute(matches!(self, Self::Exhaustive), out);
        if let Self::Mixed(mask) = self {
            compute(true, spare);
            vectorized!(ar, {
                for (gated, exhaustive) in out.iter_mut().zip(&*spare) {
                    *gated = ar.select(mask, exhaustive, gated);
                }
            });
        }
    }
}
