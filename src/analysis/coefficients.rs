//! The paper's Γ, η, Δ and ζ for a model.

use gluepoll_codegen::layout::{Families, monomial_count, triangle};
use gluepoll_codegen::monomials::Monomials;
use gluepoll_codegen::steps;

use crate::arithmetic::{LongFloats, Rationals};
use crate::error::{Error, Remedy, Result};
use crate::limits::MAX_LISTED;
use crate::model::times::Distribution;
use crate::request::check_options;
use crate::solve::figures::Publish;
use crate::solve::goal_bits;
use crate::{Model, Number, Options, Precision};

/// Bits for roundings; nothing here subtracts.
const WORKING_BITS: usize = 96;

/// One of the paper's four families of coefficients of (z − 1)ˡ, where β and σ are the generating
/// functions of the arrivals during a service and a switchover, and Λ = Σ λⱼ(zⱼ − 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Γₘ, of (β − 1)ᵐ σ.
    Gamma,
    /// ηₘ, of (β − 1)ᵐ⁺¹ / Λ.
    Eta,
    /// Δₘ, of (β − 1)ᵐ.
    Delta,
    /// ζ, of (σ − 1) / Λ.
    Zeta,
}

/// The value of one coefficient.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// Its family.
    pub family: Family,
    /// The station i whose times it is made of, from 1.
    pub station: usize,
    /// The index m; ζ has none.
    pub m: Option<usize>,
    /// The tuple l.
    pub powers: Vec<usize>,
    /// The value.
    pub value: Number,
}

/// A coefficient's indices, and where its one-variable series has the matching term.
pub(super) struct Slot<'a> {
    pub family: Family,
    pub m: Option<usize>,
    pub powers: &'a [usize],
    pub position: usize,
}

/// Refuses a listing of `entries` entries with a power for each station.
pub(super) fn check_listing(entries: f64, stations: usize) -> Result<()> {
    if entries * (1.0 + stations as f64 / 20.0) > MAX_LISTED as f64 {
        return Err(Error::Limit(format!("the listing is beyond the limit of {MAX_LISTED} entries; lower the order")));
    }
    Ok(())
}

/// The number of coefficients of one station with |l| ≤ `order`.
pub(super) fn slot_count(stations: usize, order: usize) -> f64 {
    (0..=order).map(|size| monomial_count(stations, size) * (3.0 * size as f64 + 4.0)).sum()
}

/// Visits each coefficient with m ≤ |l| ≤ `order`; those with a larger m are 0.
pub(super) fn for_each_slot(stations: usize, order: usize, mut visit: impl FnMut(Slot)) {
    let (monomials, starts) = (Monomials::new(stations + 1, order), Families::up_to(order + 1));
    let mut powers: Vec<usize> = vec![0; stations];
    for (family, start) in [
        (Family::Gamma, starts.gamma),
        (Family::Eta, starts.eta),
        (Family::Delta, starts.delta),
        (Family::Zeta, starts.zeta),
    ] {
        for m in 0..=if family == Family::Zeta { 0 } else { order } {
            for size in m..=order {
                let (m, position) =
                    if family == Family::Zeta { (None, start + size) } else { (Some(m), start + triangle(m, size)) };
                monomials.for_each(size, |monomial| {
                    powers.fill(0);
                    monomial.iter().for_each(|&(station, power)| powers[station] = power);
                    visit(Slot { family, m, powers: &powers, position });
                });
            }
        }
    }
}

/// (|l|! / l!) Π `rate(j)`^lⱼ.
pub(super) fn multinomial<A: Publish>(ar: &A, powers: &[usize], rate: impl Fn(usize) -> A::Value) -> A::Value {
    let factors = powers.iter().enumerate().flat_map(|(station, &power)| (1..=power).map(move |k| (station, k)));
    factors.zip(1..).fold(ar.one(), |product, ((station, k), n)| {
        ar.div(&ar.mul(&ar.mul(&product, &rate(station)), &ar.count(n)), &ar.count(k))
    })
}

/// Every station's coefficients with m ≤ |l| ≤ the order of `options`, in its precision. They depend
/// on neither the glue nor the stability of the model. With batches, z marks batches and β is that of a whole batch's service.
///
/// ```
/// use gluepoll::{Family, Options, Precision};
///
/// let all = gluepoll::coefficients(&gluepoll::example("table1")?, &Options::new().precision(Precision::Exact))?;
/// let delta = all.iter().find(|c| c.family == Family::Delta && c.m == Some(1) && c.powers == [0, 1]);
/// assert_eq!(delta.unwrap().value.to_string(), "9/40"); // λ₂E[B₁]
/// # Ok::<(), gluepoll::Error>(())
/// ```
pub fn coefficients(model: &Model, options: &Options) -> Result<Vec<Coefficient>> {
    let (stations, order) = (model.station_count(), options.order);
    model.check_has_formulas(Remedy::Simulate)?;
    check_options(model.itinerary.size(), options)?;
    let length: f64 = 1.0 + options.precision.digits().unwrap_or(0).max(order) as f64 / 200.0;
    check_listing(stations as f64 * slot_count(stations, order) * length, stations)?;
    model.check_moments(order, options.precision)?;
    let listed: Option<Vec<Coefficient>> = match options.precision {
        Precision::Exact => list(&Rationals, model, options),
        precision @ (Precision::Float | Precision::Digits(_)) => {
            list(&LongFloats::new(goal_bits(precision) + WORKING_BITS + model.moment_loss(order + 1)), model, options)
        }
    };
    listed.ok_or_else(|| Error::Computation("the coefficients could not be evaluated".to_owned()))
}

fn list<A: Publish>(ar: &A, model: &Model, options: &Options) -> Option<Vec<Coefficient>> {
    let degree: usize = options.order + 1;
    let rates: Vec<A::Value> = model.stations.iter().map(|station| ar.parameter(&station.arrival_rate)).collect();
    let series =
        |time: &Distribution| time.moment_series_in(ar, &time.mean_in(ar).ok()?, degree).ok().map(|series| series.0);
    let mut listed: Vec<Coefficient> = Vec::new();
    for (station, number) in model.stations.iter().zip(1..) {
        let mut families: Vec<A::Value> = vec![ar.zero(); Families::up_to(degree).len];
        let mut service: Vec<A::Value> = series(&station.service)?;
        if let Some(size) = &station.batch {
            service = size.services(ar, &service).whole;
        }
        steps::coefficients(ar, degree, &service, &series(&station.switchover)?, &mut families);
        for_each_slot(rates.len(), options.order, |Slot { family, m, powers, position }| {
            let value: A::Value =
                ar.mul(&families[position], &multinomial(ar, powers, |station| rates[station].clone()));
            listed.push(Coefficient {
                family,
                station: number,
                m,
                powers: powers.to_vec(),
                value: ar.publish(&value, options.precision.digits()),
            });
        });
    }
    Some(listed)
}
