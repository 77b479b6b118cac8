//! The values of a time that have a positive chance.
//!
//! Without any switchover, the share 1 − ρ of the customers finds the server idle, and does not wait. Their sojourn time is
//! their service. Neither route can follow a jump in a tail, so the routes give the rest of the distribution, and the jumps are
//! added here.

use super::cause::Cause;
use super::curve::{Curve, Need, Rough};
use crate::arithmetic::{DOUBLE, Scalar};
use crate::model::times::Shape;
use crate::{Model, Observable};

/// The absolute error of a chance, which also covers the rounding in 1 − level.
const ROUNDING: f64 = 2.0 * f64::EPSILON;

#[derive(Clone)]
pub(super) struct Atoms {
    /// Each value, rising, with the chance of that atom or a later one.
    from_each: Vec<(f64, f64)>,
    /// The chance of no atom.
    pub rest: f64,
    /// Whether they hold all who do not wait. Otherwise there is at most one, at the least value of a phase-type service.
    pub hold_all_undelayed: bool,
}

impl Atoms {
    pub fn of(model: &Model, index: usize, of: Observable) -> Self {
        let mut from_each: Vec<(f64, f64)> = match of {
            Observable::Wait if model.itinerary.is_instant() => vec![(0.0, 1.0)],
            Observable::Sojourn if model.itinerary.is_instant() => model.stations[index].service.atoms(),
            _ => Vec::new(),
        };
        if from_each.is_empty() {
            return Self { from_each, rest: 1.0, hold_all_undelayed: false };
        }
        from_each.sort_by(|a, b| a.0.total_cmp(&b.0));
        let idle: f64 = DOUBLE.rational(&model.slack());
        let mut later: f64 = 0.0;
        for (_, chance) in from_each.iter_mut().rev() {
            later += *chance;
            *chance = idle * later;
        }
        let is_partial: bool = matches!(model.stations[index].service.shape.unshifted(), Shape::PhaseType(_));
        let hold_all_undelayed: bool = of == Observable::Wait || !is_partial;
        let rest: f64 = if hold_all_undelayed { model.load() } else { 1.0 - idle * later };
        Self { from_each, rest, hold_all_undelayed }
    }

    pub fn is_empty(&self) -> bool {
        self.from_each.is_empty()
    }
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
        let passed: usize = from_each.partition_point(|&(value, _)| value <= x);
        let of_atoms: f64 = from_each.get(passed).map_or(0.0, |&(_, chance)| chance);
        let need: Need = match need {
            Need::Search(chance) if chance > of_atoms => Need::Search(chance - of_atoms),
            Need::Search(_) => Need::Plot,
            other => other,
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
