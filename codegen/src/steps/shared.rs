//! The same sums as in the kernels of the weights and of aging, in an order that does once what several of them share. That pays at
//! high orders, for which no code is generated.

use super::weights::{expand, served};
use super::{Steps, lap};
use crate::Arithmetic;
use crate::layout::{self, retrial, triangle};

/// Inlined into the loops around it, this loop would lose its registers.
#[inline(never)]
fn dot<A: Arithmetic>(ar: &A, first: &[A::Value], second: &[A::Value]) -> A::Value {
    ar.vectorize(
        #[inline(always)]
        || ar.add_products(ar.zero(), first.iter().zip(second).map(|(first, second)| [first, second])),
    )
}

impl<A: Arithmetic> Steps<A> {
    /// [`Kernel::StepWeights`](crate::Kernel) for the image of v^from, at every degree up to `top`. Each glue weight is then found
    /// once. `table` is work space of [`layout::retrial_len`] places.
    pub fn weights_from(
        &mut self,
        ar: &A,
        [from, top]: [usize; 2],
        [glue, gamma]: [&[A::Value]; 2],
        table: &mut [A::Value],
        out: &mut [A::Value],
    ) {
        let mut row: Vec<A::Value> = Vec::new();
        for (stay, others) in (0..=from).flat_map(|stay| (0..=top - from).map(move |others| (stay, others))) {
            let stick: usize = from - stay;
            let glue = self.glue_table(glue, false);
            row.clear();
            row.extend((0..=top - from - others).map(|fresh| glue.weight(ar, [stay, stick, fresh], others)));
            for power in stick..=top - stay - others {
                table[retrial(power, stay, others)] =
                    dot(ar, &row, &gamma[triangle(stick, power)..triangle(0, power + 1)]);
            }
        }
        for degree in from..=top {
            let add_served =
                |[stay, _, others, power]: [usize; 4], start| ar.add(&start, &table[retrial(power, stay, others)]);
            expand(ar, [degree, 0, from], false, &self.binomials, add_served, &mut self.scratch, out);
        }
    }

    /// The part of [`Kernel::LateWeights`](crate::Kernel) that all ages of one `degree` share. It takes as many places.
    pub fn prepare_late_weights(&self, ar: &A, degree: usize, [glue, gamma]: [&[A::Value]; 2], table: &mut [A::Value]) {
        let glue = self.glue_table(glue, false);
        for [stay, stick, others] in layout::triples(degree) {
            let powers: [usize; 4] = [stay, stick, others, degree - stay - others];
            table[retrial(others, stick, stay)] = served(ar, &glue, gamma, powers, ar.zero());
        }
    }

    /// The rest of it.
    pub fn finish_late_weights(&mut self, ar: &A, degree: usize, age: usize, table: &[A::Value], out: &mut [A::Value]) {
        let add_served =
            |[stay, stick, others, _]: [usize; 4], start| ar.add(&start, &table[retrial(others, stick, stay)]);
        for from in 0..=degree {
            expand(ar, [degree, age, from], false, &self.binomials, add_served, &mut self.scratch, out);
        }
    }

    /// The part of [`Kernel::Aging`](crate::Kernel) that all ages share whose degrees, with θ, are `total`: what the step's own
    /// `weights` make of `series`, before the powers of R are expanded. `table` is laid out as a series below that degree.
    pub fn prepare_aging(&self, ar: &A, total: usize, [weights, series]: [&[A::Value]; 2], table: &mut [A::Value]) {
        let monomials = &self.monomials;
        for level in 0..total {
            let gain: usize = total - level;
            for index in monomials.level(level) {
                let by_own_power =
                    Vec::from_iter((level..=total).map(|degree| series[monomials.block(degree).start + index].clone()));
                for to in 0..gain {
                    table[monomials.block(to + level).start + index] =
                        dot(ar, &weights[layout::step(gain, 0, to)..], &by_own_power);
                }
            }
        }
    }

    /// The rest of it, with that of [`Kernel::AgedWeights`](crate::Kernel).
    pub fn finish_aging(&mut self, ar: &A, total: usize, age: usize, table: &[A::Value], out: &mut [A::Value]) {
        let Self { monomials, binomials, scratch, .. } = self;
        lap::horner_in_others(ar, monomials, [total - age; 2], scratch, out, |to, level| {
            let ways: &A::Value = &binomials[triangle(age, total - to - level)];
            let terms: &[A::Value] = &table[monomials.block(to + level).start..][monomials.level(level)];
            move |ar: &A, position: usize, sum: A::Value| ar.mul_add(ways, &terms[position], &sum)
        });
    }
}
