//! What drops add to one station's crossings: its loss, and the wait of those who are served.

use gluepoll_codegen::layout::retrial;

use crate::arithmetic::Field;
use crate::engine::tables::{Routine, Runner, StationInputs, accumulate};
use crate::kernel::{Kernel, Window};

/// Sums over one station's visits.
pub(super) struct Drops<A: Field> {
    kernel: Routine<A>,
    window: Window,
    of_visit: Vec<A::Value>,
    /// D(v), whose constant term counts those who are dropped.
    pub crossings: Vec<A::Value>,
    /// The time that those who will be served have waited.
    pub waited: A::Value,
}

impl<A: Field> Drops<A> {
    pub fn new(runner: &Runner<A>, window: Window) -> Self {
        let series: Vec<A::Value> = runner.zeros(window.plain_len());
        Self {
            kernel: runner.link(Kernel::Dropped { order: window.own }),
            window,
            of_visit: series.clone(),
            crossings: series,
            waited: runner.ar.zero(),
        }
    }

    /// Adds a gated visit that has the series `start` at its glue start, and `glued` after the drop.
    ///
    /// By Little's law for those who will be served. Outside the glue they are the share 1 − δ of the orbit. One who is in
    /// orbit when the glue starts waits all through it, and counts if it sticks now or later. So does each who arrives in it, and
    /// of each pair of the glued, one waits for the other's service. Nothing is subtracted.
    #[inline(always)]
    pub fn add_visit(
        &mut self,
        runner: &mut Runner<A>,
        station: &StationInputs<A::Value>,
        start: &[A::Value],
        glued: &[A::Value],
    ) {
        let ar: A = runner.ar.clone();
        let lost: &[A::Value] = station.lost().expect("a model with drops has their tables");
        runner.run(&self.kernel, lost, start, &mut self.of_visit);
        accumulate(&ar, &mut self.crossings, &self.of_visit);

        let sticks_in_the_end: A::Value = ar.div(station.sticks(), &station.leaves(&ar));
        let one_of_two_leaves: A::Value =
            ar.sum([station.sticks(), &station.before_drop()[retrial(1, 1, 0)], &lost[retrial(2, 0, 0)]]);
        let in_missed_glue: A::Value = ar.mul(&start[1], &station.retrials[retrial(1, 0, 1)]);
        let in_orbit: A::Value = ar.mul_add(&start[2], &one_of_two_leaves, &in_missed_glue);
        for (amount, weight) in [
            (&in_orbit, &sticks_in_the_end),
            (&start[1], &station.retrials[retrial(0, 1, 1)]),
            (&start[0], station.glue_moment(2)),
            (&glued[self.window.glued_at(0, 0, 2)], station.load()),
        ] {
            self.waited = ar.mul_add(amount, weight, &self.waited);
        }
    }

    #[inline(always)]
    pub fn clear(&mut self, ar: &A) {
        self.crossings.fill(ar.zero());
        self.waited = ar.zero();
    }
}
