//! Truncated series in several variables, multiplied term by term, and the model solved with them by
//! plain elimination. Nothing here comes from the solver.

use std::collections::BTreeMap;

use gluepoll::BigRational;
use num_traits::{One, Zero};

pub fn whole(value: usize) -> BigRational {
    BigRational::from_integer(value.into())
}

pub fn factorial(n: usize) -> BigRational {
    (1..=n).map(whole).product()
}

/// A series in uⱼ = zⱼ − 1, without its terms above `degree`.
#[derive(Clone)]
pub struct Series {
    degree: usize,
    pub terms: BTreeMap<Vec<usize>, BigRational>,
}

impl Series {
    pub fn monomial(powers: Vec<usize>, degree: usize) -> Self {
        Self { degree, terms: [(powers, BigRational::one())].into() }
    }

    /// Σ rates[j]·uⱼ.
    pub fn linear(rates: &[BigRational], degree: usize) -> Self {
        let unit = |j| (0..rates.len()).map(|i| usize::from(i == j)).collect();
        Self { degree, terms: rates.iter().enumerate().map(|(j, rate)| (unit(j), rate.clone())).collect() }
    }

    pub fn coefficient(&self, powers: &[usize]) -> BigRational {
        self.terms.get(powers).cloned().unwrap_or_default()
    }

    fn zero(&self) -> Self {
        Self { degree: self.degree, terms: BTreeMap::new() }
    }

    fn add(&mut self, other: &Self, factor: &BigRational) {
        other.terms.iter().for_each(|(powers, value)| *self.terms.entry(powers.clone()).or_default() += value * factor);
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = self.zero();
        for (left, right) in self.terms.iter().flat_map(|left| other.terms.iter().map(move |right| (left, right))) {
            let powers: Vec<usize> = left.0.iter().zip(right.0).map(|(a, b)| a + b).collect();
            if powers.iter().sum::<usize>() <= self.degree {
                *product.terms.entry(powers).or_default() += left.1 * right.1;
            }
        }
        product
    }

    /// Σₙ coefficient(n)·selfⁿ, for a series in `variables` variables without a constant term.
    pub fn inside(&self, variables: usize, coefficient: impl Fn(usize) -> BigRational) -> Self {
        let (mut sum, mut power) = (self.zero(), Self::monomial(vec![0; variables], self.degree));
        for n in 0..=self.degree {
            sum.add(&power, &coefficient(n));
            power = power.times(self);
        }
        sum
    }
}

/// Example 1 with this many stations: exponential services of mean 1, 2, 4, …, switchovers of 1,
/// exponential glue of mean 1, retrial rate 1, and arrival rate 1/40.
pub struct Example1(pub usize);

/// x = Tx + r, as the rows of [I − T | r].
pub type System = Vec<Vec<BigRational>>;

impl Example1 {
    /// The series after the glue, the visit and the switchover of station `i`. The glue period solves
    /// the paper's differential equation term by term, with one more variable for the glued.
    fn step(&self, i: usize, series: &Series) -> Series {
        let (count, rate) = (self.0, BigRational::new(1.into(), 40.into()));
        let mut pending: BTreeMap<(usize, usize, Vec<usize>), BigRational> = series
            .terms
            .iter()
            .map(|(powers, value)| ((powers.iter().sum(), 0, powers.clone()), value.clone()))
            .collect();
        let mut by_glued = vec![series.zero(); series.degree + 1];
        while let Some(((degree, glued, powers), inflow)) = pending.pop_first() {
            let value = inflow / whole(1 + powers[i]);
            let changed = |j: usize, power: usize| [&powers[..j], &[power], &powers[j + 1..]].concat();
            if powers[i] > 0 {
                *pending.entry((degree, glued + 1, changed(i, powers[i] - 1))).or_default() +=
                    &value * whole(powers[i]);
            }
            for j in (0..count).filter(|_| degree < series.degree) {
                let key = if j == i {
                    (degree + 1, glued + 1, powers.clone())
                } else {
                    (degree + 1, glued, changed(j, powers[j] + 1))
                };
                *pending.entry(key).or_default() += &value * &rate;
            }
            by_glued[glued].terms.insert(powers, value);
        }
        let arrivals = Series::linear(&vec![rate; count], series.degree);
        let service = arrivals.inside(count, |n| if n == 0 { BigRational::zero() } else { whole(1 << (i * n)) });
        let after_visit = by_glued.iter().rev().fold(series.zero(), |sum, part| {
            let mut sum = sum.times(&service);
            sum.add(part, &BigRational::one());
            sum
        });
        after_visit.times(&arrivals.inside(count, |n| factorial(n).recip()))
    }

    fn lap(&self, series: Series) -> Series {
        (0..self.0).fold(series, |series, i| self.step(i, &series))
    }

    /// The binomial moments at the first station's glue start, with `solve` for each degree's system.
    pub fn moments(&self, top: usize, mut solve: impl FnMut(System) -> Vec<BigRational>) -> Series {
        let mut known = Series::monomial(vec![0; self.0], 0);
        for degree in 1..=top {
            known.degree = degree;
            let inflow = self.lap(known.clone());
            let unknowns: Vec<&Vec<usize>> =
                inflow.terms.keys().filter(|powers| powers.iter().sum::<usize>() == degree).collect();
            let images: Vec<Series> =
                unknowns.iter().map(|&powers| self.lap(Series::monomial(powers.clone(), degree))).collect();
            let row = |(index, powers): (usize, &&Vec<usize>)| {
                let entries = images
                    .iter()
                    .enumerate()
                    .map(|(column, image)| whole(usize::from(column == index)) - image.coefficient(powers));
                entries.chain([inflow.coefficient(powers)]).collect()
            };
            let solution = solve(unknowns.iter().enumerate().map(row).collect());
            known.terms.extend(unknowns.into_iter().cloned().zip(solution));
        }
        known
    }
}

/// Gaussian elimination. I − T is an M-matrix, so no pivot is zero.
pub fn eliminate(mut rows: System) -> Vec<BigRational> {
    let len = rows.len();
    for pivot in 0..len {
        let (done, rest) = rows.split_at_mut(pivot + 1);
        for row in rest {
            let factor = &row[pivot] / &done[pivot][pivot];
            row.iter_mut().zip(&done[pivot]).skip(pivot).for_each(|(entry, above)| *entry -= &factor * above);
        }
    }
    let mut solution = vec![BigRational::zero(); len];
    for (index, row) in rows.iter().enumerate().rev() {
        let known: BigRational = (index + 1..len).map(|column| &row[column] * &solution[column]).sum();
        solution[index] = (&row[len] - known) / &row[index];
    }
    solution
}
