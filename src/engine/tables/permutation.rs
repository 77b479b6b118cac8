//! Handing a series to a station that is not the neighbour.
//!
//! A kernel gives its result as the station with the next number sees it. Where the server goes elsewhere, the terms are
//! permuted once more.

use std::collections::BTreeMap;
use std::sync::Arc;

use gluepoll_codegen::monomials::Monomials;

use crate::model::Itinerary;

/// For each degree and each term of its block, the index that the term has before the permutation.
#[derive(Clone, Debug)]
pub(crate) struct Permutation(Vec<Vec<u32>>);

impl Permutation {
    /// The permutation after each visit, up to `degree`; `None` where the neighbour is next.
    pub fn after_each(itinerary: &Itinerary, monomials: &Monomials, degree: usize) -> Vec<Option<Arc<Self>>> {
        let skips = || (0..itinerary.visits()).map(|visit| itinerary.skipped_after(visit));
        let mut by_skip: BTreeMap<usize, Option<Arc<Self>>> = skips().map(|skipped| (skipped, None)).collect();
        let mut latest: Option<Self> = None;
        for skipped in 1..=skips().max().unwrap_or(0) {
            let permutation: Self = match latest {
                Some(permutation) => permutation.one_further(monomials),
                None => Self((0..=degree).map(|degree| monomials.rotation(degree).to_vec()).collect()),
            };
            if let Some(place) = by_skip.get_mut(&skipped) {
                *place = Some(Arc::new(permutation.clone()));
            }
            latest = Some(permutation);
        }
        skips().map(|skipped| by_skip[&skipped].clone()).collect()
    }

    fn one_further(&self, monomials: &Monomials) -> Self {
        let further = |(degree, sources): (usize, &Vec<u32>)| {
            monomials.rotation(degree).iter().map(|&from| sources[from as usize]).collect()
        };
        Self(self.0.iter().enumerate().map(further).collect())
    }

    /// Writes the turned `block` of `degree` to `out`.
    #[inline(always)]
    pub fn write<V: Clone>(&self, degree: usize, block: &[V], out: &mut [V]) {
        for (term, &from) in out.iter_mut().zip(&self.0[degree]) {
            term.clone_from(&block[from as usize]);
        }
    }

    /// Turns `block` in its place. `spare` is at least as long as a block.
    pub fn apply<V: Clone>(&self, degree: usize, block: &mut [V], spare: &mut [V]) {
        let len: usize = self.0[degree].len();
        spare[..len].swap_with_slice(&mut block[..len]);
        self.write(degree, spare, block);
    }
}
