//! A count of the roundings in the inputs and in a lap, from which every error bound starts.

use super::inputs::Errors;
use crate::arithmetic::Scalar;
use crate::model::times::Roundings;

pub(super) struct Tally {
    /// The roundings that each rate and mean came with.
    pub of_rates: f64,
    stations: f64,
    degree: f64,
    steps: f64,
    /// Of one term of Tx.
    lap: Roundings,
    /// The most for each degree, over all shapes of times and of glue weights.
    of_shapes: f64,
    of_sticking: f64,
    /// The most that a division by 1 − ρᵢ adds; 0 if no station is exhaustive.
    of_division: f64,
    /// The most that a chance to stick or be dropped in the end has; 0 without drops.
    of_fates: f64,
}

impl Tally {
    pub fn new(of_rates: f64, stations: usize, degree: usize) -> Self {
        Self {
            of_rates,
            stations: stations as f64,
            degree: degree as f64,
            steps: 0.0,
            lap: Roundings::default(),
            of_shapes: 0.0,
            of_sticking: 0.0,
            of_division: 0.0,
            of_fates: 0.0,
        }
    }

    pub fn add_shape(&mut self, per_degree: f64) {
        self.of_shapes = self.of_shapes.max(per_degree);
    }

    pub fn add_sticking(&mut self, roundings: f64) {
        self.of_sticking = self.of_sticking.max(roundings);
    }

    /// Such a chance is a ratio of weights of degree 1 that have `glue`, with q. It multiplies a load and a glue.
    pub fn add_fate(&mut self, glue: Roundings) {
        self.of_fates = self.of_fates.max(2.0 * (glue.fixed + glue.per_degree) + self.of_rates + 10.0);
    }

    /// One step of the lap, whose glue weights have `glue`.
    pub fn add_step(&mut self, glue: Roundings) {
        // Per degree a term of T takes a factor ρ (two rates and two products), a product in Γ, a binomial,
        // and a level of Horner's rule in Λ. A level in R adds one term for each distinct variable.
        let horner_in_others: f64 = (self.stations - 1.0).min(self.degree) + 1.0;
        self.lap.per_degree += glue.per_degree + 2.0 * self.of_rates + 5.0 + horner_in_others;
        // Once each: the binomial times g, that times Γ, the weight times x, and the sum with r.
        self.lap.fixed += glue.fixed + 4.0;
        self.steps += 1.0;
        self.add_shape(glue.per_degree + glue.fixed);
    }

    /// An exhaustive step divides by 1 − ρᵢ. That multiplies the roundings of ρᵢ by the `odds` ρᵢ / (1 − ρᵢ), and adds two.
    pub fn add_division(&mut self, odds: f64) {
        let roundings: f64 = 2.0 + (2.0 * self.of_rates + 2.0) * odds;
        self.lap.per_degree += roundings;
        self.of_division = self.of_division.max(roundings);
    }

    /// For each degree of a product of moments.
    fn of_moments(&self) -> f64 {
        // A moment is its shape's times a mean and perhaps λ, each scaled and multiplied in.
        let of_one: f64 = self.of_shapes + 2.0 * self.of_rates + 3.0;
        if self.of_division == 0.0 {
            return of_one;
        }
        // A busy period's term of degree n has up to 2n − 1 divisions, and moments of as many degrees.
        2.0 * (of_one + self.of_division + self.degree)
    }

    pub fn errors<A: Scalar>(&self, ar: &A, slack: &A::Value) -> Errors<A::Value> {
        // ρ is a sum of N products of two rates, and 1 − ρ magnifies its error by ρ / (1 − ρ).
        let slack_error: A::Value =
            ar.div(&ar.roundings(self.stations + 2.0 * self.of_rates + 1.0 + self.of_fates), slack);
        // The longest closed form is the approximate wait. It divides by 1 − ρ twice, chains sums
        // over 2N times and N loads to 8N additions, multiplies moments of degree 4 in all, and takes
        // under 20 other operations.
        let in_closed_form: A::Value = ar.roundings(8.0 * self.steps + 4.0 * self.of_moments() + 20.0);
        Errors {
            closed_form: ar.mul_add(&ar.count(2), &slack_error, &in_closed_form),
            lap: ar.roundings(self.lap.fixed),
            lap_per_degree: ar.roundings(self.lap.per_degree),
            moment: ar.roundings(self.of_moments()),
            sticking: ar.roundings(self.of_sticking),
        }
    }
}
