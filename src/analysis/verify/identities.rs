//! Identities that a solved model must satisfy.

use gluepoll_codegen::layout;
use num_rational::BigRational;
use num_traits::One;

use super::definition;
use crate::engine::{Lap, Observed, Observer, Runner};
use crate::error::{Error, Result};
use crate::model::times::triples;
use crate::paper::{Equations, ScaledMoments};
use crate::request::{Task, Wanted};
use crate::solve::PreciseState;
use crate::solve::figures::{Publish, approximate_waits};
use crate::{Epoch, Model};

/// How many equalities were tried, and the largest relative gap among them.
pub(super) struct Gaps<A: Publish> {
    ar: A,
    pub count: usize,
    pub worst: A::Value,
}

impl<A: Publish> Gaps<A> {
    pub fn new(ar: &A) -> Self {
        Self { ar: ar.clone(), count: 0, worst: ar.zero() }
    }

    pub fn compare(&mut self, left: &A::Value, right: &A::Value) {
        let ar: &A = &self.ar;
        let gap: A::Value = ar.abs(&ar.sub(left, right));
        if !ar.is_zero(&gap) {
            self.worst = ar.larger(self.worst.clone(), ar.div(&gap, &ar.larger(ar.abs(left), ar.abs(right))));
        }
        self.count += 1;
    }
}

/// Each visit's step, from index tables, must turn its series into that of the next.
pub(super) fn fixed_point<A: Publish>(solved: &PreciseState<A>) -> Gaps<A> {
    let PreciseState { runner, state, inputs, .. } = solved;
    let ar: &A = &runner.ar;
    let mut gaps = Gaps::new(ar);
    let mut tables = runner.by_tables();
    let mut lap = Lap::new(&tables);
    for (visit, (series, step)) in state.series.iter().zip(&state.weights.steps).enumerate() {
        let next: &[A::Value] = &state.series[(visit + 1) % state.series.len()];
        for degree in 0..=runner.degree {
            // A vanishing switchover adds εΛ, and the constant term stands for ε.
            let source: A::Value =
                if degree == 1 && inputs.itinerary.has_no_idle_time() { series[0].clone() } else { ar.zero() };
            for (stepped, next) in
                lap.advance(&mut tables, step, degree, series).iter().zip(&next[runner.monomials.block(degree)])
            {
                gaps.compare(&ar.add(stepped, &source), next);
            }
        }
    }
    gaps
}

pub(super) fn same_series<A: Publish>(solved: &PreciseState<A>, twin: &PreciseState<A>) -> Gaps<A> {
    let mut gaps = Gaps::new(&solved.runner.ar);
    for (term, twin_term) in solved.state.series.iter().flatten().zip(twin.state.series.iter().flatten()) {
        gaps.compare(term, twin_term);
    }
    gaps
}

/// The counts by level crossings must be those by the integrals over each phase.
pub(super) fn marginals<A: Publish>(solved: &mut PreciseState<A>, task: &Task) -> Gaps<A> {
    let mut task = Task { targets: Vec::new(), wanted: Wanted::default(), ..task.clone() };
    task.options.epoch = Epoch::Any;
    let [crossed, integrated] = [false, true]
        .map(|integrates| solved.observe_by(Observer::by_method(&solved.runner, &task, integrates), &task));
    let mut gaps = Gaps::new(&solved.runner.ar);
    let counts = |observed: &Observed<A::Value>| [&observed.orbit[..], &observed.waiting, &observed.total].concat();
    counts(&crossed)
        .iter()
        .zip(&counts(&integrated))
        .for_each(|(crossed, integrated)| gaps.compare(crossed, integrated));
    gaps
}

/// Each wait's series must start with 1, and with the mean that Little's law gives.
pub(super) fn waits<A: Publish>(ar: &A, model: &Model, observed: &Observed<A::Value>) -> Gaps<A> {
    let (mut gaps, terms) = (Gaps::new(ar), observed.wait.len() / model.station_count());
    for (index, series) in
        observed.wait.chunks(terms).enumerate().filter(|entry| model.stations[entry.0].retrial_rate().is_some())
    {
        gaps.compare(&series[0], &ar.one());
        gaps.compare(&series[1], &observed.mean_wait[index]);
    }
    gaps
}

/// Every table of a glue with retrials against g from its definition, where that has a closed form.
pub(super) fn glue_weights<A: Publish>(model: &Model, solved: &PreciseState<A>, wait_order: usize) -> Result<Gaps<A>> {
    let (Runner { ar, steps, degree, lone, .. }, mut gaps) = (&solved.runner, Gaps::new(&solved.runner.ar));
    for (index, (view, inputs)) in model.stations().zip(solved.inputs.stations()).enumerate() {
        let tables = &solved.state.weights.phases[model.itinerary.first_visit(index)];
        let Some((glue, rate)) = view.glue().filter(|glue| !glue.shape.is_integrated()).zip(view.retrial_rate()) else {
            continue;
        };
        let defined: Vec<A::Value> = definition::glue_weights(ar, glue, rate, *degree)
            .map_err(|_| Error::Computation("a glue's definition could not be evaluated".to_owned()))?;
        let g = |a: usize, m: usize, n: usize| {
            ar.div(&defined[layout::retrial(a, m, n)], &ar.power(solved.inputs.unit(), n))
        };
        let keeps: A::Value =
            view.drop_probability().map_or(ar.one(), |drop| ar.rational(&(BigRational::one() - drop)));
        for [a, m, n] in triples(*degree) {
            gaps.compare(&inputs.before_drop()[layout::retrial(a, m, n)], &g(a, m, n));
            for others in 0..=if *lone { 0 } else { n } {
                let ways: A::Value = ar.mul(steps.binomial(a + m, m), steps.binomial(n, others));
                gaps.compare(
                    &steps.glue_table(&tables.glue, *lone).weight(ar, [a, m, n - others], others),
                    &ar.mul(&ar.mul(&ways, &ar.power(&keeps, a)), &g(a, m, n)),
                );
            }
        }
        // Integration by parts ties the sticking integrals to g, and determines them.
        let integral =
            |retries: bool, m: usize, a: usize, c: usize| &inputs.sticking[layout::sticking(retries, m, a, c)];
        for [m, a, c] in triples(wait_order) {
            let start: A::Value = match (m, a) {
                (0, 0) => g(0, 0, c),
                (0, _) => ar.zero(),
                _ => ar.mul(&ar.count(m), integral(true, m - 1, a, c)),
            };
            let earlier = |retries: bool| if a > 0 { integral(retries, m, a - 1, c).clone() } else { ar.zero() };
            let end: A::Value =
                if c > 0 { ar.mul(integral(true, m, a, c - 1), inputs.retrial_time) } else { g(1, m, a) };
            gaps.compare(
                &ar.mul_add(&ar.count(m + 1), integral(true, m, a, c), &end),
                &ar.mul_add(&earlier(true), inputs.retrial_time, &start),
            );
            gaps.compare(
                &if c > 0 { integral(false, m, a, c - 1).clone() } else { g(0, m, a) },
                &ar.add(&earlier(false), &start),
            );
        }
    }
    Ok(gaps)
}

/// Σ ρᵢE[Wᵢ].
fn load_weighted_wait<A: Publish>(solved: &PreciseState<A>, observed: &Observed<A::Value>) -> A::Value {
    let ar: &A = &solved.runner.ar;
    let waits = solved.inputs.stations().zip(&observed.mean_wait);
    waits.fold(ar.zero(), |sum, (station, wait)| ar.mul_add(station.load(), wait, &sum))
}

pub(super) fn conservation_law<A: Publish>(solved: &PreciseState<A>, observed: &Observed<A::Value>) -> Gaps<A> {
    let mut waits: Vec<A::Value> = observed.mean_wait.clone();
    let (ar, mut gaps) = (&solved.runner.ar, Gaps::new(&solved.runner.ar));
    let weighted: A::Value = load_weighted_wait(solved, observed);
    gaps.compare(&weighted, &approximate_waits(ar, &solved.inputs, &mut waits));
    gaps
}

/// For any table of visits, and with a batch as one customer, Σ ρᵢE[Wᵢ] = ρ Σ λᵢE[Bᵢ²] / 2(1 − ρ) + E[Y], where Y is the work at an arbitrary idle time
/// (Boxma and Groenendijk, 1987). The waits come from the terms of degree 2, and Y from those of degree 1.
pub(super) fn work_decomposition<A: Publish>(solved: &mut PreciseState<A>, task: &Task) -> Gaps<A> {
    let mut task = Task { targets: Vec::new(), wanted: Wanted { workload: true, ..Wanted::default() }, ..task.clone() };
    task.options.epoch = Epoch::Any;
    let observed: Observed<A::Value> = solved.observe(&task);
    let PreciseState { runner: Runner { ar, .. }, inputs, .. } = &*solved;
    let weighted: A::Value = load_weighted_wait(solved, &observed);
    let load: A::Value = ar.sum(inputs.stations().map(|station| station.load()));
    let residual_work: A::Value = ar.sum(inputs.stations().map(|station| &station.service[2]));
    let mut gaps = Gaps::new(ar);
    gaps.compare(&weighted, &ar.mul_add(&load, &ar.div(&residual_work, inputs.slack()), &observed.idle_work[1]));
    gaps
}

/// The gaps in the paper's recurrence, and in its closed forms for degrees 0 and 1.
pub(super) fn paper_equations<A: Publish>(model: &Model, solved: &PreciseState<A>) -> Result<[Gaps<A>; 2]> {
    let (ar, top) = (&solved.runner.ar, solved.runner.degree);
    let equations = Equations::new(ar.clone(), model, &solved.rates, solved.inputs.unit(), top)?;
    let phi: ScaledMoments<A::Value> = scaled_moments(&equations, solved);
    let (mut recurrence, mut closed_forms) = (Gaps::new(ar), Gaps::new(ar));
    for degree in 2..=top {
        for i in 0..model.station_count() {
            for l in 0..equations.tuples.counts[degree] {
                let mut sum: A::Value = ar.zero();
                equations.recurrence(i, l, degree, |degree, position, weight| {
                    sum = ar.mul_add(&weight, &phi[degree][position], &sum)
                });
                recurrence.compare(&sum, &phi[degree][equations.position(i, l, degree)]);
            }
        }
    }
    let formulas = equations.zeroth_moments().into_iter().chain(equations.first_moments().0);
    for (formula, moment) in formulas.zip(phi.iter().flatten()) {
        closed_forms.compare(&ar.mul(&formula, &solved.state.series[0][0]), moment);
    }
    Ok([recurrence, closed_forms])
}

/// The paper's Φ, times the constant of the series: γΦ is the series at the end of the glue period.
fn scaled_moments<A: Publish>(equations: &Equations<A>, solved: &PreciseState<A>) -> ScaledMoments<A::Value> {
    let Equations { ar, tuples, stations, multinomials, .. } = equations;
    let (monomials, count) = (&solved.runner.monomials, stations.len());
    let mut phi: ScaledMoments<A::Value> = vec![Vec::new(); solved.runner.degree + 1];
    for (i, station) in stations.iter().enumerate() {
        let at_glue_start = tuples.all.iter().zip(&tuples.sizes).map(|(l, &size)| {
            let others: Vec<(usize, usize)> =
                (1..count).map(|ahead| (ahead - 1, l[(i + ahead) % count])).filter(|factor| factor.1 > 0).collect();
            let term: &A::Value = &solved.state.series[i][monomials.block(size).start + monomials.index(&others)];
            stations
                .iter()
                .zip(l)
                .fold(term.clone(), |term, (station, &power)| ar.mul(&term, &ar.power(&station.lambda, power)))
        });
        let at_glue_start: Vec<A::Value> = at_glue_start.collect();
        for (degree, moments) in phi.iter_mut().enumerate() {
            for l in 0..tuples.counts[degree] {
                let (glued, mut sum): (usize, A::Value) = (degree - tuples.sizes[l], ar.zero());
                tuples.for_each_split(l, &mut |mut before, arrivals| {
                    for stick in (0..=glued).filter(|_| tuples.all[arrivals][i] == 0) {
                        before = if stick > 0 { tuples.plus[before][i] } else { before };
                        let powers: [usize; 3] = [tuples.all[l][i], stick, glued - stick];
                        let table =
                            solved.runner.steps.glue_table(&solved.state.weights.phases[i].glue, solved.runner.lone);
                        let weight: A::Value = table.weight(ar, powers, tuples.sizes[arrivals]);
                        let rates: A::Value =
                            ar.mul(&multinomials[arrivals], &ar.power(&station.lambda, glued - stick));
                        sum = ar.mul_add(&ar.mul(&weight, &rates), &at_glue_start[before], &sum);
                    }
                });
                moments.push(ar.div(&sum, &station.gamma));
            }
        }
    }
    phi
}
