//! Disciplines in the engine, where the lanes of one register may have different ones.

use std::ops::Index;

use super::inputs::StationInputs;
use crate::Discipline;
use crate::arithmetic::{Arithmetic, Masks, vectorized};

/// Something for each discipline.
#[derive(Clone, Copy)]
pub(crate) struct ByDiscipline<T> {
    pub gated: T,
    pub exhaustive: T,
}

impl<T> Index<Discipline> for ByDiscipline<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, discipline: Discipline) -> &T {
        match discipline {
            Discipline::Gated => &self.gated,
            Discipline::Exhaustive => &self.exhaustive,
        }
    }
}

/// What stands for `discipline` in a lane. Only this file writes and reads that number.
pub(super) fn lane_number<A: Arithmetic>(ar: &A, discipline: Discipline) -> A::Value {
    ar.integer(ByDiscipline { gated: 0, exhaustive: 1 }[discipline])
}

impl<V> StationInputs<'_, V> {
    /// The lanes that are exhaustive.
    #[inline(always)]
    fn exhaustive_lanes<A: Masks<Value = V>>(&self, ar: &A) -> A::Mask {
        ar.is_positive(self.discipline)
    }

    /// In each lane, the one of `values` for its discipline.
    #[inline(always)]
    pub fn by_discipline<A: Masks<Value = V>>(&self, ar: &A, values: ByDiscipline<&V>) -> V {
        ar.select(self.exhaustive_lanes(ar), values.exhaustive, values.gated)
    }

    /// For an arithmetic of one lane.
    pub fn discipline<A: Masks<Value = V, Mask = bool>>(&self, ar: &A) -> Discipline {
        if self.exhaustive_lanes(ar) { Discipline::Exhaustive } else { Discipline::Gated }
    }
}

/// One station's discipline, over all lanes.
#[derive(Clone, Copy)]
pub(crate) enum Service<M> {
    All(Discipline),
    /// Exhaustive where the mask holds, and gated elsewhere.
    Mixed(M),
}

impl<M: Copy> Service<M> {
    #[inline(always)]
    pub fn of<A: Masks<Mask = M>>(ar: &A, station: &StationInputs<A::Value>) -> Self {
        vectorized!(ar, {
            let mask: M = station.exhaustive_lanes(ar);
            match (ar.any(mask), ar.any(ar.above(&ar.one(), station.discipline))) {
                (false, _) => Self::All(Discipline::Gated),
                (true, false) => Self::All(Discipline::Exhaustive),
                (true, true) => Self::Mixed(mask),
            }
        })
    }

    /// Whether some lane needs the tables of a busy period.
    #[inline(always)]
    pub fn has_busy_periods(self) -> bool {
        match self {
            Self::All(discipline) => discipline.serves_arrivals(),
            Self::Mixed(_) => true,
        }
    }

    /// Fills `out` by `compute(discipline, out)` for each lane's own discipline. `spare` is at least as long.
    #[inline(always)]
    pub fn fill<A: Masks<Mask = M>>(
        self,
        ar: &A,
        out: &mut [A::Value],
        spare: &mut [A::Value],
        mut compute: impl FnMut(Discipline, &mut [A::Value]),
    ) {
        let first: Discipline = match self {
            Self::All(discipline) => discipline,
            Self::Mixed(_) => Discipline::Gated,
        };
        compute(first, out);
        if let Self::Mixed(mask) = self {
            compute(Discipline::Exhaustive, spare);
            vectorized!(ar, {
                for (gated, exhaustive) in out.iter_mut().zip(&*spare) {
                    *gated = ar.select(mask, exhaustive, gated);
                }
            });
        }
    }
}
