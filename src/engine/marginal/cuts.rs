//! Which powers of its variables a walk can leave out, as they shrink.

use super::walk::Walker;
use crate::arithmetic::{Arithmetic, Field, LongFloats, Scalar, Source, Spread, vectorized};

pub(super) struct Cuts<V> {
    /// At m − 2, the factor ε by which the variables must have shrunk before their power m is left out.
    shrinkages: Vec<V>,
}

impl<V: Clone> Cuts<V> {
    /// All cuts together leave out at most `tail` times the product's square: the last one half of that, and the others the rest.
    pub fn new<A: Spread<Value = V>>(walker: &Walker<A>, tail: &Source<A>) -> Self {
        let scalar: &A::Scalar = &walker.stops.scalar;
        let degree: usize = walker.kernels.degree;
        let log_tail: f64 = LongFloats::log2(&scalar.widen(tail, &LongFloats::new(64)));
        let half: Source<A> = scalar.div(&scalar.one(), &scalar.count(2));
        let shrinkage = |power: usize| {
            let shares: usize = if power == 2 { 2 } else { 2 * degree };
            let halvings: f64 = ((shares as f64).log2() - log_tail) / power as f64;
            walker.ar.splat(&A::store(&scalar.power(&half, halvings.ceil() as usize)))
        };
        Self { shrinkages: (2..=degree).map(shrinkage).collect() }
    }

    /// Lowers the highest power of `walker` as far as its variables allow, given those of an `earlier` lap.
    pub fn lower_power<A: Spread<Value = V>>(&self, walker: &mut Walker<A>, earlier: &mut [V]) {
        while walker.highest_power > 1
            && has_shrunk(walker.ar, &walker.variables, earlier, &self.shrinkages[walker.highest_power - 2])
        {
            walker.highest_power -= 1;
        }
    }
}

/// Whether all `variables` are within `shrinkage` of the `earlier` ones. High powers of t rise before
/// they fall, and while any does, the earlier ones are brought up to date.
fn has_shrunk<A: Spread>(ar: &A, variables: &[A::Value], earlier: &mut [A::Value], shrinkage: &A::Value) -> bool {
    vectorized!(ar, {
        let mut has_risen = false;
        let mut is_large = false;
        for (now, earlier) in variables.iter().zip(&*earlier) {
            has_risen |= ar.any(ar.above(now, earlier));
            is_large |= ar.any(ar.above(now, &ar.mul(earlier, shrinkage)));
        }
        if has_risen {
            earlier.clone_from_slice(variables);
        }
        !is_large
    })
}
