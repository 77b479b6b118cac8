//! Reduces a series in all stations' variables to one in v and R that has the same coefficient of
//! interest.
//!
//! The phases touch the other stations through R alone. The coefficient of a monomial l of the others
//! in Σ x(l′) v^l′ Rⁿ is Σ x(l′) times the multinomial coefficient of l − l′. So for that one
//! coefficient, all l′ ≤ l of a degree can be merged into a power of R.

use gluepoll_codegen::monomials::Sparse;

use crate::engine::tables::Runner;
use crate::kernel::{Arithmetic, Window};

pub(super) struct Projection<V> {
    /// The degree of each l′, its index, and its multinomial weight.
    terms: Vec<(usize, usize, V)>,
}

impl<V: Clone> Projection<V> {
    /// The projection for the monomial `target` of the others.
    pub fn new<A: Arithmetic<Value = V>>(runner: &Runner<A>, target: &Sparse) -> Self {
        let mut projection = Self { terms: Vec::new() };
        projection.add_divisors(runner, target, &mut Vec::new(), 0, runner.ar.one());
        projection
    }

    /// Adds every extension of `divisor` by a divisor of `rest`. So far l − l′ has degree `gap`.
    fn add_divisors<A: Arithmetic<Value = V>>(
        &mut self,
        runner: &Runner<A>,
        rest: &Sparse,
        divisor: &mut Vec<(usize, usize)>,
        gap: usize,
        weight: V,
    ) {
        let Some((&(variable, power), rest)) = rest.split_first() else {
            return self.terms.push((
                divisor.iter().map(|factor| factor.1).sum(),
                runner.monomials.index(divisor),
                weight,
            ));
        };
        for kept in 0..=power {
            let len = divisor.len();
            divisor.extend((kept > 0).then_some((variable, kept)));
            let gap: usize = gap + power - kept;
            self.add_divisors(
                runner,
                rest,
                divisor,
                gap,
                runner.ar.mul(&weight, runner.steps.binomial(gap, power - kept)),
            );
            divisor.truncate(len);
        }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// Writes the projected `series` to `start`, as far as `window` reads it.
    #[inline(always)]
    pub fn apply<A: Arithmetic<Value = V>>(&self, runner: &Runner<A>, series: &[V], window: Window, start: &mut [V]) {
        start[..window.start_len()].fill(runner.ar.zero());
        for (level, index, weight) in &self.terms {
            for own in 0..window.depth() - level + 1 {
                let sum: &mut V = &mut start[window.at(own, *level)];
                *sum = runner.ar.mul_add(weight, &series[runner.monomials.block(own + level).start + index], sum);
            }
        }
    }
}
