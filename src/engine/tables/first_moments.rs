//! What follows from the mean times alone.

use super::inputs::{Inputs, StationInputs};
use super::service::ByDiscipline;
use crate::arithmetic::{Field, Real, Scalar};
use crate::model::Itinerary;

impl<V: Clone> Inputs<V> {
    /// The least share by which a lap shrinks what is left of the past: 1 − ρ times the least chance to leave the orbit in a lap.
    pub fn mixing<A: Scalar<Value = V>>(&self, ar: &A) -> f64 {
        let leaves_in_lap = |(index, station): (usize, StationInputs<V>)| {
            let leaves: f64 = ar.approximate(&station.leaves(ar)).min(1.0);
            match self.itinerary.visits_of(index).len() {
                1 => leaves,
                visits => -(visits as f64 * (-leaves).ln_1p()).exp_m1(),
            }
        };
        ar.approximate(self.slack()) * self.stations().enumerate().map(leaves_in_lap).fold(1.0, f64::min)
    }

    /// Without any switchover: writes for each station, as the first visit sees them, the loads of the visits since it was
    /// last cleared. Where that is 0, only ε has passed, and the station's variable is in no term above degree 1.
    #[inline(always)]
    pub fn loads_since_cleared<A: Real<Value = V>>(&self, ar: &A, out: &mut [V]) {
        let itinerary: &Itinerary = &self.itinerary;
        let mut later: V = ar.zero();
        for (visit, station) in self.visits().enumerate().rev() {
            let with_own: V = ar.add(&later, station.load());
            let index: usize = itinerary.station_of(visit);
            if itinerary.visits_of(index).last() == Some(&visit) {
                let distance: usize = (index + out.len() - itinerary.station_of(0)) % out.len();
                out[distance] = station.by_discipline(ar, ByDiscipline { gated: &with_own, exhaustive: &later });
            }
            later = with_own;
        }
    }

    /// In the paper's cycle: writes to `x` each station's term of degree 1 at the glue start of the one at `first`. A station's own term
    /// at its glue start is (E[C] − E[G]) / (1 − p); a share p of that stays, and every later phase adds its
    /// mean length, except its own visit if that is exhaustive.
    #[inline(always)]
    pub fn first_moments<A: Real<Value = V>>(&self, ar: &A, first: usize, x: &mut [V]) {
        self.time_outside_glue(ar, x);
        let mut later: V = ar.zero();
        for index in (first..x.len()).chain(0..first).rev() {
            let station = self.station(index);
            let after_visit: V = ar.add(&later, &self.pause(ar, &station));
            later = ar.mul_add(station.load(), self.cycle(), &after_visit);
            x[index] = ar.mul_add(
                &ar.mul(&x[index], station.stays()),
                &ar.reciprocal_or_zero(station.sticks()),
                &station.by_discipline(ar, ByDiscipline { gated: &later, exhaustive: &after_visit }),
            );
            later = ar.add(&later, station.glue_moment(1));
        }
    }

    /// In the paper's cycle: E[C] − E[G] for each station in turn, as a sum of everything else in a cycle.
    #[inline(always)]
    pub fn time_outside_glue<A: Field<Value = V>>(&self, ar: &A, out: &mut [V]) {
        let mut before: V = ar.zero();
        for (station, time) in self.stations().zip(&mut *out) {
            *time = before.clone();
            before = ar.add(&before, station.glue_moment(1));
        }
        let mut after: V = ar.zero();
        for station in self.stations() {
            after = ar.add(&after, &ar.mul_add(station.load(), self.cycle(), &self.pause(ar, &station)));
        }
        for (station, time) in self.stations().zip(out).rev() {
            *time = ar.add(time, &after);
            after = ar.add(&after, station.glue_moment(1));
        }
    }
}
