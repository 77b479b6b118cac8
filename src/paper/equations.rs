//! The paper's coefficients, its closed-form first moments (Theorem 2) and its recurrence
//! (Proposition 2), in any arithmetic.

use super::indices::Tuples;
use crate::arithmetic::Scalar;
use crate::error::{Error, Result};
use crate::model::times::Distribution;
use crate::model::{Model, Rates};

pub(crate) struct PaperStation<V> {
    pub lambda: V,
    pub nu: V,
    /// 1 / E[G].
    pub gamma: V,
    pub rho: V,
    /// E[Sⁿ] / n!.
    pub sigma: Vec<V>,
    /// The coefficient of xⁿ in (β − 1)ᵐ at `[m][n]`, where x = Σ λⱼ(zⱼ − 1).
    pub beta_powers: Vec<Vec<V>>,
    /// The same for (β − 1)ᵐ σ.
    pub with_switchover: Vec<Vec<V>>,
}

pub(crate) struct Equations<A: Scalar> {
    pub ar: A,
    pub tuples: Tuples,
    pub stations: Vec<PaperStation<A::Value>>,
    /// λˡ |l|! / l!, the coefficient of (z − 1)ˡ in x^|l|.
    pub multinomials: Vec<A::Value>,
    pub slack: A::Value,
    /// The roundings in a coefficient, per degree.
    pub roundings: f64,
}

impl<A: Scalar> Equations<A> {
    /// For a model that [the algorithm takes](crate::request::takes::paper), with times in multiples of `unit`.
    pub fn new(ar: A, model: &Model, rates: &[Rates<A::Value>], unit: &A::Value, top: usize) -> Result<Self> {
        let unsuited = || Error::Computation("the paper's equations cannot be set up in this arithmetic".to_owned());
        let mut moment_roundings: f64 = 0.0;
        let mut series = |time: &Distribution, mean: &A::Value| -> Result<Vec<A::Value>> {
            let (terms, roundings) = time.moment_series_in(&ar, &ar.div(mean, unit), top).map_err(|_| unsuited())?;
            moment_roundings = moment_roundings.max(roundings);
            Ok(terms)
        };
        let mut stations: Vec<PaperStation<A::Value>> = Vec::new();
        for (station, rates) in model.stations.iter().zip(rates) {
            let (beta, sigma) =
                (series(&station.service, &rates.mean_service)?, series(&station.switchover, &rates.mean_switchover)?);
            let times_beta_minus_one = |series: &Vec<A::Value>| -> Option<Vec<A::Value>> {
                Some(
                    (0..=top)
                        .map(|n| (1..=n).fold(ar.zero(), |sum, k| ar.mul_add(&beta[k], &series[n - k], &sum)))
                        .collect(),
                )
            };
            let powers =
                |first: Vec<A::Value>| std::iter::successors(Some(first), times_beta_minus_one).take(top + 1).collect();
            stations.push(PaperStation {
                lambda: ar.mul(&rates.arrival_rate, unit),
                nu: ar.mul(rates.retrial_rate.as_ref().ok_or_else(unsuited)?, unit),
                gamma: ar.div(unit, &rates.mean_glue),
                rho: ar.mul(&rates.arrival_rate, &rates.mean_service),
                beta_powers: powers((0..=top).map(|n| ar.count(usize::from(n == 0))).collect()),
                with_switchover: powers(sigma.clone()),
                sigma,
            });
        }
        let tuples = Tuples::new(stations.len(), top);
        let mut multinomials: Vec<A::Value> = vec![ar.one()];
        for l in 1..tuples.all.len() {
            let (j, lower) = tuples.minus[l][0];
            let factor: A::Value =
                ar.div(&ar.mul(&stations[j].lambda, &ar.count(tuples.sizes[l])), &ar.count(tuples.all[l][j]));
            multinomials.push(ar.mul(&multinomials[lower], &factor));
        }
        let slack: A::Value = ar.sub(&ar.one(), &ar.sum(stations.iter().map(|station| &station.rho)));
        // Beside a moment: a convolution of up to `top` terms, and ten for the scaled mean, λ and the multinomial.
        Ok(Self { roundings: moment_roundings + top as f64 + 10.0, ar, tuples, stations, multinomials, slack })
    }

    /// Where Φᵢ(l, m) is among the moments with |l| + m = `degree`.
    pub fn position(&self, i: usize, l: usize, degree: usize) -> usize {
        i * self.tuples.counts[degree] + l
    }

    /// Φᵢ(0, 0) = 1 / γᵢ.
    pub fn zeroth_moments(&self) -> Vec<A::Value> {
        self.stations.iter().map(|station| self.ar.div(&self.ar.one(), &station.gamma)).collect()
    }

    /// The moments of degree 1 by Theorem 2, and a bound on their relative error.
    pub fn first_moments(&self) -> (Vec<A::Value>, A::Value) {
        let (ar, stations, count) = (&self.ar, &self.stations, self.stations.len());
        let mean_glues: Vec<A::Value> = self.zeroth_moments();
        let idle: A::Value = ar.add(&ar.sum(&mean_glues), &ar.sum(stations.iter().map(|station| &station.sigma[1])));
        let cycle: A::Value = ar.div(&idle, &self.slack);
        let mut phi: Vec<A::Value> = vec![ar.zero(); count * (count + 1)];
        let mut cancellation: A::Value = ar.one();
        for (j, PaperStation { lambda, nu, gamma, .. }) in stations.iter().enumerate() {
            let at = |i: usize| self.position(i, self.tuples.plus[0][j], 1);
            phi[self.position(j, 0, 1)] = ar.mul(&ar.div(lambda, gamma), &cycle);
            phi[at(j)] = ar.mul(&ar.div(lambda, nu), &ar.sub(&cycle, &mean_glues[j]));
            // No term of γᵢΦᵢ is larger than this.
            let size: A::Value =
                ar.mul(&ar.mul(lambda, &cycle), &ar.add(&ar.div(&ar.add(gamma, gamma), nu), &ar.count(2)));
            for back in 0..count {
                let (i, next) = ((j + count - back) % count, (j + count - back + 1) % count);
                if back > 0 {
                    let visit: A::Value = ar.mul(&ar.sub(&ar.count(usize::from(back == 1)), &stations[i].rho), &cycle);
                    let change: A::Value = ar.sub(&ar.sub(&visit, &mean_glues[next]), &stations[i].sigma[1]);
                    phi[at(i)] = ar.div(
                        &ar.mul_add(&stations[next].gamma, &phi[at(next)], &ar.mul(lambda, &change)),
                        &stations[i].gamma,
                    );
                }
                let mean: A::Value =
                    ar.larger(ar.mul(&ar.abs(&phi[at(i)]), &stations[i].gamma), ar.mul(&size, &ar.roundings(1.0)));
                // In an exact run nothing cancels, and a mean may be 0.
                if !ar.is_zero(&mean) {
                    cancellation = ar.larger(cancellation, ar.div(&size, &mean));
                }
            }
        }
        // ρ sums N terms of four roundings, and each of up to N steps back takes ten operations.
        let cycle_error: A::Value = ar.div(&ar.roundings(count as f64 + 4.0), &self.slack);
        (phi, ar.mul(&cancellation, &ar.add(&cycle_error, &ar.roundings(10.0 * count as f64 + 10.0))))
    }

    /// The recurrence for Φᵢ(l, m), with |l| + m = `degree`: it is the sum of `weight · Φ` over the
    /// calls `term(degree of Φ, position of Φ, weight)`.
    ///
    /// (γᵢ + lᵢνᵢ) Φᵢ(l, m) = [m ≥ 1] ((lᵢ + 1) νᵢ Φᵢ(l + 1ᵢ, m − 1) + λᵢ Φᵢ(l, m − 1))
    /// + Σ over j ≠ i of λⱼ Φᵢ(l − 1ⱼ, m) + [m = 0] γᵢ₋₁ Σ over l′ ≤ l and k of Φᵢ₋₁(l′, k) Γᵢ₋₁,ₖ(l − l′).
    pub fn recurrence(&self, i: usize, l: usize, degree: usize, mut term: impl FnMut(usize, usize, A::Value)) {
        let (ar, tuples, station) = (&self.ar, &self.tuples, &self.stations[i]);
        let own: usize = tuples.all[l][i];
        let factor: A::Value = ar.div(&ar.one(), &ar.mul_add(&ar.count(own), &station.nu, &station.gamma));
        let mut add = |i: usize, l: usize, degree: usize, weight: &A::Value| {
            term(degree, self.position(i, l, degree), ar.mul(weight, &factor))
        };
        for &(j, lower) in tuples.minus[l].iter().filter(|entry| entry.0 != i) {
            add(i, lower, degree - 1, &self.stations[j].lambda);
        }
        if tuples.sizes[l] < degree {
            add(i, tuples.plus[l][i], degree, &ar.mul(&ar.count(own + 1), &station.nu));
            return add(i, l, degree - 1, &station.lambda);
        }
        let before = (i + self.stations.len() - 1) % self.stations.len();
        let PaperStation { gamma, with_switchover, .. } = &self.stations[before];
        tuples.for_each_split(l, &mut |part, rest| {
            let scale: A::Value = ar.mul(gamma, &self.multinomials[rest]);
            for (k, series) in with_switchover[..=tuples.sizes[rest]].iter().enumerate() {
                add(before, part, tuples.sizes[part] + k, &ar.mul(&scale, &series[tuples.sizes[rest]]));
            }
        });
    }
}
