//! A model as the flat array of numbers that the engine reads.

use std::sync::Arc;

use gluepoll_codegen::layout::{retrial, retrial_len};

use crate::arithmetic::{Field, Scalar};
use crate::distribution::{Roundings, Shape};
use crate::model::{Model, Rates};

const SLACK: usize = 0;
const CYCLE: usize = 1;
const UNIT: usize = 2;
const CLOSED_FORM_ERROR: usize = 3;
const LAP_ERROR: usize = 4;
const LAP_ERROR_PER_DEGREE: usize = 5;
const MOMENT_ERROR: usize = 6;
const HEADER: usize = 7;

/// One flat array, so that several models interleave into lanes by a plain copy. Times are in
/// multiples of [`Inputs::unit`].
#[derive(Clone, Debug)]
pub(crate) struct Inputs<V> {
    degree: usize,
    pub values: Vec<V>,
}

pub(crate) struct StationInputs<'a, V> {
    /// λ.
    pub arrival_rate: &'a V,
    /// 1/ν.
    pub retrial_time: &'a V,
    /// λE[Bⁿ] / n! for n ≥ 1, after a 0.
    pub service: &'a [V],
    /// E[Sⁿ] / n!.
    pub switchover: &'a [V],
    /// g(a, m, n), at `layout::retrial`.
    pub retrials: &'a [V],
}

impl<'a, V> StationInputs<'a, V> {
    #[inline(always)]
    pub fn load(&self) -> &'a V {
        &self.service[1]
    }

    /// E[Gⁿ] / n!.
    #[inline(always)]
    pub fn glue_moment(&self, n: usize) -> &'a V {
        &self.retrials[retrial(0, 0, n)]
    }

    /// The chance that an orbiting customer misses a glue period.
    #[inline(always)]
    pub fn stays(&self) -> &'a V {
        &self.retrials[retrial(1, 0, 0)]
    }

    /// The chance that an orbiting customer sticks.
    #[inline(always)]
    pub fn sticks(&self) -> &'a V {
        &self.retrials[retrial(0, 1, 0)]
    }
}

const fn stride(degree: usize) -> usize {
    2 + 2 * (degree + 1) + retrial_len(degree + 1)
}

impl<V: Clone> Inputs<V> {
    pub fn new(stations: usize, degree: usize, zero: V) -> Self {
        Self { degree, values: vec![zero; HEADER + stations * stride(degree)] }
    }

    #[inline(always)]
    pub fn station(&self, index: usize) -> StationInputs<'_, V> {
        let values: &[V] = &self.values[HEADER + index * stride(self.degree)..][..stride(self.degree)];
        let (service, rest) = values[2..].split_at(self.degree + 1);
        let (switchover, retrials) = rest.split_at(self.degree + 1);
        StationInputs { arrival_rate: &values[0], retrial_time: &values[1], service, switchover, retrials }
    }

    #[inline(always)]
    pub fn stations(&self) -> impl DoubleEndedIterator<Item = StationInputs<'_, V>> + ExactSizeIterator {
        (0..(self.values.len() - HEADER) / stride(self.degree)).map(|index| self.station(index))
    }

    /// 1 − ρ.
    pub fn slack(&self) -> &V {
        &self.values[SLACK]
    }

    /// E[C].
    pub fn cycle(&self) -> &V {
        &self.values[CYCLE]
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

    /// (E[C] − E[G]) for each station in turn, as a sum of everything else in a cycle.
    #[inline(always)]
    pub fn time_outside_glue<A: Field<Value = V>>(&self, ar: &A, out: &mut [V]) {
        let mut before: V = ar.zero();
        for (station, time) in self.stations().zip(&mut *out) {
            *time = before.clone();
            before = ar.add(&before, station.glue_moment(1));
        }
        let mut after: V = ar.zero();
        for station in self.stations() {
            after = ar.add(&after, &ar.mul_add(station.load(), self.cycle(), &station.switchover[1]));
        }
        for (station, time) in self.stations().zip(out).rev() {
            *time = ar.add(time, &after);
            after = ar.add(&after, station.glue_moment(1));
        }
    }
}

/// The glue weights of one shape and retrial rate, for a glue of mean 1.
struct Memo<V> {
    key: Option<(Arc<Shape>, Option<V>)>,
    rate_roundings: f64,
    retrials: Vec<V>,
    roundings: Roundings,
}

/// Turns models into [`Inputs`]. It remembers each station's glue weights, which are the costly
/// part, and which neighbouring stations and successive models often share.
pub(crate) struct Setup<A: Scalar> {
    ar: A,
    memos: Vec<Memo<A::Value>>,
    /// The memo used last.
    latest: usize,
    scratch: Vec<A::Value>,
}

impl<A: Scalar<Value: PartialEq>> Setup<A> {
    pub fn new(ar: A, stations: usize, degree: usize) -> Self {
        let memo = |_| Memo {
            key: None,
            rate_roundings: 0.0,
            retrials: vec![ar.zero(); retrial_len(degree + 1)],
            roundings: Roundings::default(),
        };
        Self { memos: (0..stations).map(memo).collect(), latest: 0, scratch: Vec::new(), ar }
    }

    /// The inputs of `model`, or `None` if this arithmetic cannot hold them.
    pub fn inputs_of(ar: &A, model: &Model, degree: usize) -> Option<Inputs<A::Value>> {
        let mut inputs = Inputs::new(model.station_count(), degree, ar.zero());
        Self::new(ar.clone(), model.station_count(), degree).fill(
            model,
            &model.rates_in(ar).ok()?,
            2.0,
            &mut inputs,
        )?;
        Some(inputs)
    }

    /// Writes the inputs for the shapes of `model` with `rates`, each of which has at most
    /// `rate_roundings`. Gives `None` if the load does not come out below 1, or a value is irrational
    /// in an exact arithmetic.
    pub fn fill(
        &mut self,
        model: &Model,
        rates: &[Rates<A::Value>],
        rate_roundings: f64,
        inputs: &mut Inputs<A::Value>,
    ) -> Option<()> {
        let ar: A = self.ar.clone();
        let (degree, count): (usize, f64) = (inputs.degree, rates.len() as f64);
        let load: A::Value =
            rates.iter().fold(ar.zero(), |sum, rates| ar.mul_add(&rates.arrival_rate, &rates.mean_service, &sum));
        let idle: A::Value =
            rates.iter().fold(ar.zero(), |sum, rates| ar.add(&sum, &ar.add(&rates.mean_glue, &rates.mean_switchover)));
        let slack: A::Value = ar.sub(&ar.one(), &load);
        if !ar.exceeds(&slack, &ar.zero()) || !ar.exceeds(&idle, &ar.zero()) {
            return None;
        }
        let cycle: A::Value = ar.div(&idle, &slack);
        let unit: A::Value = ar.unit_near(&cycle);
        let per_unit: A::Value = ar.div(&ar.one(), &unit);

        let (mut lap, mut moments): (Roundings, f64) = (Roundings::default(), 0.0);
        let (header, all) = inputs.values.split_at_mut(HEADER);
        for (index, values) in all.chunks_exact_mut(stride(degree)).enumerate() {
            let (station, rates) = (&model.stations[index], &rates[index]);
            let (scalars, rest) = values.split_at_mut(2);
            let (service, rest) = rest.split_at_mut(degree + 1);
            let (switchover, retrials) = rest.split_at_mut(degree + 1);
            scalars[0] = ar.mul(&rates.arrival_rate, &unit);
            scalars[1] = rates.retrial_rate.as_ref().map_or(ar.zero(), |rate| ar.div(&per_unit, rate));
            for (series, time, mean, factor) in [
                (&mut *service, &station.service, &rates.mean_service, scalars[0].clone()),
                (switchover, &station.switchover, &rates.mean_switchover, ar.one()),
            ] {
                moments = moments.max(time.shape.moment_series(&ar, series, &mut self.scratch).ok()?);
                let (mean, mut power): (A::Value, A::Value) = (ar.mul(mean, &per_unit), factor);
                for term in &mut series[1..] {
                    power = ar.mul(&power, &mean);
                    *term = ar.mul(term, &power);
                }
            }
            service[0] = ar.zero();

            let glue: Roundings = match &station.glue {
                Some(glue) => {
                    let rate: Option<A::Value> = rates.retrial_rate.as_ref().map(|rate| ar.mul(rate, &rates.mean_glue));
                    let memo: &Memo<A::Value> =
                        self.recall(index, &glue.length.shape, rate, 2.0 * rate_roundings + 1.0, degree)?;
                    stretch(&ar, &memo.retrials, &ar.mul(&rates.mean_glue, &per_unit), degree, retrials);
                    memo.roundings
                }
                None => {
                    retrials.fill(ar.zero());
                    (0..=degree).for_each(|stick| retrials[retrial(0, stick, 0)] = ar.one());
                    Roundings::default()
                }
            };
            // Per degree a term of T takes a factor ρ, a binomial, a level of Horner's rule in Λ and one in R.
            let horner_in_others: f64 = (count - 1.0).min(degree as f64) + 1.0;
            lap.per_degree += glue.per_degree + 2.0 * rate_roundings + 5.0 + horner_in_others;
            lap.fixed += glue.fixed + 4.0;
            moments = moments.max(glue.per_degree + glue.fixed);
        }
        let moments: f64 = moments + 2.0 * rate_roundings + 3.0;
        let slack_error: A::Value = ar.div(&ar.roundings(count + 2.0 * rate_roundings + 1.0), &slack);
        header[CLOSED_FORM_ERROR] =
            ar.mul_add(&ar.count(2), &slack_error, &ar.roundings(8.0 * count + 4.0 * moments + 20.0));
        header[LAP_ERROR] = ar.roundings(lap.fixed);
        header[LAP_ERROR_PER_DEGREE] = ar.roundings(lap.per_degree);
        header[MOMENT_ERROR] = ar.roundings(moments);
        header[CYCLE] = ar.mul(&cycle, &per_unit);
        header[SLACK] = slack;
        header[UNIT] = unit;
        Some(())
    }

    fn recall(
        &mut self,
        index: usize,
        shape: &Arc<Shape>,
        rate: Option<A::Value>,
        rate_roundings: f64,
        degree: usize,
    ) -> Option<&Memo<A::Value>> {
        let holds = |memo: &Memo<A::Value>| {
            memo.rate_roundings == rate_roundings
                && memo.key.as_ref().is_some_and(|key| Arc::ptr_eq(&key.0, shape) && key.1 == rate)
        };
        if let Some(source) = [self.latest, index].into_iter().find(|&source| holds(&self.memos[source])) {
            self.latest = source;
            return Some(&self.memos[source]);
        }
        let memo: &mut Memo<A::Value> = &mut self.memos[index];
        let previous: Option<(Arc<Shape>, Option<A::Value>)> = memo.key.take();
        memo.roundings = shape
            .retrials(&self.ar, rate.as_ref(), rate_roundings, degree, &mut memo.retrials, &mut self.scratch)
            .ok()?;
        // Keeping the handle spares a reference count that all threads share.
        let shape: Arc<Shape> =
            previous.map(|key| key.0).filter(|held| Arc::ptr_eq(held, shape)).unwrap_or_else(|| shape.clone());
        (memo.key, memo.rate_roundings, self.latest) = (Some((shape, rate)), rate_roundings, index);
        Some(memo)
    }
}

/// The weights of a glue of mean 1, stretched to `mean`: g(a, m, n) gains `mean`ⁿ.
fn stretch<A: Field>(ar: &A, unit_weights: &[A::Value], mean: &A::Value, degree: usize, out: &mut [A::Value]) {
    let mut power: A::Value = ar.one();
    for n in 0..=degree {
        for stick in 0..=degree - n {
            for stay in 0..=degree - n - stick {
                out[retrial(stay, stick, n)] = ar.mul(&unit_weights[retrial(stay, stick, n)], &power);
            }
        }
        power = ar.mul(&power, mean);
    }
}
