//! The product of a walk's laps, and the bound on its error. docs/accuracy.md has the idea.

use super::couplings::{Couplings, Equation, Size};
use super::stops::is_tame;
use super::walk::Walker;
use crate::arithmetic::float::MODERATE;
use crate::arithmetic::{Arithmetic, Field, Real, Scalar, Source, Spread, vectorized};

/// One target's series, from t⁰.
pub(super) struct Series<V> {
    pub terms: Vec<V>,
    /// A bound on the relative error of each.
    pub error: V,
    /// If customers retry in a random glue, what its term of degree 2 still lacks.
    pub equation: Option<Equation<V>>,
}

/// Its series run from t⁰, with one target to a lane.
pub(super) struct Product<V> {
    terms: Vec<V>,
    /// The same with each part counted once for every lap that each of its factors t has been through.
    weighted: Vec<V>,
    pub laps: usize,
    /// Without any switchover each factor is 1 + O(ε), so their product is a sum.
    is_sum: bool,
}

/// The relative errors that a walk's roundings and inputs give a term.
struct Errors<V> {
    /// For each generation of service that one factor t goes through.
    per_generation: V,
    /// For each lap that it goes through.
    per_lap: V,
    /// From the chains of products, within a lap and over the laps.
    of_products: V,
}

impl<V: Clone> Product<V> {
    pub fn one<A: Spread<Value = V>>(ar: &A, degree: usize, is_sum: bool) -> Self {
        let mut terms: Vec<V> = vec![ar.zero(); degree + 1];
        terms[0] = ar.one();
        Self { terms, weighted: vec![ar.zero(); degree + 1], laps: 0, is_sum }
    }

    fn degree(&self) -> usize {
        self.terms.len() - 1
    }

    /// Multiplies by 1 + `factor`, whose constant term is not read, and ends that lap of the `couplings`.
    pub fn multiply<A: Spread<Value = V>>(&mut self, ar: &A, factor: &[V], couplings: Option<&mut Couplings<V>>) {
        self.laps += 1;
        vectorized!(ar, {
            // Forming the factor from the variables counts as one more lap.
            let laps: V = ar.integer(self.laps as u32 + 1);
            // Falling powers, so that each term is read before it is overwritten.
            for n in (1..factor.len()).rev() {
                let mut gained: V = ar.zero();
                // The weights that the new parts inherit, and the factors t that this lap gave them.
                let mut inherited: V = ar.zero();
                let mut fresh: V = ar.zero();
                for (k, factor) in factor[..=n].iter().enumerate().skip(if self.is_sum { n } else { 1 }) {
                    let term: V = ar.mul(factor, &self.terms[n - k]);
                    gained = ar.add(&gained, &term);
                    fresh = ar.mul_add(&ar.integer(k as u32), &term, &fresh);
                    inherited = ar.mul_add(factor, &self.weighted[n - k], &inherited);
                }
                self.terms[n] = ar.add(&self.terms[n], &gained);
                self.weighted[n] = ar.add(&self.weighted[n], &ar.mul_add(&laps, &fresh, &inherited));
            }
            if let Some(couplings) = couplings {
                couplings.finish_lap(ar, &laps);
            }
        });
    }

    /// The series of one `lane`, if it stayed in range. The walk left out at most `tail` times the product's square,
    /// and closed it at variables of this share of the first ones.
    pub fn series<A: Spread<Value = V>>(
        &self,
        walker: &Walker<A>,
        lane: usize,
        tail: &Source<A>,
        left: &Source<A>,
    ) -> Option<Series<Source<A>>> {
        let ar: &A::Scalar = &walker.stops.scalar;
        let degree: usize = self.degree();
        let terms: Vec<Source<A>> = self.terms.iter().map(|term| A::extract(ar, term, lane)).collect();
        let is_moderate = |term: &Source<A>| is_tame::<A>(ar, term) && ar.approximate(term) > 1.0 / MODERATE;
        if A::IS_SHORT && !terms.iter().all(is_moderate) {
            return None;
        }
        let errors: Errors<Source<A>> = self.errors(walker);
        let mut error: Source<A> = ar.zero();
        for n in 1..=degree {
            let square: Source<A> = (0..=n).fold(ar.zero(), |sum, k| ar.mul_add(&terms[k], &terms[n - k], &sum));
            let weighted: Source<A> = A::extract(ar, &self.weighted[n], lane);
            let absolute: Source<A> = ar.mul_add(&errors.per_lap, &weighted, &ar.mul(tail, &square));
            error = ar.max(&error, &ar.mul(&absolute, &ar.reciprocal_or_zero(&terms[n])));
        }
        // A term of degree n branches fewer than n times, and each branching is a generation for up to n factors t.
        error = ar.mul_add(&ar.count(degree * degree), &errors.per_generation, &error);
        error = ar.add(&error, &errors.of_products);
        let closing: Source<A> = ar.mul(&ar.count(degree), left);
        error = ar.mul_add(&closing, &walker.stops.means.error, &error);
        let equation = walker.couplings.as_ref().map(|couplings| equation_of(walker, couplings, lane, &errors));
        Some(Series { terms, error, equation })
    }

    /// The relative error that one lap adds to a term in t.
    pub fn lap_error<A: Spread<Value = V>>(&self, walker: &Walker<A>) -> Source<A> {
        self.errors(walker).per_lap
    }

    fn errors<A: Spread<Value = V>>(&self, walker: &Walker<A>) -> Errors<Source<A>> {
        let ar: &A::Scalar = &walker.stops.scalar;
        let degree: usize = self.degree();
        let moment_error: &Source<A> = walker.stops.inputs.moment_error();
        // A generation sums R, composes b with it, and takes the chance to stick.
        let in_sums: Source<A> = ar.roundings((walker.others.roundings() + 2 * degree + 4) as f64);
        let per_generation: Source<A> = ar.mul_add(&ar.count(2), moment_error, &in_sums);
        // In a lap a factor t is served once at its own station, and on average less than once at the others. Or it
        // stays in orbit, which multiplies it by p. A lap of a table counts as one for each visit that a station can have.
        let of_staying: Source<A> = ar.add(moment_error, &ar.roundoff());
        let per_round: Source<A> = ar.mul_add(&ar.count(2), &per_generation, &of_staying);
        let per_lap: Source<A> = ar.mul(&ar.count(walker.stops.inputs.itinerary.most_visits()), &per_round);
        let products: usize = 3 * walker.stops.visits.len() + 4 * degree + self.laps;
        Errors { per_generation, per_lap, of_products: ar.roundings((degree * products) as f64) }
    }
}

fn equation_of<A: Spread>(
    walker: &Walker<A>,
    couplings: &Couplings<A::Value>,
    lane: usize,
    errors: &Errors<Source<A>>,
) -> Equation<Source<A>> {
    let ar: &A::Scalar = &walker.stops.scalar;
    let inputs = walker.stops.inputs;
    let extract = |value: &A::Value| A::extract(ar, value, lane);
    // Each term has the errors of its spread and its mean once, and those of a lap for two factors t.
    let once: Source<A> =
        ar.mul_add(&ar.count(4), inputs.moment_error(), &ar.add(&walker.stops.means.error, &errors.of_products));
    let per_lap: Source<A> = ar.add(&errors.per_lap, &errors.per_lap);
    let bound =
        |size: &Size<A::Value>| ar.mul_add(&per_lap, &extract(&size.weighted), &ar.mul(&once, &extract(&size.total)));
    let mut squares: Vec<Source<A>> = couplings.squares.iter().map(extract).collect();
    squares.rotate_right(walker.first);
    Equation {
        squares,
        cross: extract(&couplings.cross),
        square_error: bound(&couplings.square_size),
        cross_error: bound(&couplings.cross_size),
    }
}
