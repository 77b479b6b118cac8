//! From a model's rates and shapes to the engine's inputs, with a count of their roundings.

use std::sync::Arc;

use gluepoll_codegen::layout::{retrial, retrial_len, sticking, sticking_len};

use super::inputs::{Header, Inputs};
use crate::arithmetic::{Field, Scalar};
use crate::model::times::{Roundings, Shape, triples};
use crate::model::{Model, Rates};

/// The glue weights of one shape and retrial rate, for a glue of mean 1.
struct Memo<V> {
    key: Option<(Arc<Shape>, Option<V>)>,
    rate_roundings: f64,
    retrials: Vec<V>,
    roundings: Roundings,
    /// Empty without waiting times.
    sticking: Vec<V>,
    sticking_roundings: f64,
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
            sticking: Vec::new(),
            sticking_roundings: 0.0,
        };
        Self { memos: (0..stations).map(memo).collect(), latest: 0, scratch: Vec::new(), ar }
    }

    /// The inputs of `model`, or `None` if this arithmetic cannot hold them.
    pub fn inputs_of(ar: &A, model: &Model, degree: usize) -> Option<Inputs<A::Value>> {
        Self::inputs_with(ar, model, &model.rates_in(ar).ok()?, [degree, 0])
    }

    /// The same, for a caller that has [`Model::rates_in`] this arithmetic already, and with waiting times.
    pub fn inputs_with(
        ar: &A,
        model: &Model,
        rates: &[Rates<A::Value>],
        [degree, wait_order]: [usize; 2],
    ) -> Option<Inputs<A::Value>> {
        let mut inputs = Inputs::new(model.station_count(), degree, wait_order, ar.zero());
        // An irrational mean is rounded twice: when it is evaluated, and into this arithmetic.
        Self::new(ar.clone(), model.station_count(), degree).fill(model, rates, 2.0, &mut inputs)?;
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
        if !ar.above(&slack, &ar.zero()) || !ar.above(&idle, &ar.zero()) {
            return None;
        }
        let cycle: A::Value = ar.div(&idle, &slack);
        let unit: A::Value = ar.unit_near(&cycle);
        let per_unit: A::Value = ar.div(&ar.one(), &unit);

        let (mut lap, mut moments): (Roundings, f64) = (Roundings::default(), 0.0);
        let (wait_order, mut sticking_roundings, mut busy_roundings): (usize, f64, f64) = (inputs.wait_order, 0.0, 0.0);
        for (index, [scalars, service, switchover, retrials, own_service, sticking]) in
            inputs.stations_mut().enumerate()
        {
            let (station, rates) = (&model.stations[index], &rates[index]);
            scalars[0] = ar.mul(&rates.arrival_rate, &unit);
            scalars[1] = rates.retrial_rate.as_ref().map_or(ar.zero(), |rate| ar.div(&per_unit, rate));
            scalars[2] = ar.count(usize::from(station.is_exhaustive()));
            scalars[3] = ar.count(usize::from(station.has_random_glue()));
            scalars[4] = ar.count(usize::from(station.switchover.is_random()));
            for (series, time, mean, factor) in [
                (&mut *service, &station.service, &rates.mean_service, scalars[0].clone()),
                (switchover, &station.switchover, &rates.mean_switchover, ar.one()),
                (own_service, &station.service, &rates.mean_service, ar.one()),
            ]
            .into_iter()
            .filter(|entry| !entry.0.is_empty())
            {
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
                    // νE[G] has the roundings of two rates and of their product.
                    let rate: Option<A::Value> = rates.retrial_rate.as_ref().map(|rate| ar.mul(rate, &rates.mean_glue));
                    let memo: &Memo<A::Value> =
                        self.recall(index, &glue.length.shape, rate, 2.0 * rate_roundings + 1.0, [degree, wait_order])?;
                    let mean: A::Value = ar.mul(&rates.mean_glue, &per_unit);
                    stretch(&ar, &memo.retrials, &mean, degree, retrials);
                    if wait_order > 0 {
                        stretch_integrals(&ar, &memo.sticking, &mean, wait_order, sticking);
                        sticking_roundings = sticking_roundings.max(memo.sticking_roundings);
                    }
                    memo.roundings
                }
                None => {
                    retrials.fill(ar.zero());
                    sticking.fill(ar.zero());
                    (0..=degree).for_each(|stick| retrials[retrial(0, stick, 0)] = ar.one());
                    Roundings::default()
                }
            };
            // Per degree a term of T takes a factor ρ (two rates and two products), a product in Γ, a binomial,
            // and a level of Horner's rule in Λ. A level in R adds one term for each distinct variable.
            let horner_in_others: f64 = (count - 1.0).min(degree as f64) + 1.0;
            lap.per_degree += glue.per_degree + 2.0 * rate_roundings + 5.0 + horner_in_others;
            // Once each: the binomial times g, that times Γ, the weight times x, and the sum with r.
            lap.fixed += glue.fixed + 4.0;
            if station.is_exhaustive() {
                // Dividing by 1 − ρᵢ magnifies the roundings of ρᵢ, and adds two.
                let magnified: A::Value = ar.div(&service[1], &ar.sub(&ar.one(), &service[1]));
                let division: f64 = 2.0 + (2.0 * rate_roundings + 2.0) * ar.approximate(&magnified);
                lap.per_degree += division;
                busy_roundings = busy_roundings.max(division);
            }
            moments = moments.max(glue.per_degree + glue.fixed);
        }
        // Per degree, a moment is its shape's times a mean and perhaps λ, each scaled and multiplied in.
        // A busy period's term of degree n has up to 2n − 1 such divisions, and as many moments of degree.
        let moments: f64 = moments + 2.0 * rate_roundings + 3.0;
        let moments: f64 =
            if busy_roundings > 0.0 { 2.0 * (moments + busy_roundings + degree as f64) } else { moments };
        // ρ is a sum of N products of two rates, and 1 − ρ magnifies its error by ρ / (1 − ρ).
        let slack_error: A::Value = ar.div(&ar.roundings(count + 2.0 * rate_roundings + 1.0), &slack);
        inputs.set_header(Header {
            // The longest closed form is the approximate wait. It divides by 1 − ρ twice, chains sums
            // over 2N times and N loads to 8N additions, multiplies moments of degree 4 in all, and takes
            // under 20 other operations.
            closed_form_error: ar.mul_add(
                &ar.count(2),
                &slack_error,
                &ar.roundings(8.0 * count + 4.0 * moments + 20.0),
            ),
            lap_error: ar.roundings(lap.fixed),
            lap_error_per_degree: ar.roundings(lap.per_degree),
            moment_error: ar.roundings(moments),
            sticking_error: ar.roundings(sticking_roundings),
            cycle: ar.mul(&cycle, &per_unit),
            slack,
            unit,
        });
        Some(())
    }

    fn recall(
        &mut self,
        index: usize,
        shape: &Arc<Shape>,
        rate: Option<A::Value>,
        rate_roundings: f64,
        [degree, wait_order]: [usize; 2],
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
        if wait_order > 0 {
            memo.sticking.clear();
            memo.sticking.resize(sticking_len(wait_order + 1), self.ar.zero());
            let integrate = |rate: &A::Value| {
                shape.sticking(&self.ar, rate, wait_order, &memo.retrials, &mut memo.sticking, &mut self.scratch)
            };
            memo.sticking_roundings = rate.as_ref().map_or(Ok(0.0), integrate).ok()?;
        }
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

/// Likewise each factor t or G − t of an integral gains `mean`, and so does dt where there is no ν beside it.
fn stretch_integrals<A: Field>(
    ar: &A,
    unit_integrals: &[A::Value],
    mean: &A::Value,
    order: usize,
    out: &mut [A::Value],
) {
    for [m, a, c] in triples(order) {
        let (power, [arrived, retried]) =
            (ar.power(mean, a + c), [false, true].map(|retries| sticking(retries, m, a, c)));
        out[retried] = ar.mul(&unit_integrals[retried], &power);
        out[arrived] = ar.mul(&ar.mul(&unit_integrals[arrived], &power), mean);
    }
}
