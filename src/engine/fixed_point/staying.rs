//! The residual where few customers move.
//!
//! With short glue the diagonal D of T is near 1, and x − Tx loses the digits that x and Dx share. So
//! T is split into D and the rest M, and (1 − D)x is summed from the chances 1 − K of leaving.

use gluepoll_codegen::layout::{self, retrial};

use super::system::System;
use crate::arithmetic::{Real, vectorized};
use crate::engine::tables::ByDiscipline;
use crate::engine::tables::{Lap, Runner, StationInputs, Step};

/// The work space. Its memory is touched only if it is needed.
pub(super) struct SplitLap<V> {
    /// One step without its diagonal.
    moving: Step<V>,
    /// Mx.
    pub moved: Vec<V>,
    /// (1 − D)x.
    pub left: Vec<V>,
    still: Vec<V>,
    spare: Vec<V>,
}

impl<V: Clone> SplitLap<V> {
    pub fn new<A: Real<Value = V>>(runner: &Runner<A>) -> Self {
        let vector = || Vec::with_capacity(runner.monomials.block(runner.degree).len());
        Self { moving: Step::new(runner), moved: vector(), left: vector(), still: vector(), spare: vector() }
    }

    /// Fills `moved` and `left`, and returns their relative error.
    pub fn run<A: Real<Value = V>>(
        &mut self,
        runner: &mut Runner<A>,
        lap: &mut Lap<A>,
        system: &System<V>,
        x: &[V],
    ) -> V {
        let (ar, &System { inputs, steps, degree, orbit_of, .. }) = (runner.ar.clone(), system);
        let Self { moving, moved, left, still, spare } = self;
        vectorized!(ar, {
            for vector in [&mut *moved, &mut *left, &mut *still, &mut *spare] {
                vector.clear();
                vector.resize(x.len(), ar.zero());
            }
            still.clone_from_slice(x);
            let mut least_rest: V = ar.one();
            let first: usize = orbit_of.map_or(0, |station| inputs.itinerary.first_visit(station));
            for (visit, step) in (first..steps.len()).chain(0..first).zip(steps) {
                let station = inputs.visit(visit);
                let is_missed: bool = orbit_of == Some(inputs.itinerary.station_of(visit));
                least_rest = ar.neg(&ar.max(&ar.neg(&least_rest), &ar.sub(station.load(), &ar.one())));
                moving.copy_from(step);
                for ((sum, still), moved) in spare.iter_mut().zip(&*still).zip(&*moved) {
                    *sum = ar.add(still, moved);
                }
                for own in 0..=degree {
                    let stays: V = std::mem::replace(&mut moving.weights[layout::step(own, own, own)], ar.zero());
                    let leaves: V = chance_of_leaving(runner, &station, own, is_missed);
                    for at in runner.monomials.level(degree - own) {
                        left[at] = ar.mul_add(&leaves, &still[at], &left[at]);
                        (still[at], moved[at]) = (ar.mul(&stays, &still[at]), ar.mul(&stays, &moved[at]));
                    }
                }
                let fresh: &[V] = lap.transfer(runner, std::slice::from_ref(moving), degree, spare, |_, _| {});
                for vector in [&mut *moved, &mut *left, &mut *still] {
                    for (term, &from) in spare.iter_mut().zip(runner.monomials.rotation(degree)) {
                        term.clone_from(&vector[from as usize]);
                    }
                    std::mem::swap(vector, spare);
                    step.hand_on(degree, vector, spare);
                }
                for (moved, fresh) in moved.iter_mut().zip(fresh) {
                    *moved = ar.add(moved, fresh);
                }
            }
            // Each of the two has a lap's roundings. A chance of leaving also has those of its glue weights and
            // sums, and of 1 − ρᵢ, which are at most a closed form's if 1 − ρᵢ were as small as 1 − ρ.
            let per_degree: V = ar.mul_add(&ar.count(4), &ar.roundoff(), inputs.moment_error());
            let of_rest: V = ar.div(&ar.mul(inputs.closed_form_error(), inputs.slack()), &least_rest);
            // With drops a weight may be a product of three.
            let factors: usize = (degree + 1) * if inputs.itinerary.has_drops() { 3 } else { 1 };
            ar.mul_add(&ar.count(2), &system.lap_error, &ar.mul_add(&ar.count(factors), &per_degree, &of_rest))
        })
    }
}

/// 1 − K(a → a, 0) = Σₘ C(a, m) g(a − m, m, 0) (1 − ρᵐ): some m stick, and not all of them are replaced.
/// If one more customer must have `missed` the glue, the chance that it did not is added. So is the chance that somebody who
/// stays is dropped.
#[inline(always)]
fn chance_of_leaving<A: Real>(
    runner: &Runner<A>,
    station: &StationInputs<A::Value>,
    own: usize,
    missed: bool,
) -> A::Value {
    let ar: &A = &runner.ar;
    let replaced: A::Value = station.by_discipline(ar, ByDiscipline { gated: station.load(), exhaustive: &ar.zero() });
    let (rest, mut some_gone) = (ar.sub(&ar.one(), &replaced), ar.zero());
    let mut chance: A::Value = if missed { station.leaves(ar) } else { ar.zero() };
    for stick in 1..own + 1 {
        some_gone = ar.mul_add(&some_gone, &replaced, &rest);
        let weight: &A::Value = &station.retrials[retrial(own - stick + usize::from(missed), stick, 0)];
        chance = ar.mul_add(&ar.mul(runner.steps.binomial(own, stick), weight), &some_gone, &chance);
    }
    if let Some((keeps, lost)) = station.keeps().zip(station.lost()) {
        for stay in 1..own + 1 {
            let mut weight: A::Value = lost[retrial(stay, own - stay, 0)].clone();
            if missed {
                // The share 1 − κᵃ of g is lost, and the one more customer adds the factor κp.
                let whole = |stay: usize, stick: usize| &station.before_drop()[retrial(stay, stick, 0)];
                let share: A::Value = ar.mul(&weight, &ar.reciprocal_or_zero(whole(stay, own - stay)));
                weight = ar.mul(&ar.mul(&share, keeps), whole(stay + 1, own - stay));
            }
            chance = ar.mul_add(runner.steps.binomial(own, stay), &weight, &chance);
        }
    }
    chance
}
