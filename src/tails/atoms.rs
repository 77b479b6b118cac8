//! The values of a time that have a positive chance.
//!
//! Without any switchover, the share 1 − ρ of the customers finds the server idle, and does not wait. Their sojourn time is
//! their service, and in a batch those ahead of them add theirs. Neither route can follow a jump in a tail, so the routes give the rest of the distribution, and the jumps are
//! added here.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::cause::Cause;
use super::curve::{Curve, Need, Rough};
use crate::arithmetic::{DOUBLE, Scalar, common_denominator};
use crate::error::{Error, Remedy, Result};
use crate::model::times::Shape;
use crate::{BatchSize, Distribution, Model, Observable};

/// The absolute error of a chance, which also covers the rounding in 1 − level.
const ROUNDING: f64 = 2.0 * f64::EPSILON;
/// The places in a batch are followed until fewer customers than this have one so far back.
const LAST_SHARE: f64 = 1e-20;
/// The most sums of service times that are formed, which takes about a second.
const MOST_SUMS: usize = 20_000_000;
/// A sum that fewer customers than this have is left out. All of those together are below [`LAST_SHARE`].
const LEAST_SHARE: f64 = LAST_SHARE / MOST_SUMS as f64;

#[derive(Clone)]
pub(super) struct Atoms {
    /// Each value, rising, with the chance of that atom or a later one.
    from_each: Vec<(f64, f64)>,
    /// The chance of no atom.
    pub rest: f64,
    /// Whether they hold all whose batch does not wait. Otherwise there is at most one, at the least value.
    pub hold_all_undelayed: bool,
}

impl Atoms {
    pub const NONE: Self = Self { from_each: Vec::new(), rest: 1.0, hold_all_undelayed: false };

    pub fn of(model: &Model, index: usize, of: Observable) -> Result<Self> {
        let has_own_service: bool = match of {
            Observable::Total | Observable::Waiting | Observable::Orbit => return Ok(Self::NONE),
            Observable::Wait => false,
            Observable::Sojourn => true,
        };
        if !model.itinerary.has_no_idle_time() {
            return Ok(Self::NONE);
        }
        let service: &Distribution = &model.stations[index].service;
        let is_discrete: bool = matches!(service.shape.unshifted(), Shape::Deterministic | Shape::Discrete(_));
        let (mut from_each, hold_all_undelayed): (Vec<(f64, f64)>, bool) = match &model.stations[index].batch {
            None if has_own_service => (service.atoms(), is_discrete),
            None => (vec![(0.0, 1.0)], true),
            Some(size) => {
                let reason = format!(
                    "without any switchover, the services within a batch give this time too many single values; {}",
                    Remedy::Simulate
                );
                let atoms = in_batches(size, service, has_own_service)
                    .ok_or(Error::Unsupported { station: model.label(index), reason })?;
                (atoms, is_discrete)
            }
        };
        if from_each.is_empty() {
            return Ok(Self::NONE);
        }
        from_each.sort_by(|a, b| a.0.total_cmp(&b.0));
        let idle: f64 = DOUBLE.rational(&model.slack());
        let mut later: f64 = 0.0;
        for (_, chance) in from_each.iter_mut().rev() {
            later += *chance;
            *chance = idle * later;
        }
        let rest: f64 = if hold_all_undelayed { model.load() } else { 1.0 - idle * later };
        Ok(Self { from_each, rest, hold_all_undelayed })
    }

    pub fn is_empty(&self) -> bool {
        self.from_each.is_empty()
    }

    /// The chance of an atom above `x`.
    fn above(&self, x: f64) -> f64 {
        let passed: usize = self.from_each.partition_point(|&(value, _)| value <= x);
        self.from_each.get(passed).map_or(0.0, |&(_, chance)| chance)
    }
}

/// Of the customers who find the server idle at the station of `index`, the share whose time is an atom above `x`.
pub(crate) fn share_of_atoms_above(model: &Model, index: usize, of: Observable, x: f64) -> f64 {
    Atoms::of(model, index, of).map_or(0.0, |atoms| atoms.above(x) / DOUBLE.rational(&model.slack()))
}

/// The atoms of a customer whose batch does not wait; `None` if they are too many. The sums are exact, so that a tail at one of
/// them falls on the right side.
fn in_batches(size: &BatchSize, service: &Distribution, has_own_service: bool) -> Option<Vec<(f64, f64)>> {
    let steps: Vec<(BigRational, f64)> = match service.exact_atoms() {
        Some(atoms) => atoms.into_iter().map(|(value, chance)| (value, DOUBLE.rational(&chance))).collect(),
        None if service.atoms().is_empty() => Vec::new(),
        None if service.shift().is_zero() => vec![(BigRational::zero(), service.atoms()[0].1)],
        None => return None,
    };
    // Whole numbers of ticks are far faster to add than fractions.
    let ticks_per_unit: BigInt = common_denominator(steps.iter().map(|(value, _)| value));
    let in_ticks =
        |(value, chance): &(BigRational, f64)| Some(((value * &ticks_per_unit).to_integer().to_u128()?, *chance));
    let steps: Vec<(u128, f64)> = steps.iter().map(in_ticks).collect::<Option<_>>()?;
    let mut sums: usize = 0;
    let mut one_more = |before: &BTreeMap<u128, f64>| {
        sums += before.len() * steps.len();
        if sums > MOST_SUMS {
            return None;
        }
        let mut after: BTreeMap<u128, f64> = BTreeMap::new();
        for (value, chance) in before {
            for (step, share) in &steps {
                *after.entry(value.checked_add(*step)?).or_default() += chance * share;
            }
        }
        Some(after)
    };
    let mut at_place: BTreeMap<u128, f64> = BTreeMap::from([(0, 1.0)]);
    if has_own_service {
        at_place = one_more(&at_place)?;
    }
    let mut atoms: BTreeMap<u128, f64> = BTreeMap::new();
    for ahead in 0_u32.. {
        let reached: f64 = size.chance_above(f64::from(ahead));
        at_place.retain(|_, chance| *chance * reached >= LEAST_SHARE);
        if reached < LAST_SHARE || at_place.is_empty() {
            break;
        }
        for (value, chance) in &at_place {
            *atoms.entry(*value).or_default() += chance * reached / size.mean();
        }
        at_place = one_more(&at_place)?;
    }
    let in_units = |ticks: u128| DOUBLE.rational(&BigRational::new_raw(ticks.into(), ticks_per_unit.clone()));
    Some(atoms.into_iter().map(|(ticks, chance)| (in_units(ticks), chance)).collect())
}

/// A whole distribution, from its atoms and the `curve` of the rest.
pub(super) struct WithAtoms<C: ?Sized> {
    pub atoms: Atoms,
    pub curve: Box<C>,
}

impl<C: Curve + ?Sized> Curve for WithAtoms<C> {
    fn tail(&mut self, x: f64, need: Need) -> Result<Rough, Cause> {
        if self.atoms.is_empty() {
            return self.curve.tail(x, need);
        }
        let from_each: &[(f64, f64)] = &self.atoms.from_each;
        let of_atoms: f64 = self.atoms.above(x);
        let need: Need = match need {
            Need::Search(chance) if chance > of_atoms => Need::Search(chance - of_atoms),
            Need::Search(_) => Need::Plot,
            Need::Figure | Need::List | Need::Plot => need,
        };
        let rest: Rough = self.curve.tail(x, need)?;
        let tail: f64 = (rest.value + of_atoms).min(1.0);
        let rounding: f64 = if x <= from_each[0].0 { ROUNDING } else { ROUNDING * of_atoms * from_each.len() as f64 };
        Ok(Rough { value: tail, ..rest.widened(if tail > 0.0 { rounding } else { 0.0 }) })
    }

    fn reach(&self, chance: f64) -> f64 {
        self.curve.reach(chance)
    }

    fn ends_list(&self, count: usize, rest: f64) -> bool {
        self.curve.ends_list(count, rest)
    }
}
