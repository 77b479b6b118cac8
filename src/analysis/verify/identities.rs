//! Identities that a solved model must satisfy.

use gluepoll_codegen::layout;

use crate::Model;
use crate::engine::{Lap, Runner};
use crate::error::Result;
use crate::paper::{Equations, ScaledMoments};
use crate::request::Task;
use crate::solve::PreciseState;
use crate::solve::figures::{Publish, approximate_waits};

/// How many equalities were tried, and the largest relative gap among them.
pub(super) struct Gaps<A: Publish> {
    ar: A,
    pub count: usize,
    pub worst: A::Value,
}

impl<A: Publish> Gaps<A> {
    fn new(ar: &A) -> Self {
        Self { ar: ar.clone(), count: 0, worst: ar.zero() }
    }

    fn compare(&mut self, left: &A::Value, right: &A::Value) {
        let ar: &A = &self.ar;
        let gap: A::Value = ar.abs(&ar.sub(left, right));
        if !ar.is_zero(&gap) {
            self.worst = ar.larger(self.worst.clone(), ar.div(&gap, &ar.larger(ar.abs(left), ar.abs(right))));
        }
        self.count += 1;
    }
}

/// Each station's step, from index tables, must turn its series into that of the next station.
pub(super) fn fixed_point<A: Publish>(solved: &PreciseState<A>) -> Gaps<A> {
    let PreciseState { runner, state, .. } = solved;
    let (ar, mut gaps) = (&runner.ar, Gaps::new(&runner.ar));
    let mut tables = Runner::native(ar.clone(), runner.monomials.clone(), runner.degree, None);
    let mut lap = Lap::new(&tables);
    for (station, (series, step)) in state.series.iter().zip(&state.weights.steps).enumerate() {
        let next: &[A::Value] = &state.series[(station + 1) % state.series.len()];
        for degree in 0..=runner.degree {
            for (stepped, next) in
                lap.advance(&mut tables, step, degree, series).iter().zip(&next[runner.monomials.block(degree)])
            {
                gaps.compare(stepped, next);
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

pub(super) fn conservation_law<A: Publish>(solved: &mut PreciseState<A>, task: &Task) -> Gaps<A> {
    let mut waits: Vec<A::Value> = solved.observe(task).mean_wait;
    let (ar, mut gaps) = (&solved.runner.ar, Gaps::new(&solved.runner.ar));
    let weighted: A::Value = solved
        .inputs
        .stations()
        .zip(&waits)
        .fold(ar.zero(), |sum, (station, wait)| ar.mul_add(station.load(), wait, &sum));
    gaps.compare(&weighted, &approximate_waits(ar, &solved.inputs, &mut waits));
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
                        let weight: usize =
                            layout::glue(count == 1, tuples.all[l][i], stick, glued - stick, tuples.sizes[arrivals]);
                        let rates: A::Value =
                            ar.mul(&multinomials[arrivals], &ar.power(&station.lambda, glued - stick));
                        sum = ar.mul_add(
                            &ar.mul(&solved.state.weights.glue[i][weight], &rates),
                            &at_glue_start[before],
                            &sum,
                        );
                    }
                });
                moments.push(ar.div(&sum, &station.gamma));
            }
        }
    }
    phi
}
