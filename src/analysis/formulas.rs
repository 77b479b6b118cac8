//! Γ, η, Δ and ζ as formulas: the generator's expansion, run on polynomials.

use std::collections::BTreeMap;

use gluepoll_codegen::layout::Families;
use gluepoll_codegen::steps;
use num_rational::BigRational;

use super::coefficients::{Family, Slot, check_listing, for_each_slot, multinomial, slot_count};
use crate::arithmetic::{Arithmetic, Field, Rationals};
use crate::error::{Error, Result};
use crate::limits::MAX_FORMULA_ORDER;

/// A coefficient of station i: Π λⱼ^lⱼ times the sum of its terms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Formula {
    /// Its family.
    pub family: Family,
    /// The index m; ζ has none.
    pub m: Option<usize>,
    /// The tuple l.
    pub powers: Vec<usize>,
    /// The terms; none if the coefficient is 0.
    pub terms: Vec<Term>,
}

/// A number times moments of the station's service time B and switchover time S.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// The number.
    pub factor: BigRational,
    /// The n of each factor E(Bⁿ), rising, with repeats.
    pub service_moments: Vec<usize>,
    /// The n of the factor E(Sⁿ); 0 if there is none.
    pub switchover_moment: usize,
}

/// Polynomials in bₙ = E[Bⁿ] / n! and sₙ = E[Sⁿ] / n!. No product here has two factors s.
struct Polynomials;

/// The index of s and the indices of the b, for each term's integer coefficient.
type Polynomial = BTreeMap<(usize, Vec<usize>), u64>;

impl Arithmetic for Polynomials {
    type Value = Polynomial;

    fn integer(&self, value: u32) -> Polynomial {
        (value > 0).then(|| ((0, Vec::new()), value.into())).into_iter().collect()
    }

    fn add(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        self.mul_add(&self.one(), a, b)
    }

    fn mul(&self, a: &Polynomial, b: &Polynomial) -> Polynomial {
        self.mul_add(a, b, &self.zero())
    }

    fn mul_add(&self, a: &Polynomial, b: &Polynomial, c: &Polynomial) -> Polynomial {
        let mut sum: Polynomial = c.clone();
        for ((left, left_count), (right, right_count)) in
            a.iter().flat_map(|left| b.iter().map(move |right| (left, right)))
        {
            let mut services: Vec<usize> = [left.1.as_slice(), &right.1].concat();
            services.sort_unstable();
            *sum.entry((left.0 + right.0, services)).or_default() += left_count * right_count;
        }
        sum
    }
}

/// The formulas of all coefficients with m ≤ |l| ≤ `order`, for any system of this many stations.
///
/// ```
/// let formulas = gluepoll::formulas(2, 2)?;
/// let delta = formulas.iter().find(|f| f.family == gluepoll::Family::Delta && f.m == Some(2) && f.powers == [1, 1]);
/// let term = &delta.unwrap().terms[0]; // 2 λ₁λ₂ E[B]²
/// assert_eq!((term.factor.to_string(), term.service_moments.as_slice()), ("2".to_owned(), &[1, 1][..]));
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn formulas(stations: usize, order: usize) -> Result<Vec<Formula>> {
    if stations == 0 || order == 0 {
        return Err(Error::Request("the stations and the order must be at least 1".to_owned()));
    }
    if order > MAX_FORMULA_ORDER {
        return Err(Error::Limit(format!("formulas go up to order {MAX_FORMULA_ORDER}")));
    }
    check_listing(slot_count(stations, order), stations)?;
    let degree: usize = order + 1;
    let service: Vec<Polynomial> = (0..=degree).map(|n| [((0, vec![n]), 1)].into()).collect();
    let switchover: Vec<Polynomial> = (0..=degree).map(|n| [((n, Vec::new()), 1)].into()).collect();
    let mut families: Vec<Polynomial> = vec![Polynomial::new(); Families::up_to(degree).len];
    steps::coefficients(&Polynomials, degree, &service, &switchover, &mut families);

    let mut terms: usize = 0;
    for_each_slot(stations, order, |slot| terms += families[slot.position].len());
    check_listing(terms as f64, stations)?;
    let mut factorials: Vec<BigRational> = vec![Rationals.one()];
    (1..=degree).for_each(|n| factorials.push(Rationals.mul(&factorials[n - 1], &Rationals.count(n))));
    let mut listed: Vec<Formula> = Vec::new();
    for_each_slot(stations, order, |Slot { family, m, powers, position }| {
        let arrangements: BigRational = multinomial(&Rationals, powers, |_| Rationals.one());
        let terms = families[position].iter().map(|((switchover, services), &count)| {
            let numerator: BigRational = Rationals.mul(&arrangements, &BigRational::from_integer(count.into()));
            let factor: BigRational = services
                .iter()
                .chain([switchover])
                .fold(numerator, |factor, &n| Rationals.div(&factor, &factorials[n]));
            Term { factor, service_moments: services.clone(), switchover_moment: *switchover }
        });
        listed.push(Formula { family, m, powers: powers.to_vec(), terms: terms.collect() });
    });
    Ok(listed)
}
