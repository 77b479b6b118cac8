//! A distribution as a model file would give it.

use num_rational::BigRational;
use num_traits::Zero;

use super::Distribution;
use super::mean::Mean;
use super::phase_type::PhaseType;
use super::shape::{Mixture, Shape, Spread};
use crate::arithmetic::{Arithmetic, Field, Parameter, Rationals};

/// The value of one parameter of a [`Distribution`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ParameterValue {
    /// One number.
    Number(BigRational),
    /// A list.
    List(Vec<BigRational>),
    /// A list of rows.
    Matrix(Vec<Vec<BigRational>>),
}

impl Distribution {
    /// The `dist` of this time in a model file. An Erlang time is a `gamma`.
    pub fn family(&self) -> &'static str {
        self.shape.name()
    }

    /// The exact parameters that give this time in its [`family`](Self::family), by their keys in a
    /// model file.
    pub fn parameters(&self) -> Vec<(&'static str, ParameterValue)> {
        use ParameterValue::{List, Matrix, Number};
        if let Some(parts) = &self.parts {
            return [parts.base.parameters(), vec![("shift", Number(parts.shift.exact.clone()))]].concat();
        }
        let given = |parameter: &Parameter| Number(parameter.exact.clone());
        let (size, mean): ((&str, ParameterValue), &BigRational) = match (&self.mean, &*self.shape) {
            (Mean::Rational(mean), _) => (("mean", Number(mean.clone())), mean),
            (Mean::Transcendental { factor, argument, .. }, Shape::Lognormal(Spread::LogVariance(variance))) => {
                let half_variance: BigRational = Rationals.div(&variance.exact, &Rationals.count(2));
                (("log_mean", Number(Rationals.sub(argument, &half_variance))), factor)
            }
            (Mean::Transcendental { factor, .. }, _) => (("scale", Number(factor.clone())), factor),
        };
        let stretched = |unit: &Parameter| Rationals.mul(&unit.exact, mean);
        let mixture = |key: &'static str, parts: &Mixture| {
            let probabilities = parts.iter().map(|part| part.0.exact.clone()).collect();
            vec![
                (key, List(parts.iter().map(|part| stretched(&part.1)).collect())),
                ("probabilities", List(probabilities)),
            ]
        };
        match &*self.shape {
            Shape::Deterministic | Shape::Gamma { phases: Some(1), .. } => vec![size],
            Shape::Gamma { shape, .. } | Shape::Weibull { shape } | Shape::Pareto { shape, .. } => {
                vec![("shape", given(shape)), size]
            }
            Shape::Hyperexponential(parts) => mixture("means", parts),
            Shape::Discrete(parts) => {
                let are_samples = parts.iter().all(|part| part.0 == parts[0].0);
                mixture("values", parts).into_iter().take(if are_samples { 1 } else { 2 }).collect()
            }
            Shape::PhaseType(chain) => {
                let initial = chain.initial.iter().map(|chance| chance.exact.clone()).collect();
                vec![("initial", List(initial)), ("generator", Matrix(generator(chain, mean)))]
            }
            Shape::Uniform { min, max } => vec![("min", Number(stretched(min))), ("max", Number(stretched(max)))],
            Shape::Lognormal(Spread::Scv(scv)) => vec![size, ("scv", given(scv))],
            Shape::Lognormal(Spread::LogVariance(Parameter { exact: variance, .. })) => {
                vec![size, ("log_sd", Number(BigRational::new_raw(variance.numer().sqrt(), variance.denom().sqrt())))]
            }
            Shape::Shifted(_) => unreachable!("a shifted time has its parts"),
            Shape::Moments(series) => {
                let mut factor: BigRational = Rationals.one();
                let raw = series.iter().zip(1..).map(|(term, n)| {
                    factor = Rationals.mul(&Rationals.mul(&factor, mean), &Rationals.count(n));
                    Rationals.mul(&term.exact, &factor)
                });
                vec![("raw", List(raw.collect()))]
            }
        }
    }
}

/// The rows of the chain of mean 1, slowed to `mean`.
fn generator(chain: &PhaseType, mean: &BigRational) -> Vec<Vec<BigRational>> {
    let rows = chain.moves.chunks(chain.exits.len()).zip(&chain.exits).enumerate();
    rows.map(|(phase, (moves, exit))| {
        let mut row: Vec<BigRational> =
            moves.iter().chain([exit]).map(|rate| Rationals.div(&rate.exact, mean)).collect();
        row[phase] = Rationals.sub(&BigRational::zero(), &Rationals.sum(&row));
        row.pop();
        row
    })
    .collect()
}
