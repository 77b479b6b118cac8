//! What every method hands to the figures.

use std::ops::Range;

use super::sums::CountSums;
use crate::Route;
use crate::kernel::Arithmetic;
use crate::request::Task;

/// Binomial moments and mean waits. Times are in the unit of the inputs.
#[derive(Clone, Debug)]
pub(crate) struct Observed<V> {
    /// E[C(count, k)] for k = 1 to the order, station after station; `waiting` and `total` likewise.
    pub orbit: Vec<V>,
    pub waiting: Vec<V>,
    pub total: Vec<V>,
    /// Like the next, of those who are served. With batches it is the time until a batch's service starts.
    pub mean_wait: Vec<V>,
    /// E[Wⁿ] / n! from n = 0 to the order of the waits, station after station; empty without them.
    pub wait: Vec<V>,
    /// For each station, the shares that are served and lost; empty without drops.
    pub served: Vec<V>,
    pub loss: Vec<V>,
    pub batches: BatchSeries<V>,
    /// E[Π C(totalⱼ, lⱼ)] for each target of the task.
    pub joint: Vec<V>,
    /// E[Vⁿ] / n! of the work in the system during idle time, from n = 0; empty unless wanted.
    pub idle_work: Vec<V>,
    /// The size of the terms in `idle_work`, to which its error is relative.
    pub idle_work_scale: Vec<V>,
    /// A first-order bound on the relative error of everything here.
    pub error: V,
    pub route: Route,
}

/// Generating functions of numbers of batches, if they are wanted. Each is a series in v from the constant term to the order,
/// station after station.
#[derive(Clone, Debug, Default)]
pub(crate) struct BatchSeries<V> {
    pub orbit: Vec<V>,
    pub waiting: Vec<V>,
    /// Those waiting when a batch's service starts, times the share of the batches that are served.
    pub starts: Vec<V>,
}

impl<V: Clone> Observed<V> {
    pub fn new(task: &Task, zero: V) -> Self {
        let zeros = |len: usize| vec![zero.clone(); len];
        let (marginals, work) = (task.stations * task.order(), if task.wanted.workload { task.order() + 1 } else { 0 });
        let shares: usize = if task.itinerary.has_drops() { task.stations } else { 0 };
        let batch_terms: usize = if task.wanted.batch_series { task.stations * (task.order() + 1) } else { 0 };
        Self {
            orbit: zeros(marginals),
            waiting: zeros(marginals),
            total: zeros(marginals),
            mean_wait: zeros(task.stations),
            wait: zeros(if task.wait_order > 0 { task.stations * (task.wait_order + 1) } else { 0 }),
            served: zeros(shares),
            loss: zeros(shares),
            batches: BatchSeries { orbit: zeros(batch_terms), waiting: zeros(batch_terms), starts: zeros(batch_terms) },
            joint: zeros(task.targets.len()),
            idle_work: zeros(work),
            idle_work_scale: zeros(work),
            error: zero,
            route: Route::Joint,
        }
    }

    /// Writes the binomial moments at `range` from one station's `sums`, which are coefficients of v = λu. The customer in
    /// service adds a factor 1 + u.
    #[inline(always)]
    pub(super) fn set_counts<A: Arithmetic<Value = V>>(
        &mut self,
        ar: &A,
        range: Range<usize>,
        sums: &CountSums<V>,
        rate: &V,
        per_mass: &V,
    ) {
        let mut factor: V = per_mass.clone();
        for (power, at) in (1..).zip(range) {
            let serving: V = ar.mul(&sums.serving[power - 1], &factor);
            factor = ar.mul(&factor, rate);
            self.orbit[at] = ar.mul(&sums.orbit[power], &factor);
            self.waiting[at] = ar.mul(&sums.waiting[power], &factor);
            self.total[at] = ar.add(&self.waiting[at], &serving);
        }
    }

    /// The same in another arithmetic.
    pub fn map<W: Clone>(&self, task: &Task, convert: impl Fn(&V) -> W) -> Observed<W> {
        let mut converted = Observed::new(task, convert(&self.error));
        converted.convert_from(self, convert);
        converted
    }

    /// Copies `source`, converting each value.
    pub fn convert_from<W>(&mut self, source: &Observed<W>, convert: impl Fn(&W) -> V) {
        for (values, sources) in [
            (&mut self.orbit, &source.orbit),
            (&mut self.waiting, &source.waiting),
            (&mut self.total, &source.total),
            (&mut self.mean_wait, &source.mean_wait),
            (&mut self.wait, &source.wait),
            (&mut self.served, &source.served),
            (&mut self.loss, &source.loss),
            (&mut self.batches.orbit, &source.batches.orbit),
            (&mut self.batches.waiting, &source.batches.waiting),
            (&mut self.batches.starts, &source.batches.starts),
            (&mut self.joint, &source.joint),
            (&mut self.idle_work, &source.idle_work),
            (&mut self.idle_work_scale, &source.idle_work_scale),
        ] {
            values.iter_mut().zip(sources).for_each(|(value, source)| *value = convert(source));
        }
        (self.error, self.route) = (convert(&source.error), source.route);
    }
}
