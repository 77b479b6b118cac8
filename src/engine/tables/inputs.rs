//! A model as the flat array of numbers that the engine reads.

use std::sync::Arc;

use gluepoll_codegen::layout::{Sizes, retrial, retrial_len, sticking_len};

use crate::arithmetic::{Field, Masks, Real};
use crate::model::Itinerary;
use crate::request::Task;

const SLACK: usize = 0;
const CYCLE: usize = 1;
const UNIT: usize = 2;
const CLOSED_FORM_ERROR: usize = 3;
const LAP_ERROR: usize = 4;
const LAP_ERROR_PER_DEGREE: usize = 5;
const MOMENT_ERROR: usize = 6;
const STICKING_ERROR: usize = 7;
const WORK_SCALE: usize = 8;
const HEADER: usize = 9;
/// The single numbers of a visit, before its series.
const SCALARS: usize = 6;

/// How far the series go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orders {
    /// The top degree at the glue starts.
    pub degree: usize,
    /// The order of the waiting times; 0 without them.
    pub wait: usize,
}

impl Orders {
    pub fn of(task: &Task) -> Self {
        Self { degree: task.degree, wait: task.wait_order }
    }
}

/// One flat array, so that several models interleave into lanes by a plain copy. Times are in
/// multiples of [`Inputs::unit`].
#[derive(Clone, Debug)]
pub(crate) struct Inputs<V> {
    pub itinerary: Arc<Itinerary>,
    pub(super) orders: Orders,
    parts: Parts,
    stride: usize,
    pub values: Vec<V>,
}

/// The lengths of the arrays that follow a visit's single numbers. Those that a model or a task has no use for are 0.
#[derive(Clone, Copy, Debug)]
struct Parts {
    /// Of the service's series, and of the switchover's.
    series: usize,
    retrials: usize,
    own_service: usize,
    sticking: usize,
    drops: usize,
    batches: usize,
}

impl Parts {
    fn new(itinerary: &Itinerary, Orders { degree, wait }: Orders) -> Self {
        let retrials: usize = retrial_len(degree + 1);
        Self {
            series: degree + 1,
            retrials,
            own_service: if wait > 0 { wait + 1 } else { 0 },
            sticking: if wait > 0 { sticking_len(wait + 1) } else { 0 },
            drops: if itinerary.has_drops() { 1 + 2 * retrials } else { 0 },
            batches: if itinerary.has_batches() { degree + Sizes::len(degree) } else { 0 },
        }
    }

    fn stride(self) -> usize {
        SCALARS + 2 * self.series + self.retrials + self.own_service + self.sticking + self.drops + self.batches
    }
}

/// The figures of the whole system; the methods of [`Inputs`] say what each is.
pub(super) struct Header<V> {
    pub slack: V,
    pub cycle: V,
    pub unit: V,
    pub errors: Errors<V>,
}

pub(super) struct Errors<V> {
    pub closed_form: V,
    pub lap: V,
    pub lap_per_degree: V,
    pub moment: V,
    pub sticking: V,
}

/// A station, with the switchover of one of its visits. `One` refers to a number, and `Many` to a series.
pub(crate) struct Places<One, Many> {
    /// λ.
    pub arrival_rate: One,
    /// 1/ν.
    pub retrial_time: One,
    /// 1 where customers retry, and else 0.
    pub(super) retries: One,
    /// Only `service.rs` knows which number stands for which.
    pub(super) discipline: One,
    /// 1 where that time is random, and else 0.
    pub random_glue: One,
    pub random_switchover: One,
    /// λE[Bⁿ] / n! for n ≥ 1, after a 0. With batches B is the service of a whole one.
    pub service: Many,
    /// E[Sⁿ] / n!.
    pub switchover: Many,
    /// κᵃ g(a, m, n), at `layout::retrial`. Without drops κ is 1.
    pub retrials: Many,
    /// For waiting times only: one customer's E[Bⁿ] / n!, and the integrals at `layout::sticking`.
    pub own_service: Many,
    pub sticking: Many,
    /// If any station drops: κ, then g itself, and then (1 − κᵃ) g.
    pub(super) drops: Many,
    /// If any station has batches: the tables `ahead` and `sizes` of `steps::batches`.
    pub(super) batches: Many,
}

pub(crate) type StationInputs<'a, V> = Places<&'a V, &'a [V]>;
/// The same places, to be written.
pub(super) type StationSlots<'a, V> = Places<&'a mut V, &'a mut [V]>;

impl<One, Many> Places<One, Many> {
    /// From a visit's single numbers, and the `rest` of its values, which `split` cuts in two.
    #[inline(always)]
    fn new(scalars: [One; SCALARS], rest: Many, parts: &Parts, split: impl Fn(Many, usize) -> (Many, Many)) -> Self {
        let [arrival_rate, retrial_time, retries, discipline, random_glue, random_switchover] = scalars;
        let (service, rest) = split(rest, parts.series);
        let (switchover, rest) = split(rest, parts.series);
        let (retrials, rest) = split(rest, parts.retrials);
        let (own_service, rest) = split(rest, parts.own_service);
        let (sticking, rest) = split(rest, parts.sticking);
        let (drops, batches) = split(rest, parts.drops);
        Self {
            arrival_rate,
            retrial_time,
            retries,
            discipline,
            random_glue,
            random_switchover,
            service,
            switchover,
            retrials,
            own_service,
            sticking,
            drops,
            batches,
        }
    }
}

impl<'a, V> StationInputs<'a, V> {
    #[inline(always)]
    pub fn load(&self) -> &'a V {
        &self.service[1]
    }

    #[inline(always)]
    pub fn has_retrials<A: Masks<Value = V>>(&self, ar: &A) -> A::Mask {
        ar.is_positive(self.retries)
    }

    /// E[Gⁿ] / n!.
    #[inline(always)]
    pub fn glue_moment(&self, n: usize) -> &'a V {
        &self.retrials[retrial(0, 0, n)]
    }

    /// The chance that an orbiting customer misses a glue period, and is not dropped.
    #[inline(always)]
    pub fn stays(&self) -> &'a V {
        &self.retrials[retrial(1, 0, 0)]
    }

    /// The chance that an orbiting customer sticks.
    #[inline(always)]
    pub fn sticks(&self) -> &'a V {
        &self.retrials[retrial(0, 1, 0)]
    }

    /// The chance that an orbiting customer sticks or is dropped.
    #[inline(always)]
    pub fn leaves<A: Field<Value = V>>(&self, ar: &A) -> V
    where
        V: Clone,
    {
        match self.lost() {
            Some(lost) => ar.add(self.sticks(), &lost[retrial(1, 0, 0)]),
            None => self.sticks().clone(),
        }
    }

    /// κ, if any station drops.
    #[inline(always)]
    pub fn keeps(&self) -> Option<&'a V> {
        self.drops.first()
    }

    /// g(a, m, n) itself.
    #[inline(always)]
    pub fn before_drop(&self) -> &'a [V] {
        self.drops.get(1..=self.retrials.len()).unwrap_or(self.retrials)
    }

    /// (1 − κᵃ) g(a, m, n), if any station drops.
    #[inline(always)]
    pub fn lost(&self) -> Option<&'a [V]> {
        self.drops.get(1 + self.retrials.len()..)
    }

    /// If any station has batches: E[X] times the series of the services ahead of a customer in its own batch.
    #[inline(always)]
    pub fn ahead(&self) -> Option<&'a [V]> {
        self.batches.get(..self.service.len() - 1)
    }

    /// Laid out by [`Sizes`]. Only a model with batches has them.
    #[inline(always)]
    pub fn sizes(&self) -> &'a [V] {
        &self.batches[self.service.len() - 1..]
    }
}

impl<V: Clone> Inputs<V> {
    pub fn new(itinerary: &Arc<Itinerary>, orders: Orders, zero: V) -> Self {
        let parts = Parts::new(itinerary, orders);
        let values: Vec<V> = vec![zero; HEADER + itinerary.visits() * parts.stride()];
        Self { itinerary: itinerary.clone(), orders, parts, stride: parts.stride(), values }
    }

    pub fn for_task(task: &Task, zero: V) -> Self {
        Self::new(&task.itinerary, Orders::of(task), zero)
    }

    /// The same numbers in another arithmetic.
    pub fn map<W>(&self, convert: impl Fn(&V) -> W) -> Inputs<W> {
        Inputs {
            itinerary: self.itinerary.clone(),
            orders: self.orders,
            parts: self.parts,
            stride: self.stride,
            values: self.values.iter().map(convert).collect(),
        }
    }

    #[inline(always)]
    pub fn visit(&self, index: usize) -> StationInputs<'_, V> {
        let values: &[V] = &self.values[HEADER + index * self.stride..][..self.stride];
        Places::new(std::array::from_fn(|at| &values[at]), &values[SCALARS..], &self.parts, <[V]>::split_at)
    }

    #[inline(always)]
    pub fn visits(&self) -> impl DoubleEndedIterator<Item = StationInputs<'_, V>> + ExactSizeIterator {
        (0..self.itinerary.visits()).map(|index| self.visit(index))
    }

    /// A station at its first visit.
    #[inline(always)]
    pub fn station(&self, index: usize) -> StationInputs<'_, V> {
        self.visit(self.itinerary.first_visit(index))
    }

    #[inline(always)]
    pub fn stations(&self) -> impl DoubleEndedIterator<Item = StationInputs<'_, V>> + ExactSizeIterator {
        (0..self.itinerary.stations()).map(|index| self.station(index))
    }

    pub(super) fn slots(&mut self, index: usize) -> StationSlots<'_, V> {
        let values: &mut [V] = &mut self.values[HEADER + index * self.stride..][..self.stride];
        let (scalars, rest) = values.split_first_chunk_mut::<SCALARS>().expect("a stride has the scalars");
        Places::new(scalars.each_mut(), rest, &self.parts, <[V]>::split_at_mut)
    }

    pub(super) fn set_header(&mut self, header: Header<V>) {
        self.values[SLACK] = header.slack;
        self.values[CYCLE] = header.cycle;
        self.values[UNIT] = header.unit;
        self.values[CLOSED_FORM_ERROR] = header.errors.closed_form;
        self.values[LAP_ERROR] = header.errors.lap;
        self.values[LAP_ERROR_PER_DEGREE] = header.errors.lap_per_degree;
        self.values[MOMENT_ERROR] = header.errors.moment;
        self.values[STICKING_ERROR] = header.errors.sticking;
    }

    /// Makes the customers a fluid, in which a service or a retrial takes no time, and only its work counts.
    pub(super) fn make_fluid<A: Field<Value = V>>(&mut self, ar: &A) {
        self.values[WORK_SCALE] = ar.sum(self.stations().map(|station| &station.service[2]));
        for visit in 0..self.itinerary.visits() {
            let slots: StationSlots<V> = self.slots(visit);
            let higher = slots.service[2..].iter_mut().chain(slots.own_service.iter_mut().skip(1));
            higher.chain([slots.retrial_time]).for_each(|term| *term = ar.zero());
        }
    }

    /// Of a fluid: Σ λE[B²] / 2, which in heavy traffic is the scale of the work's gamma distribution.
    pub fn work_scale(&self) -> &V {
        &self.values[WORK_SCALE]
    }

    /// The relative error of the sticking integrals, beyond that of the glue's weights.
    pub fn sticking_error(&self) -> &V {
        &self.values[STICKING_ERROR]
    }

    /// 1 − ρ. With drops, each station counts in ρ by the chance that a customer in its orbit sticks in the end. In heavy
    /// traffic it is 1, as all times are multiplied by it.
    pub fn slack(&self) -> &V {
        &self.values[SLACK]
    }

    /// E[C]. Without any switchover it is in multiples of the vanishing one, ε.
    pub fn cycle(&self) -> &V {
        &self.values[CYCLE]
    }

    /// E[C] as a time.
    pub fn mean_cycle<A: Field<Value = V>>(&self, ar: &A) -> V {
        if self.itinerary.has_no_idle_time() { ar.zero() } else { self.cycle().clone() }
    }

    /// The mean switchover after a `visit`, in the unit of [`Inputs::cycle`].
    #[inline(always)]
    pub fn pause<A: Field<Value = V>>(&self, ar: &A, visit: &StationInputs<V>) -> V {
        if self.itinerary.has_no_idle_time() { ar.one() } else { visit.switchover[1].clone() }
    }

    /// The unit of time, in the model's own units.
    pub fn unit(&self) -> &V {
        &self.values[UNIT]
    }

    /// The relative error of a closed form in E[C], 1 − ρ and the inputs up to degree 2.
    pub fn closed_form_error(&self) -> &V {
        &self.values[CLOSED_FORM_ERROR]
    }

    /// The relative error per degree of a product of moments.
    pub fn moment_error(&self) -> &V {
        &self.values[MOMENT_ERROR]
    }

    /// The relative error of each term of Tx at `degree`, from the inputs and from a lap's roundings.
    #[inline(always)]
    pub fn lap_error<A: Field<Value = V>>(&self, ar: &A, degree: usize) -> V {
        ar.mul_add(&ar.count(degree), &self.values[LAP_ERROR_PER_DEGREE], &self.values[LAP_ERROR])
    }

    /// The relative error that gathering r and spreading x add at `degree`. Each takes a lap. A term of r
    /// is also a product of moments of `degree` at most, and has been through Γ: up to `degree`
    /// convolutions of `degree` terms, and four sums of that length in the weights and the step.
    pub fn gathering_error<A: Real<Value = V>>(&self, ar: &A, degree: usize) -> V {
        let sums: V = ar.mul(&ar.count(degree * (degree + 4)), &ar.roundoff());
        let inflow: V = ar.mul_add(&ar.count(degree), self.moment_error(), &sums);
        ar.mul_add(&ar.count(2), &self.lap_error(ar, degree), &inflow)
    }

    /// What the inputs add to the relative error of a binomial moment. Its sum takes moments of the top degree, and as many
    /// factors λ. The mass that normalises it is of degree at most 1, as a ratio of two such products. Batches add two factors of
    /// the top degree, from their sizes and from the batch in service, and drops a few of degree 1.
    #[inline(always)]
    pub fn figure_error<A: Field<Value = V>>(&self, ar: &A) -> V {
        let of_batches: usize = if self.itinerary.has_batches() { 2 * self.orders.degree } else { 0 };
        let of_drops: usize = if self.itinerary.has_drops() { 4 } else { 0 };
        let factors: usize = 2 * self.orders.degree + 4 + of_batches + of_drops;
        ar.mul_add(&ar.count(factors), self.moment_error(), self.closed_form_error())
    }
}
