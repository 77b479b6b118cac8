//! What a walk needs of each visit.

use gluepoll_codegen::layout::{Busy, stop};

use super::random_glue::GlueSpread;
use crate::Discipline;
use crate::Precision;
use crate::arithmetic::float::MODERATE;
use crate::arithmetic::{Arithmetic, Field, Masks, Real, Scalar, Source, Spread};
use crate::engine::Means;
use crate::engine::tables::{Inputs, PhaseTables, Runner, Weigher};
use crate::request::cost;

/// The rest of the product may be this many roundings, a small part of those of the walk itself.
const TAIL_ROUNDINGS: f64 = 256.0;
/// Seven digits beyond `f64` are nearly always all that a float run lacked, and save a fifth of the laps.
const FIRST_RAISE_TAIL: f64 = 1e-22;

pub(super) struct Stop<T> {
    /// Laid out by [`stop`].
    pub table: Vec<T>,
    /// E[Gⁿ] / n! from n = 1 for a random glue, and otherwise empty.
    pub glue: Vec<T>,
    pub kind: StopKind,
    /// The steps back to its station's previous visit.
    pub gap: usize,
}

/// What decides the kernel of a step.
#[derive(Clone, Copy)]
pub(super) struct StopKind {
    pub discipline: Discipline,
    pub has_constant_switchover: bool,
}

pub(super) struct Stops<'a, A: Spread> {
    pub scalar: A::Scalar,
    pub inputs: &'a Inputs<Source<A>>,
    pub means: &'a Means<Source<A>>,
    pub degree: usize,
    pub visits: Vec<Stop<A::Stored>>,
    /// For each visit with retrials in a random glue; empty if there is none.
    pub spreads: Vec<Option<GlueSpread<A::Stored>>>,
    /// Var(p) at each visit, in full precision; likewise empty.
    pub variances: Vec<Source<A>>,
    /// The coefficients of eˣ − 1 from x¹ on. Without any switchover only the first order in ε counts, and they are those of x.
    pub exponential: Vec<A::Stored>,
    /// Pairs of registers cannot subtract.
    pub minus_one: A::Stored,
    /// The laps that a walk should take at most.
    pub expected_laps: usize,
    /// The share of a product that a walk may leave out.
    pub tail: Source<A>,
}

/// Whether `value` is small enough for the argument about underflow, where the exponents are short.
pub(super) fn is_tame<A: Spread>(scalar: &A::Scalar, value: &Source<A>) -> bool {
    !A::IS_SHORT || scalar.approximate(value) < MODERATE
}

impl<'a, A: Spread> Stops<'a, A> {
    /// `None` if a number is too large for the arithmetic.
    pub fn new(
        runner: &mut Runner<A::Scalar>,
        inputs: &'a Inputs<Source<A>>,
        means: &'a Means<Source<A>>,
        precision: Precision,
    ) -> Option<Self> {
        let (ar, degree) = (runner.ar.clone(), runner.degree);
        let (mut weigher, mut tables) = (Weigher::new(runner), PhaseTables::new(runner));
        let mut visits: Vec<Stop<A::Stored>> = Vec::new();
        let mut is_in_range = inputs.values.iter().all(|value| is_tame::<A>(&ar, value));
        for (visit, station) in inputs.visits().enumerate() {
            let (discipline, is_random) = (station.discipline(&ar), ar.is_positive(station.random_glue));
            if discipline.serves_arrivals() {
                weigher.fill_phases(runner, &station, &mut tables);
                is_in_range &= tables.busy.iter().all(|value| is_tame::<A>(&ar, value));
            }
            let mut table: Vec<A::Stored> = vec![A::store(&ar.zero()); stop::len(degree)];
            (table[stop::STAYS], table[stop::STICKS]) = (A::store(station.stays()), A::store(station.sticks()));
            if !is_random {
                table[stop::GLUE] = A::store(station.glue_moment(1));
            }
            for n in 1..=degree {
                table[stop::service(n)] = A::store(match discipline {
                    Discipline::Gated => &station.service[n],
                    Discipline::Exhaustive => &tables.busy[Busy::Period.at(1, n)],
                });
                table[stop::switchover(n)] = A::store(&station.switchover[n]);
            }
            table[stop::switchover(1)] = A::store(&inputs.pause(&ar, &station));
            let glue = (1..=degree).filter(|_| is_random).map(|n| A::store(station.glue_moment(n))).collect();
            let kind = StopKind { discipline, has_constant_switchover: !ar.is_positive(station.random_switchover) };
            visits.push(Stop { table, glue, kind, gap: inputs.itinerary.gap_before(visit) });
        }
        let spreads = GlueSpread::of_all(&ar, inputs, means);
        let variances: Vec<Source<A>> = spreads
            .iter()
            .map(|spread| spread.as_ref().map_or_else(|| ar.zero(), |own| own.variance.clone()))
            .collect();
        let spreads = spreads.iter().map(|spread| spread.as_ref().map(|spread| spread.map(A::store))).collect();
        let reciprocal_factorials = (1..=degree).scan(ar.one(), |term, n| {
            *term = if n > 1 && inputs.itinerary.has_no_idle_time() { ar.zero() } else { ar.div(term, &ar.count(n)) };
            Some(A::store(term))
        });
        let expected_laps = cost::walk_laps(degree, inputs.mixing(&ar), ar.bits()?) as usize;
        let exponential = reciprocal_factorials.collect();
        let is_first_raise = A::IS_SHORT && precision == Precision::Float;
        let tail: Source<A> =
            ar.max(&ar.roundings(TAIL_ROUNDINGS), &ar.float(if is_first_raise { FIRST_RAISE_TAIL } else { 0.0 }));
        let minus_one: A::Stored = A::store(&ar.neg(&ar.one()));
        is_in_range.then_some(Self {
            tail,
            minus_one,
            scalar: ar,
            inputs,
            degree,
            visits,
            means,
            spreads,
            variances,
            exponential,
            expected_laps,
        })
    }
}
